//! Past a limit a model is refused. Below the limits nothing overflows the stack, and the graph grows with the text.

use symsmv_frontend::{MAX_FILE_BYTES, decode};
use symsmv_ir::load;

use crate::support::{holds, invariants, model, steps};

fn refusal(body: &str) -> String {
    let errors = load(&format!("MODULE main\n{body}")).map(drop).unwrap_err();
    assert_eq!(errors.len(), 1);
    errors[0].message.clone()
}

fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (1..=count).map(piece).collect()
}

fn nested(before: &str, core: &str, after: &str, depth: usize) -> String {
    [before.repeat(depth), core.to_owned(), after.repeat(depth)].concat()
}

const TOO_DEEP: &str = "this expression, with its defines, is nested deeper than the limit of 150000";

#[test]
fn file_size() {
    let error = decode(&vec![b' '; MAX_FILE_BYTES + 1]).unwrap_err();
    assert_eq!(error.message, "the file is larger than the limit of 64 MiB");
}

#[test]
fn brackets() {
    let body = |depth| format!("VAR b : boolean; INVARSPEC {}", nested("(", "b", ")", depth));
    assert_eq!(refusal(&body(1_000_000)), "brackets are nested deeper than the limit of 150000");
    assert_eq!(invariants(&model(&body(150_000))), invariants(&model(&body(0))));
}

#[test]
fn nested_operators() {
    let body = |expr| format!("VAR a : boolean; b : boolean; n : 0..3; r : array 0..3 of 0..3; INVARSPEC {expr}");
    for (before, core, after) in [("!", "b", ""), ("a -> ", "b", ""), ("", "b", " xor a"), ("", "b", " = a")] {
        assert_eq!(model(&body(nested(before, core, after, 149_000))).properties.len(), 1);
        assert_eq!(refusal(&body(nested(before, core, after, 151_000))), TOO_DEEP);
    }
    for (before, after) in [("r[", "]"), ("abs(", ")"), ("(a ? ", " : 1)"), ("case a & b : ", "; TRUE : 0; esac")] {
        assert_eq!(model(&body(nested(before, "n", after, 30_000) + " = 1")).properties.len(), 1);
    }
    assert_eq!(refusal(&body(nested("", "a", ".a", 200_000))), TOO_DEEP);
}

#[test]
fn long_chains_are_flat() {
    let variables = "VAR r : array 1..100000 of boolean; n : 0..100000;";
    let or = model(&format!("{variables} INVARSPEC FALSE{}", numbered(100_000, |k| format!(" | r[{k}]"))));
    assert_eq!(or.graph.node(invariants(&or)[0]).operands().count(), 100_000);
    let sum = model(&format!("{variables} INVARSPEC 1 < 0{}", numbered(100_000, |k| format!(" + toint(r[{k}])"))));
    assert_eq!(sum.graph.depth(invariants(&sum)[0]), 3);
    let table = model(&format!("{variables} INVARSPEC {} TRUE", numbered(100_000, |k| format!("n = {k} ? r[{k}] : "))));
    assert_eq!(table.graph.depth(invariants(&table)[0]), 1);
}

#[test]
fn sparse_tables_are_flat() {
    let arms = numbered(100_000, |k| format!("n = {} : {k};", 2 * k));
    let table = model(&format!("VAR n : 0..200000; ASSIGN next(n) := case {arms} TRUE : 0; esac;"));
    assert_eq!(table.graph.node(table.processes[0].assignments[0].expr).operands().count(), 100_001);
}

#[test]
fn tables_spread_over_defines_are_not_copied() {
    let defines = numbered(5000, |k| format!("d{k} := n = {k} ? {k} : d{};", k - 1));
    let model = model(&format!("VAR n : 0..5000; DEFINE d0 := 0; {defines} INVARSPEC d5000 = n"));
    assert!(model.spans.keys().all(|&expr| model.graph.node(expr).operands().count() < 300));
    let same = invariants(&model)[0];
    assert!(steps(&model, same).iter().all(|step| holds(&model, same, step)));
}

#[test]
fn defines_that_use_the_last_one_twice() {
    let variables = "VAR a : boolean; b : boolean; n : 0..3; w : word[8];";
    for (first, step, target) in [
        ("a", "(@ & a) | (!@ & b)", "a"),
        ("n", "(@ + @) mod 4", "n"),
        ("w", "@ * @ + w", "w"),
        ("{0, 1}", "case a xor b : @; a : 2; TRUE : @ union 3; esac", "n"),
        ("n", "@ = 0 ? 1 : 3 / @", "n"),
    ] {
        let nodes = |count| {
            let defines = numbered(count, |k| format!("d{k} := {};", step.replace('@', &format!("d{}", k - 1))));
            let uses = format!(
                "ASSIGN next({target}) := d{count}; TRANS next(d{count}) {} d1",
                if target == "w" { "=" } else { "in" }
            );
            model(&format!("{variables} DEFINE d0 := {first}; {defines} {uses}")).graph.node_count()
        };
        assert!(nodes(5000) <= 11 * nodes(500), "{step}");
    }
}

#[test]
fn chains_of_defines() {
    let forwards = |step: &str| {
        let defines = numbered(160_000, |k| format!("d{k} := {};", step.replace('@', &format!("d{}", k - 1))));
        format!("VAR w : word[2]; n : 0..3; DEFINE d0 := {}; {defines}", if step.contains('w') { "w" } else { "n" })
    };
    assert_eq!(refusal(&forwards("@ * w")), TOO_DEEP);
    assert_eq!(refusal(&forwards("@ union 1")), TOO_DEEP);
    let backwards =
        |count| format!("DEFINE {} d{} := TRUE;", numbered(count, |k| format!("d{k} := d{};", k + 1)), count + 1);
    assert!(model(&backwards(149_000)).hazards.is_empty());
    assert_eq!(refusal(&backwards(151_000)), TOO_DEEP);
}

#[test]
fn long_cycles_are_abridged() {
    let assignments = numbered(200_000, |k| format!("r[{k}] := r[{}];", k % 200_000 + 1));
    let errors = load(&format!("MODULE main VAR r : array 1..200000 of boolean; ASSIGN {assignments}")).unwrap_err();
    let cycle = "the cycle is r[1] -> r[2] -> r[3] -> r[4] -> r[5] -> r[6] -> r[7] -> r[8] -> ... -> r[1]";
    assert_eq!(errors[0].notes[0], cycle);
}

#[test]
fn temporal_formulas() {
    let body = |formula| format!("VAR b : boolean; LTLSPEC {formula}");
    assert_eq!(model(&body(nested("G ", "b", "", 2000))).properties.len(), 1);
    assert_eq!(model(&body(nested("F b & ", "b", "", 100_000))).properties.len(), 1);
    assert_eq!(
        refusal(&body(nested("X ", "b", "", 1_000_000))),
        "this formula is nested deeper than the limit of 2000"
    );
}

#[test]
fn variables_and_arrays() {
    let too_many = "the model has more variables than the limit of 1000000";
    assert_eq!(refusal("VAR r : array 1..2000000000 of boolean;"), too_many);
    assert_eq!(refusal(&format!("VAR r : {} boolean;", "array 0..2000000000 of ".repeat(8))), too_many);
    assert_eq!(refusal("VAR a : m; b : m; MODULE m VAR r : array 0..500000 of 0..0;"), too_many);
    let too_wide = "this array has more dimensions than the limit of 32";
    assert_eq!(refusal(&format!("VAR r : {} boolean;", "array 0..0 of ".repeat(33))), too_wide);
    assert_eq!(refusal(&format!("DEFINE t := {};", nested("[", "0", "]", 100_000))), too_wide);
    let doubling = numbered(30, |k| format!("t{k} := [t{0}, t{0}];", k - 1));
    assert_eq!(refusal(&format!("DEFINE t0 := 0; {doubling}")), "this array has more cells than the limit of 1000000");
}

#[test]
fn instances() {
    let doubling = |item: &str| {
        let modules = numbered(40, |k| format!("MODULE m{k} {}\n", item.replace('@', &format!("m{}", k + 1))));
        format!("VAR top : m1; {modules} MODULE m41 INVAR TRUE")
    };
    assert_eq!(refusal(&doubling("VAR a : @; b : @;")), "the model has more instances than the limit of 200000");
    assert_eq!(refusal(&doubling("ISA @ ISA @")), "the flattened model has more nodes than the limit of 20000000");
    let chain = |depth: usize| {
        format!("VAR a : m1; {} MODULE m{depth}", numbered(depth - 1, |k| format!("MODULE m{k} VAR a : m{};", k + 1)))
    };
    assert_eq!(model(&chain(1000)).instances.len(), 1001);
    assert_eq!(refusal(&chain(1001)), "modules are nested deeper than the limit of 1000");
    assert_eq!(
        refusal(&format!("DEFINE {} := 0;", nested("a.", "a", "", 2000))),
        "this name has more parts than the limit of 1000"
    );
}

#[test]
fn work_that_the_text_does_not_show() {
    let too_long = "flattening the model takes more steps than the limit of 60000000";
    assert_eq!(refusal("VAR n : 0..3; INVARSPEC 0..2000000000 in n"), too_long);
    assert_eq!(refusal("VAR r : array 1..20000 of 1..20000; i : 1..20000; INVAR r[r[i]] = 1"), too_long);
    assert_eq!(refusal(&format!("VAR {} : array 1..1000000 of boolean;", "long".repeat(1000))), too_long);
}

#[test]
fn wide_ranges_cost_nothing() {
    let model = model("VAR n : 0..2000000000; ASSIGN next(n) := n < 2000000000 ? n + 1 : 0..1999999999;");
    assert!(model.graph.node_count() < 30);
}

#[test]
fn replicated_models_grow_linearly() {
    let nodes = |count| {
        let workers = numbered(count, |k| format!("p{k} : process worker({k}, token, flags);"));
        let text = format!(
            "VAR token : 1..{count}; flags : array 1..{count} of boolean; {workers}
             INVARSPEC count(FALSE{}) <= 1
             MODULE worker(id, token, flags) VAR state : {{idle, critical}};
             ASSIGN next(state) := case state = idle & token = id & flags[token] : critical; TRUE : idle; esac;
               next(flags[id]) := state = idle;
               next(token) := state = critical ? 1..{count} : token;",
            numbered(count, |k| format!(", p{k}.state = critical"))
        );
        let graph = model(&text).graph;
        graph.node_count()
    };
    assert!(nodes(8000) <= 10 * nodes(800));
}

#[test]
fn loops_are_refused_before_they_are_unrolled() {
    for body in [
        "VAR for i in 1..N { x[i] : boolean; }",
        "VAR for i in 1..N { c[i] : cell; }",
        "for i in 1..N { for j in 1..N { } }",
        "INVARSPEC exists(i in 1..N : i = 0)",
        "SPEC forall(i in 1..N : EF i = 0)",
        "RULE r(i in 1..N) DO",
        "VAR x : boolean; RULE r DO for i in 1..N { x := TRUE; }",
    ] {
        let text = format!("PARAM N := 2; MODULE cell MODULE main {body}");
        assert!(symsmv_ir::load(&text).is_ok(), "{body}");
        let errors = symsmv_ir::load_with(&text, &[("N", 2_000_000_000)]).unwrap_err();
        assert_eq!(errors[0].message, "the unrolled model has more nodes than the limit of 20000000", "{body}");
    }
}

#[test]
fn updates_that_instances_share_are_counted_for_each() {
    let text =
        "MODULE main VAR a : array 1..5000 of boolean; RULE r(i in 1..5000) DO for j in 1..5000 { a[j] := TRUE; }";
    assert!(symsmv_ir::load(text).unwrap_err()[0].message.contains("takes more steps"));
}

#[test]
fn a_rule_instance_costs_what_it_touches() {
    let text =
        "PARAM N := 1; MODULE main VAR a : array 1..N of 0..2; RULE up(i in 1..N) WHEN a[i] < 2 DO a[i] := a[i] + 1;";
    let nodes = |size| symsmv_ir::load_with(text, &[("N", size)]).unwrap().graph.node_count();
    assert!(nodes(4000) < 2 * nodes(2000) + 100);
}
