//! The manual is true. Each `$` line of a `console` block is run, and what follows it is its output.
//!
//! `UPDATE_DOCS=1 cargo test --test cli docs::` rewrites those outputs.

use std::fs;
use std::path::Path;

use crate::support::{PROGRAM, Run, Sandbox, root};

/// The output of `command` in a shell that finds the program under test.
fn shell(sandbox: &Sandbox, command: &str) -> String {
    let folder = Path::new(PROGRAM).parent().unwrap().display();
    let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
    let script = format!("exec 2>&1; {}", command.replace("cargo run --release --quiet --", "symsmv"));
    Run::from(
        sandbox.launch("sh").env("PATH", path).env("HOME", sandbox.path("")).args(["-c", &script]).output().unwrap(),
    )
    .stdout
}

fn check(page: &str) {
    let (sandbox, path) = (Sandbox::new(), root().join(page));
    let written = fs::read_to_string(&path).unwrap();
    let (mut fresh, mut in_console, mut commands) = (String::new(), false, 0);
    for line in written.lines() {
        let command = line.strip_prefix("$ ").filter(|_| in_console);
        if !in_console || command.is_some() || line.starts_with("```") {
            fresh += &format!("{line}\n");
        }
        if let Some(command) = command {
            fresh += &shell(&sandbox, command);
            commands += 1;
        } else if line.starts_with("```") {
            in_console = line == "```console";
        }
    }
    assert!(commands > 0, "{page} shows no command");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return fs::write(path, fresh).unwrap();
    }
    let same = written.lines().zip(fresh.lines()).take_while(|(old, new)| old == new).count();
    let (old, new) = (written.lines().nth(same), fresh.lines().nth(same));
    assert_eq!(old, new, "{page}:{} is out of date; UPDATE_DOCS=1 rewrites it", same + 1);
}

#[test]
fn readme() {
    check("README.md");
}

#[test]
fn tutorial() {
    check("docs/tutorial.md");
}

#[test]
fn sized_models() {
    check("docs/sized.md");
}

#[test]
fn command_line() {
    check("docs/cli.md");
}

#[test]
fn sat_engines() {
    check("docs/sat.md");
}

#[test]
fn coming_from_nusmv() {
    check("docs/nusmv.md");
}

#[test]
fn in_nusmvs_place() {
    check("docs/stand-in.md");
}

#[test]
fn limits_and_clusters() {
    check("docs/clusters.md");
}

#[test]
fn the_recipes_reach_merge_after_a_failed_job() {
    let page = fs::read_to_string(root().join("docs/clusters.md")).unwrap();
    let blocks = Vec::from_iter(page.split("```").skip(1).step_by(2).filter(|block| block.contains("symsmv merge")));
    let [local, ssh, slurm] = blocks[..] else { panic!("{blocks:?}") };
    let local = Vec::from_iter(local.lines().filter_map(|line| line.strip_prefix("$ ")).skip(1)).join("\n");
    let parallel = "parallel() { sh || return; }";
    let sbatch = r#"sbatch() {
        for script; do :; done
        for id in 1 2; do SLURM_ARRAY_TASK_ID=$id sh -c "$script" > "$reports/$id.json" || return; done
    }"#;
    for (stand_in, recipe) in [("", &*local), (parallel, &ssh["sh".len()..]), (sbatch, &slurm["sh".len()..])] {
        let jobs = "symsmv split models/mcs.smv mutex-bug.smv > jobs";
        let printed = shell(&Sandbox::new(), &format!("set -e; {jobs}\n{stand_in}\n{recipe}"));
        assert!(printed.ends_with("2 checks: 1 passed, 1 failed\n") && !recipe.contains("--cleanup"), "{printed}");
    }
}

#[test]
fn every_flag_is_documented() {
    let page = fs::read_to_string(root().join("docs/cli.md")).unwrap();
    let help = ["check", "simulate"].map(|command| Sandbox::new().run(&format!("{command} --help")).stdout).concat();
    let flags: Vec<_> = help.split([' ', '\n', '.']).filter(|word| word.starts_with("--")).collect();
    assert!(flags.len() > 15, "{flags:?}");
    flags.iter().for_each(|flag| assert!(page.contains(&format!("`{flag}")), "{flag}"));
}
