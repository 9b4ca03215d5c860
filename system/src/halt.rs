//! How work ends early.

/// Why an operation gave up. All that it worked on stays usable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    OutOfMemory,
    /// The work that a caller has allowed for one attempt is spent.
    OverBudget,
    /// The result is no longer wanted.
    Stopped,
}

pub type Result<T> = std::result::Result<T, Halt>;
