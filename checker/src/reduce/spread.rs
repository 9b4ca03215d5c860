//! Closes a set under a group without trying its permutations. If the set already treats all members but the first
//! alike, it is enough to put the first slot's value at every place, which takes one pass.

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Result, Scope};

use super::rows::{Edge, Forest, Rows};

#[derive(Default)]
pub(super) struct Spreading {
    inserted: FxHashMap<(u64, Rows), Rows>,
}

impl Spreading {
    pub fn spread<B: Backend>(&mut self, forest: &mut Forest<B>, scope: &mut Scope<'_, B>, rows: Rows) -> Result<Rows> {
        let mut edges = Vec::new();
        for Edge { value, rest } in forest.edges(rows).to_vec() {
            let anywhere = self.insert_anywhere(forest, scope, value, rest)?;
            edges.extend(forest.edges(anywhere));
        }
        forest.merge(scope, edges)
    }

    fn insert_anywhere<B: Backend>(
        &mut self,
        forest: &mut Forest<B>,
        scope: &mut Scope<'_, B>,
        value: u64,
        rows: Rows,
    ) -> Result<Rows> {
        if let Some(&known) = self.inserted.get(&(value, rows)) {
            return Ok(known);
        }
        let mut edges = forest.edges(rows).to_vec();
        for edge in &mut edges {
            edge.rest = self.insert_anywhere(forest, scope, value, edge.rest)?;
        }
        edges.push(Edge { value, rest: rows });
        let inserted = forest.merge(scope, edges)?;
        self.inserted.insert((value, rows), inserted);
        Ok(inserted)
    }
}
