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
use symsmv_frontend::escape::printable;
use symsmv_portfolio::{Limit, Options};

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
    loaded: Option<Loaded>,
    /// What a command with `-o` has printed so far.
    captured: Option<String>,
    nesting: usize,
    /// Whether something was asked that NuSMV would have answered, and we have not.
    pub has_left_open: bool,
}

impl<'a> Shell<'a> {
    pub fn new(flags: &Flags, host: &'a mut dyn Host) -> Self {
        Self { host, settings: Settings::new(flags), loaded: None, captured: None, nesting: 0, has_left_open: false }
    }

    /// Runs `script`, and then the commands on standard input. A script that cannot be read ends the shell.
    pub fn converse(&mut self, name: &str, script: Option<&str>) -> Outcome {
        if let Some(path) = script {
            let text = self.read_script(path)?;
            let outcome = self.run_script(path, &text);
            self.survive(outcome)?;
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

    /// Reports a failure and goes on, unless `on_failure_script_quits` is set.
    fn survive(&mut self, outcome: Outcome) -> Outcome {
        let goes_on = !self.settings.is_on("on_failure_script_quits");
        match outcome {
            Err(failure @ (Failure::Mistake(_) | Failure::Unanswered(_))) if goes_on => self.complain(failure),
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

    fn read_script(&mut self, path: &str) -> Outcome<String> {
        self.host.read(path).or_else(|why| mistake(format!("{path}: {why}")))
    }

    /// The first failure ends the script.
    fn run_script(&mut self, path: &str, script: &str) -> Outcome {
        if self.nesting == MOST_NESTED {
            return mistake(format!("Scripts are nested deeper than the limit of {MOST_NESTED}"));
        }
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
            self.heed_interrupt()?;
        }
        Ok(())
    }

    /// Only a search polls the interrupt by itself, and many commands start none.
    fn heed_interrupt(&self) -> Outcome {
        if self.host.options().interrupt.is_raised() { Err(Failure::Interrupted) } else { Ok(()) }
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

    /// What `work` prints goes into the file at `path`, if there is one. A verdict is printed only once, so the work
    /// does not start unless the file opens, and the text goes to standard output if writing fails after all.
    fn redirected(&mut self, path: Option<&str>, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let Some(path) = path else { return work(self) };
        let unwritable = |why| mistake(format!("Unable to open file \"{path}\".\n{why}"));
        self.host.check_writable(path).or_else(unwritable)?;
        let outer = self.captured.replace(String::new());
        let outcome = work(self);
        let text = std::mem::replace(&mut self.captured, outer).unwrap_or_default();
        if let Err(why) = self.host.write(path, &text) {
            self.print(&text);
            return Err(Failure::Unanswered(why));
        }
        outcome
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
