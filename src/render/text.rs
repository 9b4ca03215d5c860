//! The results of `check`, for people.

use symsmv::{PropertyReport, Report, Trace};

use super::style::{self, BOLD, FAINT};
use super::{trace, words};
use crate::outcome::{Outcome, Status, status_of};
use symsmv_frontend::escape::printable;

/// The width of the first column.
const LABEL: usize = 9;

pub fn heading(file: &str) -> String {
    format!("{BOLD}== {}{BOLD:#}\n", printable(file))
}

pub fn property(property: &PropertyReport) -> String {
    let (mut out, colour) = (String::new(), style::of(status_of(property.verdict)));
    let verdict = words::verdict(property.verdict);
    put!(out, "{colour}{verdict:LABEL$}{colour:#} {}", printable(&words::property(property)));
    for detail in &words::details(property) {
        put!(out, "{:LABEL$} {FAINT}{}{FAINT:#}", "", printable(detail));
    }
    for line in words::invariant(property) {
        put!(out, "{:LABEL$} {}", "", printable(&line));
    }
    if let Some(run) = property.trace.as_ref().or(property.witness.as_ref()) {
        put!(out, "\n{}", trace::table(run));
    }
    out
}

pub fn footer(outcome: &Outcome, report: &Report) -> String {
    let mut out = String::new();
    for (label, fact) in words::facts(outcome, report) {
        put!(out, "{BOLD}{label:LABEL$}{BOLD:#} {}", printable(&fact));
    }
    put!(out, "{} {}", status(outcome.status()), words::tally(outcome));
    out
}

/// One line for each of several outcomes, and their totals, in which they are called `things`.
pub fn summary(outcomes: &[&Outcome], (one, many): (&str, &str)) -> String {
    let mut out = heading("summary");
    for outcome in outcomes {
        put!(out, "{} {}: {}", status(outcome.status()), printable(&outcome.title()), words::tally(outcome));
    }
    let total = |status| {
        let count = outcomes.iter().filter(|outcome| outcome.status() == status).count();
        (count > 0).then(|| format!("{count} {}", words::status(status)))
    };
    let totals: Vec<_> =
        [Status::Passed, Status::Failed, Status::Undecided, Status::Wrong].into_iter().filter_map(total).collect();
    put!(out, "{}: {}", words::counted(outcomes.len(), one, many), totals.join(", "));
    out
}

pub fn all_sizes_passed(count: usize) -> String {
    format!("{} {}\n", status(Status::Passed), words::counted(count, "size", "sizes"))
}

pub fn simulation(run: &Trace, ending: &str) -> String {
    format!("{}\n{ending}\n", trace::table(run))
}

fn status(status: Status) -> String {
    let colour = style::of(status);
    format!("{colour}{:LABEL$}{colour:#}", words::status(status))
}
