//! The places of results: no input is lost, and no result of an earlier run is left.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::{Run, Sandbox};

const PLAIN: &str = "MODULE main VAR b : boolean; INVARSPEC b";
const SIZED: &str = "PARAM N := 2; MODULE main VAR n : 0..N; INVARSPEC n < N";

#[test]
fn a_refused_run_leaves_no_earlier_result() {
    let sandbox = Sandbox::with(SIZED);
    sandbox.write("r.json", sandbox.run("m.smv --format json").stdout);
    let of_any_command = ["--no-such-flag", "-ctt"];
    let of_models = ["--order none.ord", "-D N=x", "--timeout soon"];
    for (command, outputs, mistakes) in [
        ("check m.smv", "--junit out/j.xml --html=out/p.html", &of_models[..]),
        ("check m.smv", "--junit out/j.xml", &["--html m.smv", "--trace-dir m.smv", "--html out/j.xml", "--html"]),
        ("merge r.json", "--junit out/j.xml --html out/p.html", &["--expect none", "--expect m.smv"]),
        ("export --aiger m.smv", "-o out/m.aig", &of_models),
        ("expand m.smv", "-oout/plain.smv", &of_models),
        ("m.smv -D N=1..2", "--trace-dir out", &["--order none.ord", "--junit m.smv"]),
    ] {
        for mistake in mistakes.iter().chain(&of_any_command) {
            sandbox.run(&format!("{command} {outputs}"));
            assert!(!sandbox.list("out").is_empty());
            sandbox.run(&format!("{command} {mistake} {outputs}")).exits(2);
            assert_eq!(sandbox.list("out"), [""; 0], "{command} {mistake} {outputs}");
        }
    }
    for line in ["export --aiger m.smv -o out/m.aig", "expand m.smv -o out/plain.smv", "m.smv --trace-dir out"] {
        sandbox.run(line);
        sandbox.run(&format!("{line} -D UNKNOWN=1")).exits(2);
        assert_eq!(sandbox.list("out"), [""; 0], "{line}");
    }
}

#[test]
fn a_refused_command_line_removes_only_its_own_results() {
    let sandbox = Sandbox::with(PLAIN);
    sandbox.write("notes", "mine");
    sandbox.run("m.smv mutex-bug.smv --junit j.xml --trace-dir t").exits(1);
    for line in ["--junit notes", "--html m.smv", "expand -o m.smv", "split --junit j.xml", "j.xml --junit j.xml -?"] {
        sandbox.run(line).exits(2);
    }
    sandbox.run("m.smv --junit j.xml --help").exits(0);
    sandbox.run("expand none.smv -o m.smv").exits(2);
    assert!(["notes", "m.smv", "j.xml"].iter().all(|name| sandbox.path(name).exists()));
    sandbox.run("m.smv --trace-dir t -?").exits(2);
    assert_eq!(sandbox.list("t"), ["mutex-bug.property-0.xml"]);
}

#[test]
fn no_result_replaces_an_input_under_any_name() {
    let sandbox = Sandbox::with(PLAIN);
    sandbox.write("r.json", sandbox.run("m.smv --format json").stdout);
    // Nothing in its name or contents says that this is an input.
    sandbox.write("order", "b\n");
    fs::hard_link(sandbox.path("order"), sandbox.path("hard")).unwrap();
    symlink("order", sandbox.path("soft")).unwrap();
    symlink("order", sandbox.path("m.property-0.xml")).unwrap();
    for name in ["order", "models/../order", "hard", "soft"] {
        for line in [
            "m.smv -i order --junit",
            "m.smv -i - --html",
            "export --aiger m.smv -i order -o",
            "expand m.smv -i order -o",
            "merge r.json --expect order --junit",
            "merge order --html",
        ] {
            let stdin = File::open(sandbox.path("order")).unwrap();
            let run = Run::from(sandbox.command(line).arg(name).stdin(stdin).output().unwrap()).exits(2);
            assert!(run.stderr.contains("will not be written over"), "{line} {name}: {}", run.stderr);
        }
    }
    sandbox.run("m.smv -i order --trace-dir .").exits(2);
    assert_eq!([sandbox.read("order"), sandbox.read("hard")], ["b\n"; 2]);
}

#[test]
fn no_result_replaces_an_input_that_a_glob_has_named() {
    let sandbox = Sandbox::with(SIZED);
    let report = sandbox.run("m.smv --format json").stdout;
    sandbox.write("r.json", &report);
    let utf16 = Vec::from_iter(report.encode_utf16().flat_map(u16::to_le_bytes));
    let jobs = sandbox.run("split m.smv").stdout;
    for (name, contents) in [
        ("L.SMV", PLAIN.as_bytes()),
        ("plain.txt", PLAIN.as_bytes()),
        ("sized", SIZED.as_bytes()),
        ("report", report.as_bytes()),
        ("wide", &utf16),
        ("jobs", jobs.as_bytes()),
    ] {
        sandbox.write(name, contents);
        for line in ["--html @ m.smv", "merge --junit @ r.json", "export --aiger -o @ m.smv", "expand -o @ m.smv"] {
            sandbox.run(&line.replace('@', name)).exits(2);
            assert_eq!(fs::read(sandbox.path(name)).unwrap(), contents, "{line}: {name}");
        }
    }
    sandbox.run("expand m.smv -o plain.txt").exits(0);
    sandbox.run("expand -o plain.txt m.smv").exits(0);
}

#[test]
fn a_replaced_result_keeps_its_mode() {
    let sandbox = Sandbox::with(PLAIN);
    for (line, name) in [
        ("m.smv --junit j.xml", "j.xml"),
        ("m.smv --html p.html", "p.html"),
        ("m.smv --trace-dir t", "t/m.property-0.xml"),
        ("export --aiger m.smv -o m.aig", "m.aig"),
        ("expand m.smv -o plain.smv", "plain.smv"),
    ] {
        let status = sandbox.run(line).status;
        for mode in [0o600, 0o666] {
            fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
            sandbox.run(line).exits(status);
            assert_eq!(fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777, mode, "{line}");
        }
    }
}

#[test]
fn a_dash_is_standard_output() {
    let sandbox = Sandbox::with(PLAIN);
    let printed = |line: &str| sandbox.command(line).output().unwrap().stdout;
    for line in ["expand m.smv", "export --aiger m.smv"] {
        assert_eq!(printed(&format!("{line} -o -")), printed(line));
    }
    assert_eq!(sandbox.pipe(PLAIN.as_bytes(), "expand - -o -").exits(0).stdout.trim(), PLAIN);
    assert!(sandbox.run("m.smv --junit -").exits(1).stdout.contains("</testsuites>"));
    assert!(!sandbox.path("-").exists());
}
