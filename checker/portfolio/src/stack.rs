//! How much stack the work on a model can take. Only the part in use is ever touched, but all of it counts against a
//! cap on the address space.

use symsmv_core::{fits_tableau, tableau_variables};
use symsmv_ir::{Model, Spec};
use symsmv_symmetry::Group;

/// The stack for work that does not recurse on a model. It also covers the deepest temporal formula.
pub(crate) const LEAST: usize = 8 << 20;
/// The stack per state bit: BDD operations recurse once per level, and other walks once per variable.
const PER_BIT: usize = 1 << 10;

/// A variable may have a flag for each member of one of the `groups`, and a tableau has a bit for each step of a bound.
pub(crate) fn needed(model: &Model, groups: &[Group]) -> usize {
    let (graph, members) = (&model.graph, groups.iter().map(|group| u64::from(group.size())).max().unwrap_or(0));
    let bits: u64 =
        graph.var_ids().map(|var| 1 + u64::from(graph.width(var)) + graph.values(var).len().min(members)).sum();
    let steps = |spec: &Spec| match spec {
        Spec::Ltl(formula) if fits_tableau(formula) => tableau_variables(formula) as usize,
        _ => 0,
    };
    let tableau = model.properties.iter().map(|property| steps(&property.spec)).max().unwrap_or(0);
    let depth = (graph.greatest_depth() as usize).saturating_add(tableau);
    let bytes =
        (bits as usize).saturating_mul(PER_BIT).saturating_add(depth.saturating_mul(symsmv_ir::STACK_PER_LEVEL));
    bytes.saturating_add(LEAST).min(symsmv_ir::MOST_STACK)
}
