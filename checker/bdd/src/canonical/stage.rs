//! The sort of one group's members.

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_core::Shortcut;
use symsmv_ir::Graph;
use symsmv_symmetry::{Group, GroupKind, Permutation, swap};

use super::bubble::Bubble;
use super::sorter::Sorter;
use crate::encoding::Encoder;

pub(super) enum Stage<B: Backend> {
    OnePass(Box<Sorter<B>>),
    Bubble(Bubble<B>),
}

impl<B: Backend> Stage<B> {
    /// Runs the stage's sort. If the one-pass sort gives up, bubble sort replaces it for good.
    ///
    /// Soundness of `BubbleFallback`: the slots must have no pointers, and no flag may ever be cleared;
    /// `Sorter::most_values` ensures both. The two sorts then both give the greatest state of an orbit, so the sets
    /// found before the change stay valid. A preimage is computed differently afterwards, but is the same set.
    pub fn apply(
        &mut self,
        encoder: &mut Encoder<B>,
        graph: &Graph,
        groups: &[Group],
        in_one_pass: impl Fn(&mut Sorter<B>) -> Result<Option<Bdd<B>>>,
        by_exchanges: impl Fn(&Bubble<B>) -> Result<Bdd<B>>,
    ) -> Result<Bdd<B>> {
        loop {
            let slots = match self {
                Self::Bubble(bubble) => {
                    encoder.tuner.note(Shortcut::BubbleSort);
                    return by_exchanges(bubble);
                }
                Self::OnePass(sorter) => match in_one_pass(sorter)? {
                    Some(states) => return Ok(states),
                    None => &sorter.slots,
                },
            };
            encoder.tuner.note(Shortcut::BubbleFallback);
            let neighbours = exchanges(groups, slots.group, &slots.members[slots.pinned..]);
            *self = Self::Bubble(Bubble::new(encoder, graph, groups, neighbours)?);
        }
    }
}

/// The transpositions of neighbours in `free`, last pair first. For a ring, all rotations but the identity.
pub(super) fn exchanges<'a>(
    groups: &'a [Group],
    index: usize,
    free: &'a [u32],
) -> impl Iterator<Item = Permutation> + 'a {
    (1..free.len()).rev().map(move |at| match groups[index].kind() {
        GroupKind::Rotation => {
            Permutation::identity(groups).and(index, |member| (member + at as u32) % free.len() as u32)
        }
        _ => Permutation::identity(groups).and(index, swap(free[at - 1], free[at])),
    })
}
