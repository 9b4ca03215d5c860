//! Machine code for x86-64.

mod assemble;
mod call;
mod registers;

pub(crate) use call::MachineCode;
