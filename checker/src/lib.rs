//! The searches of symsmv. An inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

mod describe;
mod director;
mod encode;
mod library;
mod monitor;
mod options;
mod plan;
mod race;
mod reduce;
mod report;
mod search;
mod solver;
mod space;
mod study;
mod temporal;
mod thread;
mod transition;
mod warnings;

pub use describe::property_kind;
pub use director::Shortcut;
pub use monitor::{check, check_only_by, symmetry};
pub use options::{Algorithm, Backend, Interrupt, Options};
pub use report::*;
