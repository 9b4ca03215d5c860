//! Sized models against the oracle, and against their own expansions.

use symsmv_portfolio::{Algorithm, Backend, Report, Verdict, WarningKind, simulate};

use crate::agreement::{OnFailure, agree, configurations, load, run, thorough, with_deadline};
use crate::generate::sized_model;
use crate::oracle::Oracle;
use crate::seeded::{for_seeds, most_states};

pub fn expand(text: &str) -> String {
    symsmv_ir::expand(text, &[]).unwrap_or_else(|errors| panic!("{errors:?}"))
}

fn findings(report: Report) -> (Option<String>, Option<bool>, Vec<Verdict>) {
    (report.reachable, report.deadlock, report.properties.iter().map(|property| property.verdict).collect())
}

#[test]
fn random_models_agree_with_the_oracle_and_with_their_expansions() {
    for_seeds(150, |seed| {
        let (text, mut options) = (sized_model(seed), configurations(seed));
        let mut options = vec![options.swap_remove(seed as usize % options.len())];
        options.extend([Algorithm::Explicit, Algorithm::Ic3].map(|algorithm| thorough(algorithm, Backend::Oxidd)));
        agree(&text, most_states(), &options)?;
        let _model = OnFailure(text.clone());
        let plain = expand(&text);
        let _plain = OnFailure(plain.clone());
        assert!(!symsmv_frontend::parse(&plain).unwrap().is_sized);
        let [sized, plain] = [(&text, Algorithm::Auto), (&plain, Algorithm::Plain)]
            .map(|(text, algorithm)| findings(run(&load(text), &thorough(algorithm, Backend::Oxidd))));
        assert_eq!(sized, plain);
        Some(())
    });
}

#[test]
fn a_full_search_names_exactly_the_idle_rules() {
    for_seeds(100, |seed| {
        let text = sized_model(seed);
        let (model, _text) = (load(&text), OnFailure(text));
        let oracle = Oracle::explore(&model, most_states()).filter(|oracle| oracle.state_count() > 0)?;
        let report = run(&model, &thorough(Algorithm::Plain, Backend::Oxidd));
        let warnings = report.warnings.iter().filter(|warning| warning.kind == WarningKind::IdleRule);
        assert_eq!(Vec::from_iter(warnings.map(|warning| warning.diagnostic.labels[0].span)), oracle.idle_rules());
        Some(())
    });
}

#[test]
fn simulated_runs_are_runs_and_stop_only_in_deadlocks() {
    for_seeds(200, |seed| {
        let text = if seed % 2 == 0 { sized_model(seed / 2) } else { crate::generate::any_model(seed / 2) };
        let (model, _text) = (load(&text), OnFailure(text));
        let oracle = Oracle::explore(&model, 150)?;
        let [first, again] = [(); 2].map(|()| simulate(&model, (6, seed), &with_deadline(), &mut |_| {}).unwrap());
        assert_eq!((&first.trace, first.trace.is_some()), (&again.trace, oracle.state_count() > 0));
        let trace = first.trace?;
        assert_eq!(oracle.leads_to_deadlock(&trace), first.deadlock);
        assert!(first.deadlock || trace.inputs.len() == 6);
        Some(())
    });
}

/// The oracle and the expansion share the reading of the text, so these counts are worked out by hand.
#[test]
fn rules_mean_what_the_manual_says() {
    for (rules, states) in [
        // Both sides read the state before the step: (0, 1) and (1, 0).
        ("RULE swap DO x := y; y := x;", 2),
        ("RULE twice DO x := 3; x := 0;", 1),
        ("RULE twice DO x := 0; x := 3;", 2),
        ("RULE up WHEN x < 3 DO x := x + 1;", 4),
        ("RULE any DO x := {2, 3};", 3),
        // The index is the old `x`, so the last cell is never set.
        ("RULE mark WHEN x < 3 DO x := x + 1; a[x] := TRUE; INVARSPEC !a[3]", 4),
        ("RULE mark(v in 0..3) DO x := v; a[x] := TRUE; a[0] := FALSE;", 32),
        ("RULE mark(v in 0..3) DO x := v; a[0] := FALSE; a[x] := TRUE;", 61),
        ("RULE set(i in 0..3, j in i + 1..3) DO x := i; y := j;", 6),
        ("IVAR go : 0..1; RULE set WHEN go = 1 DO x := go + 2;", 2),
        ("RULE any(v in 0..3) DO x := v; TRANS next(x) != 2", 3),
        ("RULE any(v in 0..3) DO x := v; ASSIGN next(y) := x;", 16),
        ("RULE none(v in 1..0) DO x := v;", 1),
        ("FAIR RULE set WHEN x = 0 DO x := 1; RULE wait DO LTLSPEC F x = 1", 2),
        ("RULE set WHEN x = 0 DO x := 1; RULE wait DO SPEC EG x = 0", 2),
        // It is only weakly fair: a rule that is disabled again and again may starve.
        ("FAIR RULE set WHEN y = 1 DO x := 1; RULE flip DO y := y = 1 ? 0 : 1; SPEC EG x = 0", 4),
    ] {
        let text = format!(
            "MODULE main VAR x : 0..3; y : 0..3; a : array 0..3 of boolean;
             INIT x = 0 & y = 1 & forall(i in 0..3 : !a[i])\n{rules}"
        );
        for text in [expand(&text), text] {
            let found = agree(&text, 100, &configurations(0)[..3]).unwrap();
            assert!(
                found.states == states && found.verdicts.iter().all(|&it| it == Verdict::True),
                "{found:?}\n{text}"
            );
        }
    }
}

/// Each needs care in printing. `nusmv::` gives the same expansions to NuSMV.
pub fn awkward_models() -> impl Iterator<Item = String> {
    let bodies = [
        "INVARSPEC v[t]->a INVARSPEC forall(i in 1..1:a)->b INVARSPEC a&(N=2)->b INVARSPEC t in{N}",
        "LTLSPEC G!(N=1)|a INVARSPEC a xor(N)=2 INVARSPEC(N=2)&a INVARSPEC t -(1 -N) > 2",
        "VAR for i in 1..N { p[i] : process cell; } SPEC on IN p[1] INVARSPEC p[t].on",
        "VAR one : array 1..N of 1..1; RULE r WHEN one[t] = 1 DO a := !a; one[t] := 1; LTLSPEC G a",
        "VAR r : array 1..N of boolean; s : array 1..N of boolean; RULE copy DO r := s; INVARSPEC r = s | a INVARSPEC r != s",
        "VAR rule : {r_1, 0, N}; RULE r(i in -1..1) WHEN t = i DO rule := N; INVARSPEC rule != r_1 | a",
        "VAR for n in 1..N { c[n] : row(n); } INVARSPEC forall(n in 0..N : (a & !a) -> c[n].x[1]) & c[2].x[2]",
        "for i in 1..N { -- each\n INVARSPEC NAME low := t < i -- too low\n } INVARSPEC exists(op in {get, put} : op = put & a)",
    ];
    bodies.into_iter().map(|body| {
        format!(
            "PARAM N := 2; MODULE cell VAR on : boolean; ASSIGN next(on) := !on;
             MODULE row(n) VAR for i in 1..n {{ x[i] : boolean; }}
             MODULE main VAR a : boolean; b : boolean; t : 1..N; for i in 1..N {{ v[i] : boolean; }}\n{body}"
        )
    })
}

#[test]
fn awkward_models_agree_with_their_expansions() {
    for text in awkward_models() {
        let (plain, options) = (expand(&text), thorough(Algorithm::Plain, Backend::Oxidd));
        let _plain = OnFailure(plain.clone());
        assert_eq!(findings(run(&load(&text), &options)), findings(run(&load(&plain), &options)));
    }
    let psl = expand("MODULE main VAR b : boolean; RULE flip DO b := !b;\nPSLSPEC always b;");
    assert!(psl.contains("PSLSPEC always b;\n") && psl.ends_with("esac;"), "{psl}");
}
