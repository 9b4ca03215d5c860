//! Several engines take time slices until every question is answered. Slices are measured in work rather than time,
//! so every run goes the same way.

mod limits;
mod scheduler;
mod worker;

pub(crate) use limits::Limits;
pub(crate) use scheduler::run;
