//! Verdicts and traces in NuSMV's layout, for scripts that parse it.

use symsmv::{PropertyKind, PropertyReport, Report, Trace};

use super::escape::printable;
use super::steps::{self, Cell};
use super::words;
use crate::outcome::Outcome;

/// NuSMV numbers and checks properties by kind, in this order.
pub fn rank(kind: PropertyKind) -> u8 {
    match kind {
        PropertyKind::Ctl => 0,
        PropertyKind::Compute => 1,
        PropertyKind::Ltl => 2,
        PropertyKind::Psl => 3,
        _ => 4,
    }
}

pub fn trace_description(kind: PropertyKind) -> &'static str {
    match kind {
        PropertyKind::Invariant => "AG alpha Counterexample",
        PropertyKind::Ltl => "LTL Counterexample",
        _ => "CTL Counterexample",
    }
}

pub fn heading(file: &str) -> String {
    format!("*** {}\n", printable(file))
}

/// `number` counts the traces from 1.
pub fn property(property: &PropertyReport, trace: Option<&Trace>, number: usize) -> String {
    let subject = match property.kind {
        PropertyKind::Invariant => "invariant",
        PropertyKind::Compute => "the result of",
        _ => "specification",
    };
    let place = if property.instance.is_empty() { String::new() } else { format!("IN {}", property.instance) };
    let mut out = format!("-- {subject} {} {place} is {}\n", property.text, words::verdict(property.verdict));
    if let Some(reason) = &property.reason {
        put!(out, "-- {reason}");
    }
    for line in words::invariant(property) {
        put!(out, "-- {}", line.trim_start_matches("-- "));
    }
    if let Some(trace) = trace {
        put!(out, "-- as demonstrated by the following execution sequence");
        out += &sequence(trace, trace_description(property.kind), "Counterexample", number);
    }
    printable(&out).into_owned()
}

pub fn simulation(trace: &Trace, ending: &str) -> String {
    format!("{}-- {ending}\n", printable(&sequence(trace, "Simulation Trace", "Simulation", 1)))
}

fn sequence(trace: &Trace, description: &str, kind: &str, number: usize) -> String {
    let mut out = format!("Trace Description: {description} \nTrace Type: {kind} \n");
    for at in 0..trace.states.len() {
        if at > 0 && !trace.input_variables.is_empty() {
            put!(out, "  -> Input: {number}.{} <-", at + 1);
            out += &changes(steps::inputs_into(trace, at));
        }
        if trace.loop_start == Some(at) {
            put!(out, "  -- Loop starts here");
        }
        put!(out, "  -> State: {number}.{} <-", at + 1);
        out += &changes(steps::values_in(trace, at));
    }
    out
}

fn changes<'a>(cells: impl Iterator<Item = Cell<'a>>) -> String {
    cells.filter(|cell| cell.is_new).map(|cell| format!("    {} = {}\n", cell.variable.name, cell.value)).collect()
}

pub fn footer(outcome: &Outcome, report: &Report) -> String {
    match &report.reachable {
        Some(count) if outcome.request.count => format!("reachable states: {}\n", with_logarithm(count)),
        _ => String::new(),
    }
}

/// Such as `576 (2^9.16993)`, both as C's `%g` prints them. The count may exceed every float.
fn with_logarithm(decimal: &str) -> String {
    let kept = decimal.len().min(17);
    let head: f64 = decimal[..kept].parse().unwrap_or(0.0);
    let logarithm = head.log2() + (decimal.len() - kept) as f64 * 10f64.log2();
    format!("{} (2^{})", six_digits(head, decimal.len() - kept), six_digits(logarithm, 0))
}

/// `value` times ten to the `scale`, for a value that is 0, or at least 1.
fn six_digits(value: f64, scale: usize) -> String {
    let trimmed = |digits: &str| digits.trim_end_matches('0').trim_end_matches('.').to_owned();
    let scientific = format!("{value:.5e}");
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return scientific };
    match exponent.parse().unwrap_or(0) + scale {
        exponent @ ..5 => trimmed(&format!("{value:.*}", 5 - exponent)),
        5 => format!("{value:.0}"),
        exponent => format!("{}e+{exponent:02}", trimmed(mantissa)),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn counts_are_printed_as_by_c() {
        for (count, printed) in [
            ("0", "0 (2^-inf)"),
            ("1", "1 (2^0)"),
            ("576", "576 (2^9.16993)"),
            ("100000", "100000 (2^16.6096)"),
            ("9999999", "1e+07 (2^23.2535)"),
            (&format!("1234567{}", "0".repeat(400)), "1.23457e+406 (2^1349.01)"),
        ] {
            assert_eq!(super::with_logarithm(count), printed);
        }
    }
}
