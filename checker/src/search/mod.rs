//! The ways to find all reachable states, and one way to a target.

mod appold;
mod backward;
mod chained;
mod closure;
mod lift;
mod path;

pub(crate) use appold::{componentwise, dynamic_symmetry_reduction};
pub(crate) use backward::is_unreachable;
pub(crate) use chained::{leading_to, reachable};
pub(crate) use closure::OrbitClosure;
pub(crate) use lift::lift;
pub(crate) use path::{Length, find_run, step_into};
use symsmv_backends::{Bdd, Result};

use crate::space::Space;

/// Is shown states as they are found, sorted or not. It ends the search by failing.
pub(crate) type Watch<'a, B> = &'a mut dyn FnMut(&mut Space<B>, &Bdd<B>) -> Result<()>;
