//! Variables that take no part in the steps. Permuting them is a symmetry, but saves no search.

use rustc_hash::FxHashSet;
use symsmv_ir::{Model, VarId};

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
