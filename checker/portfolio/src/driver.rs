//! The course of a check: refuse a wrong model, find its symmetry, plan the tasks and run the portfolio.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use symsmv_core::{Goal, Halt, Options, Problem, Reason, Round, Status, System, Tuning};
use symsmv_ir::{ExprId, Graph, Model, Spec};
use symsmv_sat::random_run;
use symsmv_symmetry::{Symmetries, detect};

use crate::message::Message;
use crate::report::{Simulation, WarningKind};
use crate::solver::Solver;
use crate::store::ResultStore;
use crate::{describe, export, hazards, plan, scheduler, warnings};

pub(crate) enum Request {
    /// Decide these properties.
    Check(Vec<usize>),
    Symmetry,
    /// Write these properties as a circuit.
    Export(Vec<usize>),
    /// Take this many steps, from this seed.
    Simulate(usize, u64),
    /// Find the reachable states with up to this much work for each search, and keep them.
    Keep(u64),
    /// Only look for the errors that depend on values.
    Validate,
}

pub(crate) fn drive(
    model: &Model,
    request: &Request,
    options: Options,
    tuning: Arc<Tuning>,
    status: &Arc<Status>,
    messages: &Sender<Message>,
) {
    // The caller has left if a limit was reached.
    let tell = |message| drop(messages.send(message));
    let mut solver = Solver::new(&options, &tuning, status);
    status.set_activity("checking domains", None);
    let faulty_psl = match hazards::find(model, &solver) {
        Ok(found) if found.errors.is_empty() => found.faulty_psl,
        Ok(found) => return tell(Message::Invalid(found.errors)),
        Err(Halt::OutOfMemory) => return tell(Message::OutOfMemory),
        Err(_) => return,
    };
    tracing::debug!(hazards = model.hazards.len(), "checked the domains");

    tell(Message::Valid);

    let conclude = |outcome| match outcome {
        Ok(message) => tell(message),
        Err(Halt::OutOfMemory) => tell(Message::OutOfMemory),
        Err(_) => {}
    };
    match *request {
        Request::Export(ref selected) => {
            return conclude(export::aiger(model.clone(), selected, tuning.clone(), status).map(Message::Exported));
        }
        Request::Simulate(steps, seed) => {
            return conclude(random_run(model, None, (steps, seed), tuning.clone(), status).and_then(|found| {
                let spell =
                    |(run, _): &(_, bool)| describe::trace(model, run, None, &options, status).ok_or(Halt::OutOfMemory);
                let trace = found.as_ref().map(spell).transpose()?;
                Ok(Message::Simulated(Simulation {
                    trace,
                    deadlock: found.is_some_and(|found| found.1),
                    stopped: None,
                }))
            }));
        }
        Request::Validate => return,
        Request::Check(_) | Request::Keep(_) | Request::Symmetry => {}
    }

    let mut model = model.clone();
    for (index, why) in faulty_psl {
        let property = &mut model.properties[index];
        (property.spec, property.safety) = (Spec::Unsupported(why.into()), None);
    }
    status.set_activity("finding symmetry", None);
    let prove = &mut |graph: &Graph, expr: ExprId| solver.is_unsatisfiable(graph, expr);
    // Describing a group takes a pass over the model, so progress is sent only when the number of groups has doubled.
    let mut told = 0;
    let (found, order_free) = detect(&mut model, prove, &mut |model: &Model, so_far: &Symmetries| {
        if so_far.groups.len() >= 2 * told {
            told = so_far.groups.len();
            tell(Message::Symmetry(describe::symmetry(model, so_far, &[], false)));
        }
    });
    let conditional = order_free.as_ref().map_or(&[][..], |rewritten| &rewritten.groups);
    tell(Message::Symmetry(describe::symmetry(&model, &found, conditional, !status.is_stopped())));
    if matches!(request, Request::Symmetry) && !options.count {
        return;
    }

    status.set_activity("planning", None);
    let system = System::new(model, found.groups, ExprId::FALSE, &tuning);
    let order_free =
        order_free.map(|rewritten| System::new(rewritten.model, rewritten.groups, rewritten.conflict, &tuning));
    let mut problem = Problem::new(system, order_free, options.clone(), tuning);
    let plan = match request {
        Request::Check(selected) => plan::for_check(&mut problem, selected, prove),
        &Request::Keep(work) => plan::for_resident(&mut problem, work, prove),
        _ => plan::for_orbits(&problem),
    };
    problem.options.memory_limit = status.memory.for_engines();
    problem.searches = plan.assignments.len().min(problem.tuning.most_started);
    tracing::debug!(tasks = plan.assignments.len(), images = plan.images.len(), "planned");
    let mut store = ResultStore::new(problem, plan.images, status.clone(), messages.clone());
    store.counted.extend(
        plan.required
            .iter()
            .filter_map(|&goal| if let Goal::FailingInitial(index) = goal { Some(index) } else { None }),
    );
    let second_round = plan.assignments.iter().filter(|it| it.task.round == Round::CrossCheck);
    store.widely_checked.extend(second_round.flat_map(|it| &it.task.invariants).map(|invariant| invariant.property));
    if let Request::Check(selected) = request {
        announce(&mut store, selected, &plan.unsupported);
    }
    scheduler::run(store, plan.assignments, &plan.required);
}

/// Reports what is known before any search.
fn announce(store: &mut ResultStore, selected: &[usize], unsupported: &[(usize, Reason)]) {
    let Problem { system: System { model, .. }, options, tuning, .. } = &*store.problem;
    warnings::from_text(model, selected).into_iter().for_each(|(kind, diagnostic)| store.warn(kind, diagnostic, None));
    let ignored = symsmv_bdd::ignored_order_names(model, &options.order, tuning);
    if !ignored.is_empty() {
        store.warn(WarningKind::OrderFile, warnings::ignored_order_names(&ignored), None);
    }
    if model.always_moves {
        store.send(Message::Deadlock(false));
    }
    unsupported.iter().for_each(|(property, reason)| store.give_up(*property, reason));
}

#[cfg(test)]
mod tests {
    use symsmv_core::{Algorithm, Verdict};

    use super::*;

    /// The test overwrites the component of `b` with that of `a`, so the search never increments `b.x`.
    #[test]
    fn a_search_that_misses_states_gives_no_verdict() {
        let text = "MODULE m VAR x : 0..2; ASSIGN init(x) := 0; next(x) := x < 2 ? x + 1 : x;
                    MODULE main VAR a : process m; b : process m; INVARSPEC a.x + b.x < 4";
        for algorithm in [Algorithm::Auto, Algorithm::Plain, Algorithm::Dsr, Algorithm::Explicit] {
            let (tuning, mut options) = (Arc::<Tuning>::default(), Options::default());
            options.algorithm = algorithm;
            let mut system = System::new(symsmv_ir::load(text).unwrap(), Vec::new(), ExprId::FALSE, &tuning);
            let list = &mut Arc::make_mut(&mut system.components).list;
            list[2] = list[1].clone();
            let mut problem = Problem::new(system, None, options, tuning);
            let (plan, (sender, messages)) =
                (plan::for_check(&mut problem, &[0], &mut |_, _| false), std::sync::mpsc::channel());
            scheduler::run(
                ResultStore::new(problem, plan.images, Arc::default(), sender),
                plan.assignments,
                &plan.required,
            );
            let decided =
                messages.try_iter().find_map(|it| if let Message::Decided(found) = it { Some(found) } else { None });
            let found = decided.unwrap();
            assert_eq!(found.verdict, Verdict::Unknown, "{algorithm:?}");
            assert!(found.reason.unwrap().ends_with("a state that the search had missed"));
        }
    }
}
