//! Connects the solver's work meter to the portfolio's accounting.

use std::sync::Arc;

use symsmv_aig::Meter;
use symsmv_core::{Halt, Result, Status, Tuning, Usage};

/// A meter that reports to `charge`.
pub fn meter(tuning: &Tuning, charge: impl Fn(Usage) -> Result<()> + 'static) -> Meter {
    Meter::new(tuning.poll_period, move |work, bytes| charge(Usage { work, nodes: 0, bytes }))
}

/// For work outside the portfolio, which only a limit ends.
pub(crate) fn unscheduled_meter(tuning: &Tuning, status: &Arc<Status>) -> Meter {
    let status = status.clone();
    meter(tuning, move |_| if status.is_stopped() { Err(Halt::Stopped) } else { Ok(()) })
}
