//! The `symsmv` program. `cli` decides what to do, and `render` how results look.
#![deny(unsafe_code)]

#[macro_use]
extern crate symsmv_nusmv;

mod cli;
mod outcome;
mod render;

#[global_allocator]
static ALLOCATOR: symsmv_system::allocator::Allocator = symsmv_system::allocator::Allocator;

fn main() -> std::process::ExitCode {
    // SAFETY: no other thread exists yet.
    #[allow(unsafe_code)]
    unsafe {
        symsmv_system::process::prepare();
    }
    cli::run(std::env::args_os().collect()).into()
}
