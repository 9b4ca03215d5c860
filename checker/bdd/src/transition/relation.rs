//! The steps of one component, as a union of events that each write only what they must.

use symsmv_backends::{Backend, Bdd, Bit, Result, VarSet};
use symsmv_core::{Shortcut, Tuning};
use symsmv_ir::{Evaluator, ExprId, Graph, Role, State, Value, VarId};
use symsmv_symmetry::components::{Action, Actions, Component, StepFrame};

use super::direction::Direction;
use super::event::{Event, inputs_read};
use crate::encoding::Encoder;

/// The steps of one component. Exact only from states that satisfy INVAR.
pub(crate) struct Relation<B: Backend> {
    /// The inputs that pick the component, which its actions no longer read.
    inputs: Vec<(VarId, i64)>,
    actions: Vec<Action>,
    events: Vec<Event<B>>,
    /// States with a step to themselves that the events leave out.
    stutter: Bdd<B>,
    /// The state bits that the guards do not read, if the guards are worth testing.
    beside_control: Option<VarSet>,
}

impl<B: Backend> Relation<B> {
    pub fn new(
        encoder: &mut Encoder<B>,
        graph: &Graph,
        frame: &StepFrame,
        component: &Component,
        actions: Actions,
    ) -> Result<Self> {
        let (tuner, Actions { list: mut actions, mut control, work }) = (encoder.tuner.clone(), actions);
        encoder.manager().charge(2 * work)?;
        control.retain(|&var| graph.variable(var).role != Role::Input);
        actions.sort_by(|a, b| a.written.cmp(&b.written));
        let (mut events, mut stutters): (Vec<Event<B>>, _) = (Vec::new(), Vec::new());
        for action in &actions {
            let mut event = Event::new(encoder, graph, action, &control)?;
            stutters.push(event.take_stutter(encoder)?);
            if event.is_empty() {
                continue;
            }
            let partner =
                events.iter().rposition(|other| other.written() == event.written()).or(events.len().checked_sub(1));
            if let Some(at) = partner
                && let Some(merged) = events[at].merge(&event, encoder)?
            {
                events[at] = merged;
            } else {
                events.push(event);
            }
        }
        tracing::trace!(actions = actions.len(), events = events.len(), "built a relation");
        let beside_control =
            (events.len() > tuner.many_events && !control.is_empty() && tuner.take(Shortcut::GuardTest)).then(|| {
                encoder.current_bits(
                    &frame.state_vars.iter().copied().filter(|var| !control.contains(var)).collect::<Vec<_>>(),
                )
            });
        Ok(Self {
            inputs: component.inputs.clone(),
            actions,
            events,
            stutter: encoder.manager().any(stutters)?,
            beside_control,
        })
    }

    /// The image or preimage of `states`, without the stutter steps that were removed from the events.
    ///
    /// Soundness of `GuardTest`: every step of an event satisfies its guard, which reads only control variables. An
    /// event is skipped only if no state of `states` meets the guard, so its image would be empty.
    pub fn progress(&self, direction: Direction, states: &Bdd<B>) -> Result<Bdd<B>> {
        let control = match &self.beside_control {
            Some(others) if direction == Direction::Forward => Some(states.exists(others)?),
            _ => None,
        };
        let mut images = Vec::new();
        for event in &self.events {
            if control.as_ref().map_or(Ok(true), |control| control.meets(&event.guard))? {
                images.push(event.apply(direction, states)?);
            }
        }
        union(states, images)
    }

    /// `within & progress(Backward, states)`, without building the predecessors outside `within`. Best for few
    /// `states`.
    pub fn sources(&self, states: &Bdd<B>, within: &Bdd<B>) -> Result<Bdd<B>> {
        union(states, self.events.iter().map(|event| event.sources(states, within)).collect::<Result<_>>()?)
    }

    pub fn events(&self) -> &[Event<B>] {
        &self.events
    }

    /// Every diagram that the relation's steps depend on.
    pub fn diagrams(&self) -> impl Iterator<Item = &Bdd<B>> {
        self.events.iter().flat_map(Event::diagrams).chain([&self.stutter])
    }

    /// The predecessors of `states` by the events that write one of `some` but not `kept`.
    pub fn before_without_writing(&self, states: &Bdd<B>, kept: Bit, some: &[Bit]) -> Result<Bdd<B>> {
        let events =
            self.events.iter().filter(|event| !event.writes(kept) && some.iter().any(|&bit| event.writes(bit)));
        union(states, events.map(|event| event.apply(Direction::Backward, states)).collect::<Result<_>>()?)
    }

    /// Exactly the successors or the predecessors of `states`.
    pub fn step(&self, direction: Direction, states: &Bdd<B>) -> Result<Bdd<B>> {
        self.progress(direction, states)?.or(&self.stuttering(states)?)
    }

    /// Those of `states` with a step to themselves that `progress` leaves out.
    pub fn stuttering(&self, states: &Bdd<B>) -> Result<Bdd<B>> {
        states.and(&self.stutter)
    }

    /// Shrinks the diagrams, with the steps from outside `sources` as don't-cares.
    pub fn confine(&mut self, sources: &Bdd<B>, tuning: &Tuning) -> Result<()> {
        self.events.iter_mut().try_for_each(|event| event.confine(sources, tuning))
    }

    /// `progress` as one diagram that writes all of `written`.
    pub fn monolithic(&self, encoder: &Encoder<B>, written: &[VarId]) -> Result<Bdd<B>> {
        self.events
            .iter()
            .try_fold(encoder.manager().constant(false), |all, event| all.or(&event.monolithic(encoder, written)?))
    }

    /// `from` with inputs under which this component steps to `to`.
    pub fn with_inputs(
        &self,
        encoder: &mut Encoder<B>,
        graph: &Graph,
        from: &State,
        to: &State,
    ) -> Result<Option<State>> {
        let is_input = |var: VarId| graph.variable(var).role == Role::Input;
        let changed: Vec<_> =
            graph.var_ids().filter(|&var| !is_input(var) && from[var.index()] != to[var.index()]).collect();
        for action in
            self.actions.iter().filter(|action| changed.iter().all(|var| action.written.binary_search(var).is_ok()))
        {
            let (open, closed): (Vec<ExprId>, Vec<ExprId>) =
                action.constraints.iter().partition(|&&constraint| graph.reads_input(constraint));
            let mut evaluator = Evaluator::new(graph, from, to);
            if !closed.into_iter().all(|constraint| evaluator.holds(constraint)) {
                continue;
            }
            let mut fix = Vec::new();
            for &constraint in &open {
                fix.extend(encoder.conjuncts(graph, constraint)?);
            }
            fix.extend(encoder.all_valid(graph, inputs_read(graph, &open).into_iter().map(VarId::now))?);
            let step = encoder.point(graph, from, false)?.and(&encoder.point(graph, to, true)?)?;
            if let Some(assignment) = fix.iter().try_fold(step, |step, part| step.and(part))?.pick() {
                let [mut state, _] = encoder.decode(graph, &assignment);
                self.inputs.iter().for_each(|&(input, value)| state[input.index()] = Value::Scalar(value));
                return Ok(Some(state));
            }
        }
        Ok(None)
    }
}

/// The union of `sets` in a balanced tree, so that no set is copied more than a few times.
pub(crate) fn union<B: Backend>(any: &Bdd<B>, mut sets: Vec<Bdd<B>>) -> Result<Bdd<B>> {
    sets.retain(|set| !set.is_false());
    while sets.len() > 1 {
        sets = sets.chunks(2).map(|pair| pair[0].or(&pair[pair.len() - 1])).collect::<Result<_>>()?;
    }
    Ok(sets.pop().unwrap_or_else(|| any.manager().constant(false)))
}
