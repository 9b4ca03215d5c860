//! The plan for an algorithm that the user chose. Its engine gets the properties that it supports. The BDD searches get
//! the other goals that the engine does not take, such as counting states.

use rustc_hash::FxHashSet;
use symsmv_bdd::{Appold, Forward};
use symsmv_core::{Algorithm, Goal, Reason, Round, Task};
use symsmv_explicit::Explicit;
use symsmv_sat::{Bmc, Ic3};

use super::assignments::Plan;
use super::safety;
use super::subgroups::Chooser;
use super::tasks::Tasks;
use crate::scheduler::Schedule;

const BMC_ONLY: &str = "bounded checking refutes only invariants, safety properties and LTL";
const IC3_ONLY: &str = "IC3 decides only invariants and safety properties";
const NOT_UNIQUE: &str = "checked without reduction, because an orbit may have several representatives";

pub(super) fn assign(plan: &mut Plan, mut tasks: Tasks, chooser: &mut Chooser, algorithm: Algorithm) {
    let mut extras = vec![Goal::InitialState];
    let kinds = match algorithm {
        Algorithm::Bmc => {
            extras.extend((!chooser.model.always_moves).then_some(Goal::Deadlock));
            plan.assign(Bmc, safety::shortest(chooser, &tasks.questions, extras.clone()), Schedule::ALONE);
            Some(BMC_ONLY)
        }
        Algorithm::Ic3 => {
            plan.assign(Ic3, safety::inductive(chooser, &tasks.questions, extras.clone()), Schedule::ALONE);
            Some(IC3_ONLY)
        }
        Algorithm::Explicit => {
            extras.clear();
            for task in tasks.explicit.drain(..) {
                let schedule = in_order(&task);
                plan.assign(Explicit, task, schedule);
            }
            None
        }
        _ => return assign_symbolic(plan, tasks, algorithm, chooser.components.list.len() > 1),
    };
    let taken: FxHashSet<_> =
        plan.assignments.iter().flat_map(|it| it.task.goals()).filter_map(Goal::property).collect();
    let refused = plan.required.iter().filter_map(|goal| goal.property()).filter(|index| !taken.contains(index));
    plan.unsupported.extend(refused.filter_map(|index| Some((index, Reason::OtherKind(kinds?)))));
    let rest = |task: Task| Task {
        extras: task.extras.into_iter().filter(|goal| !extras.contains(goal)).collect(),
        ..Task::new(Round::Main, task.subgroup)
    };
    let counting = tasks.reduced.into_iter().filter(|task| !task.is_order_free && task.extras.contains(&Goal::States));
    counting.for_each(|task| plan.assign(Forward::Quotient, rest(task), Schedule::ranked(2)));
    tasks.unreduced.into_iter().take(1).for_each(|task| plan.assign(Forward::Plain, rest(task), Schedule::ranked(2)));
}

/// The order-free model goes before the model as written.
fn in_order(task: &Task) -> Schedule {
    Schedule::ranked(u8::from(!task.is_order_free))
}

fn assign_symbolic(plan: &mut Plan, tasks: Tasks, algorithm: Algorithm, has_components: bool) {
    for task in tasks.reduced {
        let schedule = in_order(&task);
        match algorithm {
            Algorithm::Dsr => plan.assign(Appold::Dsr, task, schedule),
            Algorithm::Componentwise => plan.assign(Appold::Componentwise, task, schedule),
            Algorithm::StateSymmetry => plan.assign(Appold::StateSymmetry, task, schedule),
            _ => plan.assign(Forward::Quotient, task, schedule),
        }
    }
    let saturated = tasks.unreduced.first().filter(|_| algorithm == Algorithm::Plain && has_components).cloned();
    for mut task in tasks.unreduced {
        task.notes.extend((algorithm != Algorithm::Plain).then(|| NOT_UNIQUE.to_owned()));
        plan.assign(Forward::Plain, task, Schedule::ranked(2));
    }
    let schedule = Schedule { share: Schedule::ALONE.share / 8.0, start: 1.0, ..Schedule::ALONE };
    saturated.into_iter().for_each(|task| plan.assign(Forward::Saturation, task, schedule));
}
