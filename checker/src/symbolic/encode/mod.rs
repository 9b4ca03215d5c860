//! From variables to bits, and from expressions to diagrams.

mod arithmetic;
mod code;
mod expression;
mod layout;
mod order;
mod slots;
mod variables;

pub(crate) use code::Code;
pub(crate) use layout::Layout;
pub(crate) use slots::{PointerField, Slots};
pub(crate) use variables::Encoder;
