//! The graph of representatives, with what holds in its states and on its edges. All temporal properties share it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use symsmv_core::Halt;
use symsmv_ir::{ExprId, Graph, Op};
use symsmv_symmetry::{Permutation, TupleOrbits};

use crate::state::RowSet;
use crate::stop::{Meter, Result};

/// The expressions that the search evaluates: those of the fairness conditions and of all views.
pub(crate) struct Predicates<'a> {
    /// The fairness conditions, and then the views. A justice is one expression, and a compassion two.
    pub(super) orbits: TupleOrbits<'a>,
    pub(super) conditions: usize,
    /// For each of `orbits`, the numbers of its predicates.
    pub(super) tuples: Vec<Vec<u32>>,
    /// For each predicate, the disjunction of its disjuncts that read only the state, and its other disjuncts. That a
    /// fair rule is disabled is so found once for a state, and that it fires is a constant of its action.
    pub on_state: Vec<ExprId>,
    pub on_step: Vec<Vec<ExprId>>,
}

impl<'a> Predicates<'a> {
    pub fn new(graph: &mut Graph, orbits: TupleOrbits<'a>, conditions: usize) -> Self {
        let mut all = IndexSet::<_, FxBuildHasher>::default();
        let tuples =
            orbits.tuples().map(|tuple| tuple.iter().map(|&it| all.insert_full(it).0 as u32).collect()).collect();
        let (on_state, on_step) = (all.into_iter())
            .map(|predicate| {
                let disjuncts =
                    if graph.reads_step(predicate) { graph.split(Op::Or, predicate) } else { vec![predicate] };
                let (on_step, on_state): (_, Vec<_>) = disjuncts.into_iter().partition(|&it| graph.reads_step(it));
                (graph.or(&on_state), on_step)
            })
            .unzip();
        Self { orbits, conditions, tuples, on_state, on_step }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Edge {
    pub target: u32,
    /// A row of `StateGraph::labels`.
    pub label: u32,
    /// The number of the route that takes the successor to `target`.
    pub route: u32,
}

pub(crate) struct StateGraph<'a> {
    pub predicates: Predicates<'a>,
    /// For each state, the bits of `Predicates::on_state`.
    pub truths: Vec<u64>,
    /// The bits of `Predicates::on_step`.
    pub labels: RowSet,
    pub edges: Vec<Edge>,
    /// The edges of an expanded state `s` are `edges[starts[s]..starts[s + 1]]`.
    starts: Vec<u32>,
    /// For each route, a position in `relabellings`.
    pub(super) by_route: Vec<u32>,
    /// Permutations of `Predicates::tuples`.
    pub(super) relabellings: IndexSet<Vec<u32>, FxBuildHasher>,
    /// The number of words for the bits of all predicates.
    pub(super) width: usize,
}

impl<'a> StateGraph<'a> {
    pub fn new(predicates: Predicates<'a>) -> Self {
        let (width, (truths, edges, by_route, relabellings)) =
            (predicates.on_state.len().div_ceil(64), Default::default());
        Self { predicates, truths, labels: RowSet::new(width), edges, starts: vec![0], by_route, relabellings, width }
    }

    pub fn bytes(&self) -> u64 {
        let numbers =
            self.starts.len() + self.by_route.len() + self.relabellings.len() * (16 + self.predicates.tuples.len());
        let lists = 8 * self.truths.len() + size_of_val(&self.edges[..]) + 4 * numbers;
        lists as u64 + self.labels.bytes()
    }

    /// Makes the edges since the last call those of the next state.
    pub fn end_state(&mut self) -> Result<(), Halt> {
        self.starts.push(self.edges.len().try_into().map_err(|_| Halt::OutOfMemory)?);
        Ok(())
    }

    /// The number of routes whose relabelling is known.
    pub fn routes(&self) -> usize {
        self.by_route.len()
    }

    /// Adds the relabelling of the next route.
    pub fn add_route(&mut self, permutation: &Permutation, members: usize, meter: &Meter) -> Result<(), Halt> {
        let before = self.bytes();
        self.by_route.push(self.relabellings.insert_full(self.predicates.orbits.images(permutation)).0 as u32);
        meter.bytes.update(|bytes| bytes + self.bytes() - before);
        meter.charge((64 + self.predicates.tuples.len() * members / 4) as u64)
    }

    /// The numbers of the edges from `state`. There are none until it is expanded.
    pub(super) fn edges_from(&self, state: u32) -> std::ops::Range<u32> {
        self.starts.get(state as usize + 1).map_or(0..0, |&end| self.starts[state as usize]..end)
    }

    /// Where `route` takes each tuple.
    pub(super) fn images(&self, route: u32) -> &[u32] {
        &self.relabellings[self.by_route[route as usize] as usize]
    }

    /// A word of the bits of all predicates, in `state` and on one of its edges if that is given.
    #[inline]
    pub(super) fn bits(&self, state: u32, edge: Option<Edge>, word: usize) -> u64 {
        self.truths[state as usize * self.width + word] | edge.map_or(0, |it| self.labels.row(it.label as usize)[word])
    }

    #[inline]
    pub(super) fn holds(&self, predicate: u32, state: u32, edge: Option<Edge>) -> bool {
        self.bits(state, edge, predicate as usize / 64) >> (predicate % 64) & 1 == 1
    }
}
