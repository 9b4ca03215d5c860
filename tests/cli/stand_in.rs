//! In NuSMV's place: its batch mode and its shell.

use std::io::Write;
use std::process::Stdio;

use insta::assert_snapshot;
use rustix::process::{Pid, Signal, kill_process};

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

/// The lines of `run` that start with `--`, after any blanks.
fn comments(run: &Run) -> Vec<&str> {
    run.stdout.lines().map(str::trim).filter(|line| line.starts_with("-- ")).collect()
}

/// It reaches 3 after three steps, and closes its loop with the fourth.
const CLIMB: &str = "MODULE main VAR n : 0..3; ASSIGN init(n) := 0; next(n) := min(n + 1, 3); LTLSPEC G n < 3\n";

#[test]
fn under_justice_a_bounded_counterexample_is_a_lasso_within_the_bound() {
    for justice in ["JUSTICE TRUE", "FAIRNESS n = 3"] {
        let sandbox = Sandbox::with(format!("{CLIMB}{justice}"));
        let short = sandbox.run("nusmv -bmc -bmc_length 3 m.smv").exits(0);
        assert_eq!(comments(&short).last(), Some(&"-- no counterexample found with bound 3"));
        for command in ["bmc", "bmc_inc", "sbmc", "sbmc_inc", "bmc_onepb"] {
            let out = script(&sandbox, &format!("go_bmc; check_ltlspec_{command} -k 4; quit"), "m.smv").exits(0).stdout;
            assert!(out.ends_with("-- Loop starts here\n  -> State: 1.4 <-\n    n = 3\n  -> State: 1.5 <-\n"), "{out}");
        }
        let finite = script(&sandbox, "go_bmc; check_ltlspec_bmc_onepb -k 9 -l X; quit", "m.smv").exits(0);
        assert_eq!(comments(&finite), ["-- no counterexample found with bound 9 and no loop"]);
    }
}

#[test]
fn one_problem_has_one_line() {
    let commands =
        "go_bmc; unset counter_examples; check_ltlspec_bmc_onepb -k 2; check_pslspec_bmc -1 -k 1 -p 'always n < 3'
        set bmc_loopback X; check_ltlspec_bmc -k 0; check_ltlspec_sbmc_inc -k 0; check_ltlspec_bmc_onepb -k 3; quit";
    assert_eq!(
        comments(&script(&Sandbox::with(CLIMB), commands, "m.smv").exits(0)),
        [
            "-- no counterexample found with bound 2",
            "-- no counterexample found with bound 1",
            "-- no counterexample found with bound 0 and no loop",
            "-- no counterexample found with bound 0",
            "-- specification  G n < 3    is false",
        ]
    );
}

#[test]
fn traces_have_the_names_in_the_order_of_nusmv() {
    let sandbox = Sandbox::with(
        "MODULE part(owner) VAR v : boolean; DEFINE p1 := v; p2 := !v; owner.lent := v;
         MODULE base DEFINE b1 := TRUE; b2 := FALSE;
         MODULE main DEFINE m1 := x; m2 := !x;
         VAR one : 3..3; x : boolean; a : part(self); ISA base
         FROZENVAR f : boolean; IVAR i : boolean;
         DEFINE m3 := [x, f]; DEFINE i1 := i; i2 := !i; mixed := i & x; later := next(x); both := later & x;
         INVARSPEC later",
    );
    let text = script(&sandbox, "go; check_invar; show_traces -p 4 -o t.xml; quit", "m.smv").exits(0).stdout;
    let state = "f x a.v m2 m1 m3[0] m3[1] one lent a.p2 a.p1 b2 b1";
    let expected = Vec::from_iter(state.split(' ').chain("mixed later both i i2 i1".split(' ')));
    let xml = sandbox.read("t.xml");
    let in_xml = xml.lines().filter_map(|line| line.split_once("variable=\"")?.1.split_once('"'));
    let in_text = text.lines().filter_map(|line| line.trim().split_once(" = "));
    assert_eq!(Vec::from_iter(in_xml.map(|parts| parts.0).take(expected.len())), expected);
    assert_eq!(Vec::from_iter(in_text.map(|parts| parts.0).take(expected.len())), expected);
}

#[test]
fn traces_have_the_processes_in_the_order_of_nusmv() {
    let sandbox = Sandbox::with(
        "MODULE leaf VAR v : boolean; MODULE pair VAR l : process leaf; r : process leaf;
         MODULE main IVAR i : boolean; VAR a : process pair; b : process leaf; INVARSPEC next(b.v)",
    );
    let text = sandbox.run("nusmv m.smv").exits(0).stdout;
    let step = text.lines().skip_while(|line| !line.contains("Input")).skip(1);
    let names: Vec<_> = step.map_while(|line| Some(line.trim().split_once(" = ")?.0)).collect();
    assert_eq!(names.join(" "), "i _process_selector_ running b.running a.running a.r.running a.l.running");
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
        ("set bmc_loopback 1; check_ltlspec_bmc_onepb", "-l 1"),
        ("check_ltlspec_bmc -l X -p 'F c.top'", "-l X"),
        ("unset use_ansi_c_div_op", "use_ansi_c_div_op"),
        ("flatten_hierarchy -z", "\"-z\" of flatten_hierarchy"),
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
fn no_verdict_follows_a_refused_setting_that_changes_the_meaning() {
    let sandbox = Sandbox::with("MODULE main INVARSPEC -7 / 2 = -3");
    let ask = |lines: &str| sandbox.pipe(format!("{lines}\ngo\ncheck_invar\n").as_bytes(), "nusmv -int m.smv").exits(3);
    for lines in [
        "unset use_ansi_c_div_op",
        "go\nunset use_ansi_c_div_op\nset use_ansi_c_div_op 1\nreset",
        "go\nset backward_compatibility",
        "set pp_list m4",
        "set pp_cpp_path other",
    ] {
        let run = ask(lines);
        assert!(!run.stdout.contains("-- ") && run.stderr.contains("There is no answer"), "{}", run.transcript());
    }
    for lines in ["set pp_list m4\nunset pp_list", "set parser_is_lax\nset parser_is_lax 0", "set traces_regexp x"] {
        assert!(ask(lines).stdout.contains("is true"), "{lines}");
    }
}

#[test]
fn a_bad_value_leaves_a_setting_as_it_was() {
    let lines =
        "set bmc_length 2\nset bmc_length\nset bmc_length x\nset on_failure_script_quits no\nset verbose_level 0
        set bmc_lenght 5\ngo_bmc\ncheck_ltlspec_bmc_onepb\n";
    let run = Sandbox::with(CLIMB).pipe(lines.as_bytes(), "nusmv -int m.smv").exits(0);
    assert!(run.stdout.contains("-- no counterexample found with bound 2\n"), "{}", run.stdout);
    assert_eq!(run.stderr.lines().count(), 4, "{}", run.stderr);
    assert!(run.stderr.contains("bmc_lenght is no setting"));
}

#[test]
fn pp_list_replaces_the_preprocessors_of_the_command_line() {
    let sandbox = Sandbox::with("MODULE main INVARSPEC TRUE");
    let read = |command| {
        sandbox.write("script", format!("{command}; go; check_invar; quit"));
        Run::from(sandbox.command("nusmv -pre m4 -source script m.smv").env("PATH", "").output().unwrap())
    };
    assert!(read("unset pp_list").exits(0).stdout.contains("is true"));
    assert!(read("set pp_list m4").stderr.contains("cannot open input file"));
}

#[test]
fn on_failure_script_quits_holds_on_standard_input() {
    let sandbox = Sandbox::with(GATE);
    for failure in ["check_invar -p nothing", "source nothing", "write_flat_model"] {
        let lines = format!("set on_failure_script_quits\ngo\n{failure}\necho unreachable\n");
        assert!(!sandbox.pipe(lines.as_bytes(), "nusmv -int m.smv").exits(255).stdout.contains("unreachable"));
    }
}

#[test]
fn a_missing_script_ends_the_shell() {
    let run = Sandbox::with(GATE).run("nusmv -quiet -source nothing m.smv").exits(255);
    assert_eq!((&*run.stdout, &*run.stderr), ("", "nothing: there is no such file\n"));
}

#[test]
fn a_failed_redirection_loses_no_verdict() {
    let sandbox = Sandbox::with(GATE);
    let lines = "go\ncheck_invar -P typed -o none/out\ncheck_invar -P typed -o out\n";
    assert!(sandbox.pipe(lines.as_bytes(), "nusmv -int m.smv").exits(0).stderr.starts_with("Unable to open file"));
    assert_eq!(sandbox.read("out"), "-- invariant c.n <= 3  is true\n");
    script(&sandbox, "go; check_invar -p nothing -o out", "m.smv");
    assert_eq!(sandbox.read("out"), "", "an earlier verdict must not pass for this one");
    if cfg!(target_os = "linux") {
        let full = script(&sandbox, "go; check_invar -P typed -o /dev/full", "m.smv").exits(3);
        assert!(full.stdout.contains("is true") && full.stderr.contains("cannot write"), "{}", full.transcript());
    }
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
    let sandbox = Sandbox::with(
        ENDLESS.replace("MODULE main", "MODULE main INVARSPEC TRUE").replace("INVARSPEC NAME easy", "--"),
    );
    sandbox.write("script", "go; check_invar; echo unreachable");
    let mut child = sandbox.command("nusmv -quiet -source script m.smv").spawn().unwrap();
    read_until(child.stdout.as_mut().unwrap(), "is true\n");
    press_ctrl_c(&child);
    assert!(finish(child).exits(3).stdout.ends_with("is unknown\n-- interrupted\n"));
}

#[test]
fn a_signal_ends_a_script_of_quick_commands() {
    let sandbox = Sandbox::new();
    // The output is far more than a pipe holds, so the script cannot end before the signal.
    sandbox.write("script", "echo a line of some length\n".repeat(200_000) + "echo unreachable; quit");
    for signal in [Signal::INT, Signal::TERM] {
        let mut child = sandbox.command("nusmv -quiet -source script").spawn().unwrap();
        read_until(child.stdout.as_mut().unwrap(), "\n");
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert!(!finish(child).exits(3).stdout.contains("unreachable"));
    }
}
