//! The searches of symsmv. An inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

mod options;
mod report;

pub use options::{Algorithm, Backend, Interrupt, Options};
pub use report::*;
