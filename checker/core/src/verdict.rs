//! What an engine says of a property, and who says it. `symsmv` exports both, so they may grow but not change.

/// The answer for one property.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    True,
    False,
    #[default]
    Unknown,
    /// The result of a COMPUTE.
    Steps(u64),
    Infinity,
    Undefined,
}

/// What decided a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EngineKind {
    /// The forward search without reduction.
    Plain,
    /// The forward search over representatives.
    Quotient,
    /// The forward search within a cone of influence.
    Cone,
    /// A search from the bad states, or temporal logic on all states and not only the reachable ones.
    Backward,
    /// The forward search by saturation, without reduction.
    Saturation,
    Dsr,
    Componentwise,
    StateSymmetry,
    /// Bounded checking.
    Bmc,
    /// IC3, or k-induction beside it.
    Ic3,
    /// Random walks.
    Simulation,
    /// The enumeration of representatives.
    Explicit,
}
