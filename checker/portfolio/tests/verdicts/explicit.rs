//! The explicit search by itself, under the default tuning.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::mpsc::channel;

use symsmv_portfolio::{Algorithm, Backend, EngineKind, Options, PropertyKind, Shortcut, Tuning, Verdict, symmetry};

use crate::agreement::{OnFailure, assert_matches, comparable, load, run, run_tuned, thorough};
use crate::expressions::Condition;
use crate::generate::{any_model, fair_model, network_model, pointer_model, with_open_start};
use crate::oracle::Oracle;
use crate::seeded::{for_seeds, most_states};

fn options() -> Options {
    thorough(Algorithm::Explicit, Backend::Oxidd)
}

#[test]
fn it_decides_every_property_and_keeps_one_state_of_each_orbit() {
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
        // The count is that of the first search to end, and temporal properties may have one with another group.
        let has_whole_group = report.symmetry.conditional_groups.is_empty()
            && model.properties.iter().all(|property| property.spec.is_invariant() || property.safety.is_none())
            && report.properties.iter().all(|found| found.group_order == orbits.group_order);
        let mut proofs = report.properties.iter().filter(|found| found.verdict == Verdict::True);
        if has_whole_group && report.symmetry.order == orbits.group_order && proofs.any(|it| is_exact(&it.notes)) {
            assert_eq!(report.representatives, Some(orbits.count.to_string()));
            reduced.set(reduced.get() + usize::from(orbits.count < oracle.state_count()));
        }
        Some(())
    });
    assert!(reduced.get() > 30, "only {reduced:?} models were reduced");
}

#[test]
fn it_decides_fair_liveness_on_the_quotient() {
    // The temporal verdicts that were reached with a group, by the feature of the model.
    let counts = RefCell::new(BTreeMap::<_, usize>::new());
    for_seeds(700, |seed| {
        let text = fair_model(seed);
        let (model, _text, mut options) = (load(&text), OnFailure(text.clone()), options());
        let oracle = Oracle::explore(&model, most_states())?;
        let verdicts: Vec<_> = model.properties.iter().map(|property| oracle.verdict(&property.spec)).collect();
        (options.witness, options.count, options.deadlock) = (true, false, false);
        let report = run(&model, &options);
        assert_matches(&model, &oracle, &verdicts, &options, &report);
        let reduced = report.properties.iter().filter(|it| it.group_order != "1" && it.kind != PropertyKind::Invariant);
        for found in reduced.filter(|found| model.properties[found.index].safety.is_none()) {
            for feature in ["FAIR RULE wait", "FAIR RULE answer", "COMPASSION", " mod ", "memory", "i = 1 ?"] {
                let key = (feature, found.verdict == Verdict::True);
                *counts.borrow_mut().entry(key).or_default() += usize::from(text.contains(feature));
            }
        }
        Some(())
    });
    assert!(counts.borrow().values().all(|&count| count >= 20), "{counts:?}");
}

/// Both models have the same quotient, a loop in which one member holds the token. Only in the first is that loop fair.
#[test]
fn fairness_is_judged_on_the_real_members() {
    for (passes_on, verdict) in [("j != i", Verdict::False), ("j = i", Verdict::True)] {
        let model = load(&format!(
            "MODULE main VAR holds : array 1..3 of boolean; done : boolean;
             INIT count(i in 1..3 : holds[i]) = 1 & !done
             RULE pass(i in 1..3, j in 1..3) WHEN holds[i] & {passes_on} DO holds[i] := FALSE; holds[j] := TRUE;
             for i in 1..3 {{ FAIRNESS holds[i] }}
             LTLSPEC F done SPEC AF done"
        ));
        for found in run(&model, &options()).properties {
            assert_eq!((found.verdict, &found.group_order[..]), (verdict, "6"), "{passes_on}");
        }
    }
}

fn realistic(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../models/realistic/{name}.smv", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn data_values_are_permuted_and_cells_that_never_change_are_not() {
    for (name, order) in [("msi-directory", "12"), ("abd-register", "12"), ("ms-queue", "72"), ("lamport-mutex", "1")] {
        let (model, mut options) = (load(&realistic(name)), options());
        (options.count, options.deadlock, options.properties) = (false, false, Some(vec![0]));
        assert_eq!(symmetry(&model, &options, Tuning::default(), &mut |_| {}).unwrap().symmetry.order, order);
        let report = symsmv_portfolio::check(&model, &options, Tuning::default(), &mut |_| {}).unwrap();
        assert_eq!((report.properties[0].verdict, &report.properties[0].group_order[..]), (Verdict::True, order));
        assert!(report.state_bytes.is_some_and(|bytes| bytes <= 24), "{name}: {:?}", report.state_bytes);
    }
}

/// The verdicts on a model, and the number of its representatives.
fn verdicts_and_representatives(text: &str) -> (Vec<Verdict>, Option<String>) {
    let report = run(&load(text), &options());
    (report.properties.iter().map(|property| property.verdict).collect(), report.representatives)
}

#[test]
fn members_without_a_step_borrow_an_empty_routine() {
    let model = "MODULE main VAR s : array 1..3 of 0..2; g : boolean; INIT !g & forall(i in 1..3 : s[i] = 0)
        RULE tick DO g := !g; for i in 1..3 { s[i] := {0, 1}; }
        RULE lose(i in 1..3) WHEN s[i] = 1 DO s[i] := 2;
        TRANS next(g) != g INVARSPEC forall(i in 1..3 : s[i] != 2)";
    assert_eq!(verdicts_and_representatives(model), (vec![Verdict::True], Some("8".into())));
}

#[test]
fn members_that_differ_only_in_high_bits_are_told_apart() {
    for (shift, multisets) in [(55, "20"), (54, "816")] {
        let model = format!(
            "MODULE main VAR a : array 1..3 of unsigned word[56]; b : array 1..3 of unsigned word[56];
             INIT forall(i in 1..3 : a[i] = 0ud56_0 & b[i] = 0ud56_0)
             RULE add(i in 1..3) DO a[i] := a[i] + (0ud56_1 << {shift});
             RULE copy(i in 1..3) DO b[i] := a[i];
             INVARSPEC forall(i in 1..3 : a[i] != 0ud56_1)"
        );
        assert_eq!(verdicts_and_representatives(&model), (vec![Verdict::True], Some(multisets.into())));
    }
}

#[test]
fn an_idle_variable_that_a_property_reads_as_a_number_keeps_its_values() {
    let model = "MODULE main VAR s : array 1..6 of 0..3; t : 0..6; FROZENVAR z : 0..6;
        INIT forall(i in 1..6 : s[i] = 0) & t = 0 & z = t
        RULE ask(i in 1..6) WHEN s[i] < 2 DO s[i] := s[i] + 1;
        RULE enter(i in 1..6) WHEN s[i] = 2 & t = 0 DO s[i] := 3; t := i;
        RULE leave(i in 1..6) WHEN s[i] = 3 DO s[i] := 0; t := 0;
        INVARSPEC count(i in 1..6 : s[i] = 3) <= 1 + z";
    assert_eq!(verdicts_and_representatives(model), (vec![Verdict::True], Some("49".into())));
}

#[test]
fn inputs_that_only_invariants_read_are_not_multiplied() {
    let model = "MODULE main VAR y : 0..3; IVAR a : 0..200; b : 0..200; c : 0..200; d : 0..100000;
        ASSIGN init(y) := 0; next(y) := (y + 1) mod 3;
        INVARSPEC a = 5 -> y != 3 INVARSPEC b = 5 -> next(y) != 3 INVARSPEC c = 5 -> next(y) != 2
        INVARSPEC y < 3 & (d = 5 -> y != 7)";
    assert_eq!(verdicts_and_representatives(model).0, [Verdict::True, Verdict::True, Verdict::False, Verdict::True]);
}

#[test]
fn routines_run_longer_by_degrees_and_give_up_in_the_end() {
    let model = "MODULE main VAR x : 0..1; IVAR a : 0..9999; b : 0..9999; INIT x = 0
        TRANS a * b != 7 & next(x) = 1 - x INVARSPEC x < 2 & (x = 1 -> next(x) = 0)";
    let reason = run(&load(model), &options()).properties.remove(0).reason;
    assert_eq!(reason.as_deref(), Some("a state has too many inputs and successors to enumerate"));
    let fewer = model.replace("9999", "299");
    assert_eq!(verdicts_and_representatives(&fewer), (vec![Verdict::True], Some("2".into())));
}

#[test]
fn cores_change_no_verdict_count_or_trace() {
    let model = load(&realistic("msi-directory").replace("BUG := 0", "BUG := 1"));
    let (mut options, (log, logged)) = (options(), channel());
    let tuning = Tuning { serial_work: 0, batch_ticks: 2000, shortcut_log: Some(log), ..Tuning::default() };
    let reports = [1, 2, 5].map(|jobs| {
        options.jobs = NonZero::new(jobs);
        let report = comparable(&run_tuned(&model, &options, tuning.clone()));
        assert_eq!(logged.try_iter().filter(|taken| taken.contains(Shortcut::SpareCores)).count() > 0, jobs > 1);
        report
    });
    assert!(reports.iter().all(|report| *report == reports[0]));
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
