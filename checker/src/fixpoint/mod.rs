//! The fixpoints on a quotient: reachability, EU and fair EG.

mod chained;
mod fair;

pub(crate) use chained::{Watch, eu, reachable};
pub(crate) use fair::FairPaths;
