//! Memory, address space and threads. An inner crate of `symsmv`, which alone has a stable API.

pub mod address_space;
pub mod allocator;
pub mod ceiling;
mod halt;
pub mod memory;
pub mod process;
pub mod thread;

pub use halt::{Halt, Result};
