//! The engines, and the course of a forward search.

mod all_states;
mod appold;
mod backward;
mod forward;
mod invariants;
mod reachability;
mod resident;

pub use all_states::AllStates;
pub use appold::Appold;
pub use backward::Backward;
pub use forward::Forward;
