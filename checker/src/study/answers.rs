//! How a study hands in what it has found, with runs of the whole model.

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::Run;

use super::{Inquiry, Method, Study};
use crate::race::{Answer, News};
use crate::space::Space;
use crate::{Algorithm, Verdict, search};

const NO_REAL_LOOP: &str =
    "the variables that can influence it have a counterexample, but the others did not repeat along its loop";

impl Inquiry<'_> {
    /// A run from a real initial state to one of the representatives `target`.
    pub fn run_to<B: Backend>(self, space: &mut Space<B>, target: &Bdd<B>) -> Result<Option<Run>> {
        let length = if self.ledger.options.shortest { search::Length::Shortest } else { search::Length::Short };
        search::find_run(space, &space.init.clone(), &space.manager().constant(true), target, length)
    }

    /// The same, with the variables outside the cone.
    pub fn real_run_to<B: Backend>(self, space: &mut Space<B>, target: &Bdd<B>) -> Result<Option<Run>> {
        self.run_to(space, target)?.map_or(Ok(None), |run| self.lifted(space, run))
    }

    fn lifted<B: Backend>(self, space: &mut Space<B>, run: Run) -> Result<Option<Run>> {
        let (Some(cone), whole) = (&self.study.cone, &self.ledger.model) else { return Ok(Some(run)) };
        search::lift(space, whole, &cone.outside(whole), &run)
    }

    /// Reports that `run` breaks `property`, unless it has a loop that the variables outside the cone do not close.
    pub fn refute<B: Backend>(
        self,
        space: &mut Space<B>,
        property: usize,
        run: Option<Run>,
        note: Option<&str>,
    ) -> Result<()> {
        match run.map(|run| self.lifted(space, run)).transpose()? {
            Some(None) => self.ledger.send(News::Suspected(property, NO_REAL_LOOP)),
            run => self.report(property, Verdict::False, run.flatten(), note),
        }
        Ok(())
    }

    /// Reports a verdict that needs no trace.
    pub fn decide(self, property: usize, verdict: Verdict) {
        self.report(property, verdict, None, None);
    }

    fn report(self, property: usize, verdict: Verdict, run: Option<Run>, note: Option<&str>) {
        let Study { method, subgroup, marking, notes, .. } = self.study;
        let used = marking.widen(subgroup);
        let notes = notes.iter().cloned().chain(note.map(str::to_owned)).collect();
        self.ledger.send(News::AnsweredBy(if *method == Method::Quotient {
            Algorithm::Quotient
        } else {
            Algorithm::Plain
        }));
        self.ledger.decide(
            property,
            &Answer { verdict, run, group_order: used.order(&self.ledger.groups).to_string(), notes },
        );
    }
}
