//! The program, used as a person or a script uses it. One binary, because each takes long to link.
#![cfg(unix)]

mod artifacts;
mod ci;
mod cones;
mod destinations;
mod docs;
mod engines;
mod input;
mod installation;
mod jobs;
mod library;
mod limits;
#[cfg(target_os = "linux")]
mod memory;
mod models;
mod nusmv;
mod sat;
mod scheduler;
mod sized;
mod stand_in;
mod support;
mod symmetry;
mod terminal;
mod traces;
mod warnings;
