//! Copies of a circuit, one for each step of a path, in an incremental solver. Only what a query reads is copied.

use std::rc::Rc;

use symsmv_aig::{Aig, Cnf, Result, Signal, Substitution};

use super::sequential::Circuit;
use super::simulation::Stimulus;

/// Where the paths begin.
#[derive(Clone, Copy)]
pub(crate) enum Start<'a> {
    Initial,
    AnyState,
    /// The state in which exactly these latches are true.
    At(&'a [Signal]),
}

pub(crate) struct Unrolling {
    pub circuit: Rc<Circuit>,
    pub aig: Aig,
    cnf: Cnf,
    /// For each state of the path, the copies of the circuit's signals.
    frames: Vec<Substitution>,
}

impl Unrolling {
    /// The paths of no step.
    pub fn new(circuit: Rc<Circuit>, start: Start) -> Self {
        let (meter, mut first) = (circuit.aig.meter(), Substitution::new(&circuit.aig));
        // Latches with known first values become constants, which simplifies the first steps.
        let condition = match start {
            Start::Initial => {
                circuit.fixed_at_start().for_each(|latch| first.set(latch, Signal::TRUE));
                circuit.init
            }
            Start::AnyState => circuit.is_state,
            Start::At(set) => {
                circuit.all_latches().for_each(|latch| first.set(latch, Signal::FALSE));
                set.iter().for_each(|&latch| first.set(latch, Signal::TRUE));
                Signal::TRUE
            }
        };
        let mut unrolling = Self { aig: Aig::new(meter), cnf: Cnf::new(meter), frames: vec![first], circuit };
        let condition = unrolling.at(0, condition);
        unrolling.require(condition);
        unrolling
    }

    pub fn steps(&self) -> usize {
        self.frames.len() - 1
    }

    /// Makes the paths one step longer.
    pub fn extend(&mut self) {
        let allowed = self.at_end(self.circuit.allowed);
        self.require(allowed);
        self.frames.push(Substitution::new(&self.circuit.aig));
    }

    /// A `signal` of the circuit, in the last state and the step that may leave it.
    pub fn at_end(&mut self, signal: Signal) -> Signal {
        self.at(self.steps(), signal)
    }

    pub fn all_at_end(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        let parts: Vec<_> = signals.into_iter().map(|signal| self.at_end(signal)).collect();
        self.aig.all(parts)
    }

    fn at(&mut self, step: usize, signal: Signal) -> Signal {
        let circuit = &*self.circuit;
        // An explicit stack: each entry needs a latch whose value the next entry computes, one step earlier.
        let mut waiting = vec![(signal, vec![signal])];
        loop {
            let step = step + 1 - waiting.len();
            let (wanted, pending) = waiting.last_mut().expect("the first entry ends the loop");
            let is_free = |leaf| step == 0 || circuit.owner(leaf).is_none();
            match (self.frames[step].try_apply(&circuit.aig, &mut self.aig, pending, is_free), *wanted) {
                (Err(latch), _) => waiting.push((latch, vec![circuit.after(latch)])),
                (Ok(()), _) if waiting.len() == 1 => return self.frames[step].get(signal).expect("it was just copied"),
                (Ok(()), latch) => {
                    let value = self.frames[step].get(circuit.after(latch)).expect("it was just copied");
                    self.frames[step + 1].set(latch, value);
                    waiting.pop();
                }
            }
        }
    }

    /// `signal` in the last state, if exactly the `inputs` are true.
    pub fn at_end_under(&mut self, inputs: &[Signal], signal: Signal) -> Signal {
        let circuit = self.circuit.clone();
        let (mut images, mut pending) = (Substitution::new(&circuit.aig), vec![signal]);
        inputs.iter().for_each(|&input| images.set(input, Signal::TRUE));
        while let Err(leaf) = images.try_apply(&circuit.aig, &mut self.aig, &mut pending, |_| false) {
            images.set(leaf, if circuit.owner(leaf).is_some() { self.at_end(leaf) } else { Signal::FALSE });
        }
        images.get(signal).expect("it was just copied")
    }

    pub fn require(&mut self, signal: Signal) {
        self.cnf.require(&self.aig, signal);
    }

    /// Whether `target` holds on some path.
    pub fn solve(&mut self, target: Signal) -> Result<bool> {
        self.aig.poll()?;
        if target == Signal::FALSE {
            return Ok(false);
        }
        let assumptions = self.cnf.literals(&self.aig, self.aig.conjuncts(target));
        self.cnf.solve(&assumptions)
    }

    /// Right after `solve` found a path: the first `steps` steps of the path, and the value of every signal of `aig`.
    pub fn path(&self, steps: usize) -> (Stimulus, symsmv_aig::Values) {
        let values = self.aig.evaluate(self.cnf.true_leaves());
        let leaves: Vec<_> = self.circuit.aig.leaves().collect();
        let set = |frame: &Substitution, are_latches: bool| {
            let is_set = |&leaf: &Signal| frame.get(leaf).is_some_and(|image| values.holds(image));
            leaves
                .iter()
                .copied()
                .filter(|&leaf| self.circuit.owner(leaf).is_some() == are_latches)
                .filter(is_set)
                .collect()
        };
        let inputs = self.frames[..steps].iter().map(|frame| set(frame, false)).collect();
        (Stimulus { start: set(&self.frames[0], true), inputs }, values)
    }
}
