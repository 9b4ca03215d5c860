//! `--format nusmv`: NuSMV's layout, with what only symsmv tells as comments.

use symsmv::{PropertyReport, Report, Trace};
use symsmv_frontend::escape::printable;
use symsmv_nusmv::layout::{self, Listing, Purpose};

use super::words;
use crate::outcome::Outcome;

pub fn heading(file: &str) -> String {
    format!("*** {}\n", printable(file))
}

/// `traces` counts those that have been printed.
pub fn property(property: &PropertyReport, traces: &mut usize) -> String {
    let mut out = layout::verdict(property);
    for line in words::invariant(property) {
        put!(out, "-- {}", printable(line.trim_start_matches("-- ")));
    }
    if layout::lacks_loop(property) {
        put!(out, "-- {}", layout::NO_LASSO);
    } else if let Some((trace, purpose)) = run(property) {
        *traces += 1;
        out = out + layout::DEMONSTRATION + &Listing::new(trace, purpose, *traces).text();
    }
    property.initial_states.iter().for_each(|count| put!(out, "-- {count}"));
    out
}

/// Its counterexample or its witness.
pub fn run(property: &PropertyReport) -> Option<(&Trace, Purpose<'static>)> {
    let counterexample = property.trace.as_ref().map(|trace| (trace, Purpose::Counterexample(property.kind)));
    counterexample.or(property.witness.as_ref().map(|trace| (trace, Purpose::Witness)))
}

pub fn simulation(trace: &Trace, ending: &str) -> String {
    format!("{}-- {ending}\n", Listing::new(trace, Purpose::Simulation, 1).text())
}

pub fn footer(outcome: &Outcome, report: &Report) -> String {
    match &report.reachable {
        Some(count) if outcome.request.count => format!("reachable states: {}\n", layout::with_logarithm(count)),
        _ => String::new(),
    }
}
