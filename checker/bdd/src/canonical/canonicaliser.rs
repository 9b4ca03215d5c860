//! Maps states to representatives of their orbits.

use std::rc::Rc;

use num_bigint::BigUint;
use symsmv_backends::{Backend, Bdd, Bit, Result};
use symsmv_core::Shortcut;
use symsmv_ir::{Graph, State};
use symsmv_symmetry::{Group, GroupKind, Permutation, Subgroup};

use super::bubble::Bubble;
use super::dead_variables::Liveness;
use super::listing::Listing;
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
    subgroup: Subgroup,
    /// While states are listed, there are no stages.
    listing: Option<Listing<B>>,
    stages: Vec<Stage<B>>,
    /// Whether the stages give unique representatives, unless a sort of linked slots finds otherwise.
    unique: bool,
    enumerates_group: bool,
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
        let sorts_uniquely = |(index, free): (usize, &Vec<u32>)| {
            free.len() <= 2
                || groups[index].kind() == GroupKind::Rotation
                || sorter(encoder, groups, index, sorting).is_some()
                || layout.slots.iter().any(|slots| slots.group == index && slots.uniform && slots.pointers.is_empty())
        };
        let unique =
            subgroup.is_trivial() || (layout.groups_are_disjoint && subgroup.0.iter().enumerate().all(sorts_uniquely));
        let mut new = Self {
            subgroup: subgroup.clone(),
            listing: None,
            stages: Vec::new(),
            unique,
            enumerates_group: false,
            has_preimage: false,
        };
        if !unique && sorting == Sorting::Fastest {
            if subgroup.order(groups) <= encoder.tuner.most_enumerated.into() {
                encoder.tuner.note(Shortcut::EnumeratedGroup);
                let every = Bubble::new(encoder, graph, groups, all_elements(groups, subgroup))?;
                return Ok(Self { stages: vec![Stage::Bubble(every)], unique: true, enumerates_group: true, ..new });
            }
            new.listing = Listing::new(encoder, graph, groups, subgroup);
        }
        if new.listing.is_none() {
            new.stages = stages(encoder, graph, groups, subgroup, sorting)?;
        }
        new.has_preimage = !new.is_trivial() && new.stages.iter().all(|stage| matches!(stage, Stage::OnePass(_)));
        Ok(new)
    }

    pub fn is_trivial(&self) -> bool {
        self.stages.is_empty() && self.listing.is_none()
    }

    /// Whether each element of the group is tried, which works in any variable order.
    ///
    /// Soundness of `EnumeratedGroup`: no element makes the result greater, so it is the greatest state of its orbit.
    pub fn enumerates_group(&self) -> bool {
        self.enumerates_group
    }

    /// When this turns false, the representatives change.
    pub fn lists_states(&self) -> bool {
        self.listing.is_some()
    }

    /// Soundness of `ListingFallback`: nothing may have relied on unique representatives yet; after that the listing
    /// never gives up. The states kept so far stay in their orbits, and a trace under way starts again.
    fn stop_listing(&mut self, encoder: &mut Encoder<B>, graph: &Graph, groups: &[Group]) -> Result<()> {
        self.stages = stages(encoder, graph, groups, &self.subgroup, Sorting::Fastest)?;
        self.listing = None;
        encoder.tuner.note(Shortcut::ListingFallback);
        Ok(())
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
        if let Some(listing) = &mut self.listing {
            match listing.canonical(encoder, graph, groups, states)? {
                Some(representatives) => return Ok(representatives),
                None => self.stop_listing(encoder, graph, groups)?,
            }
        }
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
        if let Some(listing) = &mut self.listing {
            match listing.preimage(encoder, graph, groups, states, target)? {
                Some(found) => return Ok(found),
                None => self.stop_listing(encoder, graph, groups)?,
            }
        }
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
        if let Some(listing) = &self.listing {
            return listing.route(groups, state);
        }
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
        if let Some(listing) = &mut self.listing {
            listing.commit();
            return Ok(true);
        }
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
        self.unique || self.listing.is_some()
    }

    /// How many states the unique `representatives` stand for, if all stages sort in one pass.
    pub fn count_orbit_members(&self, representatives: &Bdd<B>, state_bits: &[Bit]) -> Result<Option<BigUint>> {
        if self.listing.is_some() {
            return Ok(None);
        }
        let slots =
            self.stages.iter().map(|stage| if let Stage::OnePass(sorter) = stage { Some(&sorter.slots) } else { None });
        slots
            .collect::<Option<Vec<_>>>()
            .map(|slots| count_orbit_members(representatives, state_bits, &slots))
            .transpose()
    }
}
