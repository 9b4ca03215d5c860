//! From sets of representatives to runs of the whole, unreduced model.

mod backward;
mod lasso;
mod lift;
mod path;
mod step;

pub(crate) use lasso::lasso;
pub(crate) use lift::lift;
pub(crate) use path::{Layers, Length, find_run};
pub(crate) use step::step_into;
