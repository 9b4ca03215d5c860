//! Maps states to representatives of their orbits.

use std::rc::Rc;

use num_bigint::BigUint;
use symsmv_backends::{Backend, Bdd, Bit, Result};
use symsmv_ir::{Graph, State};
use symsmv_symmetry::{Group, GroupKind, Permutation, Subgroup};

use super::bubble::Bubble;
use super::dead_variables::Liveness;
use super::orbit_count::count_orbit_members;
use super::sorter::Sorter;
use super::stage::{Stage, exchanges};
use crate::encoding::{Encoder, Slots};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sorting {
    /// Appold's bubble sort, for every group.
    Bubble,
    Fastest,
}

/// Keeps each state in its orbit, unless dead flags are cleared. An orbit may have several representatives.
pub(crate) struct Canonicaliser<B: Backend> {
    stages: Vec<Stage<B>>,
    /// Whether the stages give unique representatives, unless a sort of linked slots finds otherwise.
    unique: bool,
    /// Stays set even if a sort falls back to bubble sort: `Quotient::predecessors` must always use one method.
    has_preimage: bool,
}

/// The one-pass sort for the group at `index`, if it has one.
fn sorter<B: Backend>(encoder: &Encoder<B>, groups: &[Group], index: usize, sorting: Sorting) -> Option<Sorter<B>> {
    let slots = encoder.layout.slots.iter().find(|slots| slots.group == index)?;
    (sorting == Sorting::Fastest && groups[index].kind() != GroupKind::Rotation)
        .then(|| Sorter::new(slots, &encoder.tuner))?
}

fn stages<B: Backend>(
    encoder: &mut Encoder<B>,
    graph: &Graph,
    groups: &[Group],
    subgroup: &Subgroup,
    sorting: Sorting,
) -> Result<Vec<Stage<B>>> {
    let stage = |(index, free): (usize, &Vec<u32>)| match sorter(encoder, groups, index, sorting) {
        Some(sorter) => Ok(Stage::OnePass(Box::new(sorter))),
        None => Bubble::new(encoder, graph, groups, exchanges(groups, index, free)).map(Stage::Bubble),
    };
    // A group without slots rearranges the slots of other groups, so its stage goes first.
    subgroup.0.iter().enumerate().filter(|entry| entry.1.len() > 1).rev().map(stage).collect()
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
        let sorts_uniquely = |(index, free): (usize, &Vec<u32>)| {
            free.len() <= 2
                || groups[index].kind() == GroupKind::Rotation
                || sorter(encoder, groups, index, sorting).is_some()
                || layout.slots.iter().any(|slots| slots.group == index && slots.uniform && slots.pointers.is_empty())
        };
        let unique =
            subgroup.is_trivial() || (layout.groups_are_disjoint && subgroup.0.iter().enumerate().all(sorts_uniquely));
        let stages = stages(encoder, graph, groups, subgroup, sorting)?;
        let has_preimage = !stages.is_empty() && stages.iter().all(|stage| matches!(stage, Stage::OnePass(_)));
        Ok(Self { stages, unique, has_preimage })
    }

    pub fn is_trivial(&self) -> bool {
        self.stages.is_empty()
    }

    /// The slots of the only stage, if clearing their dead flags may pay.
    pub fn slots_with_many_flags(&self) -> Option<&Slots> {
        match &self.stages[..] {
            [Stage::OnePass(sorter)] => Some(&sorter.slots).filter(|_| sorter.may_clear_dead_flags()),
            _ => None,
        }
    }

    pub fn clears_dead_flags(&self) -> bool {
        matches!(&self.stages[..], [Stage::OnePass(sorter)] if sorter.clears_dead_flags())
    }

    /// While `liveness` is set, a state may leave its orbit for a bisimilar state. Returns the earlier setting.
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
