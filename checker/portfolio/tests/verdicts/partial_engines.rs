//! The engines that only `auto` runs, each by itself against the oracle.

use std::cell::RefCell;
use std::collections::BTreeMap;

use symsmv_portfolio::{Algorithm, EngineKind, PropertyKind, PropertyReport, Tuning, Verdict, check};

use crate::agreement::{OnFailure, assert_sound, backends, load, thorough, with_shares};
use crate::generate::{any_model, general_model};
use crate::oracle::Oracle;
use crate::seeded::{for_seeds, most_states};

/// The tuning under which `auto` gives no engine a share but the cones, the backward search or the random walks.
fn only(engine: EngineKind) -> Tuning {
    let wanted = match engine {
        EngineKind::Cone => "cone",
        EngineKind::Backward => "backward",
        _ => "walk",
    };
    with_shares(Tuning::default(), |name| Some(if name == wanted { 20 } else { 0 }))
}

/// What `engine` says of each property, beside the oracle's verdict. Panics if it claims anything wrong.
fn attempts(text: &str, engine: EngineKind, seed: u64) -> Option<Vec<(PropertyReport, Verdict)>> {
    let (model, _text) = (load(text), OnFailure(text.to_owned()));
    let oracle = Oracle::explore(&model, most_states())?;
    let verdicts: Vec<_> = model.properties.iter().map(|property| oracle.verdict(&property.spec)).collect();
    let mut options = thorough(Algorithm::Auto, backends().nth(seed as usize % backends().count()).unwrap());
    options.shortest = engine != EngineKind::Simulation;
    let report = check(&model, &options, only(engine), &mut |_| {}).unwrap();
    assert_eq!(report.stopped, None);
    assert_sound(&model, &oracle, &verdicts, &options, &report);
    // These models are too small for a loop that does not close.
    let is_fault = |found: &PropertyReport| match found.verdict {
        Verdict::Unknown => {
            !found.reason.as_ref().unwrap().ends_with("every search gave up") || !found.notes.is_empty()
        }
        _ => found.engine != Some(engine),
    };
    assert!(!report.properties.iter().any(is_fault), "{:?}", report.properties);
    Some(report.properties.into_iter().zip(verdicts).collect())
}

#[test]
fn the_backward_search_proves_exactly_the_true_invariants() {
    let proved = RefCell::new(0);
    for_seeds(400, |seed| {
        let text = any_model(seed);
        for (found, truth) in attempts(&text, EngineKind::Backward, seed)? {
            let is_proved = found.verdict == Verdict::True;
            assert!(
                found.kind != PropertyKind::Invariant || is_proved == (truth == Verdict::True),
                "{found:?}\n{text}"
            );
            *proved.borrow_mut() += usize::from(is_proved);
        }
        Some(())
    });
    assert!(*proved.borrow() > 100, "only {proved:?} properties were proved");
}

#[test]
fn random_walks_refute_most_false_invariants_with_short_traces() {
    let lengths = RefCell::new(Vec::new());
    for_seeds(400, |seed| {
        for (found, truth) in attempts(&any_model(seed), EngineKind::Simulation, seed)? {
            if (found.kind, truth) == (PropertyKind::Invariant, Verdict::False) {
                lengths.borrow_mut().push(found.trace.map(|trace| trace.states.len()));
            }
        }
        Some(())
    });
    let lengths = lengths.into_inner();
    let short = lengths.iter().flatten().filter(|&&states| states <= 12).count();
    assert!(short > 100 && 10 * short > 9 * lengths.len(), "{lengths:?}");
}

#[test]
fn cones_give_the_verdicts_and_runs_of_the_whole_model() {
    let decided = RefCell::new(BTreeMap::new());
    for_seeds(1000, |seed| {
        let text = if seed % 8 < 6 { general_model(seed) } else { any_model(seed / 8) };
        for (found, _) in attempts(&text, EngineKind::Cone, seed)? {
            let outcome = match &found.trace {
                _ if found.verdict == Verdict::Unknown => continue,
                Some(trace) if trace.loop_start.is_some() => "lasso",
                Some(_) => "path",
                None => "no trace",
            };
            *decided.borrow_mut().entry(format!("{:?} {outcome}", found.kind)).or_insert(0) += 1;
        }
        Some(())
    });
    let decided = decided.into_inner();
    let kinds =
        ["Invariant no trace", "Invariant path", "Ctl no trace", "Ctl path", "Ctl lasso", "Ltl no trace", "Ltl lasso"];
    assert!(kinds.iter().chain(&["Compute no trace"]).all(|&kind| decided.get(kind) > Some(&5)), "{decided:?}");
}

/// Without `y`, nothing would stop `x` from rising.
#[test]
fn a_cone_includes_what_can_block() {
    for blocker in ["TRANS !y", "INVAR !y", "FAIRNESS !y", "ASSIGN copy := w; next(w) := y xor next(copy);"] {
        let text = format!(
            "MODULE main VAR x : boolean; y : boolean; w : boolean; copy : boolean; spare : boolean;
             ASSIGN init(x) := FALSE; next(x) := {{TRUE, x}}; init(y) := FALSE; next(y) := next(x); next(spare) := !spare;
             {blocker}
             SPEC EF x
             SPEC AG !x"
        );
        let found = attempts(&text, EngineKind::Cone, 0).unwrap();
        assert!(found.iter().map(|attempt| attempt.0.verdict).eq([Verdict::False, Verdict::True]), "{blocker}");
    }
}

#[test]
fn a_cone_starts_as_the_variables_outside_allow() {
    let text = "MODULE main VAR x : boolean; y : boolean; z : boolean;
        ASSIGN next(x) := x; init(y) := x; next(y) := !y; z := y;
        INIT z
        SPEC AG EF x";
    assert_eq!(attempts(text, EngineKind::Cone, 0).unwrap()[0].0.verdict, Verdict::True);
}
