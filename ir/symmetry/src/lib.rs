//! Symmetries of the transition relation: guessed freely from the structure of the model, then verified. An
//! inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

mod canonical;
mod cases;
mod classes;
pub mod components;
mod conjuncts;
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
mod tuples;
mod verify;

pub use canonical::CanonicalForm;
pub use conjuncts::{ConjunctOrbits, conjunct_orbits};
pub use detect::Symmetries;
pub use explain::Asymmetry;
pub use group::{Group, GroupKind, Member, swap};
pub use images::{Image, property_images};
pub use order_free::OrderFree;
pub use permutation::Permutation;
pub(crate) use rename::Renamer;
pub use structure::mix;
pub use subgroup::{Demand, Subgroup, free_members, log_stabiliser, member_conditions};
pub use tuples::TupleOrbits;
pub use verify::Solver;

use symsmv_ir::{ExprId, InstanceId, Model};

use self::propose::Proposer;
use self::structure::Structure;

/// Finds and verifies the symmetries of `model`. Its graph gains expressions, and a case whose guards exclude each
/// other may lose its order. `progress` is shown all that has been found whenever a group is added.
///
/// The second result has more symmetry, but is the same model only as long as its conflict is never reached.
pub fn detect(model: &mut Model, solver: Solver, progress: detect::Progress) -> (Symmetries, Option<OrderFree>) {
    let (proposer, mut order_free) = (Proposer::new(Structure::new(model)), None);
    let mut is_due_to_order = |model: &Model, solver: Solver, instances: &[InstanceId]| {
        let found = order_free.get_or_insert_with(|| order_free::find(model, &Symmetries::default(), solver));
        found.as_ref().is_some_and(|found| found.0.joins(instances))
    };
    let mut found = detect::detect_as_written(model, proposer, solver, progress, &mut is_due_to_order);
    let order_free = order_free.unwrap_or_else(|| order_free::find(model, &found, solver));
    let Some((rewritten, more)) = order_free.filter(|rewritten| rewritten.1.order() > found.order()) else {
        return (found, None);
    };
    if rewritten.conflict == ExprId::FALSE {
        *model = rewritten.model;
        return (more, None);
    }
    for asymmetry in &mut found.asymmetries {
        if rewritten.joins(&asymmetry.instances) {
            (asymmetry.reason, asymmetry.span) =
                ("this case tells them apart where several of its arms apply", rewritten.span);
        }
    }
    (found, Some(rewritten))
}
