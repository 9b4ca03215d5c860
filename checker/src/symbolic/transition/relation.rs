//! The steps of one process, as a union of events that each write only what they must.

use symsmv_backends::{Backend, Bdd, Bit, Result, VarSet};
use symsmv_ir::{Evaluator, ExprId, Graph, Model, Rewriter, Role, State, Value, VarId};

use super::direction::Direction;
use super::event::{Event, inputs_read};
use super::split::{Case, Splitter};
use crate::symbolic::encode::Encoder;
use crate::task::{Shortcut, Tuning};

/// What the steps of all processes have in common.
pub(crate) struct StepFrame {
    /// The state variables that nothing assigns, and so every step writes.
    free: Vec<VarId>,
    /// INVAR, in the next state.
    arrival: Vec<ExprId>,
    pub state_vars: Vec<VarId>,
}

impl StepFrame {
    pub fn new(model: &mut Model) -> Self {
        let (assigned, graph) = (model.next_assigned(), &mut model.graph);
        let mut prime = Rewriter::prime();
        Self {
            arrival: model.invar.iter().map(|constraint| prime.rewrite(graph, constraint.expr)).collect(),
            free: graph
                .var_ids()
                .filter(|&var| graph.variable(var).role == Role::State && !assigned[var.index()])
                .collect(),
            state_vars: graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input).collect(),
        }
    }
}

/// Right for steps from states that meet INVAR.
pub(crate) struct Relation<B: Backend> {
    /// The selector and its value.
    runner: Option<(VarId, i64)>,
    cases: Vec<Case>,
    events: Vec<Event<B>>,
    /// States with a step to themselves that the events leave out.
    stutter: Bdd<B>,
    /// The state bits that the guards do not read, if the guards are worth testing.
    beside_control: Option<VarSet>,
}

impl<B: Backend> Relation<B> {
    /// The steps of process `process` in which `condition` holds.
    pub fn new(
        model: &mut Model,
        frame: &StepFrame,
        encoder: &mut Encoder<B>,
        process: usize,
        condition: ExprId,
    ) -> Result<Self> {
        let (graph, process) = (&mut model.graph, &model.processes[process]);
        let runner = model.selector.map(|selector| (selector, process.selected_by));
        let mut written: Vec<_> = process
            .assignments
            .iter()
            .filter_map(|assignment| assignment.target)
            .chain(frame.free.iter().copied())
            .collect();
        written.sort_unstable();
        let mut constraints: Vec<_> = process
            .assignments
            .iter()
            .chain(&model.trans)
            .map(|constraint| constraint.expr)
            .chain([condition])
            .collect();
        if let Some((selector, value)) = runner {
            let mut fix = Rewriter::fix(selector.now(), value);
            constraints.iter_mut().for_each(|constraint| *constraint = fix.rewrite(graph, *constraint));
        }
        let mut keep = Rewriter::keep_all_but(written.clone());
        // An INVAR on nothing that is written held before the step, and so holds after it.
        for &arrival in &frame.arrival {
            let arrival = keep.rewrite(graph, arrival);
            constraints.extend(graph.reads_next(arrival).then_some(arrival));
        }
        let tuner = encoder.tuner.clone();
        let mut splitter = Splitter::new(graph, &encoder.layout, &tuner);
        let mut cases = splitter.split(Case { written, constraints });
        let (work, mut control) = (splitter.work, Vec::from_iter(splitter.control));
        encoder.manager.charge(2 * work)?;
        control.retain(|&var| graph.variable(var).role != Role::Input);
        cases.sort_by(|a, b| a.written.cmp(&b.written));

        let (mut events, mut stutters): (Vec<Event<B>>, _) = (Vec::new(), Vec::new());
        for case in &cases {
            let mut event = Event::new(encoder, graph, case, &control)?;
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
        tracing::trace!(cases = cases.len(), events = events.len(), "split a process");
        let beside_control =
            (events.len() > tuner.many_events && !control.is_empty() && tuner.take(Shortcut::GuardTest)).then(|| {
                encoder.current_bits(
                    &frame.state_vars.iter().copied().filter(|var| !control.contains(var)).collect::<Vec<_>>(),
                )
            });
        Ok(Self { runner, cases, events, stutter: encoder.manager.any(stutters)?, beside_control })
    }

    /// The neighbours of `states`, though perhaps not those that are only their own.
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

    /// All that decides which steps there are.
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

    /// Gives up being right on steps from outside `sources`, for smaller diagrams.
    pub fn confine(&mut self, sources: &Bdd<B>, tuning: &Tuning) -> Result<()> {
        self.events.iter_mut().try_for_each(|event| event.confine(sources, tuning))
    }

    /// `progress` as one diagram that writes all of `written`.
    pub fn monolithic(&self, encoder: &Encoder<B>, written: &[VarId]) -> Result<Bdd<B>> {
        self.events
            .iter()
            .try_fold(encoder.manager.constant(false), |all, event| all.or(&event.monolithic(encoder, written)?))
    }

    /// `from` with inputs under which this process steps to `to`.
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
        for case in self.cases.iter().filter(|case| changed.iter().all(|var| case.written.binary_search(var).is_ok())) {
            let (open, closed): (Vec<ExprId>, Vec<ExprId>) =
                case.constraints.iter().partition(|&&constraint| graph.reads_input(constraint));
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
                self.runner.inspect(|&(selector, value)| state[selector.index()] = Value::Scalar(value));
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
