//! Why a property has no verdict.

use std::fmt;
use std::sync::Arc;

/// What can end a check early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    Time,
    Memory,
    Interrupt,
}

/// A clause, such as "the time limit was reached".
impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "the time limit was reached",
            Self::Memory => "the memory limit was reached",
            Self::Interrupt => "interrupted",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    Stopped(Limit),
    /// No engine takes the property, for the reason given.
    Unsupported(Arc<str>),
    /// The algorithm that the user chose does not take the property's kind. The sentence says which kinds it takes.
    OtherKind(&'static str),
    /// Bounded checking has ruled out every counterexample of up to so many steps.
    NoCounterexample(usize),
    /// A violation is reachable, but no fair continuation is known. `Some(n)`: no lasso of up to `n` steps is one.
    NoFairContinuation(Option<usize>),
    /// The sentence says what the explicit search has too many of.
    NotEnumerable(&'static str),
    /// A bug in symsmv.
    Internal(String),
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let length = |steps: usize| format!("of up to {steps} step{}", if steps == 1 { "" } else { "s" });
        match *self {
            Self::Stopped(limit) => limit.fmt(f),
            Self::Unsupported(ref sentence) => f.write_str(sentence),
            Self::OtherKind(sentence) | Self::NotEnumerable(sentence) => f.write_str(sentence),
            Self::NoCounterexample(steps) => write!(f, "no counterexample {}", length(steps)),
            Self::NoFairContinuation(steps) => {
                f.write_str("a violation is reachable, but no fair path on from it was found")?;
                steps.map_or(Ok(()), |steps| write!(f, " among the lassos {}", length(steps)))
            }
            Self::Internal(ref fault) => write!(f, "internal error, please report it: {fault}"),
        }
    }
}
