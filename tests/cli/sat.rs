//! Bounded checking, IC3 and the export of circuits.

use std::collections::HashSet;

use insta::assert_snapshot;

use crate::support::{ALL_KINDS, Sandbox, column};

/// Its first violation takes five steps.
const COUNTER: &str = "MODULE main VAR n : 0..9; ASSIGN init(n) := 0; next(n) := (n + 1) mod 10; INVARSPEC n != 5";

/// No order of the bits gives the product a small diagram.
const PRODUCT: &str = "MODULE main
IVAR a : unsigned word[32]; b : unsigned word[32];
VAR p : unsigned word[32];
ASSIGN init(p) := 0ud32_0; next(p) := a * b + p;
INVARSPEC p != 0ud32_12345
LTLSPEC F G p = 0ud32_0
";

#[test]
fn the_bound_counts_steps() {
    let sandbox = Sandbox::with(COUNTER);
    let short = sandbox.run("m.smv --algorithm bmc --bound 4 --format json").exits(3).json();
    assert_eq!(column(&short["properties"], "reason"), ["no counterexample of up to 4 steps"]);
    assert!(short["stopped"].is_null());
    for flags in ["--algorithm bmc --bound 5", "--algorithm bmc", "-bmc", "-bmc_length 5 -bmc", "--bound 1"] {
        let report = sandbox.run(&format!("m.smv {flags} --format json")).exits(1).json();
        assert_eq!(report["properties"][0]["trace"]["states"].as_array().unwrap().len(), 6, "{flags}");
    }
    sandbox.run("m.smv -bmc -bmc_length 4").exits(3);
    sandbox.run("m.smv -bmc_length 4 -bmc").exits(3);
}

#[test]
fn each_engine_says_what_it_cannot_decide() {
    let sandbox = Sandbox::with(ALL_KINDS);
    let runs =
        ["bmc --bound 6", "ic3"].map(|flags| format!("m.smv --algorithm {flags} --count --no-stats --no-traces"));
    assert_snapshot!(runs.map(|arguments| sandbox.run(&arguments).stdout).concat());
}

#[test]
fn auto_refutes_what_no_diagram_can_hold() {
    let report = Sandbox::with(PRODUCT).run("m.smv --timeout 120 --format json").exits(1).json();
    assert_eq!(column(&report["properties"], "engine"), ["ic3", "bmc"]);
    assert_eq!(report["algorithm"], "plain");
}

#[test]
fn an_endless_search_obeys_the_limits() {
    for (limit, reached) in [("--timeout 1", "time"), ("--timeout 120 --memory-limit 40M", "memory")] {
        let sandbox =
            Sandbox::with("MODULE main VAR b : boolean; c : boolean; ASSIGN next(b) := b xor c; LTLSPEC F b | G !b");
        let report = sandbox.run(&format!("m.smv --algorithm bmc {limit} --format json")).exits(3).json();
        assert_eq!(report["stopped"], reached);
        assert!(report["properties"][0]["notes"][0].as_str().unwrap().starts_with("no counterexample of up to"));
    }
}

#[test]
fn the_invariant_is_shown_only_on_request() {
    let lemmas = |flags: &str| {
        Sandbox::new().run(&format!("models/mutex.smv {flags} --format json")).exits(0).json()["properties"][0]["invariant"].clone()
    };
    assert!(lemmas("--algorithm ic3").is_null() && lemmas("--algorithm plain --show-invariant").is_null());
    let shown = lemmas("--show-invariant");
    assert!(shown[0].as_str().unwrap().contains("state = critical"), "{shown}");
    assert_eq!(lemmas("--algorithm ic3 --show-invariant"), shown);
}

#[test]
fn the_export_names_its_signals_and_its_omissions() {
    let sandbox = Sandbox::with(format!("{COUNTER}\nSPEC AG EF n = 0"));
    let notes = sandbox.run("export --aiger m.smv -o m.aig").exits(0).stderr;
    assert_eq!(notes, "note: property 1 (line 2) is left out: it is no invariant\n");
    let file = String::from_utf8_lossy(&std::fs::read(sandbox.path("m.aig")).unwrap()).into_owned();
    assert!(
        file.starts_with("aig ") && file.contains("l3 n<3>\n") && file.contains("\nproperty_0: n != 5\n"),
        "{file}"
    );
    let piped = sandbox.command("export --aiger m.smv").output().unwrap().stdout;
    assert_eq!(String::from_utf8_lossy(&piped), file);
}

#[test]
fn the_symbols_of_an_export_are_distinct_and_have_no_blanks() {
    let rules = "MODULE main VAR x : array 1..2 of 0..2; for i in 1..2 { RULE put(v in 0..2) DO x[i] := v; }
        INVARSPEC x[1] + x[2] < 4";
    let names =
        "MODULE main IVAR a_in : boolean; VAR a : boolean; \"a b\" : boolean; \"a_b\" : boolean; property_0 : boolean;
        ASSIGN next(a) := a_in; INVARSPEC a | \"a b\" | \"a_b\" | property_0";
    for model in [rules, names] {
        let file = Sandbox::with(model).command("export --aiger m.smv").output().unwrap().stdout;
        let file = String::from_utf8_lossy(&file);
        let table = &file[file.find("i0 ").unwrap()..file.rfind("\nc\n").unwrap()];
        let mut symbols = HashSet::new();
        for line in table.lines() {
            let symbol = line.split_once(' ').unwrap().1;
            assert!(symbols.insert(symbol.to_owned()) && !symbol.contains(' '), "{table}");
            // ABC gives this name to a latch's next value.
            assert!(!line.starts_with('l') || symbols.insert(format!("{symbol}_in")), "{table}");
        }
    }
}

#[test]
fn the_export_refuses_a_wrong_model() {
    let sandbox = Sandbox::with(COUNTER.replace("mod 10", "mod 11"));
    assert!(sandbox.run("export --aiger m.smv -o m.aig").exits(2).stderr.starts_with("error"));
    assert!(!sandbox.path("m.aig").exists());
}

#[test]
fn the_export_spares_the_model_and_needs_an_invariant() {
    let sandbox = Sandbox::with(COUNTER);
    assert!(sandbox.run("export --aiger m.smv -o m.smv").exits(2).stderr.contains("not be written over a model"));
    assert_eq!(sandbox.read("m.smv"), COUNTER);
    sandbox.write("m.smv", COUNTER.replace("INVARSPEC", "SPEC EF"));
    assert!(sandbox.run("export --aiger m.smv -o m.aig").exits(2).stderr.contains("no invariant to export"));
}

#[test]
fn the_range_of_a_product_is_checked_without_its_diagram() {
    let model = "MODULE main VAR a : 0..65535; b : 0..65535; x : 0..65535;
        ASSIGN init(x) := 0; next(x) := a * b < 60000 ? a * b : 0;
        INVARSPEC x != 391";
    Sandbox::with(model).run("m.smv --timeout 120").exits(1);
    let errors = Sandbox::with(model.replace("60000", "65537")).run("m.smv --timeout 120").exits(2).stderr;
    assert!(errors.contains("65536"), "{errors}");
}

#[test]
fn bounded_checking_ends_where_there_is_nothing_to_search() {
    for model in ["MODULE main INVARSPEC TRUE", "MODULE main VAR b : boolean; INIT b & !b LTLSPEC F b"] {
        Sandbox::with(model).run("m.smv --algorithm bmc --timeout 60").exits(0);
    }
}
