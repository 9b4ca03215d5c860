//! The connectives, on booleans and bit by bit on words, and equality.

use symsmv_frontend::syntax::{BinaryOp, SyntaxId};

use super::lowered::{Lowered, Shape, Term, Trail, Type};
use super::{Lowering, Result};
use crate::{ExprId, Op};

impl Lowering<'_> {
    pub(super) fn negation(&mut self, operand: SyntaxId) -> Result<Term> {
        let operand = self.term(operand)?;
        self.check_logical(BinaryOp::And, &[operand])?;
        Ok(self.complement(operand))
    }

    fn complement(&mut self, term: Term) -> Term {
        let op = if term.ty.is_word() { Op::BitNot } else { Op::Not };
        Term { expr: self.model.graph.apply(op, &[term.expr]), ..term }
    }

    /// A whole chain of `&` or of `|`.
    pub(super) fn junction(&mut self, op: BinaryOp, operands: &[SyntaxId]) -> Result<Term> {
        let operands = self.each(operands, Self::term)?;
        self.check_logical(op, &operands)?;
        Ok(self.joined(op == BinaryOp::Or, &operands))
    }

    pub(super) fn joined(&mut self, disjunction: bool, operands: &[Term]) -> Term {
        let (graph, first) = (&mut self.model.graph, operands[0]);
        if first.ty.is_word() {
            let op = if disjunction { Op::BitOr } else { Op::BitAnd };
            let expr = operands[1..].iter().fold(first.expr, |all, operand| graph.apply(op, &[all, operand.expr]));
            return self.computed(expr, first.ty, operands);
        }
        let exprs: Vec<_> = operands.iter().map(|operand| operand.expr).collect();
        let expr = if disjunction { graph.or(&exprs) } else { graph.and(&exprs) };
        let parts: Vec<_> = operands.iter().map(|operand| (operand.expr, operand.trail.failure)).collect();
        let reads = self.reads.all(operands.iter().map(|operand| operand.trail.reads));
        Term { expr, trail: Trail { reads, failure: self.masked_failure(&parts, disjunction) }, ..first }
    }

    /// `->`, `<->`, `xor` or `xnor`.
    pub(super) fn connective(&mut self, op: BinaryOp, left: Term, right: Term) -> Result<Term> {
        self.check_logical(op, &[left, right])?;
        if op == BinaryOp::Implies {
            let unless = self.complement(left);
            return Ok(self.joined(true, &[unless, right]));
        }
        let xor = if left.ty.is_word() { Op::BitXor } else { Op::Xor };
        let differ = self.model.graph.apply(xor, &[left.expr, right.expr]);
        let differ = self.computed(differ, left.ty, &[left, right]);
        Ok(if op == BinaryOp::Xor { differ } else { self.complement(differ) })
    }

    fn check_logical(&mut self, op: BinaryOp, operands: &[Term]) -> Result<()> {
        if let Some(&wrong) = operands.iter().find(|operand| operand.ty != Type::Boolean && !operand.ty.is_word()) {
            return Err(self.expected("a boolean or a word", wrong));
        }
        self.check_same_type(op.spelling(), operands)
    }

    pub(super) fn check_same_type(&mut self, operator: &str, operands: &[Term]) -> Result<()> {
        match operands.iter().find(|operand| operand.ty != operands[0].ty) {
            Some(&odd) => Err(self.mismatch(format!("`{operator}` needs operands of one type"), operands[0], odd)),
            None => Ok(()),
        }
    }

    /// `=` or `!=`.
    pub(super) fn equality(&mut self, op: BinaryOp, left: SyntaxId, right: SyntaxId) -> Result<Lowered> {
        let (left, right) = (self.lower(left), self.lower(right));
        let (left, right) = (left?, right?);
        if !left.ty.compares_with(right.ty) || !self.arrays.same_dimensions(left, right) {
            return Err(self.mismatch(format!("`{}` cannot compare these types", op.spelling()), left, right));
        }
        let (equal, trail) = self.equal(left, right)?;
        let expr = if op == BinaryOp::Equal { equal } else { self.model.graph.not(equal) };
        Ok(Lowered::new(Shape::Single(expr), Type::Boolean, trail))
    }

    fn equal(&mut self, left: Lowered, right: Lowered) -> Result<(ExprId, Trail)> {
        if !matches!(left.shape, Shape::Array(_)) {
            let (left, right) = (self.single(left)?, self.single(right)?);
            return Ok((self.model.graph.equal(left.expr, right.expr), self.both(left.trail, right.trail)));
        }
        let pairs = self.cells(left)?.into_iter().zip(self.cells(right)?);
        let (exprs, trails): (Vec<_>, Vec<_>) =
            pairs.map(|(left, right)| self.equal(left, right)).collect::<Result<_>>()?;
        Ok((self.model.graph.and(&exprs), self.all(trails.into_iter())))
    }
}
