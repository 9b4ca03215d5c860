//! The encoding on decision diagrams, and the diagrams of single states.

use symsmv_backends::{Backend, Bdd, Bit, Halt, Manager, Result, Var, VarSet};
use symsmv_ir::{Graph, Role, State, VarId};

use crate::encode::{self, Logic};

pub(crate) type Encoder<B> = encode::Encoder<Manager<B>>;

impl<B: Backend> Logic for Manager<B> {
    type Function = Bdd<B>;
    type Halt = Halt;

    fn constant(&self, truth: bool) -> Bdd<B> {
        Manager::constant(self, truth)
    }

    fn var(&self, var: Var) -> Result<Bdd<B>> {
        Manager::var(self, var)
    }

    fn cube(&self, literals: impl IntoIterator<Item = (Var, bool)>) -> Result<Bdd<B>> {
        Manager::cube(self, literals)
    }

    fn not(&self, a: &Bdd<B>) -> Bdd<B> {
        a.not()
    }

    fn and(&self, a: &Bdd<B>, b: &Bdd<B>) -> Result<Bdd<B>> {
        a.and(b)
    }

    fn xor(&self, a: &Bdd<B>, b: &Bdd<B>) -> Result<Bdd<B>> {
        a.xor(b)
    }

    fn ite(&self, condition: &Bdd<B>, then: &Bdd<B>, otherwise: &Bdd<B>) -> Result<Bdd<B>> {
        condition.ite(then, otherwise)
    }

    fn all(&self, parts: Vec<Bdd<B>>) -> Result<Bdd<B>> {
        Manager::all(self, parts)
    }

    fn level(&self, a: &Bdd<B>) -> u32 {
        a.top_level()
    }

    fn charge(&self, work: u64) -> Result<()> {
        Manager::charge(self, work)
    }
}

impl<B: Backend> Encoder<B> {
    pub fn manager(&self) -> &Manager<B> {
        &self.logic
    }

    /// The current variables of the bits of `vars`.
    pub fn current_bits(&self, vars: &[VarId]) -> VarSet {
        self.logic.var_set(self.layout.bits(vars).map(Bit::now))
    }

    /// The state variables of `state`, as the current or the next ones.
    pub fn point(&self, graph: &Graph, state: &State, next: bool) -> Result<Bdd<B>> {
        self.values(graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input), state, next)
    }

    /// `vars` as they are in `state`, as the current or the next ones.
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
