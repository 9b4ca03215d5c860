//! Sorts all rows at once, greatest value first: each value of the top slot is inserted into the sorted rest.
//!
//! Soundness of `InsertionSort`: permuting the members must only permute the slots' values (`Slots::uniform`, and no
//! pointers). The sorted row is then the one greatest state of its orbit. The sort relies on the order of the bits, so
//! sifting is off wherever such slots are sorted.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Result, Scope};

use super::dead_variables::Liveness;
use super::mdd::{Edge, Mdd, MddStore};

#[derive(Default)]
pub(super) struct Insertion {
    /// If set, dead flags are cleared on the way.
    pub liveness: Option<Rc<Liveness>>,
    /// Whether any dead flag has been cleared.
    pub has_cleared: bool,
    sorted: FxHashMap<Mdd, Mdd>,
    inserted: FxHashMap<(u64, Mdd), Mdd>,
}

impl Insertion {
    pub fn sort<B: Backend>(&mut self, store: &mut MddStore<B>, scope: &mut Scope<'_, B>, rows: Mdd) -> Result<Mdd> {
        if store.edges(rows).is_empty() {
            return Ok(rows);
        }
        if let Some(&known) = self.sorted.get(&rows) {
            return Ok(known);
        }
        let mut edges = Vec::new();
        for at in 0..store.edges(rows).len() {
            let Edge { value, rest } = store.edges(rows)[at];
            let rest = self.sort(store, scope, rest)?;
            let live = self.liveness.as_ref().map_or(value, |liveness| liveness.clear_dead(value));
            self.has_cleared |= live != value;
            self.insert_into(store, scope, live, rest, &mut edges)?;
        }
        let sorted = store.merge(scope, edges)?;
        self.sorted.extend([(rows, sorted), (sorted, sorted)]);
        Ok(sorted)
    }

    /// Appends the edges, by increasing value, of the `sorted` rows with `value` put in its place.
    fn insert_into<B: Backend>(
        &mut self,
        store: &mut MddStore<B>,
        scope: &mut Scope<'_, B>,
        value: u64,
        sorted: Mdd,
        edges: &mut Vec<Edge>,
    ) -> Result<()> {
        let (behind, all) =
            (store.edges(sorted).partition_point(|edge| edge.value <= value), store.edges(sorted).len());
        if behind == all {
            edges.push(Edge { value, rest: sorted });
        } else if behind > 0 {
            let smaller = store.edges(sorted)[..behind].to_vec();
            edges.push(Edge { value, rest: store.node(&smaller) });
        }
        for at in behind..all {
            let greater = store.edges(sorted)[at];
            edges.push(Edge { value: greater.value, rest: self.insert(store, scope, value, greater.rest)? });
        }
        Ok(())
    }

    fn insert<B: Backend>(
        &mut self,
        store: &mut MddStore<B>,
        scope: &mut Scope<'_, B>,
        value: u64,
        sorted: Mdd,
    ) -> Result<Mdd> {
        if let Some(&known) = self.inserted.get(&(value, sorted)) {
            return Ok(known);
        }
        let mut edges = Vec::new();
        self.insert_into(store, scope, value, sorted, &mut edges)?;
        scope.charge(3 + edges.len() as u64)?;
        let rows = store.node(&edges);
        self.inserted.insert((value, sorted), rows);
        Ok(rows)
    }
}
