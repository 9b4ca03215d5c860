//! From variables to bits, and from expressions to Boolean functions: the same for decision diagrams and for circuits.

mod arithmetic;
mod code;
mod expression;
mod layout;
mod logic;
mod order;
mod slots;
mod variables;

pub(crate) use code::Code;
pub(crate) use layout::Layout;
pub(crate) use logic::Logic;
pub(crate) use slots::{PointerField, Slots};
pub(crate) use variables::Encoder;
