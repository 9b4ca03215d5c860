//! The tasks of the engines without decision diagrams, which work on safety properties and finite counterexamples.

use symsmv_core::{Bounded, Goal, Invariant, Options, Round, Shortcut, Task};
use symsmv_symmetry::{Demand, Subgroup};

use super::subgroups::Chooser;
use crate::describe;

fn invariants(questions: &[Bounded]) -> Vec<Invariant> {
    questions.iter().filter_map(Bounded::invariant).cloned().collect()
}

/// One explicit search for all invariants, under the permutations that keep each of them. Unless it `is_wanted`
/// anyway, there is none if it has nothing to decide.
pub(super) fn explicit(
    chooser: &mut Chooser,
    questions: &[Bounded],
    is_wanted: bool,
    options: &Options,
) -> Option<Task> {
    let invariants = invariants(questions);
    let has_work = !invariants.is_empty() || options.deadlock || is_wanted;
    if !has_work && !options.count {
        return None;
    }
    let holding = invariants.iter().map(|invariant| chooser.model.graph.not(invariant.violation)).collect();
    let subgroup = chooser.keeping(&Demand::each(holding));
    let keeps_init = chooser.keeps_init(&subgroup);
    let mut extras = vec![Goal::InitialState];
    extras.extend((options.count && keeps_init).then_some(Goal::States));
    extras.extend((has_work && !chooser.model.always_moves).then_some(Goal::Deadlock));
    extras.extend((!chooser.model.rules.is_empty()).then_some(Goal::IdleRules));
    let notes = describe::pinned(chooser.groups, &subgroup, "because some invariant tells members apart");
    Some(Task { invariants, extras, notes, keeps_init, ..Task::new(Round::Main, subgroup) })
}

pub(super) fn bounded(chooser: &Chooser, questions: &[Bounded], extras: Vec<Goal>) -> Task {
    Task { bounded: questions.to_vec(), extras, ..Task::new(Round::Main, Subgroup::trivial(chooser.groups)) }
}

/// A bounded search for shortest paths, under the permutations that keep the initial states and each invariant.
pub(super) fn shortest(chooser: &mut Chooser, questions: &[Bounded], extras: Vec<Goal>) -> Task {
    let (mut task, invariants) = (bounded(chooser, questions, extras), invariants(questions));
    // A search for lassos uses no group, and its verdict must not claim one.
    let has_paths = !invariants.is_empty() || task.extras.contains(&Goal::Deadlock);
    if has_paths && invariants.len() == questions.len() && chooser.tuning.allows(Round::Main, Shortcut::LeastPath) {
        let holding = invariants.iter().map(|invariant| chooser.model.graph.not(invariant.violation)).collect();
        task.subgroup = chooser.keeping(&Demand::each(holding));
        for (free, keeping) in task.subgroup.0.iter_mut().zip(chooser.keeping_init().0) {
            free.retain(|member| keeping.binary_search(member).is_ok());
        }
    }
    task
}

pub(super) fn inductive(chooser: &mut Chooser, questions: &[Bounded], extras: Vec<Goal>) -> Task {
    let invariants = invariants(questions);
    let reduces = !invariants.is_empty() && chooser.tuning.allows(Round::Main, Shortcut::LemmaOrbit);
    let subgroup = if reduces { chooser.keeping_init() } else { Subgroup::trivial(chooser.groups) };
    Task { invariants, extras, ..Task::new(Round::Main, subgroup) }
}
