//! Which engine gets which task, for the algorithm that the user chose.

mod cones;
mod subgroups;
mod tasks;

use subgroups::Chooser;
use symsmv_ir::Model;
use symsmv_ir::symmetry::{Group, GroupKind, Image, Solver, Subgroup, property_images};
use tasks::Tasks;

use crate::api::{Algorithm, Options};
use crate::engines::{Appold, Backward, Forward};
use crate::task::{Assignment, Engine, Goal, Round, Schedule, Shortcut, Task, Tuning};

const NOT_UNIQUE: &str = "checked without reduction, because an orbit may have several representatives";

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
    fn assign(&mut self, engine: impl Engine + 'static, task: Task, schedule: Schedule) {
        if schedule.share > 0 && !task.goals().is_empty() {
            self.assignments.push(Assignment { engine: Box::new(engine), task, schedule });
        }
    }
}

/// Counts the reachable orbits of the whole group.
pub(crate) fn for_orbits(groups: &[Group], tuning: &Tuning) -> Plan {
    let mut plan = Plan { required: vec![Goal::Orbits], ..Plan::default() };
    let task = Task { extras: vec![Goal::Orbits], ..Task::new(Round::Main, Subgroup::whole(groups)) };
    plan.assign(Forward::Quotient, task, Schedule::with_share(tuning.quotient_share));
    plan
}

/// Decides the properties `selected`.
pub(crate) fn for_check(
    model: &mut Model,
    groups: &[Group],
    selected: &[usize],
    options: &Options,
    tuning: &Tuning,
    solver: Solver,
) -> Plan {
    let mut plan = Plan::default();
    if options.algorithm != Algorithm::Plain && tuning.allows(Round::Main, Shortcut::PropertyImage) {
        plan.images = property_images(model, groups, selected, solver);
    }
    let derived: rustc_hash::FxHashSet<_> = plan.images.iter().map(|image| image.property).collect();
    let originals: Vec<_> = selected.iter().copied().filter(|property| !derived.contains(property)).collect();
    let mut chooser = Chooser::new(model, groups, tuning, solver);
    let mut tasks = Tasks::for_main_round(&mut chooser, &originals, options);
    (plan.required, plan.unsupported) = (std::mem::take(&mut tasks.required), std::mem::take(&mut tasks.unsupported));
    match options.algorithm {
        Algorithm::Auto => assign_all_engines(&mut plan, tasks, &chooser),
        named => assign_named_engine(&mut plan, tasks, named, tuning),
    }
    if options.cross_check {
        let tasks = Tasks::for_cross_check(&mut chooser, selected);
        plan.required.extend(tasks.required);
        let schedule = Schedule::with_share((tuning.plain_share / tasks.unreduced.len() as u64).max(1));
        tasks.unreduced.into_iter().for_each(|task| plan.assign(Forward::Plain, task, schedule));
    }
    plan
}

fn assign_named_engine(plan: &mut Plan, tasks: Tasks, algorithm: Algorithm, tuning: &Tuning) {
    let schedule = Schedule::with_share(tuning.plain_share);
    for task in tasks.reduced {
        match algorithm {
            Algorithm::Dsr => plan.assign(Appold::Dsr, task, schedule),
            Algorithm::Componentwise => plan.assign(Appold::Componentwise, task, schedule),
            Algorithm::StateSymmetry => plan.assign(Appold::StateSymmetry, task, schedule),
            _ => plan.assign(Forward::Quotient, task, schedule),
        }
    }
    let is_reserve = algorithm != Algorithm::Plain;
    for mut task in tasks.unreduced {
        task.notes.extend(is_reserve.then(|| NOT_UNIQUE.to_owned()));
        plan.assign(Forward::Plain, task, Schedule { is_reserve, ..schedule });
    }
}

fn assign_all_engines(plan: &mut Plan, tasks: Tasks, chooser: &Chooser) {
    let (model, tuning) = (&*chooser.model, chooser.tuning);
    // Those with less than the plain search's share also start after it.
    let by_share = |share| Schedule { start: (share < tuning.plain_share).into(), ..Schedule::with_share(share) };
    for task in tasks.reduced {
        let share = quotient_share(chooser.groups, &task.subgroup, tuning);
        plan.assign(Forward::Quotient, task, by_share(share));
    }
    let cones = cones::narrowed(model, &tasks.unreduced, tuning);
    tasks.unreduced.into_iter().for_each(|task| plan.assign(Forward::Plain, task, by_share(tuning.plain_share)));
    cones.into_iter().for_each(|(task, schedule)| plan.assign(Forward::Plain, task, schedule));
    let variables = model.graph.variables().len() as u64;
    let modest_nodes = Some(tuning.backward_spare_nodes + tuning.backward_nodes_per_variable * variables);
    plan.assign(Backward, tasks.backward, Schedule { modest_nodes, ..by_share(tuning.backward_share) });
}

fn quotient_share(groups: &[Group], subgroup: &Subgroup, tuning: &Tuning) -> u64 {
    let sizes =
        || groups.iter().zip(&subgroup.0).map(|(group, free)| (group.kind() == GroupKind::Rotation, free.len()));
    if sizes().any(|(is_ring, size)| is_ring && size > tuning.longest_ring) {
        0
    } else if sizes().any(|(is_ring, size)| !is_ring && size >= tuning.promising_members) {
        tuning.quotient_share
    } else {
        tuning.weak_quotient_share
    }
}
