//! Tasks that ask their questions within cones of influence.

use symsmv_core::{Goal, Task, Tuning};
use symsmv_ir::{Cone, Influences, Model, Spec};

const NOTE: &str = "decided on the variables that can influence it";

/// Parts of the `unreduced` tasks, each with one cone and the goals that have it.
pub(super) fn narrowed(model: &Model, unreduced: &[Task], tuning: &Tuning) -> Vec<Task> {
    let mut influences = Influences::new(model);
    // Each task, with the number of bits in its cone.
    let mut parts: Vec<(Task, u64)> = Vec::new();
    for whole in unreduced {
        for goal in whole.goals() {
            if matches!(goal, Goal::InitialState | Goal::States | Goal::Resident) {
                continue;
            }
            let Some((cone, bits)) = proper_cone(model, &mut influences, &[goal], tuning) else { continue };
            let cone = Some(cone);
            let can_join = |task: &Task| whole.linear.is_none() && task.linear.is_none() && task.cone == cone;
            let at = parts.iter().position(|part| can_join(&part.0)).unwrap_or(parts.len());
            if at == parts.len() {
                let blank = Task::new(whole.round, whole.subgroup.clone());
                parts.push((Task { cone, notes: vec![NOTE.to_owned()], ..blank }, bits));
            }
            take_over(&mut parts[at].0, whole, goal);
        }
    }
    parts.sort_by_key(|part| part.1);
    parts.into_iter().take(tuning.most_cones).map(|part| part.0).collect()
}

/// The CTL and LTL goals of the `unreduced` tasks, each task within the cone of all its goals.
pub(super) fn temporal_parts(model: &Model, unreduced: &[Task], tuning: &Tuning) -> Vec<Task> {
    let (mut influences, mut tasks) = (Influences::new(model), unreduced.to_vec());
    tasks.retain_mut(|task| {
        task.invariants.clear();
        task.extras.retain(|&goal| goal == Goal::FairPath);
        task.branching.retain(|&index| matches!(model.properties[index].spec, Spec::Ctl(_) | Spec::Ltl(_)));
        let has_property = task.goals().iter().any(|goal| goal.property().is_some());
        if has_property {
            task.cone = proper_cone(model, &mut influences, &task.goals(), tuning).map(|found| found.0);
        }
        has_property
    });
    tasks
}

/// The cone of influence of `goals` and its bits. `None` if it is the whole model, or `most_visits` is used up.
fn proper_cone(model: &Model, influences: &mut Influences, goals: &[Goal], tuning: &Tuning) -> Option<(Cone, u64)> {
    let atoms = goals.iter().filter_map(|goal| goal.property()).flat_map(|index| model.properties[index].spec.atoms());
    let cone = (influences.work <= tuning.most_visits).then(|| influences.cone(atoms.collect()))?;
    let (inside, outside) = influences.bits(&cone);
    (outside > 0).then_some((cone, inside))
}

fn take_over(task: &mut Task, whole: &Task, goal: Goal) {
    let extra = match goal {
        _ if whole.linear.is_some() => return task.linear.clone_from(&whole.linear),
        Goal::Safety(index) => {
            return task.invariants.extend(whole.invariants.iter().filter(|other| other.property == index).cloned());
        }
        Goal::Property(index) => {
            task.branching.push(index);
            // CTL needs the fair states anyway, and a vacuous proof must not go without its warning.
            Goal::FairPath
        }
        extra => extra,
    };
    if whole.extras.contains(&extra) && !task.extras.contains(&extra) {
        task.extras.push(extra);
    }
}
