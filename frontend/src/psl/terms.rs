//! The nodes that a PSL formula becomes, and the text that stands for them in NuSMV's output.

use rustc_hash::FxHashMap;

use super::outcome::Outcome;
use crate::builder::Builder;
use crate::syntax::{BinaryOp, Expr, Name, PslFormula, SyntaxId, TemporalOp, UntilOp};
use crate::{Span, print};

/// The nodes that a translation may add to those of its source. It repeats operands, so it can be exponential.
const MOST_ADDED: usize = 100_000;

#[derive(Clone, Copy)]
pub struct Term {
    pub id: SyntaxId,
    /// Its nodes, if none were shared.
    pub size: usize,
}

pub struct Terms<'a, 'text> {
    pub builder: &'a mut Builder<'text>,
    pub is_branching: bool,
    /// The replicators around, innermost last, each with its value if its body is being read once for each.
    pub replicators: Vec<(Name, Option<i64>)>,
    /// The whole formula, which is also the place of every node but the names and constants.
    span: Span,
    texts: FxHashMap<SyntaxId, String>,
    is_printable: bool,
    /// The nodes and words that it may still make.
    room: usize,
}

impl<'a, 'text> Terms<'a, 'text> {
    pub fn new(builder: &'a mut Builder<'text>, span: Span) -> Self {
        let room = 10 * (MOST_ADDED + span.range().len());
        Self {
            builder,
            is_branching: false,
            replicators: Vec::new(),
            span,
            texts: FxHashMap::default(),
            is_printable: true,
            room,
        }
    }

    pub fn into_formula(mut self, term: Term) -> PslFormula {
        let printed = Some(self.text(term)).filter(|_| self.is_printable);
        PslFormula { formula: term.id, is_branching: self.is_branching, printed }
    }

    pub fn leaf(&mut self, expr: Expr, span: Span) -> Term {
        Term { id: self.builder.node((expr, span)), size: 1 }
    }

    pub fn node(&mut self, expr: Expr, operands: &[Term]) -> Outcome<Term> {
        self.node_at(expr, self.span, operands)
    }

    pub fn node_at(&mut self, expr: Expr, span: Span, operands: &[Term]) -> Outcome<Term> {
        let size = 1 + operands.iter().map(|operand| operand.size).sum::<usize>();
        self.spend(if size > MOST_ADDED + self.span.range().len() { usize::MAX } else { 1 })?;
        Ok(Term { id: self.builder.node((expr, span)), size })
    }

    pub fn spend(&mut self, amount: usize) -> Outcome<()> {
        self.room = self.room.checked_sub(amount).ok_or("its translation to LTL is too large")?;
        Ok(())
    }

    pub fn text(&mut self, term: Term) -> String {
        let text = print::expression(&self.builder.tree, term.id, &self.texts);
        self.is_printable &= text.is_some();
        text.unwrap_or_default()
    }

    /// A copy of `term` that is printed as `text`.
    pub fn spelled(&mut self, term: Term, text: String) -> Outcome<Term> {
        let truth = self.truth(true);
        let copy = self.and(term, truth)?;
        self.texts.insert(copy.id, text);
        Ok(copy)
    }

    /// For a `term` that has just been made.
    pub fn respelled(&mut self, term: Term, text: String) -> Term {
        self.texts.insert(term.id, text);
        term
    }

    pub fn is_temporal(&self, term: Term) -> bool {
        self.builder.tree.is_temporal(term.id)
    }

    pub fn literal(&self, term: Term) -> Option<i64> {
        match *self.builder.tree.expr(term.id) {
            Expr::Name(name) => self.replicators.iter().rfind(|known| known.0 == name)?.1,
            _ => self.builder.tree.literal(term.id),
        }
    }

    /// The members of a set, or none unless all are numbers.
    pub fn numbers(&self, set: Term) -> Vec<i64> {
        let Expr::Set(members) = self.builder.tree.expr(set.id) else { return Vec::new() };
        members.iter().map(|&id| self.literal(Term { id, size: 1 })).collect::<Option<_>>().unwrap_or_default()
    }

    pub fn truth(&mut self, truth: bool) -> Term {
        self.leaf(Expr::Boolean(truth), self.span)
    }

    pub fn integer(&mut self, value: i64) -> Outcome<Term> {
        self.node(Expr::Integer(value), &[])
    }

    pub fn not(&mut self, p: Term) -> Outcome<Term> {
        self.node(Expr::Not(p.id), &[p])
    }

    pub fn binary(&mut self, op: BinaryOp, p: Term, q: Term) -> Outcome<Term> {
        self.node(Expr::Binary(op, p.id, q.id), &[p, q])
    }

    pub fn and(&mut self, p: Term, q: Term) -> Outcome<Term> {
        self.binary(BinaryOp::And, p, q)
    }

    pub fn or(&mut self, p: Term, q: Term) -> Outcome<Term> {
        self.binary(BinaryOp::Or, p, q)
    }

    pub fn prefix(&mut self, op: TemporalOp, p: Term) -> Outcome<Term> {
        self.node(Expr::Temporal(op, None, p.id), &[p])
    }

    pub fn next(&mut self, p: Term) -> Outcome<Term> {
        self.prefix(TemporalOp::Next(None), p)
    }

    /// If it is not strong, `q` need never come.
    pub fn until(&mut self, p: Term, q: Term, is_strong: bool) -> Outcome<Term> {
        if is_strong {
            return self.node(Expr::Until(UntilOp::Until(None), None, p.id, q.id), &[p, q]);
        }
        let either = self.or(p, q)?;
        self.node(Expr::Until(UntilOp::Releases, None, q.id, either.id), &[q, either])
    }
}
