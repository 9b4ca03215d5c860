//! An engine that the user chose and that cannot do everything. It gets the properties that it can, and the searches
//! on decision diagrams get what it leaves of the other goals.

use rustc_hash::FxHashSet;
use symsmv_bdd::Forward;
use symsmv_core::{Algorithm, Goal, Options, Round, Task};
use symsmv_explicit::Explicit;
use symsmv_sat::{Bmc, Ic3};

use super::assignments::Plan;
use super::subgroups::Chooser;
use super::tasks::Tasks;
use super::{explicit, sat};
use crate::scheduler::Schedule;

const BMC_ONLY: &str = "bounded checking refutes only invariants, safety properties and LTL";
const IC3_ONLY: &str = "IC3 decides only invariants and safety properties";
const EXPLICIT_ONLY: &str = "the explicit search decides only invariants and safety properties";

pub(super) fn assign_sat(plan: &mut Plan, tasks: Tasks, chooser: &mut Chooser, options: &Options) {
    let (schedule, mut extras) = (Schedule::with_share(chooser.tuning.plain_share), vec![Goal::InitialState]);
    if options.algorithm == Algorithm::Bmc {
        extras.extend((!chooser.model.always_moves).then_some(Goal::Deadlock));
        let task = sat::bmc_task(chooser, &tasks.bounded, extras.clone());
        refuse_others(plan, &task, BMC_ONLY);
        plan.assign(Bmc, task, schedule);
    } else {
        let task = sat::ic3_task(chooser, &tasks.bounded, extras.clone());
        refuse_others(plan, &task, IC3_ONLY);
        plan.assign(Ic3, task, schedule);
    }
    assign_rest(plan, tasks, &extras, schedule);
}

/// `loose` is the search on the order-free model, which goes first.
pub(super) fn assign_explicit(
    plan: &mut Plan,
    loose: Option<(Explicit, Task)>,
    tasks: Tasks,
    chooser: &mut Chooser,
    options: &Options,
) {
    let ranked = |rank| Schedule { rank: Some(rank), ..Schedule::with_share(chooser.tuning.plain_share) };
    let schedules = [0, 1, 2].map(ranked);
    let (engine, task) = explicit::search(chooser, &tasks, options);
    refuse_others(plan, &task, EXPLICIT_ONLY);
    loose.into_iter().for_each(|(engine, task)| plan.assign(engine, task, schedules[0]));
    plan.assign(engine, task, schedules[1]);
    assign_rest(plan, tasks, &[], schedules[2]);
}

fn refuse_others(plan: &mut Plan, task: &Task, reason: &'static str) {
    let taken: FxHashSet<_> = task.goals().into_iter().filter_map(Goal::property).collect();
    let refused = plan.required.iter().filter_map(|goal| goal.property()).filter(|index| !taken.contains(index));
    plan.unsupported.extend(refused.map(|index| (index, reason.into())));
}

/// The goals that are no properties, but for those `taken`.
fn assign_rest(plan: &mut Plan, tasks: Tasks, taken: &[Goal], schedule: Schedule) {
    let rest = |task: Task| Task {
        extras: task.extras.into_iter().filter(|goal| !taken.contains(goal)).collect(),
        ..Task::new(Round::Main, task.subgroup)
    };
    let counting = tasks.reduced.into_iter().filter(|task| task.extras.contains(&Goal::States));
    counting.for_each(|task| plan.assign(Forward::Quotient, rest(task), schedule));
    tasks.unreduced.into_iter().take(1).for_each(|task| plan.assign(Forward::Plain, rest(task), schedule));
}
