//! Several engines take time slices until every question is answered. Slices are measured in work rather than time,
//! so every run goes the same way, on any number of cores.

mod limits;
mod scheduler;
mod shares;
mod worker;

pub(crate) use limits::Limits;
pub(crate) use scheduler::run;
