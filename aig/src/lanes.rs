//! Evaluates a graph for 64 sets of inputs at once, one in each bit of a word.

use crate::aig::{Aig, Signal};

pub struct Lanes(Vec<u64>);

impl Lanes {
    /// For the nodes that `aig` has now.
    pub fn new(aig: &Aig) -> Self {
        Self(vec![0; aig.node_count()])
    }

    pub fn set(&mut self, leaf: Signal, lanes: u64) {
        self.0[leaf.node()] = if leaf.is_negated() { !lanes } else { lanes };
    }

    /// The lanes in which `signal` is true.
    pub fn get(&self, signal: Signal) -> u64 {
        self.0[signal.node()] ^ u64::from(signal.is_negated()).wrapping_neg()
    }

    /// Computes the gates from the leaves.
    pub fn evaluate(&mut self, aig: &Aig) {
        for node in aig.nodes() {
            if let Some([a, b]) = aig.gate(node) {
                self.0[node.node()] = self.get(a) & self.get(b);
            }
        }
        aig.meter().add(1 + self.0.len() as u64 / 32);
    }
}
