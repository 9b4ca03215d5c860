//! What is needed of an incremental SAT solver.

use std::ops::{BitXor, Not};

use crate::Result;

/// A variable of one solver, perhaps negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(pub(crate) u32);

impl Literal {
    pub(crate) fn new(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    pub(crate) fn variable(self) -> usize {
        self.index() / 2
    }

    /// For a table with an entry for each literal.
    pub(crate) fn index(self) -> usize {
        self.0 as usize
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Decision,
    /// Propagation sets it once all decisions are made.
    Implied,
    /// Clauses have it only negated, so they bind only a query that assumes it.
    Switch,
}

/// A solver charges its work and its memory to a meter, also during `solve`, and behaves the same in every run.
pub(crate) trait Solver {
    fn new_variable(&mut self, role: Role) -> Literal;

    /// Says that `gate` is a function of `operands`. No constraint or query may read `gate` before that.
    fn define(&mut self, gate: Literal, operands: &[Literal]);

    /// Adds one of the clauses that tie a gate to its operands.
    fn add_gate_clause(&mut self, clause: &[Literal]);

    /// Adds a constraint.
    fn add_clause(&mut self, clause: &[Literal]);

    /// Says that `switch` will not be used again.
    fn retire(&mut self, switch: Literal);

    /// Whether the clauses and `assumptions` can all hold. After an `Err` it keeps what it has learnt.
    fn solve(&mut self, assumptions: &[Literal]) -> Result<bool>;

    /// Right after a solution was found, the truth of `literal` in it. That must not be a gate or a switch.
    fn value(&self, literal: Literal) -> bool;

    /// Right after none was found, whether the proof used the assumption `literal`.
    fn is_in_core(&self, literal: Literal) -> bool;
}
