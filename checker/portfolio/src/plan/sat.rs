//! The SAT engines: their tasks, and their shares in the portfolio.

use symsmv_core::{Bounded, Goal, Options, Round, Shortcut, Task, Tuning};
use symsmv_sat::{Bmc, Ic3, RandomWalk};
use symsmv_symmetry::Subgroup;

use super::assignments::Plan;
use super::auto;
use super::subgroups::Chooser;
use crate::scheduler::Schedule;

pub(super) fn bmc_task(chooser: &Chooser, questions: &[Bounded], extras: Vec<Goal>) -> Task {
    Task { bounded: questions.to_vec(), extras, ..Task::new(Round::Main, Subgroup::trivial(chooser.groups)) }
}

pub(super) fn ic3_task(chooser: &mut Chooser, questions: &[Bounded], extras: Vec<Goal>) -> Task {
    let invariants: Vec<_> = questions.iter().filter_map(Bounded::invariant).cloned().collect();
    let reduces = !invariants.is_empty() && chooser.tuning.allows(Round::Main, Shortcut::LemmaOrbit);
    let subgroup = if reduces { chooser.keeping_init() } else { Subgroup::trivial(chooser.groups) };
    Task { invariants, extras, ..Task::new(Round::Main, subgroup) }
}

/// They start after the first slices of the others, in which a small model ends.
pub(super) fn assign_in_portfolio(plan: &mut Plan, questions: &[Bounded], chooser: &mut Chooser, options: &Options) {
    let tuning: &Tuning = chooser.tuning;
    let task = ic3_task(chooser, questions, Vec::new());
    let is_promising = auto::is_promising(chooser.groups, &task.subgroup, tuning);
    let is_relational = is_promising && auto::is_relational(chooser.model, chooser.groups, &task.subgroup);
    let late_factor = if is_promising { 1 } else { tuning.late_factor };
    let bmc_share = tuning.bmc_share / if is_promising { tuning.symmetric_bmc_divisor } else { 1 };
    let ic3_share = tuning.ic3_share * if is_relational { tuning.relational_ic3_factor } else { 1 };
    let divisor = plan.spare_divisor(questions.len(), options, tuning);
    let schedule = |share: u64, recovers: bool| Schedule {
        start: if share > tuning.plain_share * divisor { 0 } else { tuning.advance_work * divisor / share.max(1) },
        waits_for_invariants: false,
        is_endless: true,
        modest_work: Some(tuning.modest_sat_work),
        late_share: recovers.then_some(late_factor * share / divisor),
        ..auto::speculative(share / divisor, tuning)
    };
    let deadlock = Vec::from_iter((options.deadlock && !chooser.model.always_moves).then_some(Goal::Deadlock));
    plan.assign(Bmc, bmc_task(chooser, questions, deadlock), schedule(bmc_share, false));
    if !options.shortest {
        let safety: Vec<_> = questions.iter().filter(|question| question.invariant().is_some()).cloned().collect();
        plan.assign(RandomWalk, bmc_task(chooser, &safety, Vec::new()), schedule(tuning.walk_share, true));
    }
    match options.show_invariant {
        true => plan.assign(Ic3, task, Schedule::with_share(tuning.plain_share)),
        false => plan.assign(Ic3, task, schedule(ic3_share, true)),
    }
}
