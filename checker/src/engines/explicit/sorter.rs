//! Orders the members of full groups by colour refinement, and moves a state into that order.
//!
//! A member's colour is a hash of the facts about it, such as `t2.pc = spin`, and then of the colours of the others in
//! those that link members, such as `t2.pred = n3`. Members of one colour whose links all go to members with colours of
//! their own are interchangeable. Otherwise one of them gets a new colour, and refinement goes on. That choice is never
//! taken back, so an orbit may get several representatives; with queues, trees and matchings it does not.
//!
//! A member stays if its place needs its colour. When the first of `a a a b b b` becomes `c`, the order is
//! `a a b b b c`, and only the first, third and sixth member move.

use std::rc::Rc;

use symsmv_ir::symmetry::mix;

use super::coding::Change;
use super::facts::Facts;
use super::tables::{Fact, Tables};

/// A member's number takes the low bits of its key, and its colour the rest.
pub(super) const MEMBER_BITS: u32 = 24;

fn member_of(key: u64) -> usize {
    key as usize % (1 << MEMBER_BITS)
}

fn are_alike(a: u64, b: u64) -> bool {
    (a ^ b) >> MEMBER_BITS == 0
}

/// Fast where few are out of place, as after one step from a representative.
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
pub(super) struct Sorter {
    tables: Rc<Tables>,
    /// The free members of each group.
    pub free: Vec<Vec<u32>>,
    /// The facts that the changes bring, and by variable whether it has one.
    added: Vec<Fact>,
    is_changed: Vec<bool>,
    colours: Vec<u64>,
    /// Each link as its kind and the end of its members in `linked`.
    links: Vec<(u64, usize)>,
    linked: Vec<u32>,
    heard: Vec<u64>,
    /// The keys of `free`, sorted.
    order: Vec<Vec<u64>>,
    is_tied: Vec<bool>,
    is_moved: Vec<bool>,
    moved_facts: Vec<Change>,
    /// Where each member went in the last sort.
    pub places: Vec<u32>,
    pub may_choose: bool,
    /// Whether some sort had to choose among linked members.
    pub has_chosen: bool,
    pub ticks: u64,
}

impl Sorter {
    pub fn new(tables: Rc<Tables>, free: Vec<Vec<u32>>, variables: usize) -> Self {
        let count = tables.colours.len();
        Self {
            tables,
            order: free.iter().map(|free| vec![0; free.len()]).collect(),
            free,
            is_changed: vec![false; variables],
            heard: vec![0; count],
            is_tied: vec![false; count],
            is_moved: vec![false; count],
            places: (0..count as u32).collect(),
            ..Self::default()
        }
    }

    /// The writes that sort `state` once `changes` are made to it.
    pub fn sort(&mut self, state: &Facts, changes: &[Change], write: impl FnMut(Change)) {
        changes.iter().for_each(|change| self.is_changed[change.0] = true);
        self.colour(state, changes);
        while self.may_choose
            && let Some(member) = self.tied_link()
        {
            self.colours[member as usize] = mix(self.colours[member as usize], 0);
            self.has_chosen = true;
            self.refine();
        }
        if self.place() {
            self.moved_facts.clear();
            let kept = state.list.iter().filter(|fact| !self.is_changed[fact.change.0]);
            kept.chain(&self.added).for_each(|fact| {
                if self.tables.members(fact).iter().any(|&member| self.is_moved[member as usize]) {
                    self.moved_facts.push(fact.change);
                }
            });
            self.ticks += (state.list.len() / 2 + 2 * self.moved_facts.len()) as u64;
            self.tables.permute(&self.moved_facts, |member| self.places[member as usize], write);
        }
        changes.iter().for_each(|change| self.is_changed[change.0] = false);
    }

    /// The number of colours among the free members of `state`, as far as no choice is needed.
    pub fn count_colours(&mut self, state: &Facts) -> usize {
        self.colour(state, &[]);
        self.find_ties()
    }

    fn colour(&mut self, state: &Facts, changes: &[Change]) {
        self.colours.clone_from(&state.colours);
        self.added.clear();
        for &change @ (var, _) in changes {
            let [old, new] = [(var, state.codes[var]), change].map(|change| self.tables.fact(change));
            for (fact, sign) in [(&old, u64::MAX), (&new, 1)] {
                if let Some(fact @ Fact { kind, .. }) = fact
                    && let [only] = *self.tables.members(fact)
                {
                    self.colours[only as usize] = self.colours[only as usize].wrapping_add(kind.wrapping_mul(sign));
                }
            }
            self.added.extend(new);
        }
        self.links.clear();
        self.linked.clear();
        let kept = state.links.iter().map(|&at| &state.list[at]).filter(|fact| !self.is_changed[fact.change.0]);
        kept.chain(self.added.iter().filter(|fact| self.tables.members(fact).len() > 1)).for_each(|fact| {
            self.tables.members(fact).iter().for_each(|&member| self.linked.push(member));
            self.links.push((fact.kind, self.linked.len()));
        });
        self.ticks += (4 * changes.len() + self.linked.len()) as u64;
        self.refine();
    }

    fn refine(&mut self) {
        let mut count = 0;
        loop {
            self.ticks += (self.linked.len() + self.colours.len()) as u64;
            let mut start = 0;
            for &(kind, end) in &self.links {
                let members = &self.linked[std::mem::replace(&mut start, end)..end];
                let sum = members.iter().fold(0u64, |sum, &member| sum.rotate_left(19) ^ self.colours[member as usize]);
                let mut whole = mix(kind, sum);
                for &member in members {
                    whole = whole.rotate_left(13);
                    self.heard[member as usize] = self.heard[member as usize].wrapping_add(whole);
                }
            }
            if !self.links.is_empty() {
                let both = self.colours.iter_mut().zip(&mut self.heard);
                both.for_each(|(colour, heard)| *colour = colour.wrapping_add(std::mem::take(heard)));
            }
            for (order, free) in self.order.iter_mut().zip(&self.free) {
                let key = |member: u32| self.colours[member as usize] >> MEMBER_BITS << MEMBER_BITS | u64::from(member);
                order.iter_mut().zip(free).for_each(|(place, &member)| *place = key(member));
                sort_nearly_sorted(order);
            }
            if self.links.is_empty() {
                return;
            }
            let finer = self.find_ties();
            if std::mem::replace(&mut count, finer) >= finer
                || !self.linked.iter().any(|&member| self.is_tied[member as usize])
            {
                return;
            }
        }
    }

    /// Returns the number of colours among the free members.
    fn find_ties(&mut self) -> usize {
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

    /// The first member with the least colour among those that share theirs and are linked to another such member.
    fn tied_link(&self) -> Option<u32> {
        let (mut start, rank) = (0, |&member: &u32| (self.colours[member as usize], member));
        let least = |&(_, end): &(u64, usize)| {
            let members = &self.linked[std::mem::replace(&mut start, end)..end];
            let tied = members.iter().copied().filter(|&member| self.is_tied[member as usize]);
            let first = tied.clone().next()?;
            tied.clone().any(|other| other != first).then(|| tied.min_by_key(rank))?
        };
        self.links.iter().filter_map(least).min_by_key(rank)
    }

    /// Gives each free member a place in the order, and says whether any moves.
    fn place(&mut self) -> bool {
        let mut has_moved = false;
        for (order, free) in self.order.iter().zip(&self.free) {
            for (&key, &place) in order.iter().zip(free) {
                self.is_moved[place as usize] = !are_alike(key, self.colours[place as usize]);
                self.places[place as usize] = place;
            }
            let vacant = free.iter().filter(|&&place| self.is_moved[place as usize]);
            for (&key, &place) in order.iter().filter(|&&key| self.is_moved[member_of(key)]).zip(vacant) {
                (self.places[member_of(key)], has_moved) = (place, true);
            }
        }
        has_moved
    }
}
