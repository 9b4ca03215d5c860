//! The questions of a check.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    Property(usize),
    /// Whether the invariant of a safety property holds. The invariant implies the property.
    Safety(usize),
    InitialState,
    States,
    Orbits,
    Deadlock,
    /// Which rules never fire.
    IdleRules,
    FairPath,
    /// In how many initial states a CTL property fails, if it does.
    FailingInitial(usize),
    /// A search that keeps the reachable states for later questions.
    Resident,
    /// The model's circuit, which one SAT engine builds for all. It is the goal of no task.
    Circuit,
}

impl Goal {
    pub fn property(self) -> Option<usize> {
        if let Self::Property(index) | Self::Safety(index) = self { Some(index) } else { None }
    }
}

/// A goal is settled once in each round, and the rounds share no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Round {
    Main,
    CrossCheck,
}
