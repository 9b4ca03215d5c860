//! CTL, COMPUTE and LTL under fairness. On a quotient, all of it needs unique representatives.

mod compute;
mod ctl;
mod fair;
mod fragment;
mod lasso;
mod marking;
mod tableau;
mod witness;

pub(crate) use ctl::Branching;
pub(crate) use fair::{FairPaths, is_always_fair};
pub(crate) use fragment::as_branching;
pub(crate) use marking::{Marking, Subject};
pub(crate) use tableau::{fits_tableau, with_tableau};
