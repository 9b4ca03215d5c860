//! A second opinion on a finished search. A false verdict has its replay; a true one is compared with random runs of
//! the evaluator, which know nothing of components, images or encodings.

use symsmv_ir::{Model, RandomRuns, State};

use crate::answer::{Answer, Evidence};
use crate::context::Context;
use crate::goal::Goal;
use crate::task::Task;
use crate::verdict::Verdict;

impl Context {
    /// Whether `is_covered` holds of each state on some random runs of `model`, after a search that took `work`.
    /// `is_covered` is given the most work that it may take, and also returns the work that it took.
    pub fn spot_check<E>(
        &self,
        model: &Model,
        work: u64,
        mut is_covered: impl FnMut(&State, u64) -> Result<(bool, u64), E>,
    ) -> Result<bool, E> {
        // A search of a few states still gets some runs, and a long one does not keep its verdict waiting.
        let mut runs =
            RandomRuns::new(model, (work / self.tuner.spot_check_divisor).min(self.tuner.side_work).max(2000));
        loop {
            let most_work = runs.work_left();
            let Some(state) = runs.next_state() else { return Ok(true) };
            let (covered, work) = is_covered(state, most_work)?;
            if !covered {
                return Ok(false);
            }
            runs.charge(work);
        }
    }

    /// After a failed spot check, makes each open property of `task` an internal error.
    pub fn report_missed_state(&self, task: &Task) {
        tracing::error!("internal error, please report it: a search has missed a reachable state");
        for property in task.goals().into_iter().filter_map(Goal::property) {
            let (verdict, evidence) = (Verdict::Unknown, Evidence::MissedState);
            self.submit(Answer::Verdict { property, verdict, evidence, note: None });
        }
    }
}
