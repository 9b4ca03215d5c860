//! The path from the bytes of a file to the flat model.

mod diagnostics;
mod expressions;
mod files;
mod limits;
mod structure;
mod support;
