//! A task under way on decision diagrams: how it spends its work on goals, and hands in what it finds.

use symsmv_backends::{Backend, Bdd, Halt, Manager, Result};
use symsmv_core::{Answer, Context, Evidence, Goal, Options, Shortcut, Task, Verdict};
use symsmv_ir::{Run, State, VarId};

use crate::canonical::Quotient;
use crate::trace::{Length, find_run, lift};

const NO_REAL_LOOP: &str =
    "the variables that can influence it have a counterexample, but the others did not repeat along its loop";
const NOT_REPLAYED: &str = "its counterexample was not built and replayed, since no trace was asked for";

#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub task: &'a Task,
    pub context: &'a Context,
    /// The marks that stand for every member's fairness.
    pub fair_marks: &'a [VarId],
}

/// The result of working on a goal within a budget.
pub(crate) enum Attempt<T> {
    Done(T),
    OverBudget,
    /// Another engine settled the goal first.
    Settled,
}

/// The result of building a counterexample.
pub(crate) enum Counterexample {
    /// The run, and an optional note for the report.
    Run(Run, Option<&'static str>),
    /// The variables outside the cone of influence did not repeat along the lasso's loop.
    OpenLoop,
    /// Building the run exceeded the memory limit.
    TooLarge,
    /// No run was found: a bug in the checker, which the result store reports.
    Missing,
}

impl<'a> Search<'a> {
    pub fn options(self) -> &'a Options {
        &self.context.problem().options
    }

    pub fn wants(self, extra: Goal) -> bool {
        self.task.extras.contains(&extra) && self.context.is_open(extra)
    }

    pub fn is_done(self) -> bool {
        self.task.goals().into_iter().all(|goal| !self.context.is_open(goal))
    }

    /// Reports the node count, since a short search ends before the meter's first poll.
    pub fn show_nodes<B: Backend>(self, quotient: &Quotient<B>) {
        self.context.show_nodes(quotient.manager().usage().nodes);
    }

    pub fn attempt<B: Backend, T>(
        self,
        manager: &Manager<B>,
        goal: Goal,
        budget: u64,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<Attempt<T>> {
        let within_budget = || Ok(manager.with_budget(budget, work)?.map_or(Attempt::OverBudget, Attempt::Done));
        Ok(self.context.pursue(goal, within_budget)?.unwrap_or(Attempt::Settled))
    }

    /// Completes `work` for each of `items` whose goal stays open, retrying in rounds with growing budgets.
    pub fn in_rounds<B: Backend, T>(
        self,
        manager: &Manager<B>,
        items: Vec<(Goal, T)>,
        mut work: impl FnMut(&T) -> Result<()>,
    ) -> Result<()> {
        let budgets = (self.context.tuner.first_budget, self.context.tuner.budget_growth);
        self.context.in_rounds(items, budgets, |item, budget| manager.with_budget(budget, || work(item)))
    }

    /// Whether the states on some random runs have their representatives in `covering`, as far as that can be told.
    pub fn spot_check<B: Backend>(self, quotient: &mut Quotient<B>, covering: &Bdd<B>) -> Result<bool> {
        let (manager, written) = (quotient.manager(), &self.context.problem().system.model);
        let is_changed = self.task.cone.is_some()
            || self.task.linear.is_some()
            || quotient.model.graph.variables().len() > written.graph.variables().len();
        let changed = is_changed.then(|| quotient.model.clone());
        let is_covered = |state: &State, most_work| {
            let before = manager.usage().work;
            let is_covered =
                manager.with_budget(most_work, || quotient.canonical(&quotient.point(state)?)?.meets(covering))?;
            Ok((is_covered != Some(false), manager.usage().work - before))
        };
        let is_passed =
            self.context.spot_check(changed.as_ref().unwrap_or(written), manager.usage().work, is_covered)?;
        // Where an orbit has several representatives, the search may have kept another.
        Ok(is_passed || !quotient.canonicaliser.is_unique_on(covering)?)
    }

    /// A run from a real initial state to one of the representatives `target`.
    pub fn run_to<B: Backend>(self, quotient: &mut Quotient<B>, target: &Bdd<B>) -> Result<Option<Run>> {
        let length = if self.options().shortest { Length::Shortest } else { Length::Short };
        find_run(quotient, &quotient.init.clone(), &quotient.manager().constant(true), target, length)
    }

    /// Like `run_to`, but lifted out of the cone of influence to the whole model.
    pub fn real_run_to<B: Backend>(self, quotient: &mut Quotient<B>, target: &Bdd<B>) -> Result<Option<Run>> {
        self.run_to(quotient, target)?.map_or(Ok(None), |run| self.lifted(quotient, run))
    }

    fn lifted<B: Backend>(self, quotient: &mut Quotient<B>, run: Run) -> Result<Option<Run>> {
        let (Some(cone), whole) = (&self.task.cone, &self.context.problem().system.model) else { return Ok(Some(run)) };
        let properties = self.task.goals().into_iter().filter_map(Goal::property);
        let observed = properties.flat_map(|index| whole.properties[index].spec.atoms()).collect();
        lift(quotient, whole, &cone.outside(whole), observed, &run)
    }

    /// Lifts `run`, which was found on `quotient`, to a counterexample of the whole model.
    pub fn counterexample<B: Backend>(
        self,
        quotient: &mut Quotient<B>,
        run: Option<Run>,
        note: Option<&'static str>,
    ) -> Result<Counterexample> {
        let Some(run) = run else { return Ok(Counterexample::Missing) };
        Ok(self.lifted(quotient, run)?.map_or(Counterexample::OpenLoop, |run| Counterexample::Run(run, note)))
    }

    /// Reports that `property` is false, with the counterexample that `build` gives.
    ///
    /// Soundness of `WaivedTrace`: only under `--no-traces` is a run waived, when it exceeds a small budget or cannot
    /// be lifted out of the cone. The verdict comes from the fixpoint, and lacks only the second opinion of a replay.
    pub fn refute<B: Backend>(
        self,
        manager: &Manager<B>,
        property: usize,
        build: impl FnOnce() -> Result<Counterexample>,
    ) -> Result<()> {
        let (tuner, is_unwanted) = (&self.context.tuner, self.options().no_traces);
        let unwanted_work = tuner.side_work + manager.usage().work / tuner.side_divisor;
        let built = match manager.with_budget(if is_unwanted { unwanted_work } else { u64::MAX }, build) {
            Err(Halt::OutOfMemory) if self.context.is_out_of_memory() => Some(Counterexample::TooLarge),
            outcome => outcome?,
        };
        let (evidence, note) = match built {
            Some(Counterexample::TooLarge) => (Evidence::TooLarge, None),
            Some(Counterexample::Run(run, note)) => (Evidence::Run(run), note),
            Some(Counterexample::Missing) => (Evidence::None, None),
            Some(Counterexample::OpenLoop) if !is_unwanted => {
                self.context.submit(Answer::Suspicion(property, NO_REAL_LOOP));
                return Ok(());
            }
            Some(Counterexample::OpenLoop) | None => {
                tuner.note(Shortcut::WaivedTrace);
                (Evidence::Waived, Some(NOT_REPLAYED))
            }
        };
        self.context.submit(Answer::Verdict { property, verdict: Verdict::False, evidence, note });
        Ok(())
    }

    /// Reports a verdict that needs no trace.
    pub fn decide(self, property: usize, verdict: Verdict) {
        self.context.submit(Answer::Verdict { property, verdict, evidence: Evidence::None, note: None });
    }
}
