//! Limits an optional step to a fraction of all work.

use symsmv_aig::Meter;

pub(super) struct Allowance {
    /// The meter reading up to which the step has spent its share.
    used_until: i64,
    divisor: u64,
}

impl Allowance {
    /// Allows the step `first + work / divisor` units, where `work` is what the meter counts from now on.
    pub fn new(meter: &Meter, first: u64, divisor: u64) -> Self {
        Self { used_until: meter.work() as i64 - (first * divisor) as i64, divisor }
    }

    /// The units that the step may still spend when the meter reads `work`.
    pub fn left(&self, work: u64) -> u64 {
        (work as i64 - self.used_until).max(0) as u64 / self.divisor
    }

    pub fn is_due(&self, work: u64) -> bool {
        self.left(work) > 0
    }

    pub fn spend(&mut self, work: u64) {
        self.used_until += (work * self.divisor) as i64;
    }
}
