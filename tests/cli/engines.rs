//! Who did the work, and the second opinion of `--cross-check`.

use crate::support::{ALL_KINDS, BACKENDS, ENDLESS, Sandbox, column};

/// Its counter never ends, but no step breaks the invariant.
const INDUCTIVE: &str = "MODULE main
VAR x : unsigned word[62];
ASSIGN init(x) := 0ud62_0; next(x) := x + 0ud62_2;
INVARSPEC x[0:0] = 0ud1_0
";

#[test]
fn each_verdict_names_its_engine() {
    for algorithm in ["quotient", "plain", "dsr", "componentwise", "state-symmetry", "explicit", "ic3"] {
        let report = Sandbox::new().run(&format!("models/mutex.smv --algorithm {algorithm} --format json")).json();
        assert_eq!(column(&report["properties"], "engine"), [algorithm]);
    }
    let report = Sandbox::with(INDUCTIVE).run("m.smv --timeout 120 --format json").exits(0).json();
    assert_eq!((&report["properties"][0]["engine"], &report["algorithm"]), (&"ic3".into(), &"plain".into()));
}

#[test]
fn the_cross_check_confirms_every_kind_of_verdict() {
    for backend in BACKENDS {
        let report = Sandbox::with(ALL_KINDS).run(&format!("m.smv --cross-check --backend {backend} --format json"));
        for property in report.exits(1).json()["properties"].as_array().unwrap() {
            let expected = (property["verdict"] != "unknown").then_some("confirmed");
            assert_eq!(property["cross_check"].as_str(), expected, "{property}");
        }
    }
}

#[test]
fn the_second_opinion_comes_from_another_family() {
    for (algorithm, others) in [
        ("quotient", ["the explicit search", "IC3"]),
        ("explicit", ["the plain search on decision diagrams", "IC3"]),
        ("ic3", ["the plain search on decision diagrams", "the explicit search"]),
    ] {
        let line = format!("models/mutex.smv --cross-check --algorithm {algorithm} --format json");
        let notes = Sandbox::new().run(&line).exits(0).json()["properties"][0]["notes"].to_string();
        assert!(others.iter().any(|other| notes.contains(&format!("the second opinion is from {other}"))), "{notes}");
    }
}

#[test]
fn a_verdict_stands_if_the_cross_check_does_not_finish() {
    let model = INDUCTIVE.replace("INVARSPEC", "SPEC AG EF");
    let text = Sandbox::with(&model).run("m.smv --cross-check --timeout 3").exits(0).stdout;
    assert!(text.contains("backward engine, without symmetry reduction; the cross-check did not finish"), "{text}");
    assert!(text.contains("1 true, 0 of 1 confirmed") && text.contains("the time limit was reached"), "{text}");
}

#[test]
fn state_symmetry_says_when_it_has_nothing_to_prune() {
    let says_so = |model: &str| {
        Sandbox::new().run(&format!("models/{model}.smv --algorithm state-symmetry")).stdout.contains("pruned nothing")
    };
    assert_eq!((says_so("philosophers"), says_so("mutex")), (true, false));
}

#[test]
fn a_stopped_run_keeps_its_symmetry() {
    let lamps = "VAR a : process lamp; b : process lamp;\nMODULE lamp VAR on : boolean; ASSIGN next(on) := !on;";
    for (rest, symmetry) in [("", "symmetry  none found\n"), (lamps, "symmetry  order 2: permutations of a, b\n")] {
        let text = Sandbox::with(format!("{ENDLESS}{rest}")).run("m.smv --timeout 2 --no-traces").stdout;
        assert!(text.contains(symmetry) && text.contains("the time limit was reached"), "{text}");
    }
}

#[test]
fn the_number_of_jobs_changes_no_output() {
    let sandbox = Sandbox::new();
    let run = |jobs| sandbox.run(&format!("models/lock.smv models/german.smv --count --no-stats --jobs {jobs}"));
    let alone = run(1).exits(1).transcript();
    assert!([2, 8].into_iter().all(|jobs| run(jobs).transcript() == alone));
    assert!(run(0).exits(2).stderr.contains("--jobs"));
}
