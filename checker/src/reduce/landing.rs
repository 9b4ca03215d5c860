//! Sorting in reverse: which of some rows would be sorted into a given set. Backward steps on the quotient use it to
//! stay among reachable states, since sorting arbitrary predecessors costs far more than all the rest.

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Result, Scope};

use super::forget::Liveness;
use super::links::{Link, lift};
use super::rows::{EMPTY, Edge, Forest, Rows};
use super::selection::{Choice, Selection};

/// The open links, each with the place at which its target must end up.
type Promises = Vec<(Link, u32)>;

#[derive(Default)]
pub(super) struct Memory {
    landed: FxHashMap<(Rows, Rows, Promises), Rows>,
    removed: FxHashMap<(u64, Rows), Rows>,
    restored: FxHashMap<(Rows, u32, u64), Rows>,
}

pub(super) struct Landing<'a, 's, B: Backend> {
    pub forest: &'a mut Forest<B>,
    pub scope: &'a mut Scope<'s, B>,
    pub memory: &'a mut Memory,
}

impl<B: Backend> Landing<'_, '_, B> {
    /// Those of `rows` that insertion sort takes into the sorted rows `target`.
    pub fn by_insertion(&mut self, liveness: Option<&Liveness>, rows: Rows, target: Rows) -> Result<Rows> {
        if target == EMPTY || self.forest.edges(rows).is_empty() {
            return self.forest.common_end(self.scope, rows, target);
        }
        let key = (rows, target, Vec::new());
        if let Some(&known) = self.memory.landed.get(&key) {
            return Ok(known);
        }
        let mut edges = self.forest.edges(rows).to_vec();
        self.scope.charge(2 + edges.len() as u64)?;
        for edge in &mut edges {
            let without =
                self.remove(liveness.map_or(edge.value, |liveness| liveness.clear_dead(edge.value)), target)?;
            edge.rest = self.by_insertion(liveness, edge.rest, without)?;
        }
        edges.retain(|edge| edge.rest != EMPTY);
        let landed = self.forest.node(&edges);
        self.memory.landed.insert(key, landed);
        Ok(landed)
    }

    /// The rows that become one of `sorted` when `value` is inserted.
    fn remove(&mut self, value: u64, sorted: Rows) -> Result<Rows> {
        if let Some(&known) = self.memory.removed.get(&(value, sorted)) {
            return Ok(known);
        }
        let (mut here, mut later) = (EMPTY, Vec::new());
        for edge in self.forest.edges(sorted).to_vec().into_iter().filter(|edge| edge.value >= value) {
            match edge.value == value {
                true => here = edge.rest,
                false => later.push(Edge { rest: self.remove(value, edge.rest)?, ..edge }),
            }
        }
        self.scope.charge(2 + later.len() as u64)?;
        later.retain(|edge| edge.rest != EMPTY);
        let later = self.forest.node(&later);
        let removed = self.forest.union(self.scope, here, later)?;
        self.memory.removed.insert((value, sorted), removed);
        Ok(removed)
    }

    /// Those of `rows`, which begin at `place`, that `selection` takes into `target` while keeping the `promises`.
    pub fn by_selection(
        &mut self,
        selection: &mut Selection,
        rows: Rows,
        target: Rows,
        place: u32,
        promises: Promises,
    ) -> Result<Rows> {
        if target == EMPTY || self.forest.edges(rows).is_empty() {
            return self.forest.common_end(self.scope, rows, target);
        }
        let key = (rows, target, promises);
        if let Some(&known) = self.memory.landed.get(&key) {
            return Ok(known);
        }
        let open: Vec<_> = key.2.iter().map(|promise| promise.0).collect();
        let mut edges = Vec::new();
        for &Choice { slot, value, others } in selection.choices(self.forest, self.scope, rows, place, &open)?.iter() {
            self.scope.charge(4)?;
            if key.2.iter().any(|(link, promised)| (link.target == slot) != (*promised == place)) {
                continue;
            }
            let moved = lift(slot, place);
            let placed = selection.links.rename(value, moved);
            let mut kept = EMPTY;
            for index in 0..self.forest.edges(target).len() {
                let edge = self.forest.edges(target)[index];
                let earlier =
                    key.2.iter().map(|&(link, promised)| (Link { target: moved(link.target), ..link }, promised));
                let Some(promises) = selection.links.promises(earlier, placed, edge.value, place) else { continue };
                self.scope.charge(8)?;
                let others = selection.rename(self.forest, self.scope, others, slot, place)?;
                let landed = self.by_selection(selection, others, edge.rest, place + 1, promises)?;
                kept = self.forest.union(self.scope, kept, landed)?;
            }
            if kept != EMPTY {
                let kept = selection.rename(self.forest, self.scope, kept, place, slot)?;
                let restored = self.restore(kept, slot - place, value)?;
                edges.extend(self.forest.edges(restored));
            }
        }
        let landed = self.forest.merge(self.scope, edges)?;
        self.memory.landed.insert(key, landed);
        Ok(landed)
    }

    /// `rows` with `value` put back after their first `depth` slots.
    fn restore(&mut self, rows: Rows, depth: u32, value: u64) -> Result<Rows> {
        if depth == 0 {
            return Ok(self.forest.node(&[Edge { value, rest: rows }]));
        }
        if let Some(&known) = self.memory.restored.get(&(rows, depth, value)) {
            return Ok(known);
        }
        let mut edges = self.forest.edges(rows).to_vec();
        self.scope.charge(2 + edges.len() as u64)?;
        for edge in &mut edges {
            edge.rest = self.restore(edge.rest, depth - 1, value)?;
        }
        let restored = self.forest.node(&edges);
        self.memory.restored.insert((rows, depth, value), restored);
        Ok(restored)
    }
}
