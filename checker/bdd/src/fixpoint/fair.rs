//! Fair paths within the reachable states, or within all states.

use std::rc::Rc;

use symsmv_backends::{Backend, Bdd, Halt, Result};
use symsmv_core::Shortcut;
use symsmv_ir::{ExprId, VarId};

use super::chained;
use crate::canonical::Quotient;
use crate::symbolic::SymbolicModel;
use crate::transition::{Direction, Relation};

pub(crate) struct Condition<B: Backend> {
    pub expr: ExprId,
    /// The condition is met by any of `steps` that starts in `states`.
    pub states: Bdd<B>,
    pub steps: Vec<Rc<Relation<B>>>,
}

pub(crate) struct FairPaths<'a, B: Backend> {
    pub quotient: &'a mut Quotient<B>,
    /// The states considered. No step leaves them.
    pub universe: Bdd<B>,
    /// Whether every state of `universe` is reachable.
    pub is_reachable: bool,
    /// Whether every state of `universe` is known to start a fair path. Adding marks preserves this property, but hides
    /// it from `Model::is_always_fair`.
    pub is_always_fair: bool,
    pub steps: Vec<Rc<Relation<B>>>,
    pub conditions: Vec<Condition<B>>,
    /// The argument and latest iterate of each unfinished `fair_eg`, which resumes there after running out of budget.
    narrowed: Vec<(Bdd<B>, Bdd<B>)>,
    /// The arguments and latest iterate of each unfinished `eu`.
    widened: Vec<([Bdd<B>; 2], Bdd<B>)>,
    /// The fair marks. A path is fair if it meets the conditions for every choice of marked members.
    pub marks: Vec<VarId>,
}

impl<'a, B: Backend> FairPaths<'a, B> {
    /// `None` if the representatives are not unique.
    pub fn new(quotient: &'a mut Quotient<B>, reachable: Bdd<B>, marks: &[VarId]) -> Result<Option<Self>> {
        if !quotient.canonicaliser.is_unique_on(&reachable)? {
            return Ok(None);
        }
        quotient.debug_check("the reachable states are representatives", |quotient| {
            Ok(quotient.canonical(&reachable)? == reachable)
        })?;
        Self::within(quotient, reachable, true, marks).map(Some)
    }

    pub fn on_all_states(quotient: &'a mut Quotient<B>) -> Result<Self> {
        debug_assert!(quotient.canonicaliser.is_trivial(), "unreachable states may have several representatives");
        let invar: Vec<_> = quotient.model.invar.iter().map(|constraint| constraint.expr).collect();
        let universe = quotient.states_where(&invar)?;
        Self::within(quotient, universe, false, &[])
    }

    fn within(quotient: &'a mut Quotient<B>, universe: Bdd<B>, is_reachable: bool, marks: &[VarId]) -> Result<Self> {
        let steps = quotient.steps_where(ExprId::TRUE)?;
        let justice: Vec<_> = quotient.model.justice.iter().map(|condition| condition.expr).collect();
        let mut conditions = Vec::new();
        for expr in justice.into_iter().filter(|&expr| expr != ExprId::TRUE) {
            conditions.push(match quotient.model.graph.reads_step(expr) {
                true => Condition { expr, states: universe.clone(), steps: quotient.steps_where(expr)? },
                false => Condition { expr, states: quotient.truth(expr)?, steps: steps.clone() },
            });
            if !quotient.model.graph.reads_step(expr) {
                let states = quotient.truth(expr)?;
                quotient.debug_check_symmetric(
                    "the states of a justice condition",
                    &states,
                    &quotient.subgroup.clone(),
                )?;
            }
        }
        Ok(Self {
            is_always_fair: quotient.model.is_always_fair(),
            quotient,
            universe,
            is_reachable,
            steps,
            conditions,
            narrowed: Vec::new(),
            widened: Vec::new(),
            marks: marks.to_vec(),
        })
    }

    /// Those of `within` with a successor in `states`.
    pub fn ex(&mut self, states: &Bdd<B>, within: &Bdd<B>) -> Result<Bdd<B>> {
        self.quotient.neighbours(&self.steps, Direction::Backward, states, within)
    }

    /// `E [through U goal]`.
    pub fn eu(&mut self, through: &Bdd<B>, goal: &Bdd<B>) -> Result<Bdd<B>> {
        self.eu_until(through, goal, &self.quotient.empty())
    }

    /// Whether an initial state reaches `states` within `through`, which must contain all predecessors of `states`.
    pub fn can_reach(&mut self, through: &Bdd<B>, states: &Bdd<B>) -> Result<bool> {
        if self.is_reachable {
            return Ok(!states.is_false());
        }
        let init = self.quotient.init.clone();
        Ok(states.meets(&init)? || self.eu_until(through, states, &init)?.meets(&init)?)
    }

    /// Like `eu`, but may stop as soon as the result meets `enough`.
    fn eu_until(&mut self, through: &Bdd<B>, goal: &Bdd<B>, enough: &Bdd<B>) -> Result<Bdd<B>> {
        let task = [through.clone(), goal.clone()];
        let earlier = self.widened.iter().position(|entry| entry.0 == task).map(|at| self.widened.swap_remove(at).1);
        let mut found = earlier.unwrap_or_else(|| goal.clone());
        let mut has_enough = false;
        let outcome = chained::eu(self.quotient, &found.clone(), through, &mut |_, reached| {
            (found, has_enough) = (reached.clone(), reached.meets(enough)?);
            if has_enough { Err(Halt::Stopped) } else { Ok(()) }
        });
        if has_enough {
            return Ok(found);
        }
        self.widened.extend(outcome.is_err().then_some((task, found)));
        outcome
    }

    /// Those of `states` with a step into `states` that meets the justice condition at index `condition`.
    pub fn meeting(&mut self, condition: usize, states: &Bdd<B>) -> Result<Bdd<B>> {
        let Condition { states: sources, steps, .. } = &self.conditions[condition];
        self.quotient.neighbours(steps, Direction::Backward, states, &states.and(sources)?)
    }

    /// The states that start a fair path within `states`, by Emerson and Lei's fixpoint.
    ///
    /// Soundness of `FairMark`: each justice condition must be about one member, and `states` must not depend on which
    /// member is marked. After each round, `narrow` drops a state for all places of the mark if it fails for one. The
    /// fixpoint is then Emerson and Lei's for the conditions of all members.
    ///
    /// Soundness of `ForwardHull`: with fair marks, the precondition of `FairMark` must hold. Narrowing to the states
    /// reachable from a fair cycle keeps every fair cycle, and so does narrowing backward afterwards. EU within
    /// `states` then restores the paths to those cycles. With cleared flags, both directions take steps of the
    /// bisimilar model.
    pub fn fair_eg(&mut self, states: Bdd<B>) -> Result<Bdd<B>> {
        if !self.marks.is_empty() {
            self.quotient.debug_check("the states do not depend on who is marked", |quotient| {
                Ok(for_any_marked(quotient, &self.marks, &states)? == states)
            })?;
        }
        let at = self.narrowed.iter().position(|entry| entry.0 == states).unwrap_or_else(|| {
            self.narrowed.push((states.clone(), states.clone()));
            self.narrowed.len() - 1
        });
        let is_reduced = !self.quotient.canonicaliser.is_trivial();
        let has_hull = is_reduced && !self.conditions.is_empty() && self.quotient.tuner().take(Shortcut::ForwardHull);
        if has_hull {
            self.quotient.manager().collect_rarely();
            self.narrow(at, Direction::Forward)?;
        }
        let core = self.narrow(at, Direction::Backward)?;
        let fair = if has_hull { self.eu(&states, &core)? } else { core };
        self.narrowed.swap_remove(at);
        Ok(fair)
    }

    /// Narrows `narrowed[at]` to the states that reach a fair cycle in the set or, forward, are reachable from one. On
    /// a quotient forward steps cost far less, and where a liveness property holds they leave the set empty.
    fn narrow(&mut self, at: usize, direction: Direction) -> Result<Bdd<B>> {
        loop {
            let before = self.narrowed[at].1.clone();
            let mut states = if self.conditions.is_empty() { self.ex(&before, &before)? } else { before.clone() };
            for condition in 0..self.conditions.len() {
                states = match direction {
                    Direction::Forward => {
                        let Condition { states: sources, steps, .. } = &self.conditions[condition];
                        let after = self.quotient.neighbours(steps, direction, &states.and(sources)?, &states)?;
                        chained::reachable_within(self.quotient, &after, &states)?
                    }
                    Direction::Backward => {
                        let meeting = self.meeting(condition, &states)?;
                        self.eu(&states, &meeting)?
                    }
                };
            }
            if states == before {
                return Ok(states);
            }
            if !self.marks.is_empty() {
                states = before.minus(&for_any_marked(self.quotient, &self.marks, &before.minus(&states)?)?)?;
            }
            tracing::trace!(work = states.manager().usage().work, ?direction, "narrowed the fair states");
            self.narrowed[at].1 = states;
        }
    }

    /// The states that start a fair path.
    pub fn fair_states(&mut self) -> Result<Bdd<B>> {
        if self.is_always_fair && self.quotient.tuner().take(Shortcut::AlwaysFair) {
            Ok(self.universe.clone())
        } else {
            self.fair_eg(self.universe.clone())
        }
    }
}

/// The representatives that are in `states` for some choice of where the `marks` are.
fn for_any_marked<B: Backend>(quotient: &mut Quotient<B>, marks: &[VarId], states: &Bdd<B>) -> Result<Bdd<B>> {
    let SymbolicModel { encoder, model, .. } = &mut quotient.symbolic;
    let valid = encoder.all_valid(&model.graph, marks.iter().map(|mark| mark.now()))?;
    let anywhere = states.exists(&encoder.current_bits(marks))?.and(&encoder.manager().all(valid)?)?;
    quotient.canonical(&anywhere)
}
