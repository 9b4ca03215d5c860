//! The normal form of the boolean connectives.

use smallvec::SmallVec;

use super::{ExprId, Graph, Node, Op};
use crate::{Domain, ValueSet, VarRef};

/// Longer operand lists are shared rather than copied into their users, which keeps chains of defines linear.
pub(super) const MOST_INLINED: usize = 24;

type Parts = SmallVec<[ExprId; 8]>;

impl Graph {
    pub fn not(&mut self, expr: ExprId) -> ExprId {
        match self.node(expr) {
            Node::Const(..) => (expr == ExprId::FALSE).into(),
            Node::Apply(Op::Not, operand) => operand[0],
            &Node::In(var, set) => self.is_in(var, &self.values(var.var).difference(self.set(set))),
            _ => self.intern_apply(Op::Not, &[expr]),
        }
    }

    pub fn and(&mut self, operands: &[ExprId]) -> ExprId {
        self.junction(Op::And, operands)
    }

    pub fn or(&mut self, operands: &[ExprId]) -> ExprId {
        self.junction(Op::Or, operands)
    }

    pub(super) fn junction(&mut self, op: Op, operands: &[ExprId]) -> ExprId {
        let (neutral, dominant) = (ExprId::from(op == Op::And), ExprId::from(op == Op::Or));
        let mut parts = Parts::with_capacity(operands.len());
        for &operand in operands {
            match self.node(operand) {
                _ if operand == dominant => return dominant,
                _ if operand == neutral => {}
                Node::Apply(inner, nested) if *inner == op && nested.len() <= MOST_INLINED => {
                    parts.extend_from_slice(nested)
                }
                _ => parts.push(operand),
            }
        }
        if parts.len() > 1 {
            self.merge_tests(op, &mut parts);
            parts.sort_unstable();
            parts.dedup();
        }
        let opposed = |&part: &ExprId| matches!(self.node(part), Node::Apply(Op::Not, inner) if parts.binary_search(&inner[0]).is_ok());
        match parts[..] {
            [] => neutral,
            [only] => only,
            _ if parts.contains(&dominant) || parts.iter().any(opposed) => dominant,
            _ => self.intern_apply(op, &parts),
        }
    }

    /// Replaces the tests on each variable by one.
    fn merge_tests(&mut self, op: Op, parts: &mut Parts) {
        let mut tests = SmallVec::<[_; 8]>::new();
        parts.retain(|&mut part| match *self.node(part) {
            Node::In(var, set) => {
                tests.push((var, set, part));
                false
            }
            _ => true,
        });
        tests.sort_unstable();
        for same in tests.chunk_by(|a, b| a.0 == b.0) {
            let &[(var, _, first), ref others @ ..] = same else { continue };
            if others.is_empty() {
                parts.push(first);
                continue;
            }
            // One union serves both connectives, and stays fast for thousands of tests.
            let domain = self.values(var.var);
            let mut intervals = Vec::new();
            for set in same.iter().map(|test| self.set(test.1)) {
                match op {
                    Op::And => intervals.extend(domain.difference(set).intervals()),
                    _ => intervals.extend(set.intervals()),
                }
            }
            let union = ValueSet::from_intervals(intervals);
            let merged = if op == Op::And { domain.difference(&union) } else { union };
            parts.push(self.is_in(var, &merged));
        }
    }

    pub fn xor(&mut self, left: ExprId, right: ExprId) -> ExprId {
        if let (&Node::In(var, a), &Node::In(other, b)) = (self.node(left), self.node(right))
            && var == other
        {
            let (a, b) = (self.set(a), self.set(b));
            return self.is_in(var, &a.difference(b).union(&b.difference(a)));
        }
        let ((left, flip_left), (right, flip_right)) = (self.without_negation(left), self.without_negation(right));
        let (low, high) = (left.min(right), left.max(right));
        let plain = match low {
            _ if low == high => ExprId::FALSE,
            ExprId::FALSE => high,
            _ => self.intern_apply(Op::Xor, &[low, high]),
        };
        if flip_left == flip_right { plain } else { self.not(plain) }
    }

    /// `expr` or its negation, whichever is canonical, and whether it is the negation.
    fn without_negation(&mut self, expr: ExprId) -> (ExprId, bool) {
        let negated = match *self.node(expr) {
            Node::Apply(Op::Not, _) => true,
            Node::In(var, set) => self.set(set).bounds().0 == self.values(var.var).bounds().0,
            _ => expr == ExprId::TRUE,
        };
        (if negated { self.not(expr) } else { expr }, negated)
    }

    /// The two variables, if `expr` only says that they are equal (`true`) or that they differ (`false`).
    pub fn as_variable_equality(&self, expr: ExprId) -> Option<(VarRef, VarRef, bool)> {
        let whole = |operand: ExprId| match *self.node(operand) {
            Node::Var(var) => Some(var),
            Node::In(var, _) if self.variable(var.var).domain == Domain::Boolean => Some(var),
            _ => None,
        };
        match self.node(expr) {
            Node::Apply(op @ (Op::Equal | Op::Xor), pair) => Some((whole(pair[0])?, whole(pair[1])?, *op == Op::Equal)),
            Node::Apply(Op::Not, inner) => self.as_variable_equality(inner[0]).map(|(a, b, equal)| (a, b, !equal)),
            _ => None,
        }
    }
}
