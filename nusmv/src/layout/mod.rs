//! Results in NuSMV's layout, down to the blanks. Nothing here reads or writes a file.

mod count;
mod order;
mod trace;

pub use count::with_logarithm;
pub use order::NameOrder;
use symsmv_frontend::escape::printable;
use symsmv_portfolio::{PropertyKind, PropertyReport, Verdict};
pub use trace::{Listing, Purpose, Style};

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

pub fn verdict_word(verdict: Verdict) -> String {
    match verdict {
        Verdict::True => "true",
        Verdict::False => "false",
        Verdict::Steps(steps) => return steps.to_string(),
        Verdict::Infinity => "infinity",
        Verdict::Undefined => "undefined",
        _ => "unknown",
    }
    .to_owned()
}

/// A formula with its instance. Without one it ends in a blank.
pub fn formula(text: &str, instance: &str) -> String {
    printable(&format!("{text} {}{instance}", if instance.is_empty() { "" } else { "IN " })).into_owned()
}

/// With a second line that says why, if it is unknown.
pub fn verdict(property: &PropertyReport) -> String {
    let (subject, gap) = match property.kind {
        PropertyKind::Invariant => ("invariant", " "),
        PropertyKind::Compute => ("the result of", ""),
        _ => ("specification", " "),
    };
    let formula = formula(&property.nusmv_text, &property.instance);
    let mut out = format!("-- {subject} {formula}{gap}is {}\n", verdict_word(property.verdict));
    property.reason.iter().for_each(|reason| put!(out, "-- {}", printable(reason)));
    out
}

pub const DEMONSTRATION: &str = "-- as demonstrated by the following execution sequence\n";

pub const NO_LASSO: &str = "its counterexample is left out, since it does not close into a loop of a printable length";

/// Whether it is an LTL property whose counterexample could not be continued into a lasso. Clients would take the last
/// state for a loop.
pub fn lacks_loop(property: &PropertyReport) -> bool {
    property.kind == PropertyKind::Ltl && property.trace.as_ref().is_some_and(|trace| trace.loop_start.is_none())
}
