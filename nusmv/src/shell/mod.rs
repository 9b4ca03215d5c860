//! The command shell, on which the batch mode runs too.

mod arguments;
mod batch;
mod bounded;
mod check;
mod commands;
mod include;
mod model;
mod properties;
mod settings;
mod simulate;
mod states;
mod traces;
mod variables;
mod words;

use model::Loaded;
use settings::Settings;
use symsmv_checker::{Limit, Options};
use symsmv_frontend::escape::printable;

use crate::flags::Flags;
use crate::host::Host;

/// Of scripts that read scripts.
const MOST_NESTED: usize = 32;

/// Why a command ends early.
pub enum Failure {
    /// NuSMV would fail too.
    Mistake(String),
    /// NuSMV would not, so the exit status must tell.
    Unanswered(String),
    Quit,
    Interrupted,
}

type Outcome<T = ()> = Result<T, Failure>;

fn mistake<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Failure::Mistake(message.into()))
}

fn unsupported<T>(what: &str) -> Outcome<T> {
    Err(Failure::Unanswered(format!("symsmv does not support {what}")))
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        match limit {
            Limit::Interrupt => Self::Interrupted,
            _ => Self::Unanswered(format!("The command has no result: {limit}")),
        }
    }
}

pub struct Shell<'a> {
    host: &'a mut dyn Host,
    settings: Settings,
    preprocessors: Vec<String>,
    loaded: Option<Loaded>,
    /// What a command with `-o` has printed so far.
    captured: Option<String>,
    nesting: usize,
    /// Whether something was asked that NuSMV would have answered, and we have not.
    pub has_left_open: bool,
}

impl<'a> Shell<'a> {
    pub fn new(flags: &Flags, host: &'a mut dyn Host) -> Self {
        let (settings, preprocessors) = (Settings::new(flags), flags.preprocessors.clone());
        Self { host, settings, preprocessors, loaded: None, captured: None, nesting: 0, has_left_open: false }
    }

    /// Runs `script`, and then the commands on standard input.
    pub fn converse(&mut self, name: &str, script: Option<&str>) -> Outcome {
        match script.map_or(Ok(()), |script| self.source(script)) {
            Err(failure) if self.settings.is_on("on_failure_script_quits") => return Err(failure),
            outcome => self.survive(outcome)?,
        }
        loop {
            self.host.print(&format!("{name} > "));
            let Some(line) = self.host.read_line() else {
                self.host.print("\n");
                return Ok(());
            };
            let outcome = self.run_line(&line);
            self.survive(outcome)?;
        }
    }

    /// Reports a failure after which the shell goes on.
    fn survive(&mut self, outcome: Outcome) -> Outcome {
        match outcome {
            Err(failure @ (Failure::Mistake(_) | Failure::Unanswered(_))) => self.complain(failure),
            other => other?,
        }
        Ok(())
    }

    pub fn complain(&mut self, failure: Failure) {
        self.has_left_open |= matches!(failure, Failure::Unanswered(_));
        if let Failure::Mistake(message) | Failure::Unanswered(message) = failure {
            self.tell(&message);
        }
    }

    /// The first failure ends it.
    fn source(&mut self, path: &str) -> Outcome {
        if self.nesting == MOST_NESTED {
            return mistake(format!("Scripts are nested deeper than the limit of {MOST_NESTED}"));
        }
        let script = self.host.read(path).or_else(|why| mistake(format!("{path}: {why}")))?;
        self.nesting += 1;
        let outcome = script.replace("\\\n", " ").lines().try_for_each(|line| self.run_line(line));
        self.nesting -= 1;
        let aborted = |message| format!("{message}\naborting 'source {path}'");
        outcome.map_err(|failure| match failure {
            Failure::Mistake(message) => Failure::Mistake(aborted(message)),
            Failure::Unanswered(message) => Failure::Unanswered(aborted(message)),
            other => other,
        })
    }

    fn run_line(&mut self, mut line: &str) -> Outcome {
        while !line.is_empty() {
            let words = words::next_command(&mut line, &|name| self.settings.get(name))?;
            if let Some((name, arguments)) = words.split_first() {
                commands::run(self, name, arguments)?;
            }
        }
        Ok(())
    }

    fn print(&mut self, text: &str) {
        match &mut self.captured {
            Some(captured) => *captured += text,
            None => self.host.print(text),
        }
    }

    /// Writes a line to standard error.
    fn tell(&mut self, message: &str) {
        self.host.tell(&format!("{}\n", printable(message)));
    }

    /// What `work` prints goes into the file at `path`, if there is one.
    fn redirected(&mut self, path: Option<&str>, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let Some(path) = path else { return work(self) };
        let outer = self.captured.replace(String::new());
        let outcome = work(self);
        let text = std::mem::replace(&mut self.captured, outer).unwrap_or_default();
        if outcome.is_ok() || !text.is_empty() {
            self.write(path, &text)?;
        }
        outcome
    }

    fn write(&mut self, path: &str, text: &str) -> Outcome {
        self.host.write(path, text).or_else(|why| mistake(format!("Unable to open file \"{path}\".\n{why}")))
    }

    /// NuSMV's counterexamples to invariants are shortest, and those to LTL are lassos.
    fn options(&self) -> Options {
        let mut options = self.host.options();
        options.no_traces = !self.settings.is_on("counter_examples");
        (options.shortest, options.lassos) = (!options.no_traces, true);
        options.order = self.loaded.as_ref().map_or(Vec::new(), |loaded| loaded.order.clone());
        options
    }
}
