//! The fast search: each process runs to its own fixpoint, and the next one starts from all that is known by then.
//! Breadth-first frontiers would count steps across processes, which makes their diagrams large.

use symsmv_backends::{Backend, Bdd, Result};

use super::Watch;
use crate::space::Space;
use crate::transition::Direction;

/// The representatives reachable from the representatives `start`.
pub(crate) fn reachable<B: Backend>(space: &mut Space<B>, start: &Bdd<B>, watch: Watch<B>) -> Result<Bdd<B>> {
    sweep(space, start, |space, process, fresh, reached| {
        // A process stays in its slot until it is done, so one sort serves all its steps.
        let moves = space.moves(process)?;

        let (mut frontier, mut found) = (fresh, space.empty());
        while !frontier.is_false() {
            frontier = moves.progress(Direction::Forward, &frontier)?.minus(reached)?.minus(&found)?;
            found = found.or(&frontier)?;
            watch(space, &found)?;
        }
        let reached = reached.or(&space.reduce(&found)?)?;
        watch(space, &reached)?;
        Ok((reached, space.reducer.is_trivial()))
    })
}

/// `start` and the representatives that reach it through `within`.
pub(crate) fn leading_to<B: Backend>(
    space: &mut Space<B>,

    start: &Bdd<B>,
    within: &Bdd<B>,
    watch: Watch<B>,
) -> Result<Bdd<B>> {
    sweep(space, start, |space, process, fresh, reached| {
        let moves = space.moves(process)?;
        let (mut frontier, mut reached) = (fresh, reached.clone());
        while !frontier.is_false() && within.meets(&reached.not())? {
            frontier = space.predecessors(&moves, &frontier, &within.minus(&reached)?)?;
            reached = reached.or(&frontier)?;
            watch(space, &reached)?;
        }
        Ok((reached, true))
    })
}

/// Gives each process in turn the states that it has not seen, back and forth, until there are none. `advance`
/// returns all that is then reached, and whether the process has seen all of it.
fn sweep<B: Backend>(
    space: &mut Space<B>,
    start: &Bdd<B>,
    mut advance: impl FnMut(&mut Space<B>, usize, Bdd<B>, &Bdd<B>) -> Result<(Bdd<B>, bool)>,
) -> Result<Bdd<B>> {
    let mut reached = start.clone();
    let mut seen = vec![space.empty(); space.process_count()];
    let mut order: Vec<_> = (0..seen.len()).collect();

    while seen.iter().any(|seen| *seen != reached) {
        for &process in &order {
            if seen[process] != reached {
                let (grown, all_seen) = advance(space, process, reached.minus(&seen[process])?, &reached)?;
                seen[process] = if all_seen { grown.clone() } else { reached };
                reached = grown;
            }
        }
        order.reverse();
        tracing::trace!(
            nodes = reached.size_up_to(usize::MAX),
            work = space.manager().usage().work,
            "swept all processes"
        );
    }
    Ok(reached)
}
