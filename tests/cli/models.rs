//! The models that ship with the project.

use insta::assert_snapshot;

use crate::support::{BACKENDS, PROGRAM, Run, Sandbox, column, root};

/// Name, the generator's arguments, group order, reachable states as NuSMV counts them, and whether the properties hold.
const MODELS: &[(&str, Option<&str>, &str, &str, bool)] = &[
    ("mutex", Some("mutex 3"), "6", "36", true),
    ("mutex-bug", Some("mutex 3 --bug"), "6", "81", false),
    ("readers-writers", Some("readers-writers 2"), "4", "52", true),
    ("peterson", Some("peterson 3"), "6", "356", true),
    ("german", Some("german 2"), "2", "1461", true),
    ("mcs", Some("mcs 3"), "6", "373", true),
    ("philosophers", Some("philosophers 4"), "4", "161", true),
    ("lock", None, "6", "100", false),
    ("ticket-lock", None, "6", "93", true),
];

#[test]
fn every_model_is_listed() {
    let mut listed: Vec<_> = MODELS.iter().map(|model| format!("{}.smv", model.0)).collect();
    listed.sort();
    let files: Vec<_> = Sandbox::new().list("models").into_iter().filter(|name| name.ends_with(".smv")).collect();
    assert_eq!(files, listed);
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
    for &(name, _, order, states, holds) in MODELS {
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
fn the_generator_prints_the_models() {
    let sandbox = Sandbox::new();
    for (name, arguments) in MODELS.iter().filter_map(|model| Some((model.0, model.1?))) {
        let mut generate = sandbox.launch("python3");
        let printed =
            generate.arg("-B").arg(root().join("models/generate")).args(arguments.split(' ')).output().unwrap();
        assert_eq!(String::from_utf8(printed.stdout).unwrap(), sandbox.read(&format!("models/{name}.smv")));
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
