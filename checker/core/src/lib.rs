//! All that the portfolio and the engines know of each other. An inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

mod answer;
mod context;
mod engine;
mod goal;
mod idle_rules;
mod ltl_as_ctl;
mod memory;
mod options;
mod problem;
mod reason;
mod replay;
mod resident;
mod rounds;
mod shortcut;
mod spot_check;
mod status;
mod tableau;
mod task;
mod tuner;
mod tuning;
mod verdict;
mod work;

pub use answer::{Answer, Evidence, InitialCount, Provenance};
pub use context::{Context, Link};
pub use engine::Engine;
pub use goal::{Goal, Round};
pub use idle_rules::idle_rules;
pub use ltl_as_ctl::as_branching;
pub use memory::Level;
pub use options::{Algorithm, Backend, Interrupt, Options};
pub use problem::{Problem, System};
pub use reason::{Limit, Reason};
pub use replay::replay;
pub use resident::{Outcome, Resident};
pub use shortcut::{Shortcut, Shortcuts};
pub use status::Status;
pub use symsmv_system::{Halt, Result};
pub use tableau::{fits_tableau, tableau_variables, with_tableau};
pub use task::{Bounded, Invariant, Marking, Task};
pub use tuner::Tuner;
pub use tuning::Tuning;
pub use verdict::{EngineKind, Verdict};
pub use work::{Coverage, TimeSlice, Usage, Yield};
