//! Substitution of variables, back into normal form.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{ExprId, Graph, Node, Op, SetId};
use crate::{ValueSet, VarId, VarRef};

#[derive(Clone, Debug)]
enum Rule {
    /// Every variable is read in the next state.
    Prime,
    /// `next(v)` is `v` for every variable but these, which are sorted.
    KeepAllBut(Vec<VarId>),
    Fix(VarRef, i64),
}

/// One substitution, which remembers its results.
#[derive(Clone, Debug)]
pub struct Rewriter {
    rule: Rule,
    done: FxHashMap<ExprId, ExprId>,
}

impl Rewriter {
    /// `e` becomes `next(e)`.
    pub fn prime() -> Self {
        Self::new(Rule::Prime)
    }

    /// `next(v)` becomes `v`, except for the sorted variables `written`.
    pub fn keep_all_but(written: Vec<VarId>) -> Self {
        Self::new(Rule::KeepAllBut(written))
    }

    /// `var`, which is not a word, becomes `value`.
    pub fn fix(var: VarRef, value: i64) -> Self {
        Self::new(Rule::Fix(var, value))
    }

    fn new(rule: Rule) -> Self {
        Self { rule, done: FxHashMap::default() }
    }

    /// How many expressions it has rebuilt.
    pub fn work(&self) -> u64 {
        self.done.len() as u64
    }

    pub fn rewrite(&mut self, graph: &mut Graph, expr: ExprId) -> ExprId {
        let affected = match self.rule {
            Rule::Prime => true,
            Rule::KeepAllBut(_) => graph.reads_next(expr),
            Rule::Fix(var, _) => graph.may_read(expr, var.var),
        };
        if !affected {
            return expr;
        }
        if let Some(&result) = self.done.get(&expr) {
            return result;
        }
        let result = self.rebuild(graph, expr);
        self.done.insert(expr, result);
        result
    }

    fn rebuild(&mut self, graph: &mut Graph, expr: ExprId) -> ExprId {
        let node = graph.node(expr).clone();
        let fixed = match self.rule {
            Rule::Fix(var, value) if node.variable() == Some(var) => Some(value),
            _ => None,
        };
        match (node, fixed) {
            (Node::Const(..), _) => expr,
            (Node::Var(_), Some(value)) => graph.scalar(value),
            (Node::In(_, set), Some(value)) => graph.set(set).contains(value).into(),
            (Node::Switch(_, arms), Some(value)) => {
                let taken = arms.iter().find(|arm| graph.set(arm.0).contains(value)).expect("arms cover the domain");
                self.rewrite(graph, taken.1)
            }
            (Node::Var(var) | Node::In(var, _), None) if self.rename(var) == var => expr,
            (Node::Var(var), None) => graph.read(self.rename(var)),
            (Node::In(var, set), None) => graph.is_in(self.rename(var), &graph.set(set).clone()),
            (Node::Switch(var, arms), None) => self.rebuild_switch(graph, expr, var, &arms),
            (Node::Apply(Op::Ite, parts), _) => match self.rewrite(graph, parts[0]) {
                ExprId::TRUE => self.rewrite(graph, parts[1]),
                ExprId::FALSE => self.rewrite(graph, parts[2]),
                _ => self.rebuild_apply(graph, expr, Op::Ite, &parts),
            },
            (Node::Apply(op, operands), _) => self.rebuild_apply(graph, expr, op, &operands),
        }
    }

    fn rebuild_switch(&mut self, graph: &mut Graph, expr: ExprId, var: VarRef, arms: &[(SetId, ExprId)]) -> ExprId {
        let results: Vec<_> = arms.iter().map(|arm| self.rewrite(graph, arm.1)).collect();
        if self.rename(var) == var && arms.iter().map(|arm| &arm.1).eq(&results) {
            return expr;
        }
        let choices: Vec<(ValueSet, _)> = arms.iter().map(|arm| graph.set(arm.0).clone()).zip(results).collect();
        graph.switch(self.rename(var), choices)
    }

    fn rebuild_apply(&mut self, graph: &mut Graph, expr: ExprId, op: Op, operands: &[ExprId]) -> ExprId {
        let rewritten: SmallVec<[_; 4]> = operands.iter().map(|&operand| self.rewrite(graph, operand)).collect();
        if rewritten[..] == *operands { expr } else { graph.apply(op, &rewritten) }
    }

    fn rename(&self, var: VarRef) -> VarRef {
        match &self.rule {
            Rule::Prime => var.var.next(),
            Rule::KeepAllBut(written) if written.binary_search(&var.var).is_err() => var.var.now(),
            _ => var,
        }
    }
}

impl Graph {
    /// `expr` of `other`, whose variables have the same numbers here.
    pub fn import(&mut self, other: &Self, expr: ExprId) -> ExprId {
        let (mut parts, mut copies) = (other.descendants([expr]), FxHashMap::default());
        // An operand is older than its user.
        parts.sort_unstable();
        for part in parts {
            let copy = match other.node(part) {
                Node::Const(value, _) => self.constant(value.clone(), other.sort(part)),
                Node::Var(var) => self.read(*var),
                Node::In(var, set) => self.is_in(*var, other.set(*set)),
                Node::Switch(var, arms) => {
                    self.switch(*var, arms.iter().map(|arm| (other.set(arm.0).clone(), copies[&arm.1])).collect())
                }
                Node::Apply(op, operands) => self.apply(*op, &Vec::from_iter(operands.iter().map(|it| copies[it]))),
            };
            copies.insert(part, copy);
        }
        copies[&expr]
    }
}
