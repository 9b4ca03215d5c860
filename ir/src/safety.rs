//! Properties that only demand that one expression holds for ever, however they are spelled.

use crate::{Ctl, ExprId, Graph, Ltl, Quantifier, Rewriter};

/// On an infinite path, the property holds exactly if `holds` does at every position.
#[derive(Clone, Copy, Debug)]
pub struct Safety {
    pub holds: ExprId,
    /// Whether it binds each step rather than each state.
    pub about_steps: bool,
}

impl Safety {
    fn all(graph: &mut Graph, parts: Option<Vec<ExprId>>) -> Option<ExprId> {
        parts.map(|parts| graph.and(&parts))
    }

    fn of(graph: &Graph, holds: ExprId) -> Self {
        Self { holds, about_steps: graph.reads_step(holds) }
    }

    /// `AG p`, `!EF !p`, `AG (p -> AX q)`, and conjunctions and nestings of those.
    pub(crate) fn of_ctl(graph: &mut Graph, formula: &Ctl) -> Option<Self> {
        always_ctl(graph, formula, true, false).map(|holds| Self::of(graph, holds))
    }

    /// `G p`, `!F !p`, `G (p -> X q)`, and conjunctions and nestings of those.
    pub(crate) fn of_ltl(graph: &mut Graph, formula: &Ltl) -> Option<Self> {
        always_ltl(graph, formula, true, false).map(|holds| Self::of(graph, holds))
    }
}

fn literal(graph: &mut Graph, atom: ExprId, truth: bool) -> ExprId {
    if truth { atom } else { graph.not(atom) }
}

/// What must hold everywhere for `formula` to have the value `truth`: at the start or, if `is_inside`, everywhere.
fn always_ctl(graph: &mut Graph, formula: &Ctl, truth: bool, is_inside: bool) -> Option<ExprId> {
    match (formula, truth) {
        (Ctl::Not(p), _) => always_ctl(graph, p, !truth, is_inside),
        (Ctl::And(parts), true) | (Ctl::Or(parts), false) => {
            let parts = parts.iter().map(|part| always_ctl(graph, part, truth, is_inside)).collect();
            Safety::all(graph, parts)
        }
        (Ctl::Globally(Quantifier::All, None, p), true) | (Ctl::Finally(Quantifier::Exists, None, p), false) => {
            always_ctl(graph, p, truth, true)
        }
        (Ctl::Until(Quantifier::Exists, None, p, q), false) if **p == Ctl::Atom(ExprId::TRUE) => {
            always_ctl(graph, q, false, true)
        }
        _ if is_inside => on_every_step(graph, formula, truth),
        _ => None,
    }
}

/// What every step from a state must meet for `formula` to have the value `truth` there.
fn on_every_step(graph: &mut Graph, formula: &Ctl, truth: bool) -> Option<ExprId> {
    match (formula, truth) {
        (Ctl::Atom(atom), _) => Some(literal(graph, *atom, truth)),
        (Ctl::Not(p), _) => on_every_step(graph, p, !truth),
        // The usual test for deadlocks. It cannot fail, since CTL sees only the states on infinite paths.
        (Ctl::Next(Quantifier::Exists, p), true) if **p == Ctl::Atom(ExprId::TRUE) => Some(ExprId::TRUE),
        (Ctl::Next(Quantifier::All, p), true) | (Ctl::Next(Quantifier::Exists, p), false) => {
            let after = on_every_step(graph, p, truth).filter(|&after| !graph.reads_next(after))?;
            Some(Rewriter::prime().rewrite(graph, after))
        }
        (Ctl::And(parts) | Ctl::Or(parts), _) => {
            let parts: Vec<_> = parts.iter().map(|part| on_every_step(graph, part, truth)).collect::<Option<_>>()?;
            if matches!(formula, Ctl::And(_)) == truth {
                return Some(graph.and(&parts));
            }
            // `AX p | AX q` says more than that every step leads to `p | q`.
            (parts.iter().filter(|&&part| graph.reads_next(part)).count() <= 1).then(|| graph.or(&parts))
        }
        _ => None,
    }
}

/// Like `always_ctl`.
fn always_ltl(graph: &mut Graph, formula: &Ltl, truth: bool, is_inside: bool) -> Option<ExprId> {
    match (formula, truth) {
        (Ltl::Not(p), _) => always_ltl(graph, p, !truth, is_inside),
        (Ltl::And(parts), true) | (Ltl::Or(parts), false) => {
            let parts = parts.iter().map(|part| always_ltl(graph, part, truth, is_inside)).collect();
            Safety::all(graph, parts)
        }
        (Ltl::Until(None, p, q), false) if **p == Ltl::Atom(ExprId::TRUE) => always_ltl(graph, q, false, true),
        _ if is_inside => on_one_step(graph, formula).map(|step| literal(graph, step, truth)),
        _ => None,
    }
}

/// `formula` as an expression, if it looks no further than the next state.
fn on_one_step(graph: &mut Graph, formula: &Ltl) -> Option<ExprId> {
    match formula {
        Ltl::Atom(atom) => Some(*atom),
        Ltl::Not(p) => on_one_step(graph, p).map(|p| graph.not(p)),
        Ltl::Xor(p, q) => on_one_step(graph, p).zip(on_one_step(graph, q)).map(|(p, q)| graph.xor(p, q)),
        Ltl::And(parts) | Ltl::Or(parts) => {
            let parts: Vec<_> = parts.iter().map(|part| on_one_step(graph, part)).collect::<Option<_>>()?;
            Some(if matches!(formula, Ltl::And(_)) { graph.and(&parts) } else { graph.or(&parts) })
        }
        Ltl::Next(p) => {
            let after = on_one_step(graph, p).filter(|&after| !graph.reads_step(after))?;
            Some(Rewriter::prime().rewrite(graph, after))
        }
        _ => None,
    }
}
