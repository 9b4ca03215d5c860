//! The fast search: each process runs to its own fixpoint, and the next one starts from all that is known by then.
//! Breadth-first frontiers would count steps across processes, which makes their diagrams large.

use symsmv_backends::{Backend, Bdd, Result};

use crate::canonical::Quotient;
use crate::symbolic::Direction;

/// Is shown states as they are found, sorted or not. It ends the search by failing.
pub(crate) type Watch<'a, B> = &'a mut dyn FnMut(&mut Quotient<B>, &Bdd<B>) -> Result<()>;

/// The representatives reachable from the representatives `start`.
pub(crate) fn reachable<B: Backend>(quotient: &mut Quotient<B>, start: &Bdd<B>, watch: Watch<B>) -> Result<Bdd<B>> {
    sweep(quotient, start, |quotient, process, fresh, reached| {
        // A process stays in its slot until it is done, so one sort serves all its steps.
        let relation = quotient.relation(process)?;

        let (mut frontier, mut found) = (fresh, quotient.empty());
        while !frontier.is_false() {
            frontier = relation.progress(Direction::Forward, &frontier)?.minus(reached)?.minus(&found)?;
            found = found.or(&frontier)?;
            watch(quotient, &found)?;
        }
        let reached = reached.or(&quotient.canonical(&found)?)?;
        watch(quotient, &reached)?;
        Ok((reached, quotient.canonicaliser.is_trivial()))
    })
}

/// `start` and the representatives that reach it through `within`.
pub(crate) fn eu<B: Backend>(
    quotient: &mut Quotient<B>,
    start: &Bdd<B>,
    within: &Bdd<B>,
    watch: Watch<B>,
) -> Result<Bdd<B>> {
    sweep(quotient, start, |quotient, process, fresh, reached| {
        let relation = quotient.relation(process)?;
        let (mut frontier, mut reached) = (fresh, reached.clone());
        while !frontier.is_false() && within.meets(&reached.not())? {
            frontier = quotient.predecessors(&relation, &frontier, &within.minus(&reached)?)?;
            reached = reached.or(&frontier)?;
            watch(quotient, &reached)?;
        }
        Ok((reached, true))
    })
}

/// Gives each process in turn the states that it has not seen, back and forth, until there are none. `advance`
/// returns all that is then reached, and whether the process has seen all of it.
fn sweep<B: Backend>(
    quotient: &mut Quotient<B>,
    start: &Bdd<B>,
    mut advance: impl FnMut(&mut Quotient<B>, usize, Bdd<B>, &Bdd<B>) -> Result<(Bdd<B>, bool)>,
) -> Result<Bdd<B>> {
    let mut reached = start.clone();
    let mut seen = vec![quotient.empty(); quotient.process_count()];
    let mut order: Vec<_> = (0..seen.len()).collect();

    while seen.iter().any(|seen| *seen != reached) {
        for &process in &order {
            if seen[process] != reached {
                let (grown, all_seen) = advance(quotient, process, reached.minus(&seen[process])?, &reached)?;
                seen[process] = if all_seen { grown.clone() } else { reached };
                reached = grown;
            }
        }
        order.reverse();
        tracing::trace!(
            nodes = reached.size_up_to(usize::MAX),
            work = quotient.manager().usage().work,
            "swept all processes"
        );
    }
    Ok(reached)
}
