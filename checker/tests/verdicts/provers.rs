//! The searches that can only prove, each by itself against the oracle.

use std::cell::Cell;

use symsmv_checker::{Algorithm, Prover, Verdict, prove};
use symsmv_ir::Spec;

use crate::agreement::{OnFailure, backends, load, thorough};
use crate::generate::{Change, general_model, symmetric_model};
use crate::oracle::Oracle;
use crate::seeded::{for_seeds, most_states};

/// What `prover` says of each property, beside the oracle. Panics if it decides anything but a true one.
fn attempts(text: &str, prover: Prover, seed: u64) -> Option<Vec<(Spec, Verdict, Verdict)>> {
    let (model, _text) = (load(text), OnFailure(text.to_owned()));
    let oracle = Oracle::explore(&model, most_states())?;
    let backend = backends().nth(seed as usize % backends().count()).unwrap();
    let report = prove(&model, &thorough(Algorithm::Auto, backend), prover).unwrap();
    assert_eq!(report.stopped, None);
    let compare = |(property, found): (&symsmv_ir::Property, symsmv_checker::PropertyReport)| {
        let truth = oracle.verdict(&property.spec);
        assert!(found.verdict == Verdict::Unknown || [found.verdict, truth] == [Verdict::True; 2], "{}", found.text);
        (property.spec.clone(), found.verdict, truth)
    };
    Some(model.properties.iter().zip(report.properties).map(compare).collect())
}

fn any_model(seed: u64) -> String {
    match seed / 2 % 3 {
        0 => general_model(seed),
        1 => symmetric_model(seed, Change::Nothing).0,
        _ => symmetric_model(seed, Change::for_seed(seed)).0,
    }
}

#[test]
fn the_backward_search_proves_exactly_the_true_invariants() {
    let proved = Cell::new(0);
    for_seeds(400, |seed| {
        let text = any_model(seed);
        for (spec, found, truth) in attempts(&text, Prover::Backward, seed)? {
            assert!(!spec.is_invariant() || (found == Verdict::True) == (truth == Verdict::True), "{spec:?}\n{text}");
            proved.set(proved.get() + usize::from(found == Verdict::True));
        }
        Some(())
    });
    assert!(proved.get() > 100, "only {} properties were proved", proved.get());
}

#[test]
fn a_cone_proves_only_what_is_true() {
    let proved = Cell::new([0; 3]);
    for_seeds(1000, |seed| {
        let text = if seed % 8 < 6 { general_model(seed) } else { any_model(seed) };
        for (spec, ..) in attempts(&text, Prover::Cone, seed)?.iter().filter(|attempt| attempt.1 == Verdict::True) {
            let mut counts = proved.get();
            counts[match spec {
                Spec::Ctl(_) => 1,
                Spec::Ltl(_) => 2,
                _ => 0,
            }] += 1;
            proved.set(counts);
        }
        Some(())
    });
    assert!(proved.get().iter().all(|&count| count > 20), "too few proofs by logic: {:?}", proved.get());
}

/// Without `y`, nothing would stop `x` from rising.
#[test]
fn a_cone_includes_what_can_block() {
    for blocker in ["TRANS !y", "INVAR !y", "FAIRNESS !y", "ASSIGN w2 := w; next(w) := y xor next(w2);"] {
        let text = format!(
            "MODULE main VAR x : boolean; y : boolean; w : boolean; w2 : boolean; spare : boolean;
             ASSIGN init(x) := FALSE; next(x) := {{TRUE, x}}; init(y) := FALSE; next(y) := next(x); next(spare) := !spare;
             {blocker}
             SPEC EF x
             SPEC AG !x"
        );
        let verdicts: Vec<_> = attempts(&text, Prover::Cone, 0).unwrap().iter().map(|attempt| attempt.2).collect();
        assert_eq!(verdicts, [Verdict::False, Verdict::True], "{blocker}");
    }
}
