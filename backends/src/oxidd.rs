//! OxiDD as a backend: its index manager with complement edges.

use std::fmt::{self, Debug};
use std::sync::{Mutex, PoisonError};

use oxidd::ManagerRef;
use oxidd_core::util::{Own, Ref};
use oxidd_core::{Edge as _, HasLevel, InnerNode, LevelView, Node};
use oxidd_rules_bdd::complement_edge::{BCDDTerminal, EdgeTag};
use symsmv_system::{address_space, ceiling, process};

use crate::backend::TERMINAL;
use crate::{Backend, Halt, Job, Manager, Meter, Pacing, Result};

/// An edge has 32 bits, of which one is its sign.
pub const MOST_OXIDD_NODES: u64 = (1 << 31) - 1;
const FEWEST_NODES: u64 = 1 << 12;
const SLOT_BYTES: u64 = 16;

/// OxiDD panics or aborts if it cannot get its store and its two threads. Under a cap on the address space, as much
/// again must be left for the tables.
fn has_room(nodes: u64) -> bool {
    let needed = || 2 * nodes * SLOT_BYTES + process::oxidd_stack_bytes() + (16 << 20);
    address_space::room().is_none_or(|room| room > needed()) && address_space::can_reserve(nodes * SLOT_BYTES)
}

/// A size of store up to `wanted` that could be reserved now, or else the least.
pub fn oxidd_nodes_within_reach(wanted: u64) -> u64 {
    let sizes = std::iter::successors(Some(wanted.min(MOST_OXIDD_NODES)), |nodes| Some(nodes / 4 * 3));
    sizes.take_while(|&nodes| nodes > FEWEST_NODES).find(|&nodes| has_room(nodes)).unwrap_or(FEWEST_NODES)
}

/// Runs `job` on a fresh OxiDD manager with `bits` pairs of variables and a store for up to `nodes`.
pub fn with_oxidd<J: Job>(bits: u32, nodes: u64, pacing: Pacing, meter: Meter, job: J) -> Result<J::Output> {
    static RESERVING: Mutex<()> = Mutex::new(());
    let (capacity, manager) = {
        // Two searches must not both count on the same room.
        let _turn = RESERVING.lock().unwrap_or_else(PoisonError::into_inner);
        let capacity = oxidd_nodes_within_reach(nodes);
        if capacity == FEWEST_NODES && !has_room(capacity) {
            return Err(Halt::OutOfMemory);
        }
        (capacity, ceiling::reserving(|| oxidd::bcdd::new_manager(capacity as usize, 1, 1)))
    };
    // Holding the exclusive lock throughout keeps OxiDD's background collector from freeing uncounted nodes.
    Ok(manager.with_manager_exclusive(|library| {
        let store = Oxidd::new(library, 2 * bits, capacity);
        job.run(Manager::new(store, bits, pacing, meter))
    }))
}

trait Library: oxidd_core::Manager<EdgeTag = EdgeTag, Terminal = BCDDTerminal, InnerNode: HasLevel> {}

impl<M: oxidd_core::Manager<EdgeTag = EdgeTag, Terminal = BCDDTerminal, InnerNode: HasLevel>> Library for M {}

struct Oxidd<'m, M: Library> {
    library: &'m M,
    one: M::Edge,
    nodes: u64,
    capacity: u64,
    /// The last collection left so little room that the next would follow at once.
    is_full: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Edge<E>(E);

impl<E: oxidd_core::Edge> Debug for Edge<E> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "node {}", self.0.node_id())
    }
}

impl<'m, M: Library> Oxidd<'m, M> {
    fn new(library: &'m mut M, levels: u32, capacity: u64) -> Self {
        library.add_vars(levels);
        let one = library.get_terminal(BCDDTerminal).expect("the terminal is static").into_raw();
        Self { library, one, nodes: 0, capacity, is_full: false }
    }
}

impl<M: Library> Backend for Oxidd<'_, M> {
    type Edge = Edge<M::Edge>;

    const STABLE_EDGES: bool = true;
    const BYTES_PER_NODE: u64 = 36;
    const STORE_BYTES_PER_NODE: u64 = SLOT_BYTES;

    #[inline(always)]
    fn one(&self) -> Self::Edge {
        Edge(self.one)
    }

    #[inline(always)]
    fn not(Edge(edge): Self::Edge) -> Self::Edge {
        Edge(edge.with_tag(!edge.tag()))
    }

    #[inline(always)]
    fn is_complemented(edge: Self::Edge) -> bool {
        edge.0.tag() == EdgeTag::Complemented
    }

    #[inline(always)]
    fn key(edge: Self::Edge) -> u64 {
        2 * edge.0.node_id() as u64 + u64::from(Self::is_complemented(edge))
    }

    #[inline(always)]
    unsafe fn level(&self, edge: Self::Edge) -> u32 {
        // SAFETY: the edge is live.
        match self.library.get_node(unsafe { Ref::from_raw(edge.0) }) {
            Node::Inner(node) => node.level(),
            Node::Terminal(_) => TERMINAL,
        }
    }

    #[inline(always)]
    unsafe fn cofactors(&self, edge: Self::Edge) -> (Self::Edge, Self::Edge) {
        // SAFETY: the edge is live.
        let node = self.library.get_node(unsafe { Ref::from_raw(edge.0) }).unwrap_inner();
        let (high, low) = (node.child(0).raw(), node.child(1).raw());
        (Edge(low.with_tag(low.tag() ^ edge.0.tag())), Edge(high.with_tag(edge.0.tag())))
    }

    #[inline]
    unsafe fn node(&mut self, level: u32, low: Self::Edge, high: Self::Edge) -> Option<Self::Edge> {
        let library = self.library;
        let mut table = library.level(level);
        // SAFETY: the children are live. The probe only borrows their counts, and gives them back uncounted.
        let probe = M::InnerNode::new(level, unsafe { [Own::from_raw(high.0), Own::from_raw(low.0)] });
        let found = table.get(&probe).map(|edge| edge.raw());
        std::mem::forget(probe);
        if let Some(edge) = found {
            return Some(Edge(edge));
        }
        if self.is_full {
            return None;
        }
        // SAFETY: the children are live.
        let children = [high, low].map(|child| library.clone_edge(unsafe { Ref::from_raw(child.0) }));
        let owned = table.get_or_insert(M::InnerNode::new(level, children)).ok()?;
        let edge = owned.raw();
        library.drop_edge(owned);
        self.nodes += 1;
        Some(Edge(edge))
    }

    unsafe fn collect(&mut self, roots: &[Self::Edge]) {
        // SAFETY: the roots are live.
        let held: Vec<_> = roots.iter().map(|root| self.library.clone_edge(unsafe { Ref::from_raw(root.0) })).collect();
        self.nodes -= self.library.gc() as u64;
        self.is_full = self.nodes > self.capacity / 4 * 3;
        held.into_iter().for_each(|root| self.library.drop_edge(root));
    }

    #[inline(always)]
    fn node_count(&self) -> u64 {
        self.nodes
    }
}
