//! Lowers an expression, by its kind.

use std::collections::hash_map::Entry;

use symsmv_frontend::syntax::{BinaryOp, Expr, SyntaxId};
use symsmv_frontend::{Diagnostic, Span};

use super::lowered::{Lowered, NUMBERS_AS_BOOLEANS, Shape, Term, Type};
use super::reads::ReadsId;
use super::{Lowering, Reported, Result, Scope};
use crate::hazard::FailureId;
use crate::value::word_number;
use crate::{Domain, ExprId, Value};

impl Lowering<'_> {
    pub(super) fn lower(&mut self, id: SyntaxId) -> Result<Lowered> {
        let span = self.tree.span(id);
        let value =
            self.descend(span, |this| this.lower_by_kind(id, span)).inspect_err(|_| self.suggest_parentheses(id))?;
        self.check_depth(self.failures.condition(value.trail.failure), span)?;
        if let Shape::Single(expr) = value.shape
            && self.model.graph.value(expr).is_none()
            && let Entry::Vacant(first) = self.model.spans.entry(expr)
        {
            first.insert(span);
            self.check_depth(expr, span)?;
            self.spend(self.breadth(expr), span)?;
        }
        Ok(Lowered { span, ..value })
    }

    /// If `id` is `!s = lo`, and the last error is that `s` is no boolean.
    fn suggest_parentheses(&mut self, id: SyntaxId) {
        use BinaryOp::*;
        let tree = self.tree;
        if let Expr::Binary(op @ (Equal | NotEqual | Less | Greater | AtMost | AtLeast | In), left, _) = *tree.expr(id)
            && let Expr::Not(operand) = *tree.expr(left)
            && tree.span(left).start == tree.span(id).start
        {
            let meant = self.quote(Span::new(tree.span(id).range().start + 1, tree.span(id).range().end));
            let note = format!("`!` binds more tightly than `{}`: write `!({})`", op.spelling(), meant.trim_start());
            let is_about_operand =
                |error: &&mut Diagnostic| error.labels.first().is_some_and(|label| label.span == tree.span(operand));
            if let Some(error) = self.errors.iter_mut().rfind(is_about_operand) {
                error.notes.retain(|known| *known != note && known != NUMBERS_AS_BOOLEANS);
                error.notes.insert(0, note);
            }
        }
    }

    fn lower_by_kind(&mut self, id: SyntaxId, span: Span) -> Result<Lowered> {
        let graph = &mut self.model.graph;
        match *self.tree.expr(id) {
            Expr::Boolean(truth) => Ok(Lowered::constant(truth.into(), Type::Boolean)),
            Expr::Integer(value) => Ok(Lowered::constant(graph.scalar(value), Type::Integer)),
            Expr::Word(ref word) => {
                let ty = Type::Word { width: word.width, signed: word.signed };
                Ok(Lowered::constant(graph.word(word.bits.clone(), word.width), ty))
            }
            Expr::Name(_) | Expr::This | Expr::Member(..) | Expr::Index(..) => self.path(id),
            Expr::Bits(word, high, low) => self.bits(word, high, low).map(Into::into),
            Expr::Not(operand) => self.negation(operand).map(Into::into),
            Expr::Negate(operand) => self.minus(operand).map(Into::into),
            Expr::Binary(BinaryOp::Union, ..) => self.union(&self.chain(id, BinaryOp::Union)),
            Expr::Binary(BinaryOp::In, left, right) => self.inclusion(left, right),
            Expr::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right) => self.equality(op, left, right),
            Expr::Binary(op, left, right) => self.binary(id, op, left, right).map(Into::into),
            Expr::Case(_) | Expr::Conditional(..) => self.case(id),
            Expr::Set(ref members) if members.len() == 1 => self.lower(members[0]),
            Expr::Set(ref members) => self.union(members),
            Expr::Range(low, high) => self.range(low, high),
            Expr::Array(ref cells) => self.array_literal(cells, span),
            Expr::Next(operand) => self.next(operand, span),
            Expr::Call(function, ref arguments) => self.call(function, arguments, span).map(Into::into),
            Expr::Quantified(quantifier, ref binders, body) => self.quantified(quantifier, binders, body),
            Expr::Temporal(..) | Expr::Until(..) => Err(self.misplaced_temporal(span)),
        }
    }

    fn binary(&mut self, id: SyntaxId, op: BinaryOp, left: SyntaxId, right: SyntaxId) -> Result<Term> {
        use BinaryOp::*;
        match op {
            And | Or => return self.junction(op, &self.chain(id, op)),
            Add | Subtract => return self.sum(id),
            _ => {}
        }
        let (left, right) = (self.term(left), self.term(right));
        match op {
            Xor | Xnor | Iff | Implies => self.connective(op, left?, right?),
            Less | Greater | AtMost | AtLeast => self.order(op, left?, right?),
            ShiftLeft | ShiftRight => self.shift(op, left?, right?),
            Concat => self.concatenation(left?, right?),
            _ => self.product(op, left?, right?),
        }
    }

    /// The operands of a chain of `op`, however it is bracketed.
    pub(super) fn chain(&self, id: SyntaxId, op: BinaryOp) -> Vec<SyntaxId> {
        self.chain_where(id, op, |_| true)
    }

    /// The same, where only the links that are `divisible` are taken apart.
    pub(super) fn chain_where(
        &self,
        id: SyntaxId,
        op: BinaryOp,
        divisible: impl Fn(SyntaxId) -> bool,
    ) -> Vec<SyntaxId> {
        let (mut operands, mut pending) = (Vec::new(), vec![id]);
        while let Some(id) = pending.pop() {
            match *self.tree.expr(id) {
                Expr::Binary(found, left, right) if found == op && divisible(id) => pending.extend([right, left]),
                _ => operands.push(id),
            }
        }
        operands
    }

    /// Lowers each of `ids`, also those after one with an error, so that all are reported.
    pub(super) fn each<T>(&mut self, ids: &[SyntaxId], lower: fn(&mut Self, SyntaxId) -> Result<T>) -> Result<Vec<T>> {
        let values: Vec<_> = ids.iter().filter_map(|&id| lower(self, id).ok()).collect();
        if values.len() == ids.len() { Ok(values) } else { Err(Reported) }
    }

    pub(super) fn term(&mut self, id: SyntaxId) -> Result<Term> {
        let value = self.lower(id)?;
        self.single(value)
    }

    pub(super) fn single(&mut self, value: Lowered) -> Result<Term> {
        match value.shape {
            Shape::Single(expr) => Ok(Term { expr, ty: value.ty, trail: value.trail, span: value.span }),
            _ => Err(self.expected("a single value", value)),
        }
    }

    pub(super) fn boolean(&mut self, id: SyntaxId) -> Result<Term> {
        let term = self.term(id)?;
        if term.ty == Type::Boolean { Ok(term) } else { Err(self.expected("a boolean", term)) }
    }

    /// The value of an expression that must be known before any state is, in the role of `what`.
    pub(super) fn constant(&mut self, id: SyntaxId, what: &str) -> Result<i64> {
        let term = self.number(id)?;
        match (self.constant_value(term), self.failures.condition(term.trail.failure)) {
            (Some(value), ExprId::FALSE) => Ok(value),
            (_, ExprId::TRUE) => {
                Err(self.error(term.span, format!("{what} has no value"), "this divides by zero or has no true case"))
            }
            _ => Err(self.error(term.span, format!("{what} must be constant"), "this depends on a variable")),
        }
    }

    /// A constant integer or word as a number, which saturates at the largest integer.
    pub(super) fn constant_value(&self, term: Term) -> Option<i64> {
        let number = match (self.model.graph.value(term.expr)?, term.ty) {
            (Value::Word(bits), Type::Word { width, signed }) => word_number(bits, width, signed),
            (value, _) => return Some(value.scalar()),
        };
        let most = num_bigint::BigInt::from(Value::MAX_INTEGER);
        i64::try_from(number.clamp(-&most, most)).ok()
    }

    /// The value of a scalar or a word that is constant as it is written.
    pub(super) fn fixed_value(&self, term: Term) -> Option<i64> {
        let is_fixed = term.trail.reads == ReadsId::NOTHING && term.trail.failure == FailureId::NEVER;
        self.constant_value(term).filter(|_| is_fixed)
    }

    /// The constant `expr`, as it would be written.
    pub(super) fn spell_constant(&self, expr: ExprId, ty: Type) -> String {
        let value = self.model.graph.value(expr).expect("it is constant");
        match ty {
            Type::Boolean => self.model.spell_in(&Domain::Boolean, value),
            Type::Word { width, signed } => self.model.spell_in(&Domain::Word { width, signed }, value),
            _ => self.model.spell_scalar(value.scalar()),
        }
    }

    fn next(&mut self, operand: SyntaxId, span: Span) -> Result<Lowered> {
        if let Some(outer) = self.scope.next {
            let error = Diagnostic::new("`next` cannot be nested").at(span, "this `next`");
            return Err(self.report(error.at(outer, "is read inside this one")));
        }
        let mut value = self.within(Scope { next: Some(span), ..self.scope }, |this| this.lower(operand))?;
        let reads = self.all_reads(value);
        self.forbid_inputs(reads, value.span, "inside `next`")?;
        value.trail.reads = self.reads.under_next(span, value.trail.reads);
        Ok(value)
    }

    pub(super) fn misplaced_temporal(&mut self, span: Span) -> Reported {
        let error = Diagnostic::new("a temporal operator cannot stand here").at(span, "this is a temporal formula");
        self.report(error.note(
            "they belong in SPEC, LTLSPEC and COMPUTE, and combine only through `!`, `&`, `|`, `xor`, `xnor`, `->` and `<->`",
        ))
    }
}
