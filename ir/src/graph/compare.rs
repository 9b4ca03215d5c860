//! The normal form of comparisons. They are pushed through branches and tabulated, so that values which are only
//! copied, compared or computed from one small variable end up in value sets, where symmetry detection sees them.

use super::{ExprId, Graph, Node, Op, Reads, Sort};
use crate::{Evaluator, Value, ValueSet, VarRef};

/// The largest domain over which an expression of one variable is replaced by its table.
const MOST_TABULATED: u64 = 128;
/// Deeper expressions are not tabulated, which keeps long chains linear.
const DEEPEST_TABULATED: u32 = 16;

impl Graph {
    pub fn equal(&mut self, left: ExprId, right: ExprId) -> ExprId {
        let (left, right) = (left.min(right), left.max(right));
        match self.sort(left) {
            _ if left == right => ExprId::TRUE,
            Sort::Bool => {
                let differ = self.xor(left, right);
                self.not(differ)
            }
            Sort::Word { .. } => self.term(Op::Equal, &[left, right]),
            Sort::Int { low, high } => {
                let (other_low, other_high) = self.sort(right).bounds();
                if high < other_low || other_high < low { ExprId::FALSE } else { self.compare(Op::Equal, left, right) }
            }
        }
    }

    /// `left < right`, for integers.
    pub fn less(&mut self, left: ExprId, right: ExprId) -> ExprId {
        let ((low, high), (other_low, other_high)) = (self.sort(left).bounds(), self.sort(right).bounds());
        if left == right || low >= other_high {
            ExprId::FALSE
        } else if high < other_low {
            ExprId::TRUE
        } else {
            self.compare(Op::Less, left, right)
        }
    }

    /// `expr in values`, for an integer or symbolic expression.
    pub fn within(&mut self, expr: ExprId, values: &ValueSet) -> ExprId {
        if let Node::Var(var) = *self.node(expr) {
            return self.is_in(var, values);
        }
        let (low, high) = self.sort(expr).bounds();
        let mut options = Vec::new();
        for &(first, last) in values.intersection(&ValueSet::range(low, high)).intervals() {
            let (first, last) = (self.scalar(first), self.scalar(last));
            options.push(if first == last {
                self.equal(expr, first)
            } else {
                let outside = [self.less(expr, first), self.less(last, expr)];
                let outside = self.or(&outside);
                self.not(outside)
            });
        }
        self.or(&options)
    }

    fn compare(&mut self, op: Op, left: ExprId, right: ExprId) -> ExprId {
        match (self.node(left), self.node(right)) {
            (Node::Const(a, _), Node::Const(b, _)) => return (if op == Op::Equal { a == b } else { a < b }).into(),
            (&Node::Var(var), &Node::Const(Value::Scalar(bound), _))
            | (&Node::Const(Value::Scalar(bound), _), &Node::Var(var)) => {
                let values = match op {
                    Op::Equal => ValueSet::single(bound),
                    _ if self.value(right).is_some() => ValueSet::range(i64::MIN, bound.saturating_sub(1)),
                    _ => ValueSet::range(bound.saturating_add(1), i64::MAX),
                };
                return self.is_in(var, &values);
            }
            _ => {}
        }
        if let Some(&known) = self.comparisons.get(&(op, left, right)) {
            return known;
        }
        let result = self
            .push_comparison(op, left, right, false)
            .or_else(|| self.push_comparison(op, right, left, true))
            .unwrap_or_else(|| self.intern_apply(op, &[left, right]));
        self.comparisons.insert((op, left, right), result);
        result
    }

    /// Compares each branch of `compound` with `simple`, if that is a constant or, in an equation, a variable.
    fn push_comparison(&mut self, op: Op, compound: ExprId, simple: ExprId, flipped: bool) -> Option<ExprId> {
        let pushes = matches!((op, self.node(simple)), (_, Node::Const(..)) | (Op::Equal, Node::Var(_)));
        if !pushes {
            return None;
        }
        let mut compare =
            |graph: &mut Self, branch| graph.apply(op, &if flipped { [simple, branch] } else { [branch, simple] });
        self.map_branches(compound, &mut compare).or_else(|| {
            let (var, table) = self.tabulate(compound)?;
            let choices = table.into_iter().map(|(value, result)| {
                let result = self.scalar(result);
                (ValueSet::single(value), compare(self, result))
            });
            let choices = choices.collect();
            Some(self.switch(var, choices))
        })
    }

    /// Each value of the one small variable that the arithmetic `expr` reads, with the result.
    fn tabulate(&self, expr: ExprId) -> Option<(VarRef, Vec<(i64, i64)>)> {
        let Reads::One(var) = self.entries[expr.index()].reads else { return None };
        let values = self.values(var.var);
        if !(1..=MOST_TABULATED).contains(&values.len()) || !(1..=DEEPEST_TABULATED).contains(&self.depth(expr)) {
            return None;
        }
        let result = |value| Evaluator::with(self, |_| Value::Scalar(value)).value(expr).scalar();
        Some((var, values.iter().map(|value| (value, result(value))).collect()))
    }
}
