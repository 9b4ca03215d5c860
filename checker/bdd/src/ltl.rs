//! LTL under fairness. On a quotient it needs unique representatives.

use symsmv_backends::{Backend, Result};
use symsmv_core::{Answer, Goal, Verdict};

use crate::fixpoint::FairPaths;
use crate::search::Search;
use crate::trace::lasso;

/// Settles `goal` by whether the model, with its tableau, has a fair path.
pub(crate) fn check<B: Backend>(search: Search, mut paths: FairPaths<B>, goal: Goal) -> Result<()> {
    let fair = paths.fair_states()?;
    // The tableau's initial states start the paths sought, so any reachable fair state shows that one exists.
    let is_refuted = if paths.is_reachable { !fair.is_false() } else { fair.meets(&paths.quotient.init)? };
    let Goal::Property(property) = goal else {
        search.context.submit(Answer::HasFairPath(is_refuted));
        return Ok(());
    };
    if !is_refuted {
        search.decide(property, Verdict::True);
        return Ok(());
    }
    // A lasso needs states with no flag cleared, so the goal stays open for the search that clears none.
    if paths.quotient.canonicaliser.clears_dead_flags() {
        return Ok(());
    }
    search.context.show("building a counterexample", None);
    search.context.submit(Answer::HasFairPath(true));
    search.refute(&paths.quotient.manager(), property, || {
        let start = paths.quotient.pick_into(&paths.quotient.init.clone(), &fair)?;
        let run = start.map_or(Ok(None), |start| lasso(&mut paths, start, &fair))?;
        search.counterexample(paths.quotient, run, None)
    })
}
