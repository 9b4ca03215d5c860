//! Steps as actions, however the model writes its interleaving: with `process`, with `TRANS` disjuncts and frame
//! conditions, with an input that picks the mover or the rule, with a broadcast that one master drives, or with `RULE`.
//!
//! A *component* is the part of the steps that one mover takes. An *action* is one rule of a component: a guard, and
//! updates of only the variables that may change.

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
