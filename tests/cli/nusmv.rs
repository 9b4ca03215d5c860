//! Coming from NuSMV: its layout and its flags.

use insta::assert_snapshot;

use crate::support::{ALL_KINDS, Sandbox, column};

#[test]
fn layout() {
    assert_snapshot!(Sandbox::with(ALL_KINDS).run("m.smv --format nusmv -r --shortest --algorithm plain").transcript());
}

#[test]
fn a_bare_file_is_checked() {
    let sandbox = Sandbox::new();
    sandbox.write("lock", sandbox.read("models/lock.smv"));
    let checked = sandbox.run("check models/lock.smv --no-stats").exits(1);
    for line in ["models/lock.smv --no-stats", "--no-stats models/lock.smv", "lock --no-stats"] {
        assert_eq!(sandbox.run(line), checked);
    }
}

#[test]
fn r_counts_and_dcx_drops_traces() {
    let sandbox = Sandbox::with("MODULE main VAR n : 0..4; INVARSPEC n < 3");
    let run = sandbox.run("-r -dcx m.smv --format nusmv").exits(1);
    assert_eq!(run.stdout, "-- invariant n < 3  is false\nreachable states: 5 (2^2.32193)\n");
    assert_eq!(column(&sandbox.run("-dcx m.smv --format json").json()["properties"], "trace"), ["null"]);
}

#[test]
fn n_numbers_properties_by_kind() {
    let sandbox = Sandbox::with(ALL_KINDS);
    let chosen =
        |number| column(&sandbox.run(&format!("-n {number} m.smv --format json")).json()["properties"], "index");
    assert_eq!((0..6).flat_map(chosen).collect::<Vec<_>>(), ["4", "3", "2", "5", "0", "1"]);
    sandbox.run("-n 6 m.smv").exits(2);
}

#[test]
fn other_flags_are_answered() {
    let sandbox = Sandbox::new();
    let mut answers = sandbox.run("-coi -dynamic -AG models/mutex.smv").exits(0).stderr;
    for flag in ["-int", "-ctt", "-ils", "-reorder", "-v 1", "-old_div_op"] {
        answers += &sandbox.run(&format!("{flag} models/mutex.smv")).exits(2).stderr;
    }
    assert_snapshot!(answers);
    assert_eq!(sandbox.run("check -- -coi").stderr, "error: -coi: there is no such file\n");
}
