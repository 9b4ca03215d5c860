//! The shape of the flat model, on which symmetry detection and the encoders rely.

use symsmv_ir::{Ctl, Domain, ExprId, Ltl, Model, Quantifier, Role, Spec, Value, VarId};

use crate::support::{invariants, model};

fn names(model: &Model) -> Vec<&str> {
    model.graph.variables().iter().map(|variable| variable.name.as_str()).collect()
}

#[test]
fn variables_come_in_declared_order() {
    let model = model(
        "VAR first : 0..size; c[-1] : cell(size - 1); size : 2..2; c[-1].added : {on, off}; \"a b\" : {off, 1};
         IVAR key : boolean; fixed : {only};
         MODULE cell(top) ISA base VAR r : array 0..top of array 1..1 of word[top];
         MODULE base FROZENVAR id.0 : boolean;
         MODULE unused VAR x : {never} ; INVAR nonsense",
    );
    assert_eq!(
        names(&model),
        ["first", "c[-1].id.0", "c[-1].r[0][1]", "c[-1].r[1][1]", "c[-1].added", "\"a b\"", "key"]
    );
    let facts: Vec<_> = model.graph.variables().iter().map(|variable| (variable.instance.0, variable.role)).collect();
    assert_eq!(
        [facts[0], facts[1], facts[4], facts[6]],
        [(0, Role::State), (1, Role::Frozen), (1, Role::State), (0, Role::Input)]
    );
    assert_eq!(model.symbols, ["on", "off", "only"]);
    assert_eq!(model.constants, [("size".to_owned(), "2".to_owned())]);
    assert_eq!(model.constant_inputs, [("fixed".to_owned(), "only".to_owned())]);
    assert_eq!((model.selector, model.processes.len()), (None, 1));
}

#[test]
fn names_reach_through_parameters() {
    let model = model(
        "VAR a : node(b, self); b : node(a, self); shared : boolean;
         INVARSPEC a.x INVARSPEC b.input INVARSPEC a.other.other.x
         INVARSPEC shared INVARSPEC b.top.shared
         MODULE node(other, top) VAR x : boolean; DEFINE other.input := x;",
    );
    let found = invariants(&model);
    assert_eq!([found[1], found[2], found[4]], [found[0], found[0], found[3]]);
    assert_ne!(found[0], found[3]);
}

#[test]
fn assignments_belong_to_the_process_around_them() {
    let mut model = model(
        "VAR v : boolean; p : process outer(v); s : {idle, busy}; ASSIGN next(s) := busy;
         MODULE outer(v) VAR child : writer(v); q : process writer(v); FAIRNESS running
         MODULE writer(v) ASSIGN next(v) := !v;",
    );
    assert_eq!(model.symbols, ["idle", "busy", "main", "p", "p.q"]);
    assert_eq!(names(&model), ["v", "s", "_process_selector_"]);
    let selector = model.selector.unwrap();
    assert_eq!(model.graph.variable(selector).domain, Domain::Enum((2..5).map(|k| Value::FIRST_SYMBOL + k).collect()));
    let written: Vec<_> = model.processes.iter().map(|process| &process.assignments[..]).collect();
    let [[main], [outer], [inner]] = written[..] else { panic!("one assignment for each process") };
    assert_eq!([main.target, outer.target, inner.target], [1, 0, 0].map(|var| Some(VarId(var))));
    assert_eq!(outer.expr, inner.expr);
    assert_eq!(model.instances[outer.instance.index()].name, "p.child");
    assert_eq!(model.justice[0].expr, model.graph.is(selector.now(), model.processes[1].selected_by));
}

#[test]
fn membership_is_pushed_through_cases() {
    for (ty, value) in [("boolean", "TRUE"), ("0..9", "{1, 2}"), ("0..9", "3..5"), ("{p, q}", "q")] {
        let mut model = model(&format!(
            "VAR x : {ty}; g : 0..2; DEFINE later := case g = 0 : {value}; TRUE : x; esac;
             ASSIGN next(x) := later; INVARSPEC next(x) in {value}"
        ));
        let (guard, member) = (model.graph.is(VarId(1).now(), 0), invariants(&model)[0]);
        let keeps = model.graph.keeps(VarId(0));
        assert_eq!(model.processes[0].assignments[0].expr, model.graph.case(&[(guard, member)], keeps), "{ty}");
        assert!(model.hazards.is_empty());
    }
}

#[test]
fn arrays_are_assigned_cell_by_cell() {
    let model = model(
        "VAR r : array 0..1 of 0..3; DEFINE start := [2, 3]; ASSIGN init(r) := start;
         INVARSPEC r[0] = 2 INVARSPEC r[1] = 3",
    );
    let found: Vec<_> = model.init.iter().map(|constraint| (constraint.target.unwrap(), constraint.expr)).collect();
    assert_eq!(found, [VarId(0), VarId(1)].into_iter().zip(invariants(&model)).collect::<Vec<_>>());
}

#[test]
fn only_acyclic_assignments_always_move() {
    for (body, moves) in [
        ("INIT x FAIRNESS y", true),
        ("ASSIGN next(x) := y; y := !x;", true),
        ("ASSIGN next(x) := next(y); next(y) := x;", true),
        ("ASSIGN next(x) := next(y); VAR p : process m(x, y); MODULE m(x, y) ASSIGN next(y) := next(x);", true),
        ("ASSIGN next(x) := next(y); y := !x;", false),
        ("TRANS TRUE", false),
        ("INVAR x", false),
    ] {
        assert_eq!(model(&format!("VAR x : boolean; y : boolean; {body}")).always_moves, moves, "{body}");
    }
}

#[test]
fn properties_come_in_declared_order() {
    let model = model(
        "SPEC NAME first := AG   c.b -- comment
           | (c.b);
         VAR c : cell;
         PSLSPEC NAME skipped := always {c.b; c.b[*2]} |=> next! c.b @ 1.5;
         INVARSPEC NAME own := b IN c
         COMPUTE MIN[c.b, !c.b]
         MODULE cell VAR b : boolean; LTLSPEC NAME own := F b",
    );
    let found: Vec<_> = model.properties.iter().map(|p| (p.instance.0, p.name.as_deref(), &*p.text, p.line)).collect();
    let expected = [
        (0, Some("first"), "AG c.b | (c.b)", 2),
        (1, Some("own"), "F b", 8),
        (0, Some("skipped"), "always {c.b; c.b[*2]} |=> next! c.b @ 1.5", 5),
        (1, Some("own"), "b", 6),
        (0, None, "MIN[c.b, !c.b]", 7),
    ];
    assert_eq!(found, expected);
    assert!(matches!(model.properties[2].spec, Spec::Unsupported(_)));
}

fn specs(properties: &str) -> (Vec<Spec>, [ExprId; 2]) {
    let mut model = model(&format!("VAR p : boolean; q : boolean; n : 0..3; {properties}"));
    let atoms = [1, 0].map(|value| model.graph.is(VarId(0).now(), value));
    (model.properties.into_iter().map(|property| property.spec).collect(), atoms)
}

#[test]
fn invariants_in_temporal_form_are_recognisable() {
    let (found, [p, not_p]) = specs("SPEC AG p LTLSPEC G p");
    let violated = Ltl::Until(None, Ltl::Atom(ExprId::TRUE).into(), Ltl::Atom(not_p).into());
    assert_eq!(found[0], Spec::Ctl(Ctl::Globally(Quantifier::All, None, Ctl::Atom(p).into())));
    assert_eq!(found[1], Spec::Ltl(Ltl::Not(violated.into())));
}

#[test]
fn temporal_operators_reduce_to_the_core_ones() {
    for (kind, written, meant) in [
        ("SPEC", "AG p -> q", "!(AG p) | q"),
        ("SPEC", "!EX n = 1 & q", "(!(EX (n = 1))) & q"),
        ("SPEC", "E [p -> q U AX p | q]", "E [(p -> q) U ((AX p) | q)]"),
        ("SPEC", "A [p BU 1..2 E [p U q]]", "A [p BU 1..2 (E [p U q])]"),
        ("SPEC", "EBF 1..2 -n = 0 <-> q", "!((EBF 1..2 (-n = 0)) xor q)"),
        ("LTLSPEC", "F [1,2] p", "TRUE U [1,2] p"),
        ("LTLSPEC", "G F p", "!(TRUE U !(TRUE U p))"),
        ("LTLSPEC", "p V q", "!(!p U !q)"),
        ("LTLSPEC", "p T q", "!(!p S !q)"),
        ("LTLSPEC", "Z p", "!Y !p"),
        ("LTLSPEC", "H [0,3] p", "!(TRUE S [0,3] !p)"),
        ("LTLSPEC", "X p U q U p & q", "(((X p) U q) U p) & q"),
    ] {
        let (found, _) = specs(&format!("{kind} {written} {kind} {meant}"));
        assert_eq!(found[0], found[1], "{written}");
    }
}

#[test]
fn compound_expressions_know_where_they_were_written() {
    let body = "VAR a : boolean; b : boolean; DEFINE both := a & b; INVARSPEC b & a";
    let model = model(body);
    assert_eq!(&format!("MODULE main\n{body}")[model.spans[&invariants(&model)[0]].range()], "a & b");
}

#[test]
fn a_scalar_or_a_define_may_stand_beside_an_indexed_name() {
    for declaration in ["VAR v : boolean;", "DEFINE v := !v[3];"] {
        let model = symsmv_ir::load(&format!("MODULE main {declaration} VAR v[3] : boolean; INVAR v & v[3]")).unwrap();
        let read = model.graph.support(model.invar.iter().map(|constraint| constraint.expr));
        assert!(read.iter().any(|var| model.graph.variable(var.var).name == "v[3]"), "{declaration}");
    }
}
