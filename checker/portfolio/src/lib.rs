//! The course of a check: its plan, its scheduler, its limits and its report. An inner crate of `symsmv`, which alone
//! has a stable API.
#![forbid(unsafe_code)]

mod collector;
mod cross_check;
mod describe;
mod driver;
mod export;
mod hazards;
mod limits;
mod message;
mod plan;
mod report;
mod scheduler;
mod session;
mod solver;
mod stack;
mod store;
mod supervisor;
mod warnings;

pub use describe::property_kind;
pub use report::*;
pub use session::{Session, Walk};
pub use supervisor::{check, export_aiger, simulate, symmetry, validate, within_limits};
pub use symsmv_core::{
    Algorithm, Backend, EngineKind, Interrupt, Limit, Options, Reason, Shortcut, Shortcuts, Tuning, Verdict,
};
pub use symsmv_sat::Induction;
