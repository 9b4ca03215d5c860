//! The built-in functions.

use symsmv_frontend::Span;
use symsmv_frontend::syntax::{Function, SyntaxId};

use super::lowered::{Term, Trail, Type};
use super::{Lowering, Result};
use crate::{ExprId, Op, Value};

const BIT: Type = Type::Word { width: 1, signed: false };

impl Lowering<'_> {
    pub(super) fn call(&mut self, function: Function, arguments: &[SyntaxId], span: Span) -> Result<Term> {
        match function {
            Function::Count => self.count(arguments),
            Function::Min | Function::Max => self.extremum(function, arguments),
            Function::Extend | Function::Resize => self.resize(function, arguments[0], arguments[1]),
            Function::SignedConstant => self.word_constant(true, arguments[0], arguments[1]),
            Function::UnsignedConstant => self.word_constant(false, arguments[0], arguments[1]),
            _ => {
                let operand = self.term(arguments[0])?;
                self.convert(function, operand, span)
            }
        }
    }

    /// The functions of one argument.
    fn convert(&mut self, function: Function, operand: Term, span: Span) -> Result<Term> {
        let graph = &mut self.model.graph;
        let (expr, ty) = match (function, operand.ty) {
            (Function::Abs, Type::Integer) => (self.absolute(operand.expr), Type::Integer),
            (Function::Abs, _) => return Err(self.expected("an integer", operand)),
            (Function::Bool, Type::Integer) => {
                let zero = graph.scalar(0);
                let is_zero = graph.equal(operand.expr, zero);
                (graph.not(is_zero), Type::Boolean)
            }
            (Function::Bool, Type::Boolean) => return Ok(operand),
            (Function::Bool, BIT) => {
                let one = self.bit(true);
                (self.model.graph.equal(operand.expr, one), Type::Boolean)
            }
            (Function::Bool, _) => return Err(self.expected("an unsigned word[1] or an integer", operand)),
            (Function::ToInt, Type::Boolean) => (self.model.graph.indicator(operand.expr), Type::Integer),
            (Function::ToInt, Type::Integer) => return Ok(operand),
            (Function::ToInt, Type::Word { width, signed }) if width <= Value::MAX_INTEGER.ilog2() => {
                (graph.apply(Op::ToInt { signed }, &[operand.expr]), Type::Integer)
            }
            (Function::ToInt, Type::Word { .. }) => match self.constant_value(operand) {
                Some(value) if value.abs() < Value::MAX_INTEGER => (self.model.graph.scalar(value), Type::Integer),
                _ => return Err(self.too_large(span)),
            },
            (Function::ToInt, _) => return Err(self.expected("a boolean, an integer or a word", operand)),
            (Function::Word1, Type::Boolean) => {
                let (one, zero) = (self.bit(true), self.bit(false));
                (self.model.graph.ite(operand.expr, one, zero), BIT)
            }
            (Function::Word1, _) => return Err(self.expected("a boolean", operand)),
            (Function::Signed, Type::Word { width, signed: false }) => {
                (operand.expr, Type::Word { width, signed: true })
            }
            (Function::Signed, _) => return Err(self.expected("an unsigned word", operand)),
            (Function::Unsigned, Type::Word { width, signed: true }) => {
                (operand.expr, Type::Word { width, signed: false })
            }
            (Function::Unsigned, _) => return Err(self.expected("a signed word", operand)),
            _ => {
                let (width, _) = self.as_word(operand)?;
                let expr = self.model.graph.scalar(width.into());
                return Ok(Term { expr, ty: Type::Integer, trail: Trail::default(), span });
            }
        };
        Ok(Term { expr, ty, ..operand })
    }

    fn absolute(&mut self, integer: ExprId) -> ExprId {
        let graph = &mut self.model.graph;
        let (zero, negated) = (graph.scalar(0), graph.apply(Op::Negate, &[integer]));
        let negative = graph.less(integer, zero);
        graph.ite(negative, negated, integer)
    }

    fn count(&mut self, arguments: &[SyntaxId]) -> Result<Term> {
        let conditions = self.each(arguments, Self::boolean)?;
        Ok(self.tally(&conditions))
    }

    /// How many of `conditions` hold.
    pub(super) fn tally(&mut self, conditions: &[Term]) -> Term {
        let indicators: Vec<_> =
            conditions.iter().map(|condition| self.model.graph.indicator(condition.expr)).collect();
        let sum = self.model.graph.sum(&indicators);
        self.computed(sum, Type::Integer, conditions)
    }

    fn extremum(&mut self, function: Function, arguments: &[SyntaxId]) -> Result<Term> {
        let mut pair = self.each(arguments, Self::term)?;
        self.check_numeric(if function == Function::Min { "min" } else { "max" }, &pair)?;
        pair.sort_by_key(|operand| operand.expr);
        let ascending = self.less(pair[0], pair[1]);
        let (then, otherwise) = if function == Function::Min { (pair[0], pair[1]) } else { (pair[1], pair[0]) };
        let expr = self.model.graph.ite(ascending, then.expr, otherwise.expr);
        Ok(self.computed(expr, then.ty, &pair))
    }

    fn resize(&mut self, function: Function, word: SyntaxId, size: SyntaxId) -> Result<Term> {
        let word = self.term(word)?;
        let (old, signed) = self.as_word(word)?;
        let width = if function == Function::Resize {
            self.width(size)?
        } else {
            let (added, span) = (self.constant(size, "the number of added bits")?, self.tree.span(size));
            if added < 0 {
                return Err(self.error(span, "`extend` cannot remove bits", "use `resize`"));
            }
            self.check_width(i64::from(old) + added, span)?
        };
        let expr = if width > old {
            self.model.graph.apply(Op::Extend { width, signed }, &[word.expr])
        } else if !signed || width == old {
            self.extract(word.expr, width - 1, 0)
        } else {
            // A signed word keeps its sign bit.
            let sign = self.extract(word.expr, old - 1, old - 1);
            let low = (width > 1).then(|| self.extract(word.expr, width - 2, 0));
            low.map_or(sign, |low| self.model.graph.apply(Op::Concat, &[sign, low]))
        };
        Ok(Term { expr, ty: Type::Word { width, signed }, ..word })
    }

    fn word_constant(&mut self, signed: bool, value: SyntaxId, width: SyntaxId) -> Result<Term> {
        let span = self.tree.span(value);
        let value = self.constant(value, "the value of a word constant")?;
        let ty = Type::Word { width: self.width(width)?, signed };
        match self.number_of_type(value, ty) {
            _ if value.abs() >= Value::MAX_INTEGER => Err(self.too_large(span)),
            Some(expr) => Ok(Term { expr, ty, trail: Trail::default(), span }),
            None => Err(self.error(span, format!("{value} does not fit in {ty}"), "out of range")),
        }
    }
}
