//! The `symmetry` command, and what `check` says about groups.

use insta::assert_snapshot;

use crate::support::{Sandbox, column};

#[test]
fn groups_with_their_variables() {
    let sandbox = Sandbox::new();
    for name in ["mcs", "readers-writers", "philosophers"] {
        assert_snapshot!(name, sandbox.run(&format!("symmetry models/{name}.smv --count")).transcript());
    }
    assert_snapshot!("json", sandbox.run("symmetry models/mcs.smv --count --format json").transcript());
    assert!(sandbox.run("symmetry models/mcs.smv --format json").json()["orbits"].is_null());
}

#[test]
fn values_that_are_only_copied() {
    let model = "MODULE main VAR sent : {red, green, blue}; got : {red, green, blue}; ASSIGN next(got) := sent;";
    let sandbox = Sandbox::with(model);
    assert_snapshot!(sandbox.run("symmetry m.smv --count").transcript());
    assert_eq!(column(&sandbox.run("symmetry m.smv --format json").json()["groups"], "kind"), ["data"]);
}

#[test]
fn the_place_that_tells_instances_apart() {
    let sandbox = Sandbox::with(
        "MODULE counter(top)
VAR n : 0..2;
ASSIGN next(n) := n < top ? n + 1 : 0;
MODULE main
VAR a : process counter(2); b : process counter(1);
",
    );
    assert_snapshot!(sandbox.run("symmetry m.smv").transcript());
    let asymmetries = &sandbox.run("symmetry m.smv --format json").json()["asymmetries"];
    assert_eq!(column(asymmetries, "instances"), [r#"["a","b"]"#]);
    assert_eq!(column(asymmetries, "line"), ["3"]);
}

#[test]
fn one_place_gets_one_note() {
    let sandbox = Sandbox::with(
        "MODULE counter(top) VAR n : 0..3; ASSIGN next(n) := n < top ? n + 1 : 0;
         MODULE main VAR a : process counter(3); b : process counter(2); c : process counter(1);",
    );
    let text = sandbox.run("symmetry m.smv").stdout;
    assert_eq!(text.matches("note:").count(), 1, "{text}");
    assert!(text.contains("a, an instance of counter, is not interchangeable with any of b, c"), "{text}");
}

#[test]
fn a_huge_order_is_rounded_in_text_only() {
    let lamps: String = (0..25).map(|at| format!("p{at} : process lamp;\n")).collect();
    let sandbox =
        Sandbox::with(format!("MODULE lamp VAR on : boolean; ASSIGN next(on) := !on;\nMODULE main VAR {lamps}"));
    assert!(sandbox.run("symmetry m.smv").stdout.starts_with("symmetry of order 1.55e25\n"));
    assert_eq!(sandbox.run("symmetry m.smv --format json").json()["order"], "15511210043330985984000000");
}

#[test]
fn check_says_which_group_each_property_used() {
    let sandbox = Sandbox::new();
    let orders = |algorithm| {
        let run = sandbox.run(&format!("models/ticket-lock.smv --format json --algorithm {algorithm}"));
        column(&run.json()["properties"], "group_order")
    };
    assert_eq!(orders("plain"), ["1", "1"]);
    assert_eq!(orders("quotient"), ["6", "6"]);
}
