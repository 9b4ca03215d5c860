//! The engines of symsmv and their portfolio. An inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

mod api;
mod canonical;
mod circuit;
mod collector;
mod describe;
mod driver;
mod encode;
mod engines;
mod export;
mod fixpoint;
mod hazards;
mod plan;
mod portfolio;
mod session;
mod simulation;
mod solver;
mod stack;
mod supervisor;
mod symbolic;
mod task;
mod trace;
mod warnings;

pub use api::*;
pub use describe::property_kind;
pub use session::{Induction, Session, Walk};
pub use supervisor::{check, export_aiger, simulate, symmetry, validate, within_limits};
pub use task::{Shortcut, Shortcuts, Tuning};
