//! A random run. Each step is a SAT query, so it needs neither diagrams nor a list of all successors.

use std::sync::Arc;

use fastrand::Rng;
use symsmv_ir::Model;
use symsmv_sat::{Cnf, Result, Signal};

use crate::api::Simulation;
use crate::circuit::{Circuit, Stimulus, task_halt, unscheduled_meter};
use crate::describe;
use crate::task::{Halt, Round, Status, Tuner, Tuning};

pub(crate) fn simulate(
    model: &Model,
    (steps, seed): (usize, u64),
    tuning: Arc<Tuning>,
    status: &Arc<Status>,
) -> std::result::Result<Simulation, Halt> {
    status.set_activity("simulating", None);
    let meter = unscheduled_meter(&tuning, status);
    let circuit = Circuit::new(model, &[], &Tuner::new(tuning, Round::Main), &meter).map_err(task_halt)?;
    let mut sampler = Sampler { circuit: &circuit, cnf: Cnf::for_easy_queries(&meter), rng: Rng::with_seed(seed) };
    let Some((stimulus, deadlock)) = sampler.walk(steps).map_err(task_halt)? else {
        return Ok(Simulation { trace: None, deadlock: false, stopped: None });
    };
    let run = circuit.run(&model.graph, &stimulus).map_err(task_halt)?;
    assert_eq!(run.replay(model), Ok(()), "a simulated run must replay");
    Ok(Simulation { trace: Some(describe::trace(model, &run)), deadlock, stopped: None })
}

struct Sampler<'a> {
    circuit: &'a Circuit,
    cnf: Cnf,
    rng: Rng,
}

impl Sampler<'_> {
    /// With whether its last state has no successor. `None` if there is no initial state.
    fn walk(&mut self, steps: usize) -> Result<Option<(Stimulus, bool)>> {
        let circuit = self.circuit;
        let (latches, inputs): (Vec<_>, Vec<_>) = circuit.aig.leaves().partition(|&leaf| circuit.owner(leaf).is_some());
        // Guessing these would only cost a query each.
        let fixed: Vec<_> = circuit.fixed_at_start().collect();
        let Some(start) = self.sample(circuit.init, &fixed, &latches)? else { return Ok(None) };
        let (mut state, mut stimulus) = (start.clone(), Stimulus { start, inputs: Vec::new() });
        loop {
            let given: Vec<_> = latches.iter().map(|&latch| latch ^ state.binary_search(&latch).is_err()).collect();
            let step = self.sample(circuit.allowed, &given, &inputs)?;
            let is_stuck = step.is_none();
            let Some(step) = step.filter(|_| stimulus.inputs.len() < steps) else {
                return Ok(Some((stimulus, is_stuck)));
            };
            state = circuit.advance(&state, std::slice::from_ref(&step))?;
            stimulus.inputs.push(step);
        }
    }

    /// Those of `leaves` that are true in a random solution of `goal` and `given`. Each is guessed, and guesses that stand
    /// in the way are taken back at random. So every solution can come up, though not equally often.
    fn sample(&mut self, goal: Signal, given: &[Signal], leaves: &[Signal]) -> Result<Option<Vec<Signal>>> {
        let (aig, rng) = (&self.circuit.aig, &mut self.rng);
        let known: rustc_hash::FxHashSet<_> = given.iter().map(|leaf| leaf.node()).collect();
        let mut guesses: Vec<_> =
            leaves.iter().filter(|leaf| !known.contains(&leaf.node())).map(|&leaf| leaf ^ rng.bool()).collect();
        rng.shuffle(&mut guesses);
        loop {
            let assumptions = self.cnf.literals(aig, [&[goal], given, &guesses].concat());
            if self.cnf.solve(&assumptions)? {
                return Ok(Some(leaves.iter().copied().filter(|&leaf| self.cnf.value(leaf) == Some(true)).collect()));
            }
            let mut blamed: Vec<_> = (0..guesses.len()).filter(|&at| self.cnf.is_signal_in_core(guesses[at])).collect();
            if blamed.is_empty() {
                return Ok(None);
            }
            rng.shuffle(&mut blamed);
            blamed.truncate(blamed.len().div_ceil(4));
            blamed.sort_unstable();
            blamed.into_iter().rev().for_each(|at| _ = guesses.swap_remove(at));
        }
    }
}
