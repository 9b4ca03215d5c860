//! Invariants, checked while the states are being found.

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_core::{Answer, Goal, Invariant, Shortcut, Verdict};
use symsmv_ir::Run;

use crate::canonical::{OrbitClosure, Quotient};
use crate::search::{Attempt, Search};
use crate::trace::step_into;

/// The bad states of an invariant. For an invariant about steps, the states in which a violating step starts.
pub(super) struct Violation<'a, B: Backend> {
    invariant: &'a Invariant,
    pub bad: OrbitClosure<B>,
}

impl<'a, B: Backend> Violation<'a, B> {
    pub fn new(quotient: &mut Quotient<B>, invariant: &'a Invariant) -> Result<Self> {
        if !quotient.model.properties[invariant.property].spec.is_invariant() {
            quotient.tuner().note(Shortcut::SafetyAsInvariant);
        }
        let bad = match invariant.about_steps {
            true => quotient.states_with_step(invariant.violation)?,
            false => quotient.truth(invariant.violation)?,
        };
        let bad = OrbitClosure::new(quotient, bad, &invariant.close_under)?;
        // The steps are right only from the states that meet INVAR.
        if !invariant.about_steps || quotient.model.invar.is_empty() {
            quotient.debug_check_symmetric("the bad states", &bad.states, &quotient.subgroup.clone())?;
        }
        Ok(Self { invariant, bad })
    }

    /// Whether one of `states` is bad, in which case the invariant is settled.
    fn seek(&self, search: Search, quotient: &mut Quotient<B>, states: &Bdd<B>) -> Result<bool> {
        let is_broken = states.meets(&self.bad.states)?;
        if is_broken && self.invariant.is_exact {
            // A counterexample needs the dead flags, so clearing is off while one is built.
            let liveness = quotient.canonicaliser.set_liveness(None);
            let outcome = search.refute(&quotient.manager(), self.invariant.property, || {
                let run = self.counterexample(search, quotient)?;
                search.counterexample(quotient, run, None)
            });
            quotient.canonicaliser.set_liveness(liveness);
            outcome?;
        } else if is_broken {
            search.context.submit(Answer::InvariantBroken(self.invariant.property));
        }
        Ok(is_broken)
    }

    /// A run that breaks the invariant as it is written.
    fn counterexample(&self, search: Search, quotient: &mut Quotient<B>) -> Result<Option<Run>> {
        let Some(run) = search.run_to(quotient, &self.bad.states)? else { return Ok(None) };
        let mut run = self.bad.to_original(quotient, &run);
        if self.invariant.about_steps {
            let steps = quotient.steps_where(self.invariant.violation)?;
            let Some(step) = step_into(quotient, &steps, run.last(), &quotient.manager().constant(true))? else {
                return Ok(None);
            };
            run.extend(step);
        }
        Ok(Some(run))
    }
}

pub(super) struct InvariantMonitor<'a, B: Backend> {
    search: Search<'a>,
    open: Vec<Violation<'a, B>>,
    /// The invariants whose bad states have so far been too much work to build.
    ///
    /// Soundness of `DeferredViolation`: `conclude` checks each deferred invariant on all reachable states before it
    /// reports that one true. No flag is cleared while an invariant is deferred, since what it reads is not known.
    deferred: Vec<&'a Invariant>,
    /// The budget for each deferred invariant at the next try, which is due when the total work reaches `next_try`.
    budget: u64,
    next_try: u64,
}

impl<'a, B: Backend> InvariantMonitor<'a, B> {
    pub fn new(search: Search<'a>, quotient: &mut Quotient<B>) -> Result<Self> {
        let (deferred, budget) = (search.task.invariants.iter().collect(), search.context.tuner.first_budget);
        // Invariants about steps share the relations. Building those here keeps their cost out of each one's budget.
        if search.task.invariants.iter().any(|invariant| invariant.about_steps) {
            (0..quotient.component_count()).try_for_each(|component| quotient.relation(component).map(drop))?;
        }
        let mut monitor = Self { search, open: Vec::new(), deferred, budget, next_try: 0 };
        monitor.build(quotient)?;
        Ok(monitor)
    }

    fn build(&mut self, quotient: &mut Quotient<B>) -> Result<()> {
        let (manager, tuner) = (quotient.manager(), quotient.tuner());
        for invariant in std::mem::take(&mut self.deferred) {
            let goal = Goal::Safety(invariant.property);
            // Invariants about steps cost about the same, so once one is over budget the others are deferred untried.
            let attempt = match invariant.about_steps && self.deferred.iter().any(|other| other.about_steps) {
                true => Attempt::OverBudget,
                false => self.search.attempt(&manager, goal, self.budget, || Violation::new(quotient, invariant))?,
            };
            match attempt {
                Attempt::Done(violation) if violation.bad.states.is_false() && !self.search.task.is_order_free => {
                    self.search.decide(invariant.property, Verdict::True)
                }
                Attempt::Done(violation) => self.open.push(violation),
                Attempt::OverBudget => {
                    tuner.note(Shortcut::DeferredViolation);
                    self.deferred.push(invariant);
                }
                Attempt::Settled => {}
            }
        }
        self.budget = self.budget.saturating_mul(tuner.budget_growth);
        self.next_try = manager.usage().work.saturating_add(self.budget);
        Ok(())
    }

    /// The bad states of each open invariant, if all have been built.
    pub fn bad_states(&self) -> Option<Vec<Bdd<B>>> {
        self.deferred.is_empty().then(|| self.open.iter().map(|violation| violation.bad.states.clone()).collect())
    }

    /// Settles the invariants violated in `states`, which must lie in reachable orbits.
    pub fn look(&mut self, quotient: &mut Quotient<B>, states: &Bdd<B>) -> Result<()> {
        if quotient.manager().usage().work >= self.next_try {
            self.build(quotient)?;
        }
        let search = self.search;
        for violation in &self.open {
            let goal = Goal::Safety(violation.invariant.property);
            search.context.pursue(goal, || violation.seek(search, quotient, states))?;
        }
        self.open.retain(|violation| search.context.is_open(Goal::Safety(violation.invariant.property)));
        Ok(())
    }

    /// Reports as true the invariants that no `reachable` state violates. Call `look` on `reachable` first.
    pub fn conclude(self, quotient: &mut Quotient<B>, reachable: &Bdd<B>) -> Result<()> {
        let search = self.search;
        let with_goal = |invariant: &'a Invariant| (Goal::Safety(invariant.property), invariant);
        // A violated invariant can still be open, if its trace could not be lifted out of the cone of influence.
        for violation in &self.open {
            if !reachable.meets(&violation.bad.states)? {
                search.decide(violation.invariant.property, Verdict::True);
            }
        }
        search.in_rounds(&quotient.manager(), self.deferred.into_iter().map(with_goal).collect(), |invariant| {
            if !Violation::new(quotient, invariant)?.seek(search, quotient, reachable)? {
                search.decide(invariant.property, Verdict::True);
            }
            Ok(())
        })
    }
}
