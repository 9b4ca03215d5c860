//! Chaining: each component runs towards its own fixpoint, and the next one starts from all states found by then.
//! Breadth-first frontiers would count steps across components, which makes their diagrams large.

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_core::Shortcut;

use crate::canonical::Quotient;
use crate::transition::{Direction, Relation};

/// A callback for states as they are found, sorted or not. Returning an error ends the search.
pub(crate) type Watch<'a, B> = &'a mut dyn FnMut(&mut Quotient<B>, &Bdd<B>) -> Result<()>;

/// The input of one component's turn in `sweep`.
pub(crate) struct Turn<'a, B: Backend> {
    pub component: usize,
    /// The part of `reached` that the component has not stepped from.
    pub fresh: Bdd<B>,
    pub reached: &'a Bdd<B>,
    /// The most steps in this turn. A counter could otherwise hold up a component that needs one step.
    pub most_steps: u64,
}

/// The result of one component's turn.
pub(crate) struct Outcome<B: Backend> {
    pub reached: Bdd<B>,
    /// The part of `reached` that the component has stepped from.
    pub seen: Bdd<B>,
}

/// The representatives reachable from the representatives `start`.
pub(crate) fn reachable<B: Backend>(quotient: &mut Quotient<B>, start: &Bdd<B>, watch: Watch<B>) -> Result<Bdd<B>> {
    sweep(quotient, start, |quotient, Turn { component, fresh, reached: before, most_steps }| {
        // A member stays in its slot during its turn, so one sort serves all its steps.
        let relation = quotient.relation(component)?;
        let (mut frontier, mut found) = (fresh, quotient.empty());
        for _ in 0..most_steps {
            frontier = relation.progress(Direction::Forward, &frontier)?.minus(before)?.minus(&found)?;
            if frontier.is_false() {
                break;
            }
            found = found.or(&frontier)?;
            watch(quotient, &found)?;
        }
        let reached = before.or(&quotient.canonical(&found)?)?;
        watch(quotient, &reached)?;
        let seen = if quotient.canonicaliser.is_trivial() { reached.minus(&frontier)? } else { before.clone() };
        note_early_end(quotient, &frontier);
        Ok(Outcome { reached, seen })
    })
}

/// `start` and the representatives that reach it through `within`.
pub(crate) fn eu<B: Backend>(
    quotient: &mut Quotient<B>,
    start: &Bdd<B>,
    within: &Bdd<B>,
    watch: Watch<B>,
) -> Result<Bdd<B>> {
    step_by_step(quotient, start, within, watch, Quotient::predecessors)
}

/// `start` and the representatives that it reaches through `within`.
pub(super) fn reachable_within<B: Backend>(
    quotient: &mut Quotient<B>,
    start: &Bdd<B>,
    within: &Bdd<B>,
) -> Result<Bdd<B>> {
    step_by_step(quotient, start, within, &mut |_, _| Ok(()), |quotient, relation, frontier, candidates| {
        let successors = relation.progress(Direction::Forward, frontier)?;
        // Most successors are in `within`, and so are sorted already.
        quotient.canonical(&successors.minus(within)?)?.and(candidates)?.or(&successors.and(candidates)?)
    })
}

/// Grows `start` by `step`, which gives the neighbours of a frontier among some candidates.
fn step_by_step<B: Backend>(
    quotient: &mut Quotient<B>,
    start: &Bdd<B>,
    within: &Bdd<B>,
    watch: Watch<B>,
    step: impl Fn(&mut Quotient<B>, &Relation<B>, &Bdd<B>, &Bdd<B>) -> Result<Bdd<B>>,
) -> Result<Bdd<B>> {
    sweep(quotient, start, |quotient, Turn { component, fresh, reached, most_steps }| {
        let relation = quotient.relation(component)?;
        let (mut frontier, mut reached, mut candidates) = (fresh, reached.clone(), within.minus(reached)?);
        for _ in 0..most_steps {
            frontier = if candidates.is_false() {
                quotient.empty()
            } else {
                step(quotient, &relation, &frontier, &candidates)?
            };
            if frontier.is_false() {
                break;
            }
            (reached, candidates) = (reached.or(&frontier)?, candidates.minus(&frontier)?);
            watch(quotient, &reached)?;
        }
        note_early_end(quotient, &frontier);
        Ok(Outcome { seen: reached.minus(&frontier)?, reached })
    })
}

fn note_early_end<B: Backend>(quotient: &Quotient<B>, frontier: &Bdd<B>) {
    if !frontier.is_false() {
        quotient.tuner().note(Shortcut::ShortTurn);
    }
}

/// Gives each component in turn the states that it has not stepped from, until there are none. The order of the
/// components is reversed after each pass.
///
/// Soundness of `ShortTurn`: a turn that stops at `most_steps` leaves the states that it has not stepped from out of
/// `seen`. The sweep ends only when `seen = reached` for every component, so the fixpoint is the same.
pub(crate) fn sweep<B: Backend>(
    quotient: &mut Quotient<B>,
    start: &Bdd<B>,
    mut advance: impl FnMut(&mut Quotient<B>, Turn<B>) -> Result<Outcome<B>>,
) -> Result<Bdd<B>> {
    let mut reached = start.clone();
    let mut seen = vec![quotient.empty(); quotient.component_count()];
    let mut order: Vec<_> = (0..seen.len()).collect();
    let mut most_steps = quotient.tuner().first_turn_steps;
    while seen.iter().any(|seen| *seen != reached) {
        for &component in &order {
            if seen[component] != reached {
                let turn = Turn { component, fresh: reached.minus(&seen[component])?, reached: &reached, most_steps };
                Outcome { reached, seen: seen[component] } = advance(quotient, turn)?;
            }
        }
        order.reverse();
        most_steps = most_steps.saturating_add(most_steps.div_ceil(4));
        tracing::trace!(
            nodes = reached.size_up_to(usize::MAX),
            work = quotient.manager().usage().work,
            "swept all components"
        );
    }
    Ok(reached)
}
