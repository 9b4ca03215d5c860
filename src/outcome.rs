//! What became of each file, and the exit status that says so.

use std::sync::Arc;
use std::time::Duration;

use symsmv::{Algorithm, Backend, Diagnostic, Limit, Report, Span, Verdict, WarningKind};

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Passed,
    Undecided,
    Failed,
    Wrong,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::Passed => 0,
            Self::Failed => 1,
            Self::Wrong => 2,
            Self::Undecided => 3,
        }
    }
}

/// A model's text, and the name by which messages point into it.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: Arc<str>,
    /// Each `PARAM` with its value, once the model is loaded.
    pub parameters: Vec<(String, i32)>,
}

impl Source {
    fn unloaded(name: &str, text: Arc<str>) -> Self {
        Self { name: name.to_owned(), text, parameters: Vec::new() }
    }

    /// The line and column at which `span` starts, both from 1.
    pub fn position(&self, span: Span) -> (usize, usize) {
        let before = &self.text[..self.text.floor_char_boundary(span.range().start)];
        (1 + before.matches('\n').count(), 1 + before.chars().rev().take_while(|&c| c != '\n').count())
    }
}

/// Why a file has no report.
#[derive(Debug)]
pub enum Setback {
    Refused(Source, Vec<Diagnostic>),
    /// A limit was reached before the model was loaded.
    Stopped(Limit),
}

impl Setback {
    /// A refusal of the whole file `name`.
    pub fn refused(name: &str, diagnostic: Diagnostic) -> Self {
        Self::Refused(Source::unloaded(name, "".into()), vec![diagnostic])
    }

    pub fn from_error(name: &str, error: symsmv::Error) -> Self {
        match error {
            symsmv::Error::Model { text, diagnostics, .. } => Self::Refused(Source::unloaded(name, text), diagnostics),
            other => Self::refused(name, Diagnostic::new(other.to_string())),
        }
    }

    pub fn status(&self) -> Status {
        match self {
            Self::Refused(..) => Status::Wrong,
            Self::Stopped(_) => Status::Undecided,
        }
    }
}

/// What the user asked for, as far as it shapes the results.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub backend: Backend,
    pub algorithm: Algorithm,
    pub count: bool,
    pub deadlock: bool,
    pub deny_warnings: bool,
    pub stats: bool,
}

/// The end of one file's check, at one size.
#[derive(Debug)]
pub struct Outcome {
    pub file: String,
    /// The values that a sweep has given to parameters.
    pub swept: Vec<(String, i32)>,
    pub request: Request,
    pub elapsed: Duration,
    pub result: Result<(Source, Report), Setback>,
}

/// A demand that a flag adds to the model's properties.
pub struct Demand {
    pub name: &'static str,
    pub status: Status,
    pub finding: &'static str,
    /// The only kind of warning that it is about, if not all.
    pub subject: Option<WarningKind>,
}

/// Such as `mutex.smv (N=3)`, or only the file outside a sweep.
pub fn title(file: &str, swept: &[(String, i32)]) -> String {
    let sizes: Vec<_> = swept.iter().map(|(name, value)| format!("{name}={value}")).collect();
    if sizes.is_empty() { file.to_owned() } else { format!("{file} ({})", sizes.join(", ")) }
}

impl Outcome {
    pub fn title(&self) -> String {
        title(&self.file, &self.swept)
    }

    pub fn report(&self) -> Option<&Report> {
        self.result.as_ref().ok().map(|checked| &checked.1)
    }

    pub fn demands(&self) -> Vec<Demand> {
        let Some(report) = self.report() else { return Vec::new() };
        let count = match report.reachable {
            Some(_) => (Status::Passed, "the states were counted"),
            None => (Status::Undecided, "the states were not counted"),
        };
        let deadlock = match report.deadlock {
            Some(false) => (Status::Passed, "no deadlock is reachable"),
            Some(true) => (Status::Failed, "a deadlock is reachable"),
            None => (Status::Undecided, "the search for a deadlock did not finish"),
        };
        let warnings = match report.warnings[..] {
            [] => (Status::Passed, "there is no warning"),
            _ => (Status::Failed, "there are warnings"),
        };
        let Request { count: counts, deadlock: seeks_deadlock, deny_warnings, .. } = self.request;
        [
            (counts, "--count", count, None),
            (seeks_deadlock, "--deadlock", deadlock, Some(WarningKind::Deadlock)),
            (deny_warnings, "--deny-warnings", warnings, None),
        ]
        .into_iter()
        .filter_map(|(is_asked, name, (status, finding), subject)| {
            is_asked.then_some(Demand { name, status, finding, subject })
        })
        .collect()
    }

    pub fn status(&self) -> Status {
        match &self.result {
            Err(setback) => setback.status(),
            Ok((_, report)) => {
                let verdicts = report.properties.iter().map(|property| status_of(property.verdict));
                worst(verdicts.chain(self.demands().iter().map(|demand| demand.status)))
            }
        }
    }
}

pub fn status_of(verdict: Verdict) -> Status {
    match verdict {
        Verdict::True | Verdict::Steps(_) | Verdict::Infinity | Verdict::Undefined => Status::Passed,
        Verdict::False => Status::Failed,
        _ => Status::Undecided,
    }
}

pub fn worst(statuses: impl IntoIterator<Item = Status>) -> Status {
    statuses.into_iter().max().unwrap_or(Status::Passed)
}
