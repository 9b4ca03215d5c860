//! What a BDD library must provide.

use std::fmt::Debug;
use std::hash::Hash;

/// The level of the constants, below every variable.
pub(crate) const TERMINAL: u32 = u32::MAX;

/// A store of reduced, ordered nodes with complement edges.
///
/// An edge is *live* from when the store returns it until the first `collect` whose roots do not reach it. Edges are
/// not counted while a recursion runs; `Manager` turns them into handles that free themselves.
pub trait Backend {
    type Edge: Copy + Eq + Ord + Hash + Debug;

    /// Whether the same calls give the same edges in every run.
    const STABLE_EDGES: bool;
    /// The memory for one node, with its share of the library's tables.
    const BYTES_PER_NODE: u64;
    /// The part of that which is not taken from Rust's allocator as the nodes are made.
    const STORE_BYTES_PER_NODE: u64;

    /// The constant true.
    fn one(&self) -> Self::Edge;

    fn not(edge: Self::Edge) -> Self::Edge;

    fn is_complemented(edge: Self::Edge) -> bool;

    /// A number that differs between live edges.
    fn key(edge: Self::Edge) -> u64;

    /// The level of the top variable, or `u32::MAX` for a constant.
    ///
    /// # Safety
    /// `edge` is live in this store.
    unsafe fn level(&self, edge: Self::Edge) -> u32;

    /// The cofactors for the top variable false and true.
    ///
    /// # Safety
    /// `edge` is live in this store and not a constant.
    unsafe fn cofactors(&self, edge: Self::Edge) -> (Self::Edge, Self::Edge);

    /// `if level then high else low`, or `None` if the store is full. It never collects.
    ///
    /// # Safety
    /// `low` and `high` are live in this store, distinct and below `level`, which exists. `high` is not complemented.
    unsafe fn node(&mut self, level: u32, low: Self::Edge, high: Self::Edge) -> Option<Self::Edge>;

    /// Frees every node that `roots` do not reach.
    ///
    /// # Safety
    /// `roots` are live in this store.
    unsafe fn collect(&mut self, roots: &[Self::Edge]);

    /// The nodes stored, garbage included.
    fn node_count(&self) -> u64;
}
