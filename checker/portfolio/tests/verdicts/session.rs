//! Question after question to one model, against the oracle.

use std::cell::Cell;
use std::sync::Arc;

use symsmv_portfolio::{Algorithm, Induction, Session, Tuning, Verdict};

use crate::agreement::{OnFailure, assert_sound, backends, drawn_tuning, load, thorough, with_deadline};
use crate::generate::any_model;
use crate::oracle::Oracle;
use crate::seeded::{for_seeds, most_states};

/// An invariant on a few variables, which need not be symmetric.
fn query(model: &symsmv_ir::Model, dice: &mut fastrand::Rng) -> String {
    let graph = &model.graph;
    let is_plain = |&var: &_| graph.variable(var).role != symsmv_ir::Role::Input && !graph.values(var).is_empty();
    let vars: Vec<_> = graph.var_ids().filter(is_plain).collect();
    let mut fact = || {
        let var = *dice.choice(&vars)?;
        let value = symsmv_ir::Value::Scalar(graph.values(var).nth(dice.u64(..graph.values(var).len()))?);
        Some(format!("{} != {}", graph.variable(var).name, model.spell(var, &value)))
    };
    format!("INVARSPEC {}", Vec::from_iter((0..3).filter_map(|_| fact()).chain(["FALSE".to_owned()])).join(" | "))
}

#[test]
fn kept_states_answer_as_a_new_search_would() {
    let (reduced, refuted) = (Cell::new(0), Cell::new(0));
    for_seeds(150, |seed| {
        let (text, mut dice) = (any_model(seed), fastrand::Rng::with_seed(seed));
        let _model = OnFailure(text.clone());
        let base = load(&text);
        let states = Oracle::explore(&base, most_states())?.state_count();
        let mut options = thorough(Algorithm::Auto, dice.choice(Vec::from_iter(backends()))?);
        (options.count, options.deadlock, options.no_traces) = (false, false, dice.u8(..4) == 0);
        let (log, decisions) = std::sync::mpsc::channel();
        let tuning = Tuning { shortcut_log: Some(log), ..drawn_tuning(&mut dice) };
        let mut session = Session::open(Arc::unwrap_or_clone(base), &options, tuning, &mut |_| {}).unwrap().unwrap();
        let listed = session.states(states, &options, &mut |_| {}).unwrap().unwrap();
        assert_eq!(listed.map(|list| list.states.len()), Some(states));
        for _ in 0..4 {
            let query = query(session.model(), &mut dice);
            let _query = OnFailure(query.clone());
            let model = session.adopt(symsmv_ir::load_with_query(&text, &query).unwrap());
            let oracle = Oracle::explore(&model, most_states())?;
            let verdicts: Vec<_> = model.properties.iter().map(|property| oracle.verdict(&property.spec)).collect();
            options.properties = Some(vec![verdicts.len() - 1]);
            let report = session.check(&model, &options, &mut |_| {}).unwrap();
            assert_eq!(Some(&report.properties[0].verdict), verdicts.last());
            assert_sound(&model, &oracle, &verdicts, &options, &report);
            // The portfolio logs each verdict, and the resident search none.
            let is_kept = decisions.try_iter().count() == 0;
            reduced.update(|count| count + usize::from(is_kept && report.properties[0].group_order != "1"));
            refuted.update(|count| count + usize::from(is_kept && report.properties[0].trace.is_some()));
        }
        Some(())
    });
    assert!(reduced.get() >= 40 && refuted.get() >= 100, "{reduced:?} reduced, {refuted:?} refuted");
}

#[test]
fn the_states_are_kept_unasked_once_invariants_have_cost_as_much() {
    let text = "MODULE main VAR n : 0..40; ASSIGN init(n) := 0; next(n) := (n + 2) mod 40;";
    let (options, (log, decisions)) = (&mut with_deadline(), std::sync::mpsc::channel());
    let tuning = Tuning { shortcut_log: Some(log), ..Tuning::default() };
    let mut session = Session::open(symsmv_ir::load(text).unwrap(), options, tuning, &mut |_| {}).unwrap().unwrap();
    for value in 0..40 {
        let model = session.adopt(symsmv_ir::load_with_query(text, &format!("INVARSPEC n != {value}")).unwrap());
        let verdict = session.check(&model, options, &mut |_| {}).unwrap().properties[0].verdict;
        assert_eq!(verdict == Verdict::True, value % 2 == 1);
    }
    assert_eq!(decisions.try_iter().count(), 1, "only the first goes to the portfolio");
}

#[test]
fn induction_is_sound() {
    let seen = [(); 3].map(|()| Cell::new(0));
    for_seeds(200, |seed| {
        let text = any_model(seed);
        let _model = OnFailure(text.clone());
        let (model, depth) = (load(&text), seed as usize % 4);
        let (oracle, options) = (Oracle::explore(&model, most_states())?, with_deadline());
        for (index, property) in model.properties.iter().enumerate().filter(|entry| entry.1.spec.is_invariant()) {
            let shortest = oracle.shortest(&property.spec);
            let outcome = match Session::induct(&model, index, depth, &options, &mut |_| {}).unwrap() {
                Induction::Proved(_) => (0, shortest.is_none()),
                Induction::Refuted(_, trace) => {
                    oracle.assert_refutes(&trace, property);
                    (1, shortest == Some(trace.states.len()))
                }
                Induction::Open(_) => (2, shortest.is_none_or(|states| states > depth + 1)),
            };
            assert!(outcome.1, "outcome {} for {}", outcome.0, property.text);
            seen[outcome.0].update(|count| count + 1);
        }
        Some(())
    });
    assert!(seen.iter().all(|count| count.get() >= 5), "{seen:?}");
}
