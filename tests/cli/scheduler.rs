//! Under a scheduler: a cap on the address space, and its signals.

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{
    BACKENDS, ENDLESS, PRODUCT, PROGRAM, Run, Sandbox, column, finish, read_screen, read_until, terminal,
};

const GIB: u64 = 1 << 20;

/// With a cap of so many KiB.
fn capped(sandbox: &Sandbox, cap: u64, arguments: &str) -> Run {
    let script = format!("ulimit -v {cap}; exec '{PROGRAM}' {arguments} --format json --timeout 300");
    sandbox.launch("sh").args(["-c", &script]).output().unwrap().into()
}

fn under_every_cap(test: impl Fn(u64, &str)) {
    BACKENDS.iter().for_each(|backend| [GIB, 4 * GIB].into_iter().for_each(|cap| test(cap, backend)));
}

#[test]
fn protocols_are_decided_under_a_cap() {
    under_every_cap(|cap, backend| {
        for model in ["mutex.smv -D N=3", "mcs.smv -D N=35"] {
            let report = capped(&Sandbox::new(), cap, &format!("models/{model} --backend {backend}")).exits(0).json();
            assert_eq!(column(&report["properties"], "verdict"), ["true"]);
        }
    });
}

#[test]
fn twelve_tableaux_fit_under_a_cap() {
    let properties: String =
        (0..12).map(|k| format!("LTLSPEC (G F b) -> (n < 6 U X X n = {k}) & F G n >= 0\n")).collect();
    let sandbox = Sandbox::with(format!(
        "MODULE main VAR n : 0..15; b : boolean; ASSIGN init(n) := 0; next(n) := b & n < 15 ? n + 1 : n;\n{properties}"
    ));
    let free = column(&sandbox.run("m.smv --format json").json()["properties"], "verdict");
    assert!(free.contains(&"true".to_owned()) && free.contains(&"false".to_owned()));
    under_every_cap(|cap, backend| {
        let report = capped(&sandbox, cap, &format!("m.smv --backend {backend}")).exits(1).json();
        assert_eq!(column(&report["properties"], "verdict"), free);
    });
}

#[test]
fn a_hopeless_model_is_unknown_under_a_cap() {
    under_every_cap(|cap, backend| {
        // Filling the larger cap would take minutes.
        let limit = if cap > GIB { "--memory-limit 100M" } else { "" };
        let line = format!("m.smv --algorithm plain --order m.ord --backend {backend} {limit}");
        let sandbox = Sandbox::with(PRODUCT);
        sandbox.write("m.ord", "a\nb\n");
        let report = capped(&sandbox, cap, &line).exits(3).json();
        assert_eq!((&report["stopped"], &report["properties"][0]["verdict"]), (&"memory".into(), &"unknown".into()));
    });
}

#[test]
fn a_full_store_is_replaced_by_a_larger_one() {
    let sandbox = Sandbox::with(
        // The wide word keeps the explicit search from counting first.
        "MODULE main VAR a : word[18]; b : word[18]; wide : word[64]; INIT a = b & wide = 0ud64_0
         TRANS next(a) = a & next(b) = b & next(wide) = wide INVARSPEC a = b",
    );
    sandbox.write("m.ord", "a\nb\n");
    let run = capped(&sandbox, GIB / 3, "m.smv --order m.ord --count -v").exits(0);
    assert!(run.stderr.contains("the store is full"), "{}", run.stderr);
    assert_eq!(run.json()["states"]["reachable"], "262144");
}

#[test]
fn an_allocation_that_fails_ends_the_check_with_a_report() {
    let sandbox = Sandbox::with("PARAM N := 900000; MODULE main VAR for i in 1..N { b[i] : boolean; } INVARSPEC b[1]");
    assert_eq!(capped(&sandbox, GIB / 4, "m.smv").exits(3).json()["stopped"], "memory");
}

#[test]
fn sigterm_inside_every_engine_leaves_whole_reports() {
    let counter = ENDLESS.split("INVARSPEC").next().unwrap();
    let invariant = "INVARSPEC x != 0ud62_987654321987654321";
    let algorithms = ["auto", "quotient", "plain", "dsr", "componentwise", "state-symmetry", "explicit", "bmc", "ic3"];
    let temporal = [
        "SPEC AG EF x = 0ud62_0",
        "LTLSPEC F G x != 0ud62_987654321987654321",
        "COMPUTE MAX[x = 0ud62_1, x = 0ud62_0]",
    ];
    let cases = algorithms.map(|algorithm| (algorithm, invariant)).into_iter().chain(temporal.map(|it| ("auto", it)));
    for ((algorithm, property), signal) in cases.zip([Signal::HUP].into_iter().chain(std::iter::repeat(Signal::TERM))) {
        for backend in BACKENDS {
            let (sandbox, (mut screen, device)) = (Sandbox::with(format!("{counter}{property}")), terminal());
            sandbox.write("out/j.xml", "an earlier report");
            let line = format!(
                "m.smv --algorithm {algorithm} --backend {backend} --format json --junit out/j.xml --html out/p.html"
            );
            let child = sandbox.command(&line).stderr(device).spawn().unwrap();
            read_until(&mut screen, "MiB");
            assert_eq!(sandbox.list("out"), [""; 0]);
            kill_process(Pid::from_child(&child), signal).unwrap();
            read_screen(screen);
            assert_eq!(finish(child).exits(3).json()["stopped"], "interrupt", "{line}: {property}");
            assert_eq!(sandbox.list("out"), ["j.xml", "p.html"]);
            assert!(sandbox.read("out/j.xml").contains(r#"<error message="interrupted">"#));
        }
    }
}

#[test]
fn nohup_keeps_sighup_away() {
    let sandbox = Sandbox::with(ENDLESS);
    let mut child = sandbox.launch("nohup").args([PROGRAM, "m.smv", "--timeout", "3"]).spawn().unwrap();
    read_until(child.stdout.as_mut().unwrap(), "NAME easy");
    kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
    assert!(finish(child).exits(1).stdout.contains("stopped   the time limit was reached"));
}

#[test]
fn the_tests_of_signals_do_not_inherit_nohup() {
    let (sandbox, tests) = (Sandbox::new(), std::env::current_exe().unwrap());
    let inner = sandbox.launch("nohup").arg(tests).args(["--exact", "scheduler::sighup_ends_a_check"]).output();
    assert!(Run::from(inner.unwrap()).exits(0).stdout.contains("1 passed"));
}

#[test]
fn sighup_ends_a_check() {
    let sandbox = Sandbox::with(ENDLESS);
    let mut child = sandbox.command("m.smv --timeout 60").spawn().unwrap();
    read_until(child.stdout.as_mut().unwrap(), "NAME easy");
    kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
    assert!(finish(child).exits(1).stdout.contains("stopped   interrupted"));
}
