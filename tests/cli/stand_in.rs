//! In NuSMV's place: its batch mode and its shell.

use std::io::Write;
use std::process::Stdio;

use insta::assert_snapshot;

use crate::support::{ENDLESS, PROGRAM, Run, Sandbox, finish, press_ctrl_c, read_until};

/// Deterministic but for one input, so that every shortest trace is fixed.
const GATE: &str = "MODULE counter(tick)
VAR n : 0..3;
DEFINE top := n = 3;
ASSIGN init(n) := 0; next(n) := tick ? (n + 1) mod 4 : n;
SPEC NAME returns := AG EF n=0
MODULE main
IVAR tick : boolean;
VAR c : counter(tick);
DEFINE wraps := tick & c.top; idle := !tick; __hidden := c.n;
INVARSPEC NAME low := c.n<2
INVARSPEC NAME typed := c.n <= 3
LTLSPEC NAME quiet := G !c.top
COMPUTE MIN[c.n = 0, c.top]
PSLSPEC always c.n = 0 -> next c.n < 2;
";

fn script(sandbox: &Sandbox, commands: &str, flags: &str) -> Run {
    sandbox.write("script", commands);
    sandbox.run(&format!("nusmv -quiet -source script {flags}"))
}

#[test]
fn batch() {
    assert_snapshot!(Sandbox::with(GATE).run("nusmv -r -ctt -dynamic -coi -thresh 10 m.smv").exits(0).transcript());
}

#[test]
fn batch_flags() {
    let sandbox = Sandbox::with(GATE);
    let lines = ["-lp", "-dcx -is -ils -ips", "-dcx -n 2", "-bmc -bmc_length 3 -dcx", "-n 9", "-old", "-pre sh"];
    let runs =
        lines.map(|flags| format!("$ {flags}\n{}\n", sandbox.run(&format!("nusmv -quiet {flags} m.smv")).transcript()));
    assert_snapshot!(runs.concat());
}

#[test]
fn a_link_by_either_name_stands_in() {
    let sandbox = Sandbox::with(GATE);
    for name in ["NuSMV", "nuXmv"] {
        std::os::unix::fs::symlink(PROGRAM, sandbox.path(name)).unwrap();
        let call = |flags: &[&str]| {
            Run::from(sandbox.launch(sandbox.path(name).to_str().unwrap()).args(flags).output().unwrap())
        };
        assert_eq!(call(&["-dcx", "m.smv"]).exits(0), sandbox.run("nusmv -dcx m.smv"));
        assert_eq!(call(&["-quiet", "-int"]).exits(0).stdout, format!("{name} > \n"));
        assert!(call(&["-h"]).exits(2).stderr.starts_with("*** This is NuSMV-compatible symsmv 0."));
    }
}

#[test]
fn formulas_are_printed_as_by_nusmv() {
    let sandbox = Sandbox::with(
        "MODULE main VAR a : boolean; x : 0..3; w : signed word[3];
         INVARSPEC x in {1,2,3} | x in 0..2 & abs(x)=min(x, 1) -> !!a xor x - (1-2)*x=-(1)
         INVARSPEC case a : w[1:0]=0ub2_11; TRUE : (a ? w : -0sb3_100) = 0sb3_101; esac
         LTLSPEC G[1,2] a & (a U[1,2] X Y a) & (a V x=1) & !F next(x)=1
         SPEC E[a U EX a] & EBF 1..2 a & A[a BU 1..2 x=1]
         PSLSPEC forall i in {0:1} : ({a;{x==i}[*2]} |=> {a}! || next_event!(a)[2](a until_ !a));",
    );
    assert_snapshot!(sandbox.run("nusmv -quiet -lp m.smv").exits(0).stdout);
}

#[test]
fn checks_and_lists() {
    let commands = "set default_trace_plugin 1; set on_failure_script_quits # whole states
        read_model; flatten_hierarchy; encode_variables; build_model -f; time
        check_property -P c.returns
        check_invar -s forward -n 4
        check_invar -n 4
        unset counter_examples
        check_invar -p \"n != 3 IN c\"; check_ctlspec -p 'EG c.n = 0'; check_compute
        check_invar_ic3 -d -P typed; check_ltlspec_ic3; check_pslspec
        show_property; show_property -f -i -o list; show_property -F xml -n 0
        show_traces -t; show_traces -p 4 -a -o trace.xml
        print_reachable_states -v; show_vars; check_fsm
        set who world; echo hello $who; quit -x
        echo unreachable";
    let sandbox = Sandbox::with(GATE);
    let run = script(&sandbox, commands, "m.smv").exits(0);
    assert_snapshot!([run.transcript(), sandbox.read("list"), sandbox.read("1_trace.xml")].join("\n--- file\n"));
}

#[test]
fn bounded_checks() {
    let commands = "go_bmc; check_ltlspec_bmc -k 2; check_ltlspec_sbmc_inc -k 5; check_pslspec_bmc -k 1
        check_invar_bmc; check_invar_bmc -a een-sorensson -k 1; check_invar_bmc_inc -a zigzag; quit";
    assert_snapshot!(script(&Sandbox::with(GATE), commands, "m.smv").exits(0).transcript());
}

#[test]
fn the_bounds_end_at_the_violation_also_if_the_trace_goes_on() {
    let model = "MODULE main VAR x : 0..7; ASSIGN init(x) := 0; next(x) := (x + 1) mod 8; TRANS x < 9 LTLSPEC G x < 2";
    let out = Sandbox::with(model).run("nusmv -quiet -dcx -bmc -bmc_length 5 m.smv").exits(0).stdout;
    assert!(out.ends_with("with bound 1\n-- specification  G x < 2    is false\n"), "{out}");
}

#[test]
fn kept_states_do_not_hide_that_there_are_none() {
    let commands = "go; compute_reachable; check_invar -p FALSE; quit";
    assert!(script(&Sandbox::with("MODULE main INIT FALSE"), commands, "m.smv").stderr.contains("no initial state"));
}

#[test]
fn simulation_obeys_its_constraints() {
    let commands = "go; pick_state -r -c \"c.n = 0\"; simulate -r -k 2 -c tick; simulate -r -t \"next(c.n) = c.n\" 1
        simulate -p -k 3 -c c.top -S 7; simulate -c \"c.n = 1\"; print_current_state -v; pick_state -c c.top";
    assert_snapshot!(script(&Sandbox::with(GATE), commands, "m.smv").exits(0).transcript());
}

#[test]
fn deadlocks() {
    let sandbox = Sandbox::with("MODULE main VAR n : 0..2; INIT n = 0 TRANS next(n) = n + 1");
    sandbox.write("safe.smv", "MODULE main VAR n : 0..2; INIT n = 0 TRANS n < 2 & next(n) = n");
    let commands = "go; check_fsm; reset; read_model -i safe.smv; check_fsm; quit";
    assert_snapshot!(script(&sandbox, commands, "m.smv").exits(0).transcript());
}

#[test]
fn mistakes_do_not_end_the_shell() {
    let lines = "check_invar\ngo\ncheck_invar -p \"c.m < 2\"\ncheck_invar -p \"TRUE VAR x : boolean;\"\ncheck_invar -p \"6 / c.n = 1\"
        check_invar -P none\ncheck_invar -n\necho \"open\nsimulate\nread_model\nquit now\nsource nothing\ncheck_invar -P typed\n";
    assert_snapshot!(Sandbox::with(GATE).pipe(lines.as_bytes(), "nusmv -quiet -int m.smv").exits(0).transcript());
}

#[test]
fn what_we_lack_fails_by_name_and_by_status() {
    let sandbox = Sandbox::with(GATE);
    for (command, name) in [
        ("write_flat_model", "'write_flat_model'"),
        ("set backward_compatibility 1", "backward_compatibility"),
        ("set pp_list m4", "pp_list"),
        ("check_ltlspec_bmc -l 0", "-l 0"),
        ("pick_state -i", "\"-i\" of pick_state"),
        ("!touch made", "`!`"),
    ] {
        let stderr = script(&sandbox, &format!("go\n{command}\necho on\n"), "m.smv").exits(3).stderr;
        assert!(stderr.starts_with("symsmv does not support") && stderr.contains(name), "{stderr}");
        let strict = script(&sandbox, &format!("set on_failure_script_quits\ngo\n{command}\necho on\n"), "m.smv");
        assert_eq!(strict.exits(255).stdout, "");
    }
    assert!(!sandbox.path("made").exists());
    let undecided = Sandbox::with("MODULE main VAR b : boolean; PSLSPEC b abort b;").run("nusmv -quiet m.smv").exits(3);
    assert_eq!(
        undecided.stdout,
        "-- specification b abort b  is unknown\n-- the PSL operator `abort` is not supported\n"
    );
}

#[test]
fn errors_name_file_and_line() {
    let sandbox = Sandbox::with("MODULE main\nVAR b : boolean;\nINVARSPEC c");
    assert!(sandbox.run("nusmv m.smv").exits(1).stderr.starts_with("file m.smv: line 3: "));
    assert!(sandbox.run("nusmv none.smv").exits(1).stderr.starts_with("file none.smv: line 1: cannot open"));
}

#[test]
fn pp_list_includes_without_running_cpp() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a/m.smv",
        "#include \"lib/cell.smv\"\nMODULE main // top\nVAR c : cell; /* one\n*/ INVARSPEC c.b -- a/*\n",
    );
    sandbox.write("a/lib/cell.smv", "MODULE cell VAR b : boolean; INVAR b");
    sandbox.write("a/macro.smv", "#define N 3\nMODULE main");
    sandbox.write("a/self.smv", "#include \"self.smv\"\n");
    let read = |file| {
        sandbox.write("script", format!("set pp_list cpp; read_model -i a/{file}.smv; check_invar; quit"));
        Run::from(sandbox.command("nusmv -quiet -source script").env("PATH", "").output().unwrap())
    };
    assert_eq!(read("m").exits(0).stdout, "-- invariant c.b  is true\n");
    assert!(read("macro").exits(3).stderr.contains("`#define N 3`"));
    assert!(read("self").stderr.contains("do not come to an end"));
}

#[test]
fn a_program_on_a_pipe_sees_each_prompt() {
    let sandbox = Sandbox::with(GATE);
    let mut child = sandbox.command("nusmv -dcx -int m.smv").stdin(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    read_until(&mut stdout, "NuSMV > ");
    let mut ask = |command: &str| {
        writeln!(stdin, "{command}").unwrap();
        read_until(&mut stdout, "NuSMV > ")
    };
    assert_eq!(ask("go; compute_reachable"), "NuSMV > ");
    for value in 0..6 {
        let answer = format!("-- invariant c.n < {value}  is {}\nNuSMV > ", value > 3);
        assert_eq!(ask(&format!("check_invar -p \"c.n<{value}\"")), answer);
    }
    press_ctrl_c(&child);
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[test]
fn ctrl_c_leaves_a_property_undecided() {
    let sandbox = Sandbox::with(ENDLESS);
    sandbox.write("script", "go; echo started; check_invar -P hard; echo unreachable");
    let mut child = sandbox.command("nusmv -quiet -source script m.smv").spawn().unwrap();
    read_until(child.stdout.as_mut().unwrap(), "started \n");
    press_ctrl_c(&child);
    assert!(finish(child).exits(3).stdout.ends_with("is unknown\n-- interrupted\n"));
}
