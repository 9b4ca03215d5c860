//! Several engines take time slices until every question is answered. Slices are measured in work rather than time,
//! so every run goes the same way, on any number of cores.

mod schedule;
mod shares;
mod slices;
mod worker;

pub(crate) use schedule::{Assignment, Role, Schedule};
pub(crate) use slices::run;
