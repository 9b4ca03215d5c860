//! The `symsmv` program. `cli` decides what to do, and `render` how results look.
#![forbid(unsafe_code)]

#[macro_use]
extern crate symsmv_nusmv;

mod cli;
mod outcome;
mod render;

fn main() -> std::process::ExitCode {
    cli::run(std::env::args_os().collect()).into()
}
