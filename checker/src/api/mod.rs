//! The options and the report, as plain data. `symsmv` exports them, so they may grow but not change.

mod options;
mod report;

pub use options::{Algorithm, Backend, Interrupt, Options};
pub use report::*;
