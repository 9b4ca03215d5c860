//! Steps as actions, however the model writes its interleaving: with `process`, with `TRANS` disjuncts and frame
//! conditions, with an input that picks the mover or the rule, with a broadcast that one master drives, or with `RULE`.
//!
//! A *mover* is a process, or a part of the model that takes steps like one. A *component* is the steps of one mover.
//! An *action* is one rule of a component: a guard, and updates of only the variables that may change.

mod action;
mod callers;
mod component;
mod images;
mod interleaving;
mod rules;
mod split;

pub use action::{Action, Actions};
pub use component::{Component, Components, StepFrame};
pub use images::ComponentImage;
pub use interleaving::derive_components;
pub use split::{SplitLimits, split};
