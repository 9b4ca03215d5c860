//! Deadlocks: reachable states in which no inputs make a step.
//!
//! A solver cannot be asked about all inputs at once. One solver proposes a state in which none of the inputs seen so
//! far make a step, and a second looks for inputs that do. Each action is thus learnt once, as its guard.

use std::rc::Rc;

use symsmv_aig::{Cnf, Result, Signal};
use symsmv_core::Answer;
use symsmv_symmetry::Subgroup;

use super::Refuter;
use super::least::LeastPaths;
use crate::circuit::{Circuit, Start, Unrolling};
use crate::search::SatSearch;

pub(super) struct Deadlock {
    paths: Unrolling,
    least: LeastPaths,
    /// The second solver, over a single step of the circuit.
    steps: Cnf,
    /// The true inputs of each step seen.
    moves: Vec<Vec<Signal>>,
    /// Holds if none of `moves` is allowed in the last state of the path.
    is_stuck: Signal,
}

impl Deadlock {
    pub fn new(search: &SatSearch, circuit: Rc<Circuit>, subgroup: &Subgroup) -> Result<Self> {
        let mut steps = Cnf::new(circuit.aig.meter());
        steps.require(&circuit.aig, circuit.allowed);
        let mut paths = Unrolling::new(circuit, Start::Initial);
        let least = LeastPaths::new(search, subgroup, &mut paths, Vec::new())?;
        Ok(Self { paths, least, steps, moves: Vec::new(), is_stuck: Signal::TRUE })
    }

    fn rule_out(&mut self, index: usize) {
        let moves = self.paths.at_end_under(&self.moves[index], self.paths.circuit.allowed);
        self.is_stuck = self.paths.aig.and(self.is_stuck, !moves);
    }
}

impl Refuter for Deadlock {
    fn advance(&mut self, search: &SatSearch, bound: usize) -> Result<()> {
        let circuit = self.paths.circuit.clone();
        let read: Vec<_> = circuit.support(circuit.allowed).into_iter().flat_map(|var| circuit.bits(var)).collect();
        loop {
            while self.paths.solve(self.is_stuck)? {
                let path = self.paths.path(self.paths.steps()).0;
                let end = circuit.aig.evaluate(circuit.advance(&path.start, &path.inputs)?);
                let state = self.steps.literals(&circuit.aig, read.iter().map(|&latch| latch ^ !end.holds(latch)));
                if !self.steps.solve(&state)? {
                    search.context.submit(Answer::Deadlock(Some(circuit.run(&search.model.graph, &path)?)));
                    return Ok(());
                }
                self.moves.push(self.steps.true_leaves().filter(|&leaf| circuit.owner(leaf).is_none()).collect());
                self.rule_out(self.moves.len() - 1);
            }
            if self.paths.steps() >= bound {
                return Ok(());
            }
            self.least.extend(&mut self.paths);
            self.is_stuck = Signal::TRUE;
            (0..self.moves.len()).for_each(|index| self.rule_out(index));
        }
    }
}
