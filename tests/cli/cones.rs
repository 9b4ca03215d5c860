//! Properties of a lamp beside a counter that no search can follow to its end.

use crate::support::{BACKENDS, ENDLESS, Sandbox, column};

fn beside_counter(rest: &str) -> Sandbox {
    let counter = ENDLESS.split("INVARSPEC").next().unwrap();
    Sandbox::with(format!("{counter}VAR on : boolean; ASSIGN init(on) := FALSE; next(on) := !on;\n{rest}"))
}

#[test]
fn verdicts_and_traces_do_not_wait_for_the_counter() {
    let sandbox = beside_counter("SPEC AG EF on LTLSPEC G (on -> X !on) COMPUTE MAX[!on, on] SPEC AX AX on TRANS TRUE");
    for backend in BACKENDS {
        let line = format!("m.smv --deadlock --timeout 120 --format json --backend {backend}");
        let report = sandbox.run(&line).exits(1).json();
        assert_eq!(column(&report["properties"], "verdict"), ["true", "true", "1", "false"]);
        let first = &report["properties"][0];
        let is_cone = first["notes"][0] == "decided on the variables that can influence it";
        assert_eq!(first["engine"], if is_cone { "cone" } else { "backward" });
        assert_eq!(column(&report["properties"][3]["trace"]["states"], "x"), ["0ud62_0", "0ud62_1", "0ud62_6"]);
        assert_eq!(report["deadlock"], false);
    }
}

#[test]
fn a_vacuous_proof_keeps_its_warning() {
    let fairness = "VAR stuck : boolean; ASSIGN init(stuck) := TRUE; next(stuck) := stuck; FAIRNESS !stuck";
    for property in ["SPEC AG EF !stuck", "LTLSPEC F !stuck", "COMPASSION (on, on) LTLSPEC F !stuck"] {
        let run = beside_counter(&format!("{fairness} {property}")).run("m.smv --timeout 120 --format json");
        assert_eq!(column(&run.exits(0).json()["warnings"], "kind"), ["no-fair-path"], "{property}");
    }
}

#[test]
fn a_loop_that_the_counter_does_not_close_is_no_counterexample() {
    let report = beside_counter("LTLSPEC F G on").run("m.smv --timeout 3 --format json").exits(3).json();
    assert_eq!(column(&report["properties"], "verdict"), ["unknown"]);
    assert_eq!(report["stopped"], "time");
}
