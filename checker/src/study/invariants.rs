//! Invariants, checked while the states are being found.

use std::rc::Rc;

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::Run;

use super::{Inquiry, Invariant};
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
}

impl<'a, B: Backend> Lookout<'a, B> {
    pub fn new(inquiry: Inquiry<'a>, space: &mut Space<B>) -> Result<Self> {
        let mut open = Vec::new();
        for invariant in &inquiry.study.invariants {
            open.extend(inquiry.turn.pursue(Goal::Safety(invariant.property), || Violation::new(space, invariant))?);
        }
        Ok(Self { inquiry, open })
    }

    /// Settles the invariants that one of `states`, which are in reachable orbits, breaks.
    pub fn look(&mut self, space: &mut Space<B>, states: &Bdd<B>) -> Result<()> {
        let inquiry = self.inquiry;
        for violation in &self.open {
            let Invariant { property, is_exact, .. } = *violation.invariant;
            inquiry.turn.pursue(Goal::Safety(property), || {
                if states.meets(&violation.bad.states)? {
                    if is_exact {
                        let run = violation.counterexample(inquiry, space)?;
                        inquiry.decide(property, Verdict::False, run, None);
                    }
                    inquiry.ledger.settle(Goal::Safety(property));
                }
                Ok(())
            })?;
        }
        self.open.retain(|violation| !inquiry.ledger.is_settled(Goal::Safety(violation.invariant.property)));
        Ok(())
    }

    /// Once it has looked at all reachable states, the remaining invariants hold.
    pub fn conclude(self) {
        self.open
            .iter()
            .for_each(|violation| self.inquiry.decide(violation.invariant.property, Verdict::True, None, None));
    }
}

impl Inquiry<'_> {
    pub(super) fn prove_backward<B: Backend>(self, space: &mut Space<B>) -> Result<()> {
        self.turn.show("searching backward", None);
        for invariant in &self.study.invariants {
            let proof = || {
                let bad = Violation::new(space, invariant)?.bad.states;
                is_unreachable(space, &bad, &invariant.symmetric_under)
            };
            if self.turn.pursue(Goal::Safety(invariant.property), proof)? == Some(true) {
                self.note_nodes(space);
                self.decide(invariant.property, Verdict::True, None, None);
            }
        }
        Ok(())
    }
}
