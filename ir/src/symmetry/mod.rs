//! Symmetries of the transition relation: guessed freely from the structure of the model, then verified.

mod canonical;
mod cases;
mod classes;
mod detect;
mod explain;
mod group;
mod idle;
mod images;
mod marks;
mod order_free;
mod permutation;
mod propose;
mod rename;
mod seeds;
mod structure;
mod subgroup;
mod verify;

pub use canonical::CanonicalForm;
pub use detect::Symmetries;
pub use explain::Asymmetry;
pub use group::{Group, GroupKind, Member, swap};
pub use images::{Image, property_images};
pub use order_free::OrderFree;
pub use permutation::Permutation;
pub(crate) use rename::Renamer;
pub use structure::mix;
pub use subgroup::{Demand, Subgroup, free_members, member_conditions};
pub use verify::Solver;

use crate::{ExprId, Model};

/// Finds and verifies the symmetries of `model`. Its graph gains expressions, and a case whose guards exclude each
/// other may lose its order. `progress` is shown all that has been found whenever a group is added.
///
/// The second result has more symmetry, but is the same model only as long as its conflict is never reached.
pub fn detect(model: &mut Model, solver: Solver, progress: detect::Progress) -> (Symmetries, Option<OrderFree>) {
    let mut found = detect::detect_as_written(model, solver, progress);
    let Some((loose, more)) = order_free::find(model, &found.groups, solver) else { return (found, None) };
    if loose.conflict == ExprId::FALSE {
        *model = loose.model;
        return (more, None);
    }
    let joins = |group: &Group, instance| group.members().iter().any(|member| member.instance == Some(instance));
    for asymmetry in &mut found.asymmetries {
        if loose.groups.iter().any(|group| asymmetry.instances.iter().all(|&instance| joins(group, instance))) {
            (asymmetry.reason, asymmetry.span) =
                ("this case tells them apart where several of its arms apply", loose.span);
        }
    }
    (found, Some(loose))
}
