//! The order of the bits, and the encoding on decision diagrams.

mod encoder;
mod layout;
mod order;
mod slots;

pub(crate) use encoder::Encoder;
pub(crate) use layout::Layout;
pub use layout::ignored_order_names;
pub(crate) use slots::{PointerField, Slots};
