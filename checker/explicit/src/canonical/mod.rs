//! The representative of a single state: full groups are sorted, and rings are tried in every rotation.

mod canonicaliser;
mod compiled;
mod facts;
mod moves;
mod partial;
mod pieces;
mod reduction;
mod sorter;
mod tables;

pub(crate) use canonicaliser::Canonicaliser;
pub(crate) use partial::PartialStates;
pub(crate) use reduction::Reduction;
