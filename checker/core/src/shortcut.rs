//! Every way in which an engine departs from the textbook search. Beside the code of each is a comment that begins
//! "Soundness of" and its name. The cross-check takes none of the optional ones.

use std::fmt;

macro_rules! shortcuts {
    (optional: $($optional:ident),+; others: $($other:ident),+;) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Shortcut { $($optional,)+ $($other,)+ }

        impl Shortcut {
            pub const ALL: &[Self] = &[$(Self::$optional,)+ $(Self::$other,)+];

            /// Whether `Tuning::disabled` can switch it off, as the cross-check does.
            pub fn is_optional(self) -> bool {
                matches!(self, $(Self::$optional)|+)
            }
        }
    };
}

shortcuts! {
    optional:
        PropertyImage, ConjunctOrbit, SafetyAsInvariant, LtlAsCtl, AlwaysFair, DeadVariables, Leaders, Confinement, EventSplitting,
        EventMerging, StutterRemoval, GuardTest, CountingChain, SlotOrder, Movers, ActionImage, OrderFreeCase,
        ForwardHull, LemmaOrbit, KInduction, AbsoluteLemma, EqualTarget, CompiledOrder, LeastPath, Sweeps;
    others:
        Cone, BackwardSearch, ClosedViolation, FairMark, NamedMark, StateSymmetry, InsertionSort, SelectionSort,
        BubbleSort, EnumeratedGroup, BubbleFallback, SplitComparison, SortPreimage, SortedPredecessors, OrbitCounting,
        Clustering, Sifting, Pause, AbandonedGoal, RetriedGoal, DeferredViolation, ChainedTrace,
        ListedStates, ListingFallback, ShortTurn, Saturation, AllStates, WaivedTrace,
        BoundedSearch, LoopInCone, FairContinuation, InductiveProof, MatchedImage, RandomWalk, Enumeration, RefinedOrder, InitialOrbits,
        MachineCode, SpareCores, AnnotatedQuotient;
}

/// A set of shortcuts.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Shortcuts(u128);

impl Shortcuts {
    pub const NONE: Self = Self(0);

    #[must_use]
    pub fn with(self, shortcut: Shortcut) -> Self {
        Self(self.0 | 1 << shortcut as u32)
    }

    pub fn contains(self, shortcut: Shortcut) -> bool {
        self.with(shortcut) == self
    }

    pub fn iter(self) -> impl Iterator<Item = Shortcut> {
        Shortcut::ALL.iter().copied().filter(move |&shortcut| self.contains(shortcut))
    }
}

impl FromIterator<Shortcut> for Shortcuts {
    fn from_iter<I: IntoIterator<Item = Shortcut>>(shortcuts: I) -> Self {
        shortcuts.into_iter().fold(Self::NONE, Self::with)
    }
}

impl fmt::Debug for Shortcuts {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
