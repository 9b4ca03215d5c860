//! JSON for scripts. Keys may be added, but never renamed or dropped.

use std::time::Duration;

use serde::{Serialize, Serializer};
use symsmv::{DefineKind, Limit, PropertyReport, SymmetryReport, TraceDefine, TraceVariable};

use super::spelling::Spelled;
use super::words;
use crate::outcome::{Job, Outcome, Setback, Source, worst};

pub const SCHEMA: u32 = 1;

pub fn check(outcome: &Outcome) -> Vec<u8> {
    document(&Check::of(outcome))
}

pub fn checks(outcomes: &[Outcome], job: Option<&Job>) -> Vec<u8> {
    let status = worst(outcomes.iter().map(Outcome::status)).code();
    document(&Checks { schema: SCHEMA, job, files: outcomes.iter().map(Check::of).collect(), status })
}

pub fn symmetry(source: &Source, report: &SymmetryReport) -> Vec<u8> {
    let (orbits, stopped) = (report.orbits.as_deref(), report.stopped.map(Spelled::word));
    let (symmetry, orbits_exact) = (Symmetry::of(source, &report.symmetry), orbits.map(|_| report.orbits_exact));
    document(&Orbits { schema: SCHEMA, symmetry, orbits, orbits_exact, stopped })
}

/// The answer of `symmetry` for a model that was not loaded in time.
pub fn no_symmetry(reached: Limit) -> Vec<u8> {
    let stopped = Some(reached.word());
    document(&Orbits { schema: SCHEMA, symmetry: Symmetry::TRIVIAL, orbits: None, orbits_exact: None, stopped })
}

pub fn simulation(file: &str, seed: u64, trace: &symsmv::Trace, deadlock: bool) -> Vec<u8> {
    document(&Simulation { schema: SCHEMA, file, seed, trace: Trace::of(trace), deadlock })
}

fn document(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = serde_json::to_vec_pretty(value).expect("all keys are strings");
    bytes.push(b'\n');
    bytes
}

#[derive(Serialize)]
struct Simulation<'a> {
    schema: u32,
    file: &'a str,
    seed: u64,
    trace: Trace<'a>,
    deadlock: bool,
}

fn as_object<S: Serializer>(pairs: &[(String, i32)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

#[derive(Serialize)]
struct Checks<'a> {
    schema: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    job: Option<&'a Job>,
    files: Vec<Check<'a>>,
    status: u8,
}

#[derive(Serialize)]
struct Check<'a> {
    schema: u32,
    file: &'a str,
    #[serde(serialize_with = "as_object", skip_serializing_if = "Vec::is_empty")]
    parameters: Vec<(String, i32)>,
    backend: &'static str,
    algorithm: &'static str,
    symmetry: Symmetry<'a>,
    states: States<'a>,
    properties: Vec<Property<'a>>,
    warnings: Vec<Warning<'a>>,
    stats: Option<Stats>,
    deadlock: Option<bool>,
    stopped: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    errors: Vec<Message<'a>>,
    demands: Vec<&'static str>,
    status: u8,
}

#[derive(Serialize)]
struct States<'a> {
    reachable: Option<&'a str>,
    representatives: Option<&'a str>,
}

#[derive(Serialize)]
struct Stats {
    seconds: f64,
    peak_nodes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    state_bytes: Option<u64>,
    property_seconds: Vec<f64>,
}

fn seconds(time: Duration) -> f64 {
    time.as_millis() as f64 / 1000.0
}

impl<'a> Check<'a> {
    fn of(outcome: &'a Outcome) -> Self {
        let (request, report) = (outcome.request, outcome.report());
        let mut check = Self {
            schema: SCHEMA,
            file: &outcome.file,
            parameters: outcome.swept.clone(),
            backend: request.backend.word(),
            algorithm: report.map_or(request.algorithm, |report| report.algorithm).word(),
            symmetry: Symmetry::TRIVIAL,
            states: States {
                reachable: report.and_then(|report| report.reachable.as_deref()),
                representatives: report.and_then(|report| report.representatives.as_deref()),
            },
            properties: report.iter().flat_map(|report| &report.properties).map(Property::of).collect(),
            warnings: Vec::new(),
            stats: request.stats.then(|| Stats {
                seconds: seconds(outcome.elapsed),
                property_seconds: (report.iter().flat_map(|report| &report.properties))
                    .map(|property| seconds(outcome.times.get(&property.index).copied().unwrap_or_default()))
                    .collect(),
                peak_nodes: report.map_or(0, |report| report.peak_nodes),
                state_bytes: report.and_then(|report| report.state_bytes),
            }),
            deadlock: report.and_then(|report| report.deadlock),
            stopped: report.and_then(|report| report.stopped).map(Spelled::word),
            errors: Vec::new(),
            demands: outcome.demands().iter().map(|demand| demand.name).collect(),
            status: outcome.status().code(),
        };
        match &outcome.result {
            Ok((source, report)) => {
                let macros = outcome.swept.iter().filter(|size| !source.parameters.contains(size));
                check.parameters = source.parameters.iter().chain(macros).cloned().collect();
                check.symmetry = Symmetry::of(source, &report.symmetry);
                check.warnings = report.warnings.iter().map(|warning| Warning::of(source, warning)).collect();
            }
            Err(Setback::Refused(source, errors)) => {
                check.errors = errors.iter().map(|error| Message::of(source, error)).collect();
            }
            Err(Setback::Stopped(reached)) => check.stopped = Some(reached.word()),
        }
        check
    }
}

#[derive(Serialize)]
struct Property<'a> {
    kind: &'static str,
    instance: &'a str,
    name: Option<&'a str>,
    line: u32,
    text: &'a str,
    verdict: String,
    reason: Option<&'a str>,
    trace: Option<Trace<'a>>,
    index: usize,
    group_order: &'a str,
    notes: &'a [String],
    engine: Option<&'static str>,
    cross_check: Option<&'static str>,
    invariant: Option<&'a [String]>,
    witness: Option<Trace<'a>>,
    initial_states: Option<InitialStates<'a>>,
}

#[derive(Serialize)]
struct InitialStates<'a> {
    failing: &'a str,
    total: &'a str,
    unfair: &'a str,
}

impl<'a> Property<'a> {
    fn of(property: &'a PropertyReport) -> Self {
        Self {
            kind: property.kind.word(),
            instance: &property.instance,
            name: property.name.as_deref(),
            line: property.line,
            text: &property.text,
            verdict: words::verdict(property.verdict),
            reason: property.reason.as_deref(),
            trace: property.trace.as_ref().map(Trace::of),
            index: property.index,
            group_order: &property.group_order,
            notes: &property.notes,
            engine: property.engine.map(Spelled::word),
            cross_check: property.cross_check.map(Spelled::word),
            invariant: property.invariant.as_deref(),
            witness: property.witness.as_ref().map(Trace::of),
            initial_states: (property.initial_states.as_ref()).map(|count| InitialStates {
                failing: &count.failing,
                total: &count.total,
                unfair: &count.unfair,
            }),
        }
    }
}

#[derive(Serialize)]
struct Trace<'a> {
    states: Vec<Valuation<'a>>,
    inputs: Vec<Valuation<'a>>,
    loop_start: Option<usize>,
    defines: Vec<Defines<'a>>,
    step_defines: Vec<Defines<'a>>,
    read_defines: Vec<&'a str>,
}

impl<'a> Trace<'a> {
    fn of(trace: &'a symsmv::Trace) -> Self {
        Self {
            states: trace.states.iter().map(|values| Valuation(&trace.variables, values)).collect(),
            inputs: trace.inputs.iter().map(|values| Valuation(&trace.input_variables, values)).collect(),
            loop_start: trace.loop_start,
            read_defines: trace
                .defines
                .iter()
                .filter(|define| define.is_read)
                .map(|define| &*define.column.name)
                .collect(),
            defines: (0..trace.states.len()).map(|at| Defines { all: &trace.defines, of_states: true, at }).collect(),
            step_defines: (0..trace.inputs.len())
                .map(|at| Defines { all: &trace.defines, of_states: false, at })
                .collect(),
        }
    }
}

/// An object whose keys are in declared order.
struct Valuation<'a>(&'a [TraceVariable], &'a [String]);

impl Serialize for Valuation<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|variable| &variable.name).zip(self.1))
    }
}

/// The values of the defines in one state, or in one step.
struct Defines<'a> {
    all: &'a [TraceDefine],
    of_states: bool,
    at: usize,
}

impl Serialize for Defines<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let chosen = self.all.iter().filter(|define| (define.kind == DefineKind::State) == self.of_states);
        serializer.collect_map(chosen.map(|define| (&define.column.name, &define.values[self.at])))
    }
}

#[derive(Serialize)]
struct Message<'a> {
    message: &'a str,
    line: Option<usize>,
    column: Option<usize>,
    notes: &'a [String],
}

impl<'a> Message<'a> {
    fn of(source: &Source, diagnostic: &'a symsmv::Diagnostic) -> Self {
        let (line, column) = diagnostic.labels.first().map(|label| source.position(label.span)).unzip();
        Self { message: &diagnostic.message, line, column, notes: &diagnostic.notes }
    }
}

#[derive(Serialize)]
struct Warning<'a> {
    kind: &'static str,
    #[serde(flatten)]
    message: Message<'a>,
    trace: Option<Trace<'a>>,
}

impl<'a> Warning<'a> {
    fn of(source: &Source, warning: &'a symsmv::Warning) -> Self {
        let kind = warning.kind.word();
        Self { kind, message: Message::of(source, &warning.diagnostic), trace: warning.trace.as_ref().map(Trace::of) }
    }
}

#[derive(Serialize)]
struct Orbits<'a> {
    schema: u32,
    #[serde(flatten)]
    symmetry: Symmetry<'a>,
    orbits: Option<&'a str>,
    orbits_exact: Option<bool>,
    stopped: Option<&'static str>,
}

#[derive(Serialize)]
struct Symmetry<'a> {
    order: &'a str,
    groups: Vec<Group<'a>>,
    asymmetries: Vec<Asymmetry<'a>>,
    idle_groups: Vec<Group<'a>>,
    conditional_groups: Vec<Group<'a>>,
}

#[derive(Serialize)]
struct Group<'a> {
    kind: &'static str,
    module: Option<&'a str>,
    instances: &'a [String],
    order: &'a str,
    moving: &'a [String],
    identities: &'a [String],
}

#[derive(Serialize)]
struct Asymmetry<'a> {
    module: &'a str,
    instances: &'a [String; 2],
    reason: &'a str,
    line: usize,
    column: usize,
}

impl<'a> Symmetry<'a> {
    const TRIVIAL: Self = Self {
        order: "1",
        groups: Vec::new(),
        asymmetries: Vec::new(),
        idle_groups: Vec::new(),
        conditional_groups: Vec::new(),
    };

    fn of(source: &Source, symmetry: &'a symsmv::Symmetry) -> Self {
        let group = |group: &'a symsmv::Group| Group {
            kind: group.kind.word(),
            module: group.module.as_deref(),
            instances: &group.members,
            order: &group.order,
            moving: &group.moving,
            identities: &group.identities,
        };
        let asymmetry = |found: &'a symsmv::Asymmetry| {
            let (line, column) = source.position(found.span);
            Asymmetry { module: &found.module, instances: &found.instances, reason: &found.reason, line, column }
        };
        Self {
            order: &symmetry.order,
            groups: symmetry.groups.iter().map(group).collect(),
            asymmetries: symmetry.asymmetries.iter().map(asymmetry).collect(),
            idle_groups: symmetry.idle_groups.iter().map(group).collect(),
            conditional_groups: symmetry.conditional_groups.iter().map(group).collect(),
        }
    }
}
