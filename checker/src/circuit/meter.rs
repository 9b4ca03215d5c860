//! Where the portfolio's terms meet those of the SAT crate.

use std::sync::Arc;

use symsmv_sat::{Halt, Meter};

use crate::task::{self, Status, Tuning, Usage};

/// A meter that reports to `charge`.
pub(crate) fn meter(tuning: &Tuning, charge: impl Fn(Usage) -> Result<(), task::Halt> + 'static) -> Meter {
    Meter::new(tuning.poll_period, move |work, bytes| {
        charge(Usage { work, nodes: 0, bytes }).map_err(|halt| match halt {
            task::Halt::OutOfMemory => Halt::OutOfMemory,
            task::Halt::Stopped => Halt::Stopped,
        })
    })
}

/// For work outside the portfolio, which only a limit ends.
pub(crate) fn unscheduled_meter(tuning: &Tuning, status: &Arc<Status>) -> Meter {
    let status = status.clone();
    meter(tuning, move |_| if status.is_stopped() { Err(task::Halt::Stopped) } else { Ok(()) })
}

pub(crate) fn task_halt(halt: Halt) -> task::Halt {
    match halt {
        Halt::OutOfMemory => task::Halt::OutOfMemory,
        Halt::OverBudget | Halt::Stopped => task::Halt::Stopped,
    }
}
