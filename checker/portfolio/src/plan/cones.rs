//! Tasks that ask their questions within cones of influence.

use symsmv_core::{Goal, Task, Tuning};
use symsmv_ir::{Cone, Influences, Model};

use crate::scheduler::Schedule;

const NOTE: &str = "decided on the variables that can influence it";

struct Candidate {
    task: Task,
    /// The bits inside its cone, and outside.
    bits: (u64, u64),
}

/// Parts of the `unreduced` tasks, each with one cone and the goals that have it.
pub(super) fn narrowed(model: &Model, unreduced: &[Task], tuning: &Tuning) -> Vec<(Task, Schedule)> {
    let mut influences = Influences::new(model);
    let mut candidates: Vec<Candidate> = Vec::new();
    let mut is_whole_needed = false;
    for whole in unreduced {
        for goal in whole.goals().into_iter().filter(|&goal| goal != Goal::InitialState) {
            let is_affordable = influences.work <= tuning.cone_visits;
            let Some((cone, bits)) = is_affordable.then(|| proper_cone(model, &mut influences, goal)).flatten() else {
                is_whole_needed |= goal == Goal::States || goal.property().is_some();
                continue;
            };
            let cone = Some(cone);
            let can_join = |task: &Task| whole.linear.is_none() && task.linear.is_none() && task.cone == cone;
            let at = candidates.iter().position(|candidate| can_join(&candidate.task)).unwrap_or(candidates.len());
            if at == candidates.len() {
                let blank = Task::new(whole.round, whole.subgroup.clone());
                candidates.push(Candidate { task: Task { cone, notes: vec![NOTE.to_owned()], ..blank }, bits });
            }
            take_over(&mut candidates[at].task, whole, goal);
        }
    }
    candidates.sort_by_key(|candidate| candidate.bits.0);
    candidates.truncate(if tuning.cone_share == 0 { 0 } else { tuning.most_cones });
    let divisor = if is_whole_needed { tuning.spare_cone_divisor } else { 1 };
    let each = tuning.cone_share / divisor / candidates.len().max(1) as u64;
    let scheduled = |Candidate { task, bits: (inside, outside) }| {
        let share = (each * outside / (inside + outside)).max(1);
        // There can be many cones, so each pays in advance for a first slice that would delay the verdicts.
        let has_property = task.goals().iter().any(|goal| goal.property().is_some());
        let start = if has_property { tuning.advance_work / share } else { 1 };
        (task, Schedule { start, is_yardstick: false, ..Schedule::with_share(share) })
    };
    candidates.into_iter().map(scheduled).collect()
}

/// The cone of `goal` with the bits inside and outside, if it leaves any out.
fn proper_cone(model: &Model, influences: &mut Influences, goal: Goal) -> Option<(Cone, (u64, u64))> {
    if goal == Goal::States {
        return None;
    }
    let cone = influences.cone(goal.property().map_or(Vec::new(), |index| model.properties[index].spec.atoms()));
    let bits = influences.bits(&cone);
    (bits.1 > 0).then_some((cone, bits))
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
