//! Results as text, one module for each form. Nothing here reads or writes a file.
//!
//! Text for the terminal is always styled; the console drops the styles where they are not wanted.

/// `writeln!` for a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        use std::fmt::Write as _;
        let _ = writeln!($out, $($format)*);
    }};
}

pub mod diagnostics;
mod escape;
pub mod html;
pub mod json;
pub mod junit;
pub mod nusmv;
pub mod progress;
mod steps;
mod style;
pub mod sweep;
pub mod symmetry;
pub mod text;
pub mod trace;
pub mod words;
pub mod xml;
