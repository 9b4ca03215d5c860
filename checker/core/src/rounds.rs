//! How an engine divides its work among several goals.

use crate::context::Context;
use crate::goal::Goal;
use crate::shortcut::Shortcut;

impl Context {
    /// Repeats `attempt` for each of `items` whose goal stays open, until the attempt ends within its budget. While
    /// several remain, each gets a growing budget in turn, so that a hard goal does not hold back an easy one.
    ///
    /// Soundness of `RetriedGoal`: an operation that runs out of budget stores no result. EU and fair EG resume from
    /// their last complete iteration, which lies between the start and the fixpoint, so they reach the same fixpoint.
    pub fn in_rounds<T, E>(
        &self,
        mut items: Vec<(Goal, T)>,
        (mut budget, growth): (u64, u64),
        mut attempt: impl FnMut(&mut T, u64) -> Result<Option<()>, E>,
    ) -> Result<(), E> {
        while !items.is_empty() {
            let mut unfinished = Vec::new();
            let count = items.len();
            for (at, (goal, mut item)) in items.into_iter().enumerate() {
                let budget = if at + 1 == count && unfinished.is_empty() { u64::MAX } else { budget };
                if self.pursue(goal, || attempt(&mut item, budget))? == Some(None) {
                    self.tuner.note(Shortcut::RetriedGoal);
                    unfinished.push((goal, item));
                }
            }
            (items, budget) = (unfinished, budget.saturating_mul(growth));
        }
        Ok(())
    }
}
