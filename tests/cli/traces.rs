//! What a trace shows besides the variables: defines, loops, witnesses and the initial states that fail.

use insta::assert_snapshot;
use serde_json::json;

use crate::support::Sandbox;

const DEFINES: &str = "MODULE cell(full)
DEFINE ready := !full;
MODULE main
IVAR push : boolean;
VAR n : 0..2; c : cell(level = high);
CONSTANTS low, high;
DEFINE stalled := !c.ready; level := n < 2 ? low : high; grows := next(n) > n; pushed := push;
  ratio := 4 / n; pair := [n, 2 * n]; near := {n, 1};
ASSIGN init(n) := 0; next(n) := push & n < 2 ? n + 1 : n;
INVARSPEC !stalled
";

#[test]
fn text_and_page_show_the_defines_that_are_read() {
    let sandbox = Sandbox::with(DEFINES);
    let [few, all] = ["", "--all-defines"].map(|flag| {
        let run =
            sandbox.run(&format!("m.smv --algorithm plain --no-stats --html page.html --trace-dir traces {flag}"));
        (run.exits(1).stdout, sandbox.read("page.html"))
    });
    assert_snapshot!(few.0 + &all.0);
    assert!(few.1.contains("stalled = TRUE") && !few.1.contains("ratio") && all.1.contains("ratio = 2"));
    assert!(sandbox.read("traces/m.property-0.xml").contains(r#"<value variable="grows">TRUE</value>"#));
}

#[test]
fn json_has_all_defines_under_their_own_keys() {
    let report = Sandbox::with(DEFINES).run("m.smv --shortest --format json").json();
    let trace = &report["properties"][0]["trace"];
    assert_eq!(trace["states"], json!([{"n": "0"}, {"n": "1"}, {"n": "2"}]));
    let first = json!({"c.ready": "TRUE", "stalled": "FALSE", "level": "low", "ratio": null, "pair[0]": "0", "pair[1]": "0", "near": "0, 1"});
    assert_eq!(trace["defines"][0], first);
    assert_eq!(
        trace["step_defines"],
        json!([{"grows": "TRUE", "pushed": "TRUE"}, {"grows": "TRUE", "pushed": "TRUE"}])
    );
}

#[test]
fn an_ltl_counterexample_in_nusmv_layout_is_a_lasso_or_absent() {
    let counter = |bits| {
        format!(
            "MODULE main VAR w : word[{bits}]; ASSIGN init(w) := 0ud{bits}_0; next(w) := w + 0ud{bits}_1; LTLSPEC G w != 0ud{bits}_2"
        )
    };
    for algorithm in ["auto", "plain", "explicit", "ic3", "bmc"] {
        let out =
            Sandbox::with(counter(8)).run(&format!("m.smv --format nusmv --algorithm {algorithm}")).exits(1).stdout;
        assert!(
            out.contains("-- Loop starts here\n  -> State: 1.3 <-") && out.ends_with("1.259 <-\n    w = 0ud8_2\n"),
            "{out}"
        );
    }
    let out = Sandbox::with(counter(60)).run("m.smv --format nusmv").exits(1).stdout;
    assert!(out.contains("is false\n-- its counterexample is left out") && !out.contains("State"), "{out}");
}

#[test]
fn witnesses_and_initial_states() {
    let sandbox = Sandbox::with(
        "MODULE main VAR n : 0..3; on : boolean;
         ASSIGN init(n) := 0; next(n) := on & n < 3 ? n + 1 : n; next(on) := on;
         SPEC on -> EF n = 2
         SPEC EG n >= 0
         SPEC AG n <= 3
         SPEC EF n = 3
         SPEC !EF n = 3",
    );
    assert_snapshot!(sandbox.run("m.smv --witness --no-stats --algorithm plain").exits(1).stdout);
    let report = sandbox.run("m.smv --witness --format json").json();
    assert_eq!(
        (&report["properties"][0]["trace"], &report["properties"][0]["witness"]["states"][2]["n"]),
        (&json!(null), &json!("2"))
    );
    assert_eq!(report["properties"][4]["initial_states"], json!({"failing": "1", "total": "2", "unfair": "0"}));
    let blocked = Sandbox::with("MODULE main VAR x : 0..3; TRANS x = 0 & next(x) = 0 SPEC FALSE").run("m.smv").stdout;
    assert!(blocked.contains("it fails in 1 of 1 initial states; no fair path starts in 3 more"), "{blocked}");
}

#[test]
fn cpp_dropping_code_is_a_warning() {
    let warnings = |comment: &str| {
        let sandbox = Sandbox::with(format!("MODULE main VAR b : boolean;\n{comment}\nINVARSPEC b\n-- */\n"));
        sandbox.run("m.smv --pre cpp --format json").json()["warnings"].clone()
    };
    assert_eq!(
        warnings("-- see models/*.smv")[0]["message"],
        "the `/*` in the comment on line 2 makes cpp drop lines 3 to 4"
    );
    for harmless in ["-- a /* b */", "-- \"a/*\"", "-- don't /*", "-- http://a/*", "/* -- /*", "-- a /*\n-- b */"] {
        assert_eq!(warnings(harmless), json!([]), "{harmless}");
    }
}

#[test]
fn hints() {
    let files = [
        "MODULE main VAR s : {lo, hi}; n : 0..3;\nINVARSPEC !s = lo\nINVARSPEC ! n < 2",
        "MODULE main VAR p : boolean; q : boolean;\nLTLSPEC p W q\nLTLSPEC p R q\nSPEC A[p W q]",
        "#define N 3\n@TIME_DOMAIN continuous\nMODULE main VAR c : clock;",
    ];
    assert_snapshot!(files.map(|text| Sandbox::with(text).run("m.smv").exits(2).stderr).concat());
}
