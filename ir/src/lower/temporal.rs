//! CTL and LTL formulas.

use symsmv_frontend::Span;
use symsmv_frontend::syntax::{self, BinaryOp, Expr, Paths, SyntaxId, TemporalOp, UntilOp};

use super::limits::MAX_FORMULA_DEPTH;
use super::{Lowering, Result, Scope};
use crate::{Bounds, Ctl, ExprId, Graph, Ltl, Quantifier};

pub trait Logic: Sized + PartialEq {
    /// Whether atoms may read inputs and the next state.
    const SEES_STEPS: bool;
    /// The message and the label for an operator of the other logic.
    const FOREIGN: (&str, &str);

    fn atom(expr: ExprId) -> Self;
    fn negated(self, graph: &mut Graph) -> Self;
    fn junction(disjunction: bool, parts: Vec<Self>) -> Self;
    fn xor(self, other: Self) -> Self;
    fn prefix(op: TemporalOp, bounds: Bounds, p: Self, graph: &mut Graph) -> Option<Self>;
    fn infix(op: UntilOp, bounds: Bounds, p: Self, q: Self, graph: &mut Graph) -> Option<Self>;
}

impl Lowering<'_> {
    pub(super) fn formula<L: Logic>(&mut self, id: SyntaxId, depth: usize) -> Result<L> {
        use BinaryOp::*;
        let (tree, span) = (self.tree, self.tree.span(id));
        if depth > MAX_FORMULA_DEPTH {
            return Err(self.over_limit(span, "this formula is nested deeper", MAX_FORMULA_DEPTH));
        }
        let mut inner = |id| self.formula::<L>(id, depth + 1);
        let formula = match *tree.expr(id) {
            _ if !tree.is_temporal(id) => return self.atom(id),
            Expr::Not(p) => Some(inner(p)?.negated(&mut self.model.graph)),
            Expr::Binary(op @ (And | Or), ..) => {
                let parts = self.chain_where(id, op, |link| tree.is_temporal(link));
                let parts = parts.into_iter().map(|part| (self.scope, part, true)).collect();
                Some(self.temporal_junction(op == Or, parts, depth)?)
            }
            Expr::Binary(Implies, p, q) => {
                Some(self.temporal_junction(true, vec![(self.scope, p, false), (self.scope, q, true)], depth)?)
            }
            Expr::Quantified(quantifier, ref binders, body) => {
                let parts = self.unroll(binders)?.into_iter().map(|scope| (scope, body, true)).collect();
                Some(self.temporal_junction(quantifier == syntax::Quantifier::Exists, parts, depth)?)
            }
            Expr::Binary(Xor, p, q) => Some(inner(p)?.xor(inner(q)?)),
            Expr::Binary(Xnor | Iff, p, q) => Some(inner(p)?.xor(inner(q)?).negated(&mut self.model.graph)),
            Expr::Temporal(op, bounds, p) => {
                let p = inner(p)?;
                L::prefix(op, self.steps(bounds)?, p, &mut self.model.graph)
            }
            Expr::Until(op, bounds, p, q) => {
                let (p, q) = (inner(p)?, inner(q)?);
                L::infix(op, self.steps(bounds)?, p, q, &mut self.model.graph)
            }
            // Lowering it as an expression reports the temporal operator under it.
            _ => return self.atom(id),
        };
        formula.ok_or_else(|| self.error(span, L::FOREIGN.0, L::FOREIGN.1))
    }

    /// Each part is an operand in a scope, and the truth that is asked of it. In a sized file a constant that settles
    /// the whole ends it, so that `i > 1 -> AG p[i - 1].on` is right for the first `i` too.
    fn temporal_junction<L: Logic>(
        &mut self,
        disjunction: bool,
        parts: Vec<(Scope, SyntaxId, bool)>,
        depth: usize,
    ) -> Result<L> {
        let (dominant, neutral) = (L::atom(disjunction.into()), L::atom((!disjunction).into()));
        let mut operands = Vec::new();
        for (scope, part, truth) in parts {
            let part: L = self.within(scope, |this| this.formula(part, depth + 1))?;
            let part = if truth { part } else { part.negated(&mut self.model.graph) };
            if self.tree.is_sized && part == dominant {
                return Ok(dominant);
            }
            operands.extend((!self.tree.is_sized || part != neutral).then_some(part));
        }
        Ok(if operands.len() > 1 { L::junction(disjunction, operands) } else { operands.pop().unwrap_or(neutral) })
    }

    fn steps(&mut self, bounds: syntax::Bounds) -> Result<Bounds> {
        let Some((first, last)) = bounds else { return Ok(None) };
        let span = Span::new(self.tree.span(first).range().start, self.tree.span(last).range().end);
        match (self.small_constant(first, "a bound")?, self.small_constant(last, "a bound")?) {
            (low @ ..0, _) => {
                Err(self.error(span, "a temporal bound cannot be negative", format!("it starts at {low}")))
            }
            (low, high) if low > high => {
                Err(self.error(span, "these bounds are in the wrong order", format!("{low} is after {high}")))
            }
            (low, high) => Ok(Some((low as u32, high as u32))),
        }
    }

    fn atom<L: Logic>(&mut self, id: SyntaxId) -> Result<L> {
        let atom = self.condition(id)?;
        if !L::SEES_STEPS {
            self.forbid_step(atom.trail.reads, atom.span, "in SPEC or COMPUTE")?;
        }
        Ok(L::atom(atom.expr))
    }
}

fn quantifier(paths: Paths) -> Quantifier {
    match paths {
        Paths::Some => Quantifier::Exists,
        Paths::All => Quantifier::All,
    }
}

impl Logic for Ctl {
    const SEES_STEPS: bool = false;
    const FOREIGN: (&str, &str) = (
        "an LTL operator cannot stand in a CTL formula",
        "use LTLSPEC, or an operator with a quantifier, such as `AF`",
    );

    fn atom(expr: ExprId) -> Self {
        Self::Atom(expr)
    }

    fn negated(self, graph: &mut Graph) -> Self {
        match self {
            Self::Atom(expr) => Self::Atom(graph.not(expr)),
            Self::Not(p) => *p,
            p => Self::Not(p.into()),
        }
    }

    fn junction(disjunction: bool, parts: Vec<Self>) -> Self {
        if disjunction { Self::Or(parts) } else { Self::And(parts) }
    }

    fn xor(self, other: Self) -> Self {
        Self::Xor(self.into(), other.into())
    }

    fn prefix(op: TemporalOp, bounds: Bounds, p: Self, _: &mut Graph) -> Option<Self> {
        match op {
            TemporalOp::Next(paths) => Some(Self::Next(quantifier(paths?), p.into())),
            TemporalOp::Finally(paths) => Some(Self::Finally(quantifier(paths?), bounds, p.into())),
            TemporalOp::Globally(paths) => Some(Self::Globally(quantifier(paths?), bounds, p.into())),
            _ => None,
        }
    }

    fn infix(op: UntilOp, bounds: Bounds, p: Self, q: Self, _: &mut Graph) -> Option<Self> {
        let UntilOp::Until(Some(paths)) = op else { return None };
        Some(Self::Until(quantifier(paths), bounds, p.into(), q.into()))
    }
}

impl Logic for Ltl {
    const SEES_STEPS: bool = true;
    const FOREIGN: (&str, &str) =
        ("a CTL operator cannot stand in an LTL formula", "use SPEC, or an operator without a quantifier, such as `F`");

    fn atom(expr: ExprId) -> Self {
        Self::Atom(expr)
    }

    fn negated(self, graph: &mut Graph) -> Self {
        match self {
            Self::Atom(expr) => Self::Atom(graph.not(expr)),
            Self::Not(p) => *p,
            p => Self::Not(p.into()),
        }
    }

    fn junction(disjunction: bool, parts: Vec<Self>) -> Self {
        if disjunction { Self::Or(parts) } else { Self::And(parts) }
    }

    fn xor(self, other: Self) -> Self {
        Self::Xor(self.into(), other.into())
    }

    fn prefix(op: TemporalOp, bounds: Bounds, p: Self, graph: &mut Graph) -> Option<Self> {
        let anything = Box::new(Self::Atom(ExprId::TRUE));
        let dual = match op {
            TemporalOp::Next(None) => return Some(Self::Next(p.into())),
            TemporalOp::Yesterday => return Some(Self::Yesterday(p.into())),
            TemporalOp::Finally(None) => return Some(Self::Until(bounds, anything, p.into())),
            TemporalOp::Once => return Some(Self::Since(bounds, anything, p.into())),
            TemporalOp::WeakYesterday => TemporalOp::Yesterday,
            TemporalOp::Globally(None) => TemporalOp::Finally(None),
            TemporalOp::Historically => TemporalOp::Once,
            _ => return None,
        };
        Some(Self::prefix(dual, bounds, p.negated(graph), graph)?.negated(graph))
    }

    fn infix(op: UntilOp, bounds: Bounds, p: Self, q: Self, graph: &mut Graph) -> Option<Self> {
        let dual = match op {
            UntilOp::Until(None) => return Some(Self::Until(bounds, p.into(), q.into())),
            UntilOp::Since => return Some(Self::Since(bounds, p.into(), q.into())),
            UntilOp::Releases => UntilOp::Until(None),
            UntilOp::Triggered => UntilOp::Since,
            UntilOp::Until(Some(_)) => return None,
        };
        Some(Self::infix(dual, bounds, p.negated(graph), q.negated(graph), graph)?.negated(graph))
    }
}
