//! The record of what is settled. No counterexample passes it without being replayed.

use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;
use symsmv_frontend::Diagnostic;
use symsmv_ir::symmetry::{Group, Image};
use symsmv_ir::{Model, Run, Spec};

use super::Status;
use crate::describe;
use crate::{Algorithm, Options, PropertyReport, Symmetry, Verdict, Warning, WarningKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Goal {
    Property(usize),
    /// Whether the invariant that a property is, or that implies it, holds.
    Safety(usize),
    InitialState,
    States,
    Orbits,
    Deadlock,
    FairPath,
}

impl Goal {
    pub fn property(self) -> Option<usize> {
        if let Self::Property(index) | Self::Safety(index) = self { Some(index) } else { None }
    }
}

/// What the caller is told.
pub(crate) enum News {
    Invalid(Vec<Diagnostic>),
    Symmetry(Symmetry),
    Decided(Box<PropertyReport>),
    /// A note for a property, in case it stays undecided.
    Suspected(usize, &'static str),
    AnsweredBy(Algorithm),
    Reachable(String),
    Representatives {
        count: String,
        are_unique: bool,
    },
    Deadlock(bool),
    Warning(Box<Warning>),
    OutOfMemory,
    Done,
}

#[derive(Clone)]
pub(crate) struct Answer {
    pub verdict: Verdict,
    pub run: Option<Run>,
    pub group_order: String,
    pub notes: Vec<String>,
}

pub(crate) struct Ledger {
    pub model: Arc<Model>,
    pub groups: Arc<[Group]>,
    pub options: Options,
    pub status: Arc<Status>,
    pub images: Vec<Image>,
    pub news: Sender<News>,
    pub settled: Mutex<FxHashSet<Goal>>,
}

impl Ledger {
    pub fn send(&self, news: News) {
        // The caller has left if a limit was reached.
        let _ = self.news.send(news);
    }

    pub fn is_settled(&self, goal: Goal) -> bool {
        self.settled.lock().unwrap_or_else(PoisonError::into_inner).contains(&goal)
    }

    /// True if it was open.
    pub fn settle(&self, goal: Goal) -> bool {
        self.settled.lock().unwrap_or_else(PoisonError::into_inner).insert(goal)
    }

    /// Reports the answer for a property and for its images.
    pub fn decide(&self, index: usize, answer: &Answer) {
        self.settle(Goal::Safety(index));
        if !self.settle(Goal::Property(index)) {
            return;
        }
        let mut report = describe::property(&self.model, index);
        let run = answer.run.as_ref().map(|run| self.own_variables(run));
        match self.confirm(index, answer.verdict, run.as_ref()) {
            Ok(()) => {
                (report.verdict, report.trace) =
                    (answer.verdict, run.as_ref().map(|run| describe::trace(&self.model, run)));
                (report.group_order, report.notes) = (answer.group_order.clone(), answer.notes.clone());
            }
            Err(fault) => {
                report.reason =
                    Some(format!("internal error, please report it: the counterexample did not replay ({fault})"))
            }
        }
        self.send(News::Decided(Box::new(report)));
        for image in self.images.iter().filter(|image| image.original == index) {
            let run = run.as_ref().map(|run| run.map(|state| image.relabeling.state(&self.groups, state)));
            self.decide(
                image.property,
                &Answer { run, notes: vec![describe::image_of(&self.model, index)], ..answer.clone() },
            );
        }
    }

    /// Reports that a property and its images cannot be decided.
    pub fn give_up(&self, index: usize, reason: &str) {
        self.settle(Goal::Property(index));
        self.send(News::Decided(Box::new(PropertyReport {
            reason: Some(reason.to_owned()),
            ..describe::property(&self.model, index)
        })));
        self.images
            .iter()
            .filter(|image| image.original == index)
            .for_each(|image| self.give_up(image.property, reason));
    }

    pub fn warn(&self, kind: WarningKind, diagnostic: Diagnostic, run: Option<Run>) {
        let trace = run
            .map(|run| self.own_variables(&run))
            .filter(|run| run.replay(&self.model).is_ok())
            .map(|run| describe::trace(&self.model, &run));
        self.send(News::Warning(Box::new(Warning { kind, diagnostic, trace })));
    }

    /// Without marks and tableau.
    fn own_variables(&self, run: &Run) -> Run {
        run.map(|state| state[..self.model.graph.variables().len()].to_vec())
    }

    fn confirm(&self, index: usize, verdict: Verdict, run: Option<&Run>) -> Result<(), String> {
        if verdict != Verdict::False {
            return Ok(());
        }
        let (run, spec) = (run.ok_or("none was found")?, &self.model.properties[index].spec);
        run.replay(&self.model)?;
        let refutes = match spec {
            Spec::Ltl(formula) if run.loop_start.is_some() => run.refutes(&self.model, formula),
            _ => match spec.as_safety(&self.model.graph) {
                Some(safety) => run.breaks(&self.model, safety),
                None => matches!(spec, Spec::Ctl(_)),
            },
        };
        if refutes { Ok(()) } else { Err("it does not break the property".to_owned()) }
    }
}
