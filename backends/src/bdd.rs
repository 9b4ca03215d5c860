//! Handles, and the operations that build diagrams. Each fails only with a `Halt`, and panics on operands of
//! different managers.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::kernels::{Kernels, Step};
use crate::manager::Root;
use crate::{Backend, Manager, Result, Var, VarSet};

/// A boolean function. Its nodes are kept while a handle to it exists.
pub struct Bdd<B: Backend>(pub(crate) Rc<Root<B>>);

/// Variables and the functions that replace them.
pub type Substitution<B> = Vec<(Var, Bdd<B>)>;

impl<B: Backend> Clone for Bdd<B> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<B: Backend> PartialEq for Bdd<B> {
    fn eq(&self, other: &Self) -> bool {
        self.edge() == other.edge()
    }
}

impl<B: Backend> Bdd<B> {
    pub fn manager(&self) -> &Manager<B> {
        &self.0.manager
    }

    pub(crate) fn edge(&self) -> B::Edge {
        self.0.edge.get()
    }

    pub(crate) fn edge_in(&self, manager: &Manager<B>) -> B::Edge {
        assert!(Rc::ptr_eq(&self.manager().0, &manager.0), "a diagram of another manager");
        self.edge()
    }

    pub fn is_true(&self) -> bool {
        self.edge() == self.manager().0.borrow().kernels.one
    }

    pub fn is_false(&self) -> bool {
        self.edge() == self.manager().0.borrow().kernels.zero
    }

    pub fn not(&self) -> Self {
        self.manager().0.borrow_mut().handle(self.manager(), B::not(self.edge()))
    }

    fn combine(
        &self,
        other: &Self,
        recursion: impl Fn(&mut Kernels<B>, B::Edge, B::Edge) -> Step<B::Edge>,
    ) -> Result<Self> {
        self.manager().build(|kernels, _| recursion(kernels, self.edge(), other.edge_in(self.manager())))
    }

    pub fn and(&self, other: &Self) -> Result<Self> {
        self.combine(other, Kernels::and)
    }

    pub fn or(&self, other: &Self) -> Result<Self> {
        self.combine(other, Kernels::or)
    }

    pub fn xor(&self, other: &Self) -> Result<Self> {
        self.combine(other, Kernels::xor)
    }

    /// `self & !other`.
    pub fn minus(&self, other: &Self) -> Result<Self> {
        self.combine(other, |kernels, f, g| kernels.and(f, B::not(g)))
    }

    /// `self <-> other`.
    pub fn iff(&self, other: &Self) -> Result<Self> {
        self.combine(other, |kernels, f, g| kernels.xor(f, B::not(g)))
    }

    /// `self ? then : otherwise`.
    pub fn ite(&self, then: &Self, otherwise: &Self) -> Result<Self> {
        self.combine(then, |kernels, f, g| kernels.ite(f, g, otherwise.edge_in(self.manager())))
    }

    /// Whether `self & other` is satisfiable, without building it.
    pub fn meets(&self, other: &Self) -> Result<bool> {
        Ok(self.combine(other, Kernels::meets)?.is_true())
    }

    /// A function, smaller or else the same, that equals `self` wherever `care` holds.
    pub fn simplify(&self, care: &Self) -> Result<Self> {
        let (simpler, size) = (self.combine(care, Kernels::simplify)?, self.size_up_to(usize::MAX));
        Ok(if simpler.size_up_to(size) < size { simpler } else { self.clone() })
    }

    /// `exists vars. self`.
    pub fn exists(&self, vars: &VarSet) -> Result<Self> {
        self.and_exists(self, vars)
    }

    /// `exists vars. self & other`.
    pub fn and_exists(&self, other: &Self, vars: &VarSet) -> Result<Self> {
        let manager = self.manager();
        manager.build(|kernels, order| {
            kernels.and_exists(self.edge(), other.edge_in(manager), &order.levels(vars), vars.id)
        })
    }

    /// Exchanges now and next for the bits whose current variables are `bits`.
    pub fn flip(&self, bits: &VarSet) -> Result<Self> {
        self.manager().build(|kernels, order| kernels.flip(self.edge(), &order.levels(bits), bits.id))
    }

    /// The successors of the states `self`. `relation` may read the next variables only of the bits whose current
    /// variables are `written`; every other bit keeps its value.
    pub fn image(&self, relation: &Self, written: &VarSet) -> Result<Self> {
        self.step::<false>(relation, written)
    }

    /// The predecessors of the states `self`, under the conditions of `image`.
    pub fn preimage(&self, relation: &Self, written: &VarSet) -> Result<Self> {
        self.step::<true>(relation, written)
    }

    fn step<const BACKWARD: bool>(&self, relation: &Self, written: &VarSet) -> Result<Self> {
        let manager = self.manager();
        manager.build(|kernels, order| {
            kernels.step::<BACKWARD>(self.edge(), relation.edge_in(manager), &order.levels(written), written.id)
        })
    }

    /// Replaces all the variables of `substitution` at once.
    pub fn compose(&self, substitution: &Substitution<B>) -> Result<Self> {
        let manager = self.manager();
        manager.build(|kernels, order| {
            let replacements: FxHashMap<_, _> =
                substitution.iter().map(|(var, by)| (order.level(*var), by.edge_in(manager))).collect();
            match replacements.keys().max() {
                Some(&deepest) => kernels.compose(self.edge(), &replacements, deepest, &mut FxHashMap::default()),
                None => Ok(self.edge()),
            }
        })
    }
}
