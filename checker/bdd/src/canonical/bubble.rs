//! Representatives by exchange: apply a permutation to the states that it makes greater, until none does.
//!
//! With the swaps of neighbouring members this is the bubble sort of Appold's paper (GandALF 2010).
//!
//! Soundness of `BubbleSort`: there is no precondition. An exchange keeps a state in its orbit and makes it greater in
//! a fixed order on whole states, so the sort ends. The result is the greatest state of the orbit, and counts as
//! unique, only for two members, for a ring (all rotations are tried), or for uniform slots without pointers,
//! and only if no variable belongs to two groups.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Bdd, Result, Substitution};
use symsmv_core::Shortcut;
use symsmv_ir::{Graph, State};
use symsmv_symmetry::{Group, Permutation};

use super::permuter::{PermutedBits, Permuter};
use crate::encoding::{Encoder, Layout};

/// One permutation, with the comparison of a state and its image.
pub(crate) struct Exchange<B: Backend> {
    permutation: Permutation,
    permuter: Permuter<B>,
    /// Composing a set `S` with this substitution gives `{s | permutation(s) in S}`.
    image: Substitution<B>,
    /// The comparison in pieces of consecutive bits, most significant first: `(image > state, image = state)` on each.
    ///
    /// Soundness of `SplitComparison`: there is no precondition. A lexicographic comparison is decided by the first
    /// piece in which the two sides differ, wherever the bits are cut into pieces.
    pieces: Vec<(Bdd<B>, Bdd<B>)>,
}

/// Each bit's rank in the comparison, lowest first. In linked slots, flags come first, then each slot's pointers before
/// its other bits.
pub(super) fn significance(layout: &Layout) -> Rc<[(u32, u8)]> {
    let mut ranks: Vec<_> = (0..layout.bit_count).map(|bit| (bit + 1, 0)).collect();
    for slots in layout.slots.iter().filter(|slots| !slots.pointers.is_empty()) {
        for bits in &slots.bits {
            for (bit, place) in bits.iter().rev().zip(0..) {
                let is_link =
                    slots.pointers.iter().any(|field| (field.shift..field.shift + field.width).contains(&place));
                ranks[bit.index()] =
                    if slots.flags.contains(&place) { (0, 0) } else { (bits[0].0 + 1, u8::from(!is_link)) };
            }
        }
    }
    ranks.into()
}

impl<B: Backend> Exchange<B> {
    pub fn new(encoder: &mut Encoder<B>, graph: &Graph, groups: &[Group], permutation: Permutation) -> Result<Self> {
        let (manager, piece_nodes) = (encoder.manager().clone(), encoder.tuner.comparison_nodes);
        let mut image = PermutedBits::new(encoder, graph, groups, &permutation)?.bits;
        let ranks = significance(&encoder.layout);
        image.sort_by_key(|(var, _)| (ranks[var.bit().index()], *var));
        let mut pieces = Vec::new();
        let (mut greater, mut equal) = (manager.constant(false), manager.constant(true));
        let mut compared = FxHashMap::default();
        for (var, function) in image.clone() {
            let own = manager.var(var)?;
            // If two bits swap and the first equals its image, so does the second, which need not be compared.
            if let [partner] = function.support()[..]
                && compared.get(&partner) == Some(&own)
                && function == manager.var(partner)?
            {
                continue;
            }
            greater = greater.or(&equal.and(&function.minus(&own)?)?)?;
            equal = equal.and(&function.iff(&own)?)?;
            compared.insert(var, function);
            if greater.size_up_to(piece_nodes) >= piece_nodes {
                encoder.tuner.note(Shortcut::SplitComparison);
                pieces.push((greater, equal));
                (greater, equal) = (manager.constant(false), manager.constant(true));
            }
        }
        pieces.push((greater, equal));
        Ok(Self { permuter: Permuter::new(encoder, graph, groups, &permutation)?, permutation, image, pieces })
    }

    /// Those of `states` whose image is greater.
    fn out_of_order(&self, states: &Bdd<B>) -> Result<Bdd<B>> {
        let (mut found, mut tied) = (states.manager().constant(false), states.clone());
        for (at, (greater, equal)) in self.pieces.iter().enumerate() {
            found = found.or(&tied.and(greater)?)?;
            if at + 1 < self.pieces.len() {
                tied = tied.and(equal)?;
            }
        }
        Ok(found)
    }

    /// Those of `states` that are their own image.
    pub fn fixed(&self, states: &Bdd<B>) -> Result<Bdd<B>> {
        self.pieces.iter().try_fold(states.clone(), |tied, piece| tied.and(&piece.1))
    }

    fn improves(&self, truths: &[bool]) -> bool {
        let holds = |bdd: &Bdd<B>| bdd.holds(|var| truths[var.bit().index()]);
        self.pieces.iter().find(|piece| !holds(&piece.1)).is_some_and(|piece| holds(&piece.0))
    }
}

pub(super) struct Bubble<B: Backend>(Vec<Exchange<B>>);

impl<B: Backend> Bubble<B> {
    pub fn new(
        encoder: &mut Encoder<B>,
        graph: &Graph,
        groups: &[Group],
        permutations: impl IntoIterator<Item = Permutation>,
    ) -> Result<Self> {
        permutations
            .into_iter()
            .map(|permutation| Exchange::new(encoder, graph, groups, permutation))
            .collect::<Result<_>>()
            .map(Self)
    }

    /// The representatives of `states`: α in Appold's paper.
    pub fn sort(&self, states: &Bdd<B>) -> Result<Bdd<B>> {
        self.sort_noting(states, &mut |_, _| {})
    }

    /// Those of `states` that are sorted into `target`, found by undoing the exchanges from the last to the first.
    pub fn preimage(&self, states: &Bdd<B>, target: &Bdd<B>) -> Result<Bdd<B>> {
        let mut history = Vec::new();
        let sorted = self.sort_noting(states, &mut |exchange, moved| history.push((exchange, moved.clone())))?;
        let undo = |later: Bdd<B>, (exchange, moved): &(usize, Bdd<B>)| {
            moved.ite(&later.compose(&self.0[*exchange].image)?, &later)
        };
        history.iter().rev().try_fold(sorted.and(target)?, undo)?.and(states)
    }

    /// Repeats a pass of all exchanges (Appold's τ) to a fixpoint. `note` gets each exchange and the states it moves.
    fn sort_noting(&self, states: &Bdd<B>, note: &mut dyn FnMut(usize, &Bdd<B>)) -> Result<Bdd<B>> {
        let mut states = states.clone();
        loop {
            let before = states.clone();
            for (at, exchange) in self.0.iter().enumerate() {
                let bad = exchange.out_of_order(&states)?;
                if !bad.is_false() {
                    note(at, &bad);
                    states = states.minus(&bad)?.or(&exchange.permuter.apply(&bad)?)?;
                }
            }
            if states == before {
                return Ok(states);
            }
        }
    }

    /// The permutation that `sort` applies to `state`.
    pub fn route(&self, encoder: &Encoder<B>, graph: &Graph, groups: &[Group], state: &State) -> Permutation {
        let (mut state, mut route) = (state.clone(), Permutation::identity(groups));
        let mut truths = encoder.truths(graph, &state);
        let mut moved = true;
        while std::mem::take(&mut moved) {
            for exchange in &self.0 {
                if exchange.improves(&truths) {
                    state = exchange.permutation.state(groups, &state);
                    truths = encoder.truths(graph, &state);
                    route = route.then(&exchange.permutation);
                    moved = true;
                }
            }
        }
        route
    }
}
