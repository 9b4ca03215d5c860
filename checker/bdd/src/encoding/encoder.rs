//! The encoding on decision diagrams, and the diagrams of single states.

use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use symsmv_backends::{Backend, Bdd, Bit, Manager, Result, VarSet};
use symsmv_core::Tuner;
use symsmv_ir::{Graph, Role, State, VarId};

use super::layout::Layout;

pub(crate) struct Encoder<B: Backend> {
    functions: symsmv_encoding::Encoder<Manager<B>>,
    pub layout: Rc<Layout>,
}

impl<B: Backend> Deref for Encoder<B> {
    type Target = symsmv_encoding::Encoder<Manager<B>>;

    fn deref(&self) -> &Self::Target {
        &self.functions
    }
}

impl<B: Backend> DerefMut for Encoder<B> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.functions
    }
}

impl<B: Backend> Encoder<B> {
    pub fn new(manager: Manager<B>, layout: Layout, tuner: Rc<Tuner>) -> Self {
        Self { functions: symsmv_encoding::Encoder::new(manager, layout.codes.clone(), tuner), layout: Rc::new(layout) }
    }

    pub fn manager(&self) -> &Manager<B> {
        &self.logic
    }

    /// The current variables of the bits of `vars`.
    pub fn current_bits(&self, vars: &[VarId]) -> VarSet {
        self.logic.var_set(self.layout.bits(vars).map(Bit::now))
    }

    /// The cube of the state variables' values in `state`, over the next-state bits if `next`.
    pub fn point(&self, graph: &Graph, state: &State, next: bool) -> Result<Bdd<B>> {
        self.values(graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input), state, next)
    }

    /// The cube of the values of `vars` in `state`, over the next-state bits if `next`.
    pub fn values(&self, vars: impl Iterator<Item = VarId>, state: &State, next: bool) -> Result<Bdd<B>> {
        let bits = vars.flat_map(|var| self.layout.code(var).encode(&state[var.index()]));
        self.logic.cube(bits.map(|(bit, truth)| (bit.at(next), truth)))
    }

    /// The truth of each bit in `state`.
    pub fn truths(&self, graph: &Graph, state: &State) -> Vec<bool> {
        let mut truths = vec![false; self.layout.bit_count as usize];
        for var in graph.var_ids() {
            self.layout.code(var).encode(&state[var.index()]).for_each(|(bit, truth)| truths[bit.index()] = truth);
        }
        truths
    }

    /// The current and the next state in an assignment from `Bdd::pick`.
    pub fn decode(&self, graph: &Graph, assignment: &[bool]) -> [State; 2] {
        self.layout.decode(graph, |var| assignment[var.index()])
    }
}
