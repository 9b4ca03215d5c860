//! From variables to bits, and from expressions to Boolean functions: the same for decision diagrams and for circuits.
//! An inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

mod code;
mod codes;
mod expression;
mod variables;

pub use code::{Code, Digit, Table};
pub use codes::Codes;
pub use variables::Encoder;
