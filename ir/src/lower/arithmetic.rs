//! Arithmetic and order on integers and words, and the operators that move bits.

use num_bigint::{BigInt, BigUint};
use symsmv_frontend::Span;
use symsmv_frontend::syntax::{BinaryOp, Expr, SyntaxId};

use super::lowered::{Term, Type};
use super::reads::ReadsId;
use super::{Lowering, Reported, Result};
use crate::hazard::Fault;
use crate::{ExprId, Op, Value, ValueSet};

impl Lowering<'_> {
    pub(super) fn number(&mut self, id: SyntaxId) -> Result<Term> {
        let term = self.term(id)?;
        self.check_numeric("", &[term])?;
        Ok(term)
    }

    pub(super) fn check_numeric(&mut self, operator: &str, operands: &[Term]) -> Result<()> {
        if let Some(&wrong) = operands.iter().find(|operand| operand.ty != Type::Integer && !operand.ty.is_word()) {
            return Err(self.expected("an integer or a word", wrong));
        }
        self.check_same_type(operator, operands)
    }

    /// The width of `term`, and whether it is signed.
    pub(super) fn as_word(&mut self, term: Term) -> Result<(u32, bool)> {
        match term.ty {
            Type::Word { width, signed } => Ok((width, signed)),
            _ => Err(self.expected("a word", term)),
        }
    }

    /// `value` as a constant of the numeric type `ty`, if that holds it.
    pub(super) fn number_of_type(&mut self, value: i64, ty: Type) -> Option<ExprId> {
        let Type::Word { width, signed } = ty else { return Some(self.model.graph.scalar(value)) };
        let magnitude = if value < 0 { !value } else { value };
        let needed = i64::BITS - magnitude.leading_zeros() + u32::from(signed);
        let bits = BigInt::from(value) + (BigInt::from(u8::from(value < 0)) << width);
        (needed <= width && (signed || value >= 0)).then(|| self.model.graph.word(bits.into_parts().1, width))
    }

    fn zero(&mut self, ty: Type) -> ExprId {
        self.number_of_type(0, ty).expect("every numeric type holds 0")
    }

    pub(super) fn minus(&mut self, operand: SyntaxId) -> Result<Term> {
        let operand = self.number(operand)?;
        let expr = if operand.ty.is_word() {
            let zero = self.zero(operand.ty);
            self.model.graph.apply(Op::WordSubtract, &[zero, operand.expr])
        } else {
            self.model.graph.apply(Op::Negate, &[operand.expr])
        };
        Ok(Term { expr, ..operand })
    }

    /// A whole chain of `+` and `-`.
    pub(super) fn sum(&mut self, id: SyntaxId) -> Result<Term> {
        let (mut operands, mut subtracted, mut pending) = (Vec::new(), Vec::new(), vec![(id, false)]);
        while let Some((id, negative)) = pending.pop() {
            if let Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract), left, right) = *self.tree.expr(id) {
                pending.extend([(right, negative != (op == BinaryOp::Subtract)), (left, negative)]);
            } else {
                operands.push(id);
                subtracted.push(negative);
            }
        }
        let operands = self.each(&operands, Self::term)?;
        self.check_numeric(if subtracted[1] { "-" } else { "+" }, &operands)?;
        let signed = operands.iter().map(|operand| operand.expr).zip(subtracted);
        let expr = if operands[0].ty.is_word() {
            signed.skip(1).fold(operands[0].expr, |sum, (expr, negative)| {
                self.model.graph.apply(if negative { Op::WordSubtract } else { Op::WordAdd }, &[sum, expr])
            })
        } else {
            self.check_magnitude(
                operands.iter().map(|operand| self.magnitude(operand.expr)).sum(),
                self.tree.span(id),
            )?;
            let graph = &mut self.model.graph;
            let parts = signed.map(|(expr, negative)| if negative { graph.apply(Op::Negate, &[expr]) } else { expr });
            let parts: Vec<_> = parts.collect();
            graph.sum(&parts)
        };
        Ok(self.computed(expr, operands[0].ty, &operands))
    }

    /// `*`, `/` or `mod`.
    pub(super) fn product(&mut self, op: BinaryOp, left: Term, right: Term) -> Result<Term> {
        self.check_numeric(op.spelling(), &[left, right])?;
        let operator = match (op, left.ty) {
            (BinaryOp::Multiply, Type::Word { .. }) => Op::WordMultiply,
            (BinaryOp::Divide, Type::Word { signed, .. }) => Op::WordDivide { signed },
            (_, Type::Word { signed, .. }) => Op::WordModulo { signed },
            (BinaryOp::Multiply, _) => Op::Multiply,
            (BinaryOp::Divide, _) => Op::Divide,
            _ => Op::Modulo,
        };
        let expr = self.model.graph.apply(operator, &[left.expr, right.expr]);
        let mut result = self.computed(expr, left.ty, &[left, right]);
        self.check_magnitude(self.magnitude(expr), result.span)?;
        if op != BinaryOp::Multiply {
            let zero = self.zero(right.ty);
            let is_zero = self.model.graph.equal(right.expr, zero);
            let fault = self.fault(is_zero, Fault::DivisionByZero { divisor: right.expr }, right.span);
            result.trail.failure = self.any_failure([result.trail.failure, fault]);
        }
        Ok(result)
    }

    fn magnitude(&self, expr: ExprId) -> u128 {
        let (low, high) = self.model.graph.sort(expr).bounds();
        low.unsigned_abs().max(high.unsigned_abs()).into()
    }

    fn check_magnitude(&mut self, magnitude: u128, span: Span) -> Result<()> {
        if magnitude > Value::MAX_INTEGER as u128 { Err(self.too_large(span)) } else { Ok(()) }
    }

    pub(super) fn too_large(&mut self, span: Span) -> Reported {
        let message = format!("this integer can pass the limit of 2^{}", Value::MAX_INTEGER.ilog2());
        self.error(span, message, "compute with words, which may be wider")
    }

    /// `<`, `>`, `<=` or `>=`.
    pub(super) fn order(&mut self, op: BinaryOp, left: Term, right: Term) -> Result<Term> {
        self.check_numeric(op.spelling(), &[left, right])?;
        let less = match op {
            BinaryOp::Less | BinaryOp::AtLeast => self.less(left, right),
            _ => self.less(right, left),
        };
        let expr = if matches!(op, BinaryOp::Less | BinaryOp::Greater) { less } else { self.model.graph.not(less) };
        Ok(self.computed(expr, Type::Boolean, &[left, right]))
    }

    pub(super) fn less(&mut self, left: Term, right: Term) -> ExprId {
        let op = if let Type::Word { signed, .. } = left.ty { Op::WordLess { signed } } else { Op::Less };
        self.model.graph.apply(op, &[left.expr, right.expr])
    }

    /// Whether the integer or word `term` lies outside `low..high`.
    pub(super) fn outside(&mut self, term: Term, low: i64, high: i64) -> ExprId {
        let Type::Word { width, signed } = term.ty else {
            let inside = self.model.graph.within(term.expr, &ValueSet::range(low, high));
            return self.model.graph.not(inside);
        };
        let reach = 1i64 << (width - u32::from(signed)).min(62);
        let (least, most) = (if signed { -reach } else { 0 }, reach - 1);
        if low > most || high < least {
            return ExprId::TRUE;
        }
        let mut bound = |value| self.number_of_type(value, term.ty).map(|expr| Term { expr, ..term });
        let (low, high) = (bound(low).filter(|_| low > least), bound(high).filter(|_| high < most));
        let beyond = [low.map(|low| self.less(term, low)), high.map(|high| self.less(high, term))];
        self.model.graph.or(&beyond.map(|test| test.unwrap_or(ExprId::FALSE)))
    }

    pub(super) fn shift(&mut self, op: BinaryOp, word: Term, amount: Term) -> Result<Term> {
        let (width, signed) = self.as_word(word)?;
        if !matches!(amount.ty, Type::Integer | Type::Word { signed: false, .. }) {
            return Err(self.expected("an integer or an unsigned word", amount));
        }
        let too_far = self.outside(amount, 0, width.into());
        if too_far == ExprId::TRUE && amount.trail.reads == ReadsId::NOTHING {
            return Err(self.error(amount.span, "shift out of range", format!("the word allows 0..{width}")));
        }
        let operator = if op == BinaryOp::ShiftLeft { Op::ShiftLeft } else { Op::ShiftRight { signed } };
        let expr = self.model.graph.apply(operator, &[word.expr, amount.expr]);
        let mut result = self.computed(expr, word.ty, &[word, amount]);
        let fault = self.fault(too_far, Fault::Shift { amount: amount.expr, width }, amount.span);
        result.trail.failure = self.any_failure([result.trail.failure, fault]);
        Ok(result)
    }

    pub(super) fn concatenation(&mut self, high: Term, low: Term) -> Result<Term> {
        let width = self.as_word(high)?.0 + self.as_word(low)?.0;
        let width = self.check_width(width.into(), low.span)?;
        let expr = self.model.graph.apply(Op::Concat, &[high.expr, low.expr]);
        Ok(self.computed(expr, Type::Word { width, signed: false }, &[high, low]))
    }

    /// `word[high:low]`.
    pub(super) fn bits(&mut self, word: SyntaxId, high_id: SyntaxId, low: SyntaxId) -> Result<Term> {
        let word = self.term(word)?;
        let (width, _) = self.as_word(word)?;
        let (high, low) = (self.constant(high_id, "a bit number")?, self.constant(low, "a bit number")?);
        if low < 0 || high < low || high >= width.into() {
            let label = format!("the whole word is [{}:0], with the high bit first", width - 1);
            return Err(self.error(self.tree.span(high_id), format!("there are no bits [{high}:{low}]"), label));
        }
        let ty = Type::Word { width: (high - low + 1) as u32, signed: false };
        Ok(Term { expr: self.extract(word.expr, high as u32, low as u32), ty, ..word })
    }

    pub(super) fn extract(&mut self, word: ExprId, high: u32, low: u32) -> ExprId {
        let whole = high - low + 1 == self.model.graph.sort(word).width();
        if whole { word } else { self.model.graph.apply(Op::Extract { high, low }, &[word]) }
    }

    pub(super) fn bit(&mut self, set: bool) -> ExprId {
        self.model.graph.word(BigUint::from(u8::from(set)), 1)
    }
}
