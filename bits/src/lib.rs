//! What decision diagrams and circuits have in common. An inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

pub mod arithmetic;
mod logic;
mod variable;

pub use logic::{Bits, Logic, Outcome};
pub use variable::{Bit, Var};
