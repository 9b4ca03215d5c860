//! From the flags that the commands share to the library's options.

use symsmv::Options;

use super::args::SearchArgs;
use super::{input, signals};

/// The options that `args` stand for.
pub fn from_args(args: &SearchArgs) -> Result<Options, String> {
    if !args.backend.is_available() {
        return Err(
            "this build has no CUDD backend; to get it, run `cargo install --locked --path . --features cudd` \
                    in symsmv's source folder (it needs gcc, make and libclang)"
                .to_owned(),
        );
    }
    let mut options = with_default_limits();
    options.backend = args.backend;
    options.order = args.order.as_deref().map(input::read_order).transpose()?.unwrap_or_default();
    options.jobs = args.jobs;
    options.timeout = args.timeout;
    options.memory_limit = args.memory_limit.or(options.memory_limit);
    tracing::debug!(memory_limit = options.memory_limit, "set the limits");
    Ok(options)
}

/// From here on, a signal raises their interrupt.
pub fn with_default_limits() -> Options {
    let mut options = Options::default();
    // The last quarter leaves room to stop and report.
    options.memory_limit = symsmv_system::memory::available().map(|bytes| bytes / 4 * 3);
    signals::catch(options.interrupt.clone());
    options
}
