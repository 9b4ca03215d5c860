//! The variables that can influence some expressions, and the model without the others.

use rustc_hash::FxHashSet;

use crate::{Constraint, Domain, ExprId, Model, VarId};

/// It includes all that can block a step or make a path unfair. The variables outside can therefore follow any step
/// of those inside, and a state satisfies the same formulas about the inside whatever their values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cone(Vec<bool>);

/// Finds the cones of one model.
pub struct Influences<'a> {
    model: &'a Model,
    /// For each variable, the assignments to it.
    assignments: Vec<Vec<ExprId>>,
    /// The part of every cone, and the expressions that were followed to find it.
    common: (Cone, FxHashSet<ExprId>),
    /// The variables and expressions visited so far.
    pub work: usize,
}

impl<'a> Influences<'a> {
    pub fn new(model: &'a Model) -> Self {
        let count = model.graph.variables().len();
        let mut assignments = vec![Vec::new(); count];
        for constraint in model.step_constraints().chain(&model.init) {
            constraint.target.inspect(|target| assignments[target.index()].push(constraint.expr));
        }
        let mut influences =
            Self { model, assignments, common: (Cone(vec![false; count]), FxHashSet::default()), work: 0 };
        let compassion = model.compassion.iter().flat_map(|(request, response)| [request, response]);
        // An `x :=` may be part of a cycle that has no solution, unless the model is known to move always.
        let invar = model.invar.iter().filter(|_| !model.always_moves);
        let binding = model.trans.iter().chain(invar).chain(&model.justice).chain(compassion);
        influences.common = influences.follow(binding.map(|constraint| constraint.expr).collect());
        influences
    }

    pub fn cone(&mut self, exprs: Vec<ExprId>) -> Cone {
        self.follow(exprs).0
    }

    fn follow(&mut self, mut pending: Vec<ExprId>) -> (Cone, FxHashSet<ExprId>) {
        let (mut cone, mut seen) = (self.common.0.clone(), FxHashSet::default());
        while let Some(expr) = pending.pop() {
            if self.common.1.contains(&expr) || !seen.insert(expr) {
                continue;
            }
            let node = self.model.graph.node(expr);
            pending.extend(node.operands());
            if let Some(read) = node.variable().filter(|read| !cone.contains(read.var)) {
                cone.0[read.var.index()] = true;
                pending.extend(&self.assignments[read.var.index()]);
            }
        }
        self.work += cone.0.len() + seen.len();
        (cone, seen)
    }

    /// The bits of the assigned variables in `cone`, and of those outside it.
    pub fn bits(&self, cone: &Cone) -> (u64, u64) {
        let graph = &self.model.graph;
        let width = |var: VarId| match graph.variable(var).domain {
            Domain::Word { width, .. } => width,
            _ => graph.values(var).len().next_power_of_two().ilog2(),
        };
        let assigned = || graph.var_ids().filter(|var| !self.assignments[var.index()].is_empty());
        let sum = |inside| assigned().filter(|&var| cone.contains(var) == inside).map(width).map(u64::from).sum();
        (sum(true), sum(false))
    }
}

impl Cone {
    fn contains(&self, var: VarId) -> bool {
        self.0[var.index()]
    }

    /// Leaves the variables outside with any initial value and nothing to compute. That can add initial states, so
    /// what then holds in all of them holds in `model`, but a counterexample may be none.
    pub fn restrict(&self, model: &mut Model) {
        let Model { graph, processes, init, invar, always_moves, .. } = model;
        let target_outside = |constraint: &Constraint| constraint.target.filter(|&target| !self.contains(target));
        for assignment in processes.iter_mut().flat_map(|process| &mut process.assignments) {
            if let Some(target) = target_outside(assignment) {
                assignment.expr = graph.keeps(target);
            }
        }
        invar.retain(|constraint| !*always_moves || target_outside(constraint).is_none());
        let mut reads_outside = FxHashSet::default();
        for expr in graph.descendants(init.iter().map(|constraint| constraint.expr)) {
            let node = graph.node(expr);
            if node.variable().is_some_and(|read| !self.contains(read.var))
                || node.operands().any(|operand| reads_outside.contains(&operand))
            {
                reads_outside.insert(expr);
            }
        }
        init.retain(|constraint| !reads_outside.contains(&constraint.expr));
    }
}
