//! What the planner hands to the driver.

use std::sync::Arc;

use symsmv_core::{Engine, Goal, Options, Task, Tuning};
use symsmv_symmetry::Image;

use crate::scheduler::{Assignment, Schedule};

#[derive(Default)]
pub(crate) struct Plan {
    pub assignments: Vec<Assignment>,
    /// The goals that may take any amount of work. The others only give warnings.
    pub required: Vec<Goal>,
    /// Properties that cannot be checked, and why.
    pub unsupported: Vec<(usize, Arc<str>)>,
    /// Properties that take their verdicts from others.
    pub images: Vec<Image>,
}

impl Plan {
    /// Whether an engine without diagrams that works on so many `properties` cannot end the check.
    pub(super) fn needs_diagrams(&self, properties: usize, options: &Options) -> bool {
        options.count || self.required.iter().filter_map(|goal| goal.property()).count() > properties
    }

    /// By what to divide its share.
    pub(super) fn spare_divisor(&self, properties: usize, options: &Options, tuning: &Tuning) -> u64 {
        if self.needs_diagrams(properties, options) { tuning.spare_engine_divisor } else { 1 }
    }

    pub(super) fn assign(&mut self, engine: impl Engine + 'static, task: Task, schedule: Schedule) {
        if schedule.share > 0 && !task.goals().is_empty() {
            self.assignments.push(Assignment { engine: Box::new(engine), task, schedule });
        }
    }
}
