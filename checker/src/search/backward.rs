//! Proves an invariant from the other end: by induction, or by finding all states that lead to a violation.

use symsmv_backends::{Backend, Bdd, Halt, Result};

use super::closure_within;
use crate::space::Space;
use crate::transition::Direction;

/// Whether no initial state leads to `bad`, in a space without reduction. If `bad` is closed under the groups
/// `symmetric`, one process from each of their orbits stands for all in the induction step.
pub(crate) fn is_unreachable<B: Backend>(space: &mut Space<B>, bad: &Bdd<B>, symmetric: &[usize]) -> Result<bool> {
    if bad.meets(&space.init)? {
        return Ok(false);
    }
    let invar: Vec<_> = space.model.invar.iter().map(|constraint| constraint.expr).collect();
    // Leaving out the patterns that are no states is optional: no state leads to one.
    let manager = space.manager();
    let states =
        manager.with_budget(100_000 + 50 * u64::from(space.encoder.layout.bit_count), || space.states_where(&invar))?;
    let states = states.unwrap_or_else(|| manager.constant(true));
    let (good, bad) = (states.minus(bad)?, states.and(bad)?);
    if is_inductive(space, &good, &bad, symmetric)? {
        return Ok(true);
    }
    let mut reached_init = false;
    let outcome = closure_within(space, Direction::Backward, &bad, &states, &mut |space, doomed| {
        reached_init = doomed.meets(&space.init)?;
        if reached_init { Err(Halt::Stopped) } else { Ok(()) }
    });
    if reached_init { Ok(false) } else { outcome.map(|_| true) }
}

fn is_inductive<B: Backend>(space: &mut Space<B>, good: &Bdd<B>, bad: &Bdd<B>, symmetric: &[usize]) -> Result<bool> {
    for process in 0..space.process_count() {
        let runner = space.model.selector.map(|selector| (selector, space.model.processes[process].selected_by));
        let owners =
            |&group: &usize| runner.and_then(|(selector, value)| space.groups[group].value_owners(selector, value));
        let is_image = symmetric.iter().filter_map(owners).any(|owners| owners.0 == owners.1 && owners.0 != 0);
        if !is_image && space.moves(process)?.progress(Direction::Backward, bad)?.meets(good)? {
            return Ok(false);
        }
    }
    Ok(true)
}
