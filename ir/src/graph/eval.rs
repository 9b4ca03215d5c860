//! The value of an expression in one state or step.

use rustc_hash::FxHashMap;

use crate::{ExprId, Graph, Node, Op, Value, VarRef};

pub struct Evaluator<'a> {
    graph: &'a Graph,
    read: Box<dyn Fn(VarRef) -> Value + 'a>,
    known: FxHashMap<ExprId, Value>,
}

impl<'a> Evaluator<'a> {
    /// For the step from `current`, which holds the inputs, to `next`.
    pub fn new(graph: &'a Graph, current: &'a [Value], next: &'a [Value]) -> Self {
        Self::with(graph, move |var| if var.next { next } else { current }[var.var.index()].clone())
    }

    /// `read` gives the value of each variable.
    pub fn with(graph: &'a Graph, read: impl Fn(VarRef) -> Value + 'a) -> Self {
        Self { graph, read: Box::new(read), known: FxHashMap::default() }
    }

    /// About the expressions that it has evaluated.
    pub(crate) fn work(&self) -> u64 {
        1 + self.known.len() as u64
    }

    pub fn holds(&mut self, expr: ExprId) -> bool {
        self.value(expr).scalar() != 0
    }

    pub fn value(&mut self, expr: ExprId) -> Value {
        let graph = self.graph;
        match graph.node(expr) {
            Node::Const(value, _) => value.clone(),
            Node::Var(var) => (self.read)(*var),
            Node::In(var, set) => graph.set(*set).contains((self.read)(*var).scalar()).into(),
            Node::Switch(var, arms) => {
                let value = (self.read)(*var).scalar();
                let taken = arms.iter().find(|arm| graph.set(arm.0).contains(value));
                self.value(taken.expect("a variable holds a value of its domain").1)
            }
            Node::Apply(op, operands) => {
                if let Some(value) = self.known.get(&expr) {
                    return value.clone();
                }
                let value = self.apply(*op, operands);
                self.known.insert(expr, value.clone());
                value
            }
        }
    }

    fn apply(&mut self, op: Op, operands: &[ExprId]) -> Value {
        match op {
            Op::And => operands.iter().all(|&operand| self.holds(operand)).into(),
            Op::Or => operands.iter().any(|&operand| self.holds(operand)).into(),
            Op::Ite => {
                let taken = if self.holds(operands[0]) { 1 } else { 2 };
                self.value(operands[taken])
            }
            _ => {
                let values: Vec<_> = operands.iter().map(|&operand| self.value(operand)).collect();
                op.evaluate(&values, self.graph.widths(operands))
            }
        }
    }
}
