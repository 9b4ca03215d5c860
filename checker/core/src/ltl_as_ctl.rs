//! The LTL formulas that say the same as a CTL formula, which needs no tableau and shares work with the others.

use symsmv_ir::{Ctl, ExprId, Graph, Ltl, Quantifier};

/// The CTL form of `F q` under any nesting of `G`, `&` and `|`, such as `G (p -> F q)`. Each counterexample of the
/// result is a lasso.
///
/// Soundness of `LtlAsCtl`: `q` must be a state predicate, each `|` must have exactly one temporal operand, and the
/// model must have no compassion, which CTL ignores (a debug build checks this). The path quantifier then distributes:
/// `A(f & g) = Af & Ag`, `A G f = AG Af`, and `A(p | f) = p | Af` for a state predicate `p`. Marks rewrite only atoms,
/// so they keep this shape.
pub fn as_branching(graph: &Graph, formula: &Ltl) -> Option<Ctl> {
    translate(graph, formula, true)
}

fn plain(graph: &Graph, formula: &Ltl, truth: bool) -> Option<Ctl> {
    match *formula {
        Ltl::Atom(atom) if !graph.reads_step(atom) => {
            Some(if truth { Ctl::Atom(atom) } else { Ctl::Not(Box::new(Ctl::Atom(atom))) })
        }
        _ => None,
    }
}

fn translate(graph: &Graph, formula: &Ltl, truth: bool) -> Option<Ctl> {
    match (formula, truth) {
        (Ltl::Not(p), _) => translate(graph, p, !truth),
        (Ltl::Until(None, always, p), _) if **always == Ltl::Atom(ExprId::TRUE) => Some(match truth {
            true => Ctl::Finally(Quantifier::All, None, Box::new(plain(graph, p, true)?)),
            false => Ctl::Globally(Quantifier::All, None, Box::new(translate(graph, p, false)?)),
        }),
        (Ltl::Or(parts), true) | (Ltl::And(parts), false) => {
            let temporal = parts.iter().filter(|part| plain(graph, part, truth).is_none()).count();
            let parts = parts.iter().map(|part| plain(graph, part, truth).or_else(|| translate(graph, part, truth)));
            parts.collect::<Option<_>>().filter(|_| temporal == 1).map(Ctl::Or)
        }
        (Ltl::And(parts), true) | (Ltl::Or(parts), false) => {
            parts.iter().map(|part| translate(graph, part, truth)).collect::<Option<_>>().map(Ctl::And)
        }
        _ => None,
    }
}
