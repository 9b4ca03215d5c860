//! The tree of a breadth-first search, in two bits for each state.

/// A 1 for each state that is found, and a 0 before the children of each state. So `11 011 0 01` says that 0 and 1 are
/// initial, 2 and 3 were found from 0, and 4 from 2.
#[derive(Default)]
pub(super) struct Parents {
    words: Vec<u64>,
    states: usize,
    expanded: usize,
}

impl Parents {
    #[inline]
    fn push(&mut self, bit: u64) {
        let length = self.states + self.expanded;
        self.words.extend(length.is_multiple_of(64).then_some(0));
        self.words[length / 64] |= bit << (length % 64);
    }

    /// The states that are added from now on are children of the next state in order.
    #[inline]
    pub fn expand(&mut self) {
        self.push(0);
        self.expanded += 1;
    }

    #[inline]
    pub fn add(&mut self) {
        self.push(1);
        self.states += 1;
    }

    /// The states on the path from an initial one to `state`.
    pub fn path_to(&self, state: usize) -> Vec<usize> {
        let (mut path, mut states) = (vec![state], self.states);
        for at in (0..self.states + self.expanded).rev().filter(|at| self.words[at / 64] >> (at % 64) & 1 == 1) {
            states -= 1;
            if path.last() == Some(&states) {
                path.extend((at - states).checked_sub(1));
            }
        }
        path.reverse();
        path
    }
}
