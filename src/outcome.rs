//! What became of each file, and the exit status that says so.

use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use symsmv::{Algorithm, Backend, CrossCheck, Diagnostic, Limit, Report, Span, Verdict, Warning, WarningKind};

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Status {
    Passed,
    Undecided,
    Failed,
    #[strum(serialize = "refused")]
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
    pub fn unloaded(name: &str, text: Arc<str>) -> Self {
        Self { name: name.to_owned(), text, parameters: Vec::new() }
    }

    /// FNV-1a, which is the same on every machine. It notices an edit, and is no defence against a forgery.
    pub fn digest(&self) -> String {
        let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        format!("{:016x}", self.text.bytes().fold(0xcbf2_9ce4_8422_2325, step))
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
#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    pub backend: Backend,
    pub algorithm: Algorithm,
    pub count: bool,
    pub deadlock: bool,
    pub deny_warnings: bool,
    pub stats: bool,
}

impl Request {
    /// The flags that add a demand to the model's properties.
    pub const DEMANDS: [&str; 3] = ["--count", "--deadlock", "--deny-warnings"];
}

/// One of the commands that `split` has printed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Job {
    /// The same for all of them.
    pub batch: String,
    pub total: usize,
    /// From 1.
    pub number: usize,
}

impl Job {
    pub fn is_valid(&self) -> bool {
        (1..=self.total).contains(&self.number)
    }

    pub fn as_argument(&self) -> String {
        format!("{}/{}@{}", self.number, self.total, self.batch)
    }
}

impl FromStr for Job {
    type Err = &'static str;

    fn from_str(word: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let (numbers, batch) = word.split_once('@').unwrap_or((word, ""));
            let (number, total) = numbers.split_once('/')?;
            Some(Self { batch: batch.to_owned(), total: total.parse().ok()?, number: number.parse().ok()? })
        };
        parse().filter(Self::is_valid).ok_or("expected NUMBER/TOTAL@BATCH, such as `3/19@nightly`")
    }
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "job {} of {}", self.number, self.total)
    }
}

/// The end of one file's check, at one size.
#[derive(Debug)]
pub struct Outcome {
    pub file: String,
    /// The values that a sweep has given to parameters.
    pub swept: Vec<(String, i32)>,
    pub request: Request,
    pub elapsed: Duration,
    /// By position, the time by which each verdict followed the one before.
    pub times: HashMap<usize, Duration>,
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
    pub fn without_report(file: &str, setback: Setback) -> Self {
        let (swept, request, elapsed, times) = Default::default();
        Self { file: file.to_owned(), swept, request, elapsed, times, result: Err(setback) }
    }

    /// Takes in what another job has found on other properties of the same model. Both have a report.
    pub fn absorb(&mut self, other: Self) {
        self.elapsed += other.elapsed;
        self.times.extend(other.times);
        let (Request { count, deadlock, deny_warnings, .. }, asked) = (&mut self.request, other.request);
        (*count, *deadlock, *deny_warnings) =
            (*count | asked.count, *deadlock | asked.deadlock, *deny_warnings | asked.deny_warnings);
        let (Ok((_, own)), Ok((_, found))) = (&mut self.result, other.result) else { return };
        own.properties.extend(found.properties);
        own.properties.sort_by_key(|property| property.index);
        let is_new = |warning: &Warning| own.warnings.iter().all(|known| known.diagnostic != warning.diagnostic);
        let warnings: Vec<_> = found.warnings.into_iter().filter(is_new).collect();
        own.warnings.extend(warnings);
        (own.deadlock, own.stopped) = (own.deadlock.or(found.deadlock), own.stopped.or(found.stopped));
        (own.reachable, own.peak_nodes) =
            (own.reachable.take().or(found.reachable), own.peak_nodes.max(found.peak_nodes));
        own.state_bytes = own.state_bytes.max(found.state_bytes);
    }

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
            (counts, Request::DEMANDS[0], count, None),
            (seeks_deadlock, Request::DEMANDS[1], deadlock, Some(WarningKind::Deadlock)),
            (deny_warnings, Request::DEMANDS[2], warnings, None),
        ]
        .into_iter()
        .filter_map(|(is_asked, name, (status, finding), subject)| {
            is_asked.then_some(Demand { name, status, finding, subject })
        })
        .collect()
    }

    /// What ended a check early in which all answers pass. A cross-check may run until a limit, so that is none.
    pub fn cut_short_by(&self) -> Option<Limit> {
        let report = self.report().filter(|_| self.status_of_answers() == Status::Passed)?;
        let is_unconfirmed = report.properties.iter().any(|it| it.cross_check == Some(CrossCheck::Unconfirmed));
        report.stopped.filter(|&limit| limit == Limit::Interrupt || !is_unconfirmed)
    }

    pub fn status(&self) -> Status {
        if self.cut_short_by().is_some() { Status::Undecided } else { self.status_of_answers() }
    }

    fn status_of_answers(&self) -> Status {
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
