//! And-inverter graphs, and SAT queries about them. An inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

mod aig;
mod aiger;
mod cdcl;
mod cnf;
mod lanes;
mod meter;
mod solver;
mod substitution;

pub use aig::{Aig, Signal, Values};
pub use aiger::{Aiger, Latch};
pub use cnf::Cnf;
pub use lanes::Lanes;
pub use meter::Meter;
pub use solver::Literal;
pub use substitution::Substitution;
pub use symsmv_system::{Halt, Result};
