//! What is needed of an incremental SAT solver.

use std::ops::{BitXor, Not};

use crate::Result;

/// A variable of one solver, perhaps negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Literal(u32);

impl Literal {
    pub(crate) fn new(variable: u32, is_negated: bool) -> Self {
        Self(2 * variable) ^ is_negated
    }

    pub(crate) fn variable(self) -> u32 {
        self.0 / 2
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self ^ true
    }
}

impl BitXor<bool> for Literal {
    type Output = Self;

    fn bitxor(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

/// It charges its work and its memory to a meter, also during `solve`, and behaves the same in every run.
pub(crate) trait Solver {
    /// It must be a decision unless propagation sets it once all decisions are made.
    fn new_variable(&mut self, is_decision: bool) -> Literal;

    fn add_clause(&mut self, clause: &[Literal]);

    /// Whether the clauses and `assumptions` can all hold. After an `Err` it keeps what it has learnt.
    fn solve(&mut self, assumptions: &[Literal]) -> Result<bool>;

    /// Right after a solution was found, the truth of `literal` in it.
    fn value(&self, literal: Literal) -> bool;

    /// Right after none was found, whether the proof used the assumption `literal`.
    fn is_in_core(&self, literal: Literal) -> bool;
}
