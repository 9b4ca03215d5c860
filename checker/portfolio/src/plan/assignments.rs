//! What the planner hands to the driver.

use std::sync::Arc;

use symsmv_core::{Engine, Goal, Reason, Task};
use symsmv_symmetry::Image;

use crate::scheduler::{Assignment, Schedule};

#[derive(Default)]
pub(crate) struct Plan {
    pub assignments: Vec<Assignment>,
    /// The goals that may take any amount of work. The others only give warnings.
    pub required: Vec<Goal>,
    /// Properties that cannot be checked, and why.
    pub unsupported: Vec<(usize, Reason)>,
    /// Properties that take their verdicts from others.
    pub images: Vec<Image>,
}

impl Plan {
    pub(super) fn assign(&mut self, engine: impl Engine + 'static, task: Task, schedule: Schedule) {
        if !task.goals().is_empty() {
            self.assignments.push(Assignment { engine: Arc::new(engine), task, schedule });
        }
    }
}
