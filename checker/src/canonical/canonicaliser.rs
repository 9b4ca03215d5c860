//! Maps states to representatives of their orbits.

use std::rc::Rc;

use num_bigint::BigUint;
use symsmv_backends::{Backend, Bdd, Bit, Result};
use symsmv_ir::symmetry::{Group, GroupKind, Permutation, Subgroup, swap};
use symsmv_ir::{Graph, State};

use super::bubble::Bubble;
use super::dead_variables::Liveness;
use super::orbit_count::count_orbit_members;
use super::sorter::Sorter;
use crate::symbolic::{Encoder, Slots};
use crate::task::Shortcut;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sorting {
    /// The paper's, in every case.
    Bubble,
    Fastest,
}

enum Stage<B: Backend> {
    OnePass(Box<Sorter<B>>),
    Bubble(Bubble<B>),
}

impl<B: Backend> Stage<B> {
    /// Bubble sort takes over for good from a sort that gives up. Unlinked slots come out the same under both.
    fn apply(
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

/// Whatever it does, a state stays in its orbit. An orbit may have several representatives.
pub(crate) struct Canonicaliser<B: Backend> {
    stages: Vec<Stage<B>>,
    /// Whether representatives are unique, unless a sort of linked slots finds otherwise.
    unique: bool,
    /// Fixed at the start, even if a sort gives up later: all backward steps must be taken the same way.
    has_preimage: bool,
}

/// The exchanges of neighbours among `free` from the last on, or all rotations.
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

fn all_elements(groups: &[Group], subgroup: &Subgroup) -> Vec<Permutation> {
    let generators: Vec<_> =
        subgroup.0.iter().enumerate().flat_map(|(index, free)| exchanges(groups, index, free)).collect();
    let mut elements = vec![Permutation::identity(groups)];
    let mut visited = 0;
    while let Some(element) = elements.get(visited).cloned() {
        for product in generators.iter().map(|generator| element.clone().then(generator)) {
            elements.extend((!elements.contains(&product)).then_some(product));
        }
        visited += 1;
    }
    elements.split_off(1)
}

impl<B: Backend> Canonicaliser<B> {
    pub fn new(
        encoder: &mut Encoder<B>,
        graph: &Graph,
        groups: &[Group],
        subgroup: &Subgroup,
        sorting: Sorting,
    ) -> Result<Self> {
        let layout = encoder.layout.clone();
        let mut unique = layout.groups_are_disjoint || subgroup.is_trivial();
        let mut plans = Vec::new();
        for (index, free) in subgroup.0.iter().enumerate().filter(|entry| entry.1.len() > 1) {
            let rotates = groups[index].kind() == GroupKind::Rotation;
            let slots = layout.slots.iter().find(|slots| slots.group == index && !rotates);
            let sorter =
                slots.filter(|_| sorting == Sorting::Fastest).and_then(|slots| Sorter::new(slots, &encoder.tuner));
            unique &= rotates
                || free.len() == 2
                || sorter.is_some()
                || slots.is_some_and(|slots| slots.uniform && slots.pointers.is_empty());
            plans.push((index, sorter));
        }
        if !unique && sorting == Sorting::Fastest && subgroup.order(groups) <= encoder.tuner.most_enumerated.into() {
            encoder.tuner.note(Shortcut::EnumeratedGroup);
            return Ok(Self {
                stages: vec![Stage::Bubble(Bubble::new(encoder, graph, groups, all_elements(groups, subgroup))?)],
                unique: true,
                has_preimage: false,
            });
        }
        let mut stages = Vec::new();
        // A group without slots rearranges those of the others, so it goes first.
        for (index, sorter) in plans.into_iter().rev() {
            stages.push(match sorter {
                Some(sorter) => Stage::OnePass(Box::new(sorter)),
                None => {
                    Stage::Bubble(Bubble::new(encoder, graph, groups, exchanges(groups, index, &subgroup.0[index]))?)
                }
            });
        }
        let has_preimage = !stages.is_empty() && stages.iter().all(|stage| matches!(stage, Stage::OnePass(_)));
        Ok(Self { stages, unique, has_preimage })
    }

    pub fn is_trivial(&self) -> bool {
        self.stages.is_empty()
    }

    /// The slots of its only stage, if clearing their dead flags may pay.
    pub fn slots_with_many_flags(&self) -> Option<&Slots> {
        match &self.stages[..] {
            [Stage::OnePass(sorter)] => Some(&sorter.slots).filter(|_| sorter.may_clear_dead_flags()),
            _ => None,
        }
    }

    /// Whether it clears dead flags.
    pub fn clears_dead_flags(&self) -> bool {
        matches!(&self.stages[..], [Stage::OnePass(sorter)] if sorter.clears_dead_flags())
    }

    /// While `liveness` is set, a state leaves its orbit for one with the same future. Returns the earlier setting.
    pub fn set_liveness(&mut self, liveness: Option<Rc<Liveness>>) -> Option<Rc<Liveness>> {
        if let [Stage::OnePass(sorter)] = &mut self.stages[..] { sorter.set_liveness(liveness) } else { None }
    }

    pub fn canonical(
        &mut self,
        encoder: &mut Encoder<B>,
        graph: &Graph,
        groups: &[Group],
        states: &Bdd<B>,
    ) -> Result<Bdd<B>> {
        self.stages.iter_mut().try_fold(states.clone(), |states, stage| {
            stage.apply(encoder, graph, groups, |sorter| sorter.sort(&states), |bubble| bubble.sort(&states))
        })
    }

    /// Whether backward steps use `preimage`.
    pub fn has_preimage(&self) -> bool {
        self.has_preimage
    }

    /// Those of `states` whose representatives are among the representatives `target`.
    pub fn preimage(
        &mut self,
        encoder: &mut Encoder<B>,
        graph: &Graph,
        groups: &[Group],
        states: &Bdd<B>,
        target: &Bdd<B>,
    ) -> Result<Bdd<B>> {
        let mut inputs = vec![states.clone()];
        for at in 1..self.stages.len() {
            let states = &inputs[at - 1];
            let stage = &mut self.stages[at - 1];
            inputs.push(stage.apply(
                encoder,
                graph,
                groups,
                |sorter| sorter.sort(states),
                |bubble| bubble.sort(states),
            )?);
        }
        self.stages.iter_mut().zip(&inputs).rev().try_fold(target.clone(), |target, (stage, states)| {
            let one_pass = |sorter: &mut Sorter<B>| sorter.preimage(states, &target);
            stage.apply(encoder, graph, groups, one_pass, |bubble| bubble.preimage(states, &target))
        })
    }

    /// The permutation that `canonical` applies to `state`.
    pub fn route(&self, encoder: &Encoder<B>, graph: &Graph, groups: &[Group], state: &State) -> Permutation {
        self.stages.iter().fold(Permutation::identity(groups), |route, stage| {
            let state = route.state(groups, state);
            match stage {
                Stage::Bubble(bubble) => route.then(&bubble.route(encoder, graph, groups, &state)),
                Stage::OnePass(sorter) => {
                    let images = sorter.route(&encoder.truths(graph, &state));
                    route.and(sorter.slots.group, |member| images[member as usize])
                }
            }
        })
    }

    /// Whether each orbit that meets `representatives` is reduced to a single state.
    pub fn is_unique_on(&mut self, representatives: &Bdd<B>) -> Result<bool> {
        for stage in &mut self.stages {
            if let (true, Stage::OnePass(sorter)) = (self.unique, stage)
                && !sorter.is_unique_on(representatives)?
            {
                return Ok(false);
            }
        }
        Ok(self.unique)
    }

    /// Whether `is_unique_on` can be true at all.
    pub fn may_be_unique(&self) -> bool {
        self.unique
    }

    /// How many states the unique `representatives` stand for, if all stages sort in one pass.
    pub fn count_orbit_members(&self, representatives: &Bdd<B>, state_bits: &[Bit]) -> Result<Option<BigUint>> {
        let slots =
            self.stages.iter().map(|stage| if let Stage::OnePass(sorter) = stage { Some(&sorter.slots) } else { None });
        slots
            .collect::<Option<Vec<_>>>()
            .map(|slots| count_orbit_members(representatives, state_bits, &slots))
            .transpose()
    }
}
