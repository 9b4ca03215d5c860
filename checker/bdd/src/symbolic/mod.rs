//! A model as decision diagrams, and the library that holds them.

mod library;
mod model;
mod solver;

pub(crate) use library::{on_backend, store_sizes};
pub(crate) use model::SymbolicModel;
pub use solver::{Question, Solutions, solutions};
