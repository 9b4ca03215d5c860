//! 64 walks on a circuit, one in each bit (lane) of a `u64`. A walk whose inputs make no step stays where it is.

use symsmv_aig::{Lanes, Result, Signal};

use crate::circuit::Circuit;

pub(super) struct Walkers<'a> {
    pub circuit: &'a Circuit,
    pub latches: Vec<Signal>,
    pub inputs: Vec<Signal>,
    pub lanes: Lanes,
    /// A buffer for the next values of the latches.
    next: Vec<u64>,
}

impl<'a> Walkers<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        let (latches, inputs) = circuit.aig.leaves().partition(|&leaf| circuit.owner(leaf).is_some());
        Self { circuit, latches, inputs, lanes: Lanes::new(&circuit.aig), next: Vec::new() }
    }

    /// Puts the walks in the mask `walks` into the state in which exactly the latches `start` are true.
    pub fn place(&mut self, walks: u64, start: &[Signal]) {
        self.latches.iter().for_each(|&latch| self.lanes.set(latch, self.lanes.get(latch) & !walks));
        start.iter().for_each(|&latch| self.lanes.set(latch, self.lanes.get(latch) | walks));
    }

    /// Gives each input the lanes from `draw`, and evaluates the circuit.
    pub fn apply(&mut self, mut draw: impl FnMut(Signal) -> u64) -> Result<()> {
        self.inputs.iter().for_each(|&input| self.lanes.set(input, draw(input)));
        self.lanes.evaluate(&self.circuit.aig);
        self.circuit.aig.poll()
    }

    /// The walks in which both `signals` hold.
    pub fn meeting(&self, [first, second]: [Signal; 2]) -> u64 {
        self.lanes.get(first) & self.lanes.get(second)
    }

    /// Lets `walks` take the step prepared by `apply`, and returns the mask of the walks whose state changed.
    pub fn step(&mut self, walks: u64) -> u64 {
        let (moving, mut changed) = (walks & self.lanes.get(self.circuit.allowed), 0);
        self.next.clear();
        self.next.extend(self.latches.iter().map(|&latch| self.lanes.get(self.circuit.after(latch))));
        for (&latch, &next) in self.latches.iter().zip(&self.next) {
            let flips = (self.lanes.get(latch) ^ next) & moving;
            self.lanes.set(latch, self.lanes.get(latch) ^ flips);
            changed |= flips;
        }
        changed
    }

    /// Those of `leaves` that are true in `walk`.
    pub fn true_in(&self, walk: u32, leaves: &[Signal]) -> Vec<Signal> {
        leaves.iter().copied().filter(|&leaf| self.lanes.get(leaf) >> walk & 1 == 1).collect()
    }
}
