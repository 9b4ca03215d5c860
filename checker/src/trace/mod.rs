//! From sets of representatives to runs of the whole, unreduced model.

mod lasso;
mod lift;
mod path;

pub(crate) use lasso::lasso;
pub(crate) use lift::lift;
pub(crate) use path::{Length, find_run, step_into};
