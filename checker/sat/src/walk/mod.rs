//! Random walks on the circuit. They find a violation that is far away but common, which every other engine is bad at.

mod dice;
mod shorten;
mod walkers;

use std::rc::Rc;

use dice::Dice;
use symsmv_aig::{Result, Signal};
use symsmv_core::{Bounded, Context, Engine, EngineKind, Goal, Invariant, Shortcut, Task};
use walkers::Walkers;

use crate::bmc::confirm;
use crate::circuit::{Circuit, Start, Stimulus, Unrolling};
use crate::search::SatSearch;

const WORK_PERCENT: u64 = 70;

/// Refutes safety properties by random walks with fixed seeds.
///
/// Soundness of `RandomWalk`: the engine only refutes, and a walk is a run of the model.
pub struct RandomWalk;

impl Engine for RandomWalk {
    fn kind(&self, _: &Task) -> EngineKind {
        EngineKind::Simulation
    }

    fn run(&self, task: &Task, context: &Rc<Context>) -> Result<()> {
        context.tuner.note(Shortcut::RandomWalk);
        refute_all(&SatSearch::new(context, WORK_PERCENT), task.bounded.iter().filter_map(Bounded::invariant).collect())
    }
}

fn refute_all(search: &SatSearch, mut open: Vec<&Invariant>) -> Result<()> {
    let (circuit, tuner) = (search.circuit(open.iter().copied())?, &search.context.tuner);
    let mut initial = Unrolling::new(circuit.clone(), Start::Initial);
    if !initial.solve(Signal::TRUE)? {
        return Ok(());
    }
    search.context.show("walking at random", None);
    let (mut walkers, start, mut length) = (Walkers::new(&circuit), initial.path(0).0.start, tuner.first_walk);
    for seed in 0.. {
        open.retain(|invariant| search.context.is_open(Goal::Property(invariant.property)));
        if open.is_empty() {
            break;
        }
        if let Some((at, lane, steps)) = explore(&mut walkers, &start, seed, length, &open)? {
            let (invariant, walk) = (open.remove(at), record(&mut walkers, &start, seed, lane, steps)?);
            search
                .context
                .pursue(Goal::Property(invariant.property), || refute_by_walk(search, &circuit, invariant, walk))?;
        } else {
            length = (2 * length).min(tuner.longest_walk);
        }
    }
    Ok(())
}

/// Starts each walk from random values for the latches that INIT leaves open, or from `start` if they break INIT.
fn begin(walkers: &mut Walkers, start: &[Signal], seed: u64) -> Result<Dice> {
    let mut dice = Dice::new(seed, &walkers.circuit.coins());
    walkers.latches.iter().for_each(|&latch| walkers.lanes.set(latch, dice.draw(latch)));
    walkers.circuit.fixed_at_start().for_each(|latch| walkers.lanes.set(latch, !0));
    walkers.apply(|_| 0)?;
    walkers.place(!walkers.lanes.get(walkers.circuit.init), start);
    Ok(dice)
}

/// The first violation found: its position in `open`, the walk's lane, and the number of steps before it.
fn explore(
    walkers: &mut Walkers,
    start: &[Signal],
    seed: u64,
    length: usize,
    open: &[&Invariant],
) -> Result<Option<(usize, u32, usize)>> {
    let mut dice = begin(walkers, start, seed)?;
    let bad: Vec<_> = open.iter().map(|invariant| walkers.circuit.bad(invariant)).collect();
    for steps in 0..length {
        walkers.apply(|input| dice.draw(input))?;
        if let Some(at) = bad.iter().position(|&bad| walkers.meeting(bad) != 0) {
            return Ok(Some((at, walkers.meeting(bad[at]).trailing_zeros(), steps)));
        }
        walkers.step(!0);
    }
    Ok(None)
}

/// Repeats one walk of `explore`, and keeps the inputs of the steps that changed the state and of the violation.
fn record(walkers: &mut Walkers, start: &[Signal], seed: u64, lane: u32, steps: usize) -> Result<Stimulus> {
    let mut dice = begin(walkers, start, seed)?;
    let mut walk = Stimulus { start: walkers.true_in(lane, &walkers.latches), inputs: Vec::new() };
    for step in 0..=steps {
        walkers.apply(|input| dice.draw(input))?;
        if step == steps || walkers.step(1 << lane) != 0 {
            walk.inputs.push(walkers.true_in(lane, &walkers.inputs));
        }
    }
    Ok(walk)
}

/// Shortens `walk`, whose last inputs are those of a violation, and refutes the property by it, as `confirm` does.
pub(crate) fn refute_by_walk(
    search: &SatSearch,
    circuit: &Rc<Circuit>,
    invariant: &Invariant,
    mut walk: Stimulus,
) -> Result<bool> {
    let work = if search.options.no_traces { 0 } else { search.context.tuner.trace_work };
    search
        .meter
        .with_budget(work, || shorten::shorten(&mut Walkers::new(circuit), &mut walk, circuit.bad(invariant)))?;
    walk.inputs.pop_if(|_| !invariant.about_steps);
    confirm(search, circuit, invariant, walk)
}
