//! Transition relations.

mod direction;
mod event;
mod partition;
mod relation;

pub(crate) use direction::Direction;
pub(crate) use event::Event;
pub(crate) use relation::{Relation, union};
