//! The SAT engines: alone, when the user asks for one, and in the portfolio.

use symsmv_ir::symmetry::Subgroup;

use super::assignments::Plan;
use super::auto;
use super::subgroups::Chooser;
use super::tasks::Tasks;
use crate::api::{Algorithm, Options};
use crate::engines::{Bmc, Forward, Ic3, RandomWalk};
use crate::task::{Bounded, Goal, Round, Schedule, Shortcut, Task, Tuning};

const BMC_ONLY: &str = "bounded checking refutes only invariants, safety properties and LTL";
const IC3_ONLY: &str = "IC3 decides only invariants and safety properties";

fn bmc_task(chooser: &Chooser, questions: &[Bounded], extras: Vec<Goal>) -> Task {
    Task { bounded: questions.to_vec(), extras, ..Task::new(Round::Main, Subgroup::trivial(chooser.groups)) }
}

fn ic3_task(chooser: &mut Chooser, questions: &[Bounded], extras: Vec<Goal>) -> Task {
    let invariants: Vec<_> = questions.iter().filter_map(Bounded::invariant).cloned().collect();
    let reduces = !invariants.is_empty() && chooser.tuning.allows(Round::Main, Shortcut::LemmaOrbit);
    let subgroup = if reduces { chooser.keeping_init() } else { Subgroup::trivial(chooser.groups) };
    Task { invariants, extras, ..Task::new(Round::Main, subgroup) }
}

/// The chosen engine gets the properties, and the searches on decision diagrams what it cannot do of the rest.
pub(super) fn assign_alone(plan: &mut Plan, tasks: Tasks, chooser: &mut Chooser, options: &Options) {
    let schedule = Schedule::with_share(chooser.tuning.plain_share);
    let (mut extras, is_bounded) = (vec![Goal::InitialState], options.algorithm == Algorithm::Bmc);
    extras.extend((is_bounded && !chooser.model.always_moves).then_some(Goal::Deadlock));
    let (task, reason) = match is_bounded {
        true => (bmc_task(chooser, &tasks.bounded, extras.clone()), BMC_ONLY),
        false => (ic3_task(chooser, &tasks.bounded, extras.clone()), IC3_ONLY),
    };
    let taken: rustc_hash::FxHashSet<_> = task.goals().into_iter().filter_map(Goal::property).collect();
    let refused = plan.required.iter().filter_map(|goal| goal.property()).filter(|index| !taken.contains(index));
    plan.unsupported.extend(refused.map(|index| (index, reason)));
    if is_bounded {
        plan.assign(Bmc, task, schedule)
    } else {
        plan.assign(Ic3, task, schedule)
    }

    let rest = |task: Task| Task {
        extras: task.extras.into_iter().filter(|goal| !extras.contains(goal)).collect(),
        ..Task::new(Round::Main, task.subgroup)
    };
    let counting = tasks.reduced.into_iter().filter(|task| task.extras.contains(&Goal::States));
    counting.for_each(|task| plan.assign(Forward::Quotient, rest(task), schedule));
    tasks.unreduced.into_iter().take(1).for_each(|task| plan.assign(Forward::Plain, rest(task), schedule));
}

/// They start after the first slices of the others, in which a small model ends.
pub(super) fn assign_in_portfolio(plan: &mut Plan, questions: &[Bounded], chooser: &mut Chooser, options: &Options) {
    let tuning: &Tuning = chooser.tuning;
    let task = ic3_task(chooser, questions, Vec::new());
    let late_factor = if auto::is_promising(chooser.groups, &task.subgroup, tuning) { 1 } else { tuning.late_factor };
    let properties = plan.required.iter().filter_map(|goal| goal.property()).count();
    let divisor = if options.count || properties > questions.len() { tuning.spare_sat_divisor } else { 1 };
    let schedule = |share: u64, recovers: bool| Schedule {
        start: tuning.sat_delay * divisor / share.max(1),
        waits_for_invariants: false,
        is_yardstick: false,
        is_speculative: true,
        is_endless: true,
        modest_work: Some(tuning.modest_sat_work),
        late_share: recovers.then_some(late_factor * share / divisor),
        ..Schedule::with_share(share / divisor)
    };
    let deadlock = Vec::from_iter((options.deadlock && !chooser.model.always_moves).then_some(Goal::Deadlock));
    plan.assign(Bmc, bmc_task(chooser, questions, deadlock), schedule(tuning.bmc_share, false));
    if !options.shortest {
        let safety: Vec<_> = questions.iter().filter(|question| question.invariant().is_some()).cloned().collect();
        plan.assign(RandomWalk, bmc_task(chooser, &safety, Vec::new()), schedule(tuning.walk_share, true));
    }
    match options.show_invariant {
        true => plan.assign(Ic3, task, Schedule::with_share(tuning.plain_share)),
        false => plan.assign(Ic3, task, schedule(tuning.ic3_share, true)),
    }
}
