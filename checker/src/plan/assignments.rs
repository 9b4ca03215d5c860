//! What the planner hands to the driver.

use symsmv_ir::symmetry::Image;

use crate::task::{Assignment, Engine, Goal, Schedule, Task};

#[derive(Default)]
pub(crate) struct Plan {
    pub assignments: Vec<Assignment>,
    /// The goals that may take any amount of work. The others only give warnings.
    pub required: Vec<Goal>,
    /// Properties that cannot be checked, and why.
    pub unsupported: Vec<(usize, &'static str)>,
    /// Properties that take their verdicts from others.
    pub images: Vec<Image>,
}

impl Plan {
    pub(super) fn assign(&mut self, engine: impl Engine + 'static, task: Task, schedule: Schedule) {
        if schedule.share > 0 && !task.goals().is_empty() {
            self.assignments.push(Assignment { engine: Box::new(engine), task, schedule });
        }
    }
}
