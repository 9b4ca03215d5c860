//! The course of every forward engine: it finds the reachable states, and then answers its questions in turn.

use std::rc::Rc;
use std::time::{Duration, Instant};

use symsmv_backends::{Backend, Bdd, Halt, Result};
use symsmv_core::{Algorithm, Answer, Coverage, Goal, Shortcut, idle_rules};
use symsmv_ir::{ExprId, ValueSet, VarId};

use super::invariants::InvariantMonitor;
use super::resident;
use crate::canonical::{Liveness, Quotient};
use crate::fixpoint::{FairPaths, Watch};
use crate::search::{Search, coverage};
use crate::transition::Direction;
use crate::{ctl, ltl};

/// Finds the representatives that are reachable from the given ones.
type Reachable<'a, B> = &'a dyn Fn(&mut Quotient<B>, &Bdd<B>, Watch<B>) -> Result<Bdd<B>>;

pub(super) struct Exploration<'a, B: Backend> {
    pub search: Search<'a>,
    pub reachable: Reachable<'a, B>,
    /// Whether the number of representatives goes into the report.
    pub keeps_representatives: bool,
}

impl<B: Backend> Exploration<'_, B> {
    pub fn run(&self, quotient: &mut Quotient<B>) -> Result<()> {
        let search = self.search;
        if self.is_futile(quotient) {
            return Ok(());
        }
        let mut monitor = InvariantMonitor::new(search, quotient)?;
        if let Some(liveness) = self.liveness(quotient, &monitor)? {
            quotient.canonicaliser.set_liveness(Some(Rc::new(liveness)));
            self.answer(quotient, monitor)?;
            quotient.canonicaliser.set_liveness(None);
            if search.is_done() {
                return Ok(());
            }
            monitor = InvariantMonitor::new(search, quotient)?;
        }
        self.answer(quotient, monitor)
    }

    /// Whether the search has no open goal that it can answer. Temporal logic needs unique representatives.
    fn is_futile(&self, quotient: &Quotient<B>) -> bool {
        let search = self.search;
        let can_use_any_representatives = !search.task.invariants.is_empty()
            || search.wants(Goal::States)
            || search.wants(Goal::Orbits)
            || search.wants(Goal::Resident)
            || (search.options().deadlock && search.wants(Goal::Deadlock));
        search.is_done() || !(quotient.canonicaliser.may_be_unique() || can_use_any_representatives)
    }

    /// Explores, and answers the goals. While dead flags are cleared, counts, deadlocks and lassos stay open.
    fn answer(&self, quotient: &mut Quotient<B>, mut monitor: InvariantMonitor<B>) -> Result<()> {
        let is_exact = !quotient.canonicaliser.clears_dead_flags();
        let reachable = self.explore(quotient, &mut monitor)?;
        self.search.show_nodes(quotient);
        if !self.search.spot_check(quotient, &reachable)? {
            self.search.context.report_missed_state(self.search.task);
            return Err(Halt::Stopped);
        }
        let nodes = Some(reachable.size_up_to(quotient.tuner().largest_measured_set) as u64);
        self.search.context.show_coverage(Coverage { log_states: f64::INFINITY, nodes, is_complete: true });
        tracing::debug!(work = quotient.manager().usage().work, "found all reachable states");
        if self.search.wants(Goal::Resident) {
            resident::serve(self.search, quotient, reachable);
            return Ok(());
        }
        monitor.look(quotient, &reachable)?;
        if is_exact {
            self.find_idle_rules(quotient, &reachable)?;
            self.count(quotient, &reachable)?;
        }
        monitor.conclude(quotient, &reachable)?;
        if self.search.options().deadlock {
            self.find_deadlock(quotient, &reachable)?;
        }
        self.check_temporal(quotient, reachable.clone())?;
        if is_exact { self.find_deadlock(quotient, &reachable) } else { Ok(()) }
    }

    /// Which flags the search may clear, if clearing may pay. None under a named algorithm, which reports its orbits.
    fn liveness(&self, quotient: &mut Quotient<B>, monitor: &InvariantMonitor<B>) -> Result<Option<Liveness>> {
        let search @ Search { task, context, fair_marks } = self.search;
        let may_clear = search.options().algorithm == Algorithm::Auto
            && !search.options().deadlock
            && !search.wants(Goal::States)
            && !search.wants(Goal::Orbits)
            && !search.wants(Goal::Resident)
            && !task.is_order_free
            && context.tuner.allows(Shortcut::DeadVariables);
        let slots = quotient.canonicaliser.slots_with_many_flags().filter(|_| may_clear).cloned();
        let Some((slots, mut observed)) = slots.zip(monitor.bad_states()) else { return Ok(None) };
        let atoms = task.branching.iter().flat_map(|&index| quotient.model.properties[index].spec.atoms());
        let atoms: Vec<_> = atoms.chain(quotient.model.justice.iter().map(|condition| condition.expr)).collect();
        let mut relations = quotient.steps_where(ExprId::TRUE)?;
        for atom in atoms.into_iter().filter(|_| !task.branching.is_empty() || task.linear.is_some()) {
            if quotient.model.graph.reads_step(atom) {
                relations.extend(quotient.steps_where(atom)?);
            } else {
                observed.push(quotient.truth(atom)?);
            }
        }
        let fair_marks = quotient.encoder.current_bits(fair_marks);
        Liveness::new(&quotient.manager(), &slots, &relations, &observed, &fair_marks).map(Some)
    }

    fn explore(&self, quotient: &mut Quotient<B>, monitor: &mut InvariantMonitor<B>) -> Result<Bdd<B>> {
        let (context, tuner) = (self.search.context, quotient.tuner());
        let phase = if quotient.canonicaliser.is_trivial() { "exploring states" } else { "exploring orbits" };
        context.show(phase, None);
        let task = self.search.task;
        let conflicts = quotient.states_allowing(context.problem().system_of(task).conflict)?;
        quotient.debug_check_symmetric("the states with a conflict", &conflicts, &quotient.subgroup.clone())?;
        let count_period = Duration::from_millis(tuner.progress_millis);
        let (mut next_look, mut log_largest_orbit, mut next_count) = (0, 0.0, Instant::now() + count_period);
        let watch = &mut |quotient: &mut Quotient<B>, states: &Bdd<B>| {
            let (work, now) = (quotient.manager().usage().work, Instant::now());
            if now >= next_count {
                context.show(phase, Some(quotient.count(states)?.to_string()));
                next_count = now + (tuner.count_divisor * now.elapsed()).max(count_period);
            }
            if work >= next_look {
                next_look = work + work / tuner.look_divisor + 1;
                coverage(quotient, states, &mut log_largest_orbit)?
                    .inspect(|&coverage| context.show_coverage(coverage));
                // A run of the order-free model is known to be real only once no conflict can lie on it.
                if !task.is_order_free {
                    monitor.look(quotient, states)?;
                }
                if self.is_futile(quotient) || states.meets(&conflicts)? {
                    return Err(Halt::Stopped);
                }
            }
            Ok(())
        };
        let init = quotient.canonical(&quotient.init.clone())?;
        watch(quotient, &init)?;
        let reachable = (self.reachable)(quotient, &init, watch)?;
        if reachable.meets(&conflicts)? {
            return Err(Halt::Stopped);
        }
        if task.is_order_free {
            tuner.note(Shortcut::OrderFreeCase);
        }
        Ok(reachable)
    }

    fn count(&self, quotient: &mut Quotient<B>, reachable: &Bdd<B>) -> Result<()> {
        let search @ Search { task, context, .. } = self.search;
        if self.keeps_representatives && task.linear.is_none() {
            let are_unique = search.wants(Goal::Orbits) && quotient.canonicaliser.is_unique_on(reachable)?;
            context.submit(Answer::Representatives { count: quotient.count(reachable)?, are_unique });
        }
        if search.wants(Goal::States) {
            let count = || {
                quotient.count_orbit_members(reachable)?.into_iter().for_each(|n| context.submit(Answer::States(n)));
                Ok(())
            };
            context.pursue(Goal::States, count)?;
        }
        Ok(())
    }

    /// Finds the rules that never fire. Runs before the verdicts, since warnings get only a small budget after them.
    fn find_idle_rules(&self, quotient: &mut Quotient<B>, reachable: &Bdd<B>) -> Result<()> {
        let search @ Search { task, context, .. } = self.search;
        if search.wants(Goal::IdleRules) && !reachable.is_false() {
            let fires = |selector: VarId, values: &ValueSet| {
                let selected = quotient.model.graph.is_in(selector.now(), values);
                for component in 0..quotient.component_count() {
                    if let Some(relation) = quotient.relation_where(component, selected)?
                        && !relation.step(Direction::Forward, reachable)?.is_false()
                    {
                        return Ok(true);
                    }
                }
                Ok(false)
            };
            let idle = idle_rules(context.problem().system_of(task), task, fires)?;
            idle.into_iter().for_each(|idle| context.submit(Answer::IdleRules(idle)));
        }
        Ok(())
    }

    fn find_deadlock(&self, quotient: &mut Quotient<B>, reachable: &Bdd<B>) -> Result<()> {
        let search @ Search { context, .. } = self.search;
        if !search.wants(Goal::Deadlock) {
            return Ok(());
        }
        debug_assert!(!quotient.canonicaliser.clears_dead_flags(), "the way to a deadlock needs the true states");
        context.show("looking for deadlocks", None);
        let find = || {
            let mut stuck = reachable.clone();
            for component in 0..quotient.component_count() {
                let relation = quotient.relation(component)?;
                let successors = relation.progress(Direction::Forward, &stuck)?;
                stuck = stuck.minus(&relation.stuttering(&stuck)?.or(&relation.sources(&successors, &stuck)?)?)?;
            }
            if stuck.is_false() {
                Ok(Answer::NoDeadlock)
            } else {
                search.real_run_to(quotient, &stuck).map(Answer::Deadlock)
            }
        };
        context.pursue(Goal::Deadlock, find)?.into_iter().for_each(|answer| context.submit(answer));
        Ok(())
    }

    /// Checks CTL or LTL. Their goals stay open if the representatives are not unique.
    fn check_temporal(&self, quotient: &mut Quotient<B>, reachable: Bdd<B>) -> Result<()> {
        let search @ Search { task, context, fair_marks } = self.search;
        let has_branching = task.branching.iter().any(|&property| context.is_open(Goal::Property(property)));
        if !has_branching && task.linear.is_none() && !search.wants(Goal::FairPath) {
            return Ok(());
        }
        quotient.confine(&reachable)?;
        context.show("finding fair paths", None);
        match (FairPaths::new(quotient, reachable, fair_marks)?, &task.linear) {
            (None, _) => Ok(()),
            (Some(paths), Some((goal, _))) => ltl::check(search, paths, *goal),
            (Some(mut paths), None) => {
                paths.is_always_fair |= context.problem().system.model.is_always_fair();
                ctl::check(search, paths)
            }
        }
    }
}
