//! The models that ship with the project.

use insta::assert_snapshot;

use crate::support::{BACKENDS, PROGRAM, Run, Sandbox, column, root};

/// Name, group order, reachable states as NuSMV counts them, and whether the properties hold.
const MODELS: &[(&str, &str, &str, bool)] = &[
    ("mutex", "6", "36", true),
    ("readers-writers", "4", "52", true),
    ("peterson", "6", "356", true),
    ("german", "2", "1461", true),
    ("mcs", "6", "373", true),
    ("philosophers", "4", "161", true),
    ("lock-server", "6", "80", true),
    ("lock", "6", "100", false),
    ("ticket-lock", "6", "93", true),
];

#[test]
fn every_model_is_described_and_expands() {
    let sandbox = Sandbox::new();
    for name in sandbox.list("models").iter().filter(|name| name.ends_with(".smv")) {
        assert!(sandbox.read("models/README.md").contains(&format!("`{name}`")), "{name}");
        sandbox.run(&format!("expand models/{name} -o plain.smv")).exits(0);
        sandbox.run("simulate plain.smv").exits(0);
    }
}

#[test]
fn text_and_json() {
    let sandbox = Sandbox::new();
    for (name, ..) in MODELS {
        for format in ["text", "json"] {
            let flags = format!("--algorithm quotient --count --shortest --no-stats --format {format}");
            let run = sandbox.run(&format!("check models/{name}.smv {flags}"));
            assert_snapshot!(format!("{name}-{format}"), run.transcript());
        }
    }
}

#[test]
fn all_algorithms_and_backends_agree() {
    let sandbox = Sandbox::new();
    for &(name, order, states, holds) in MODELS {
        for algorithm in ["auto", "quotient", "plain", "dsr", "componentwise", "state-symmetry"] {
            for backend in BACKENDS {
                let line =
                    format!("check models/{name}.smv -r --format json --algorithm {algorithm} --backend {backend}");
                let report = sandbox.run(&line).exits(i32::from(!holds)).json();
                assert_eq!(report["symmetry"]["order"], order, "{line}");
                assert_eq!(report["states"]["reachable"], states, "{line}");
                assert_eq!(report["backend"], *backend, "{line}");
                assert!(algorithm == "auto" || report["algorithm"] == algorithm, "{line}");
                assert_eq!(column(&report["properties"], "verdict")[0], holds.to_string(), "{line}");
            }
        }
    }
}

#[test]
fn the_benchmark_rewrites_only_its_own_table() {
    let sandbox = Sandbox::new();
    sandbox.write("page.md", "before\n<!-- bench:auto -->\nstale\n<!-- /bench:auto -->\nafter\n");
    let mut bench = sandbox.launch("python3");
    bench.arg("-B").arg(root().join("scripts/bench")).args(["auto", "--tiny", "--work", "work", "--page", "page.md"]);
    Run::from(bench.args(["--symsmv", PROGRAM]).output().unwrap()).exits(0);
    let page = sandbox.read("page.md");
    assert!(page.starts_with("before\n<!-- bench:auto -->\n| model |") && page.ends_with("-->\nafter\n"), "{page}");
    assert!(page.contains("\n| german 3 | ") && !page.contains("stale") && !page.contains("error"), "{page}");
}
