//! A state as the list of its facts, by the members that they are about.

use symsmv_ir::symmetry::swap;

use super::coding::{Change, Code};
use super::tables::{Fact, Tables};

#[derive(Default)]
pub(super) struct Facts {
    pub codes: Vec<Code>,
    pub list: Vec<Fact>,
    /// The positions of those about several members.
    pub links: Vec<usize>,
    /// For each member, the sum of the kinds of those about it alone.
    pub colours: Vec<u64>,
    /// For each member, all that are about it.
    about: Vec<Vec<Change>>,
}

impl Facts {
    /// Returns the ticks.
    pub fn read(&mut self, tables: &Tables, state: &[Code]) -> u64 {
        state.clone_into(&mut self.codes);
        self.colours.clone_from(&tables.colours);
        self.about.resize(tables.colours.len(), Vec::new());
        self.about.iter_mut().for_each(Vec::clear);
        self.list.clear();
        self.links.clear();
        for &(var, blank) in &tables.moving {
            if state[var] != blank
                && let Some(fact) = tables.fact((var, state[var]))
            {
                let members = tables.members(&fact);
                match *members {
                    [] => continue,
                    [only] => self.colours[only as usize] = self.colours[only as usize].wrapping_add(fact.kind),
                    _ => self.links.push(self.list.len()),
                }
                members.iter().for_each(|&member| self.about[member as usize].push(fact.change));
                self.list.push(fact);
            }
        }
        (state.len() / 4 + 3 * self.list.len()) as u64
    }

    /// Those that an exchange of the two members may change. One about both comes twice.
    pub fn about_either(&self, a: u32, b: u32) -> impl Iterator<Item = Change> {
        self.about[a as usize].iter().chain(&self.about[b as usize]).copied()
    }

    /// Whether exchanging two members leaves the state as it is. If it maps those about one to as many about the other,
    /// it also maps them back, and blanks to blanks.
    #[inline]
    pub fn are_interchangeable(&self, tables: &Tables, a: u32, b: u32) -> bool {
        let is_kept = |&fact: &Change| {
            let (var, code) = tables.carry(fact, swap(a, b));
            self.codes[var] == code
        };
        let (own, other) = (&self.about[a as usize], &self.about[b as usize]);
        self.colours[a as usize] == self.colours[b as usize] && own.len() == other.len() && own.iter().all(is_kept)
    }
}
