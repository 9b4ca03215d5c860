//! States as codes and as packed words, and sets of those.

mod coding;
mod packing;
mod set;

pub(crate) use coding::{Change, Code, Coding, UNKNOWN, WIDEST_WORD, to_number, to_value};
pub(crate) use packing::{Field, Packing};
pub(crate) use set::{RowSet, are_equal, hash, with_width};
