//! Proves an invariant from the other end, by finding all states that lead to a violation. That often takes a number
//! of rounds that does not grow with the number of processes, and only one if the invariant is inductive.

use symsmv_backends::{Backend, Bdd, Halt, Result};
use symsmv_ir::symmetry::GroupKind;

use super::leading_to;
use crate::reduce::Sorter;
use crate::space::Space;
use crate::transition::Direction;

/// Whether no initial state leads to `bad`, which is closed under the groups `symmetric`. `space` has no reduction.
pub(crate) fn is_unreachable<B: Backend>(space: &mut Space<B>, bad: &Bdd<B>, symmetric: &[usize]) -> Result<bool> {
    if bad.meets(&space.init)? {
        return Ok(false);
    }
    let invar: Vec<_> = space.model.invar.iter().map(|constraint| constraint.expr).collect();
    // Leaving out the patterns that are no states is optional: no state leads to one.
    let manager = space.manager();
    let states = manager
        .with_budget(100_000 + 100 * u64::from(space.encoder.layout.bit_count), || space.states_where(&invar))?;
    let states = states.unwrap_or_else(|| manager.constant(true));
    let mut doomed = states.and(bad)?;
    if let Some(verdict) = by_leaders(space, &mut doomed, &states, symmetric)? {
        return Ok(verdict);
    }
    let mut reached_init = false;
    let outcome = leading_to(space, &doomed, &states, &mut |space, doomed| {
        reached_init = doomed.meets(&space.init)?;
        if reached_init { Err(Halt::Stopped) } else { Ok(()) }
    });
    if reached_init { Ok(false) } else { outcome.map(|_| true) }
}

/// Grows `doomed` with the steps of only the first member of each group, spreading the result over the others, whose
/// relations are then never built. `None` if a result cannot be spread.
fn by_leaders<B: Backend>(
    space: &mut Space<B>,
    doomed: &mut Bdd<B>,
    states: &Bdd<B>,
    symmetric: &[usize],
) -> Result<Option<bool>> {
    let (groups, layout) = (space.groups.clone(), space.encoder.layout.clone());
    let mut leaders = Vec::new();
    for (process, runner) in space.model.processes.iter().enumerate() {
        let owners =
            |&group: &usize| Some((group, groups[group].value_owners(space.model.selector?, runner.selected_by)?));
        match symmetric.iter().filter_map(owners).collect::<Vec<_>>()[..] {
            [] => leaders.push((process, None)),
            [(group, (0, 0))] => leaders.push((process, Some(group))),
            [(_, (member, same))] if member == same => {}
            _ => return Ok(None),
        }
    }
    if leaders.len() == space.process_count() {
        return Ok(None);
    }
    let slots = |group: usize| {
        layout.slots.iter().find(|slots| slots.group == group && groups[group].kind() != GroupKind::Rotation)
    };
    let mut sorters: Vec<_> = (0..groups.len()).map(|group| slots(group).and_then(Sorter::new)).collect();
    loop {
        let before = doomed.clone();
        for &(process, group) in &leaders {
            let new = space.moves(process)?.progress(Direction::Backward, doomed)?.and(states)?.minus(doomed)?;
            let spread = match group.filter(|_| !new.is_false()) {
                Some(group) => sorters[group].as_mut().map(|sorter| sorter.spread(&new)).transpose()?.flatten(),
                None => Some(new),
            };
            let Some(spread) = spread else { return Ok(None) };
            *doomed = doomed.or(&spread)?;
            if spread.meets(&space.init)? {
                return Ok(Some(false));
            }
        }
        if *doomed == before {
            return Ok(Some(true));
        }
    }
}
