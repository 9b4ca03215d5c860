//! Direct access to nodes, for recursions written outside this crate.

use std::marker::PhantomData;

use crate::backend::TERMINAL;
use crate::kernels::Abort;
use crate::manager::Core;
use crate::{Backend, Bdd, Manager, Result, Var};

/// Ties nodes to the one scope that made them.
type Brand<'s> = PhantomData<fn(&'s ()) -> &'s ()>;

/// A span in which nothing is collected or reordered. Handles must not be used otherwise while it lasts.
pub struct Scope<'s, B: Backend> {
    manager: &'s Manager<B>,
    core: &'s mut Core<B>,
    brand: Brand<'s>,
}

/// A function that is valid for one scope.
pub struct Node<'s, B: Backend>(B::Edge, Brand<'s>);

impl<B: Backend> Clone for Node<'_, B> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<B: Backend> Copy for Node<'_, B> {}

impl<B: Backend> PartialEq for Node<'_, B> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<B: Backend> Node<'_, B> {
    /// Names the function for as long as `Scope::generation` stays the same.
    pub fn key(self) -> u64 {
        B::key(self.0)
    }
}

/// A node put aside for a later scope, without keeping it from being collected.
pub struct Saved<B: Backend>(B::Edge, u64);

impl<B: Backend> Manager<B> {
    pub fn scope<T>(&self, work: impl for<'s> FnOnce(&mut Scope<'s, B>) -> Result<T>) -> Result<T> {
        let core = &mut *self.0.borrow_mut();
        core.tidy()?;
        work(&mut Scope { manager: self, core, brand: PhantomData })
    }
}

impl<'s, B: Backend> Scope<'s, B> {
    pub fn generation(&self) -> u64 {
        self.core.generation
    }

    pub fn open(&self, bdd: &Bdd<B>) -> Node<'s, B> {
        Node(bdd.edge_in(self.manager), self.brand)
    }

    pub fn keep(&mut self, node: Node<'s, B>) -> Bdd<B> {
        self.core.handle(self.manager, node.0)
    }

    pub fn save(&self, node: Node<'s, B>) -> Saved<B> {
        Saved(node.0, self.core.generation)
    }

    /// Panics unless the generation is still that in which the node was saved.
    pub fn restore(&self, saved: &Saved<B>) -> Node<'s, B> {
        assert_eq!(saved.1, self.core.generation, "a node saved before a collection");
        Node(saved.0, self.brand)
    }

    pub fn constant(&self, truth: bool) -> Node<'s, B> {
        Node(if truth { self.core.kernels.one } else { self.core.kernels.zero }, self.brand)
    }

    /// The top variable, or `None` for a constant.
    #[inline]
    pub fn top(&self, node: Node<'s, B>) -> Option<Var> {
        let level = self.core.kernels.level(node.0);
        (level != TERMINAL).then(|| self.core.order.var(level))
    }

    /// The function for `var` false and true. `var` must not be below the top variable.
    #[inline]
    pub fn cofactors(&self, node: Node<'s, B>, var: Var) -> (Node<'s, B>, Node<'s, B>) {
        let (low, high) = self.core.kernels.split(node.0, self.core.order.level(var));
        (Node(low, self.brand), Node(high, self.brand))
    }

    /// `var ? high : low`. Panics unless `var` is above both.
    #[inline]
    pub fn branch(&mut self, var: Var, low: Node<'s, B>, high: Node<'s, B>) -> Result<Node<'s, B>> {
        let (level, kernels) = (self.core.order.level(var), &mut self.core.kernels);
        assert!(level < kernels.level(low.0).min(kernels.level(high.0)), "a node above its parent");
        kernels
            .tick()
            .and_then(|()| kernels.node(level, low.0, high.0))
            .map(|edge| Node(edge, self.brand))
            .map_err(Abort::into_halt)
    }

    pub fn and(&mut self, left: Node<'s, B>, right: Node<'s, B>) -> Result<Node<'s, B>> {
        self.core.kernels.and(left.0, right.0).map(|edge| Node(edge, self.brand)).map_err(Abort::into_halt)
    }

    pub fn or(&mut self, left: Node<'s, B>, right: Node<'s, B>) -> Result<Node<'s, B>> {
        self.core.kernels.or(left.0, right.0).map(|edge| Node(edge, self.brand)).map_err(Abort::into_halt)
    }

    /// Like `Manager::charge`.
    #[inline]
    pub fn charge(&mut self, work: u64) -> Result<()> {
        self.core.kernels.charge(work).map_err(Abort::into_halt)
    }
}
