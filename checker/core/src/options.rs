//! What to check, how, and within which limits.

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// The BDD library.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    #[default]
    Oxidd,
    /// Needs the cargo feature `cudd`.
    Cudd,
}

impl Backend {
    /// Whether this build includes the backend.
    pub fn is_available(self) -> bool {
        self == Self::Oxidd || cfg!(feature = "cudd")
    }
}

/// The search. All accept every model, and no two disagree. `Bmc`, `Ic3` and `Explicit` leave some properties unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Whichever search answers first.
    #[default]
    Auto,
    /// The fastest search over orbit representatives.
    Quotient,
    /// The fastest search with no reduction.
    Plain,
    /// Dynamic symmetry reduction: one relation, breadth first, bubble sort.
    Dsr,
    /// Appold's algorithm: one component's relation at a time.
    Componentwise,
    /// `Componentwise` with state-symmetry pruning.
    StateSymmetry,
    /// Bounded checking by SAT, to `Options::bound`. It refutes invariants, safety properties and LTL.
    Bmc,
    /// IC3 and k-induction by SAT, for invariants and safety properties.
    Ic3,
    /// An enumeration of representatives, one at a time.
    Explicit,
}

/// Stops a running check from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The settings of a check. Start from `Options::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    pub backend: Backend,
    pub algorithm: Algorithm,
    /// Count the reachable states (for `symmetry`, the reachable orbits), by a slower route if need be.
    pub count: bool,
    /// Give shortest counterexamples to invariants.
    pub shortest: bool,
    /// Bounded checking stops once it has ruled out the counterexamples of up to this many steps.
    pub bound: Option<u32>,
    /// Under `Auto` and `Ic3`, prove invariants by lemmas, and report those. See `PropertyReport::invariant`.
    pub show_invariant: bool,
    /// The caller has no use for traces. A false verdict whose trace is much work then comes without one.
    pub no_traces: bool,
    /// Give a run for each true CTL property that claims one. See `PropertyReport::witness`.
    pub witness: bool,
    /// Continue each finite counterexample to an LTL property into a lasso, unless that is very long.
    pub lassos: bool,
    /// In a trace, give only the defines that its property reads.
    pub read_defines_only: bool,
    /// Find `PropertyReport::initial_states` however long it takes.
    pub count_initial: bool,
    /// Search for a reachable deadlock however long it takes.
    pub deadlock: bool,
    /// Decide each property a second time, with no reduction and no shortcut. See `PropertyReport::cross_check`.
    pub cross_check: bool,
    /// The names in a NuSMV order file, topmost first.
    pub order: Vec<String>,
    /// Check only these properties, by position from 0.
    pub properties: Option<Vec<usize>>,
    /// How many cores the engines use; by default, all that the machine has. It changes no result.
    pub jobs: Option<NonZero<usize>>,
    pub timeout: Option<Duration>,
    /// In bytes.
    pub memory_limit: Option<u64>,
    pub interrupt: Interrupt,
}

impl Options {
    /// Whether the algorithm gives all properties to one engine that uses no decision diagrams.
    #[doc(hidden)]
    pub fn has_one_engine(&self) -> bool {
        matches!(self.algorithm, Algorithm::Bmc | Algorithm::Ic3 | Algorithm::Explicit)
    }
}
