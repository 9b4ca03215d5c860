//! All that the portfolio and the engines know of each other.

mod answer;
mod context;
mod definition;
mod engine;
mod goal;
mod memory;
mod message;
mod problem;
mod rounds;
mod shortcut;
mod spot_check;
mod status;
mod store;
mod tuner;
mod tuning;
mod work;

pub(crate) use answer::{Answer, Evidence};
pub(crate) use context::{Context, Link};
pub(crate) use definition::{Bounded, Invariant, Marking, Task};
pub(crate) use engine::{Assignment, Engine, Schedule};
pub(crate) use goal::{Goal, Round};
pub(crate) use memory::Level;
pub(crate) use message::Message;
pub(crate) use problem::{Problem, System};
pub use shortcut::{Shortcut, Shortcuts};
pub(crate) use status::Status;
pub(crate) use store::ResultStore;
pub(crate) use tuner::Tuner;
pub use tuning::Tuning;
pub(crate) use work::{Halt, Prospects, TimeSlice, Usage, Yield};
