//! The orbit closure of a set, without enumerating permutations. If the set is already closed under the stabiliser of
//! the first member, it is enough to insert the first slot's value at every place, which takes one pass.

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Result, Scope};

use super::mdd::{Edge, Mdd, MddStore};

#[derive(Default)]
pub(super) struct SlotClosure {
    inserted: FxHashMap<(u64, Mdd), Mdd>,
}

impl SlotClosure {
    pub fn close<B: Backend>(&mut self, store: &mut MddStore<B>, scope: &mut Scope<'_, B>, rows: Mdd) -> Result<Mdd> {
        let mut edges = Vec::new();
        for Edge { value, rest } in store.edges(rows).to_vec() {
            let anywhere = self.insert_anywhere(store, scope, value, rest)?;
            edges.extend(store.edges(anywhere));
        }
        store.merge(scope, edges)
    }

    fn insert_anywhere<B: Backend>(
        &mut self,
        store: &mut MddStore<B>,
        scope: &mut Scope<'_, B>,
        value: u64,
        rows: Mdd,
    ) -> Result<Mdd> {
        if let Some(&known) = self.inserted.get(&(value, rows)) {
            return Ok(known);
        }
        let mut edges = store.edges(rows).to_vec();
        for edge in &mut edges {
            edge.rest = self.insert_anywhere(store, scope, value, edge.rest)?;
        }
        edges.push(Edge { value, rest: rows });
        let inserted = store.merge(scope, edges)?;
        self.inserted.insert((value, rows), inserted);
        Ok(inserted)
    }
}
