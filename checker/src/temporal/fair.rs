//! Fair paths within the reachable states.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::ExprId;
use symsmv_ir::symmetry::{Relabeling, swap};

use crate::reduce::Action;
use crate::search::{leading_to, reachable};
use crate::space::Space;
use crate::transition::{Direction, Moves};

/// How fairness conditions that the group permutes are followed on a quotient. One member of the group is marked,
/// which the space pins, and its conditions stand for those of the members that are still free.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Marking {
    /// Each group with its marked member.
    pub marks: Vec<(usize, u32)>,
    /// The positions of the justice conditions that others stand for.
    pub implied: Vec<usize>,
}

pub(super) struct Condition<B: Backend> {
    pub expr: ExprId,
    /// The states and the steps from them that meet it.
    pub states: Bdd<B>,
    pub steps: Vec<Rc<Moves<B>>>,
}

pub(crate) struct FairPaths<'a, B: Backend> {
    pub space: &'a mut Space<B>,
    /// The reachable representatives, closed under exchanges of the marked members.
    pub reachable: Bdd<B>,
    pub(super) steps: Vec<Rc<Moves<B>>>,
    pub(super) conditions: Vec<Condition<B>>,
    /// How far each unfinished `staying_in` has come, so that one that ran out of budget can go on.
    narrowed: Vec<(Bdd<B>, Bdd<B>)>,
    marks: Vec<(usize, u32)>,
    /// By mark, for those that no single pass can hand on.
    exchanges: FxHashMap<usize, Vec<Action<B>>>,
}

impl<'a, B: Backend> FairPaths<'a, B> {
    /// `None` if the representatives are not unique.
    pub fn new(space: &'a mut Space<B>, reachable: Bdd<B>, marking: &Marking) -> Result<Option<Self>> {
        let steps = space.steps_where(ExprId::TRUE)?;
        let init = space.reduce(&space.init.clone())?;
        let mut paths = Self {
            space,
            reachable,
            steps,
            conditions: Vec::new(),
            narrowed: Vec::new(),
            marks: marking.marks.clone(),
            exchanges: FxHashMap::default(),
        };
        let any_init = paths.for_any_marked(init)?;
        if !any_init.minus(&paths.reachable)?.is_false() {
            paths.reachable = self::reachable(paths.space, &paths.reachable.or(&any_init)?, &mut |_, _| Ok(()))?;
        }
        if !paths.space.reducer.is_unique_on(&paths.reachable)? {
            return Ok(None);
        }
        let justice = paths
            .space
            .model
            .justice
            .iter()
            .enumerate()
            .filter(|entry| marking.implied.binary_search(&entry.0).is_err());
        for expr in justice.map(|entry| entry.1.expr).filter(|&expr| expr != ExprId::TRUE).collect::<Vec<_>>() {
            paths.conditions.push(match paths.space.model.graph.reads_step(expr) {
                true => Condition { expr, states: paths.reachable.clone(), steps: paths.space.steps_where(expr)? },
                false => Condition { expr, states: paths.space.truth(expr)?, steps: paths.steps.clone() },
            });
        }
        Ok(Some(paths))
    }

    /// The representatives that are in `states` for some choice of who is marked.
    fn for_any_marked(&mut self, mut states: Bdd<B>) -> Result<Bdd<B>> {
        for (mark, (group, marked)) in self.marks.clone().into_iter().enumerate() {
            if let Some(remarked) = self.space.reducer.remark(group, marked, &states)? {
                states = states.or(&remarked)?;
                continue;
            }
            if !self.exchanges.contains_key(&mark) {
                let actions = self
                    .handovers()
                    .swap_remove(mark)
                    .iter()
                    .map(|exchange| self.space.action(exchange))
                    .collect::<Result<_>>()?;
                self.exchanges.insert(mark, actions);
            }
            let original = states.clone();
            for action in &self.exchanges[&mark] {
                states = states.or(&self.space.reduce(&action.apply(&original)?)?)?;
            }
        }
        Ok(states)
    }

    /// For each marked member, its exchange with each free member.
    pub(super) fn handovers(&self) -> Vec<Vec<Relabeling>> {
        let with_each = |&(group, marked): &(usize, u32)| {
            let exchange = |&member: &u32| Relabeling::identity(&self.space.groups).and(group, swap(marked, member));
            self.space.subgroup.0[group].iter().map(exchange).collect()
        };
        self.marks.iter().map(with_each).collect()
    }

    /// Those of `within` with a successor in `states`.
    pub(super) fn before(&mut self, states: &Bdd<B>, within: &Bdd<B>) -> Result<Bdd<B>> {
        self.space.neighbours(&self.steps, Direction::Backward, states, within)
    }

    /// `goal`, and the states with a way to it through `through`.
    pub(super) fn until(&mut self, through: &Bdd<B>, goal: &Bdd<B>) -> Result<Bdd<B>> {
        leading_to(self.space, goal, through, &mut |_, _| Ok(()))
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
                states = before.minus(&self.for_any_marked(before.minus(&states)?)?)?;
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
