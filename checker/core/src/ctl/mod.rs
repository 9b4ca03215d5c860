//! CTL and COMPUTE under fairness, on any representation of sets of states.

mod compute;
mod labelling;
mod structure;
mod witness;

pub use labelling::Labelling;
pub use structure::{Join, Structure};
pub use witness::{Explanation, NO_SINGLE_PATH, is_showable};
