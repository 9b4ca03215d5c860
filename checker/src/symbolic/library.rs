//! The one place that picks a BDD library, and where the portfolio's terms meet the manager's.

use symsmv_backends::{Halt, Job, Meter, Pacing, Result};

use crate::api::{Backend, Options};
use crate::task::{self, Tuning};

/// Runs `job` on a fresh manager, which reports its work to `charge`.
pub(crate) fn on_backend<J: Job>(
    options: &Options,
    tuning: &Tuning,
    bits: u32,
    mut charge: impl FnMut(task::Usage) -> std::result::Result<(), task::Halt> + 'static,
    job: J,
) -> Result<J::Output> {
    let &Tuning { poll_period, fewest_collected, free_sifting_work, .. } = tuning;
    let room = options.memory_limit.map_or(u64::MAX, |bytes| bytes / tuning.limit_per_kept_node);
    let pacing = Pacing {
        poll_period,
        fewest_collected,
        rarely_collected: tuning.rarely_collected.min(room),
        free_sifting_work,
    };
    let meter: Meter = Box::new(move |usage| {
        charge(task::Usage { work: usage.work, nodes: usage.nodes, bytes: usage.bytes }).map_err(|halt| match halt {
            task::Halt::OutOfMemory => Halt::OutOfMemory,
            task::Halt::Stopped => Halt::Stopped,
        })
    });
    match options.backend {
        Backend::Oxidd => Ok(symsmv_backends::with_oxidd(bits, options.memory_limit, pacing, meter, job)),
        #[cfg(feature = "cudd")]
        Backend::Cudd => symsmv_backends::with_cudd(bits, pacing, meter, job),
        #[cfg(not(feature = "cudd"))]
        Backend::Cudd => unreachable!("a check starts only on an available backend"),
    }
}

pub(crate) fn task_halt(halt: Halt) -> task::Halt {
    match halt {
        Halt::OutOfMemory => task::Halt::OutOfMemory,
        Halt::OverBudget | Halt::Stopped => task::Halt::Stopped,
    }
}
