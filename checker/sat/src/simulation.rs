//! Simulation. Each step is one SAT query, so neither BDDs nor a list of all successors are needed.

use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_aig::{Cnf, Meter, Result, Signal};
use symsmv_core::{Halt, Level, Round, Status, Tuner, Tuning};
use symsmv_ir::{ExprId, Model, Run, State};

use crate::circuit::{Circuit, Stimulus, unscheduled_meter};

/// A random run from `start` or else from an initial state, with whether its last state has no successor. `None` if
/// there is no initial state.
pub fn random_run(
    model: &Model,
    start: Option<&State>,
    (steps, seed): (usize, u64),
    tuning: Arc<Tuning>,
    status: &Arc<Status>,
) -> std::result::Result<Option<(Run, bool)>, Halt> {
    status.set_activity("simulating", None);
    let meter = unscheduled_meter(&tuning, status);
    let walk = || {
        let circuit = Circuit::new(model, &[], &Tuner::new(tuning, Round::Main), &meter)?;
        let Some((stimulus, deadlock)) = Sampler::new(&circuit, &meter, seed).walk(start, steps)? else {
            return Ok(None);
        };
        let run = circuit.run(&model.graph, &stimulus)?;
        assert_eq!(if start.is_some() { run.replay_steps(model) } else { run.replay(model) }, Ok(()));
        Ok(Some((run, deadlock)))
    };
    walk()
}

/// `run` continued into a fair lasso, in a model that is always fair. `None` if that would be too long.
pub fn as_lasso(model: &Model, run: &Run, tuning: &Arc<Tuning>, status: &Arc<Status>) -> Option<Run> {
    let meter = unscheduled_meter(tuning, status);
    let close = || {
        let circuit = Circuit::new(model, &[], &Tuner::new(tuning.clone(), Round::Main), &meter)?;
        let justice = model.justice.iter().map(|condition| condition.expr).filter(|&expr| expr != ExprId::TRUE);
        let justice: Vec<_> = justice.map(|expr| circuit.signal(expr)).collect();
        let most_steps = (tuning.most_lasso_values as u64).min(status.memory.room(Level::Engines) / 256) as usize
            / (1 + model.graph.variables().len());
        let Some((stimulus, start)) = Sampler::new(&circuit, &meter, 0).lasso(run.last(), &justice, most_steps)? else {
            return Ok(None);
        };
        let mut lasso = run.clone();
        lasso.extend(Run { loop_start: Some(start), ..circuit.run(&model.graph, &stimulus)? });
        Ok(Some(lasso))
    };
    meter.with_budget(tuning.lasso_work, close).ok()??
}

struct Sampler<'a> {
    circuit: &'a Circuit,
    latches: Vec<Signal>,
    inputs: Vec<Signal>,
    cnf: Cnf,
    rng: Rng,
}

impl<'a> Sampler<'a> {
    fn new(circuit: &'a Circuit, meter: &Meter, seed: u64) -> Self {
        let (latches, inputs) = circuit.aig.leaves().partition(|&leaf| circuit.owner(leaf).is_some());
        Self { circuit, latches, inputs, cnf: Cnf::for_easy_queries(meter), rng: Rng::with_seed(seed) }
    }

    fn walk(&mut self, start: Option<&State>, steps: usize) -> Result<Option<(Stimulus, bool)>> {
        let circuit = self.circuit;
        let start = match start {
            Some(state) => circuit.encode(state),
            None => {
                // Guessing a latch that INIT fixes would only cost a query.
                let fixed: Vec<_> = [circuit.init].into_iter().chain(circuit.fixed_at_start()).collect();
                let known: FxHashSet<_> = fixed[1..].iter().map(|latch| latch.node()).collect();
                let free = self.latches.iter().filter(|latch| !known.contains(&latch.node()));
                let guesses = free.map(|&latch| latch ^ self.rng.bool()).collect();
                if !self.solve(&fixed, guesses)? {
                    return Ok(None);
                }
                self.true_among(&self.latches)
            }
        };
        let (mut state, mut stimulus) = (start.clone(), Stimulus { start, inputs: Vec::new() });
        loop {
            let guesses = self.inputs.iter().map(|&input| input ^ self.rng.bool()).collect();
            let step = self.step(&state, circuit.allowed, guesses)?;
            let is_stuck = step.is_none();
            let Some(step) = step.filter(|_| stimulus.inputs.len() < steps) else {
                return Ok(Some((stimulus, is_stuck)));
            };
            state = circuit.advance(&state, std::slice::from_ref(&step))?;
            stimulus.inputs.push(step);
        }
    }

    /// Repeats laps, of one step for each condition in `justice`, until a lap starts in the same state as an earlier
    /// one. Steps change few latches, so that states repeat soon. Also returns the step at which the loop starts.
    fn lasso(&mut self, start: &State, justice: &[Signal], most_steps: usize) -> Result<Option<(Stimulus, usize)>> {
        let (circuit, mut lap_starts) = (self.circuit, FxHashMap::default());
        let mut state = circuit.encode(start);
        let mut stimulus = Stimulus { start: state.clone(), inputs: Vec::new() };
        let conditions = if justice.is_empty() { &[circuit.allowed] } else { justice };
        while stimulus.inputs.len() + conditions.len() <= most_steps {
            if let Some(earlier) = lap_starts.insert(state.clone(), stimulus.inputs.len()) {
                return Ok(Some((stimulus, earlier)));
            }
            self.rng.seed(0);
            for &condition in conditions {
                let kept = self.literals(&state).map(|latch| circuit.after(latch));
                let guesses = kept.filter(|&kept| kept != Signal::TRUE && kept != Signal::FALSE).collect();
                let Some(step) = self.step(&state, condition, guesses)? else { return Ok(None) };
                state = circuit.advance(&state, std::slice::from_ref(&step))?;
                stimulus.inputs.push(step);
            }
        }
        Ok(None)
    }

    /// Each latch, negated unless it is in the sorted `state`.
    fn literals(&self, state: &[Signal]) -> impl Iterator<Item = Signal> {
        self.latches.iter().map(|&latch| latch ^ state.binary_search(&latch).is_err())
    }

    /// The true inputs of a step from `state` that meets `condition`.
    fn step(&mut self, state: &[Signal], condition: Signal, guesses: Vec<Signal>) -> Result<Option<Vec<Signal>>> {
        let mut given = vec![self.circuit.allowed, condition];
        given.dedup();
        given.extend(self.literals(state));
        Ok(self.solve(&given, guesses)?.then(|| self.true_among(&self.inputs)))
    }

    fn true_among(&self, leaves: &[Signal]) -> Vec<Signal> {
        leaves.iter().copied().filter(|&leaf| self.cnf.value(leaf) == Some(true)).collect()
    }

    /// Looks for a solution of `given`, dropping at random the `guesses` that are in an unsatisfiable core. So with
    /// random guesses every solution can come up, though not equally often.
    fn solve(&mut self, given: &[Signal], mut guesses: Vec<Signal>) -> Result<bool> {
        self.rng.shuffle(&mut guesses);
        loop {
            let assumptions = self.cnf.literals(&self.circuit.aig, [given, &guesses].concat());
            if self.cnf.solve(&assumptions)? {
                return Ok(true);
            }
            let mut blamed: Vec<_> = (0..guesses.len()).filter(|&at| self.cnf.is_signal_in_core(guesses[at])).collect();
            if blamed.is_empty() {
                return Ok(false);
            }
            self.rng.shuffle(&mut blamed);
            blamed.truncate(blamed.len().div_ceil(4));
            blamed.sort_unstable();
            blamed.into_iter().rev().for_each(|at| _ = guesses.swap_remove(at));
        }
    }
}
