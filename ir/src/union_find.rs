//! Classes of the numbers below some bound, which can only be joined.

/// The leader of a class is its least member.
pub struct UnionFind(Vec<usize>);

impl UnionFind {
    pub fn new(items: usize) -> Self {
        Self((0..items).collect())
    }

    pub fn leader(&mut self, mut item: usize) -> usize {
        while self.0[item] != item {
            self.0[item] = self.0[self.0[item]];
            item = self.0[item];
        }
        item
    }

    /// Returns the leader of the joined class.
    pub fn join(&mut self, a: usize, b: usize) -> usize {
        let (a, b) = (self.leader(a), self.leader(b));
        self.0[a.max(b)] = a.min(b);
        a.min(b)
    }
}
