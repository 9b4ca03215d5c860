//! Which engine gets which task, for the algorithm that the user chose.

mod alone;
mod assignments;
mod auto;
mod cones;
mod explicit;
mod sat;
mod subgroups;
mod tasks;

use assignments::Plan;
use subgroups::Chooser;
use symsmv_bdd::{Appold, Forward, InitialCounter};
use symsmv_core::{Algorithm, Goal, Options, Problem, Round, Shortcut, System, Task, Tuning};
use symsmv_ir::Spec;
use symsmv_symmetry::{Solver, Subgroup, abridgements, property_images};
use tasks::Tasks;

use crate::scheduler::Schedule;

const NOT_UNIQUE: &str = "checked without reduction, because an orbit may have several representatives";
const ORDER_FREE: &str = "a `case` tells members apart by its order, but its true arms agree in every reachable state";

/// Counts the reachable orbits of the whole group.
pub(crate) fn for_orbits(problem: &Problem) -> Plan {
    let mut plan = Plan { required: vec![Goal::Orbits], ..Plan::default() };
    let task = Task { extras: vec![Goal::Orbits], ..Task::new(Round::Main, Subgroup::whole(&problem.system.groups)) };
    plan.assign(Forward::Quotient, task, Schedule::with_share(problem.tuning.quotient_share));
    plan
}

/// Finds the reachable states with up to `most_work` for each search, and keeps them.
pub(crate) fn for_resident(problem: &mut Problem, most_work: u64, solver: Solver) -> Plan {
    let Problem { system, options, tuning, .. } = problem;
    let mut plan = Plan { required: vec![Goal::Resident], ..Plan::default() };
    let task = |subgroup| Task { extras: vec![Goal::Resident], most_work, ..Task::new(Round::Main, subgroup) };
    let subgroup = Some(Chooser::new(system, tuning, solver).keeping_init()).filter(|subgroup| !subgroup.is_trivial());
    auto::assign_reduced(&mut plan, subgroup.into_iter().map(task).collect(), 0, system, tuning);
    auto::assign_plain(
        &mut plan,
        &[task(Subgroup::trivial(&system.groups))],
        !options.order.is_empty(),
        system,
        tuning,
    );
    plan
}

/// Decides the properties `selected`.
pub(crate) fn for_check(problem: &mut Problem, selected: &[usize], solver: Solver) -> Plan {
    let most_counting_work = problem.initial_count_work();
    let Problem { system, order_free, abridgements: abridged, options, tuning, .. } = problem;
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
        *abridged = abridgements(&mut system.model, &system.groups, selected, solver);
        for system in std::iter::once(&mut *system).chain(order_free.as_mut()) {
            abridged.iter().for_each(|it| it.apply(&mut system.model));
        }
    }
    // The lemmas that prove a property would have to be renamed for its images.
    let has_images = options.algorithm != Algorithm::Plain && !options.show_invariant;
    if has_images && tuning.allows(Round::Main, Shortcut::PropertyImage) {
        plan.images = property_images(&mut system.model, &system.groups, selected, solver);
    }
    let derived: rustc_hash::FxHashSet<_> = plan.images.iter().map(|image| image.property).collect();
    let originals: Vec<_> = selected.iter().copied().filter(|property| !derived.contains(property)).collect();
    let has_explicit =
        options.algorithm == Algorithm::Explicit || (options.algorithm == Algorithm::Auto && !options.show_invariant);
    let mut loose_search = None;
    let uses_order_free =
        (has_explicit || !options.has_one_engine()) && tuning.allows(Round::Main, Shortcut::OrderFreeCase);
    if let Some(system) = order_free.as_mut().filter(|_| uses_order_free) {
        let mut chooser = Chooser::new(system, tuning, solver);
        let tasks = Tasks::for_main_round(&mut chooser, &originals, options);
        loose_search = has_explicit.then(|| explicit::search(&mut chooser, &tasks, options));
        let mut tasks = if options.has_one_engine() { Vec::new() } else { tasks.reduced };
        tasks.retain(|task| !task.subgroup.is_trivial());
        for task in tasks.iter_mut().chain(loose_search.as_mut().map(|search| &mut search.1)) {
            task.is_order_free = true;
            task.notes.push(ORDER_FREE.to_owned());
        }
        assign_reduced(&mut plan, tasks, 0, options.algorithm, system, tuning);
    }
    let mut chooser = Chooser::new(system, tuning, solver);
    let mut tasks = Tasks::for_main_round(&mut chooser, &originals, options);
    (plan.required, plan.unsupported) = (std::mem::take(&mut tasks.required), std::mem::take(&mut tasks.unsupported));
    match options.algorithm {
        Algorithm::Bmc | Algorithm::Ic3 => alone::assign_sat(&mut plan, tasks, &mut chooser, options),
        Algorithm::Explicit => alone::assign_explicit(&mut plan, loose_search, tasks, &mut chooser, options),
        algorithm => {
            if has_explicit {
                let search = loose_search.unwrap_or_else(|| explicit::search(&mut chooser, &tasks, options));
                explicit::assign_in_portfolio(&mut plan, search, &chooser, options);
            }
            if algorithm == Algorithm::Auto {
                sat::assign_in_portfolio(&mut plan, &tasks.bounded, &mut chooser, options);
            }
            assign_symbolic(&mut plan, tasks, options, system, tuning);
        }
    }
    counted.retain(|entry| !derived.contains(&entry.0));
    let extras: Vec<_> = counted.iter().map(|entry| Goal::FailingInitial(entry.0)).collect();
    plan.required.extend(&extras);
    let task =
        Task { extras, most_work: most_counting_work, ..Task::new(Round::Main, Subgroup::trivial(&system.groups)) };
    plan.assign(
        InitialCounter(counted),
        task,
        Schedule { is_yardstick: false, ..Schedule::with_share(tuning.plain_share) },
    );
    if options.cross_check {
        let tasks = Tasks::for_cross_check(&mut Chooser::new(system, tuning, solver), selected);
        plan.required.extend(tasks.required);
        let schedule = Schedule::with_share((tuning.plain_share / tasks.unreduced.len() as u64).max(1));
        tasks.unreduced.into_iter().for_each(|task| plan.assign(Forward::Plain, task, schedule));
    }
    plan
}

/// The engines on decision diagrams.
fn assign_symbolic(plan: &mut Plan, mut tasks: Tasks, options: &Options, system: &System, tuning: &Tuning) {
    assign_reduced(plan, std::mem::take(&mut tasks.reduced), 1, options.algorithm, system, tuning);
    if let Algorithm::Auto | Algorithm::Plain = options.algorithm {
        auto::assign_plain(plan, &tasks.unreduced, !options.order.is_empty(), system, tuning);
    } else {
        for mut task in std::mem::take(&mut tasks.unreduced) {
            task.notes.push(NOT_UNIQUE.to_owned());
            plan.assign(Forward::Plain, task, Schedule { rank: Some(2), ..Schedule::with_share(tuning.plain_share) });
        }
    }
    if options.algorithm == Algorithm::Auto {
        auto::assign_partial(plan, tasks, system, tuning);
    }
}

fn assign_reduced(plan: &mut Plan, tasks: Vec<Task>, rank: u8, algorithm: Algorithm, system: &System, tuning: &Tuning) {
    if algorithm == Algorithm::Auto {
        return auto::assign_reduced(plan, tasks, rank, system, tuning);
    }
    let schedule = Schedule { rank: Some(rank), ..Schedule::with_share(tuning.plain_share) };
    for task in tasks {
        match algorithm {
            Algorithm::Dsr => plan.assign(Appold::Dsr, task, schedule),
            Algorithm::Componentwise => plan.assign(Appold::Componentwise, task, schedule),
            Algorithm::StateSymmetry => plan.assign(Appold::StateSymmetry, task, schedule),
            _ => plan.assign(Forward::Quotient, task, schedule),
        }
    }
}
