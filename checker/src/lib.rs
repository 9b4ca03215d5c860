//! The engines of symsmv and their portfolio. An inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

mod api;
mod canonical;
mod collector;
mod describe;
mod driver;
mod engines;
mod fixpoint;
mod plan;
mod portfolio;
mod supervisor;
mod symbolic;
mod task;
mod thread;
mod trace;
mod warnings;

pub use api::*;
pub use describe::property_kind;
pub use supervisor::{check, symmetry};
pub use task::{Shortcut, Shortcuts, Tuning};
