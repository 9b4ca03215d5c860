//! The explicit search by itself, under the default tuning.

use std::cell::Cell;

use symsmv_portfolio::{Algorithm, Backend, EngineKind, Options, Verdict};

use crate::agreement::{OnFailure, assert_matches, load, run, thorough};
use crate::expressions::Condition;
use crate::generate::{any_model, network_model, pointer_model, with_open_start};
use crate::oracle::Oracle;
use crate::seeded::{for_seeds, most_states};

fn options() -> Options {
    thorough(Algorithm::Explicit, Backend::Oxidd)
}

#[test]
fn it_decides_every_invariant_and_keeps_one_state_of_each_orbit() {
    let reduced = Cell::new(0);
    for_seeds(500, |seed| {
        let text = match seed % 10 {
            9 => pointer_model(seed),
            0 | 3 | 6 => network_model(seed),
            _ => with_open_start(any_model(seed), seed),
        };
        let (model, _text) = (load(&text), OnFailure(text));
        let oracle = Oracle::explore(&model, most_states())?;
        let verdicts: Vec<_> = model.properties.iter().map(|property| oracle.verdict(&property.spec)).collect();
        let report = run(&model, &options());
        assert_matches(&model, &oracle, &verdicts, &options(), &report);
        assert!(report.properties.iter().all(|found| found.engine.is_none_or(|engine| engine == EngineKind::Explicit)));

        let orbits = oracle.orbits();
        let is_exact = |notes: &[String]| !notes.iter().any(|note| note.contains("several representatives"));
        let mut proofs = report.properties.iter().filter(|found| found.verdict == Verdict::True);
        let has_whole_group =
            report.symmetry.conditional_groups.is_empty() && report.symmetry.order == orbits.group_order;
        if has_whole_group && proofs.any(|found| found.group_order == orbits.group_order && is_exact(&found.notes)) {
            assert_eq!(report.representatives, Some(orbits.count.to_string()));
            reduced.set(reduced.get() + usize::from(orbits.count < oracle.state_count()));
        }
        Some(())
    });
    assert!(reduced.get() > 30, "only {reduced:?} models were reduced");
}

#[test]
fn expressions_are_compiled_as_they_evaluate() {
    for_seeds(300, |seed| {
        let condition = Condition::new(seed);
        let found = run(&condition.as_invariant(), &options()).properties.remove(0);
        if found.reason.as_ref().is_some_and(|reason| reason.contains("over 63 bits")) {
            return None;
        }
        assert_eq!(found.verdict, Verdict::True, "{:?}", found.reason);
        assert_eq!(run(&condition.as_constraint("INIT"), &options()).reachable, condition.count());
        Some(())
    });
}

#[test]
fn it_gives_up_on_what_it_cannot_enumerate() {
    for (model, reason) in [
        ("VAR x : unsigned word[40]; ASSIGN next(x) := x;", "too many initial states"),
        ("VAR x : unsigned word[40]; ASSIGN init(x) := 0ud40_0;", "too many inputs and successors"),
        (
            "IVAR a : 0..999; b : 0..999; c : 0..999; VAR x : 0..9; ASSIGN next(x) := (a + b + c) mod 10;",
            "too many inputs",
        ),
        ("VAR x : unsigned word[64]; ASSIGN init(x) := 0ud64_0; next(x) := x;", "over 63 bits"),
    ] {
        let mut options = options();
        options.count = false;
        let report =
            run(&load(&format!("MODULE main VAR on : boolean; {model} INIT on TRANS next(on) INVARSPEC on")), &options);
        assert!(report.properties[0].reason.as_ref().is_some_and(|given| given.contains(reason)), "{report:?}");
    }
}

#[test]
fn shared_alternatives_are_not_tried_once_for_each_path() {
    let defines: String =
        (1..=40).map(|at| format!("d{at} := a & d{0} | b & (d{0} | next(x) = 0);\n", at - 1)).collect();
    let model = format!(
        "MODULE main VAR x : 0..3; a : boolean; b : boolean; INIT x = 0
         DEFINE d0 := next(x) in {{1, 2}}; {defines} TRANS d40 INVARSPEC x < 3"
    );
    assert_eq!(run(&load(&model), &options()).properties[0].verdict, Verdict::True);
}

#[test]
fn many_constraints_on_many_initial_values_make_it_give_up() {
    let constraints: String = (1..2000).map(|value| format!("INIT x != {value}\n")).collect();
    let model = load(&format!("MODULE main FROZENVAR x : 0..999999; {constraints} INVARSPEC x != 7"));
    let reason = run(&model, &options()).properties.remove(0).reason;
    assert_eq!(reason.as_deref(), Some("there are too many initial states to enumerate"));
}
