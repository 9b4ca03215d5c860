//! Variables that take no part in the steps, or never change. Permuting them is a symmetry, but saves no search.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use symsmv_ir::{ExprId, Graph, Model, Node, Op, VarId};

use super::classes::ClassId;
use super::group::{Group, Point};

/// The variables that some step reads or constrains, other than to keep them as they are.
pub(crate) struct Active(Vec<bool>);

impl Active {
    pub fn new(model: &Model) -> Self {
        let graph = &model.graph;
        let mut active = vec![false; graph.variables().len()];
        let (mut pending, mut seen): (Vec<_>, _) =
            (model.step_constraints().map(|constraint| constraint.expr).collect(), FxHashSet::default());
        while let Some(expr) = pending.pop() {
            let is_frame = matches!(graph.as_variable_equality(expr), Some((a, b, true)) if a.var == b.var);
            if !is_frame && seen.insert(expr) {
                graph.node(expr).variable().inspect(|read| active[read.var.index()] = true);
                pending.extend(graph.node(expr).operands());
            }
        }
        model.selector.inspect(|selector| active[selector.index()] = true);
        Self(active)
    }

    /// For each variable, whether it is active but plainly never leaves its one initial value, like the channel from a
    /// node to itself. No group is sought among such variables or their values.
    pub fn constants(&self, model: &Model) -> Vec<bool> {
        let (graph, assigned) = (&model.graph, model.next_assigned());
        let mut values = vec![None; assigned.len()];
        for conjunct in model.init.iter().flat_map(|constraint| graph.split(Op::And, constraint.expr)) {
            if let Node::In(var, set) = *graph.node(conjunct) {
                let (at, set) = (var.var.index(), graph.set(set));
                values[at] = (self.0[at] && assigned[at] && set.len() == 1).then(|| set.bounds().0);
            }
        }
        for assignment in model.processes.iter().flat_map(|process| &process.assignments) {
            if let Some(var) = assignment.target {
                values[var.index()].take_if(|&mut value| !stays_at(graph, assignment.expr, (var, value), &mut 1000));
            }
        }
        values.iter().map(Option::is_some).collect()
    }

    /// Each idle variable that a property or the initial states compare with an active one of the same domain, and the
    /// first such partner. One that a property reads in any other way is left out, since the property may name its values.
    pub fn compared(&self, model: &Model) -> BTreeMap<VarId, VarId> {
        let (graph, mut partners) = (&model.graph, BTreeMap::new());
        if !self.0.contains(&false) {
            return partners;
        }
        let atoms = || model.properties.iter().flat_map(|property| property.spec.atoms());
        let roots = atoms().chain(model.init.iter().map(|constraint| constraint.expr));
        for (a, b, _) in graph.descendants(roots).into_iter().filter_map(|expr| graph.as_variable_equality(expr)) {
            let (idle, active) = if self.0[a.var.index()] { (b.var, a.var) } else { (a.var, b.var) };
            if !self.0[idle.index()]
                && self.0[active.index()]
                && graph.variable(idle).domain == graph.variable(active).domain
            {
                partners.entry(idle).or_insert(active);
            }
        }
        let (mut seen, mut pending) = (FxHashSet::default(), Vec::from_iter(atoms().filter(|_| !partners.is_empty())));
        while let Some(expr) = pending.pop() {
            if seen.insert(expr) && graph.as_variable_equality(expr).is_none() {
                graph.node(expr).variable().inspect(|read| _ = partners.remove(&read.var));
                pending.extend(graph.node(expr).operands());
            }
        }
        partners
    }

    /// Whether `group` moves an active variable, or renames a value of one.
    pub fn is_touched_by(&self, group: &Group) -> bool {
        let active = (0..).map(VarId).zip(&self.0).filter(|entry| *entry.1);
        let classes: FxHashSet<ClassId> = active.filter_map(|entry| group.class(entry.0)).collect();
        group.points().any(|point| match point {
            Point::Var(var) => self.0[var.index()],
            Point::Value(class, _) => classes.contains(&class),
        })
    }
}

/// Whether the form of `constraint` shows, within `visits`, that `var` keeps its value or gets `value`.
fn stays_at(graph: &Graph, constraint: ExprId, target @ (var, value): (VarId, i64), visits: &mut u32) -> bool {
    let Some(left) = visits.checked_sub(1) else { return false };
    *visits = left;
    let mut stays = |part| stays_at(graph, part, target, visits);
    match (graph.node(constraint), graph.as_variable_equality(constraint)) {
        (_, Some((a, b, equal))) => equal && a.var == var && b.var == var,
        (&Node::In(read, set), _) => read == var.next() && graph.set(set).bounds() == (value, value),
        (Node::Apply(Op::And, parts), _) => parts.iter().any(|&part| stays(part)),
        (Node::Apply(Op::Ite, parts), _) => parts[1..].iter().all(|&part| stays(part)),
        (node @ (Node::Apply(Op::Or, _) | Node::Switch(..)), _) => node.operands().all(stays),
        _ => constraint == ExprId::FALSE,
    }
}
