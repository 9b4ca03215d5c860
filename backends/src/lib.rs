//! Binary decision diagrams on OxiDD or CUDD. An inner crate of `symsmv`, which alone has a stable API.
//!
//! A library stores, shares and collects the nodes. The recursions over them are written once, here, because a check
//! must be able to pause or stop inside any operation, which OxiDD's own operations cannot.

mod backend;
mod bdd;
mod cache;
#[cfg(feature = "cudd")]
mod cudd;
mod inspect;
mod kernels;
mod logic;
mod manager;
mod meter;
mod oxidd;
mod scope;
mod sift;
mod variable;

pub use backend::Backend;
pub use bdd::{Bdd, Substitution};
#[cfg(feature = "cudd")]
pub use cudd::with_cudd;
pub use manager::{Job, Manager};
pub use meter::{Meter, Pacing, Usage};
pub use oxidd::{MOST_OXIDD_NODES, oxidd_nodes_within_reach, with_oxidd};
pub use scope::{Node, Saved, Scope};
pub use symsmv_bits::{Bit, Var};
pub use symsmv_system::{Halt, Result};
pub use variable::VarSet;
