//! The results of `symmetry`, for people.

use symsmv::{Asymmetry, Diagnostic, Symmetry, SymmetryReport};

use super::diagnostics::{self, Severity};
use super::style::BOLD;
use super::words;
use crate::outcome::Source;
use symsmv_frontend::escape::printable;

/// The longest list of names that is shown in full.
const NAMES: usize = 12;

pub fn report(source: &Source, report: &SymmetryReport) -> String {
    let mut out = groups(&report.symmetry);
    match &report.orbits {
        Some(orbits) if report.orbits_exact => put!(out, "reachable orbits: {orbits}"),
        Some(orbits) => put!(out, "reachable orbits: at most {orbits}, since representatives are not unique"),
        None => {}
    }
    if let Some(limit) = report.stopped {
        put!(out, "stopped early: {limit}");
    }
    out + &asymmetries(source, &report.symmetry)
}

pub fn groups(symmetry: &Symmetry) -> String {
    let mut out = String::new();
    match symmetry.groups[..] {
        [] => put!(out, "{BOLD}no symmetry found{BOLD:#}: the group has order 1"),
        _ => put!(out, "{BOLD}symmetry of order {}{BOLD:#}", words::rounded(&symmetry.order)),
    }
    for group in &symmetry.groups {
        put!(out, "  {}", printable(&words::group(group, NAMES)));
        let mut detail = |label: &str, value: String| {
            if !value.is_empty() {
                put!(out, "    {label:11} {}", printable(&value));
            }
        };
        detail("order", words::rounded(&group.order));
        detail("module", group.module.clone().unwrap_or_default());
        if !group.moving.is_empty() {
            detail("moving", format!("{} (with {})", words::listed(&group.moving, NAMES), group.members[0]));
        }
        detail("identities", words::listed(&group.identities, NAMES));
    }
    for (heading, groups) in [
        (
            "symmetry wherever the true arms of an ordered case agree, which a check tries to prove",
            &symmetry.conditional_groups,
        ),
        ("not used, since no step reads or constrains them", &symmetry.idle_groups),
    ] {
        if !groups.is_empty() {
            put!(out, "{BOLD}{heading}{BOLD:#}");
        }
        groups.iter().for_each(|group| put!(out, "  {}", printable(&words::group(group, NAMES))));
    }
    out
}

/// Empty, or a blank line and then a note at each place that tells instances apart.
pub fn asymmetries(source: &Source, symmetry: &Symmetry) -> String {
    if symmetry.asymmetries.is_empty() {
        return String::new();
    }
    let is_alike = |a: &Asymmetry, b: &Asymmetry| (a.span, &a.instances[0]) == (b.span, &b.instances[0]);
    let notes: Vec<_> = symmetry.asymmetries.chunk_by(is_alike).map(explanation).collect();
    format!("\n{}\n", diagnostics::located(Severity::Note, source, &notes).trim_end())
}

/// One note for the instances that one place tells from the same first one.
fn explanation(alike: &[Asymmetry]) -> Diagnostic {
    let Asymmetry { module, instances: [first, second], reason, span, .. } = &alike[0];
    let message = if alike.len() == 1 {
        format!("{first} and {second}, instances of {module}, are not interchangeable")
    } else {
        let others: Vec<_> = alike.iter().map(|asymmetry| asymmetry.instances[1].as_str()).collect();
        format!("{first}, an instance of {module}, is not interchangeable with any of {}", others.join(", "))
    };
    Diagnostic::new(message).at(*span, reason)
}
