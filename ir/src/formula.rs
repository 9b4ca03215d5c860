//! Temporal formulas over boolean expressions.

use crate::ExprId;

/// The inclusive steps `low..high` of a bounded operator.
pub type Bounds = Option<(u32, u32)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Exists,
    All,
}

/// A CTL formula. Each largest part without a temporal operator is one `Atom`; `p -> q` is `Or[Not p, q]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ctl {
    Atom(ExprId),
    Not(Box<Ctl>),
    And(Vec<Ctl>),
    Or(Vec<Ctl>),
    Xor(Box<Ctl>, Box<Ctl>),
    Next(Quantifier, Box<Ctl>),
    Finally(Quantifier, Bounds, Box<Ctl>),
    Globally(Quantifier, Bounds, Box<Ctl>),
    Until(Quantifier, Bounds, Box<Ctl>, Box<Ctl>),
}

/// An LTL formula in its core operators; the others are written with these. Atoms are as in `Ctl`, but may read
/// inputs and the next state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ltl {
    Atom(ExprId),
    Not(Box<Ltl>),
    And(Vec<Ltl>),
    Or(Vec<Ltl>),
    Xor(Box<Ltl>, Box<Ltl>),
    Next(Box<Ltl>),
    /// False at the first position.
    Yesterday(Box<Ltl>),
    /// The right side holds at a step `k` within the bounds, and the left side at all steps before `k`.
    Until(Bounds, Box<Ltl>, Box<Ltl>),
    /// The mirror image of `Until`.
    Since(Bounds, Box<Ltl>, Box<Ltl>),
}

impl Ctl {
    /// The same formula over other atoms.
    pub fn map_atoms(&self, map: &mut dyn FnMut(ExprId) -> ExprId) -> Self {
        let mut boxed = |inner: &Self| Box::new(inner.map_atoms(map));
        match self {
            Self::Atom(atom) => Self::Atom(map(*atom)),
            Self::Not(p) => Self::Not(boxed(p)),
            Self::And(parts) => Self::And(parts.iter().map(|p| p.map_atoms(map)).collect()),
            Self::Or(parts) => Self::Or(parts.iter().map(|p| p.map_atoms(map)).collect()),
            Self::Xor(p, q) => Self::Xor(boxed(p), boxed(q)),
            Self::Next(path, p) => Self::Next(*path, boxed(p)),
            Self::Finally(path, bounds, p) => Self::Finally(*path, *bounds, boxed(p)),
            Self::Globally(path, bounds, p) => Self::Globally(*path, *bounds, boxed(p)),
            Self::Until(path, bounds, p, q) => Self::Until(*path, *bounds, boxed(p), boxed(q)),
        }
    }
}

impl Ltl {
    /// The same formula over other atoms.
    pub fn map_atoms(&self, map: &mut dyn FnMut(ExprId) -> ExprId) -> Self {
        let mut boxed = |inner: &Self| Box::new(inner.map_atoms(map));
        match self {
            Self::Atom(atom) => Self::Atom(map(*atom)),
            Self::Not(p) => Self::Not(boxed(p)),
            Self::And(parts) => Self::And(parts.iter().map(|p| p.map_atoms(map)).collect()),
            Self::Or(parts) => Self::Or(parts.iter().map(|p| p.map_atoms(map)).collect()),
            Self::Xor(p, q) => Self::Xor(boxed(p), boxed(q)),
            Self::Next(p) => Self::Next(boxed(p)),
            Self::Yesterday(p) => Self::Yesterday(boxed(p)),
            Self::Until(bounds, p, q) => Self::Until(*bounds, boxed(p), boxed(q)),
            Self::Since(bounds, p, q) => Self::Since(*bounds, boxed(p), boxed(q)),
        }
    }
}
