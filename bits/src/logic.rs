//! What the encoding needs of Boolean functions, be they decision diagrams or gates.

use symsmv_system::Result;

use crate::Var;

pub type Outcome<L> = Result<<L as Logic>::Function>;

/// One function for each bit, least significant first.
pub type Bits<L> = Vec<<L as Logic>::Function>;

/// A shared handle on a store of functions.
pub trait Logic: Clone {
    type Function: Clone + PartialEq;

    fn constant(&self, truth: bool) -> Self::Function;

    fn var(&self, var: Var) -> Outcome<Self>;

    fn cube(&self, literals: impl IntoIterator<Item = (Var, bool)>) -> Outcome<Self>;

    fn not(&self, a: &Self::Function) -> Self::Function;

    fn and(&self, a: &Self::Function, b: &Self::Function) -> Outcome<Self>;

    fn xor(&self, a: &Self::Function, b: &Self::Function) -> Outcome<Self>;

    fn ite(&self, condition: &Self::Function, then: &Self::Function, otherwise: &Self::Function) -> Outcome<Self>;

    fn all(&self, parts: Bits<Self>) -> Outcome<Self>;

    /// Of several operands, those with the greater level are cheaper to combine first.
    fn level(&self, a: &Self::Function) -> u32;

    fn charge(&self, work: u64) -> Result<()>;

    fn or(&self, a: &Self::Function, b: &Self::Function) -> Outcome<Self> {
        Ok(self.not(&self.and(&self.not(a), &self.not(b))?))
    }

    fn minus(&self, a: &Self::Function, b: &Self::Function) -> Outcome<Self> {
        self.and(a, &self.not(b))
    }

    fn iff(&self, a: &Self::Function, b: &Self::Function) -> Outcome<Self> {
        Ok(self.not(&self.xor(a, b)?))
    }

    fn any(&self, parts: Bits<Self>) -> Outcome<Self> {
        Ok(self.not(&self.all(parts.iter().map(|part| self.not(part)).collect())?))
    }
}
