//! Small routines on 64-bit words, which are interpreted or run as machine code with the same results. An inner crate of
//! `symsmv`, which alone has a stable API.
//!
//! A routine reads an input, computes with temporaries and scratch arrays, appends records to an output, and returns a
//! number. The translation is one pass with linear-scan register allocation, since a search may be over in the time that
//! an optimising compiler would take.
#![deny(unsafe_code)]

mod builder;
mod interpreter;
mod memory;
mod program;
mod routine;
#[cfg(target_arch = "x86_64")]
mod x64;

pub use builder::{Builder, Stamp};
pub use memory::{Records, Scratch};
pub use program::Program;
pub use routine::{Array, Binary, Condition, Label, Operand, Relation, Routine, Table, Temp};
