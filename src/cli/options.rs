//! From the flags that the commands share to the library's options.

use std::time::{Duration, Instant};

use symsmv::{Interrupt, Options};

use super::args::SearchArgs;
use super::{input, memory};

/// The options that `args` stand for. From here on, Ctrl-C raises their interrupt.
pub fn from_args(args: &SearchArgs) -> Result<Options, String> {
    if !args.backend.is_available() {
        return Err(
            "this build has no CUDD backend; to get it, run `cargo install --locked --path . --features cudd` \
                    in symsmv's source folder (it needs a C compiler, make and libclang)"
                .to_owned(),
        );
    }
    let mut options = Options::default();
    options.backend = args.backend;
    options.order = args.order.as_deref().map(input::read_order).transpose()?.unwrap_or_default();
    options.jobs = args.jobs;
    options.timeout = args.timeout;
    options.memory_limit = args.memory_limit.or_else(memory::default_limit);
    tracing::debug!(memory_limit = options.memory_limit, "set the limits");
    catch_ctrl_c(options.interrupt.clone());
    Ok(options)
}

fn catch_ctrl_c(interrupt: Interrupt) {
    let mut first = None;
    let handler = move || {
        // Asking again later means that reporting is stuck, as behind a pager. Some launchers signal twice at once.
        if first.get_or_insert_with(Instant::now).elapsed() > Duration::from_secs(1) {
            std::process::exit(130);
        }
        interrupt.raise();
    };
    if let Err(error) = ctrlc::set_handler(handler) {
        tracing::warn!(%error, "Ctrl-C will end the program without a report");
    }
}
