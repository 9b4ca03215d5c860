//! What bounded checking and IC3 promise, beyond never being wrong.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::mpsc::channel;

use symsmv_ir::Model;
use symsmv_portfolio::{
    Algorithm, Backend, Options, PropertyKind, Report, Shortcut, Tuning, Verdict, WarningKind, check,
};

use crate::agreement::{OnFailure, assert_matches, load, run, thorough};
use crate::expressions::Condition;
use crate::generate::{any_model, general_model, network_model, pointer_model, sized_model, with_open_start};
use crate::oracle::Oracle;
use crate::seeded::{for_seeds, most_states};

fn options(algorithm: Algorithm, bound: Option<usize>) -> Options {
    let mut options = thorough(algorithm, Backend::Oxidd);
    (options.count, options.deadlock, options.bound) = (false, false, bound.map(|steps| steps as u32));
    options
}

fn verdicts(report: &Report) -> Vec<Verdict> {
    report.properties.iter().map(|found| found.verdict).collect()
}

fn some_model(seed: u64) -> String {
    if seed.is_multiple_of(2) { general_model(seed) } else { any_model(seed / 2) }
}

fn interleaved_model(seed: u64) -> String {
    match seed % 6 {
        0 => sized_model(seed / 6),
        1 => network_model(seed / 6),
        2 => pointer_model(seed / 6),
        _ => with_open_start(any_model(seed / 2), seed),
    }
}

/// The report, and whether some verdict came after `shortcut`.
fn run_watching(model: &Arc<Model>, options: &Options, tuning: Tuning, shortcut: Shortcut) -> (Report, bool) {
    let (log, logged) = channel();
    let report = check(model, options, Tuning { shortcut_log: Some(log), ..tuning }, &mut |_| {}).unwrap();
    (report, logged.try_iter().any(|taken| taken.contains(shortcut)))
}

fn with_invariants(text: &str, invariants: &[impl AsRef<str>]) -> String {
    let specs: String = invariants.iter().map(|invariant| format!("\nINVARSPEC {}", invariant.as_ref())).collect();
    text.replace("MODULE main", &format!("MODULE main{specs}\n"))
}

/// A model with many invariants that depend on each other: its lemmas, and the same without their first facts.
pub fn model_with_lemmas(seed: u64) -> String {
    let (text, mut options) = (with_open_start(any_model(seed), seed), options(Algorithm::Ic3, None));
    let model = load(&text);
    if Oracle::explore(&model, 150).is_none() {
        return text;
    }
    options.show_invariant = true;
    let lemmas = run(&model, &options).properties.into_iter().flat_map(|found| found.invariant.unwrap_or_default());
    let with_stronger = |lemma: String| [lemma.split_once(" & ").map(|parts| format!("!({}", parts.1)), Some(lemma)];
    with_invariants(&text, &Vec::from_iter(lemmas.take(6).flat_map(with_stronger).flatten()))
}

#[test]
fn a_bound_as_long_as_a_known_lasso_is_enough() {
    let refuted = Cell::new(0);
    for_seeds(500, |seed| {
        let text = some_model(seed);
        let (model, _text) = (load(&text), OnFailure(text));
        let oracle = Oracle::explore(&model, most_states())?;
        let known = run(&model, &options(Algorithm::Plain, None));
        for found in known.properties.iter().filter(|found| found.kind == PropertyKind::Ltl) {
            let Some(trace) = &found.trace else { continue };
            // The decision diagrams may close a loop of the tableau only after several of the model.
            let is_period = |&period: &usize| {
                let mut steps = trace.loop_start.unwrap_or(0)..trace.inputs.len() - period;
                trace.loop_start.is_some_and(|start| (trace.inputs.len() - start).is_multiple_of(period))
                    && steps.all(|at| {
                        (&trace.states[at], &trace.inputs[at])
                            == (&trace.states[at + period], &trace.inputs[at + period])
                    })
            };
            let steps = trace.loop_start.map_or(trace.inputs.len(), |start| start + (1..).find(is_period).unwrap());
            let mut bounded = options(Algorithm::Bmc, Some(steps));
            bounded.properties = Some(vec![found.index]);
            let report = run(&model, &bounded);
            assert_matches(&model, &oracle, &verdicts(&known), &bounded, &report);
            assert_eq!(report.properties[0].verdict, Verdict::False, "{}", found.text);
            refuted.set(refuted.get() + 1);
        }
        Some(())
    });
    assert!(refuted.get() > 200, "only {refuted:?} formulas were refuted");
}

#[test]
fn the_least_paths_include_a_shortest_counterexample() {
    let reduced = Cell::new(0);
    for_seeds(900, |seed| {
        let text = interleaved_model(seed);
        let (model, _text) = (load(&text), OnFailure(text));
        let oracle = Oracle::explore(&model, most_states())?;
        for (index, property) in model.properties.iter().enumerate() {
            let Some(states) = oracle.shortest(&property.spec) else { continue };
            let mut options = options(Algorithm::Bmc, Some(states - 1));
            options.properties = Some(vec![index]);
            let (report, is_reduced) = run_watching(&model, &options, Tuning::default(), Shortcut::LeastPath);
            let trace = report.properties[0].trace.as_ref().expect("the bound is enough");
            oracle.assert_refutes(trace, property);
            assert_eq!(trace.states.len(), states);
            reduced.set(reduced.get() + usize::from(is_reduced && states > 2));
        }
        Some(())
    });
    assert!(reduced.get() > 60, "only {reduced:?} paths of several steps were found under a group");
}

#[test]
fn the_comparisons_of_many_pointers_stay_small() {
    let model = load(
        "PARAM N := 200; MODULE main VAR q : array 1..N of 0..N; last : 0..N;
         INIT last = 0 & forall(i in 1..N : q[i] = 0)
         RULE link(i in 1..N) WHEN q[i] = 0 DO q[i] := last; last := i;
         INVARSPEC forall(i in 1..N : q[i] != i)",
    );
    let mut options = options(Algorithm::Bmc, Some(2));
    options.memory_limit = Some(200 << 20);
    let report = symsmv_portfolio::check(&model, &options, Tuning::default(), &mut |_| {}).unwrap();
    assert_eq!(report.properties[0].verdict, Verdict::False);
}

#[test]
fn paths_of_sweeps_are_runs_of_the_model() {
    let swept = Cell::new(0);
    for_seeds(400, |seed| {
        let text = interleaved_model(seed);
        let (model, _text) = (load(&text), OnFailure(text));
        let oracle = Oracle::explore(&model, most_states())?;
        let truths: Vec<_> = model.properties.iter().map(|property| oracle.verdict(&property.spec)).collect();
        let mut options = options(Algorithm::Ic3, None);
        options.shortest = false;
        let tuning = Tuning { sweep_delay: 0, most_sweeps: 4, ..Tuning::default() };
        let (report, has_swept) = run_watching(&model, &options, tuning, Shortcut::Sweeps);
        assert_matches(&model, &oracle, &truths, &options, &report);
        swept.set(swept.get() + usize::from(has_swept));
        Some(())
    });
    assert!(swept.get() > 40, "only {swept:?} models were refuted in sweeps");
}

#[test]
fn a_deadlock_is_found_at_its_depth_and_no_sooner() {
    let found = Cell::new(0);
    for_seeds(800, |seed| {
        let text = some_model(seed);
        let (model, _text) = (load(&text), OnFailure(text));
        let oracle = Oracle::explore(&model, most_states())?;
        let search = |bound| {
            let mut options = options(Algorithm::Bmc, Some(bound));
            (options.deadlock, options.properties) = (true, Some(Vec::new()));
            run(&model, &options)
        };
        let Some(steps) = oracle.steps_to_deadlock() else {
            assert_ne!(search(3).deadlock, Some(true));
            return Some(());
        };
        let warning = search(steps).warnings.into_iter().find(|warning| warning.kind == WarningKind::Deadlock);
        assert!(oracle.leads_to_deadlock(&warning.unwrap().trace.unwrap()), "it is not stuck");
        assert!(steps == 0 || search(steps - 1).deadlock.is_none());
        found.set(found.get() + 1);
        Some(())
    });
    assert!(found.get() > 30, "only {found:?} deadlocks were found");
}

#[test]
fn lemmas_can_be_pasted_back_as_invariants() {
    let pasted = Cell::new(0);
    for_seeds(600, |seed| {
        let text = some_model(seed);
        let (model, _text) = (load(&text), OnFailure(text.clone()));
        let oracle = Oracle::explore(&model, most_states())?;
        let truths: Vec<_> = model.properties.iter().map(|property| oracle.verdict(&property.spec)).collect();
        let mut options = options(Algorithm::Ic3, None);
        (options.show_invariant, options.shortest) = (true, seed % 3 == 0);
        let tuning = Tuning { most_named_values: 2 + seed % 5 * 4, ..Tuning::default() };
        let report = check(&model, &options, tuning, &mut |_| {}).unwrap();
        assert_matches(&model, &oracle, &truths, &options, &report);
        assert!(report.properties.iter().all(|found| found.invariant.is_some() == (found.verdict == Verdict::True)));

        let lemmas: Vec<_> = report.properties.iter().flat_map(|found| found.invariant.iter().flatten()).collect();
        let extended = load(&with_invariants(&text, &lemmas));
        let oracle = Oracle::explore(&extended, most_states())?;
        for lemma in &lemmas {
            let property = extended.properties.iter().find(|property| property.text == **lemma).unwrap();
            assert_eq!(oracle.verdict(&property.spec), Verdict::True, "{lemma}");
        }
        pasted.set(pasted.get() + lemmas.len());
        Some(())
    });
    assert!(pasted.get() > 200, "only {pasted:?} lemmas were pasted");
}

#[test]
fn expressions_become_gates_as_they_evaluate() {
    for_seeds(300, |seed| {
        let condition = Condition::new(seed);
        assert_eq!(verdicts(&run(&condition.as_invariant(), &options(Algorithm::Ic3, None))), [Verdict::True]);
        Some(())
    });
}

/// The only way to `bad` ends there.
#[test]
fn a_path_that_cannot_go_on_refutes_only_an_invarspec() {
    for blocker in ["TRANS s != bad", "FAIRNESS s = ok"] {
        let model = load(&format!(
            "MODULE main VAR s : {{ok, bad}};
             ASSIGN init(s) := ok; next(s) := s = ok ? {{ok, bad}} : bad;
             {blocker}
             INVARSPEC s = ok  SPEC AG s = ok  LTLSPEC G s = ok"
        ));
        for algorithm in [Algorithm::Bmc, Algorithm::Ic3] {
            let report = run(&model, &options(algorithm, Some(8)));
            assert_eq!(verdicts(&report), [Verdict::False, Verdict::Unknown, Verdict::Unknown], "{blocker}");
            assert!(report.properties[1].reason.as_ref().unwrap().starts_with("a violation is reachable"));
        }
    }
}

/// The first violation is a dead end, and a later one is not.
#[test]
fn a_violation_that_goes_on_is_found_behind_one_that_does_not() {
    let model = load(
        "MODULE main VAR n : 0..4;
         INIT n = 0
         TRANS n = 0 & next(n) in {1, 2} | n = 2 & next(n) = 3 | n > 2 & next(n) = 4
         SPEC AG n mod 2 = 0",
    );
    let trace = run(&model, &options(Algorithm::Bmc, Some(4))).properties.remove(0).trace.unwrap();
    assert_eq!(trace.states, [["0"], ["2"], ["3"]]);
}
