//! What a CI job relies on: statuses, selection and stable output.

use insta::assert_snapshot;

use crate::support::{ALL_KINDS, BACKENDS, Sandbox, column};

const UNDECIDED: &str = "MODULE main VAR b : boolean; PSLSPEC b abort b;";
const STUCK: &str = "MODULE main VAR n : 0..3; INIT n = 0 TRANS next(n) = n + 1 INVARSPEC n < 4";

#[test]
fn several_files_give_the_worst_status() {
    let sandbox = Sandbox::with(UNDECIDED);
    for (files, status) in [
        ("models/mutex.smv models/mcs.smv", 0),
        ("m.smv models/mutex.smv", 3),
        ("mutex-bug.smv m.smv", 1),
        ("missing.smv mutex-bug.smv m.smv", 2),
    ] {
        sandbox.run(files).exits(status);
    }
}

#[test]
fn several_files_get_a_summary() {
    let line = "models/mutex.smv mutex-bug.smv m.smv missing.smv --no-stats --no-traces --algorithm quotient";
    assert_snapshot!(Sandbox::with(UNDECIDED).run(line).transcript());
}

#[test]
fn the_json_of_several_files_holds_that_of_each() {
    let sandbox = Sandbox::with("MODULE main\nINVARSPEC  x");
    let one = sandbox.run("mutex-bug.smv --no-stats --format json").json();
    let both = sandbox.run("mutex-bug.smv m.smv --no-stats --format json").exits(2).json();
    assert_eq!((&both["files"][0], &both["status"]), (&one, &2.into()));
    let error = &both["files"][1]["errors"][0];
    assert_eq!((&error["line"], &error["column"]), (&2.into(), &12.into()));
    assert_eq!(sandbox.run("m.smv --format json").exits(2).stdout, "");
}

#[test]
fn every_kind_of_verdict_as_text() {
    assert_snapshot!(Sandbox::with(ALL_KINDS).run("m.smv --no-stats --shortest --algorithm plain").transcript());
}

#[test]
fn properties_are_chosen_by_number_or_name() {
    let sandbox = Sandbox::with(ALL_KINDS);
    for (flags, chosen, status) in [
        ("--property 4", &["4"][..], 0),
        ("--property 5", &["5"], 3),
        ("--property lit", &["2"], 1),
        ("--property b.dark", &["1"], 1),
        ("--property dark", &["0", "1"], 1),
        ("--property 4 --property 3 --property 4", &["3", "4"], 0),
    ] {
        let report = sandbox.run(&format!("m.smv --format json {flags}")).exits(status).json();
        assert_eq!(column(&report["properties"], "index"), chosen, "{flags}");
    }
    sandbox.run("m.smv --property 6").exits(2);
    assert_snapshot!(sandbox.run("m.smv --property drak").transcript());
}

#[test]
fn a_deadlock_fails_only_on_request() {
    let sandbox = Sandbox::with(STUCK);
    sandbox.run("m.smv").exits(0);
    sandbox.run("models/mutex.smv --deadlock").exits(0);
    let report = sandbox.run("m.smv --deadlock --format json").exits(1).json();
    assert_eq!(report["deadlock"], true);
    assert_eq!(column(&report["warnings"][0]["trace"]["states"], "n"), ["0", "1", "2", "3"]);
    assert!(sandbox.run("m.smv --deadlock").stdout.ends_with("a deadlock is reachable (--deadlock)\n"));
}

#[test]
fn an_unfinished_search_for_deadlocks_is_undecided() {
    let model = "MODULE main VAR x : unsigned word[62];
        INIT x = 0ud62_0 TRANS x != 0ud62_987654321987654321 & next(x) = x * 0ud62_5 + 0ud62_1";
    let report = Sandbox::with(model).run("m.smv --deadlock --timeout 0.3 --format json").exits(3).json();
    assert!(report["deadlock"].is_null());
}

#[test]
fn without_stats_the_output_is_stable() {
    let sandbox = Sandbox::with(ALL_KINDS);
    for backend in BACKENDS {
        for format in ["text", "json", "nusmv"] {
            let files = "m.smv models/lock.smv models/ticket-lock.smv --html h --junit j";
            let line = format!("{files} --no-stats --format {format} --backend {backend}");
            let once = || (sandbox.run(&line), sandbox.read("h"), sandbox.read("j"));
            let first = once();
            (0..3).for_each(|_| assert_eq!(once(), first));
        }
    }
}

#[test]
fn stats_are_there_by_default() {
    let sandbox = Sandbox::new();
    let stats = &sandbox.run("models/mcs.smv --algorithm quotient --format json").json()["stats"];
    assert!(stats["seconds"].is_f64() && stats["peak_nodes"].as_u64().unwrap() > 0, "{stats}");
    assert!(sandbox.run("models/mcs.smv").stdout.contains("nodes at the peak"));
}

#[test]
fn logs_go_to_stderr() {
    let sandbox = Sandbox::new();
    let (quiet, verbose) = (sandbox.run("models/mcs.smv --no-stats"), sandbox.run("-v models/mcs.smv --no-stats"));
    assert_eq!((quiet.stdout, quiet.stderr.as_str()), (verbose.stdout, ""));
    assert!(verbose.stderr.contains("loaded the model") && verbose.stderr.contains("symsmv_portfolio"));
}

#[test]
fn a_wrong_command_line_is_status_2() {
    for (line, advice) in [
        ("", "Usage"),
        ("check", "<FILE>"),
        ("chekc", "'check'"),
        ("m.smv --algorithm fast", "state-symmetry"),
        ("m.smv --timeout soon", "seconds"),
        ("m.smv --memory-limit 500", "500M"),
    ] {
        let run = Sandbox::new().run(line).exits(2);
        assert!(run.stdout.is_empty() && run.stderr.contains(advice), "{line}: {}", run.stderr);
    }
}
