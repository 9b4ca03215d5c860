//! Transition relations.

mod direction;
mod event;
mod partition;
mod relation;
mod split;

pub(crate) use direction::Direction;
pub(crate) use relation::{Relation, StepFrame, union};
