//! The variables that can influence some expressions, and the model without the others.

use rustc_hash::FxHashSet;

use crate::{Constraint, ExprId, InstanceId, Model, Role, VarId};

/// It includes all that can block a step or make a path unfair. The variables outside can therefore follow any step
/// of those inside, and a state satisfies the same formulas about the inside whatever their values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cone(Vec<bool>);

/// Finds the cones of one model.
pub struct Influences<'a> {
    model: &'a Model,
    /// For each variable, its assignments other than `init`.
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
        for constraint in model.step_constraints() {
            constraint.target.inspect(|target| assignments[target.index()].push(constraint.expr));
        }
        let mut influences =
            Self { model, assignments, common: (Cone(vec![false; count]), FxHashSet::default()), work: 0 };
        let compassion = model.compassion.iter().flat_map(|(request, response)| [request, response]);
        // An `x :=` may be part of a cycle that has no solution, unless the model is known to move always.
        let invar = model.invar.iter().filter(|_| !model.always_moves);
        let guards = model.processes.iter().flat_map(|process| &process.assignments).filter(|it| it.target.is_none());
        let binding = model.trans.iter().chain(guards).chain(invar).chain(&model.justice).chain(compassion);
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
        let assigned = || graph.var_ids().filter(|var| !self.assignments[var.index()].is_empty());
        let sum = |inside| {
            assigned().filter(|&var| cone.contains(var) == inside).map(|var| u64::from(graph.width(var))).sum()
        };
        (sum(true), sum(false))
    }
}

impl Cone {
    fn contains(&self, var: VarId) -> bool {
        self.0[var.index()]
    }

    /// The variables that it leaves out, but for the inputs.
    pub fn outside(&self, model: &Model) -> Vec<VarId> {
        let declared = model.graph.var_ids().take(self.0.len());
        declared.filter(|&var| !self.contains(var) && model.graph.variable(var).role != Role::Input).collect()
    }

    /// Makes the variables outside keep their initial values.
    pub fn restrict(&self, model: &mut Model) {
        let is_inside = |constraint: &Constraint| constraint.target.is_none_or(|target| self.contains(target));
        model.processes.iter_mut().for_each(|process| process.assignments.retain(is_inside));
        if model.always_moves {
            model.init.extend(model.invar.extract_if(.., |constraint| !is_inside(constraint)));
        }
        for var in self.outside(model) {
            let (expr, span) = (model.graph.keeps(var), model.graph.variable(var).span);
            let keeps = Constraint { expr, target: Some(var), instance: InstanceId::MAIN, span };
            model.processes[0].assignments.push(keeps);
        }
    }
}
