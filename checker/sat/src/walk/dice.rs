//! Random inputs for 64 walks.
//!
//! Uniform inputs keep all parts of a model at one pace, and many bugs need one part to lag. So in most walks each
//! one-bit input is biased: it takes a preferred value with probability 7/8. Wider inputs stay uniform.

use fastrand::Rng;
use rustc_hash::FxHashMap;
use symsmv_aig::Signal;

/// The mask of the walks with biased inputs.
const LEANING: u64 = u64::MAX << 16;

pub(super) struct Dice {
    rng: Rng,
    /// For each biased input, the mask of the walks that prefer true.
    sides: FxHashMap<Signal, u64>,
}

impl Dice {
    pub fn new(seed: u64, coins: &[Signal]) -> Self {
        let mut rng = Rng::with_seed(seed);
        Self { sides: coins.iter().map(|&input| (input, rng.u64(..))).collect(), rng }
    }

    pub fn draw(&mut self, leaf: Signal) -> u64 {
        let even = self.rng.u64(..);
        let Some(side) = self.sides.get(&leaf) else { return even };
        side ^ (even & (!LEANING | self.rng.u64(..) & self.rng.u64(..)))
    }
}
