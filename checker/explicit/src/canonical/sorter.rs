//! Orders the members of full groups by colour refinement, and moves a state into that order.
//!
//! A member's colour is a hash of the facts about it, such as `t2.pc = spin`. Members of equal colour are tied. A tied
//! member also hashes in the colours of the members linked to it by a fact, such as `t2.pred = n3`. Tied members that
//! are linked only to untied ones are interchangeable. Otherwise one tied member is individualised (given a new
//! colour), and refinement goes on. There is no backtracking over that choice, so an orbit may get several
//! representatives; with queues, trees and matchings it does not.
//!
//! A member stays in place if the sorted order has its colour there. When the first of `a a a b b b` becomes `c`, the
//! order is `a a b b b c`, and only the first, third and sixth member move.
//!
//! Soundness of `RefinedOrder`: whatever the hashes are, a state is only permuted, so it stays in its orbit.
//! `StateSymmetry` compares the values themselves, not only colours. An orbit is counted only if the members of each
//! colour are found to be interchangeable, which makes its representative unique.

use std::sync::Arc;

use symsmv_symmetry::mix;

use super::facts::Facts;
use super::tables::{Fact, Tables};
use crate::state::Change;

/// A member's number takes the low bits of its key, and its colour the rest.
pub(crate) const MEMBER_BITS: u32 = 24;

/// Refinement leaves these high bits of a colour nearly alone, so that few members change places.
const COARSE_BITS: u32 = 5;

fn member_of(key: u64) -> usize {
    key as usize % (1 << MEMBER_BITS)
}

fn are_alike(a: u64, b: u64) -> bool {
    (a ^ b) >> MEMBER_BITS == 0
}

/// Insertion sort, with a fallback. Fast where few keys are out of place, as after one step from a representative.
fn sort_nearly_sorted(keys: &mut [u64]) {
    let mut allowance = 4 * keys.len();
    for next in 1..keys.len() {
        let (key, mut at) = (keys[next], next);
        while at > 0 && keys[at - 1] > key {
            keys[at] = keys[at - 1];
            at -= 1;
        }
        keys[at] = key;
        match allowance.checked_sub(next - at) {
            Some(left) => allowance = left,
            None => return keys.sort_unstable(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Sorter {
    tables: Arc<Tables>,
    /// The free members of each group.
    free: Vec<Vec<u32>>,
    /// The facts that the changes add. `is_changed` marks the variables that they write.
    added: Vec<Fact>,
    is_changed: Vec<bool>,
    colours: Vec<u64>,
    /// The links that may still tell tied members apart.
    links: Vec<Fact>,
    heard: Vec<u64>,
    /// The keys of `free`, sorted.
    order: Vec<Vec<u64>>,
    is_tied: Vec<bool>,
    is_moved: Vec<bool>,
    moved: Vec<u32>,
    moved_facts: Vec<Change>,
    /// Where each member went in the last sort.
    pub places: Vec<u32>,
    pub may_choose: bool,
    /// Whether some sort has had to choose among linked members.
    pub has_chosen: bool,
    pub ticks: u64,
}

impl Sorter {
    pub fn new(tables: Arc<Tables>, free: Vec<Vec<u32>>, variables: usize) -> Self {
        let count = tables.colours.len();
        Self {
            tables,
            order: free.iter().map(|free| vec![0; free.len()]).collect(),
            free,
            is_changed: vec![false; variables],
            colours: vec![0; count],
            heard: vec![0; count],
            is_tied: vec![false; count],
            is_moved: vec![false; count],
            places: (0..count as u32).collect(),
            ..Self::default()
        }
    }

    /// Tells `flip` the bits to invert in each code, so as to sort `state` once `changes` are made to it.
    pub fn sort(&mut self, state: &Facts, changes: &[Change], mut flip: impl FnMut(Change)) {
        changes.iter().for_each(|change| self.is_changed[change.0] = true);
        self.colour(state, changes);
        while self.may_choose
            && let Some(member) = self.tied_link()
        {
            self.colours[member as usize] = self.colours[member as usize].wrapping_add((u64::MAX / 3) >> COARSE_BITS);
            self.has_chosen = true;
            let count = self.rank();
            self.refine(count);
        }
        self.place();
        if !self.moved.is_empty() {
            self.moved_facts.clear();
            self.moved_facts.extend(self.added.iter().map(|fact| fact.change));
            for &member in &self.moved {
                for &fact in state.about(member) {
                    if !std::mem::replace(&mut self.is_changed[fact.0], true) {
                        self.moved_facts.push(fact);
                    }
                }
            }
            self.ticks += 3 * self.moved_facts.len() as u64;
            for &fact in &self.moved_facts {
                self.is_changed[fact.0] = false;
                flip(self.tables.beside_blank(fact));
                flip(self.tables.beside_blank(self.tables.carry(fact, |member| self.places[member as usize])));
            }
        }
        changes.iter().for_each(|change| self.is_changed[change.0] = false);
    }

    /// The number of colours among the free members of `state` after refinement, with no member individualised.
    pub fn count_colours(&mut self, state: &Facts) -> usize {
        self.colour(state, &[]);
        self.rank()
    }

    fn colour(&mut self, state: &Facts, changes: &[Change]) {
        self.colours.copy_from_slice(&state.colours);
        self.added.clear();
        for &change @ (var, _) in changes {
            if let Some(old) = self.tables.fact((var, state.codes[var])) {
                self.tables.colour(&old, &mut self.colours, u64::wrapping_sub);
            }
            if let Some(new) = self.tables.fact(change) {
                self.tables.colour(&new, &mut self.colours, u64::wrapping_add);
                self.added.push(new);
            }
        }
        self.ticks += 4 * changes.len() as u64;
        self.links.clear();
        if state.links.is_empty() && !self.added.iter().any(Fact::is_link) {
            return self.order_by_colour();
        }
        let count = self.rank();
        if count < self.order.iter().map(Vec::len).sum() {
            self.links.extend(state.links.iter().filter(|fact| !self.is_changed[fact.change.0]));
            self.links.extend(self.added.iter().filter(|fact| fact.is_link()));
            self.refine(count);
        }
    }

    /// Refines the colours until their number, at first `count`, stops growing.
    fn refine(&mut self, mut count: usize) {
        loop {
            self.ticks += 2 * self.links.len() as u64;
            let mut has_told = false;
            // A link with only one tied member cannot refine the colours again, so it is dropped after use.
            self.links.retain(|link| {
                let members = self.tables.members(link);
                let ties = members.iter().filter(|&&member| self.is_tied[member as usize]).count();
                if ties > 0 {
                    let sum = members.iter().fold(0u64, |sum, &at| sum.rotate_left(19) ^ self.colours[at as usize]);
                    self.tables.colour(&link.with_kind(mix(link.kind, sum)), &mut self.heard, u64::wrapping_add);
                    has_told = true;
                }
                ties > 1
            });
            if !has_told {
                return;
            }
            for ((colour, heard), &is_tied) in self.colours.iter_mut().zip(&mut self.heard).zip(&self.is_tied) {
                *colour = colour.wrapping_add((std::mem::take(heard) >> COARSE_BITS) * u64::from(is_tied));
            }
            let finer = self.rank();
            if std::mem::replace(&mut count, finer) >= finer {
                return;
            }
        }
    }

    fn order_by_colour(&mut self) {
        self.ticks += self.colours.len() as u64;
        for (order, free) in self.order.iter_mut().zip(&self.free) {
            let key = |member: u32| self.colours[member as usize] >> MEMBER_BITS << MEMBER_BITS | u64::from(member);
            order.iter_mut().zip(free).for_each(|(place, &member)| *place = key(member));
            sort_nearly_sorted(order);
        }
    }

    /// Orders the free members, finds their ties, and returns the number of their colours.
    fn rank(&mut self) -> usize {
        self.order_by_colour();
        let mut count = 0;
        for order in &self.order {
            let mut follows_equal = false;
            for (at, &key) in order.iter().enumerate() {
                let precedes_equal = order.get(at + 1).is_some_and(|&next| are_alike(key, next));
                self.is_tied[member_of(key)] = follows_equal | precedes_equal;
                (follows_equal, count) = (precedes_equal, count + usize::from(!precedes_equal));
            }
        }
        count
    }

    /// The member to individualise: the least by `(colour, number)` of the tied members linked to another tied member.
    fn tied_link(&self) -> Option<u32> {
        let rank = |&member: &u32| (self.colours[member as usize], member);
        let least = |link: &Fact| {
            let tied = self.tables.members(link).iter().copied().filter(|&member| self.is_tied[member as usize]);
            let first = tied.clone().next()?;
            tied.clone().any(|other| other != first).then(|| tied.min_by_key(rank))?
        };
        self.links.iter().filter_map(least).min_by_key(rank)
    }

    /// Gives each free member a place in the order, and lists those that move.
    fn place(&mut self) {
        self.moved.drain(..).for_each(|member| self.places[member as usize] = member);
        for (order, free) in self.order.iter().zip(&self.free) {
            let first = self.moved.len();
            for (&key, &place) in order.iter().zip(free) {
                self.is_moved[place as usize] = !are_alike(key, self.colours[place as usize]);
                if self.is_moved[place as usize] {
                    self.moved.push(place);
                }
            }
            for (&vacant, &key) in
                self.moved[first..].iter().zip(order.iter().filter(|&&key| self.is_moved[member_of(key)]))
            {
                self.places[member_of(key)] = vacant;
            }
        }
    }
}
