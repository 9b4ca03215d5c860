//! Hands the mark to another member: a free slot moves into the last pinned place, and the marked one becomes free.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Result, Scope};

use super::rows::{Edge, Forest, Rows};

#[derive(Default)]
pub(super) struct Raising {
    raised: FxHashMap<(Rows, u32, u32), Rows>,
}

impl Raising {
    /// `rows` with the slot at `from` moved up to `to`. Pointers are left as they are.
    pub fn raise<B: Backend>(
        &mut self,
        forest: &mut Forest<B>,
        scope: &mut Scope<'_, B>,
        rows: Rows,
        from: u32,
        to: u32,
    ) -> Result<Rows> {
        if from == to {
            return Ok(rows);
        }
        if let Some(&known) = self.raised.get(&(rows, from, to)) {
            return Ok(known);
        }
        let mut edges = forest.edges(rows).to_vec();
        for edge in &mut edges {
            edge.rest = self.raise(forest, scope, edge.rest, from - 1, to.saturating_sub(1))?;
        }
        if to == 0 {
            let mut exchanged: BTreeMap<u64, Vec<Edge>> = BTreeMap::new();
            for upper in &edges {
                scope.charge(forest.edges(upper.rest).len() as u64)?;
                forest.edges(upper.rest).iter().for_each(|lower| {
                    exchanged.entry(lower.value).or_default().push(Edge { rest: lower.rest, ..*upper })
                });
            }
            edges = exchanged.into_iter().map(|(value, below)| Edge { value, rest: forest.node(&below) }).collect();
        }
        scope.charge(2 + edges.len() as u64)?;
        let raised = forest.node(&edges);
        self.raised.insert((rows, from, to), raised);
        Ok(raised)
    }
}
