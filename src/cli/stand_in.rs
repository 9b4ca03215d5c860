//! Standing in for NuSMV: when to do so, and the world as its shell sees it.

use std::ffi::OsString;
use std::fs::File;
use std::io::BufRead;
use std::path::Path;

use clap::ValueEnum;
use symsmv::{Event, Options};
use symsmv_nusmv::Host;

use super::console::Console;
use super::file_run::FileRun;
use super::input::{self, Input};
use super::preprocess::Preprocessor;
use super::sizes::Size;
use super::{options, output, signals, simulate};
use crate::outcome::Setback;

/// The name for the prompt and NuSMV's arguments, if the program was called as NuSMV or with the command `nusmv`.
pub fn invocation(words: &[OsString]) -> Option<(&'static str, &[OsString])> {
    let program = Path::new(words.first()?).file_stem()?.to_str()?;
    match ["NuSMV", "nuXmv"].into_iter().find(|name| name.eq_ignore_ascii_case(program)) {
        Some(name) => Some((name, &words[1..])),
        None => (words.get(1)? == "nusmv").then(|| ("NuSMV", &words[2..])),
    }
}

pub fn run(name: &str, arguments: &[OsString], console: &mut Console) -> u8 {
    let arguments: Vec<_> = arguments.iter().map(|word| word.to_string_lossy().into_owned()).collect();
    symsmv_nusmv::run(name, &arguments, &mut World { console, options: options::with_default_limits() })
}

struct World<'a> {
    console: &'a mut Console,
    options: Options,
}

impl Host for World<'_> {
    fn print(&mut self, text: &str) {
        self.console.print_data(text.as_bytes());
        if !self.console.is_open() {
            self.options.interrupt.raise();
        }
    }

    fn tell(&mut self, text: &str) {
        self.console.tell(text);
    }

    fn read_line(&mut self) -> Option<String> {
        let mut line = Vec::new();
        let read = || std::io::stdin().lock().read_until(b'\n', &mut line);
        let length = signals::while_idle(&self.options.interrupt, read).ok()?;
        (length > 0).then(|| String::from_utf8_lossy(&line).into_owned())
    }

    fn read(&mut self, path: &str) -> Result<String, String> {
        // The file may be a pipe that stays silent.
        signals::while_idle(&self.options.interrupt, || input::read_text(Path::new(path)))
    }

    fn read_model(&mut self, path: &str, preprocessors: &[String]) -> Result<String, String> {
        let tools =
            preprocessors.iter().map(|name| Preprocessor::from_str(name, false)).collect::<Result<Vec<_>, _>>()?;
        let read = FileRun::start(&self.options).preprocess(
            &mut Input::new(Path::new(path)),
            &tools,
            &Size::default(),
            self.console,
        );
        let (bytes, warnings) = read.map_err(|setback| match setback {
            Setback::Refused(_, errors) => {
                let lines = errors.iter().flat_map(|error| [&error.message].into_iter().chain(&error.notes));
                Vec::from_iter(lines.map(String::as_str)).join("\n")
            }
            Setback::Stopped(limit) => limit.to_string(),
        })?;
        warnings.iter().for_each(|warning| self.tell(&format!("WARNING: file {path}: {}\n", warning.message)));
        symsmv_frontend::decode(&bytes).map_err(|error| error.message)
    }

    fn check_writable(&mut self, path: &str) -> Result<(), String> {
        let path = Path::new(path);
        // The reader of a pipe would take the trial for the end of the output.
        if path.exists() && !path.is_file() && !path.is_dir() {
            return Ok(());
        }
        File::options().append(true).create(true).open(path).map(drop).map_err(|why| output::cannot_write(path, why))
    }

    fn write(&mut self, path: &str, text: &str) -> Result<(), String> {
        output::write(Path::new(path), text)
    }

    fn options(&self) -> Options {
        self.options.clone()
    }

    fn observe(&mut self, event: Event) {
        if let Event::Progress(progress) = event {
            self.console.show_progress(progress);
        }
    }

    fn seed(&mut self) -> u64 {
        simulate::new_seed()
    }
}
