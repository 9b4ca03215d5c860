//! Names and phrases that several forms of output share. The library's enums may grow, hence the `_` arms.

use symsmv::{CrossCheck, Group, GroupKind, PropertyKind, PropertyReport, Report, Symmetry, Trace, Verdict};

pub use symsmv_nusmv::layout::verdict_word as verdict;

use super::spelling::Spelled;
use crate::outcome::{Outcome, Setback, Status};

/// The longest formula that a line of text shows in full.
const FORMULA_WIDTH: usize = 200;

pub fn status(status: Status) -> &'static str {
    status.into()
}

/// A property much as the model declares it, with a very long formula cut short.
pub fn declaration(kind: PropertyKind, name: Option<&str>, formula: &str, instance: &str) -> String {
    let keyword = match kind {
        PropertyKind::Invariant => "INVARSPEC",
        PropertyKind::Ltl => "LTLSPEC",
        PropertyKind::Compute => "COMPUTE",
        PropertyKind::Psl => "PSLSPEC",
        _ => "SPEC",
    };
    let name = name.map_or(String::new(), |name| format!("NAME {name} := "));
    let place = if instance.is_empty() { String::new() } else { format!(" IN {instance}") };
    if formula.len() <= FORMULA_WIDTH {
        return format!("{keyword} {name}{formula}{place}");
    }
    let (head, tail) = (formula.floor_char_boundary(60), formula.ceil_char_boundary(formula.len() - 30));
    format!("{keyword} {name}{} ... {}{place}", &formula[..head], &formula[tail..])
}

pub fn property(property: &PropertyReport) -> String {
    declaration(property.kind, property.name.as_deref(), &property.text, &property.instance)
}

/// The lines under a verdict.
pub fn details(property: &PropertyReport) -> Vec<String> {
    let count = property.initial_states.iter().map(ToString::to_string);
    let witness = property.witness.iter().map(|_| "this run is a witness".to_owned());
    [provenance(property)].into_iter().chain(count).chain(property.notes.iter().cloned()).chain(witness).collect()
}

/// Where a property stands, and how it was decided or why it was not.
fn provenance(property: &PropertyReport) -> String {
    // The reports of release 1 name none.
    let engine = property.engine.map_or(String::new(), |kind| format!("{} engine, ", kind.word()));
    let how = match (&property.reason, property.group_order.as_str()) {
        (Some(reason), _) => reason.clone(),
        (None, "1") => format!("{engine}without symmetry reduction"),
        (None, order) => format!("{engine}reduced by a group of order {}", rounded(order)),
    };
    let second = match property.cross_check {
        Some(CrossCheck::Confirmed) => "; confirmed by the cross-check",
        Some(CrossCheck::Unconfirmed) => "; the cross-check did not finish",
        _ => "",
    };
    format!("#{}, line {}: {how}{second}", property.index, property.line)
}

/// The lemmas that prove `property`, as lines that can be pasted into `main`.
pub fn invariant(property: &PropertyReport) -> Vec<String> {
    let Some(lemmas) = &property.invariant else { return Vec::new() };
    let heading = match (&lemmas[..], property.group_order.as_str()) {
        ([], _) => "-- It needs no lemma: the declarations and constraints rule out a violation.",
        (_, "1") => "-- These are inductive together, and imply it.",
        _ => "-- With their images under the group, these are inductive together, and imply it.",
    };
    [heading.to_owned()].into_iter().chain(lemmas.iter().map(|lemma| format!("INVARSPEC {lemma}"))).collect()
}

/// How a simulated run ends, and how to repeat it.
pub fn simulation(trace: &Trace, deadlock: bool, seed: u64) -> String {
    let steps = counted(trace.inputs.len(), "step", "steps");
    let ending = if deadlock { "the run ends in a deadlock after" } else { "the run can go on after" };
    format!("{ending} {steps}; `--seed {seed}` repeats it")
}

pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// A decimal number in full if it is short, and otherwise to three digits.
pub fn rounded(decimal: &str) -> String {
    match decimal.len() {
        ..=15 => decimal.to_owned(),
        digits => format!("{}.{}e{}", &decimal[..1], &decimal[1..3], digits - 1),
    }
}

/// `names` with commas, without the middle of a list longer than `most`.
pub fn listed(names: &[String], most: usize) -> String {
    match names {
        [.., last] if names.len() > most => {
            format!("{}, ..., {last} ({} in all)", names[..most / 2].join(", "), names.len())
        }
        _ => names.join(", "),
    }
}

/// What a group does to its members, of which it names up to `most`.
pub fn group(group: &Group, most: usize) -> String {
    let members = listed(&group.members, most);
    match group.kind {
        GroupKind::Rotation => format!("rotations of {members}"),
        GroupKind::Data => format!("permutations of the values {members}"),
        _ => format!("permutations of {members}"),
    }
}

pub fn symmetry(symmetry: &Symmetry) -> String {
    let groups: Vec<_> = symmetry.groups.iter().map(|found| group(found, 6)).collect();
    match groups.len() {
        0 if !symmetry.is_final => "none found so far".to_owned(),
        0 => "none found".to_owned(),
        _ if !symmetry.is_final => format!("order {} so far: {}", rounded(&symmetry.order), listed(&groups, 3)),
        count @ 4.. => format!("order {}: {count} groups", rounded(&symmetry.order)),
        _ => format!("order {}: {}", rounded(&symmetry.order), groups.join("; ")),
    }
}

/// The facts about a whole check, each with its label.
pub fn facts(outcome: &Outcome, report: &Report) -> Vec<(&'static str, String)> {
    let mut facts = vec![("symmetry", symmetry(&report.symmetry))];
    let reachable = report.reachable.iter().map(|count| format!("{count} reachable"));
    let kept = report.representatives.iter().map(|count| format!("{count} kept as representatives"));
    let states: Vec<_> = reachable.chain(kept).collect();
    facts.extend((!states.is_empty()).then(|| ("states", states.join(", "))));
    facts.extend(report.stopped.map(|reached| ("stopped", reached.to_string())));
    if outcome.request.stats {
        let (algorithm, backend) = (outcome.request.algorithm.word(), outcome.request.backend.word());
        let (seconds, nodes) = (outcome.elapsed.as_secs_f64(), report.peak_nodes);
        let packed = report.state_bytes.map_or(String::new(), |bytes| format!(", {bytes} bytes for each state"));
        facts.push(("search", format!("{algorithm} on {backend}, {seconds:.2} s, {nodes} nodes at the peak{packed}")));
    }
    facts
}

/// What decided a file's status, such as "2 true, 1 false".
pub fn tally(outcome: &Outcome) -> String {
    let report = match &outcome.result {
        Ok((_, report)) => report,
        Err(Setback::Refused(_, errors)) => return counted(errors.len(), "error", "errors"),
        Err(Setback::Stopped(reached)) => return format!("not checked: {reached}"),
    };
    let count = |verdict| report.properties.iter().filter(|property| property.verdict == verdict).count();
    let (held, broken, unknown) = (count(Verdict::True), count(Verdict::False), count(Verdict::Unknown));
    let computed = report.properties.len() - held - broken - unknown;
    let counts = [(held, "true"), (broken, "false"), (unknown, "unknown"), (computed, "computed")];
    let mut parts: Vec<_> = counts.iter().filter(|entry| entry.0 > 0).map(|(n, word)| format!("{n} {word}")).collect();
    parts.extend(parts.is_empty().then(|| "no properties".to_owned()));
    parts.extend((!report.warnings.is_empty()).then(|| counted(report.warnings.len(), "warning", "warnings")));
    let checked = report.properties.iter().filter_map(|property| property.cross_check);
    let confirmed = checked.clone().filter(|&outcome| outcome == CrossCheck::Confirmed).count();
    parts.extend((checked.clone().count() > 0).then(|| format!("{confirmed} of {} confirmed", checked.count())));
    parts.extend(outcome.cut_short_by().map(|limit| format!("cut short: {limit}")));
    let unmet = outcome.demands().into_iter().filter(|demand| demand.status != Status::Passed);
    unmet.fold(parts.join(", "), |line, demand| format!("{line}; {} ({})", demand.finding, demand.name))
}
