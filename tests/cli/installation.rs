//! What an installed program says about itself. These tests also run on the build without CUDD.

use crate::support::{BACKENDS, Sandbox};

#[test]
fn the_version_names_the_backends() {
    let expected = format!("symsmv {} (backends: {})\n", env!("CARGO_PKG_VERSION"), BACKENDS.join(", "));
    assert_eq!(Sandbox::new().run("--version").exits(0).stdout, expected);
}

#[test]
fn each_backend_works_or_says_how_to_get_it() {
    let sandbox = Sandbox::new();
    sandbox.run("models/mutex.smv").exits(0);
    sandbox.run("mutex-bug.smv").exits(1);
    let run = sandbox.run("models/mutex.smv --backend cudd");
    if cfg!(feature = "cudd") {
        assert!(run.exits(0).stdout.contains(" on cudd"));
    } else {
        assert!(run.exits(2).stderr.contains("--features cudd"));
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Sandbox::new().run(&format!("completions {shell}")).exits(0).stdout;
        assert!(script.contains("memory-limit") && script.contains("state-symmetry"), "{shell}");
    }
}

#[test]
fn man_pages_know_the_commands_and_flags() {
    let page = |line| Sandbox::new().run(line).exits(0).stdout;
    assert!(page("man").contains(".TH symsmv 1") && page("man").contains("symsmv\\-symmetry(1)"));
    assert!(page("man check").contains(".TH symsmv-check 1") && page("man check").contains("memory\\-limit"));
}
