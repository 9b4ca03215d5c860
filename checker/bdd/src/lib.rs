//! The engines on decision diagrams. An inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

mod canonical;
mod ctl;
mod encoding;
mod engines;
mod fixpoint;
mod ltl;
mod search;
mod symbolic;
mod trace;
mod transition;

pub use ctl::InitialCounter;
pub use encoding::ignored_order_names;
pub use engines::{AllStates, Appold, Backward, Forward};
pub use symbolic::{Question, Solutions, solutions};
