//! Expressions without parameters, loop variables and quantifiers. What those make constant is folded away.

use symsmv_frontend::Span;
use symsmv_frontend::syntax::{BinaryOp, Binders, Expr, Quantifier, SyntaxId};

use super::Printer;
use super::text::{Edit, flowed, splice};
use crate::ExprId;
use crate::lower::Result;
use crate::lower::lowered::{Lowered, Shape, Type};

/// How tightly a text holds together, as far as parentheses depend on it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Precedence {
    Loose,
    /// A comparison, or anything tighter.
    Comparison,
    Primary,
}

#[derive(Clone)]
pub struct Printed {
    /// `None` if it stays as it is written.
    text: Option<String>,
    precedence: Precedence,
    /// Whether its outermost operator is no longer the written one.
    is_reshaped: bool,
    is_constant: bool,
    truth: Option<bool>,
}

impl Printed {
    pub const AS_WRITTEN: Self =
        Self { text: None, precedence: Precedence::Primary, is_reshaped: false, is_constant: false, truth: None };

    pub fn new(text: String, precedence: Precedence) -> Self {
        Self { text: Some(text), precedence, is_reshaped: true, ..Self::AS_WRITTEN }
    }

    pub fn into_text(self) -> String {
        self.text.expect("it was printed anew")
    }

    fn of_truth(truth: bool) -> Self {
        let text = if truth { "TRUE" } else { "FALSE" }.to_owned();
        Self { is_constant: true, truth: Some(truth), ..Self::new(text, Precedence::Primary) }
    }
}

/// An operand, and how it is printed.
type Operand = (SyntaxId, Printed);

impl Printer<'_, '_> {
    /// Adds the edit for the expression `id`, which stands where the precedence `wanted` needs no parentheses.
    pub(super) fn edit(&mut self, id: SyntaxId, wanted: Precedence, edits: &mut Vec<Edit>) -> Result<()> {
        let operand = (id, self.print(id)?);
        edits.extend(self.edit_of(operand, wanted));
        Ok(())
    }

    fn edit_of(&self, (id, printed): Operand, wanted: Precedence) -> Option<Edit> {
        let (span, source) = (self.lowering.tree.span(id), self.lowering.text);
        let has_parentheses =
            source[..span.range().start].ends_with('(') && source[span.range().end..].starts_with(')');
        let is_safe = !printed.is_reshaped || printed.precedence >= wanted || has_parentheses;
        printed.text.map(|text| (span, if is_safe { text } else { format!("({text})") }))
    }

    /// The text of `id`, for a new place that wants this precedence.
    pub(super) fn text(&mut self, id: SyntaxId, wanted: Precedence) -> Result<String> {
        let operand = (id, self.print(id)?);
        Ok(self.text_of(operand, wanted))
    }

    fn text_of(&self, (id, printed): Operand, wanted: Precedence) -> String {
        let text = printed.text.unwrap_or_else(|| self.lowering.text[self.lowering.tree.span(id).range()].to_owned());
        if printed.precedence >= wanted { text } else { format!("({text})") }
    }

    /// For a place where NuSMV takes only a number, without parentheses.
    pub(super) fn as_literal(&mut self, id: SyntaxId) -> Result<Edit> {
        let (text, mut span) = (self.lowering.text, self.lowering.tree.span(id));
        while let Some((before, after)) = (text[..span.range().start].trim_end().strip_suffix('('))
            .zip(text[span.range().end..].trim_start().strip_prefix(')'))
        {
            span = Span::new(before.len(), text.len() - after.len());
        }
        Ok((span, self.lowering.small_constant(id, "a bound")?.to_string()))
    }

    pub(super) fn constant(&self, value: Lowered) -> Option<Printed> {
        let Shape::Single(expr) = value.shape else { return None };
        self.lowering.model.graph.value(expr)?;
        let text = self.lowering.spell_constant(expr, value.ty);
        let precedence = if text.starts_with('-') { Precedence::Comparison } else { Precedence::Primary };
        let is_writable = text.parse::<i64>().map_or(true, |number| number.abs() <= i32::MAX.into());
        let truth = (value.ty == Type::Boolean).then_some(expr == ExprId::TRUE);
        is_writable.then(|| Printed { is_constant: true, truth, ..Printed::new(text, precedence) })
    }

    fn print(&mut self, id: SyntaxId) -> Result<Printed> {
        let tree = self.lowering.tree;
        let literal = Printed { is_constant: true, ..Printed::AS_WRITTEN };
        let printed = match *tree.expr(id) {
            Expr::Boolean(truth) => Printed { truth: Some(truth), ..literal },
            Expr::Integer(_) | Expr::Word(_) => literal,
            Expr::Name(name) => match self.lowering.size_constant(name) {
                Some(value) => self.constant(value).expect("parameters and loop variables can be written"),
                None => Printed { is_constant: self.lowering.symbols.contains_key(&name), ..Printed::AS_WRITTEN },
            },
            Expr::This => Printed::AS_WRITTEN,
            Expr::Member(..) | Expr::Index(..) => match self.path(id)? {
                Some(printed) => printed,
                None => self.in_place(id)?,
            },
            Expr::Binary(op @ (BinaryOp::And | BinaryOp::Or), ..) => self.junction(id, op)?,
            Expr::Binary(BinaryOp::Implies, premise, conclusion) => self.implication(id, premise, conclusion)?,
            Expr::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right) => {
                self.comparison_by_cells(op, [left, right])?.map_or_else(|| self.in_place(id), Ok)?
            }
            Expr::Conditional(guard, then, otherwise) => match self.print(guard)? {
                Printed { truth: Some(truth), text: Some(_), .. } => {
                    self.alone(if truth { then } else { otherwise })?
                }
                _ => self.in_place(id)?,
            },
            Expr::Case(ref arms) => self.case(id, arms)?,
            Expr::Quantified(quantifier, ref binders, body) => self.quantified(quantifier, binders, body)?,
            _ => self.in_place(id)?,
        };
        self.lowering.spend(1 + printed.text.as_ref().map_or(0, String::len) / 16, tree.span(id))?;
        Ok(printed)
    }

    /// `id` in the place of the operator that it was an operand of.
    fn alone(&mut self, id: SyntaxId) -> Result<Printed> {
        let printed = self.print(id)?;
        Ok(self.promoted((id, printed)))
    }

    fn promoted(&self, (id, printed): Operand) -> Printed {
        let text = self.text_of((id, printed.clone()), Precedence::Loose);
        Printed { text: Some(text), is_reshaped: true, ..printed }
    }

    fn operands(&mut self, ids: &[SyntaxId]) -> Result<Vec<Operand>> {
        ids.iter().map(|&id| Ok((id, self.print(id)?))).collect()
    }

    /// Keeps the operator of `id`, unless all its operands are constant.
    fn in_place(&mut self, id: SyntaxId) -> Result<Printed> {
        let (ids, bounds) = match *self.lowering.tree.expr(id) {
            Expr::Member(only, _) | Expr::Not(only) | Expr::Negate(only) | Expr::Next(only) => (vec![only], None),
            Expr::Index(first, second) | Expr::Binary(_, first, second) => (vec![first, second], None),
            Expr::Bits(first, second, third) | Expr::Conditional(first, second, third) => {
                (vec![first, second, third], None)
            }
            Expr::Set(ref all) | Expr::Array(ref all) | Expr::Call(_, ref all) => (all.to_vec(), None),
            Expr::Range(low, high) => (Vec::new(), Some((low, high))),
            Expr::Temporal(_, bounds, p) => (vec![p], bounds),
            Expr::Until(_, bounds, p, q) => (vec![p, q], bounds),
            _ => unreachable!("the others have no operands, or rules of their own"),
        };
        let computed =
            bounds.into_iter().flat_map(<[_; 2]>::from).filter(|&it| self.lowering.tree.literal(it).is_none());
        let edits = computed.collect::<Vec<_>>().into_iter().map(|it| self.as_literal(it)).collect::<Result<_>>()?;
        let operands = self.operands(&ids)?;
        self.with_operands(id, operands, edits)
    }

    fn with_operands(&mut self, id: SyntaxId, operands: Vec<Operand>, mut edits: Vec<Edit>) -> Result<Printed> {
        let tree = self.lowering.tree;
        let (precedence, wanted) = precedences(tree.expr(id), tree.is_temporal(id));
        let is_constant = !tree.is_temporal(id) && operands.iter().all(|operand| operand.1.is_constant);
        edits.extend(operands.into_iter().filter_map(|operand| self.edit_of(operand, wanted)));
        if is_constant && !edits.is_empty() {
            let value = self.lowering.lower(id)?;
            if let Some(folded) = self.constant(value) {
                return Ok(folded);
            }
        }
        let text = (!edits.is_empty()).then(|| splice(self.lowering.text, tree.span(id), edits));
        Ok(Printed { text, precedence, is_constant, ..Printed::AS_WRITTEN })
    }

    fn junction(&mut self, id: SyntaxId, op: BinaryOp) -> Result<Printed> {
        let mut operands = Vec::new();
        for part in self.lowering.chain(id, op) {
            match self.print(part)? {
                Printed { truth: Some(truth), .. } if truth == (op == BinaryOp::Or) => {
                    return Ok(Printed::of_truth(truth));
                }
                printed => operands.push((part, printed)),
            }
        }
        if operands.iter().all(|operand| operand.1.truth.is_none()) {
            return self.with_operands(id, operands, Vec::new());
        }
        Ok(self.joined(op == BinaryOp::Or, operands))
    }

    fn joined(&self, disjunction: bool, mut operands: Vec<Operand>) -> Printed {
        operands.retain(|operand| operand.1.truth != Some(!disjunction));
        if operands.is_empty() || operands.iter().any(|operand| operand.1.truth.is_some()) {
            return Printed::of_truth(operands.is_empty() != disjunction);
        } else if operands.len() == 1 {
            return self.promoted(operands.remove(0));
        }
        let parts: Vec<_> = operands.into_iter().map(|operand| self.text_of(operand, Precedence::Comparison)).collect();
        Printed::new(flowed(&parts, if disjunction { " |" } else { " &" }), Precedence::Loose)
    }

    fn implication(&mut self, id: SyntaxId, premise: SyntaxId, conclusion: SyntaxId) -> Result<Printed> {
        let first = self.print(premise)?;
        match first.truth {
            Some(true) => self.alone(conclusion),
            Some(false) => Ok(Printed::of_truth(true)),
            None => match self.print(conclusion)? {
                Printed { truth: Some(true), .. } => Ok(Printed::of_truth(true)),
                second => self.with_operands(id, vec![(premise, first), (conclusion, second)], Vec::new()),
            },
        }
    }

    /// Drops the arms that can no longer be taken.
    fn case(&mut self, id: SyntaxId, arms: &[(SyntaxId, SyntaxId)]) -> Result<Printed> {
        let guards = self.operands(&arms.iter().map(|arm| arm.0).collect::<Vec<_>>())?;
        let end = guards.iter().position(|guard| guard.1.truth == Some(true)).map_or(arms.len(), |last| last + 1);
        let mut live: Vec<_> = (0..end).filter(|&at| guards[at].1.truth != Some(false)).collect();
        if live.is_empty() {
            live.push(0);
        } else if guards[live[0]].1.truth == Some(true) {
            return self.alone(arms[live[0]].1);
        }
        let values = self.operands(&live.iter().map(|&at| arms[at].1).collect::<Vec<_>>())?;
        if live.len() == arms.len() {
            return self.with_operands(id, [guards, values].concat(), Vec::new());
        }
        let arm = |(at, value): (usize, Operand)| {
            let [guard, value] = [guards[at].clone(), value].map(|part| self.text_of(part, Precedence::Loose));
            format!("{guard} : {value};")
        };
        Ok(case_of(&live.into_iter().zip(values).map(arm).collect::<Vec<_>>()))
    }

    fn quantified(&mut self, quantifier: Quantifier, binders: &Binders, body: SyntaxId) -> Result<Printed> {
        let mut operands = Vec::new();
        for scope in self.lowering.unroll(binders)? {
            operands.push((body, self.within(scope, |this| this.print(body))?));
        }
        if quantifier != Quantifier::Count {
            return Ok(self.joined(quantifier == Quantifier::Exists, operands));
        }
        operands.retain(|operand| operand.1.truth != Some(false));
        if operands.iter().all(|operand| operand.1.truth.is_some()) {
            return Ok(Printed { is_constant: true, ..Printed::new(operands.len().to_string(), Precedence::Primary) });
        }
        let parts: Vec<_> = operands.into_iter().map(|operand| self.text_of(operand, Precedence::Loose)).collect();
        Ok(Printed::new(format!("count({})", flowed(&parts, ",")), Precedence::Primary))
    }
}

/// Each of `arms` ends in `;`. NuSMV reads an index after `esac` only in parentheses.
pub fn case_of(arms: &[String]) -> Printed {
    Printed::new(format!("case {} esac", flowed(arms, "")), Precedence::Comparison)
}

/// That of `expr`, and the one that it wants of its operands.
fn precedences(expr: &Expr, is_temporal: bool) -> (Precedence, Precedence) {
    use BinaryOp::*;
    use Precedence::*;
    match expr {
        Expr::Binary(And | Or | Xor | Xnor | Iff | Implies, ..) | Expr::Conditional(..) => (Loose, Comparison),
        Expr::Temporal(..) | Expr::Until(..) => (Loose, Comparison),
        Expr::Not(_) if is_temporal => (Loose, Primary),
        Expr::Binary(..) | Expr::Not(_) | Expr::Negate(_) | Expr::Range(..) => (Comparison, Primary),
        Expr::Case(_) | Expr::Set(_) => (Comparison, Loose),
        Expr::Array(_) | Expr::Call(..) | Expr::Next(_) => (Primary, Loose),
        _ => (Primary, Primary),
    }
}
