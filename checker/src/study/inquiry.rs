//! A study under way: it finds the reachable states, and then answers its questions in turn.

use std::rc::Rc;
use std::time::{Duration, Instant};

use symsmv_backends::{Backend, Bdd, Halt, Manager, Result};
use symsmv_ir::{ExprId, VarId};

use super::invariants::Lookout;
use super::{Method, Study};
use crate::race::{Goal, Ledger, News, Turn};
use crate::reduce::Liveness;
use crate::space::Space;
use crate::transition::Direction;
use crate::{Algorithm, WarningKind, search, warnings};

/// The work that each of several properties gets at first.
pub(super) const FIRST_BUDGET: u64 = 2_000_000;
/// How often, at most, the states are counted for the progress display.
const COUNT_PERIOD: Duration = Duration::from_millis(500);

#[derive(Clone, Copy)]
pub(super) struct Inquiry<'a> {
    pub study: &'a Study,
    pub turn: &'a Turn,
    pub ledger: &'a Ledger,
    /// The marks that stand for every member's fairness.
    pub marks: &'a [VarId],
}

impl Inquiry<'_> {
    pub fn run<B: Backend>(self, space: &mut Space<B>) -> Result<()> {
        self.note_nodes(space);
        if self.study.linear.is_none() && self.ledger.settle(Goal::InitialState) && space.init.is_false() {
            self.ledger.settle(Goal::FairPath);
            self.ledger.warn(WarningKind::NoInitialState, warnings::no_initial_state(), None);
        }
        if self.study.method == Method::Backward {
            return self.prove_backward(space);
        }
        // Temporal logic needs unique representatives.
        if self.is_done() || !(space.reducer.may_be_unique() || self.can_use_any_representatives()) {
            return Ok(());
        }
        let lookout = Lookout::new(self, space)?;
        match self.liveness(space, &lookout)? {
            Some(liveness) => {
                space.reducer.set_liveness(Some(Rc::new(liveness)));
                self.answer(space, lookout)?;
                space.reducer.set_liveness(None);
                if self.is_done() {
                    Ok(())
                } else {
                    Lookout::new(self, space).and_then(|lookout| self.answer(space, lookout))
                }
            }
            None => self.answer(space, lookout),
        }
    }

    /// While dead flags are cleared, it leaves open what needs the true states: counts, deadlocks and lassos.
    fn answer<B: Backend>(self, space: &mut Space<B>, mut lookout: Lookout<B>) -> Result<()> {
        let is_exact = !space.reducer.forgets();
        let reachable = self.explore(space, &mut lookout)?;
        self.note_nodes(space);
        tracing::debug!(work = space.manager().usage().work, "found all reachable states");
        lookout.look(space, &reachable)?;
        if is_exact {
            self.count(space, &reachable)?;
        }
        lookout.conclude(space, &reachable)?;
        if self.ledger.options.deadlock {
            self.find_deadlock(space, &reachable)?;
        }
        self.check_temporal(space, reachable.clone())?;
        if is_exact { self.find_deadlock(space, &reachable) } else { Ok(()) }
    }

    /// Which flags the search may clear, if that may pay. A user who names the algorithm is told the number of orbits.
    fn liveness<B: Backend>(self, space: &mut Space<B>, lookout: &Lookout<B>) -> Result<Option<Liveness>> {
        let options = &self.ledger.options;
        let may_forget = options.algorithm == Algorithm::Auto
            && !options.deadlock
            && !self.wants(Goal::States)
            && !self.wants(Goal::Orbits);
        let slots = space.reducer.forgetful_slots().filter(|_| may_forget).cloned();
        let Some((slots, mut observed)) = slots.zip(lookout.bad_states()) else { return Ok(None) };
        let atoms = self.study.branching.iter().flat_map(|&index| space.model.properties[index].spec.atoms());
        let atoms: Vec<_> = atoms.chain(space.model.justice.iter().map(|condition| condition.expr)).collect();
        let mut moves = space.steps_where(ExprId::TRUE)?;
        for atom in atoms.into_iter().filter(|_| !self.study.branching.is_empty() || self.study.linear.is_some()) {
            if space.model.graph.reads_step(atom) {
                moves.extend(space.steps_where(atom)?);
            } else {
                observed.push(space.truth(atom)?);
            }
        }
        Liveness::new(&space.manager(), &slots, &moves, &observed, &space.encoder.current_bits(self.marks)).map(Some)
    }

    /// Does `work` once to its end for each of `tasks` whose goal stays open. While several remain, each gets a
    /// growing budget in turn, so that a hard one does not hold back an easy one.
    pub fn in_rounds<B: Backend, T>(
        self,
        manager: &Manager<B>,
        mut tasks: Vec<(Goal, T)>,
        mut work: impl FnMut(&T) -> Result<()>,
    ) -> Result<()> {
        let mut budget = FIRST_BUDGET;
        while !tasks.is_empty() {
            let mut unfinished = Vec::new();
            let count = tasks.len();
            for (at, task) in tasks.into_iter().enumerate() {
                let budget = if at + 1 == count && unfinished.is_empty() { u64::MAX } else { budget };
                if let Some(None) = self.turn.pursue(task.0, || manager.with_budget(budget, || work(&task.1)))? {
                    unfinished.push(task);
                }
            }
            (tasks, budget) = (unfinished, budget.saturating_mul(6));
        }
        Ok(())
    }

    fn is_done(self) -> bool {
        self.study.goals().into_iter().all(|goal| self.ledger.is_settled(goal))
    }

    fn can_use_any_representatives(self) -> bool {
        !self.study.invariants.is_empty()
            || self.wants(Goal::States)
            || self.wants(Goal::Orbits)
            || (self.ledger.options.deadlock && self.wants(Goal::Deadlock))
    }

    pub fn wants(self, goal: Goal) -> bool {
        self.study.extras.contains(&goal) && !self.ledger.is_settled(goal)
    }

    /// Short searches end before the meter has ever looked.
    pub fn note_nodes<B: Backend>(self, space: &Space<B>) {
        self.ledger.status.set_nodes(space.manager().usage().nodes);
    }

    fn explore<B: Backend>(self, space: &mut Space<B>, lookout: &mut Lookout<B>) -> Result<Bdd<B>> {
        let phase = if space.reducer.is_trivial() { "exploring states" } else { "exploring orbits" };
        self.turn.show(phase, None);
        let (mut next_look, mut next_count) = (0, Instant::now() + COUNT_PERIOD);
        let watch = &mut |space: &mut Space<B>, states: &Bdd<B>| {
            let (work, now) = (space.manager().usage().work, Instant::now());
            if now >= next_count {
                self.turn.show(phase, Some(space.count(states)?.to_string()));
                next_count = now + (50 * now.elapsed()).max(COUNT_PERIOD);
            }
            // Looking at growing intervals costs little, and overshoots a violation by little.
            if work >= next_look {
                next_look = work + work / 6 + 1;
                self.turn.set_size.set(self.turn.set_size.get().max(Some(states.size_up_to(1 << 20) as u64)));
                lookout.look(space, states)?;
                if self.is_done() {
                    return Err(Halt::Stopped);
                }
            }
            Ok(())
        };
        let init = space.reduce(&space.init.clone())?;
        watch(space, &init)?;
        match self.study.method {
            Method::Dsr => search::dynamic_symmetry_reduction(space, &init, watch),
            Method::Componentwise => search::componentwise(space, &init, false, watch),
            Method::StateSymmetry => search::componentwise(space, &init, true, watch),
            _ => search::reachable(space, &init, watch),
        }
    }

    fn count<B: Backend>(self, space: &mut Space<B>, reachable: &Bdd<B>) -> Result<()> {
        if self.study.method != Method::Plain && self.study.linear.is_none() || self.wants(Goal::Orbits) {
            let are_unique = self.wants(Goal::Orbits) && space.reducer.is_unique_on(reachable)?;
            self.ledger.send(News::Representatives { count: space.count(reachable)?.to_string(), are_unique });
            self.ledger.settle(Goal::Orbits);
        }
        if self.wants(Goal::States)
            && let Some(count) = self.turn.pursue(Goal::States, || space.count_orbit_members(reachable))?.flatten()
        {
            self.ledger.settle(Goal::States);
            self.ledger.send(News::Reachable(count.to_string()));
        }
        Ok(())
    }

    fn find_deadlock<B: Backend>(self, space: &mut Space<B>, reachable: &Bdd<B>) -> Result<()> {
        if !self.wants(Goal::Deadlock) {
            return Ok(());
        }
        self.turn.show("looking for deadlocks", None);
        let search = || {
            let mut stuck = reachable.clone();
            for process in 0..space.process_count() {
                let moves = space.moves(process)?;
                stuck = stuck.minus(&moves.step(Direction::Backward, &moves.step(Direction::Forward, &stuck)?)?)?;
            }
            if stuck.is_false() { Ok(None) } else { self.real_run_to(space, &stuck).map(Some) }
        };
        if let Some(found) = self.turn.pursue(Goal::Deadlock, search)? {
            self.ledger.settle(Goal::Deadlock);
            self.ledger.send(News::Deadlock(found.is_some()));
            found.into_iter().for_each(|run| self.ledger.warn(WarningKind::Deadlock, warnings::deadlock(), run));
        }
        Ok(())
    }
}
