//! The engines that work on a circuit. An inner crate of `symsmv`, which alone has a stable API.
//!
//! The circuit has exactly the steps of the model. A `false` from these engines rests on a run, which is replayed
//! unless it is too large to build. So their shortcuts can only be wrong about a proof or about "no counterexample".
#![forbid(unsafe_code)]

mod bmc;
mod circuit;
mod ic3;
mod induction;
mod search;
mod simulation;
mod walk;

pub use bmc::Bmc;
pub use circuit::{Queries, export, meter};
pub use ic3::Ic3;
pub use induction::{Induction, induct};
pub use simulation::{as_lasso, random_run};
pub use walk::RandomWalk;
