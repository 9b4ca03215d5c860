//! A model as decision diagrams: the encoding, the transition relations, and both together.

mod encode;
mod library;
mod model;
mod solver;
mod transition;

pub(crate) use encode::{Code, Encoder, Layout, PointerField, Slots};
pub(crate) use library::{on_backend, task_halt};
pub(crate) use model::SymbolicModel;
pub(crate) use solver::Solver;
pub(crate) use transition::{Direction, Event, Relation, union};
