//! The representative of a single state: full groups are sorted, and rings are tried in every rotation.

use std::rc::Rc;

use num_bigint::BigUint;
use symsmv_core::{Shortcut, Tuner};
use symsmv_ir::{Graph, Role};
use symsmv_symmetry::{CanonicalForm, Group, GroupKind, Permutation, Subgroup, swap};

use super::coding::{Change, Code, Coding, UNKNOWN};
use super::facts::Facts;
use super::packing::Packing;
use super::sorter::{MEMBER_BITS, Sorter};
use super::stop::{Meter, Result};
use super::tables::Tables;

/// An element of the groups that are not sorted.
struct Element {
    permutation: Permutation,
    /// For each state variable: its index, the index of its image, and the map of its codes (empty if not renamed).
    moves: Vec<(usize, usize, Vec<Code>)>,
}

/// Maps a state to the representative of its orbit.
///
/// Soundness of `EnumeratedGroup`: groups that are not sorted are enumerated if the product of their orders is at most
/// `most_enumerated`. Every element is applied to the state and the image is sorted, so each candidate is in the orbit.
/// The greatest candidate is taken, so the representative is unique whenever the sort's result is.
pub(crate) struct Canonicaliser<'a> {
    groups: &'a [Group],
    /// The part of the task's subgroup that is sorted or enumerated.
    pub subgroup: Subgroup,
    lacks_a_group: bool,
    /// The sorter, and the numbering of the members of the sorted groups.
    sorter: Option<(Sorter, CanonicalForm)>,
    is_sorted: Vec<bool>,
    /// Empty without a sorter.
    pub tables: Rc<Tables>,
    pub packing: Packing,
    /// The elements of the enumerated groups, without the identity.
    elements: Vec<Element>,
    /// The position in `elements` that gave the last representative, or `None` for the identity.
    chosen: Option<usize>,
    best: Vec<Code>,
    moved: Vec<Code>,
    candidate: Vec<Code>,
    facts: Facts,
    words: Vec<u64>,
}

impl<'a> Canonicaliser<'a> {
    pub fn new(graph: &Graph, groups: &'a [Group], allowed: &Subgroup, codings: &Rc<[Coding]>, tuner: &Tuner) -> Self {
        let mut subgroup = allowed.clone();
        subgroup
            .0
            .iter_mut()
            .zip(groups)
            .filter(|pair| pair.1.kind() == GroupKind::Rotation)
            .for_each(|pair| pair.0.clear());
        let form = (!subgroup.is_trivial()).then(|| CanonicalForm::new(graph, groups, &subgroup)).flatten();
        let form = form.filter(|form| form.colours().len() < 1 << MEMBER_BITS);
        if form.is_some() {
            tuner.note(Shortcut::RefinedOrder);
        } else {
            subgroup = Subgroup::trivial(groups);
        }
        let is_sorted = subgroup.0.iter().map(|free| free.len() > 1).collect();
        let mut permutations = vec![Permutation::identity(groups)];
        for (index, free) in allowed.0.iter().enumerate() {
            let order = groups[index].order_on(free.len()) * permutations.len();
            if subgroup.0[index].is_empty() && free.len() > 1 && order <= tuner.most_enumerated.into() {
                tuner.note(Shortcut::EnumeratedGroup);
                subgroup.0[index].clone_from(free);
                extend(&mut permutations, index, &groups[index].generators(free));
            }
        }
        let elements =
            permutations.into_iter().skip(1).map(|permutation| Element::new(graph, groups, codings, permutation));
        let tables =
            Rc::new(form.as_ref().map_or_else(Tables::default, |form| Tables::new(graph, form, codings.clone())));
        let sorter = form.map(|form| (Sorter::new(tables.clone(), form.free_members(), codings.len()), form));
        let packing = Packing::new(graph);
        let [best, moved, candidate] = [(); 3].map(|()| vec![0; codings.len()]);
        Self {
            groups,
            lacks_a_group: subgroup.order(groups) < allowed.order(groups),
            subgroup,
            sorter,
            is_sorted,
            tables,
            words: vec![0; packing.width],
            packing,
            facts: Facts::default(),
            elements: elements.collect(),
            chosen: None,
            best,
            moved,
            candidate,
        }
    }

    /// The representative of `state`, in which some codes may be `UNKNOWN`. Inputs are ignored.
    pub fn representative(&mut self, state: &[Code], meter: &Meter) -> Result<&[Code]> {
        self.chosen = None;
        for element in [None].into_iter().chain((0..self.elements.len()).map(Some)) {
            let ticks = self.sort(state, element);
            meter.charge(ticks)?;
            if element.is_none() || self.candidate > self.best {
                std::mem::swap(&mut self.candidate, &mut self.best);
                self.chosen = element;
            }
        }
        Ok(&self.best)
    }

    /// Sets `candidate` to the sorted image of `state` under `element`, and returns the cost in ticks.
    fn sort(&mut self, state: &[Code], element: Option<usize>) -> u64 {
        self.candidate.copy_from_slice(state);
        element.inspect(|&at| self.elements[at].apply(state, &mut self.candidate));
        let Some((sorter, _)) = &mut self.sorter else { return state.len() as u64 / 2 };
        let ticks = self.facts.read(&self.tables, &self.candidate);
        sorter.sort(&self.facts, &[], |(var, bits)| self.candidate[var] ^= bits);
        ticks + std::mem::take(&mut sorter.ticks) + state.len() as u64 / 2
    }

    pub fn packed_representative(&mut self, state: &[Code], meter: &Meter) -> Result<&[u64]> {
        self.representative(state, meter)?;
        self.packing.pack(&self.best, &mut self.words);
        Ok(&self.words)
    }

    /// The packed representative of `state`, which packs to `words`, after `changes`. Without enumerated groups only
    /// the variables that change or move are rewritten.
    pub fn successor(&mut self, state: &Facts, words: &[u64], changes: &[Change], meter: &Meter) -> Result<&[u64]> {
        if !self.elements.is_empty() {
            let mut whole = std::mem::take(&mut self.moved);
            whole.clone_from(&state.codes);
            changes.iter().for_each(|&(var, code)| whole[var] = code);
            self.packed_representative(&whole, meter)?;
            self.moved = whole;
            return Ok(&self.words);
        }
        self.words.copy_from_slice(words);
        let mut flip = |(var, bits): Change| self.packing.flip(&mut self.words, var, bits);
        changes.iter().for_each(|&(var, code)| flip((var, code ^ state.codes[var])));
        if let Some((sorter, _)) = &mut self.sorter {
            sorter.sort(state, changes, flip);
            meter.charge(std::mem::take(&mut sorter.ticks))?;
        }
        Ok(&self.words)
    }

    /// The permutation that takes `state` to its representative.
    pub fn route(&mut self, state: &[Code], meter: &Meter) -> Result<Permutation> {
        self.representative(state, meter)?;
        self.sort(state, self.chosen);
        let first = self.chosen.map_or(Permutation::identity(self.groups), |at| self.elements[at].permutation.clone());
        let Some((sorter, form)) = &self.sorter else { return Ok(first) };
        Ok(first.then(&form.permutation(self.groups, &sorter.places)))
    }

    /// Whether two states of one orbit under the task's subgroup may have been given different representatives.
    pub fn may_have_chosen(&self) -> bool {
        self.lacks_a_group || self.sorter.as_ref().is_some_and(|sorter| sorter.0.has_chosen)
    }

    /// While `may_choose` is false, ties between linked members are left unbroken, which is faster.
    pub fn allow_choices(&mut self, may_choose: bool) {
        self.sorter.iter_mut().for_each(|sorter| sorter.0.may_choose = may_choose);
    }

    /// The number that the tables have for a member, if its group is sorted.
    pub fn number(&self, group: usize, member: u32) -> Option<u32> {
        self.sorter.as_ref().filter(|_| self.is_sorted[group]).map(|sorter| sorter.1.number(group, member))
    }

    /// Sets `repeats[m]` to the free member before `m` if exchanging the two fixes `state`, and otherwise to `None`.
    pub fn find_repeats(&self, state: &Facts, repeats: &mut [Option<u32>]) {
        for free in self.sorter.iter().flat_map(|sorter| &sorter.0.free) {
            for pair in free.windows(2) {
                repeats[pair[1] as usize] =
                    state.are_interchangeable(&self.tables, pair[0], pair[1]).then_some(pair[0]);
            }
        }
    }

    /// The images of `change` under the transpositions that fix `state` and move a member that indexes its variable.
    pub fn equivalents(&mut self, state: &[Code], change: Change, meter: &Meter) -> Result<Vec<Change>> {
        let Some((sorter, _)) = &self.sorter else { return Ok(Vec::new()) };
        meter.charge(2 * self.facts.read(&self.tables, state))?;
        let mut images = Vec::new();
        for &member in self.tables.mentioned((change.0, UNKNOWN)) {
            let peers = sorter.free.iter().filter(|free| free.contains(&member)).flatten();
            let equals = peers.filter(|&&peer| self.facts.are_interchangeable(&self.tables, member, peer));
            images.extend(equals.map(|&peer| self.tables.carry(change, swap(member, peer))));
        }
        images.retain(|image| image.0 != change.0);
        Ok(images)
    }

    /// The size of the orbit of `state`, if `state` is certainly its only representative. After sorting, that needs all
    /// members of a colour to be interchangeable. The stabiliser then permutes just the members of each colour.
    pub fn orbit_size(&mut self, state: &Facts, repeats: &[Option<u32>]) -> Option<BigUint> {
        let order = self.subgroup.order(self.groups);
        let Some((sorter, _)) = &mut self.sorter else {
            self.moved.clone_from(&state.codes);
            let is_fixed = |element: &&Element| {
                element.apply(&state.codes, &mut self.moved);
                self.moved == state.codes
            };
            return Some(order / (1 + self.elements.iter().filter(is_fixed).count()));
        };
        let (mut size, mut run, mut runs) = (order, 0u32, 0);
        for &member in sorter.free.iter().flatten() {
            (run, runs) = if repeats[member as usize].is_some() { (run + 1, runs) } else { (1, runs + 1) };
            size /= run;
        }
        (self.elements.is_empty() && sorter.count_colours(state) == runs).then_some(size)
    }
}

/// Closes `permutations` under multiplication by the `generators` of the group at `index`.
fn extend(permutations: &mut Vec<Permutation>, index: usize, generators: &[Vec<u32>]) {
    let mut done = 0;
    while let Some(known) = permutations.get(done).cloned() {
        for images in generators {
            let product = known.clone().and(index, |member| images[member as usize]);
            if !permutations.contains(&product) {
                permutations.push(product);
            }
        }
        done += 1;
    }
}

impl Element {
    fn new(graph: &Graph, groups: &[Group], codings: &[Coding], permutation: Permutation) -> Self {
        let moves = graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input).map(|var| {
            let (image, is_renamed) =
                (permutation.var(groups, var).index(), groups.iter().any(|group| group.may_rename(var)));
            let code = |value| {
                codings[image].code(permutation.value(groups, var, value)).expect("a symmetry keeps the domains")
            };
            (var.index(), image, graph.values(var).iter().take_while(|_| is_renamed).map(code).collect())
        });
        Self { moves: moves.collect(), permutation }
    }

    fn apply(&self, state: &[Code], moved: &mut [Code]) {
        for (var, image, codes) in &self.moves {
            moved[*image] = codes.get(state[*var] as usize).copied().unwrap_or(state[*var]);
        }
    }
}
