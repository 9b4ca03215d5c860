//! The words for the library's enums in flags and JSON. `merge` reads a report by the table that wrote it.

use symsmv::{Algorithm, Backend, CrossCheck, EngineKind, GroupKind, Limit, PropertyKind, WarningKind};

pub trait Spelled: Copy + PartialEq + 'static {
    const WORDS: &[(Self, &str)];

    /// The library's enums may grow, so a value may be missing from its table.
    fn word(self) -> &'static str {
        Self::WORDS.iter().find(|entry| entry.0 == self).map_or("other", |entry| entry.1)
    }

    fn from_word(word: &str) -> Option<Self> {
        Self::WORDS.iter().find(|entry| entry.1 == word).map(|entry| entry.0)
    }
}

impl Spelled for Backend {
    const WORDS: &[(Self, &str)] = &[(Self::Oxidd, "oxidd"), (Self::Cudd, "cudd")];
}

impl Spelled for Algorithm {
    const WORDS: &[(Self, &str)] = &[
        (Self::Auto, "auto"),
        (Self::Quotient, "quotient"),
        (Self::Plain, "plain"),
        (Self::Dsr, "dsr"),
        (Self::Componentwise, "componentwise"),
        (Self::StateSymmetry, "state-symmetry"),
        (Self::Bmc, "bmc"),
        (Self::Ic3, "ic3"),
        (Self::Explicit, "explicit"),
    ];
}

impl Spelled for EngineKind {
    const WORDS: &[(Self, &str)] = &[
        (Self::Plain, "plain"),
        (Self::Quotient, "quotient"),
        (Self::Cone, "cone"),
        (Self::Backward, "backward"),
        (Self::Saturation, "saturation"),
        (Self::Dsr, "dsr"),
        (Self::Componentwise, "componentwise"),
        (Self::StateSymmetry, "state-symmetry"),
        (Self::Bmc, "bmc"),
        (Self::Ic3, "ic3"),
        (Self::Explicit, "explicit"),
        (Self::Simulation, "simulation"),
    ];
}

impl Spelled for CrossCheck {
    const WORDS: &[(Self, &str)] =
        &[(Self::Confirmed, "confirmed"), (Self::Contradicted, "contradicted"), (Self::Unconfirmed, "unconfirmed")];
}

impl Spelled for Limit {
    const WORDS: &[(Self, &str)] = &[(Self::Time, "time"), (Self::Memory, "memory"), (Self::Interrupt, "interrupt")];
}

impl Spelled for PropertyKind {
    const WORDS: &[(Self, &str)] = &[
        (Self::Invariant, "invar"),
        (Self::Ctl, "ctl"),
        (Self::Ltl, "ltl"),
        (Self::Compute, "compute"),
        (Self::Psl, "psl"),
    ];
}

impl Spelled for GroupKind {
    const WORDS: &[(Self, &str)] = &[(Self::Full, "full"), (Self::Rotation, "rotation"), (Self::Data, "data")];
}

impl Spelled for WarningKind {
    const WORDS: &[(Self, &str)] = &[
        (Self::NoInitialState, "no-initial-state"),
        (Self::NoFairPath, "no-fair-path"),
        (Self::Deadlock, "deadlock"),
        (Self::VacuousInvariant, "vacuous-invariant"),
        (Self::CompassionIgnored, "compassion-ignored"),
        (Self::TransInProcess, "trans-in-process"),
        (Self::OrderFile, "order-file"),
        (Self::IdleRule, "idle-rule"),
        (Self::DroppedCode, "dropped-code"),
    ];
}
