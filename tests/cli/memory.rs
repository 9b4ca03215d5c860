//! The memory limit binds the whole process: within a tenth of it and 32 MiB.

use crate::support::{BACKENDS, ENDLESS, PRODUCT, Sandbox};

const LIMIT_MIB: u64 = 100;

/// Runs a check under the limit, and asserts its exit status and its peak size. Returns its output.
#[track_caller]
fn within_limit(sandbox: &Sandbox, arguments: &str, status: i32) -> String {
    let mut command = sandbox.command(&format!("{arguments} --memory-limit {LIMIT_MIB}M"));
    let output = std::fs::File::create(sandbox.path("out")).unwrap();
    #[expect(clippy::zombie_processes, reason = "`wait4` waits for it")]
    let child = command.stderr(output.try_clone().unwrap()).stdout(output).spawn().unwrap();
    // SAFETY: `rusage` is plain data, and `wait4` writes only to its two arguments.
    let (ended, usage) = unsafe {
        let (mut ended, mut usage) = (0, std::mem::zeroed());
        assert!(libc::wait4(child.id() as i32, &mut ended, 0, &mut usage) > 0);
        (ended, usage)
    };
    let (peak_mib, output) = (usage.ru_maxrss as u64 / 1024, sandbox.read("out"));
    assert!(peak_mib <= LIMIT_MIB + LIMIT_MIB / 10 + 32, "{arguments}: {peak_mib} MiB");
    assert!(libc::WIFEXITED(ended) && libc::WEXITSTATUS(ended) == status, "{arguments}: {output:.2000}");
    output
}

#[test]
fn a_cross_check_that_runs_out_of_memory_costs_no_verdict() {
    let sandbox = Sandbox::with(
        "MODULE main VAR a : word[20]; b : word[20]; c : word[20]; on : boolean;
         ASSIGN init(on) := FALSE; next(on) := on & a * b = c; next(c) := a * b; INVARSPEC !on",
    );
    let report = sandbox.run("m.smv --cross-check --memory-limit 80M --timeout 3 --format json").json();
    assert_eq!(report["properties"][0]["verdict"], "true");
}

#[test]
fn the_limit_does_not_add_up_over_files() {
    let sandbox = Sandbox::with(PRODUCT);
    sandbox.write("m.ord", "a\nb\n");
    for backend in BACKENDS {
        let line = format!("m.smv m.smv m.smv models/mutex.smv --algorithm plain --order m.ord --backend {backend}");
        let output = within_limit(&sandbox, &line, 3);
        assert!(output.contains("4 files: 1 passed, 3 undecided"), "{output}");
    }
}

#[test]
fn the_explicit_search_keeps_to_the_limit() {
    let output = within_limit(&Sandbox::with(ENDLESS), "m.smv --algorithm explicit --property hard", 3);
    assert!(output.contains("the memory limit was reached"), "{output}");
}

#[test]
fn a_model_that_is_too_large_to_read_leaves_room_for_the_next() {
    let sandbox = Sandbox::with("PARAM N := 900000; MODULE main VAR for i in 1..N { b[i] : boolean; } INVARSPEC b[1]");
    let output = within_limit(&sandbox, "m.smv models/mutex.smv", 3);
    assert!(output.contains("2 files: 1 passed, 1 undecided"), "{output}");
}

/// A counter to `steps` beside 100 cells that stand still.
fn long_trace(steps: u32) -> String {
    format!(
        "MODULE main VAR n : 0..{steps}; cell : array 1..100 of boolean;
         INIT n = 0 & forall(i in 1..100 : !cell[i])
         RULE rise WHEN n < {steps} DO n := n + 1;
         RULE rest WHEN n = {steps} DO
         INVARSPEC n < {steps}"
    )
}

#[test]
fn a_trace_that_does_not_fit_is_left_out_and_the_verdict_stands() {
    for (steps, algorithm) in [(20_000, "explicit"), (200_000, "explicit"), (10_000, "plain")] {
        let output = within_limit(&Sandbox::with(long_trace(steps)), &format!("m.smv --algorithm {algorithm}"), 1);
        assert!(output.contains("the trace is left out, since it does not fit into the memory limit"), "{output}");
    }
}

#[test]
fn the_traces_of_several_files_fit_together_in_every_report() {
    for format in ["text", "json", "nusmv"] {
        let reports = "--html p.html --junit j.xml --trace-dir traces";
        let line = format!("{} --algorithm explicit --format {format} {reports}", "m.smv ".repeat(6));
        let sandbox = Sandbox::with(long_trace(1500));
        within_limit(&sandbox, &line, 1);
        assert!((1..6).contains(&sandbox.list("traces").len()));
    }
}
