//! Each warning, on a model that deserves it and on the same model mended.

use insta::assert_snapshot;

use crate::support::{Sandbox, column};

/// Replacing `fault` by `remedy` makes `model` sound.
#[track_caller]
fn check(kind: &str, model: &str, fault: &str, remedy: &str) {
    let sandbox = Sandbox::with(model);
    assert_snapshot!(kind, sandbox.run("m.smv --no-stats --shortest --algorithm plain").exits(0).transcript());
    let report = sandbox.run("m.smv --format json --deny-warnings").exits(1).json();
    assert!(column(&report["warnings"], "kind").contains(&kind.to_owned()), "{report}");

    sandbox.write("m.smv", model.replace(fault, remedy));
    let run = sandbox.run("m.smv --format json --deny-warnings").exits(0);
    assert_eq!((&run.stderr[..], &run.json()["warnings"]), ("", &serde_json::json!([])));
}

#[test]
fn no_initial_state() {
    check("no-initial-state", "MODULE main\nVAR n : 0..3;\nINIT n > 1\nINIT n < 2\nINVARSPEC n < 4\n", "< 2", "< 3");
}

#[test]
fn no_fair_path() {
    let model = "MODULE main\nVAR b : boolean;\nASSIGN init(b) := FALSE; next(b) := b;\nFAIRNESS b\nLTLSPEC F b\n";
    check("no-fair-path", model, "next(b) := b", "next(b) := !b");
}

#[test]
fn deadlock() {
    let model = "MODULE main\nVAR n : 0..2;\nINIT n = 0\nTRANS n < 2 & next(n) in {0, n + 1}\nSPEC AG EF n = 0\n";
    check("deadlock", model, "n < 2 & ", "");
}

#[test]
fn vacuous_invariant() {
    let model = "MODULE main
VAR broken : boolean;
ASSIGN init(broken) := FALSE; next(broken) := broken ? TRUE : {TRUE, FALSE};
FAIRNESS !broken
SPEC AG !broken
";
    check("vacuous-invariant", model, "{TRUE, FALSE}", "FALSE");
}

#[test]
fn compassion_ignored() {
    let model = "MODULE main\nVAR asks : boolean; gets : boolean;\nCOMPASSION (asks, gets)\nSPEC AG EF gets\n";
    check("compassion-ignored", model, "SPEC AG EF gets", "LTLSPEC G F asks -> G F gets");
}

#[test]
fn trans_in_process() {
    let model = "MODULE blinker\nVAR on : boolean;\nTRANS next(on) = !on\nMODULE main\nVAR p : process blinker;\nSPEC EF p.on\n";
    check("trans-in-process", model, "TRANS ", "TRANS running -> ");
}

#[test]
fn json_gives_the_place_and_the_trace() {
    let model = "MODULE p\nVAR n : 0..1;\nINIT n = 0\nTRANS next(n) > n\nMODULE main\nVAR p : process p;\n";
    let report = Sandbox::with(model).run("m.smv --deadlock --format json").json();
    assert_eq!(column(&report["warnings"], "kind"), ["deadlock", "trans-in-process"]);
    assert_eq!(column(&report["warnings"], "line"), ["null", "4"]);
    assert_eq!(report["warnings"][0]["message"], "a state with no successor is reachable");
    assert_eq!(column(&report["warnings"][0]["trace"]["states"], "p.n"), ["0", "1"]);
}
