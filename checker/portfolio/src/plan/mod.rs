//! Which engine gets which task, for the algorithm that the user chose.

mod alone;
mod assignments;
mod auto;
mod cones;
mod graphs;
mod safety;
mod subgroups;
mod tasks;

use assignments::Plan;
use subgroups::Chooser;
use symsmv_bdd::{Forward, InitialCounter};
use symsmv_core::{Algorithm, Goal, Problem, Round, Shortcut, Task};
use symsmv_explicit::Explicit;
use symsmv_ir::Spec;
use symsmv_sat::Ic3;
use symsmv_symmetry::{Solver, Subgroup, conjunct_orbits, property_images};
use tasks::Tasks;

use crate::scheduler::{Role, Schedule};

const ORDER_FREE: &str = "a `case` tells members apart by its order, but its true arms agree in every reachable state";

/// Counts the reachable orbits of the whole group.
pub(crate) fn for_orbits(problem: &Problem) -> Plan {
    let mut plan = Plan { required: vec![Goal::Orbits], ..Plan::default() };
    let task = Task { extras: vec![Goal::Orbits], ..Task::new(Round::Main, Subgroup::whole(&problem.system.groups)) };
    plan.assign(Forward::Quotient, task, Schedule::ALONE);
    plan
}

/// Finds the reachable states with up to `most_work` for each search, and keeps them.
pub(crate) fn for_resident(problem: &mut Problem, most_work: u64, solver: Solver) -> Plan {
    let mut plan = Plan { required: vec![Goal::Resident], ..Plan::default() };
    let task = |subgroup| Task { extras: vec![Goal::Resident], most_work, ..Task::new(Round::Main, subgroup) };
    let subgroup = Chooser::new(&mut problem.system, &problem.tuning, solver).keeping_init();
    let reduced = Vec::from_iter((!subgroup.is_trivial()).then(|| task(subgroup)));
    let unreduced = vec![task(Subgroup::trivial(&problem.system.groups))];
    auto::assign(&mut plan, Tasks { reduced, unreduced, ..Tasks::default() }, problem);
    plan
}

/// Decides the properties `selected`.
pub(crate) fn for_check(problem: &mut Problem, selected: &[usize], solver: Solver) -> Plan {
    let most_counting_work = problem.initial_count_work();
    let Problem { system, order_free, conjunct_orbits: reduced, options, tuning, .. } = problem;
    let mut plan = Plan::default();
    let whole_formula = |&index: &usize| match &system.model.properties[index].spec {
        Spec::Ctl(formula) => Some((index, formula.clone())),
        _ => None,
    };
    let is_small = options.count_initial || system.model.graph.variables().len() <= tuning.most_counted_variables;
    let mut counted: Vec<_> = selected.iter().filter(|_| is_small).filter_map(whole_formula).collect();
    // The cross-check reads the same properties, and must see them whole.
    if options.algorithm != Algorithm::Plain
        && !options.cross_check
        && !options.count_initial
        && tuning.allows(Round::Main, Shortcut::ConjunctOrbit)
    {
        *reduced = conjunct_orbits(&mut system.model, &system.groups, selected, solver);
        for system in std::iter::once(&mut *system).chain(order_free.as_mut()) {
            reduced.iter().for_each(|it| it.apply(&mut system.model));
        }
    }
    // The lemmas that prove a property would have to be renamed for its images.
    let has_images = options.algorithm != Algorithm::Plain && !options.show_invariant;
    if has_images && tuning.allows(Round::Main, Shortcut::PropertyImage) {
        plan.images = property_images(&mut system.model, &system.groups, selected, solver);
    }
    let derived: rustc_hash::FxHashSet<_> = plan.images.iter().map(|image| image.property).collect();
    let originals: Vec<_> = selected.iter().copied().filter(|property| !derived.contains(property)).collect();
    let mut on_order_free = Tasks::default();
    let uses_order_free = !matches!(options.algorithm, Algorithm::Bmc | Algorithm::Ic3);
    if let Some(system) =
        order_free.as_mut().filter(|_| uses_order_free && tuning.allows(Round::Main, Shortcut::OrderFreeCase))
    {
        on_order_free = Tasks::for_main_round(&mut Chooser::new(system, tuning, solver), &originals, options);
        on_order_free.reduced.retain(|task| !task.subgroup.is_trivial());
        for task in on_order_free.reduced.iter_mut().chain(&mut on_order_free.explicit) {
            task.is_order_free = true;
            task.notes.push(ORDER_FREE.to_owned());
        }
    }
    let second_round =
        options.cross_check.then(|| Tasks::for_cross_check(&mut Chooser::new(system, tuning, solver), selected));
    let mut chooser = Chooser::new(system, tuning, solver);
    let mut tasks = Tasks::for_main_round(&mut chooser, &originals, options);
    tasks.reduced.splice(..0, on_order_free.reduced);
    tasks.explicit.splice(..0, on_order_free.explicit);
    (plan.required, plan.unsupported) = (std::mem::take(&mut tasks.required), std::mem::take(&mut tasks.unsupported));
    if options.algorithm == Algorithm::Auto {
        tasks.add_sat(&mut chooser, options);
        // Only IC3 has an invariant to show, so the check waits for it.
        let proofs = tasks.inductive.extract_if(.., |_| options.show_invariant);
        proofs.for_each(|task| plan.assign(Ic3, task, Schedule::ALONE));
        auto::assign(&mut plan, tasks, problem);
    } else {
        alone::assign(&mut plan, tasks, &mut chooser, options.algorithm);
    }
    counted.retain(|entry| !derived.contains(&entry.0));
    let extras: Vec<_> = counted.iter().map(|entry| Goal::FailingInitial(entry.0)).collect();
    plan.required.extend(&extras);
    let unreduced = Task::new(Round::Main, Subgroup::trivial(&problem.system.groups));
    let schedule = Schedule { role: Role::Fixed, ..Schedule::ALONE };
    plan.assign(InitialCounter(counted), Task { extras, most_work: most_counting_work, ..unreduced }, schedule);
    second_round.into_iter().for_each(|tasks| assign_cross_check(&mut plan, tasks));
    plan
}

/// The plain search decides every property again. The explicit search and IC3 also try the safety properties.
fn assign_cross_check(plan: &mut Plan, tasks: Tasks) {
    plan.required.extend(tasks.required);
    let pooled = Schedule { pool: Some(usize::MAX), ..Schedule::ALONE };
    tasks.unreduced.into_iter().for_each(|task| plan.assign(Forward::Plain, task, pooled));
    let beside = Schedule { role: Role::Endless, ..Schedule::ALONE };
    tasks.explicit.into_iter().for_each(|task| plan.assign(Explicit, task, beside));
    tasks.inductive.into_iter().for_each(|task| plan.assign(Ic3, task, beside));
}
