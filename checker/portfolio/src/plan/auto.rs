//! The engines that `auto` runs side by side, and their shares.

use std::sync::Arc;

use symsmv_bdd::{AllStates, Backward, Forward};
use symsmv_core::{Engine, Problem, System, Task};
use symsmv_explicit::Explicit;
use symsmv_ir::Role::Input;
use symsmv_sat::{Bmc, Ic3, RandomWalk};
use symsmv_symmetry::GroupKind;

use super::assignments::Plan;
use super::cones;
use super::tasks::Tasks;
use crate::cross_check::{Family, family};
use crate::scheduler::Role::{self, Endless, Fixed, Search};
use crate::scheduler::{Assignment, Schedule};

/// An engine's name in `Tuning::shares`, the engine, its tasks, its shares, and its role. The first share is for
/// protocols, which are symmetric or written with rules, and the second for all other models. The tasks of one row divide its share.
type Row = (&'static str, Arc<dyn Engine>, Vec<Task>, [u64; 2], Role);

/// An engine that wins many models outright has over a quarter of the shares that can work on one invariant, so that
/// `auto` takes at most four times as long as that engine alone.
#[rustfmt::skip]
fn table(tasks: Tasks, Problem { system, tuning, .. }: &Problem) -> Vec<Row> {
    let cones = cones::narrowed(&system.model, &tasks.unreduced, tuning);
    let temporal = cones::temporal_parts(&system.model, &tasks.unreduced, tuning);
    let saturated = tasks.unreduced.iter().take(usize::from(system.components.list.len() > 1)).cloned().collect();
    vec![
        ("explicit",   Arc::new(Explicit),            tasks.explicit,   [54, 20], Search { floor: 0.625 }),
        ("quotient",   Arc::new(Forward::Quotient),   tasks.reduced,    [12,  2], Search { floor: 0.25 }),
        ("plain",      Arc::new(Forward::Plain),      tasks.unreduced,  [10, 26], Search { floor: 0.125 }),
        ("saturation", Arc::new(Forward::Saturation), saturated,        [ 1,  2], Search { floor: 0.125 }),
        ("cone",       Arc::new(Forward::Plain),      cones,            [ 1,  4], Fixed),
        ("backward",   Arc::new(Backward),            tasks.backward,   [ 3,  4], Fixed),
        ("all-states", Arc::new(AllStates),           temporal,         [ 4, 20], Fixed),
        ("ic3",        Arc::new(Ic3),                 tasks.inductive,  [30, 30], Endless),
        ("bmc",        Arc::new(Bmc),                 tasks.bounded,    [ 2, 14], Endless),
        ("bmc-ltl",    Arc::new(Bmc),                 tasks.lassos,     [14, 14], Endless),
        ("walk",       Arc::new(RandomWalk),          tasks.walks,      [ 1,  6], Endless),
    ]
}

pub(super) fn assign(plan: &mut Plan, tasks: Tasks, problem: &Problem) {
    let tuning = &problem.tuning;
    let reducing = || tasks.explicit.iter().chain(&tasks.reduced);
    let is_protocol = !problem.system.model.rules.is_empty()
        || reducing().any(|task| is_symmetric(problem.system_of(task), task, tuning.symmetric_members));
    let properties = plan.required.iter().filter_map(|goal| goal.property()).count();
    let needs_search = problem.options.count || properties > tasks.questions.len();
    let mut rows = table(tasks, problem);
    for (name, engine, tasks, shares, _) in &mut rows {
        let replaced = tuning.shares.iter().rfind(|entry| entry.0 == *name);
        shares[0] = replaced.map_or(shares[usize::from(!is_protocol)], |entry| entry.1);
        if needs_search && tasks.iter().any(|task| family(engine.kind(task)) == Family::Sat) {
            shares[0] = shares[0].div_ceil(tuning.spare_divisor);
        }
        tasks.retain(|task| shares[0] > 0 && !task.goals().is_empty());
    }
    let searches = rows.iter().enumerate().filter(|(_, row)| !row.2.is_empty() && matches!(row.4, Search { .. }));
    let first = searches.max_by_key(|(_, row)| row.3[0]).map(|(at, _)| at);
    for (at, (_, engine, tasks, [share, _], role)) in rows.into_iter().enumerate() {
        let waits = if is_protocol { role == Endless } else { first != Some(at) };
        let opening = if waits { tuning.opening_work as f64 / 100.0 } else { 0.0 };
        for (position, task) in tasks.into_iter().enumerate() {
            // The tasks of a row start as far apart as their later slices will be. One with no property delays none.
            let advances = position as u64 + u64::from(first != Some(at));
            let has_property = task.goals().iter().any(|goal| goal.property().is_some());
            let advance = if has_property { advances * tuning.advance_work } else { advances };
            let (share, start) = (share as f64, opening + advance as f64 / share as f64);
            let schedule = Schedule { role, share, pool: Some(at), start, rank: Some(u8::from(!task.is_order_free)) };
            plan.assignments.push(Assignment { engine: engine.clone(), task, schedule });
        }
    }
}

/// Whether the task's subgroup moves half of the state, and permutes at least `fewest` members of one group in every
/// way. Rotations and exchanges of two members divide the states by little, and make their diagrams larger.
fn is_symmetric(System { model, groups, .. }: &System, task: &Task, fewest: usize) -> bool {
    let subgroup = task.marking.widen(&task.subgroup);
    let permuted = || groups.iter().zip(&subgroup.0).filter(|(_, free)| free.len() > 1);
    let (graph, mut bits) = (&model.graph, [0; 2]);
    if permuted().any(|(group, free)| group.kind() != GroupKind::Rotation && free.len() >= fewest) {
        for var in graph.var_ids().filter(|&var| graph.variable(var).role != Input) {
            let is_moved = permuted().any(|(group, _)| group.var_owners(var).is_some() || group.may_rename(var));
            bits[usize::from(is_moved)] += graph.width(var);
        }
    }
    bits[1] >= bits[0].max(1)
}
