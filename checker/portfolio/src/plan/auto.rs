//! The engines that `auto` runs side by side, and their shares.

use symsmv_bdd::{AllStates, Backward, Forward};
use symsmv_core::{Goal, System, Task, Tuning};
use symsmv_ir::{Influences, Model, Spec};
use symsmv_symmetry::{Group, GroupKind, Subgroup};

use super::assignments::Plan;
use super::cones;
use super::tasks::Tasks;
use crate::scheduler::Schedule;

/// For an engine that wins only on some models. It pays in advance for a first slice, which would delay the verdicts.
pub(super) fn speculative(share: u64, tuning: &Tuning) -> Schedule {
    Schedule {
        start: tuning.shortest_slice / share.max(1),
        is_yardstick: false,
        is_speculative: true,
        ..Schedule::with_share(share)
    }
}

fn modest_nodes(system: &System, tuning: &Tuning) -> Option<u64> {
    Some(tuning.spare_nodes + tuning.nodes_per_variable * system.model.graph.variables().len() as u64)
}

/// However many subgroups the properties need, together they get no more than the search that has them all. A formula
/// with a tableau has an unreduced search of its own to match.
pub(super) fn assign_reduced(plan: &mut Plan, tasks: Vec<Task>, rank: u8, system: &System, tuning: &Tuning) {
    let mut pooled = 0;
    for task in tasks {
        let share = quotient_share(system, &task.subgroup, tuning);
        // A weak one pays in advance for its first slice.
        let start = if share < tuning.plain_share { tuning.shortest_slice / share.max(1) } else { 0 };
        let mut schedule = Schedule { rank: Some(rank), start, ..Schedule::with_share(share) };
        if task.linear.is_none() {
            // Their first slices are spread out as their later ones will be.
            (schedule.pool, schedule.start) =
                (Some(rank), schedule.start + pooled * tuning.shortest_slice / share.max(1));
            pooled += 1;
        }
        plan.assign(Forward::Quotient, task, schedule);
    }
}

pub(super) fn is_promising(groups: &[Group], subgroup: &Subgroup, tuning: &Tuning) -> bool {
    let mut parts = groups.iter().zip(&subgroup.0);
    parts.any(|(group, free)| group.kind() != GroupKind::Rotation && free.len() >= tuning.promising_members)
}

/// Whether some variable belongs to several free members, like the cells of `link[a][b]`. Slots cannot then be sorted.
pub(super) fn is_relational(model: &Model, groups: &[Group], subgroup: &Subgroup) -> bool {
    let permuted: Vec<_> = groups.iter().zip(&subgroup.0).filter(|part| part.1.len() > 1).collect();
    model.graph.var_ids().any(|var| permuted.iter().flat_map(|part| part.0.owners(var, None)).nth(1).is_some())
}

fn quotient_share(System { model, groups, .. }: &System, subgroup: &Subgroup, tuning: &Tuning) -> u64 {
    let mut parts = groups.iter().zip(&subgroup.0);
    if parts.any(|(group, free)| group.kind() == GroupKind::Rotation && free.len() > tuning.longest_ring) {
        0
    } else if is_promising(groups, subgroup, tuning) && !is_relational(model, groups, subgroup) {
        tuning.quotient_share
    } else {
        tuning.weak_quotient_share
    }
}

/// The forward searches without reduction.
pub(super) fn assign_plain(plan: &mut Plan, tasks: &[Task], is_order_given: bool, system: &System, tuning: &Tuning) {
    tasks.iter().for_each(|task| plan.assign(Forward::Plain, task.clone(), Schedule::with_share(tuning.plain_share)));
    let gets_slots = |group: &Group| group.kind() != GroupKind::Data && group.size() >= tuning.fewest_slotted;
    if !is_order_given && system.groups.iter().any(gets_slots) {
        let schedule = speculative(tuning.other_order_share, tuning);
        tasks.iter().for_each(|task| plan.assign(Forward::PlainWithoutSlots, task.clone(), schedule));
    }
    if system.components.list.len() > 1 {
        let schedule =
            Schedule { modest_nodes: modest_nodes(system, tuning), ..speculative(tuning.saturation_share, tuning) };
        plan.assign(Forward::Saturation, tasks[0].clone(), schedule);
    }
}

/// The engines that may leave a goal open.
pub(super) fn assign_partial(plan: &mut Plan, tasks: Tasks, system: &System, tuning: &Tuning) {
    let cones = cones::narrowed(&system.model, &tasks.unreduced, tuning);
    cones.into_iter().for_each(|(task, schedule)| plan.assign(Forward::Plain, task, schedule));
    // With many members it often needs no more than its first slice.
    let is_early = is_promising(&system.groups, &Subgroup::whole(&system.groups), tuning);
    let start = if is_early { 1 } else { tuning.advance_work / tuning.plain_share.max(1) };
    let schedule =
        Schedule { start, modest_nodes: modest_nodes(system, tuning), ..Schedule::with_share(tuning.backward_share) };
    plan.assign(Backward, tasks.backward, schedule);
    let schedule = Schedule {
        waits_for_invariants: false,
        modest_nodes: modest_nodes(system, tuning),
        ..speculative(tuning.all_states_share, tuning)
    };
    temporal_parts(tasks.unreduced, system, tuning).into_iter().for_each(|task| plan.assign(AllStates, task, schedule));
}

/// The CTL and LTL goals of `tasks`, each task within the cone of all of its own.
fn temporal_parts(mut tasks: Vec<Task>, System { model, .. }: &System, tuning: &Tuning) -> Vec<Task> {
    let mut influences = Influences::new(model);
    tasks.retain_mut(|task| {
        task.invariants.clear();
        task.extras.retain(|&goal| goal == Goal::FairPath);
        task.branching.retain(|&index| matches!(model.properties[index].spec, Spec::Ctl(_) | Spec::Ltl(_)));
        let properties: Vec<_> = task.goals().into_iter().filter_map(Goal::property).collect();
        if influences.work <= tuning.cone_visits {
            let cone =
                influences.cone(properties.iter().flat_map(|&index| model.properties[index].spec.atoms()).collect());
            task.cone = (influences.bits(&cone).1 > 0).then_some(cone);
        }
        !properties.is_empty()
    });
    tasks
}
