//! Results as text, one module for each form. Nothing here reads or writes a file.
//!
//! Text for the terminal is always styled; the console drops the styles where they are not wanted.

pub mod diagnostics;
pub mod html;
pub mod json;
pub mod junit;
pub mod nusmv;
pub mod progress;
pub mod spelling;
pub mod steps;
mod style;
pub mod sweep;
pub mod symmetry;
pub mod text;
pub mod trace;
pub mod words;
