//! Fair paths within the reachable states.

use std::rc::Rc;

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::{ExprId, VarId};

use crate::search::leading_to;
use crate::space::Space;
use crate::transition::{Direction, Moves};

pub(super) struct Condition<B: Backend> {
    pub expr: ExprId,
    /// The states and the steps from them that meet it.
    pub states: Bdd<B>,
    pub steps: Vec<Rc<Moves<B>>>,
}

pub(crate) struct FairPaths<'a, B: Backend> {
    pub space: &'a mut Space<B>,
    pub reachable: Bdd<B>,
    pub(super) steps: Vec<Rc<Moves<B>>>,
    pub(super) conditions: Vec<Condition<B>>,
    /// How far each unfinished `staying_in` has come, so that one that ran out of budget can go on.
    narrowed: Vec<(Bdd<B>, Bdd<B>)>,
    /// The same for `until`.
    widened: Vec<([Bdd<B>; 2], Bdd<B>)>,
    /// The marks that may be on any member. A path is fair if it meets the conditions wherever they are.
    pub(super) marks: Vec<VarId>,
}

impl<'a, B: Backend> FairPaths<'a, B> {
    /// `None` if the representatives are not unique.
    pub fn new(space: &'a mut Space<B>, reachable: Bdd<B>, marks: &[VarId]) -> Result<Option<Self>> {
        if !space.reducer.is_unique_on(&reachable)? {
            return Ok(None);
        }
        let steps = space.steps_where(ExprId::TRUE)?;
        let justice: Vec<_> = space.model.justice.iter().map(|condition| condition.expr).collect();
        let mut conditions = Vec::new();
        for expr in justice.into_iter().filter(|&expr| expr != ExprId::TRUE) {
            conditions.push(match space.model.graph.reads_step(expr) {
                true => Condition { expr, states: reachable.clone(), steps: space.steps_where(expr)? },
                false => Condition { expr, states: space.truth(expr)?, steps: steps.clone() },
            });
        }
        Ok(Some(Self {
            space,
            reachable,
            steps,
            conditions,
            narrowed: Vec::new(),
            widened: Vec::new(),
            marks: marks.to_vec(),
        }))
    }

    /// The representatives that are in `states` for some choice of who is marked.
    fn for_any_marked(&mut self, states: &Bdd<B>) -> Result<Bdd<B>> {
        let encoder = &mut self.space.encoder;
        let valid = encoder.all_valid(&self.space.model.graph, self.marks.iter().map(|mark| mark.now()))?;
        let anywhere = states.exists(&encoder.current_bits(&self.marks))?.and(&encoder.manager.all(valid)?)?;
        self.space.reduce(&anywhere)
    }

    /// Those of `within` with a successor in `states`.
    pub(super) fn before(&mut self, states: &Bdd<B>, within: &Bdd<B>) -> Result<Bdd<B>> {
        self.space.neighbours(&self.steps, Direction::Backward, states, within)
    }

    /// `goal`, and the states with a way to it through `through`.
    pub(super) fn until(&mut self, through: &Bdd<B>, goal: &Bdd<B>) -> Result<Bdd<B>> {
        let task = [through.clone(), goal.clone()];
        let earlier = self.widened.iter().position(|entry| entry.0 == task).map(|at| self.widened.swap_remove(at).1);
        let mut found = earlier.unwrap_or_else(|| goal.clone());
        let outcome = leading_to(self.space, &found.clone(), through, &mut |_, reached| {
            found = reached.clone();
            Ok(())
        });
        self.widened.extend(outcome.is_err().then_some((task, found)));
        outcome
    }

    /// Those of `states` with a step that meets condition `condition` and stays in them.
    pub(super) fn meeting(&mut self, condition: usize, states: &Bdd<B>) -> Result<Bdd<B>> {
        let Condition { states: sources, steps, .. } = &self.conditions[condition];
        self.space.neighbours(steps, Direction::Backward, states, &states.and(sources)?)
    }

    /// The states that start a fair path within `states`, by Emerson and Lei's fixpoint. `states` must not depend on
    /// who is marked.
    pub fn staying_in(&mut self, states: Bdd<B>) -> Result<Bdd<B>> {
        let at = self.narrowed.iter().position(|entry| entry.0 == states).unwrap_or_else(|| {
            self.narrowed.push((states.clone(), states));
            self.narrowed.len() - 1
        });
        loop {
            let before = self.narrowed[at].1.clone();
            let mut states = if self.conditions.is_empty() { self.before(&before, &before)? } else { before.clone() };
            for condition in 0..self.conditions.len() {
                let meeting = self.meeting(condition, &states)?;
                states = self.until(&states, &meeting)?;
            }
            if states == before {
                return Ok(self.narrowed.swap_remove(at).1);
            }
            if !self.marks.is_empty() {
                states = before.minus(&self.for_any_marked(&before.minus(&states)?)?)?;
            }
            tracing::trace!(work = states.manager().usage().work, "narrowed the fair states");
            self.narrowed[at].1 = states;
        }
    }

    /// The reachable states that start a fair path.
    pub fn fair_states(&mut self) -> Result<Bdd<B>> {
        if is_always_fair(&self.space.model) {
            Ok(self.reachable.clone())
        } else {
            self.staying_in(self.reachable.clone())
        }
    }
}

/// Whether every state starts a path that meets all justice: the model never blocks, and only its scheduler is bound.
pub(crate) fn is_always_fair(model: &symsmv_ir::Model) -> bool {
    let schedules = |expr| {
        expr == ExprId::TRUE
            || matches!(model.graph.node(expr), symsmv_ir::Node::In(var, _) if Some(var.var) == model.selector)
    };
    model.always_moves && model.justice.iter().all(|condition| schedules(condition.expr))
}
