//! Turns a run within a cone of influence into one of the whole model, by finding values for the variables outside.

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::{ExprId, Model, Rewriter, Role, Run, State, VarId};

use crate::symbolic::SymbolicModel;

/// Lifts `run` to `whole`. `symbolic` encodes `whole` with the variables `outside` held constant. The inputs that the
/// `observed` expressions read keep their values in `run`. `None` if the loop does not close within
/// `most_lifted_states`.
pub(crate) fn lift<B: Backend>(
    symbolic: &mut SymbolicModel<B>,
    whole: &Model,
    outside: &[VarId],
    observed: Vec<ExprId>,
    run: &Run,
) -> Result<Option<Run>> {
    let mut prime = Rewriter::prime();
    let arrival = whole.invar.iter().map(|invar| prime.rewrite(&mut symbolic.model.graph, invar.expr));
    let binding = arrival.chain(whole.trans.iter().map(|trans| trans.expr)).collect();
    let fairness = whole.justice.iter().chain(whole.compassion.iter().flat_map(|pair| [&pair.0, &pair.1]));
    let read = whole.graph.support(fairness.map(|condition| condition.expr).chain(observed));
    let is_open = |&var: &VarId| {
        whole.graph.variable(var).role == Role::Input && Some(var) != whole.selector && !read.contains(&var.now())
    };
    let open_inputs = whole.graph.var_ids().filter(is_open).collect();
    let mut lifter = Lifter { symbolic, whole, outside, assigned: whole.next_assigned(), binding, open_inputs };
    let Some(first) = lifter.start(&run.states[0])? else { return Ok(None) };
    let mut states = vec![first];
    let mut lap_starts = FxHashMap::default();
    let mut at = 0;
    while states.len() <= run.states.len() + lifter.symbolic.tuner().most_lifted_states {
        let last = states.len() - 1;
        if at + 1 == run.states.len() {
            let Some(start) = run.loop_start else { return Ok(Some(Run { states, loop_start: None })) };
            // Back at the loop's start, whose copy in `run` has the inputs for the next step.
            states[last] = lifter.with_outside(&run.states[start], &states[last]);
            at = start;
        }
        if run.loop_start == Some(at)
            && let Some(earlier) = lap_starts.insert(states[last].clone(), last)
        {
            return Ok(Some(Run { states, loop_start: Some(earlier) }));
        }
        at += 1;
        let Some(next) = lifter.step(&mut states[last], &run.states[at])? else { return Ok(None) };
        states.push(next);
    }
    Ok(None)
}

struct Lifter<'a, B: Backend> {
    symbolic: &'a mut SymbolicModel<B>,
    whole: &'a Model,
    /// Sorted.
    outside: &'a [VarId],
    assigned: Vec<bool>,
    /// TRANS, and INVAR in the next state.
    binding: Vec<ExprId>,
    /// The inputs that may be chosen anew, so long as the variables in the cone take the same step.
    open_inputs: Vec<VarId>,
}

impl<B: Backend> Lifter<'_, B> {
    fn with_outside(&self, state: &State, from: &State) -> State {
        let mut state = state.clone();
        self.outside.iter().for_each(|var| state[var.index()] = from[var.index()].clone());
        state
    }

    /// The cube of the values in `state` of the state variables in the cone.
    fn inside(&self, state: &State, next: bool) -> Result<Bdd<B>> {
        let is_inside = |var: &&VarId| self.outside.binary_search(var).is_err();
        self.symbolic.encoder.values(self.symbolic.frame.state_vars.iter().filter(is_inside).copied(), state, next)
    }

    fn start(&mut self, state: &State) -> Result<Option<State>> {
        let starts = self.symbolic.initial_states()?.and(&self.inside(state, false)?)?;
        Ok(self.symbolic.pick(&starts).map(|start| self.with_outside(state, &start)))
    }

    /// A successor of `from` that agrees with `to` on the cone. Writes the inputs of that step into `from`.
    fn step(&mut self, from: &mut State, to: &State) -> Result<Option<State>> {
        let mut steps = self.inside(to, true)?;
        let (graph, encoder) = (&self.symbolic.model.graph, &mut self.symbolic.encoder);
        steps = steps.and(&encoder.values(
            graph.var_ids().filter(|var| self.open_inputs.binary_search(var).is_err()),
            from,
            false,
        )?)?;
        let Some(process) = self.whole.running(from) else { return Ok(None) };
        let written: Vec<_> = process.assignments.iter().filter_map(|assignment| assignment.target).collect();
        let is_kept = |var: &VarId| {
            graph.variable(*var).role == Role::Frozen || (self.assigned[var.index()] && !written.contains(var))
        };
        let kept: Vec<_> = self.outside.iter().copied().filter(is_kept).collect();
        let mut parts = encoder.all_valid(
            graph,
            self.outside.iter().map(|var| var.next()).chain(self.open_inputs.iter().map(|var| var.now())),
        )?;
        parts.push(encoder.unchanged(&kept)?);
        for constraint in process.assignments.iter().map(|assignment| assignment.expr).chain(self.binding.clone()) {
            parts.extend(encoder.conjuncts(graph, constraint)?);
        }
        steps = parts.iter().try_fold(steps, |steps, part| steps.and(part))?;
        // Leaving the variables outside the cone unchanged closes a loop soonest.
        for &var in self.outside {
            let still = steps.and(&encoder.values([var].into_iter(), from, true)?)?;
            steps = if still.is_false() { steps } else { still };
        }
        let Some([now, next]) = steps.pick().map(|bits| encoder.decode(graph, &bits)) else { return Ok(None) };
        self.open_inputs.iter().for_each(|input| from[input.index()] = now[input.index()].clone());
        Ok(Some(self.with_outside(to, &next)))
    }
}
