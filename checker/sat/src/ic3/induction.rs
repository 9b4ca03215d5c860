//! k-induction: a property holds if it does in the first `k` states of every path, and in each that follows `k` in
//! which it does. That proves at once a property which would take IC3 very many lemmas to restate.

use symsmv_aig::{Result, Signal};

use super::lemma::{Knowledge, Setting, latches};
use crate::circuit::{Start, Unrolling};

pub(super) struct Induction {
    paths: Unrolling,
    bad: [Signal; 2],
    /// How much knowledge it started with.
    pub known: usize,
}

impl Induction {
    pub fn new(setting: &Setting, knowledge: &Knowledge, bad: [Signal; 2]) -> Self {
        let mut paths = Unrolling::new(setting.circuit.clone(), Start::AnyState);
        for image in knowledge.lemmas.iter().flat_map(|lemma| &lemma.images) {
            let inside = paths.all_at_end(latches(&setting.circuit, image));
            paths.require(!inside);
        }
        let invariants = paths.all_at_end(knowledge.invariants.iter().copied());
        paths.require(invariants);
        Self { paths, bad, known: knowledge.size() }
    }

    /// The least `k` up to `most` for which the inductive step holds.
    pub fn find(&mut self, most: usize) -> Result<Option<usize>> {
        while self.paths.steps() <= most {
            let bad = self.paths.all_at_end(self.bad);
            if !self.paths.solve(bad)? {
                return Ok(Some(self.paths.steps()));
            }
            self.pass();
        }
        Ok(None)
    }

    fn pass(&mut self) {
        let bad = self.paths.all_at_end(self.bad);
        self.paths.require(!bad);
        self.paths.extend();
    }

    /// Checks both halves of the proof for `k`, with fresh solvers.
    pub fn certify(setting: &Setting, knowledge: &Knowledge, bad: [Signal; 2], k: usize) -> Result<bool> {
        let mut step = Self::new(setting, knowledge, bad);
        let mut base = Unrolling::new(setting.circuit.clone(), Start::Initial);
        for _ in 0..k {
            let bad = base.all_at_end(bad);
            if base.solve(bad)? {
                return Ok(false);
            }
            base.extend();
            step.pass();
        }
        Ok(step.find(k)?.is_some())
    }
}
