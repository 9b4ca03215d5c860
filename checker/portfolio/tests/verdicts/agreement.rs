//! What it means for the checker to agree with the oracle.

use std::sync::Arc;
use std::time::Duration;

use symsmv_ir::{Ctl, Model, Property, Safety, Spec};
use symsmv_portfolio::{
    Algorithm, Backend, CrossCheck, Options, PropertyKind, PropertyReport, Reason, Report, SymmetryReport, Tuning,
    Verdict, WarningKind, check, symmetry,
};

use crate::oracle::{Oracle, Orbits};

const ALGORITHMS: [Algorithm; 7] = [
    Algorithm::Auto,
    Algorithm::Quotient,
    Algorithm::Plain,
    Algorithm::Dsr,
    Algorithm::Componentwise,
    Algorithm::StateSymmetry,
    Algorithm::Explicit,
];

/// Tells, if a test fails meanwhile, what it was working on.
pub struct OnFailure(pub String);

impl Drop for OnFailure {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}

pub fn load(text: &str) -> Arc<Model> {
    Arc::new(symsmv_ir::load(text).unwrap_or_else(|errors| panic!("{errors:?}")))
}

pub fn backends() -> impl Iterator<Item = Backend> {
    [Backend::Oxidd, Backend::Cudd].into_iter().filter(|backend| backend.is_available())
}

/// The default options, with a time limit that turns an endless search into a failure.
pub fn with_deadline() -> Options {
    let mut options = Options::default();
    options.timeout = Some(Duration::from_secs(300));
    options
}

/// Options that ask for everything.
pub fn thorough(algorithm: Algorithm, backend: Backend) -> Options {
    let mut options = with_deadline();
    (options.algorithm, options.backend) = (algorithm, backend);
    (options.count, options.shortest, options.deadlock) = (true, true, true);
    options
}

/// Each algorithm on each backend. A check takes other routes when less is asked, so `variant` leaves out some extras and properties.
pub fn configurations(variant: u64) -> Vec<Options> {
    let mut all: Vec<_> =
        backends().flat_map(|backend| ALGORITHMS.map(|algorithm| thorough(algorithm, backend))).collect();
    let mut dice = fastrand::Rng::with_seed(variant);
    for options in &mut all {
        (options.count, options.shortest, options.deadlock) = (dice.bool(), dice.bool(), dice.bool());
        (options.cross_check, options.no_traces) = (dice.u8(..8) == 0, dice.u8(..8) == 0);
        options.properties = (dice.u8(..3) == 0).then(|| (0..64).filter(|_| dice.bool()).collect());
        (options.witness, options.lassos, options.count_initial) = (dice.bool(), dice.bool(), dice.u8(..4) == 0);
    }
    all
}

/// Each algorithm on each backend, with all extras and with some.
pub fn every_configuration() -> Vec<Options> {
    configurations(0).into_iter().flat_map(|some| [thorough(some.algorithm, some.backend), some]).collect()
}

pub fn run(model: &Arc<Model>, options: &Options) -> Report {
    run_tuned(model, options, Tuning::default())
}

/// The explicit search runs twice, and must report the same whether it is interpreted or machine code.
pub fn run_tuned(model: &Arc<Model>, options: &Options, tuning: Tuning) -> Report {
    let with = |ticks_per_translation| {
        check(model, options, Tuning { ticks_per_translation, ..tuning.clone() }, &mut |_| {}).unwrap()
    };
    if options.algorithm != Algorithm::Explicit {
        return with(tuning.ticks_per_translation);
    }
    let (interpreted, translated) = (with(u64::MAX), with(0));
    assert_eq!(comparable(&translated), comparable(&interpreted), "machine code and the interpreter differ");
    translated
}

/// All of `report` that does not depend on when threads run.
pub fn comparable(report: &Report) -> String {
    let mut report = report.clone();
    report.peak_nodes = 0;
    format!("{report:#?}")
}

pub fn count_orbits(model: &Arc<Model>, backend: Backend) -> SymmetryReport {
    symmetry(model, &thorough(Algorithm::Quotient, backend), Tuning::default(), &mut |_| {}).unwrap()
}

/// What both sides found.
#[derive(Debug)]
pub struct Agreed {
    pub states: usize,
    pub order: u64,
    pub orbits: usize,
    pub verdicts: Vec<Verdict>,
}

/// Panics unless checks under all `configurations` match the oracle. `None` if the model is too large for it.
pub fn agree(text: &str, most_states: usize, configurations: &[Options]) -> Option<Agreed> {
    let _model = OnFailure(text.to_owned());
    let model = load(text);
    let oracle = Oracle::explore(&model, most_states)?;
    let verdicts: Vec<_> = model.properties.iter().map(|property| oracle.verdict(&property.spec)).collect();
    let orbits = oracle.orbits();
    let mut order = orbits.group_order.clone();
    for options in configurations {
        let _options = OnFailure(format!("{options:?}"));
        let report = run(&model, options);
        assert_matches(&model, &oracle, &verdicts, options, &report);
        if options.algorithm == Algorithm::Quotient {
            assert_orbits(&count_orbits(&model, options.backend), &orbits);
        }
        order = report.symmetry.order;
    }
    Some(Agreed { states: oracle.state_count(), order: order.parse().unwrap(), orbits: orbits.count, verdicts })
}

pub fn assert_orbits(found: &SymmetryReport, orbits: &Orbits) {
    assert!(found.symmetry.order == orbits.group_order || !orbits.is_conclusive, "the groups differ");
    if found.symmetry.order == orbits.group_order {
        let counted: usize = found.orbits.as_ref().unwrap().parse().unwrap();
        let is_bound = counted > orbits.count && !found.orbits_exact;
        assert!(counted == orbits.count || is_bound, "{counted} orbits, not {}", orbits.count);
    }
}

pub fn assert_matches(model: &Model, oracle: &Oracle, verdicts: &[Verdict], options: &Options, report: &Report) {
    let chosen =
        (0..verdicts.len()).filter(|index| options.properties.as_ref().is_none_or(|some| some.contains(index)));
    assert!(report.properties.iter().map(|found| found.index).eq(chosen), "other properties were asked for");
    assert_eq!(report.stopped, None);
    assert_sound(model, oracle, verdicts, options, report);
    for found in &report.properties {
        let is_decided = found.verdict != Verdict::Unknown;
        assert!(is_decided || may_stay_open(model, oracle, options, found), "{found:?}");
        assert_eq!(
            found.cross_check,
            (is_decided && options.cross_check).then_some(CrossCheck::Confirmed),
            "{found:?}"
        );
    }
    assert!(report.reachable.is_some() || !options.count, "the states were not counted");
    let must_settle_deadlock = options.deadlock && options.algorithm != Algorithm::Bmc;
    assert!(report.deadlock.is_some() || !must_settle_deadlock, "the search for a deadlock did not end");
    let warns_of_no_start = report.warnings.iter().any(|warning| warning.kind == WarningKind::NoInitialState);
    assert_eq!(warns_of_no_start, oracle.state_count() == 0, "no initial state");
}

/// Whether the algorithm that was asked for may leave `found` unknown for the reason that it gives.
fn may_stay_open(model: &Model, oracle: &Oracle, options: &Options, found: &PropertyReport) -> bool {
    let spec = &model.properties[found.index].spec;
    match (options.algorithm, found.cause.as_ref().unwrap()) {
        (Algorithm::Ic3, Reason::OtherKind(_)) | (Algorithm::Ic3 | Algorithm::Bmc, Reason::NoFairContinuation(_)) => {
            !spec.is_invariant()
        }
        (Algorithm::Bmc, &Reason::NoCounterexample(steps)) => {
            Some(steps as u32) == options.bound && oracle.shortest(spec).is_none_or(|states| states > 1 + steps)
        }
        (Algorithm::Bmc, Reason::OtherKind(_)) => matches!(found.kind, PropertyKind::Ctl | PropertyKind::Compute),
        _ => false,
    }
}

/// Panics unless all that `report` claims is so.
pub fn assert_sound(model: &Model, oracle: &Oracle, verdicts: &[Verdict], options: &Options, report: &Report) {
    for found in report.properties.iter().filter(|found| found.verdict != Verdict::Unknown) {
        let (property, verdict) = (&model.properties[found.index], verdicts[found.index]);
        let _property =
            OnFailure(format!("property {} in `{}`: {} {:?}", found.index, found.instance, found.text, found.reason));
        assert_eq!(found.verdict, verdict);
        assert!(found.trace.is_some() == (verdict == Verdict::False) || options.no_traces && found.trace.is_none());
        if let Spec::Ctl(formula) = &property.spec {
            assert_explains(oracle, formula, options, found);
        }
        if let Some(trace) = &found.trace {
            let needs_loop = options.lassos && !options.no_traces && found.kind == PropertyKind::Ltl;
            assert!(trace.loop_start.is_some() || !needs_loop, "it is no lasso");
            oracle.assert_refutes(trace, property);
            assert_names_broken_cases(oracle, property, found);
            if options.shortest && property.spec.is_invariant() {
                assert_eq!(Some(trace.states.len()), oracle.shortest(&property.spec), "the length of the trace");
            }
        }
    }
    if report.reachable.is_some() {
        assert_eq!(report.reachable, Some(oracle.state_count().to_string()), "the reachable states");
    }
    if report.deadlock.is_some() {
        assert_eq!(report.deadlock, Some(oracle.has_deadlock()), "a deadlock");
    }
    let warning = |kind| report.warnings.iter().find(|warning| warning.kind == kind);
    assert!(warning(WarningKind::NoInitialState).is_none() || oracle.state_count() == 0, "there is an initial state");
    if report.deadlock == Some(true) {
        assert!(
            oracle.leads_to_deadlock(warning(WarningKind::Deadlock).unwrap().trace.as_ref().unwrap()),
            "it is not stuck"
        );
    }
    for idle in report.warnings.iter().filter(|warning| warning.kind == WarningKind::IdleRule) {
        assert!(oracle.idle_rules().contains(&idle.diagnostic.labels[0].span), "{idle:?}");
    }
    for vacuous in report.warnings.iter().filter(|warning| warning.kind == WarningKind::VacuousInvariant) {
        let is_vacuous = |(property, &verdict): (&Property, &Verdict)| {
            let is_broken = |safety: Safety| oracle.shortest(&Spec::Invariant(safety.holds)).is_some();
            property.span == vacuous.diagnostic.labels[0].span
                && verdict == Verdict::True
                && property.safety.is_some_and(is_broken)
        };
        assert!(model.properties.iter().zip(verdicts).any(is_vacuous), "{vacuous:?}");
    }
    let has_ltl = report.properties.iter().any(|found| found.kind == PropertyKind::Ltl);
    assert!(warning(WarningKind::NoFairPath).is_none() || !oracle.has_fair_path(has_ltl), "there is a fair path");
}

fn assert_explains(oracle: &Oracle, formula: &Ctl, options: &Options, found: &PropertyReport) {
    let counted = found
        .initial_states
        .as_ref()
        .map(|count| [&count.failing, &count.total, &count.unfair].map(|it| it.parse().unwrap()));
    let must_count = options.count_initial && found.verdict == Verdict::False;
    assert!(counted == Some(oracle.initial_states(formula)) || counted.is_none() && !must_count, "{counted:?}");
    if options.witness && found.verdict == Verdict::True {
        oracle.assert_witnesses(found.witness.as_ref(), formula);
    }
}

fn assert_names_broken_cases(oracle: &Oracle, property: &Property, found: &PropertyReport) {
    let named = found.notes.iter().find_map(|note| note.strip_prefix("the trace breaks it for "));
    assert_eq!(named.is_some(), !property.cases.is_empty(), "{:?}", found.notes);
    for values in named.iter().flat_map(|named| named.split(", and for ")) {
        let case = property.cases.iter().find(|case| Some(&*case.values) == values.split(", and ").next()).unwrap();
        assert_eq!(oracle.verdict(&case.spec), Verdict::False, "for {values}");
    }
}

/// The rows of `auto`'s table of shares.
pub const ENGINES: [&str; 11] =
    ["explicit", "quotient", "plain", "saturation", "cone", "backward", "all-states", "ic3", "bmc", "bmc-ltl", "walk"];

/// `tuning` with the shares that `share` gives.
pub fn with_shares(mut tuning: Tuning, mut share: impl FnMut(&str) -> Option<u64>) -> Tuning {
    tuning.shares.extend(ENGINES.iter().filter_map(|&name| Some((name.to_owned(), share(name)?))));
    tuning
}

/// A random tuning, in which any engine but the two that can decide everything may dominate or be left out.
pub fn drawn_tuning(dice: &mut fastrand::Rng) -> Tuning {
    with_shares(Tuning::drawn(&mut |count| dice.usize(..count)), |name| {
        let shares: &[u64] = match name {
            "plain" => &[1, 1, 2],
            "quotient" => &[20, 400],
            "explicit" | "ic3" | "bmc" | "bmc-ltl" | "walk" => &[0, 0, 6000],
            _ => &[0, 6000],
        };
        shares.get(dice.usize(..=shares.len())).copied()
    })
}
