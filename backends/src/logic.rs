//! Decision diagrams as a store of Boolean functions.

use symsmv_bits::Logic;

use crate::{Backend, Bdd, Manager, Result, Var};

impl<B: Backend> Logic for Manager<B> {
    type Function = Bdd<B>;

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
