//! The representatives found so far, packed, in the order in which they were found.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;
use symsmv_core::Halt;

use super::stop::{Result, Stop};

pub(crate) struct Visited {
    /// The number of words in a packed state.
    width: usize,
    words: Vec<u64>,
    /// For each state, the position of the state it was reached from. An initial state is its own parent.
    parents: Vec<u32>,
    positions: HashTable<u32>,
}

impl Visited {
    pub fn new(width: usize) -> Self {
        Self { width, words: Vec::new(), parents: Vec::new(), positions: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    /// The memory needed, including the next growth, during which the old and the new table both exist.
    pub fn bytes(&self) -> u64 {
        (2 * (8 * self.words.len() + 4 * self.parents.len()) + 15 * self.positions.capacity()) as u64
    }

    /// Adds `state` if it is new.
    pub fn insert(&mut self, state: &[u64], parent: Option<usize>) -> Result<()> {
        let position = u32::try_from(self.len()).map_err(|_| Stop::Halted(Halt::OutOfMemory))?;
        let packed = |&at: &u32| &self.words[at as usize * self.width..][..self.width];
        let hash = |words: &[u64]| FxBuildHasher.hash_one(words);
        if let Entry::Vacant(entry) = self.positions.entry(hash(state), |at| packed(at) == state, |at| hash(packed(at)))
        {
            entry.insert(position);
            self.words.extend_from_slice(state);
            self.parents.push(parent.map_or(position, |parent| parent as u32));
        }
        Ok(())
    }

    pub fn contains(&self, state: &[u64]) -> bool {
        self.positions.find(FxBuildHasher.hash_one(state), |&at| self.state(at as usize) == state).is_some()
    }

    pub fn state(&self, position: usize) -> &[u64] {
        &self.words[position * self.width..][..self.width]
    }

    /// The positions on the path from an initial state to the state at `position`.
    pub fn path_to(&self, position: usize) -> Vec<usize> {
        let parent = |&at: &usize| Some(self.parents[at] as usize).filter(|&parent| parent != at);
        let mut path = Vec::from_iter(std::iter::successors(Some(position), parent));
        path.reverse();
        path
    }
}
