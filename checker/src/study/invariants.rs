//! Invariants, checked while the states are being found.

use std::rc::Rc;

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::Run;

use super::Invariant;
use super::inquiry::{FIRST_BUDGET, Inquiry};
use crate::Verdict;
use crate::race::Goal;
use crate::search::{OrbitClosure, is_unreachable, step_into};
use crate::space::Space;
use crate::transition::{Direction, Moves, union};

/// The bad states of an invariant. For one about steps, those with one of the bad `steps`.
struct Violation<'a, B: Backend> {
    invariant: &'a Invariant,
    bad: OrbitClosure<B>,
    steps: Option<Vec<Rc<Moves<B>>>>,
}

impl<'a, B: Backend> Violation<'a, B> {
    fn new(space: &mut Space<B>, invariant: &'a Invariant) -> Result<Self> {
        let steps = invariant.about_steps.then(|| space.steps_where(invariant.violation)).transpose()?;
        let anywhere = space.manager().constant(true);
        let bad = match &steps {
            Some(steps) => union(
                &anywhere,
                steps.iter().map(|moves| moves.step(Direction::Backward, &anywhere)).collect::<Result<_>>()?,
            )?,
            None => space.truth(invariant.violation)?,
        };
        Ok(Self { invariant, bad: OrbitClosure::new(space, bad, &invariant.close_under)?, steps })
    }

    /// Whether one of `states` is bad, in which case the invariant is settled.
    fn seek(&self, inquiry: Inquiry, space: &mut Space<B>, states: &Bdd<B>) -> Result<bool> {
        let is_broken = states.meets(&self.bad.states)?;
        if is_broken && self.invariant.is_exact {
            // A real run needs the flags that the search may be clearing.
            let liveness = space.reducer.set_liveness(None);
            let run = self.counterexample(inquiry, space);
            space.reducer.set_liveness(liveness);
            inquiry.refute(space, self.invariant.property, run?, None)?;
        } else if is_broken {
            inquiry.ledger.settle(Goal::Safety(self.invariant.property));
        }
        Ok(is_broken)
    }

    /// A run that breaks the invariant as it is written.
    fn counterexample(&self, inquiry: Inquiry, space: &mut Space<B>) -> Result<Option<Run>> {
        let Some(run) = inquiry.run_to(space, &self.bad.states)? else { return Ok(None) };
        let way_back = self.bad.way_back(space, run.last());
        let mut run = run.map(|state| way_back.state(&space.groups, state));
        if let Some(steps) = &self.steps {
            let Some(step) = step_into(space, steps, run.last(), &space.manager().constant(true))? else {
                return Ok(None);
            };
            run.extend(step);
        }
        Ok(Some(run))
    }
}

pub(super) struct Lookout<'a, B: Backend> {
    inquiry: Inquiry<'a>,
    open: Vec<Violation<'a, B>>,
    /// Those whose bad states have so far been too much work to build.
    hard: Vec<&'a Invariant>,
    /// The work for the next try at each of those, and when it is due.
    budget: u64,
    next_try: u64,
}

impl<'a, B: Backend> Lookout<'a, B> {
    pub fn new(inquiry: Inquiry<'a>, space: &mut Space<B>) -> Result<Self> {
        let hard = inquiry.study.invariants.iter().collect();
        let mut lookout = Self { inquiry, open: Vec::new(), hard, budget: FIRST_BUDGET, next_try: 0 };
        lookout.build(space)?;
        Ok(lookout)
    }

    fn build(&mut self, space: &mut Space<B>) -> Result<()> {
        let manager = space.manager();
        for invariant in std::mem::take(&mut self.hard) {
            let attempt = || manager.with_budget(self.budget, || Violation::new(space, invariant));
            match self.inquiry.turn.pursue(Goal::Safety(invariant.property), attempt)? {
                Some(None) => self.hard.push(invariant),
                built => self.open.extend(built.flatten()),
            }
        }
        self.budget = self.budget.saturating_mul(4);
        self.next_try = manager.usage().work.saturating_add(self.budget);
        Ok(())
    }

    /// The bad states of each open invariant, if all have been built.
    pub fn bad_states(&self) -> Option<Vec<Bdd<B>>> {
        self.hard.is_empty().then(|| self.open.iter().map(|violation| violation.bad.states.clone()).collect())
    }

    /// Settles the invariants that one of `states`, which are in reachable orbits, breaks.
    pub fn look(&mut self, space: &mut Space<B>, states: &Bdd<B>) -> Result<()> {
        if space.manager().usage().work >= self.next_try {
            self.build(space)?;
        }
        let inquiry = self.inquiry;
        for violation in &self.open {
            inquiry
                .turn
                .pursue(Goal::Safety(violation.invariant.property), || violation.seek(inquiry, space, states))?;
        }
        self.open.retain(|violation| !inquiry.ledger.is_settled(Goal::Safety(violation.invariant.property)));
        Ok(())
    }

    /// Once it has looked at all the `reachable` states, the invariants that none breaks hold.
    pub fn conclude(self, space: &mut Space<B>, reachable: &Bdd<B>) -> Result<()> {
        let inquiry = self.inquiry;
        self.open.iter().for_each(|violation| inquiry.decide(violation.invariant.property, Verdict::True));
        let tasks = self.hard.into_iter().map(|invariant| (Goal::Safety(invariant.property), invariant)).collect();
        inquiry.in_rounds(&space.manager(), tasks, |invariant| {
            if !Violation::new(space, invariant)?.seek(inquiry, space, reachable)? {
                inquiry.decide(invariant.property, Verdict::True);
            }
            Ok(())
        })
    }
}

impl Inquiry<'_> {
    pub(super) fn prove_backward<B: Backend>(self, space: &mut Space<B>) -> Result<()> {
        self.turn.show("searching backward", None);
        let tasks =
            self.study.invariants.iter().map(|invariant| (Goal::Safety(invariant.property), invariant)).collect();
        self.in_rounds(&space.manager(), tasks, |invariant| {
            let bad = Violation::new(space, invariant)?.bad.states;
            if is_unreachable(space, &bad, &invariant.symmetric_under)? {
                self.note_nodes(space);
                self.decide(invariant.property, Verdict::True);
            }
            Ok(())
        })
    }
}
