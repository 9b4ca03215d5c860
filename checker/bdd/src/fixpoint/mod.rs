//! The fixpoints on a quotient: reachability, EU and fair EG.

mod chained;
mod fair;
mod saturation;

pub(crate) use chained::{Outcome, Turn, Watch, eu, reachable, sweep};
pub(crate) use fair::FairPaths;
pub(crate) use saturation::saturate;
