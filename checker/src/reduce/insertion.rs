//! Sorts all rows at once, greatest value first: each value of the top slot is inserted into the sorted rest.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Result, Scope};

use super::forget::Liveness;
use super::rows::{Edge, Forest, Rows};

#[derive(Default)]
pub(super) struct Insertion {
    /// If set, dead flags are cleared on the way.
    pub liveness: Option<Rc<Liveness>>,
    sorted: FxHashMap<Rows, Rows>,
    inserted: FxHashMap<(u64, Rows), Rows>,
}

impl Insertion {
    pub fn sort<B: Backend>(&mut self, forest: &mut Forest<B>, scope: &mut Scope<'_, B>, rows: Rows) -> Result<Rows> {
        if forest.edges(rows).is_empty() {
            return Ok(rows);
        }
        if let Some(&known) = self.sorted.get(&rows) {
            return Ok(known);
        }
        let mut edges = Vec::new();
        for at in 0..forest.edges(rows).len() {
            let Edge { value, rest } = forest.edges(rows)[at];
            let rest = self.sort(forest, scope, rest)?;
            let value = self.liveness.as_ref().map_or(value, |liveness| liveness.clear_dead(value));
            self.insert_into(forest, scope, value, rest, &mut edges)?;
        }
        let sorted = forest.merge(scope, edges)?;
        self.sorted.extend([(rows, sorted), (sorted, sorted)]);
        Ok(sorted)
    }

    /// Appends the edges, by increasing value, of the `sorted` rows with `value` put in its place.
    fn insert_into<B: Backend>(
        &mut self,
        forest: &mut Forest<B>,
        scope: &mut Scope<'_, B>,
        value: u64,
        sorted: Rows,
        edges: &mut Vec<Edge>,
    ) -> Result<()> {
        let (behind, all) =
            (forest.edges(sorted).partition_point(|edge| edge.value <= value), forest.edges(sorted).len());
        if behind == all {
            edges.push(Edge { value, rest: sorted });
        } else if behind > 0 {
            let smaller = forest.edges(sorted)[..behind].to_vec();
            edges.push(Edge { value, rest: forest.node(&smaller) });
        }
        for at in behind..all {
            let greater = forest.edges(sorted)[at];
            edges.push(Edge { value: greater.value, rest: self.insert(forest, scope, value, greater.rest)? });
        }
        Ok(())
    }

    fn insert<B: Backend>(
        &mut self,
        forest: &mut Forest<B>,
        scope: &mut Scope<'_, B>,
        value: u64,
        sorted: Rows,
    ) -> Result<Rows> {
        if let Some(&known) = self.inserted.get(&(value, sorted)) {
            return Ok(known);
        }
        let mut edges = Vec::new();
        self.insert_into(forest, scope, value, sorted, &mut edges)?;
        scope.charge(3 + edges.len() as u64)?;
        let rows = forest.node(&edges);
        self.inserted.insert((value, sorted), rows);
        Ok(rows)
    }
}
