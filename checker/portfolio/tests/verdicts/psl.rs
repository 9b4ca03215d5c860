//! PSL against formulas of LTL and CTL that say the same.

use symsmv_portfolio::{PropertyKind, Verdict};

use crate::agreement::{OnFailure, load, run, with_deadline};
use crate::seeded::for_seeds;

const TWINS: &[(&str, &str)] = &[
    ("always a -> eventually! b", "LTLSPEC G (a -> F b)"),
    ("never a && b || c", "LTLSPEC G !(a & b | c)"),
    ("a & always b -> c", "LTLSPEC a & G (b -> c)"),
    ("a -> b -> c", "LTLSPEC (a -> b) -> c"),
    ("a ^ b == c", "LTLSPEC a xor (b = c)"),
    ("next! a until b", "LTLSPEC X ((a U b) | G a)"),
    ("X a until! b", "LTLSPEC (X a) U b"),
    ("[a W b] <-> X [a U c]", "LTLSPEC ((a U b) | G a) <-> X (a U c)"),
    ("a until_ b", "LTLSPEC (a U (a & b)) | G a"),
    ("a until!_ b", "LTLSPEC a U (a & b)"),
    ("a before b", "LTLSPEC !(!a U b)"),
    ("a before! b", "LTLSPEC !(!a U b) & F a"),
    ("a before_ b", "LTLSPEC !(!a U (b & !a))"),
    ("a before!_ b", "LTLSPEC !(!a U (b & !a)) & F a"),
    ("next[2] (a) | X![0] (b)", "LTLSPEC X X a | b"),
    ("next_a[1:2] (a) | next_e![2:3] (b)", "LTLSPEC X (a & X a) | X X (b | X b)"),
    ("next_event(a) (b)", "LTLSPEC !(!a U (a & !b))"),
    ("next_event!(a)[2] (b)", "LTLSPEC !a U (a & X (!a U (a & b)))"),
    ("next_event_a!(a)[1:2] (b)", "LTLSPEC (!a U (a & b)) & (!a U (a & X (!a U (a & b))))"),
    ("next_event_e!(a)[1:2] (b)", "LTLSPEC (!a U (a & b)) | (!a U (a & X (!a U (a & b))))"),
    ("forall i in {0, 1:2} : (t = i -> next a)", "LTLSPEC X a"),
    ("forall j in {1:2} : {a[*j]} (b & t != j + 1)", "LTLSPEC (a -> b) & (a & X a -> X b)"),
    ("forany v in boolean : (always a = v)", "LTLSPEC G a | G !a"),
    ("always t in {0, 1} -> a", "LTLSPEC G (t < 2 -> a)"),
    ("{{a} | {b; b}} (c)", "LTLSPEC (a -> c) & (b & X b -> X c)"),
    ("never {a; b[*]; c}", "LTLSPEC G !(a & X (b U c))"),
    ("eventually! {a[+]; b[*2]}", "LTLSPEC F (a & X (b & X b))"),
    ("{a[*0:1]; b} (c)", "LTLSPEC (b -> c) & (a -> X (b -> c))"),
    ("{{a; b} : {c; a}} (b)", "LTLSPEC a & X (b & c & X a) -> X X b"),
    ("{{a; b} & {c}} (a)", "LTLSPEC a & c -> X (b -> a)"),
    ("{{{a} | {a; b}} && {c; c}} (FALSE)", "LTLSPEC !(a & c & X (b & c))"),
    ("always {a} |-> {b; c}!", "LTLSPEC G (a -> b & X c)"),
    ("always {a; b} |=> {[*]; c}!", "LTLSPEC G (a & X b -> X X F c)"),
    ("AG (a -> EF b) & E [a U c]", "SPEC AG ((a -> EF b) & E [a U c])"),
];

/// One random lasso, with every pair as two properties.
fn model(seed: u64) -> String {
    let mut dice = fastrand::Rng::with_seed(seed);
    let (last, density) = (dice.usize(1..6), dice.u8(1..10));
    let mut text = format!(
        "MODULE main VAR t : 0..5; ASSIGN init(t) := 0; next(t) := t < {last} ? t + 1 : {};\n",
        dice.usize(..=last)
    );
    for name in ["a", "b", "c"] {
        let times: String =
            (0..=last).filter(|_| dice.u8(..10) < density).map(|time| format!(" | t = {time}")).collect();
        text += &format!("DEFINE {name} := FALSE{times};\n");
    }
    TWINS.iter().fold(text, |text, (psl, twin)| format!("{text}PSLSPEC {psl};\n{twin}\n"))
}

#[test]
fn each_operator_means_what_its_twin_does() {
    let seen = std::cell::RefCell::new(vec![[false; 2]; TWINS.len()]);
    for_seeds(60, |seed| {
        let text = model(seed);
        let _model = OnFailure(text.clone());
        for (pair, seen) in run(&load(&text), &with_deadline()).properties.chunks(2).zip(&mut *seen.borrow_mut()) {
            assert_eq!((pair[0].kind, pair[0].verdict), (PropertyKind::Psl, pair[1].verdict), "{:?}", pair[0]);
            seen[usize::from(pair[0].verdict == Verdict::True)] = true;
        }
        Some(())
    });
    seen.take().iter().zip(TWINS).for_each(|(seen, twins)| assert_eq!(*seen, [true; 2], "{twins:?}"));
}

#[test]
fn the_rest_is_unknown_and_leaves_the_model_valid() {
    let nested = format!("{}a{}", "(".repeat(600), ")".repeat(600));
    let doubling = format!("{}a{}", "a until (".repeat(40), ")".repeat(40));
    for (formula, reason) in [
        ("(always a) abort a", "the PSL operator `abort` is not supported"),
        ("{a} |=> {a}", "the PSL operator `|=>` is supported only in its strong form, `{..} |=> {..}!`"),
        ("never {a[=2]}", "the PSL operator `[=..]` is not supported"),
        ("never {{a; a}[*]; !a}", "the PSL operator `{<sequence>}[*]` is not supported"),
        ("within!({a}, a) {a}", "the PSL operator `within!` is not supported"),
        ("always rose(a)", "the PSL operator `rose` is not supported"),
        ("AG always a", "it mixes the linear and the branching operators of PSL"),
        ("always (a", "its PSL ends too early; `)` was expected"),
        ("always n", "expected a boolean"),
        ("always n = 99999999999", "this integer is too large"),
        ("forall v in {lo, hgh} : (never s = v)", "a value of its `forall` or `forany` is not declared"),
        ("forall i in {0:2000000000} : a", "its translation to LTL is too large"),
        ("next_event(a)[2000000000] (a)", "its translation to LTL is too large"),
        (&doubling, "its translation to LTL is too large"),
        (&nested, "its PSL is nested deeper than the limit of 500"),
        ("always 6 / n > 1", "zero"),
    ] {
        let text = format!("MODULE main VAR a : boolean; n : 0..3; s : {{lo, hi}}; PSLSPEC {formula}; INVARSPEC a");
        let found = run(&load(&text), &with_deadline()).properties;
        assert!(
            found[0].reason.as_ref().is_some_and(|found| found.contains(reason)),
            "{formula}: {:?}",
            found[0].reason
        );
        assert_eq!((found[0].verdict, found[1].verdict), (Verdict::Unknown, Verdict::False));
    }
}
