//! Files as people have them, and the errors in them.

use insta::assert_snapshot;

use crate::support::{Run, Sandbox, column};

#[test]
fn what_is_no_model_gets_one_line() {
    let sandbox = Sandbox::with("MODULE other");
    sandbox.write("empty.smv", "");
    sandbox.write("binary.smv", b"\x7fELF\x02\x01\x01\0\0\0\0\0\x03\0\0\0");
    std::fs::File::create(sandbox.path("huge.smv")).unwrap().set_len(1 << 36).unwrap();
    let mut errors = String::new();
    for file in ["missing.smv", "models", "empty.smv", "binary.smv", "huge.smv", "m.smv", "-"] {
        let run = sandbox.run(&format!("check {file}")).exits(2);
        assert_eq!((run.stderr.lines().count(), &run.stdout[..]), (1, ""), "{}", run.stderr);
        assert_eq!(sandbox.run(&format!("symmetry {file}")), run);
        errors += &run.stderr;
    }
    assert_snapshot!(errors);
}

#[test]
fn a_dash_reads_standard_input_in_any_encoding() {
    let sandbox = Sandbox::new();
    let windows = format!("\u{feff}{}", sandbox.read("mutex-bug.smv").replace('\n', "\r\n"));
    let bytes: Vec<_> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = sandbox.run("mutex-bug.smv --no-stats");
    assert_eq!(sandbox.pipe(&bytes, "- --no-stats"), expected);
    assert_eq!(sandbox.pipe(&bytes, "check - --format json").json()["file"], "<stdin>");
}

#[test]
fn errors_show_their_places() {
    let model = "MODULE main\nVAR ready : boolean;\n\tn : 0..3;\nASSIGN next(n) := n-1;\nINVARSPEC raedy\n";
    assert_snapshot!(Sandbox::with(model).run("m.smv").transcript());
}

#[test]
fn an_error_that_depends_on_values_is_status_2() {
    let model = "MODULE main\nVAR n : 0..3;\nASSIGN next(n) := n + 1;\nINVARSPEC n < 9\n";
    assert_snapshot!(Sandbox::with(model).run("m.smv").exits(2).transcript());
}

#[test]
fn a_very_long_line_is_shown_in_part() {
    let chain = "b | ".repeat(50_000);
    let run = Sandbox::with(format!("MODULE main VAR b : boolean;\nINVARSPEC {chain}nobody | {chain}b")).run("m.smv");
    assert_snapshot!(run.transcript());
}

#[test]
fn cpp_runs_only_on_request_and_keeps_line_numbers() {
    let sandbox = Sandbox::new();
    let blank = "\n".repeat(20);
    let model =
        format!("#include \"size.h\"\n-- it's small\nMODULE main{blank}VAR unix : 0 .. N;\nINVARSPEC unix < N\n");
    sandbox.write("deep/m.smv", model);
    sandbox.write("deep/size.h", "\n\n\n\n#define N 4\n");
    assert!(sandbox.run("deep/m.smv").exits(2).stderr.contains("--pre cpp"));
    for flag in ["--pre cpp", "-pre cpp", "-cpp"] {
        let run = sandbox.run(&format!("{flag} deep/m.smv --format json")).exits(1);
        let property = &run.json()["properties"][0];
        assert_eq!((&property["text"], &property["line"]), (&"unix < 4".into(), &24.into()));
        assert_eq!(run.stderr, "");
    }
}

#[test]
fn m4_runs_only_on_request() {
    let sandbox = Sandbox::new();
    sandbox.write("deep/m.smv", "include(`size.m4')dnl\nMODULE main VAR n : 0..N; INVARSPEC n <= N\n");
    sandbox.write("deep/size.m4", "define(`N', `eval(2 * 3)')dnl\n");
    assert!(sandbox.run("deep/m.smv").exits(2).stderr.contains("--pre m4"));
    let report = sandbox.run("deep/m.smv --pre m4 --format json").exits(0).json();
    assert_eq!(column(&report["properties"], "text"), ["n <= 6"]);
}

#[test]
fn preprocessors_run_in_the_order_given() {
    let sandbox = Sandbox::with("#define TOP eval(N + 1)\ndefine(N, 4)\nMODULE main VAR n : 0 .. TOP;\n");
    let run = Run::from(sandbox.command("m.smv -r --format json -pre").arg("cpp m4").output().unwrap());
    assert_eq!(run.exits(0).json()["states"]["reachable"], "6");
}

#[test]
fn a_failing_or_missing_preprocessor_is_explained() {
    let sandbox = Sandbox::with("MODULE main\n#include \"absent.h\"\n");
    let errors = sandbox.run("m.smv --pre cpp").exits(2).stderr;
    assert!(errors.starts_with("error: m.smv: cpp failed") && errors.contains("m.smv:2:"), "{errors}");
    let run = Run::from(sandbox.command("m.smv --pre m4").env("PATH", sandbox.path("models")).output().unwrap());
    assert_eq!(run.exits(2).stderr, "error: m.smv: `--pre m4` needs the program `m4`, which is not on PATH\n");
}

#[test]
fn an_order_file_is_read() {
    let sandbox = Sandbox::new();
    sandbox.write("good.ord", "-- topmost first\np3.state token\np1.state\n");
    sandbox.write("empty.ord", "\n");
    sandbox.write("stale.ord", "token p9.state");
    for order in ["--order good.ord", "-i good.ord", "-i empty.ord"] {
        assert_eq!(sandbox.run(&format!("mutex-bug.smv {order}")).exits(1).stderr, "");
    }
    let run = sandbox.run("mutex-bug.smv --order stale.ord --format json").exits(1);
    assert!(run.stderr.contains("p9.state") && column(&run.json()["warnings"], "kind") == ["order-file"]);
    assert_eq!(sandbox.run("mutex-bug.smv -i no.ord").exits(2).stderr, "error: no.ord: there is no such file\n");
}
