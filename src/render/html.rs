//! One self-contained web page, with no script.

use std::collections::{HashMap, HashSet};

use symsmv::{DefineKind, PropertyReport, Report, Trace};

use super::diagnostics::{self, Severity, plain};
use super::steps::{self, Cell};
use super::{symmetry, words};
use crate::outcome::{Outcome, Source, Status, status_of};
use symsmv_frontend::escape::markup;

/// A trace with more values than this shows only the changes, so that a browser can still open it.
const MOST_VALUES: usize = 20_000;

/// All up to the start of the body.
fn head(title: &str) -> String {
    let (mut out, title) = (String::new(), markup(title));
    put!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>");
    put!(out, r#"<meta name="viewport" content="width=device-width, initial-scale=1"/>"#);
    put!(
        out,
        r#"<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'"/>"#
    );
    put!(out, "<title>symsmv: {title}</title>\n<style>\n{}</style>\n</head>\n<body>", include_str!("page.css"));
    out
}

pub fn simulation(file: &str, run: &Trace, ending: &str) -> String {
    let mut out = head(file);
    put!(out, "<h1>{}</h1>\n<p>{}</p>", markup(file), markup(ending));
    trace(&mut out, run);
    out + "</body>\n</html>\n"
}

pub fn page(outcomes: &[Outcome]) -> String {
    let mut out = head(&match outcomes {
        [first, others @ ..] if others.iter().all(|other| other.file == first.file) => first.file.clone(),
        _ => format!("{} files", outcomes.chunk_by(|a, b| a.file == b.file).count()),
    });
    if outcomes.len() > 1 {
        put!(out, "<nav>");
        for (at, outcome) in outcomes.iter().enumerate() {
            put!(out, r##"<p>{} <a href="#file-{at}">{}</a></p>"##, status(outcome), markup(&outcome.title()));
        }
        put!(out, "</nav>");
    }
    for (at, outcome) in outcomes.iter().enumerate() {
        put!(out, r#"<h1 id="file-{at}">{}</h1>"#, markup(&outcome.title()));
        put!(out, "<p>{} {}</p>", status(outcome), markup(&words::tally(outcome)));
        match &outcome.result {
            Ok((source, report)) => results(&mut out, outcome, source, report),
            Err(setback) => message(&mut out, &diagnostics::setback(&outcome.file, setback)),
        }
    }
    put!(out, "</body>\n</html>");
    out
}

fn badge(status: Status, text: &str) -> String {
    format!(r#"<span class="badge {}">{text}</span>"#, words::status(status))
}

fn status(outcome: &Outcome) -> String {
    badge(outcome.status(), words::status(outcome.status()))
}

fn message(out: &mut String, styled: &str) {
    put!(out, "<pre>{}</pre>", markup(plain(styled).trim_end()));
}

fn results(out: &mut String, outcome: &Outcome, source: &Source, report: &Report) {
    put!(out, "<dl>");
    for (label, fact) in words::facts(outcome, report) {
        put!(out, "<dt>{label}</dt><dd>{}</dd>", markup(&fact));
    }
    put!(out, "</dl>");
    if !report.properties.is_empty() {
        put!(out, "<h2>Properties</h2>");
        report.properties.iter().for_each(|found| property(out, found));
    }
    if !report.warnings.is_empty() {
        put!(out, "<h2>Warnings</h2>");
    }
    for warning in &report.warnings {
        message(out, &diagnostics::located(Severity::Warning, source, [&warning.diagnostic]));
        warning.trace.iter().for_each(|run| trace(out, run));
    }
    if !report.symmetry.groups.is_empty() || !report.symmetry.asymmetries.is_empty() {
        put!(out, "<h2>Symmetry</h2>");
        message(out, &(symmetry::groups(&report.symmetry) + &symmetry::asymmetries(source, &report.symmetry)));
    }
}

fn property(out: &mut String, property: &PropertyReport) {
    let verdict = badge(status_of(property.verdict), &words::verdict(property.verdict));
    put!(out, "<section>\n<h3>{verdict} <code>{}</code></h3>", markup(&words::property(property)));
    for detail in &words::details(property) {
        put!(out, r#"<p class="detail">{}</p>"#, markup(detail));
    }
    if property.invariant.is_some() {
        message(out, &words::invariant(property).join("\n"));
    }
    property.trace.iter().chain(&property.witness).for_each(|run| trace(out, run));
    put!(out, "</section>");
}

/// The owners of the variables and the processes that move: `main` first, and last those that do nothing.
fn lanes(trace: &Trace) -> Vec<&str> {
    let later = 1..trace.states.len();
    let movers = later.clone().filter_map(|at| lane_of_mover(trace, at));
    let changed = later.flat_map(|at| steps::values_in(trace, at)).filter(|cell| cell.is_new);
    let active: HashSet<_> = changed.map(|cell| cell.variable.owner.as_str()).chain(movers.clone()).collect();
    let mut seen = HashSet::new();
    let owners = trace
        .variables
        .iter()
        .chain(trace.defines.iter().map(|define| &define.column))
        .map(|variable| variable.owner.as_str());
    let mut lanes: Vec<_> = owners.chain(movers).filter(|&lane| seen.insert(lane)).collect();
    lanes.sort_by_key(|lane| (!lane.is_empty(), !active.contains(lane)));
    lanes
}

fn lane_of_mover(trace: &Trace, at: usize) -> Option<&str> {
    steps::mover(trace, at).filter(|_| !trace.has_rules).map(|mover| if mover == "main" { "" } else { mover })
}

fn trace(out: &mut String, trace: &Trace) {
    let (lanes, has_processes) = (lanes(trace), steps::has_processes(trace));
    let has_inputs = trace.input_variables.len() > usize::from(has_processes)
        || trace.defines.iter().any(|define| define.kind != DefineKind::State);
    let shows_all =
        trace.states.len() * (trace.variables.len() + trace.input_variables.len() + trace.defines.len()) <= MOST_VALUES;
    let is_shown = |cell: &Cell| (shows_all || cell.is_new) && !cell.is_selector();
    let titles = [(true, "state"), (has_processes, "moved"), (has_inputs, "inputs")];
    let titles = titles.into_iter().filter_map(|(is_there, title)| is_there.then_some(title));
    let titles = titles.chain(lanes.iter().map(|&lane| if lane.is_empty() { "main" } else { lane }));
    let header: String = titles.map(|title| format!("<th>{}</th>", markup(title))).collect();
    put!(out, "<div class=\"trace\"><table>\n<thead><tr>{header}</tr></thead>\n<tbody>");
    for at in 0..trace.states.len() {
        let in_loop = trace.loop_start.is_some_and(|start| at >= start);
        let remark = match trace.loop_start {
            Some(start) if at == start => "<small>loop starts</small>".to_owned(),
            Some(start) if at + 1 == trace.states.len() => format!("<small>{start} again</small>"),
            _ => String::new(),
        };
        put!(out, "<tr{}><th>{at}{remark}</th>", if in_loop { r#" class="loop""# } else { "" });
        if has_processes {
            put!(out, "<td>{}</td>", markup(steps::mover(trace, at).unwrap_or("")));
        }
        if has_inputs {
            let inputs: String =
                steps::inputs_into(trace, at).filter(is_shown).map(|cell| value(&cell, "", at)).collect();
            put!(out, "<td>{inputs}</td>");
        }
        let mut contents: HashMap<&str, String> = HashMap::new();
        for cell in steps::values_in(trace, at).filter(is_shown) {
            *contents.entry(&cell.variable.owner).or_default() += &value(&cell, &cell.variable.owner, at);
        }
        for &lane in &lanes {
            let class = if lane_of_mover(trace, at) == Some(lane) { r#" class="mover""# } else { "" };
            put!(out, "<td{class}>{}</td>", contents.remove(lane).unwrap_or_default());
        }
        put!(out, "</tr>");
    }
    put!(out, "</tbody>\n</table></div>");
}

/// A variable under its name within `lane`.
fn value(cell: &Cell, lane: &str, state: usize) -> String {
    let name = &cell.variable.name;
    let local = name.strip_prefix(lane).and_then(|rest| rest.strip_prefix('.')).unwrap_or(name);
    let element = if cell.is_new && state > 0 { "mark" } else { "span" };
    format!("<{element}>{} = {}</{element}>", markup(local), markup(cell.value))
}
