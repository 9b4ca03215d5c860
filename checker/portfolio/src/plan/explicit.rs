//! The explicit search: its task, and its share in the portfolio.

use symsmv_core::{Algorithm, Bounded, Goal, Options, Round, Task};
use symsmv_explicit::Explicit;
use symsmv_symmetry::Demand;

use super::assignments::Plan;
use super::auto;
use super::subgroups::Chooser;
use super::tasks::{Tasks, pinned_for_explicit};
use crate::scheduler::Schedule;

/// One search for all invariants, under the permutations that keep each of them.
pub(super) fn search(chooser: &mut Chooser, tasks: &Tasks, options: &Options) -> (Explicit, Task) {
    let invariants: Vec<_> = tasks.bounded.iter().filter_map(Bounded::invariant).cloned().collect();
    let holding = invariants.iter().map(|invariant| chooser.model.graph.not(invariant.violation)).collect();
    let subgroup = chooser.keeping(&Demand::each(holding));
    let is_within =
        |(free, keeping): (&Vec<u32>, &Vec<u32>)| free.iter().all(|member| keeping.binary_search(member).is_ok());
    let keeps_init = subgroup.0.iter().zip(&chooser.keeping_init().0).all(is_within);
    let mut extras = vec![Goal::InitialState];
    extras.extend((options.count && keeps_init).then_some(Goal::States));
    let has_work = !invariants.is_empty() || options.deadlock || options.algorithm == Algorithm::Explicit;
    extras.extend((has_work && !chooser.model.always_moves).then_some(Goal::Deadlock));
    extras.extend(((has_work || options.count) && !chooser.model.rules.is_empty()).then_some(Goal::IdleRules));
    let notes = pinned_for_explicit(chooser.groups, &subgroup);
    (Explicit { keeps_init }, Task { invariants, extras, notes, ..Task::new(Round::Main, subgroup) })
}

/// It goes first if it has a promising group and may answer everything. Otherwise a small model ends before it starts.
pub(super) fn assign_in_portfolio(
    plan: &mut Plan,
    (engine, task): (Explicit, Task),
    chooser: &Chooser,
    options: &Options,
) {
    let tuning = chooser.tuning;
    let is_promising = auto::is_promising(chooser.groups, &task.subgroup, tuning);
    let weakness = if is_promising { 1 } else { tuning.weak_explicit_divisor };
    let share = tuning.explicit_share / weakness / plan.spare_divisor(task.invariants.len(), options, tuning);
    let leads = is_promising && !plan.needs_diagrams(task.invariants.len(), options);
    let schedule = Schedule {
        start: if leads { 0 } else { tuning.advance_work / share.max(1) },
        lead: if leads { tuning.explicit_lead } else { 0 },
        has_short_slices: true,
        modest_work: Some(tuning.modest_explicit_work),
        ..auto::speculative(share, tuning)
    };
    if task.goals() != [Goal::InitialState] {
        plan.assign(engine, task, schedule);
    }
}
