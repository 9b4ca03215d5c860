//! Standard output and standard error. Colour is dropped where it is not wanted, and no failed write panics.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::time::Duration;

use symsmv::Progress;

use crate::outcome::{Setback, Status};
use crate::render::{diagnostics, progress};

/// A run shorter than this shows no progress line, so that it does not flicker.
const QUIET_START: Duration = Duration::from_millis(300);
const ERASE_LINE: &str = "\r\x1b[K";

pub struct Console {
    wants_progress: bool,
    shows_progress: bool,
    /// Why standard output takes no more.
    failure: Option<io::Error>,
}

impl Console {
    pub fn new() -> Self {
        let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        Self { wants_progress: io::stderr().is_terminal() && !is_dumb, shows_progress: false, failure: None }
    }

    pub fn hide_progress(&mut self) {
        self.wants_progress = false;
    }

    pub fn show_progress(&mut self, progress: &Progress) {
        if self.wants_progress && progress.elapsed >= QUIET_START {
            let width = terminal_size::terminal_size_of(io::stderr()).map_or(80, |(width, _)| usize::from(width.0));
            let line = format!("{ERASE_LINE}{}", progress::line(progress, width));
            self.shows_progress = io::stderr().write_all(line.as_bytes()).is_ok();
        }
    }

    fn erase_progress(&mut self) {
        if std::mem::take(&mut self.shows_progress) {
            let _ = io::stderr().write_all(ERASE_LINE.as_bytes());
        }
    }

    /// Writes styled text to standard output.
    pub fn print(&mut self, text: &str) {
        self.write(anstream::stdout(), text.as_bytes());
    }

    /// Writes bytes to standard output as they are.
    pub fn print_data(&mut self, bytes: &[u8]) {
        self.write(io::stdout(), bytes);
    }

    fn write(&mut self, mut out: impl Write, bytes: &[u8]) {
        self.erase_progress();
        if self.failure.is_none() {
            self.failure = out.write_all(bytes).and_then(|()| out.flush()).err();
        }
    }

    /// Whether anybody still reads standard output.
    pub fn is_open(&self) -> bool {
        self.failure.is_none()
    }

    /// Writes styled text to standard error.
    pub fn tell(&mut self, text: &str) {
        self.erase_progress();
        let _ = anstream::stderr().write_all(text.as_bytes());
    }

    pub fn error(&mut self, message: &str) {
        self.tell(&diagnostics::line(diagnostics::Severity::Error, message));
    }

    pub fn note(&mut self, message: &str) {
        self.tell(&diagnostics::line(diagnostics::Severity::Note, message));
    }

    pub fn explain(&mut self, file: &str, setback: &Setback) {
        self.tell(&diagnostics::setback(file, setback));
    }

    /// Explains `setback`, and returns the status that it leads to.
    pub fn give_up(&mut self, file: &str, setback: &Setback) -> Status {
        self.explain(file, setback);
        setback.status()
    }

    /// Output that was not delivered is never a pass. A reader that left needs no message, but a full disk does.
    pub fn finish(mut self) -> Status {
        self.erase_progress();
        match self.failure.take() {
            None => Status::Passed,
            Some(error) if error.kind() == ErrorKind::BrokenPipe => Status::Undecided,
            Some(error) => {
                self.error(&format!("cannot write to standard output: {error}"));
                Status::Wrong
            }
        }
    }
}
