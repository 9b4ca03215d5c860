//! Text to syntax tree. An inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

mod diagnostic;

pub use diagnostic::{Diagnostic, Label, Span};
