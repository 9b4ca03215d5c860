//! The preimage under canonicalisation: which of some rows would be sorted into a given set. Backward steps on the
//! quotient use it to stay among reachable states, since sorting arbitrary predecessors costs far more than the rest.
//!
//! Without pointers, a row is sorted into the target if its first value can be taken out of a target row and its rest
//! is sorted into what remains. With the target `{5 3 1, 3 3 2}`, a row `3 ..` leaves `{5 1, 3 2}`, and `3 1 ..` leaves
//! `{5}`. So `3 1 5` is in the preimage and `3 1 2` is not, and nothing was sorted.
//!
//! With pointers, the recursion follows the selection sort's choices and the target side by side. If the chosen slot
//! points at the unplaced slot 3 and the target's first value points at place 1, the two match only under the *promise*
//! that slot 3 ends in place 1. Later choices that break a promise are dropped.

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Result, Scope};

use super::dead_variables::Liveness;
use super::links::{Link, lift};
use super::mdd::{EMPTY, Edge, Mdd, MddStore};
use super::selection::{Choice, Selection};

/// The open links, each with the place at which its target must end up.
type Promises = Vec<(Link, u32)>;

#[derive(Default)]
pub(super) struct Memo {
    found: FxHashMap<(Mdd, Mdd, Promises), Mdd>,
    removed: FxHashMap<(u64, Mdd), Mdd>,
    restored: FxHashMap<(Mdd, u32, u64), Mdd>,
}

pub(super) struct Preimage<'a, 's, B: Backend> {
    pub store: &'a mut MddStore<B>,
    pub scope: &'a mut Scope<'s, B>,
    pub memo: &'a mut Memo,
}

impl<B: Backend> Preimage<'_, '_, B> {
    /// Those of `rows` that insertion sort takes into the sorted rows `target`.
    pub fn by_insertion(&mut self, liveness: Option<&Liveness>, rows: Mdd, target: Mdd) -> Result<Mdd> {
        if target == EMPTY || self.store.edges(rows).is_empty() {
            return self.store.common_end(self.scope, rows, target);
        }
        let key = (rows, target, Vec::new());
        if let Some(&known) = self.memo.found.get(&key) {
            return Ok(known);
        }
        let mut edges = self.store.edges(rows).to_vec();
        self.scope.charge(2 + edges.len() as u64)?;
        for edge in &mut edges {
            let without =
                self.remove(liveness.map_or(edge.value, |liveness| liveness.clear_dead(edge.value)), target)?;
            edge.rest = self.by_insertion(liveness, edge.rest, without)?;
        }
        edges.retain(|edge| edge.rest != EMPTY);
        let found = self.store.node(&edges);
        self.memo.found.insert(key, found);
        Ok(found)
    }

    /// The rows that become one of `sorted` when `value` is inserted.
    fn remove(&mut self, value: u64, sorted: Mdd) -> Result<Mdd> {
        if let Some(&known) = self.memo.removed.get(&(value, sorted)) {
            return Ok(known);
        }
        let (mut here, mut later) = (EMPTY, Vec::new());
        for edge in self.store.edges(sorted).to_vec().into_iter().filter(|edge| edge.value >= value) {
            match edge.value == value {
                true => here = edge.rest,
                false => later.push(Edge { rest: self.remove(value, edge.rest)?, ..edge }),
            }
        }
        self.scope.charge(2 + later.len() as u64)?;
        later.retain(|edge| edge.rest != EMPTY);
        let later = self.store.node(&later);
        let removed = self.store.union(self.scope, here, later)?;
        self.memo.removed.insert((value, sorted), removed);
        Ok(removed)
    }

    /// Those of `rows`, which begin at `place`, that `selection` takes into `target` while keeping the `promises`.
    pub fn by_selection(
        &mut self,
        selection: &mut Selection,
        rows: Mdd,
        target: Mdd,
        place: u32,
        promises: Promises,
    ) -> Result<Mdd> {
        if target == EMPTY || self.store.edges(rows).is_empty() {
            return self.store.common_end(self.scope, rows, target);
        }
        let key = (rows, target, promises);
        if let Some(&known) = self.memo.found.get(&key) {
            return Ok(known);
        }
        let open: Vec<_> = key.2.iter().map(|promise| promise.0).collect();
        let mut edges = Vec::new();
        for &Choice { slot, value, others } in selection.choices(self.store, self.scope, rows, place, &open)?.iter() {
            self.scope.charge(4)?;
            if key.2.iter().any(|(link, promised)| (link.target == slot) != (*promised == place)) {
                continue;
            }
            let moved = lift(slot, place);
            let placed = selection.links.rename(value, moved);
            let mut kept = EMPTY;
            for index in 0..self.store.edges(target).len() {
                let edge = self.store.edges(target)[index];
                let earlier =
                    key.2.iter().map(|&(link, promised)| (Link { target: moved(link.target), ..link }, promised));
                let Some(promises) = selection.links.promises(earlier, placed, edge.value, place) else { continue };
                self.scope.charge(8)?;
                let others = selection.rename(self.store, self.scope, others, slot, place)?;
                let found = self.by_selection(selection, others, edge.rest, place + 1, promises)?;
                kept = self.store.union(self.scope, kept, found)?;
            }
            if kept != EMPTY {
                let kept = selection.rename(self.store, self.scope, kept, place, slot)?;
                let restored = self.restore(kept, slot - place, value)?;
                edges.extend(self.store.edges(restored));
            }
        }
        let found = self.store.merge(self.scope, edges)?;
        self.memo.found.insert(key, found);
        Ok(found)
    }

    /// `rows` with `value` put back after their first `depth` slots.
    fn restore(&mut self, rows: Mdd, depth: u32, value: u64) -> Result<Mdd> {
        if depth == 0 {
            return Ok(self.store.node(&[Edge { value, rest: rows }]));
        }
        if let Some(&known) = self.memo.restored.get(&(rows, depth, value)) {
            return Ok(known);
        }
        let mut edges = self.store.edges(rows).to_vec();
        self.scope.charge(2 + edges.len() as u64)?;
        for edge in &mut edges {
            edge.rest = self.restore(edge.rest, depth - 1, value)?;
        }
        let restored = self.store.node(&edges);
        self.memo.restored.insert((rows, depth, value), restored);
        Ok(restored)
    }
}
