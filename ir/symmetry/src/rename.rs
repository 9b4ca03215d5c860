//! The image of an expression under a permutation: it holds in the permuted state where the original held.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use symsmv_ir::{ExprId, Graph, Node, Op, ValueSet, VarId, VarRef};

use super::Group;

pub(crate) struct Renamer<'a> {
    group: &'a Group,
    permutation: &'a dyn Fn(u32) -> u32,
    done: FxHashMap<ExprId, ExprId>,
}

impl<'a> Renamer<'a> {
    pub fn new(group: &'a Group, permutation: &'a dyn Fn(u32) -> u32) -> Self {
        Self { group, permutation, done: FxHashMap::default() }
    }

    /// How many expressions have been renamed.
    pub fn work(&self) -> u64 {
        self.done.len() as u64
    }

    pub fn var(&self, var: VarId) -> VarId {
        self.group.var(var, self.permutation)
    }

    pub fn value(&self, var: VarId, value: i64) -> i64 {
        self.group.value(var, value, self.permutation)
    }

    fn reference(&self, var: VarRef) -> VarRef {
        VarRef { var: self.var(var.var), next: var.next }
    }

    fn values(&self, graph: &Graph, var: VarId, values: &ValueSet) -> ValueSet {
        let each = |values: &ValueSet| values.iter().map(|value| self.value(var, value)).collect();
        match graph.values(var) {
            _ if !self.group.may_rename(var) => values.clone(),
            domain if 2 * values.len() <= domain.len() => each(values),
            domain => graph.values(self.var(var)).difference(&each(&domain.difference(values))),
        }
    }

    pub fn expr(&mut self, graph: &mut Graph, expr: ExprId) -> ExprId {
        if let Some(&image) = self.done.get(&expr) {
            return image;
        }
        let image = match graph.node(expr).clone() {
            Node::Const(..) => expr,
            Node::Var(var) => self.number(graph, var),
            Node::In(var, _) if !self.group.may_rename(var.var) && self.reference(var) == var => expr,
            Node::In(var, set) => graph.is_in(self.reference(var), &self.values(graph, var.var, graph.set(set))),
            Node::Switch(var, arms) => {
                let arms = arms
                    .iter()
                    .map(|&(set, result)| (self.values(graph, var.var, graph.set(set)), self.expr(graph, result)));
                let arms = arms.collect();
                graph.switch(self.reference(var), arms)
            }
            Node::Apply(op, operands) => match (op == Op::Equal).then(|| graph.as_variable_equality(expr)).flatten() {
                Some((a, b, _)) if self.keeps_equality(graph, a.var, b.var) => {
                    let (a, b) = (graph.read(self.reference(a)), graph.read(self.reference(b)));
                    graph.equal(a, b)
                }
                _ => {
                    let images: SmallVec<[_; 4]> = operands.iter().map(|&operand| self.expr(graph, operand)).collect();
                    if images[..] == operands[..] { expr } else { graph.apply(op, &images) }
                }
            },
        };
        self.done.insert(expr, image);
        image
    }

    /// Whether the images of `a` and `b` are equal exactly where the two are. A property may compare variables that no
    /// step does, so that they are in different classes, and yet have their values renamed alike.
    fn keeps_equality(&self, graph: &Graph, a: VarId, b: VarId) -> bool {
        let common = |a, b| graph.values(a).intersection(graph.values(b));
        self.group.class(a) == self.group.class(b)
            || common(a, b).len() == common(self.var(a), self.var(b)).len()
                && common(a, b).iter().all(|value| self.value(a, value) == self.value(b, value))
    }

    /// The old value of `var`, read back from its image.
    fn number(&self, graph: &mut Graph, var: VarRef) -> ExprId {
        let values = graph.values(var.var).clone();
        if !self.group.may_rename(var.var) || values.iter().all(|value| self.value(var.var, value) == value) {
            return graph.read(self.reference(var));
        }
        let table =
            values.iter().map(|value| (ValueSet::single(self.value(var.var, value)), graph.scalar(value))).collect();
        graph.switch(self.reference(var), table)
    }
}
