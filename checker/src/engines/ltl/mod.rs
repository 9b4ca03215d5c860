//! LTL under fairness. On a quotient it needs unique representatives.

mod fragment;
mod tableau;

pub(crate) use fragment::as_branching;
use symsmv_backends::{Backend, Result};
pub(crate) use tableau::fits_tableau;
pub(super) use tableau::with_tableau;

use super::search::Search;
use crate::api::Verdict;
use crate::fixpoint::FairPaths;
use crate::task::{Answer, Goal};
use crate::trace::lasso;

/// Settles `goal` by whether the model, with its tableau, has a fair path.
pub(super) fn check<B: Backend>(search: Search, mut paths: FairPaths<B>, goal: Goal) -> Result<()> {
    let fair = paths.fair_states()?;
    let Goal::Property(property) = goal else {
        search.context.submit(Answer::HasFairPath(!fair.is_false()));
        return Ok(());
    };
    // A lasso needs the true states.
    if paths.quotient.canonicaliser.clears_dead_flags() && !fair.is_false() {
        return Ok(());
    }
    match paths.quotient.pick_into(&paths.quotient.init.clone(), &fair)? {
        Some(start) => {
            search.context.show("building a counterexample", None);
            search.context.submit(Answer::HasFairPath(true));
            let run = lasso(&mut paths, start, &fair)?;
            search.refute(paths.quotient, property, run, None)?;
        }
        None => search.decide(property, Verdict::True),
    }
    Ok(())
}
