//! A model as decision diagrams: its states, its transition relations, and both together.

mod encoder;
mod library;
mod model;
mod solver;
mod transition;

pub(crate) use encoder::Encoder;
pub(crate) use library::{on_backend, store_sizes, task_halt};
pub(crate) use model::SymbolicModel;
pub(crate) use solver::{Question, Solutions, solutions};
pub(crate) use transition::{Direction, Event, Relation, union};
