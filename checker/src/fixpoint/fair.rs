//! Fair paths within the reachable states.

use std::rc::Rc;

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::{ExprId, VarId};

use super::chained;
use crate::canonical::Quotient;
use crate::symbolic::{Direction, Relation, SymbolicModel};
use crate::task::Shortcut;

pub(crate) struct Condition<B: Backend> {
    pub expr: ExprId,
    /// The states and the steps from them that meet it.
    pub states: Bdd<B>,
    pub steps: Vec<Rc<Relation<B>>>,
}

pub(crate) struct FairPaths<'a, B: Backend> {
    pub quotient: &'a mut Quotient<B>,
    pub reachable: Bdd<B>,
    pub steps: Vec<Rc<Relation<B>>>,
    pub conditions: Vec<Condition<B>>,
    /// How far each unfinished `fair_eg` has come, so that one that ran out of budget can go on.
    narrowed: Vec<(Bdd<B>, Bdd<B>)>,
    /// The same for `eu`.
    widened: Vec<([Bdd<B>; 2], Bdd<B>)>,
    /// The marks that may be on any member. A path is fair if it meets the conditions wherever they are.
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
        let steps = quotient.steps_where(ExprId::TRUE)?;
        let justice: Vec<_> = quotient.model.justice.iter().map(|condition| condition.expr).collect();
        let mut conditions = Vec::new();
        for expr in justice.into_iter().filter(|&expr| expr != ExprId::TRUE) {
            conditions.push(match quotient.model.graph.reads_step(expr) {
                true => Condition { expr, states: reachable.clone(), steps: quotient.steps_where(expr)? },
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
        Ok(Some(Self {
            quotient,
            reachable,
            steps,
            conditions,
            narrowed: Vec::new(),
            widened: Vec::new(),
            marks: marks.to_vec(),
        }))
    }

    /// Those of `within` with a successor in `states`.
    pub fn ex(&mut self, states: &Bdd<B>, within: &Bdd<B>) -> Result<Bdd<B>> {
        self.quotient.neighbours(&self.steps, Direction::Backward, states, within)
    }

    /// `goal`, and the states with a way to it through `through`.
    pub fn eu(&mut self, through: &Bdd<B>, goal: &Bdd<B>) -> Result<Bdd<B>> {
        let task = [through.clone(), goal.clone()];
        let earlier = self.widened.iter().position(|entry| entry.0 == task).map(|at| self.widened.swap_remove(at).1);
        let mut found = earlier.unwrap_or_else(|| goal.clone());
        let outcome = chained::eu(self.quotient, &found.clone(), through, &mut |_, reached| {
            found = reached.clone();
            Ok(())
        });
        self.widened.extend(outcome.is_err().then_some((task, found)));
        outcome
    }

    /// Those of `states` with a step that meets condition `condition` and stays in them.
    pub fn meeting(&mut self, condition: usize, states: &Bdd<B>) -> Result<Bdd<B>> {
        let Condition { states: sources, steps, .. } = &self.conditions[condition];
        self.quotient.neighbours(steps, Direction::Backward, states, &states.and(sources)?)
    }

    /// The states that start a fair path within `states`, by Emerson and Lei's fixpoint. `states` must not depend on
    /// who is marked.
    pub fn fair_eg(&mut self, states: Bdd<B>) -> Result<Bdd<B>> {
        if !self.marks.is_empty() {
            self.quotient.debug_check("the states do not depend on who is marked", |quotient| {
                Ok(for_any_marked(quotient, &self.marks, &states)? == states)
            })?;
        }
        let at = self.narrowed.iter().position(|entry| entry.0 == states).unwrap_or_else(|| {
            self.narrowed.push((states.clone(), states));
            self.narrowed.len() - 1
        });
        loop {
            let before = self.narrowed[at].1.clone();
            let mut states = if self.conditions.is_empty() { self.ex(&before, &before)? } else { before.clone() };
            for condition in 0..self.conditions.len() {
                let meeting = self.meeting(condition, &states)?;
                states = self.eu(&states, &meeting)?;
            }
            if states == before {
                return Ok(self.narrowed.swap_remove(at).1);
            }
            if !self.marks.is_empty() {
                states = before.minus(&for_any_marked(self.quotient, &self.marks, &before.minus(&states)?)?)?;
            }
            tracing::trace!(work = states.manager().usage().work, "narrowed the fair states");
            self.narrowed[at].1 = states;
        }
    }

    /// The reachable states that start a fair path.
    pub fn fair_states(&mut self) -> Result<Bdd<B>> {
        if self.quotient.model.is_always_fair() && self.quotient.tuner().take(Shortcut::AlwaysFair) {
            Ok(self.reachable.clone())
        } else {
            self.fair_eg(self.reachable.clone())
        }
    }
}

/// The representatives that are in `states` for some choice of where the `marks` are.
fn for_any_marked<B: Backend>(quotient: &mut Quotient<B>, marks: &[VarId], states: &Bdd<B>) -> Result<Bdd<B>> {
    let SymbolicModel { encoder, model, .. } = &mut quotient.symbolic;
    let valid = encoder.all_valid(&model.graph, marks.iter().map(|mark| mark.now()))?;
    let anywhere = states.exists(&encoder.current_bits(marks))?.and(&encoder.manager.all(valid)?)?;
    quotient.canonical(&anywhere)
}
