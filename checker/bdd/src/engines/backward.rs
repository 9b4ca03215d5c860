//! Proves an invariant by backward reachability from its violation. The number of iterations often does not grow with
//! the number of processes, and is one if the invariant is inductive.

use std::rc::Rc;

use symsmv_backends::{Backend, Bdd, Halt, Result};
use symsmv_core::{Context, Engine, EngineKind, Goal, Shortcut, Task, Verdict};
use symsmv_symmetry::{GroupKind, Subgroup};

use super::invariants::Violation;
use crate::canonical::{Quotient, Sorter};
use crate::fixpoint::eu;
use crate::search::{Search, SymbolicEngine, run_on_diagrams};
use crate::transition::Direction;

/// Proves invariants, but never refutes one.
///
/// Soundness of `BackwardSearch`: the task must have no reduction. The search computes the least fixpoint of
/// `Z = bad | pre(Z)`, and the invariant holds if `Z` has no initial state. Bit patterns that encode no state may enter
/// `Z`, but no state steps to one, so they add no state.
pub struct Backward;

impl Engine for Backward {
    fn kind(&self, _: &Task) -> EngineKind {
        EngineKind::Backward
    }

    fn run(&self, task: &Task, context: &Rc<Context>) -> Result<()> {
        run_on_diagrams(self, task, context)
    }
}

impl SymbolicEngine for Backward {
    fn search<B: Backend>(&self, search: Search, quotient: &mut Quotient<B>) -> Result<()> {
        debug_assert!(quotient.subgroup.is_trivial(), "the sets are closed under the group instead of sorted");
        search.context.show("searching backward", None);
        search.context.tuner.note(Shortcut::BackwardSearch);
        let invariants = search.task.invariants.iter().map(|invariant| (Goal::Safety(invariant.property), invariant));
        search.in_rounds(&quotient.manager(), invariants.collect(), |invariant| {
            let bad = Violation::new(quotient, invariant)?.bad.states;
            if let Some(unsafe_states) = unreachable_predecessors(quotient, &bad, &invariant.symmetric_under)? {
                search.show_nodes(quotient);
                if !search.spot_check(quotient, &unsafe_states.not())? {
                    search.context.report_missed_state(search.task);
                    return Ok(());
                }
                search.decide(invariant.property, Verdict::True);
            }
            Ok(())
        })
    }
}

/// The states that can reach `bad`; `None` if an initial state can. `bad` is closed under the groups `symmetric`.
fn unreachable_predecessors<B: Backend>(
    quotient: &mut Quotient<B>,
    bad: &Bdd<B>,
    symmetric: &[usize],
) -> Result<Option<Bdd<B>>> {
    if bad.meets(&quotient.init)? {
        return Ok(None);
    }
    let invar: Vec<_> = quotient.model.invar.iter().map(|constraint| constraint.expr).collect();
    // Excluding the bit patterns that encode no state is optional: no state steps to one.
    let (manager, tuner) = (quotient.manager(), quotient.tuner());
    let budget = tuner.domain_work + tuner.domain_work_per_bit * u64::from(quotient.encoder.layout.bit_count);
    let states = manager.with_budget(budget, || quotient.states_where(&invar))?;
    let states = states.unwrap_or_else(|| manager.constant(true));
    let mut unsafe_states = states.and(bad)?;
    if let Some(verdict) = by_leaders(quotient, &mut unsafe_states, &states, symmetric)? {
        return Ok(verdict.then_some(unsafe_states));
    }
    let mut reached_init = false;
    let outcome = eu(quotient, &unsafe_states, &states, &mut |quotient, found| {
        reached_init = found.meets(&quotient.init)?;
        if reached_init { Err(Halt::Stopped) } else { Ok(()) }
    });
    if reached_init { Ok(None) } else { outcome.map(Some) }
}

/// Grows `found` backward with the steps of only the first member of each group, so the other members' relations are
/// never built. Returns whether the fixpoint avoids the initial states, or `None` if the method does not apply.
///
/// Soundness of `Leaders`: the bad states must be closed under the group, the group must permute the components, and
/// its slots must have no pointers. The first member's predecessors of a closed set are closed under that member's
/// stabiliser, so inserting its slot at every place gives the predecessors by all members. If a slot has too many
/// values, the plain fixpoint continues from `found`.
fn by_leaders<B: Backend>(
    quotient: &mut Quotient<B>,
    found: &mut Bdd<B>,
    states: &Bdd<B>,
    symmetric: &[usize],
) -> Result<Option<bool>> {
    let (groups, layout, tuner) = (quotient.groups.clone(), quotient.encoder.layout.clone(), quotient.tuner());
    let mut leaders = Vec::new();
    let components = quotient.components.clone();
    let is_owning = |group| (0..components.list.len()).any(|at| components.owners(at).iter().any(|it| it.0 == group));
    let symmetric: Vec<_> = symmetric.iter().copied().filter(|&group| is_owning(group)).collect();
    for component in 0..quotient.component_count() {
        let owners = components.owners(component).iter().copied().filter(|owners| symmetric.contains(&owners.0));
        match owners.collect::<Vec<_>>()[..] {
            [] => leaders.push((component, None)),
            [(group, (0, 0))] => leaders.push((component, Some(group))),
            [(_, (member, same))] if member == same => {}
            _ => return Ok(None),
        }
    }
    if leaders.len() == quotient.component_count() || !tuner.allows(Shortcut::Leaders) {
        return Ok(None);
    }
    let slots = |group: usize| {
        layout.slots.iter().find(|slots| slots.group == group && groups[group].kind() != GroupKind::Rotation)
    };
    let mut sorters: Vec<_> = (0..groups.len()).map(|group| Sorter::new(slots(group)?, &tuner)).collect();
    loop {
        let before = found.clone();
        for &(component, group) in &leaders {
            let new = quotient.relation(component)?.progress(Direction::Backward, found)?.and(states)?.minus(found)?;
            let closed = match group.filter(|_| !new.is_false()) {
                Some(group) => sorters[group].as_mut().map(|sorter| sorter.close(&new)).transpose()?.flatten(),
                None => Some(new),
            };
            let Some(closed) = closed else { return Ok(None) };
            *found = found.or(&closed)?;
            if closed.meets(&quotient.init)? {
                return Ok(Some(false));
            }
        }
        if *found == before {
            tuner.note(Shortcut::Leaders);
            let mut subgroup = Subgroup::trivial(&groups);
            symmetric.iter().for_each(|&group| subgroup.0[group] = groups[group].all_members());
            if quotient.model.invar.is_empty() {
                quotient.debug_check_symmetric("the states that lead to a violation", found, &subgroup)?;
            }
            return Ok(Some(true));
        }
    }
}
