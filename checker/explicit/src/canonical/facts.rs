//! A state as the list of its facts, by the members that they are about.

use symsmv_symmetry::swap;

use super::tables::{Fact, Tables};
use crate::state::{Change, Code};

#[derive(Default)]
pub(crate) struct Facts {
    pub codes: Vec<Code>,
    /// The facts about several members.
    pub links: Vec<Fact>,
    /// For each member, a hash of the facts about it.
    pub colours: Vec<u64>,
    /// For each member, the facts about it.
    about: Vec<Vec<Change>>,
    /// The variables that are not blank.
    said: Vec<usize>,
}

impl Facts {
    /// Lists the facts of `state`, and returns the cost in ticks.
    pub fn read(&mut self, tables: &Tables, state: impl Iterator<Item = Code>) -> u64 {
        self.codes.clear();
        self.codes.extend(state);
        let state = &self.codes;
        self.colours.clone_from(&tables.colours);
        self.about.resize(tables.colours.len(), Vec::new());
        self.about.iter_mut().for_each(Vec::clear);
        self.links.clear();
        // Branch-free, since the processor cannot predict which variables are blank.
        self.said.resize(tables.moving.len(), 0);
        let mut count = 0;
        for &(var, blank) in &tables.moving {
            self.said[count] = var;
            count += usize::from(state[var] != blank);
        }
        for &var in &self.said[..count] {
            let Some(fact) = tables.fact((var, state[var])) else { continue };
            tables.colour(&fact, &mut self.colours, u64::wrapping_add);
            tables.members(&fact).iter().for_each(|&member| self.about[member as usize].push(fact.change));
            if fact.is_link() {
                self.links.push(fact);
            }
        }
        (state.len() / 4 + 3 * count) as u64
    }

    pub fn about(&self, member: u32) -> &[Change] {
        &self.about[member as usize]
    }

    /// The facts that exchanging `a` and `b` may change. A fact about both comes twice.
    pub fn about_either(&self, a: u32, b: u32) -> impl Iterator<Item = Change> {
        self.about(a).iter().chain(self.about(b)).copied()
    }

    /// Whether exchanging `a` and `b` fixes the state. Testing the facts about `a` is enough: if the exchange maps them
    /// to equally many facts about `b`, it also maps those back, and blanks to blanks.
    #[inline]
    pub fn are_interchangeable(&self, tables: &Tables, a: u32, b: u32) -> bool {
        let is_kept = |&fact: &Change| {
            let (var, code) = tables.carry(fact, swap(a, b));
            self.codes[var] == code
        };
        let (own, other) = (self.about(a), self.about(b));
        self.colours[a as usize] == self.colours[b as usize] && own.len() == other.len() && own.iter().all(is_kept)
    }
}
