//! What differs between a terminal and a pipe.

use crate::support::{ENDLESS, Sandbox, finish, press_ctrl_c, read_screen, read_until, terminal};

const ERASE_LINE: &str = "\r\x1b[K";

/// What a terminal receives from both outputs.
fn on_terminal(sandbox: &Sandbox, arguments: &str, environment: &[(&str, &str)]) -> String {
    let (screen, device) = terminal();
    let mut command = sandbox.command(arguments);
    let child = command.envs(environment.iter().copied()).stdout(device.try_clone().unwrap()).stderr(device).spawn();
    drop(command);
    let shown = read_screen(screen);
    finish(child.unwrap());
    shown
}

#[test]
fn the_progress_line_shows_on_a_terminal_and_is_erased() {
    let (sandbox, (mut screen, device)) = (Sandbox::with(ENDLESS), terminal());
    let child = sandbox.command("m.smv --timeout 120 --algorithm plain").stderr(device).spawn().unwrap();
    // The first lines come before the first count.
    let line = std::iter::repeat_with(|| read_until(&mut screen, "MiB")).find(|line| line.matches('|').count() > 3);
    press_ctrl_c(&child);
    let parts: Vec<_> = line.as_ref().unwrap().strip_prefix(ERASE_LINE).unwrap().split(" | ").collect();
    let [time, phase, states, nodes, memory] = parts[..] else { panic!("{parts:?}") };
    assert!(time.contains(':') && !phase.is_empty() && states.ends_with(" states"), "{parts:?}");
    assert!(nodes.ends_with(" nodes") && memory.ends_with(" MiB"), "{parts:?}");
    assert!(read_screen(screen).ends_with(ERASE_LINE));
    assert!(!finish(child).exits(1).stdout.contains(['\r', '\x1b']));
}

#[test]
fn a_pipe_gets_no_progress_and_no_colour() {
    let run = Sandbox::with(ENDLESS).run("m.smv missing.smv --timeout 1");
    assert_eq!(run.stderr, "error: missing.smv: there is no such file\n");
    assert!(!run.stdout.contains(['\r', '\x1b']), "{}", run.stdout);
}

#[test]
fn a_terminal_gets_colour_unless_the_user_declines() {
    let sandbox = Sandbox::with("MODULE main VAR");
    let line = "mutex-bug.smv m.smv";
    let has_colour = |shown: String| shown.replace(ERASE_LINE, "").contains('\x1b');
    assert!(on_terminal(&sandbox, line, &[]).contains("\x1b[31mfalse"));
    assert!(!has_colour(on_terminal(&sandbox, line, &[("NO_COLOR", "1")])));
    assert!(!has_colour(on_terminal(&sandbox, "mutex-bug.smv --format json", &[])));
}

#[test]
fn a_model_cannot_steer_the_terminal() {
    let name = "\"\x1b[2J\"";
    let sandbox = Sandbox::with(format!("MODULE main VAR {name} : boolean; INVARSPEC {name}\n"));
    sandbox.write("wrong.smv", format!("MODULE main VAR a_long_enough_name : boolean; INVARSPEC {name}\n"));
    for format in ["text", "nusmv"] {
        let shown = on_terminal(&sandbox, &format!("m.smv wrong.smv --format {format}"), &[]);
        assert!(shown.contains("\"?[2J\" = FALSE") && !shown.contains("\x1b[2J"), "{shown:?}");
    }
}

fn closed_pipe() -> std::io::PipeWriter {
    std::io::pipe().unwrap().1
}

#[test]
fn a_closed_pipe_is_never_a_pass() {
    let sandbox = Sandbox::new();
    sandbox.write("r.json", sandbox.run("models/mutex.smv --format json").stdout);
    for (line, status) in [
        ("mutex-bug.smv --format json", 1),
        ("missing.smv", 2),
        ("models/raft-election.smv -D BUG=1 -D N=1..9", 3),
        ("models/mutex.smv -v --html page.html", 3),
        ("models/mutex.smv --job 1/1@a", 3),
        ("symmetry models/mutex.smv", 3),
        ("simulate models/mutex.smv", 3),
        ("expand models/mutex.smv", 3),
        ("export --aiger models/mutex.smv", 3),
        ("split models/mutex.smv", 3),
        ("merge r.json", 3),
        ("nusmv models/lock.smv", 3),
        ("completions bash", 3),
        ("man", 3),
        ("--help", 3),
    ] {
        let child = sandbox.command(line).stdout(closed_pipe()).stderr(closed_pipe()).spawn().unwrap();
        assert_eq!(finish(child).status, status, "{line}");
    }
}

#[test]
fn a_closed_pipe_ends_a_long_check() {
    let sandbox = Sandbox::with(ENDLESS);
    let run = finish(sandbox.command("m.smv").stdout(closed_pipe()).spawn().unwrap());
    assert_eq!(run.exits(1).stderr, "");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let (sandbox, full) = (Sandbox::new(), std::fs::File::options().write(true).open("/dev/full").unwrap());
    let run = finish(sandbox.command("models/mutex.smv").stdout(full).spawn().unwrap()).exits(2);
    assert!(run.stderr.starts_with("error: cannot write to standard output"), "{}", run.stderr);
}
