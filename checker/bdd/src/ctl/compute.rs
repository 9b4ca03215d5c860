//! COMPUTE MIN and MAX, within the reachable fair states.

use symsmv_backends::{Backend, Result};
use symsmv_core::Verdict;
use symsmv_ir::Ctl;

use super::labelling::Labelling;
use crate::transition::Direction;

impl<B: Backend> Labelling<'_, B> {
    /// The fewest steps from a `from` state to a `to` state.
    pub fn min(&mut self, from: &Ctl, to: &Ctl) -> Result<Verdict> {
        let (mut frontier, goal) = (self.fair_where((from, true))?, self.fair_where((to, true))?);
        let mut unseen = self.fair.clone();
        let mut steps = 0;
        while !frontier.meets(&goal)? {
            unseen = unseen.minus(&frontier)?;
            frontier = self.paths.quotient.neighbours(&self.paths.steps, Direction::Forward, &frontier, &unseen)?;
            if frontier.is_false() {
                return Ok(Verdict::Infinity);
            }
            steps += 1;
        }
        Ok(Verdict::Steps(steps))
    }

    /// The most steps from a `from` state to the first `to` state.
    pub fn max(&mut self, from: &Ctl, to: &Ctl) -> Result<Verdict> {
        if self.fair.is_false() {
            let is_unreachable = self.states(from, true)?.is_false() || self.states(to, true)?.is_false();
            return Ok(if is_unreachable { Verdict::Undefined } else { Verdict::Steps(0) });
        }
        let (start, goal) = (self.fair_where((from, true))?, self.fair_where((to, true))?);
        if start.is_false() || goal.is_false() {
            return Ok(Verdict::Undefined);
        }
        // These states can avoid the goal for `steps` more steps.
        let mut avoiding = self.fair.minus(&goal)?;
        let mut steps = 0;
        while avoiding.meets(&start)? {
            let longer = self.paths.ex(&avoiding, &avoiding)?;
            if longer == avoiding {
                return Ok(Verdict::Infinity);
            }
            (avoiding, steps) = (longer, steps + 1);
        }
        Ok(Verdict::Steps(steps))
    }
}
