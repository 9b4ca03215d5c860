//! One thread's tools for finding representatives, and the members that repeat in a state.

use num_bigint::BigUint;
use symsmv_jit::{Records, Scratch};
use symsmv_symmetry::{log_stabiliser, swap};

use super::compiled::Sorted;
use super::facts::Facts;
use super::reduction::Reduction;
use super::sorter::Sorter;
use crate::state::{Change, are_equal};
use crate::stop::Meter;

pub(crate) struct Canonicaliser<'a> {
    pub reduction: &'a Reduction<'a>,
    sorter: Sorter,
    /// The facts of the loaded state, if anything needs them.
    loaded: Facts,
    /// For each member, the free member before it, if exchanging the two fixes the loaded state.
    pub repeats: Vec<Option<u32>>,
    /// How the last state came to its representative: its enumerated element, and then the place of each free member.
    /// It is set only while `wants_route`.
    pub route: Vec<u64>,
    pub wants_route: bool,
    /// Whether a sort has had to choose among linked members, so that an orbit may have several representatives.
    pub has_chosen: bool,
    /// The work not yet charged.
    pub ticks: u64,
    facts: Facts,
    changes: Vec<Change>,
    images: Records,
    scratch: Scratch,
}

impl<'a> Canonicaliser<'a> {
    pub fn new(reduction: &'a Reduction) -> Self {
        let (mut sorter, (loaded, facts, changes, images, scratch)) = (reduction.sorter(), Default::default());
        sorter.may_choose = true;
        let (repeats, route) = (vec![None; reduction.tables.colours.len()], vec![0; reduction.route_width()]);
        let (wants_route, has_chosen, ticks) = Default::default();
        Self {
            reduction,
            sorter,
            loaded,
            repeats,
            route,
            wants_route,
            has_chosen,
            ticks,
            facts,
            changes,
            images,
            scratch,
        }
    }

    /// Whether `successor` works from the changes to the loaded state.
    pub fn is_incremental(&self) -> bool {
        self.reduction.form.is_some() && self.reduction.compiled.is_none() && self.reduction.elements.len() == 1
    }

    /// Sets `repeats` for `state`. `exchange` needs `with_facts`.
    pub fn load(&mut self, state: &[u64], with_facts: bool) {
        let Reduction { tables, packing, free, compiled, program, .. } = self.reduction;
        if let Some(compiled) = compiled.as_ref().filter(|_| !with_facts) {
            let mut bits = program.run(compiled.repeats, state, &mut self.scratch, &mut self.images);
            self.ticks += compiled.repeats_ticks;
            for free in free {
                for (pair, at) in free.windows(2).zip(1..) {
                    self.repeats[pair[1] as usize] = (bits >> at & 1 == 1).then_some(pair[0]);
                }
                bits >>= free.len();
            }
        } else if !free.is_empty() {
            self.ticks += self.loaded.read(tables, packing.unpack(state));
            self.ticks += (packing.fields.len() / 4 + self.repeats.len()) as u64;
            for pair in free.iter().flat_map(|free| free.windows(2)) {
                let is_repeat = self.loaded.are_interchangeable(tables, pair[0], pair[1]);
                self.repeats[pair[1] as usize] = is_repeat.then_some(pair[0]);
            }
        }
    }

    /// Appends the representative of `state` to `out`.
    #[inline]
    pub fn representative(&mut self, state: &[u64], out: &mut Records) {
        self.sort(state, out);
        self.note_route(0);
        if self.reduction.elements.len() > 1 {
            self.try_elements(state, out);
        }
    }

    /// Whether `represent_all` may be used.
    pub fn can_represent_all(&self) -> bool {
        let Reduction { form, compiled, elements, .. } = self.reduction;
        form.is_some() == compiled.is_some() && elements.len() == 1 && !self.wants_route
    }

    /// Replaces each of `states` by its representative, so that one routine stays in the processor's cache. `charge`
    /// gets the number of each state that is sorted, and the ticks for that.
    #[inline]
    pub fn represent_all(&mut self, states: &mut Records, mut charge: impl FnMut(usize, u64)) {
        let Reduction { packing, compiled: Some(compiled), program, .. } = self.reduction else { return };
        self.images.truncate(0);
        for (number, state) in states.chunks_exact(packing.width).enumerate() {
            let sorted = Sorted(program.run(compiled.sort, state, &mut self.scratch, &mut self.images));
            self.has_chosen |= sorted.has_chosen();
            charge(number, sorted.ticks());
        }
        std::mem::swap(states, &mut self.images);
    }

    /// Replaces the last state in `out` by the greatest sorted image of `state`.
    fn try_elements(&mut self, state: &[u64], out: &mut Records) {
        let (images, best) = (self.images_of(state), out.len() - state.len());
        for (element, image) in images.chunks_exact(state.len()).enumerate().skip(1) {
            self.sort(image, out);
            let (so_far, candidate) = out[best..].split_at_mut(state.len());
            if candidate > so_far {
                so_far.copy_from_slice(candidate);
                self.note_route(element);
            }
            out.truncate(best + state.len());
        }
        self.images = images;
    }

    /// The image of `state` under each enumerated element.
    fn images_of(&mut self, state: &[u64]) -> Records {
        let (mut images, Reduction { elements, program, .. }) = (std::mem::take(&mut self.images), self.reduction);
        let mut earlier = state.to_vec();
        images.truncate(0);
        images.push(state);
        for element in &elements[1..] {
            earlier.copy_from_slice(&images[element.earlier * state.len()..][..state.len()]);
            program.run(element.routine, &earlier, &mut self.scratch, &mut images);
            self.ticks += 3 + program.routines()[element.routine].size() / Meter::INSTRUCTIONS_PER_TICK;
        }
        images
    }

    /// Appends `state` with its sorted groups in order.
    #[inline]
    fn sort(&mut self, state: &[u64], out: &mut Records) {
        let Reduction { tables, packing, compiled, program, form, .. } = self.reduction;
        if let Some(compiled) = compiled {
            let sorted = Sorted(program.run(compiled.sort, state, &mut self.scratch, out));
            self.has_chosen |= sorted.has_chosen();
            self.ticks += sorted.ticks();
            return;
        }
        let start = out.len();
        out.push(state);
        if form.is_some() {
            self.ticks += self.facts.read(tables, packing.unpack(state)) + packing.fields.len() as u64 / 4;
            self.sorter.sort(&self.facts, &[], |flip| packing.flip(&mut out[start..], flip));
            self.note_sort();
        }
    }

    fn note_sort(&mut self) {
        self.ticks += std::mem::take(&mut self.sorter.ticks);
        self.has_chosen |= std::mem::take(&mut self.sorter.has_chosen);
    }

    #[inline]
    fn note_route(&mut self, element: usize) {
        if !self.wants_route {
            return;
        }
        self.route[0] = element as u64;
        let mut first = 0;
        for free in &self.reduction.free {
            for (at, &member) in free.iter().enumerate() {
                let (origin, place) = match &self.reduction.compiled {
                    Some(compiled) => (self.scratch.read(compiled.origins, first + at) as usize, member),
                    None => (at, self.sorter.places[member as usize]),
                };
                self.route[1 + first + origin] = place.into();
            }
            first += free.len();
        }
    }

    /// Like `representative`, for a `successor` of the loaded `state`, if `is_incremental`. Only the variables that
    /// change or move are rewritten. With the members that took the step as `movers`, it may append nothing and return
    /// false, if another step leads into the same orbit.
    pub fn successor(&mut self, state: &[u64], successor: &[u64], movers: Option<&[u32]>, out: &mut Records) -> bool {
        let (packing, start) = (&self.reduction.packing, out.len());
        packing.find_changes(state, successor, &mut self.changes);
        if movers.is_some_and(|movers| self.passes_over_an_equal(movers)) {
            return false;
        }
        out.push(successor);
        self.sorter.sort(&self.loaded, &self.changes, |flip| packing.flip(&mut out[start..], flip));
        self.note_sort();
        self.note_route(0);
        true
    }

    /// Whether `changes` mention a member, while the interchangeable member before it is neither mentioned nor the
    /// mover. Such a step is skipped: of the messages from `a` to the idle `b`, `c` and `d`, only that to `b` is sent.
    ///
    /// Soundness of `EqualTarget`: exchanging the two members gives a step from the same state into the same orbit, with
    /// the same mover and with earlier members, so some step into that orbit is not skipped. Only one group permutes the
    /// movers, so `StateSymmetry` cannot undo what was gained in another group.
    #[inline]
    fn passes_over_an_equal(&self, movers: &[u32]) -> bool {
        // The test is quadratic, and a broadcast is about every member anyway.
        const MOST_CHANGES: usize = 8;
        let mentioned = || self.changes.iter().flat_map(|&change| self.reduction.tables.mentioned(change));
        let is_left_out = |equal: u32| !movers.contains(&equal) && mentioned().all(|&member| member != equal);
        self.changes.len() <= MOST_CHANGES && mentioned().any(|&it| self.repeats[it as usize].is_some_and(is_left_out))
    }

    /// Exchanges two members in `words`, which are the loaded state.
    pub fn exchange(&mut self, words: &mut [u64], (a, b): (u32, u32)) {
        let Reduction { tables, packing, .. } = self.reduction;
        self.changes.clear();
        self.changes.extend(self.loaded.about_either(a, b));
        let mut set = |(var, code): Change| packing.flip(words, (var, code ^ packing.fields[var].get(words)));
        self.changes.iter().for_each(|fact| set((fact.0, tables.blank(fact.0))));
        self.changes.iter().for_each(|&fact| set(tables.carry(fact, swap(a, b))));
        self.ticks += 4 + 4 * self.changes.len() as u64 + words.len() as u64 / 4;
    }

    /// Exchanges two members in `successor`, which follows on `exchanged`, the loaded `state` with the two exchanged.
    pub fn exchange_back(&mut self, [state, exchanged]: [&[u64]; 2], successor: &mut [u64], (a, b): (u32, u32)) {
        let Reduction { tables, packing, .. } = self.reduction;
        packing.find_changes(exchanged, successor, &mut self.changes);
        successor.copy_from_slice(state);
        for (var, code) in self.changes.iter().map(|&change| tables.carry(change, swap(a, b))) {
            packing.flip(successor, (var, code ^ self.loaded.codes[var]));
        }
        self.ticks += 2 + 2 * self.changes.len() as u64 + state.len() as u64 / 2;
    }

    /// The binary logarithm of the permutations of sorted groups that are known to fix `state`.
    pub fn log_stabiliser(&mut self, state: &[u64]) -> f64 {
        self.load(state, false);
        log_stabiliser(self.repeats.iter().map(Option::is_some))
    }

    /// The size of the orbit of `state`, if `state` is certainly its only representative. After sorting, that needs all
    /// members of a colour to be interchangeable. The stabiliser then permutes just the members of each colour.
    pub fn orbit_size(&mut self, state: &[u64]) -> Option<BigUint> {
        let Reduction { subgroup, groups, free, compiled, program, elements, .. } = self.reduction;
        let mut size = subgroup.order(groups);
        if free.is_empty() {
            self.images = self.images_of(state);
            return Some(size / self.images.chunks_exact(state.len()).filter(|image| are_equal(image, state)).count());
        }
        self.load(state, false);
        let (mut run, mut repeats) = (0u32, 0);
        for &member in free.iter().flatten() {
            (run, repeats) =
                if self.repeats[member as usize].is_some() { (run + 1, repeats + 1) } else { (1, repeats) };
            size /= run;
        }
        self.images.truncate(0);
        let is_unique = match compiled {
            Some(compiled) => {
                let sorted = Sorted(program.run(compiled.sort, state, &mut self.scratch, &mut self.images));
                !sorted.has_chosen() && sorted.ties() == repeats
            }
            None => self.sorter.count_colours(&self.loaded) + repeats + 1 == self.route.len(),
        };
        (elements.len() == 1 && is_unique).then_some(size)
    }
}
