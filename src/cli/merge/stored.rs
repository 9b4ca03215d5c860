//! Reads the JSON of `check` back. Each key that release 1 did not write is optional.

use std::time::Duration;

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::IgnoredAny;
use symsmv::{
    Algorithm, Backend, CrossCheck, DefineKind, Diagnostic, EngineKind, GroupKind, Limit, PropertyKind, PropertyReport,
    Report, TraceDefine, TraceVariable, Verdict, WarningKind,
};

use crate::outcome::{Job, Outcome, Request, Setback, Source, Status};
use crate::render::spelling::Spelled;
use crate::render::{json, steps, words};

pub struct Document {
    pub job: Option<Job>,
    /// Each has all its parameters as `swept`.
    pub outcomes: Vec<Outcome>,
    status: u8,
}

#[derive(Deserialize)]
struct Head {
    schema: u32,
    status: u8,
    job: Option<Job>,
    files: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct Checks {
    files: Vec<Check>,
}

impl Document {
    pub fn parse(text: &str) -> Result<Self, String> {
        let no_report = |error: serde_json::Error| format!("it is not one of `symsmv check` ({error})");
        let Head { schema, status, job, files } = serde_json::from_str(text).map_err(no_report)?;
        if schema != json::SCHEMA {
            return Err(format!("its schema {schema} is that of a later symsmv"));
        }
        let checks = match files {
            Some(_) => serde_json::from_str::<Checks>(text).map_err(no_report)?.files,
            None => vec![serde_json::from_str(text).map_err(no_report)?],
        };
        if checks.is_empty() || job.as_ref().is_some_and(|job| !job.is_valid()) {
            return Err("it names no model, or a job that there is not".to_owned());
        }
        Ok(Self { job, status, outcomes: checks.into_iter().map(Check::into_outcome).collect::<Result<_, _>>()? })
    }

    pub fn status(&self) -> Status {
        let known = [Status::Passed, Status::Undecided, Status::Failed];
        known.into_iter().find(|status| status.code() == self.status).unwrap_or(Status::Wrong)
    }
}

#[derive(Deserialize)]
struct Check {
    file: String,
    #[serde(default)]
    parameters: IndexMap<String, i32>,
    backend: String,
    algorithm: String,
    symmetry: Symmetry,
    states: States,
    properties: Vec<Property>,
    warnings: Vec<Warning>,
    stats: Option<Stats>,
    deadlock: Option<bool>,
    stopped: Option<String>,
    #[serde(default)]
    errors: Vec<Message>,
    demands: Option<Vec<String>>,
    status: u8,
}

#[derive(Deserialize)]
struct States {
    reachable: Option<String>,
    representatives: Option<String>,
}

#[derive(Deserialize)]
struct Stats {
    seconds: f64,
    peak_nodes: u64,
    state_bytes: Option<u64>,
    #[serde(default)]
    property_seconds: Vec<f64>,
}

fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds.min(1e9)).unwrap_or_default()
}

impl Check {
    fn into_outcome(self) -> Result<Outcome, String> {
        let mut report = Report::default();
        report.algorithm = Algorithm::from_word(&self.algorithm).unwrap_or_default();
        let limit = |word: &str| Limit::from_word(word).unwrap_or(Limit::Interrupt);
        (report.stopped, report.deadlock) = (self.stopped.as_deref().map(limit), self.deadlock);
        (report.reachable, report.representatives) = (self.states.reachable, self.states.representatives);
        report.symmetry = self.symmetry.into_symmetry()?;
        report.properties = self.properties.into_iter().map(Property::into_report).collect::<Result<_, _>>()?;
        report.warnings = self.warnings.into_iter().map(Warning::into_warning).collect::<Result<_, _>>()?;
        report.peak_nodes = self.stats.as_ref().map_or(0, |stats| stats.peak_nodes);
        report.state_bytes = self.stats.as_ref().and_then(|stats| stats.state_bytes);
        let seconds = self.stats.iter().flat_map(|stats| &stats.property_seconds).map(|&seconds| duration(seconds));
        let times = report.properties.iter().map(|property| property.index).zip(seconds).collect();
        let demands =
            self.demands.unwrap_or_else(|| unmet_demand(&report, self.status).into_iter().map(str::to_owned).collect());
        let [count, deadlock, deny_warnings] = Request::DEMANDS.map(|flag| demands.iter().any(|demand| demand == flag));
        let backend = Backend::from_word(&self.backend).unwrap_or_default();
        let request = Request {
            backend,
            algorithm: report.algorithm,
            count,
            deadlock,
            deny_warnings,
            stats: self.stats.is_some(),
        };
        let source = Source::unloaded(&self.file, "".into());
        let result = match report.stopped {
            _ if !self.errors.is_empty() => {
                Err(Setback::Refused(source, self.errors.into_iter().map(Message::into_diagnostic).collect()))
            }
            Some(limit) if report.properties.is_empty() && demands.is_empty() => Err(Setback::Stopped(limit)),
            _ => Ok((source, report)),
        };
        let elapsed = self.stats.map_or(Duration::ZERO, |stats| duration(stats.seconds));
        Ok(Outcome { file: self.file, swept: self.parameters.into_iter().collect(), request, elapsed, times, result })
    }
}

/// Release 1 did not say which flags it was given. This is the one that explains a `status` which the verdicts do not.
fn unmet_demand(report: &Report, status: u8) -> Option<&'static str> {
    let [count, deadlock, deny_warnings] = Request::DEMANDS;
    let has = |verdict| report.properties.iter().any(|property| property.verdict == verdict);
    match status {
        1 if !has(Verdict::False) => Some(if report.deadlock == Some(true) { deadlock } else { deny_warnings }),
        3 if !has(Verdict::Unknown) && !report.properties.is_empty() => {
            Some(if report.reachable.is_none() { count } else { deadlock })
        }
        _ => None,
    }
}

/// A number that has been stored as text.
fn decimal(text: String) -> Result<String, String> {
    let is_number = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if is_number { Ok(text) } else { Err(format!("{text:?} is no count")) }
}

#[derive(Deserialize)]
struct Symmetry {
    order: String,
    groups: Vec<Group>,
}

#[derive(Deserialize)]
struct Group {
    kind: String,
    module: Option<String>,
    instances: Vec<String>,
    order: String,
    moving: Vec<String>,
    identities: Vec<String>,
}

impl Symmetry {
    fn into_symmetry(self) -> Result<symsmv::Symmetry, String> {
        let mut symmetry = symsmv::Symmetry::default();
        (symmetry.order, symmetry.is_final) = (decimal(self.order)?, true);
        for stored in self.groups.into_iter().filter(|group| !group.instances.is_empty()) {
            let mut group = symsmv::Group::default();
            group.kind = GroupKind::from_word(&stored.kind).unwrap_or_default();
            (group.module, group.members, group.order) = (stored.module, stored.instances, decimal(stored.order)?);
            (group.moving, group.identities) = (stored.moving, stored.identities);
            symmetry.groups.push(group);
        }
        Ok(symmetry)
    }
}

#[derive(Deserialize)]
struct Property {
    kind: String,
    instance: String,
    name: Option<String>,
    line: u32,
    text: String,
    verdict: String,
    reason: Option<String>,
    trace: Option<Trace>,
    index: usize,
    group_order: String,
    notes: Vec<String>,
    engine: Option<String>,
    cross_check: Option<String>,
    invariant: Option<Vec<String>>,
    witness: Option<Trace>,
    initial_states: Option<InitialStates>,
}

#[derive(Deserialize)]
struct InitialStates {
    failing: String,
    total: String,
    unfair: String,
}

impl Property {
    fn into_report(self) -> Result<PropertyReport, String> {
        let verdicts = [Verdict::True, Verdict::False, Verdict::Unknown, Verdict::Infinity, Verdict::Undefined];
        let verdict = verdicts.into_iter().find(|&verdict| words::verdict(verdict) == self.verdict);
        let verdict = verdict.or(self.verdict.parse().ok().filter(|_| self.kind == "compute").map(Verdict::Steps));
        let mut report = PropertyReport::default();
        report.verdict = verdict.ok_or(format!("{:?} is no verdict", self.verdict))?;
        report.kind = PropertyKind::from_word(&self.kind).unwrap_or_default();
        report.engine = self.engine.and_then(|word| EngineKind::from_word(&word));
        report.cross_check = self.cross_check.and_then(|word| CrossCheck::from_word(&word));
        (report.index, report.instance, report.name) = (self.index, self.instance, self.name);
        (report.line, report.text, report.reason) = (self.line, self.text, self.reason);
        (report.group_order, report.notes, report.invariant) = (decimal(self.group_order)?, self.notes, self.invariant);
        report.trace = self.trace.map(Trace::into_trace).transpose()?;
        report.witness = self.witness.map(Trace::into_trace).transpose()?;
        if let Some(InitialStates { failing, total, unfair }) = self.initial_states {
            let count = report.initial_states.insert(Default::default());
            (count.failing, count.total, count.unfair) = (failing, total, unfair);
        }
        Ok(report)
    }
}

#[derive(Deserialize)]
struct Trace {
    states: Vec<IndexMap<String, String>>,
    inputs: Vec<IndexMap<String, String>>,
    loop_start: Option<usize>,
    #[serde(default)]
    defines: Vec<IndexMap<String, Option<String>>>,
    #[serde(default)]
    step_defines: Vec<IndexMap<String, Option<String>>>,
    #[serde(default)]
    read_defines: Vec<String>,
}

/// JSON does not say who owns a variable, so that is taken to be the instance of `main` that its name starts with.
fn column(name: &str) -> TraceVariable {
    let mut column = TraceVariable::default();
    (column.name, column.owner) = (name.to_owned(), name.split_once('.').map_or("", |parts| parts.0).to_owned());
    column
}

fn table(rows: Vec<IndexMap<String, String>>) -> Result<(Vec<TraceVariable>, Vec<Vec<String>>), String> {
    let names: Vec<_> = rows.first().into_iter().flat_map(|first| first.keys().cloned()).collect();
    let values = |row: IndexMap<_, String>| names.iter().map(|name| row.get(name).cloned()).collect::<Option<_>>();
    let rows = rows.into_iter().map(values).collect::<Option<_>>().ok_or("a state of a trace lacks a variable")?;
    Ok((names.iter().map(|name| column(name)).collect(), rows))
}

impl Trace {
    fn into_trace(self) -> Result<symsmv::Trace, String> {
        if self.states.len() != self.inputs.len() + 1 || self.loop_start.is_some_and(|start| start >= self.states.len())
        {
            return Err("the states, inputs and loop of a trace do not fit each other".to_owned());
        }
        let mut trace = symsmv::Trace::default();
        for (rows, kind, length) in [
            (self.defines, DefineKind::State, self.states.len()),
            (self.step_defines, DefineKind::Step, self.inputs.len()),
        ] {
            for name in rows.first().into_iter().flat_map(IndexMap::keys) {
                let mut define = TraceDefine::default();
                (define.column, define.kind, define.is_read) = (column(name), kind, self.read_defines.contains(name));
                define.values = (0..length).map(|at| rows.get(at)?.get(name)?.clone()).collect();
                trace.defines.push(define);
            }
        }
        (trace.variables, trace.states) = table(self.states)?;
        (trace.input_variables, trace.inputs) = table(self.inputs)?;
        let is_lane = |mover: &str| mover == "main" || trace.variables.iter().any(|variable| variable.owner == mover);
        let has_rules = !(1..trace.states.len()).filter_map(|at| steps::mover(&trace, at)).all(is_lane);
        (trace.has_rules, trace.loop_start) = (has_rules, self.loop_start);
        Ok(trace)
    }
}

#[derive(Deserialize)]
struct Message {
    message: String,
    line: Option<usize>,
    notes: Vec<String>,
}

impl Message {
    /// The model's text is not stored, so the place is only named.
    fn into_diagnostic(self) -> Diagnostic {
        let place = self.line.map_or(String::new(), |line| format!("line {line}: "));
        self.notes.into_iter().fold(Diagnostic::new(place + &self.message), Diagnostic::note)
    }
}

#[derive(Deserialize)]
struct Warning {
    kind: String,
    message: String,
    line: Option<usize>,
    notes: Vec<String>,
    trace: Option<Trace>,
}

impl Warning {
    fn into_warning(self) -> Result<symsmv::Warning, String> {
        // The kind only sets a deadlock apart, so any other will do for one of a later release.
        let kind = WarningKind::from_word(&self.kind).unwrap_or(WarningKind::VacuousInvariant);
        let message = Message { message: self.message, line: self.line, notes: self.notes };
        let mut warning = symsmv::Warning::new(kind, message.into_diagnostic());
        warning.trace = self.trace.map(Trace::into_trace).transpose()?;
        Ok(warning)
    }
}
