//! `split` and `merge`, with GNU parallel between them.

use insta::assert_snapshot;

use crate::support::{ALL_KINDS, Run, Sandbox, root};

const SIZED: &str = "PARAM N := 2; PARAM K := 0; MODULE main VAR n : 0..N; DEFINE top := n = 4;
ASSIGN init(n) := 0; next(n) := (n + 1) mod (N + 1);
INVARSPEC !top
LTLSPEC G F n = K";

/// The reports of the jobs that `split` prints for `arguments`, in one text.
fn run_jobs(sandbox: &Sandbox, arguments: &str) -> String {
    sandbox.write("jobs", sandbox.run(&format!("split {arguments}")).exits(0).stdout);
    let mut parallel = sandbox.launch("parallel");
    parallel.args(["--will-cite", "--keep-order", "--arg-file", "jobs"]).env("HOME", sandbox.path(""));
    Run::from(parallel.output().expect("this test needs GNU parallel")).stdout
}

fn merge(sandbox: &Sandbox, reports: &str, flags: &str) -> Run {
    sandbox.write("all.json", reports);
    sandbox.run(&format!("merge all.json {flags}"))
}

#[test]
fn a_sweep_has_the_same_results_when_it_is_split() {
    let sandbox = Sandbox::with(SIZED);
    let arguments = "m.smv -D N=1..4 -D K=1 --algorithm plain --count --deadlock --no-stats";
    sandbox.run(&format!("{arguments} --junit whole.xml --html whole.html")).exits(1);
    for (flag, jobs) in [("", 4), ("--by-property", 8)] {
        let reports = run_jobs(&sandbox, &format!("{arguments} {flag}"));
        assert_eq!(sandbox.read("jobs").lines().count(), jobs);
        let merged = merge(&sandbox, &reports, "--junit merged.xml --html merged.html").exits(1);
        assert_eq!(sandbox.read("merged.xml"), sandbox.read("whole.xml"));
        assert_eq!(sandbox.read("merged.html"), sandbox.read("whole.html"));
        insta::allow_duplicates!(assert_snapshot!(merged.transcript()));
    }
}

#[test]
fn any_file_name_is_quoted() {
    let sandbox = Sandbox::new();
    let names = ["it's $HOME; touch made {} `x`.smv", "-v.smv", "a\\b é*.smv"];
    names.iter().for_each(|name| sandbox.write(name, "MODULE main INVARSPEC TRUE"));
    sandbox.write(
        "jobs",
        Run::from(sandbox.command("split --timeout 9 --").args(names).output().unwrap()).exits(0).stdout,
    );
    let reports = Run::from(sandbox.launch("sh").arg("jobs").output().unwrap()).exits(0).stdout;
    let summary = merge(&sandbox, &reports, "").exits(0).stdout;
    assert!(names.iter().all(|name| summary.contains(&format!("passed    {name}: 1 true"))), "{summary}");
    assert!(!sandbox.path("made").exists());
    sandbox.write("a\nb.smv", "MODULE main");
    Run::from(sandbox.command("split").arg("a\nb.smv").output().unwrap()).exits(2);
    sandbox.run("split -").exits(2);
}

#[test]
fn a_missing_or_cut_off_report_names_its_job() {
    let sandbox = Sandbox::with(SIZED);
    let reports = run_jobs(&sandbox, "m.smv -D N=1..3");
    let parts: Vec<_> = reports.split_inclusive("\n}\n").collect();
    merge(&sandbox, &reports, "").exits(0);
    let cut = &parts[1][..parts[1].len() / 2];
    for (damaged, complaint) in [
        ([parts[0], parts[1]].concat(), "job 3 of 3: it has no whole report; its command is the one with `--job=3/3@"),
        ([parts[0], cut, parts[2]].concat(), "job 2 of 3: it has no whole report"),
        (reports.clone() + parts[0], "job 1 of 3: it has more than one report"),
        (reports.clone() + cut, "it is cut off"),
        (reports.replace("\"true\"", "\"fine\""), "\"fine\" is no verdict"),
        (reports.replace("\"schema\": 1", "\"schema\": 2"), "that of a later symsmv"),
        (String::new(), "all.json: it holds no report"),
    ] {
        let stderr = merge(&sandbox, &damaged, "--junit j.xml").exits(2).stderr;
        assert!(
            stderr.contains(complaint) && sandbox.read("j.xml").contains(complaint.split('"').next_back().unwrap()),
            "{stderr}"
        );
    }
    assert!(sandbox.run("merge none.json").exits(2).stderr.contains("none.json: there is no such file"));
    sandbox.run("merge --html all.json none.json").exits(2);
    assert!(sandbox.path("all.json").exists());
}

#[test]
fn a_refused_or_undecided_job_keeps_its_status() {
    let sandbox = Sandbox::with(ALL_KINDS);
    merge(&sandbox, &run_jobs(&sandbox, "m.smv --property 5"), "").exits(3);
    sandbox.write("bad.smv", "MODULE main\nINVARSPEC x");
    for flag in ["", "--by-property"] {
        let run = merge(&sandbox, &run_jobs(&sandbox, &format!("m.smv bad.smv {flag}")), "").exits(2);
        assert!(run.stderr.starts_with("error: bad.smv: line 2: unknown name"), "{}", run.stderr);
        assert!(run.stdout.contains("failed    m.smv: "), "{}", run.stdout);
    }
}

#[test]
fn the_reports_of_release_1_are_read() {
    let sandbox = Sandbox::new();
    let stored = |name| std::fs::read_to_string(root().join(format!("tests/cli/release-1/{name}.json"))).unwrap();
    let reports = ["german", "lock", "mutex-bug"].map(stored).concat();
    assert_snapshot!(merge(&sandbox, &reports, "--junit j.xml --html p.html").exits(1).transcript());
    assert!(sandbox.read("j.xml").contains("<failure") && sandbox.read("p.html").contains("<table>"));
    // It did not record `--deadlock`, so only the status tells.
    let stuck = stored("german")
        .replace("\"deadlock\": false", "\"deadlock\": true")
        .replace("\"deadlock\": null", "\"deadlock\": true");
    let run = merge(&sandbox, &stuck.replace("\"status\": 0", "\"status\": 1"), "").exits(1);
    assert!(run.stdout.contains("a deadlock is reachable (--deadlock)"), "{}", run.stdout);
}

#[test]
fn the_reports_of_release_2_are_read() {
    let sandbox = Sandbox::new();
    let run = merge(&sandbox, include_str!("release-2/jobs.json"), "--junit j.xml").exits(1);
    assert_snapshot!(run.transcript() + "\n" + &sandbox.read("j.xml"));
}

#[test]
fn older_reports_do_not_pass_for_the_expected_ones() {
    let sandbox = Sandbox::with(SIZED);
    let reports = run_jobs(&sandbox, "m.smv m.smv");
    assert!(merge(&sandbox, &reports, "--expect jobs").exits(0).stdout.ends_with("1 check: 1 passed\n"));
    sandbox.write("jobs", sandbox.run("split m.smv").exits(0).stdout);
    assert!(merge(&sandbox, &reports, "--expect jobs").exits(2).stderr.contains("job 1 of 1: it has no whole report"));
    assert!(merge(&sandbox, &reports, "--expect m.smv").exits(2).stderr.contains("not the output of `symsmv split`"));
}

#[test]
fn the_job_of_a_property_refuses_a_changed_model() {
    let sandbox = Sandbox::with(SIZED);
    sandbox.write("jobs", sandbox.run("split --by-property m.smv").exits(0).stdout);
    sandbox.write("m.smv", format!("{SIZED} INVARSPEC FALSE"));
    let reports = Run::from(sandbox.launch("sh").arg("jobs").output().unwrap()).stdout;
    assert!(merge(&sandbox, &reports, "").exits(2).stderr.contains("has changed since `symsmv split`"));
}

#[test]
fn each_job_has_its_own_traces_and_fails_without_them() {
    let sandbox = Sandbox::new();
    ["a/m.smv", "b/m.smv"].iter().for_each(|name| sandbox.write(name, "MODULE main VAR b : boolean; INVARSPEC b"));
    sandbox.write("t/job-2/m.property-0.xml/obstacle", "");
    let run = merge(&sandbox, &run_jobs(&sandbox, "a/m.smv b/m.smv --trace-dir t"), "").exits(2);
    assert!(run.stderr.contains("job 2 of 2: it has no whole report"), "{}", run.stderr);
    assert!(sandbox.read("t/job-1/m.property-0.xml").contains("FALSE"));
}

#[test]
fn jobs_may_be_a_script_and_reports_in_any_encoding() {
    let sandbox = Sandbox::with(SIZED);
    let (reports, jobs) = (run_jobs(&sandbox, "m.smv -D N=1..3"), sandbox.read("jobs"));
    let script = format!("#!/bin/sh\n\n  # nightly\n{}", jobs.replace('\n', "\n \n"));
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encodings {
        sandbox.write("jobs", encode(&script));
        sandbox.write("all.json", Vec::from_iter(reports.split_inclusive("\n}\n").flat_map(encode)));
        assert!(sandbox.run("merge all.json --expect jobs").exits(0).stdout.ends_with("3 checks: 3 passed\n"));
    }
    for (jobs, complaint) in [("#!/bin/sh\n".to_owned(), "it has no job"), (jobs + "symsmv ch", "line 4 is no job")] {
        sandbox.write("jobs", jobs);
        assert!(sandbox.run("merge all.json --expect jobs").exits(2).stderr.contains(complaint));
    }
}
