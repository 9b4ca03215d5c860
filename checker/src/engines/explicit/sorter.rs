//! Orders the members of full groups by colour refinement, and moves a state into that order.
//!
//! A member's colour is a hash of the facts about it, such as `t2.pc = spin`, and then of the colours of the others in
//! those that link members, such as `t2.pred = n3`. Members of one colour whose links all go to members with colours of
//! their own are interchangeable. Otherwise one of them gets a new colour, and refinement goes on. That choice is never
//! taken back, so an orbit may get several representatives; with queues, trees and matchings it does not.

use symsmv_ir::symmetry::{CanonicalForm, mix};

use super::coding::Code;
use super::tables::{Moving, Tables};

/// Its kind, and its members.
type Fact = (u64, Box<[u32]>);

/// The codes of one variable whose facts are listed.
const MOST_LISTED: u64 = 256;
/// A member's number takes the low bits of its key, and its colour the rest.
pub(super) const MEMBER_BITS: u32 = 24;

fn member_of(key: u64) -> usize {
    key as usize % (1 << MEMBER_BITS)
}

fn fact(tables: &Tables, moving: &Moving, code: Code) -> Fact {
    let (kind, members) = tables.fact(moving, code);
    (kind, members.collect())
}

pub(super) struct Sorter {
    pub tables: Tables,
    /// The free members of each group.
    pub free: Vec<Vec<u32>>,
    /// For each moving variable, by code, as far as they are listed.
    facts: Vec<Vec<Fact>>,
    first_colours: Vec<u64>,
    colours: Vec<u64>,
    /// Each link as its kind and the end of its members in `linked`.
    links: Vec<(u64, usize)>,
    linked: Vec<u32>,
    heard: Vec<u64>,
    /// The keys of `free`, sorted.
    order: Vec<Vec<u64>>,
    is_tied: Vec<bool>,
    /// Where each member went in the last sort.
    pub places: Vec<u32>,
    pub may_choose: bool,
    /// Whether some sort had to choose among linked members.
    pub has_chosen: bool,
    pub ticks: u64,
}

impl Sorter {
    pub fn new(tables: Tables, form: &CanonicalForm) -> Self {
        let (first_colours, free) = (form.colours().to_vec(), form.free_members());
        let count = first_colours.len();
        let listed = |moving: &Moving| {
            (0..tables.codings[moving.var].len().min(MOST_LISTED)).map(|code| fact(&tables, moving, code)).collect()
        };
        Self {
            facts: tables.moving.iter().map(listed).collect(),
            tables,
            order: free.iter().map(|free| vec![0; free.len()]).collect(),
            free,
            colours: first_colours.clone(),
            first_colours,
            links: Vec::new(),
            linked: Vec::new(),
            heard: vec![0; count],
            is_tied: vec![false; count],
            places: (0..count as u32).collect(),
            may_choose: false,
            has_chosen: false,
            ticks: 0,
        }
    }

    pub fn sort(&mut self, state: &[Code], sorted: &mut [Code]) {
        self.colour(state);
        while self.may_choose
            && let Some(member) = self.tied_link()
        {
            self.colours[member as usize] = mix(self.colours[member as usize], 0);
            self.has_chosen = true;
            self.refine();
        }
        let mut has_moved = false;
        for (order, free) in self.order.iter().zip(&self.free) {
            for (&key, &place) in order.iter().zip(free) {
                self.places[member_of(key)] = place;
                has_moved |= member_of(key) != place as usize;
            }
        }
        sorted.copy_from_slice(state);
        for moving in self.tables.moving.iter().take_while(|_| has_moved) {
            let (var, code) = self.tables.carry(moving, state[moving.var], |member| self.places[member as usize]);
            sorted[var] = code;
        }
    }

    /// Colours the members as far as no choice is needed, and returns the number of colours among the free ones.
    pub fn colour(&mut self, state: &[Code]) -> usize {
        self.colours.copy_from_slice(&self.first_colours);
        self.links.clear();
        self.linked.clear();
        self.ticks += 2 * self.tables.moving.len() as u64;
        for (moving, facts) in self.tables.moving.iter().zip(&self.facts) {
            let code = state[moving.var];
            let unlisted;
            let (kind, members) = match facts.get(code as usize) {
                Some(fact) => fact,
                None => {
                    unlisted = fact(&self.tables, moving, code);
                    &unlisted
                }
            };
            match **members {
                [] => {}
                [only] => self.colours[only as usize] = self.colours[only as usize].wrapping_add(*kind),
                _ => {
                    members.iter().for_each(|&member| self.linked.push(member));
                    self.links.push((*kind, self.linked.len()));
                }
            }
        }
        self.refine()
    }

    fn refine(&mut self) -> usize {
        let mut count = 0;
        loop {
            self.ticks += (2 * self.linked.len() + 2 * self.colours.len()) as u64;
            let mut start = 0;
            for &(kind, end) in &self.links {
                let members = &self.linked[std::mem::replace(&mut start, end)..end];
                let whole = members.iter().fold(kind, |hash, &member| mix(hash, self.colours[member as usize]));
                for (&member, position) in members.iter().zip(1..) {
                    self.heard[member as usize] = self.heard[member as usize].wrapping_add(whole.rotate_left(position));
                }
            }
            for &member in &self.linked {
                let heard = std::mem::take(&mut self.heard[member as usize]);
                self.colours[member as usize] = self.colours[member as usize].wrapping_add(heard);
            }
            let finer = self.arrange();
            if std::mem::replace(&mut count, finer) >= finer
                || !self.linked.iter().any(|&member| self.is_tied[member as usize])
            {
                return finer;
            }
        }
    }

    /// Sorts the free members by colour.
    fn arrange(&mut self) -> usize {
        let mut count = 0;
        for (order, free) in self.order.iter_mut().zip(&self.free) {
            let key = |member: u32| self.colours[member as usize] >> MEMBER_BITS << MEMBER_BITS | u64::from(member);
            order.iter_mut().zip(free).for_each(|(place, &member)| *place = key(member));
            order.sort_unstable();
            let mut follows_equal = false;
            for (at, &key) in order.iter().enumerate() {
                let precedes_equal = order.get(at + 1).is_some_and(|next| (next ^ key) >> MEMBER_BITS == 0);
                self.is_tied[member_of(key)] = follows_equal | precedes_equal;
                (follows_equal, count) = (precedes_equal, count + usize::from(!precedes_equal));
            }
        }
        count
    }

    /// A member with the least colour among those that share theirs and are linked to another such member.
    fn tied_link(&self) -> Option<u32> {
        let mut start = 0;
        let least = |&(_, end): &(u64, usize)| {
            let members = &self.linked[std::mem::replace(&mut start, end)..end];
            let tied = members.iter().copied().filter(|&member| self.is_tied[member as usize]);
            let first = tied.clone().next()?;
            tied.clone()
                .any(|other| other != first)
                .then(|| tied.min_by_key(|&member| self.colours[member as usize]))?
        };
        self.links.iter().filter_map(least).min_by_key(|&member| self.colours[member as usize])
    }
}
