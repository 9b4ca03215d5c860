//! COMPUTE MIN and MAX, within the reachable fair states.

use symsmv_ir::Ctl;
use symsmv_system::Result;

use super::labelling::Labelling;
use super::structure::Join::Minus;
use super::structure::Structure;
use crate::verdict::Verdict;

impl<S: Structure> Labelling<S> {
    fn is_empty(&self, states: &S::Set) -> bool {
        *states == self.structure.constant(false)
    }

    /// The fewest steps from a `from` state to a `to` state.
    pub fn min(&mut self, from: &Ctl, to: &Ctl) -> Result<Verdict> {
        let (mut frontier, goal) = (self.fair_where((from, true))?, self.fair_where((to, true))?);
        let mut unseen = self.fair.clone();
        let mut steps = 0;
        while !self.structure.meets(&frontier, &goal)? {
            unseen = self.structure.join(Minus, &unseen, &frontier)?;
            frontier = self.structure.successors(&frontier, &unseen)?;
            if self.is_empty(&frontier) {
                return Ok(Verdict::Infinity);
            }
            steps += 1;
        }
        Ok(Verdict::Steps(steps))
    }

    /// The most steps from a `from` state to the first `to` state.
    pub fn max(&mut self, from: &Ctl, to: &Ctl) -> Result<Verdict> {
        if self.is_empty(&self.fair) {
            let is_unreachable = [self.states(from, true)?, self.states(to, true)?].iter().any(|it| self.is_empty(it));
            return Ok(if is_unreachable { Verdict::Undefined } else { Verdict::Steps(0) });
        }
        let (start, goal) = (self.fair_where((from, true))?, self.fair_where((to, true))?);
        if self.is_empty(&start) || self.is_empty(&goal) {
            return Ok(Verdict::Undefined);
        }
        // These states can avoid the goal for `steps` more steps.
        let mut avoiding = self.structure.join(Minus, &self.fair, &goal)?;
        let mut steps = 0;
        while self.structure.meets(&avoiding, &start)? {
            let longer = self.structure.ex(&avoiding, &avoiding)?;
            if longer == avoiding {
                return Ok(Verdict::Infinity);
            }
            (avoiding, steps) = (longer, steps + 1);
        }
        Ok(Verdict::Steps(steps))
    }
}
