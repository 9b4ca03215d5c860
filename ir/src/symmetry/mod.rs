//! Symmetries of the transition relation: guessed freely from the structure of the model, then verified.

mod classes;
mod detect;
mod explain;
mod group;
mod images;
mod marks;
mod permutation;
mod propose;
mod rename;
mod seeds;
mod structure;
mod subgroup;
mod verify;

pub use detect::detect;
pub use explain::Asymmetry;
pub use group::{Group, GroupKind, Member, swap};
pub use images::{Image, property_images};
pub use permutation::Permutation;
pub use subgroup::{Demand, Subgroup, free_members, member_conditions};
pub use verify::Solver;

/// Verified groups that commute and share only the identity, so the whole group is their product.
#[derive(Clone, Debug, Default)]
pub struct Symmetries {
    pub groups: Vec<Group>,
    pub asymmetries: Vec<Asymmetry>,
}
