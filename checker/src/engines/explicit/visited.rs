//! The representatives found so far, packed, in the order in which they were found.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;
use symsmv_ir::{Graph, Role};

use super::coding::Code;
use super::stop::{Result, Stop};
use crate::task::Halt;

/// Where a variable's code is. None crosses a word.
struct Field {
    var: usize,
    word: usize,
    shift: u32,
    mask: u64,
}

pub(super) struct Visited {
    fields: Vec<Field>,
    /// The words of one state.
    width: usize,
    words: Vec<u64>,
    /// The state that each was reached from. An initial one has itself.
    parents: Vec<u32>,
    positions: HashTable<u32>,
}

impl Visited {
    pub fn new(graph: &Graph) -> Self {
        let (mut fields, mut word, mut shift) = (Vec::new(), 0, 0);
        for var in graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input) {
            let width = graph.width(var);
            if shift + width > u64::BITS {
                (word, shift) = (word + 1, 0);
            }
            fields.push(Field { var: var.index(), word, shift: shift % u64::BITS, mask: (1 << width) - 1 });
            shift += width;
        }
        Self { fields, width: word + 1, words: Vec::new(), parents: Vec::new(), positions: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    /// With room for the next growth, during which the old table is still there.
    pub fn bytes(&self) -> u64 {
        (2 * (8 * self.words.len() + 4 * self.parents.len()) + 15 * self.positions.capacity()) as u64
    }

    /// Says whether it is new.
    pub fn insert(&mut self, state: &[Code], parent: Option<usize>) -> Result<bool> {
        let (start, width) = (self.words.len(), self.width);
        let position = u32::try_from(self.len()).map_err(|_| Stop::Halted(Halt::OutOfMemory))?;
        self.words.resize(start + width, 0);
        self.fields.iter().for_each(|field| self.words[start + field.word] |= state[field.var] << field.shift);
        let packed = |&at: &u32| &self.words[at as usize * width..][..width];
        let hash = |at: &u32| FxBuildHasher.hash_one(packed(at));
        let Entry::Vacant(entry) = self.positions.entry(hash(&position), |at| packed(at) == packed(&position), hash)
        else {
            self.words.truncate(start);
            return Ok(false);
        };
        entry.insert(position);
        self.parents.push(parent.map_or(position, |parent| parent as u32));
        Ok(true)
    }

    pub fn unpack(&self, position: usize, state: &mut [Code]) {
        let words = &self.words[position * self.width..];
        self.fields.iter().for_each(|field| state[field.var] = words[field.word] >> field.shift & field.mask);
    }

    /// From an initial state to the one at `position`.
    pub fn path_to(&self, position: usize) -> Vec<usize> {
        let parent = |&at: &usize| Some(self.parents[at] as usize).filter(|&parent| parent != at);
        let mut path = Vec::from_iter(std::iter::successors(Some(position), parent));
        path.reverse();
        path
    }
}
