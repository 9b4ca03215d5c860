//! What the programs that call NuSMV expect: its flags, its shell and the layout of its output. An inner crate of
//! `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

/// `writeln!` for a `String`, which cannot fail.
#[macro_export]
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        use std::fmt::Write as _;
        let _ = writeln!($out, $($format)*);
    }};
}

mod flags;
mod host;
pub mod layout;
mod shell;

use flags::Flags;
pub use host::Host;
use shell::{Failure, Shell};

/// Clients look for its first words.
const BANNER: &str = concat!("*** This is NuSMV-compatible symsmv ", env!("CARGO_PKG_VERSION"), "\n\n");

/// NuSMV's exit statuses, and ours for what it would have answered.
const BATCH_FAILED: u8 = 1;
const HELP_SHOWN: u8 = 2;
const UNANSWERED: u8 = 3;
const REFUSED: u8 = 255;

/// Does what NuSMV would with `arguments`, and returns the exit status. `name` is the one in the prompt.
pub fn run(name: &str, arguments: &[String], host: &mut dyn Host) -> u8 {
    let flags = match Flags::parse(arguments) {
        Ok(flags) => flags,
        Err(complaint) => {
            host.tell(&format!("{complaint}\n"));
            return REFUSED;
        }
    };
    if flags.wants_help {
        host.tell(&format!("{BANNER}{}", flags::help(name)));
        return HELP_SHOWN;
    }
    if !flags.is_quiet {
        host.print(BANNER);
    }
    let mut shell = Shell::new(&flags, host);
    let ending = match &flags.script {
        None if !flags.is_interactive => shell.batch(&flags).map_err(|failure| (failure, BATCH_FAILED)),
        script => shell.converse(name, script.as_deref()).map_err(|failure| (failure, REFUSED)),
    };
    match ending {
        Err((Failure::Interrupted, _)) => UNANSWERED,
        Ok(()) | Err((Failure::Quit, _)) => {
            if shell.has_left_open {
                UNANSWERED
            } else {
                0
            }
        }
        Err((failure, status)) => {
            shell.complain(failure);
            status
        }
    }
}
