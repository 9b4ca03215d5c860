//! The answers of the search about invariants, deadlocks and counts.

use std::convert::Infallible;
use std::sync::atomic::Ordering::Relaxed;

use symsmv_core::{Algorithm, Answer, Evidence, Goal, Shortcut, Verdict, idle_rules};
use symsmv_ir::{State, ValueSet};

use super::breadth_first::Search;
use crate::stop::{Meter, Result, Stop};

const NOT_UNIQUE: &str = "an orbit may have had several representatives";

impl Search<'_> {
    /// Reports the open invariants whose bits are set, of those about steps or else of the others. The state at
    /// `position` has them.
    pub(super) fn report_broken(&mut self, about_steps: bool, position: usize, bits: &[u64]) -> Result<()> {
        for at in (0..self.open.len()).rev() {
            let (invariant, bit) = self.open[at];
            if invariant.about_steps != about_steps || bits[bit / 64] >> (bit % 64) & 1 == 0 {
                continue;
            }
            self.open.remove(at);
            self.next_review = 0;
            if invariant.is_exact {
                let evidence = self.run_to(position, about_steps.then_some(bit))?;
                self.decide(invariant.property, Verdict::False, evidence);
            } else {
                self.context.submit(Answer::InvariantBroken(invariant.property));
            }
        }
        Ok(())
    }

    pub(super) fn report_deadlock(&mut self, position: usize) -> Result<()> {
        if self.task.extras.contains(&Goal::Deadlock) && self.context.is_open(Goal::Deadlock) {
            let run = if let Evidence::Run(run) = self.run_to(position, None)? { Some(run) } else { None };
            self.context.submit(Answer::Deadlock(run));
        }
        Ok(())
    }

    /// What goes with every verdict.
    pub(super) fn announce(&self) {
        if self.task.is_order_free {
            self.context.tuner.note(Shortcut::OrderFreeCase);
        }
        let (packed, count) = (8 * self.shared.reduction.packing.width as u64, self.visited.len() as u64);
        self.context.submit(Answer::StateBytes(packed));
        tracing::debug!(count, packed, stored = self.visited.used_bytes() / count.max(1), "bytes for each state");
    }

    fn decide(&self, property: usize, verdict: Verdict, evidence: Evidence) {
        self.announce();
        self.context.decide_safety(property, verdict, evidence);
    }

    /// Answers all that is open, once every state has been expanded.
    pub(super) fn conclude(&mut self) -> Result<()> {
        let (context, system, are_unique) = (self.context, self.shared.system, !self.has_chosen);
        if are_unique && !self.passes_spot_check()? {
            context.report_missed_state(self.task);
            return Ok(());
        }
        if !self.shared.reduction.subgroup.is_trivial() || context.problem().options.algorithm == Algorithm::Explicit {
            context.submit(Answer::Representatives { count: self.visited.len().into(), are_unique });
        }
        if self.task.extras.contains(&Goal::IdleRules) && !self.initial.is_empty() {
            let values = system.model.selector.iter().flat_map(|&selector| system.model.graph.values(selector).iter());
            let fired =
                ValueSet::from_iter(values.zip(&self.shared.fired).filter(|it| it.1.load(Relaxed)).map(|it| it.0));
            let fires = |_, values: &ValueSet| Ok::<_, Infallible>(!values.intersection(&fired).is_empty());
            let Ok(idle) = idle_rules(system, self.task, fires);
            idle.into_iter().for_each(|idle| context.submit(Answer::IdleRules(idle)));
        }
        context.remark((!are_unique).then_some(NOT_UNIQUE));
        self.open.iter().for_each(|open| self.decide(open.0.property, Verdict::True, Evidence::None));
        self.count.take().into_iter().for_each(|count| context.submit(Answer::States(count)));
        if self.task.extras.contains(&Goal::Deadlock) {
            context.submit(Answer::NoDeadlock);
        }
        self.check_temporal(true)
    }

    /// Whether sampled reachable states were visited. A miss shows a fault only if representatives are unique.
    fn passes_spot_check(&mut self) -> Result<bool> {
        let (context, meter) = (self.context, self.meter);
        let work = || meter.ticks() / Meter::TICKS_PER_UNIT;
        let is_covered = |state: &State, _| {
            let (before, representative) = (work(), self.representative(&self.shared.reduction.packing.encode(state))?);
            let is_covered = self.visited.contains(&representative) || self.expander.canonicaliser.has_chosen;
            Ok::<_, Stop>((is_covered, work() - before))
        };
        context.spot_check(&context.problem().system.model, work(), is_covered)
    }
}
