//! Time, memory and Ctrl-C. None of these models can be finished, so a test that ends shows that the limit stopped it.

use std::process::Stdio;

use serde_json::Value;

use crate::support::{
    BACKENDS, ENDLESS, PRODUCT, Sandbox, column, finish, press_ctrl_c, read_screen, read_until, terminal,
};

#[track_caller]
fn assert_stopped(report: &Value, limit: &str, reason: &str) {
    assert_eq!(report["stopped"], limit, "{report}");
    assert_eq!(report["properties"][0]["verdict"], "unknown");
    assert_eq!(report["properties"][0]["reason"], reason);
}

#[test]
fn the_timeout_keeps_the_verdicts_found() {
    for backend in BACKENDS {
        let run = Sandbox::with(ENDLESS).run(&format!("m.smv --timeout 3 --format json --backend {backend}"));
        let report = run.exits(1).json();
        assert_stopped(&report, "time", "the time limit was reached");
        assert_eq!(report["properties"][1]["trace"]["states"][2]["x"], "0ud62_6");
    }
}

#[test]
fn a_true_invariant_appears_before_one_that_cannot_be_encoded() {
    let easy = "VAR ready : boolean; ASSIGN init(ready) := TRUE; next(ready) := ready; INVARSPEC ready";
    let sandbox = Sandbox::with(PRODUCT.to_owned() + easy);
    for backend in BACKENDS {
        let mut child = sandbox.command(&format!("m.smv --timeout 120 --backend {backend}")).spawn().unwrap();
        read_until(child.stdout.as_mut().unwrap(), "true      INVARSPEC ready");
        press_ctrl_c(&child);
        assert!(finish(child).exits(3).stdout.contains("#0, line 3: interrupted"));
    }
}

#[test]
fn the_timeout_stops_a_stream_of_quick_verdicts() {
    let counter = "MODULE main VAR x : 0..1023; ASSIGN init(x) := 0; next(x) := (x + 1) mod 1024;\n";
    let sandbox = Sandbox::with(counter.to_owned() + &"COMPUTE MIN[x = 0, x = 1023]\n".repeat(20_000));
    for backend in BACKENDS {
        let report = sandbox.run(&format!("m.smv --timeout 2 --format json --backend {backend}")).exits(3).json();
        assert_eq!(report["stopped"], "time");
        assert!(
            column(&report["properties"], "verdict").iter().all(|verdict| verdict == "1023" || verdict == "unknown")
        );
    }
}

#[test]
fn the_timeout_stops_a_large_operation() {
    for backend in BACKENDS {
        let run = Sandbox::with(PRODUCT).run(&format!("m.smv --timeout 0.5 --format json --backend {backend}"));
        assert_stopped(&run.exits(3).json(), "time", "the time limit was reached");
    }
}

#[test]
fn the_memory_limit_stops_a_large_operation() {
    for backend in BACKENDS {
        let line = format!("m.smv --memory-limit 4M --timeout 120 --format json --backend {backend}");
        assert_stopped(&Sandbox::with(PRODUCT).run(&line).exits(3).json(), "memory", "the memory limit was reached");
    }
}

#[test]
fn there_is_a_memory_limit_by_default() {
    let log = Sandbox::new().run("models/mutex.smv -v").exits(0).stderr;
    let limit = log.split_once("memory_limit=").unwrap().1.split_whitespace().next().unwrap();
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    assert!((1 << 20..system.total_memory()).contains(&limit.parse().unwrap()), "{limit}");
}

#[test]
fn a_verdict_appears_before_a_harder_one_and_ctrl_c_reports_the_rest() {
    for backend in BACKENDS {
        let sandbox = Sandbox::with(ENDLESS);
        let line = format!("m.smv models/mutex.smv --timeout 120 --junit j.xml --backend {backend}");
        let mut child = sandbox.command(&line).spawn().unwrap();
        let early = read_until(child.stdout.as_mut().unwrap(), "false     INVARSPEC NAME easy");
        assert!(!early.contains("hard"), "{early}");
        press_ctrl_c(&child);
        let rest = finish(child).exits(1).stdout;
        assert!(rest.contains("#0, line 4: interrupted"), "{rest}");
        assert!(rest.contains("undecided models/mutex.smv: not checked: interrupted"), "{rest}");
        let junit = sandbox.read("j.xml");
        assert_eq!(["<testcase ", "<failure ", "<error "].map(|element| junit.matches(element).count()), [3, 1, 2]);
    }
}

#[test]
fn ctrl_c_in_a_large_operation_leaves_valid_json() {
    for backend in BACKENDS {
        let (sandbox, (mut screen, device)) = (Sandbox::with(PRODUCT), terminal());
        let line = format!("m.smv --timeout 120 --format json --backend {backend}");
        let child = sandbox.command(&line).stderr(device).spawn().unwrap();
        read_until(&mut screen, "MiB");
        press_ctrl_c(&child);
        read_screen(screen);
        assert_stopped(&finish(child).exits(3).json(), "interrupt", "interrupted");
    }
}

#[test]
fn the_timeout_covers_reading() {
    for command in ["check", "symmetry"] {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(&format!("{command} - --timeout 0.2 --format json"));
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let _never_closed = child.stdin.take();
        let run = finish(child).exits(3);
        assert_eq!(run.stderr, "note: <stdin>: not checked: the time limit was reached\n");
        assert_eq!(run.json()["stopped"], "time");
    }
}

#[test]
fn the_timeout_ends_a_preprocessor() {
    let run = Sandbox::with("define(`again', `again')again\n").run("m.smv --pre m4 --timeout 0.3").exits(3);
    assert_eq!(run.stderr, "note: m.smv: not checked: the time limit was reached\n");
}

#[test]
fn a_missing_count_is_undecided() {
    let sandbox = Sandbox::with(ENDLESS.split("INVARSPEC").next().unwrap());
    let report = sandbox.run("check m.smv --count --timeout 0.3 --format json").exits(3).json();
    assert!(report["states"]["reachable"].is_null() && report["stopped"] == "time", "{report}");
    let report = sandbox.run("symmetry m.smv --count --timeout 0.3 --format json").exits(3).json();
    assert!(report["orbits"].is_null() && report["stopped"] == "time", "{report}");
}

#[test]
fn each_file_has_its_own_time() {
    let run = Sandbox::with(PRODUCT).run("m.smv models/mutex.smv --timeout 2 --format json").exits(3);
    assert_eq!(column(&run.json()["files"], "status"), ["3", "0"]);
}

#[test]
fn an_engine_that_runs_out_of_memory_leaves_the_others_at_work() {
    let steps = "INIT a = 0ud48_0 & b = 0ud48_0 ASSIGN next(b) := a; next(a) := a < 0ud48_60000 ? a + 0ud48_1 : a;";
    for jobs in [1, 2] {
        let line = format!("m.smv --memory-limit 8M --timeout 120 --format json --jobs {jobs}");
        let report = Sandbox::with(PRODUCT.to_owned() + steps).run(&line).exits(0).json();
        assert_eq!(report["properties"][0]["engine"], "explicit");
    }
}

#[test]
fn a_check_that_is_cut_short_does_not_pass() {
    // There is no property, and no time to show that `y` stays in its range.
    let sandbox = Sandbox::with(PRODUCT.replace("INVARSPEC", "y : 0..1; ASSIGN next(y) :=") + "? 0 : 2;");
    let report = sandbox.run("m.smv --timeout 1 --format json --junit j.xml").exits(3);
    assert_eq!(report.json()["stopped"], "time");
    assert!(sandbox.read("j.xml").contains("<error "));
    sandbox.write("r.json", report.stdout);
    sandbox.run("merge r.json").exits(3);
    assert_eq!(sandbox.run("m.smv --memory-limit 4M --format json").exits(3).json()["stopped"], "memory");
}
