//! `-D`, sweeps, `expand` and `simulate`.

use insta::assert_snapshot;
use serde_json::json;

use crate::support::{Sandbox, column};

/// It is false from N = 4 on, has a deadlock, and with N = 1 a rule that never fires.
const SEATS: &str = "PARAM N := 2;
PARAM SEATS := 3;
MODULE main
VAR seated : array 1..N of boolean;
INIT forall(i in 1..N : !seated[i])
-- Nobody ever leaves.
RULE sit(i in 1..N) WHEN !seated[i] DO seated[i] := TRUE;
RULE invite(i in 1..N, j in 1..N) WHEN i != j & seated[i] & !seated[j] DO seated[j] := TRUE;
INVARSPEC count(i in 1..N : seated[i]) <= SEATS
";

#[test]
fn a_sweep_stops_at_the_first_false_size() {
    let sandbox = Sandbox::with(SEATS);
    assert_snapshot!(sandbox.run("m.smv -D N=1..9 --count --algorithm explicit --no-stats").transcript());
    let passed = sandbox.run("m.smv -D N=2..3 --no-stats").exits(0).stdout;
    assert!(passed.ends_with("passed    2 sizes\n"), "{passed}");
}

#[test]
fn several_ranges_give_their_product_in_every_format() {
    let sandbox = Sandbox::with(SEATS);
    let line = "- -D N=9 -D N=2..3 -D SEATS=2..3 --format json --junit j.xml --html h.html --trace-dir traces";
    let report = sandbox.pipe(SEATS.as_bytes(), line).exits(1).json();
    let sizes: Vec<_> = report["files"].as_array().unwrap().iter().map(|file| file["parameters"].clone()).collect();
    assert_eq!(sizes, [json!({"N": 2, "SEATS": 2}), json!({"N": 2, "SEATS": 3}), json!({"N": 3, "SEATS": 2})]);
    assert_eq!(column(&report["files"], "status"), ["0", "0", "1"]);
    let junit = sandbox.read("j.xml");
    let junit = roxmltree::Document::parse(&junit).unwrap();
    let suites: Vec<_> = junit.root_element().children().filter_map(|suite| suite.attribute("name")).collect();
    assert_eq!(suites, ["<stdin> (N=2, SEATS=2)", "<stdin> (N=2, SEATS=3)", "<stdin> (N=3, SEATS=2)"]);
    assert!(sandbox.list("traces").contains(&"stdin.N=3.SEATS=2.property-0.xml".to_owned()));
    assert!(sandbox.read("h.html").contains("(N=3, SEATS=2)</h1>"));
    let nusmv = sandbox.run("m.smv -D N=3..4 --format nusmv").exits(1).stdout;
    assert!(nusmv.starts_with("*** m.smv (N=3)\n-- invariant") && nusmv.contains("*** m.smv (N=4)\n"), "{nusmv}");
}

#[test]
fn a_sweep_stops_at_an_undecided_or_refused_size() {
    let sandbox = Sandbox::with(SEATS);
    let files = |line| sandbox.run(&format!("m.smv {line} --format json")).json()["files"].clone();
    assert_eq!(column(&files("-D N=2..5 --algorithm bmc --bound 1"), "status"), ["0", "0", "3"]);
    assert_eq!(column(&files("-D N=0..2000000000"), "status"), ["2"]);
}

#[test]
fn wrong_definitions_are_explained() {
    let sandbox = Sandbox::with(SEATS);
    let lines = ["m.smv -D n=3", "m.smv -D M=3", "m.smv -D N", "m.smv -D N=x", "m.smv -D N=5..2", "m.smv -D 3=N"];
    let more = ["m.smv -D N=3000000000", "m.smv -D N=2000000000", "expand m.smv -D N=2..3", "models/lock.smv -D N=3"];
    let answer = |line: &&str| format!("$ {line}\n{}", sandbox.run(line).exits(2).stderr);
    assert_snapshot!(lines.iter().chain(&more).map(answer).collect::<String>());
}

#[test]
fn a_preprocessor_is_told_the_same() {
    let text = "PARAM N := 2;\nMODULE main\nVAR x : 1 .. N; y : 1 .. WIDTH;\nINVARSPEC CLAIM\n";
    for tool in ["cpp", "m4"] {
        let line = format!("m.smv --pre {tool} -D WIDTH=5 -D CLAIM=x>0 -D N=3..4 --count --format json");
        let files = &Sandbox::with(text).run(&line).exits(0).json()["files"];
        assert_eq!((&files[0]["states"]["reachable"], &files[1]["states"]["reachable"]), (&json!("15"), &json!("20")));
    }
}

#[test]
fn a_false_forall_names_its_values() {
    let properties = "INVARSPEC forall(i in 1..N : !seated[i] | i != 2)
        SPEC forall(i in 1..N : AG (i = 3 -> EF !seated[i]))
        LTLSPEC G forall(i in 1..N, j in 1..N : seated[i] -> i < 3 | j != 1)
        for i in 1..2 { INVARSPEC NAME free := i = 1 | !seated[i] }
        RULE wait DO";
    let sandbox = Sandbox::with(format!("{SEATS}{properties}"));
    let report = sandbox.run("m.smv -D N=3 --format json").exits(1).json();
    let named = [1, 2, 3].map(|at| report["properties"][at]["notes"].as_array().unwrap().last().unwrap().clone());
    assert_eq!(
        named,
        ["i = 2", "i = 3", "i = 3, j = 1"].map(|values| json!(format!("the trace breaks it for {values}")))
    );
    let family = sandbox.run("m.smv --property free --format json").json();
    assert_eq!(column(&family["properties"], "name"), ["free[1]", "free[2]"]);
    assert_eq!(column(&family["properties"], "verdict"), ["true", "false"]);
}

#[test]
fn expansions_keep_comments_and_layout() {
    let sandbox = Sandbox::with(SEATS);
    assert_snapshot!("rules", sandbox.run("expand m.smv").exits(0).stdout);
    assert_snapshot!("processes", sandbox.run("expand models/mcs.smv -D N=2 -D LIVE=1").exits(0).stdout);
    assert_eq!(sandbox.run("expand models/lock.smv").exits(0).stdout, sandbox.read("models/lock.smv"));
    assert!(sandbox.run("expand m.smv -o ./m.smv").exits(2).stderr.contains("its own source"));
    sandbox.write("wrong.smv", "MODULE main VAR n : 0..3; RULE up DO n := n + 1;");
    assert!(sandbox.run("expand wrong.smv").exits(2).stderr.contains("cannot assign 4 to `n`"));
}

#[test]
fn a_simulation_comes_in_every_format_and_says_how_it_ends() {
    let sandbox = Sandbox::with(SEATS);
    let run = |flags: &str| sandbox.run(&format!("simulate m.smv --seed 7 {flags}")).exits(0);
    assert_snapshot!(
        ["text", "nusmv", "xml", "json"].map(|format| run(&format!("--format {format}")).transcript()).join("\n")
    );
    assert!(run("--format html").stdout.contains("<p>the run ends in a deadlock after 2 steps"));
    let short = run("-D N=5 --steps 3 --format json").json();
    assert_eq!((&short["deadlock"], short["trace"]["states"].as_array().unwrap().len()), (&json!(false), 4));
    sandbox.write("none.smv", "MODULE main INIT FALSE");
    assert!(sandbox.run("simulate none.smv").exits(2).stderr.contains("no initial state"));
}

#[test]
fn seeds_give_different_runs_and_can_be_repeated() {
    let sandbox = Sandbox::new();
    let run = |flags: &str| sandbox.run(&format!("simulate models/raft-election.smv --format json {flags}")).json();
    let unseeded = run("");
    assert_eq!(unseeded, run(&format!("--seed {}", unseeded["seed"])));
    assert_ne!(run("--seed 1")["trace"], run("--seed 2")["trace"]);
}
