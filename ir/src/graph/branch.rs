//! The normal form of case expressions. Neighbouring tests on one variable become a switch, whose arms have no order.

use std::collections::BTreeMap;

use super::{ExprId, Graph, Node, Op, Sort};
use crate::{ValueSet, VarRef};

/// A larger switch is shared rather than copied into a switch on the same variable, which keeps chains linear.
const MOST_MERGED: usize = 256;

/// The values that no arm has taken yet, as intervals by their upper end. A long sparse table leaves many.
struct Remaining(BTreeMap<i64, i64>);

impl Remaining {
    fn new(values: &ValueSet) -> Self {
        Self(values.intervals().iter().map(|&(low, high)| (high, low)).collect())
    }

    /// Removes and returns those of `wanted` that are left.
    fn take(&mut self, wanted: &ValueSet) -> ValueSet {
        let mut taken = Vec::new();
        for &(low, high) in wanted.intervals() {
            while let Some((&end, &start)) = self.0.range(low..).next().filter(|found| *found.1 <= high) {
                self.0.remove(&end);
                self.0.extend((start < low).then(|| (low - 1, start)));
                self.0.extend((high < end).then(|| (end, high + 1)));
                taken.push((start.max(low), end.min(high)));
            }
        }
        ValueSet::from_intervals(taken)
    }
}

impl Graph {
    /// The value of the first arm whose condition holds, else `otherwise`.
    pub fn case(&mut self, arms: &[(ExprId, ExprId)], mut otherwise: ExprId) -> ExprId {
        let tested = |graph: &Self, condition| match *graph.node(condition) {
            Node::In(var, set) => Some((var, set)),
            _ => None,
        };
        let mut arms: Vec<_> = arms.iter().copied().filter(|arm| arm.0 != ExprId::FALSE).collect();
        while let Some(&(condition, value)) = arms.last() {
            let Some((var, _)) = tested(self, condition) else {
                otherwise = self.ite(condition, value, otherwise);
                arms.pop();
                continue;
            };
            let run = arms.iter().rev().take_while(|arm| tested(self, arm.0).is_some_and(|test| test.0 == var)).count();
            let mut remaining = Remaining::new(self.values(var.var));
            let mut choices = Vec::new();
            for (condition, value) in arms.drain(arms.len() - run..) {
                if let Some((_, set)) = tested(self, condition) {
                    choices.push((remaining.take(self.set(set)), value));
                }
            }
            choices.push((remaining.take(self.values(var.var)), otherwise));
            otherwise = self.switch(var, choices);
        }
        otherwise
    }

    pub fn ite(&mut self, condition: ExprId, then: ExprId, otherwise: ExprId) -> ExprId {
        match self.node(condition) {
            _ if condition == ExprId::TRUE || then == otherwise => then,
            _ if condition == ExprId::FALSE => otherwise,
            Node::Apply(Op::Not, inner) => self.ite(inner[0], otherwise, then),
            &Node::In(var, set) => {
                let (inside, outside) = (self.set(set).clone(), self.values(var.var).difference(self.set(set)));
                self.switch(var, vec![(inside, then), (outside, otherwise)])
            }
            _ => self
                .as_connective(condition, then, otherwise)
                .unwrap_or_else(|| self.intern_apply(Op::Ite, &[condition, then, otherwise])),
        }
    }

    /// A choice with a constant boolean branch, as a conjunction or disjunction.
    fn as_connective(&mut self, condition: ExprId, then: ExprId, otherwise: ExprId) -> Option<ExprId> {
        match (then, otherwise) {
            (ExprId::TRUE, _) => Some(self.or(&[condition, otherwise])),
            (_, ExprId::FALSE) => Some(self.and(&[condition, then])),
            (ExprId::FALSE, _) | (_, ExprId::TRUE) => {
                let opposite = self.not(condition);
                self.as_connective(opposite, otherwise, then)
            }
            _ => None,
        }
    }

    /// The arm whose set holds the value of `var`. The sets must partition its domain, and may be empty.
    pub fn switch(&mut self, var: VarRef, mut choices: Vec<(ValueSet, ExprId)>) -> ExprId {
        let mut by_result: BTreeMap<ExprId, Vec<(i64, i64)>> = BTreeMap::new();
        while let Some((values, result)) = choices.pop() {
            match self.node(result) {
                _ if values.is_empty() => {}
                Node::Switch(inner, arms) if *inner == var && arms.len() <= MOST_MERGED => {
                    choices.extend(arms.iter().map(|&(set, result)| (values.intersection(self.set(set)), result)));
                }
                &Node::In(inner, set) if inner == var => {
                    choices.push((values.intersection(self.set(set)), ExprId::TRUE));
                    choices.push((values.difference(self.set(set)), ExprId::FALSE));
                }
                _ => by_result.entry(result).or_default().extend(values.intervals()),
            }
        }
        let arms: Vec<_> =
            by_result.into_iter().map(|(result, values)| (ValueSet::from_intervals(values), result)).collect();
        if let [(_, only)] = arms[..] {
            return only;
        }
        if let [(ref values, first @ (ExprId::FALSE | ExprId::TRUE)), (_, second)] = arms[..] {
            let condition = self.is_in(var, values);
            return self.as_connective(condition, first, second).expect("one branch is constant");
        }
        let sort = arms.iter().map(|arm| self.sort(arm.1)).reduce(Sort::join).expect("a domain is never empty");
        let arms = arms.into_iter().map(|(values, result)| (self.intern_set(values), result)).collect();
        self.intern(Node::Switch(var, arms), sort)
    }

    /// The branching expression `expr` with `map` applied to each branch, or `None` if it does not branch.
    pub(super) fn map_branches(
        &mut self,
        expr: ExprId,
        map: &mut dyn FnMut(&mut Self, ExprId) -> ExprId,
    ) -> Option<ExprId> {
        match self.node(expr).clone() {
            Node::Switch(var, arms) => {
                let choices = arms.iter().map(|&(set, result)| (self.set(set).clone(), map(self, result))).collect();
                Some(self.switch(var, choices))
            }
            Node::Apply(Op::Ite, parts) => {
                let (then, otherwise) = (map(self, parts[1]), map(self, parts[2]));
                Some(self.ite(parts[0], then, otherwise))
            }
            _ => None,
        }
    }
}
