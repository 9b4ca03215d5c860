//! A forward search that outlives its portfolio, and answers from the reachable states that it has found.
//!
//! The group preserves the initial states, so the reachable states are a union of orbits. An invariant therefore fails
//! exactly if a representative lies in the orbit closure of its violation.

use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_core::{Answer, Outcome, Resident, Status};
use symsmv_ir::{ExprId, Model, State};

use crate::canonical::{OrbitClosure, Quotient};
use crate::search::Search;
use crate::trace::Layers;

struct Handle {
    questions: Sender<(Question, Arc<Status>)>,
    group_order: String,
}

enum Question {
    /// An expression of a model with the same variables, and whether a counterexample is wanted.
    Invariant(Arc<Model>, ExprId, bool, Sender<Result<Outcome>>),
    States(usize, Sender<Result<Option<Vec<State>>>>),
}

impl Resident for Handle {
    fn group_order(&self) -> &str {
        &self.group_order
    }

    fn decide(&self, model: &Arc<Model>, holds: ExprId, wants_run: bool, status: &Arc<Status>) -> Result<Outcome> {
        self.ask(|reply| Question::Invariant(model.clone(), holds, wants_run, reply), status)
    }

    fn list(&self, most: usize, status: &Arc<Status>) -> Result<Option<Vec<State>>> {
        self.ask(|reply| Question::States(most, reply), status)
    }
}

impl Handle {
    fn ask<T>(&self, question: impl FnOnce(Sender<Result<T>>) -> Question, status: &Arc<Status>) -> Result<T> {
        let (reply, answer) = channel();
        // Sending fails only if the search has panicked, which `recv` then reports.
        let _ = self.questions.send((question(reply), status.clone()));
        answer.recv().expect("the resident search has panicked")
    }
}

pub(super) fn serve<B: Backend>(search: Search, quotient: &mut Quotient<B>, reachable: Bdd<B>) {
    let ((questions, asked), context) = (channel(), search.context);
    let group_order = quotient.subgroup.order(&quotient.groups).to_string();
    context.submit(Answer::Resident(Arc::new(Handle { questions, group_order })));
    context.finish(Ok(()));
    let budget = quotient.manager().usage().work + context.tuner.first_budget;
    let mut server = Server { quotient, reachable, layers: None };
    // A reply may find no receiver: the caller stops waiting when a limit is reached.
    for (question, status) in asked {
        context.work_for(status);
        match question {
            Question::Invariant(model, holds, wants_run, reply) => {
                let outcome = server.quotient.manager().with_budget(budget, || server.decide(&model, holds, wants_run));
                let _ = reply.send(outcome.map(|outcome| outcome.unwrap_or(Outcome::TooHard)));
            }
            Question::States(most, reply) => _ = reply.send(server.list(most)),
        }
        server.quotient.encoder.clear_cache();
    }
}

struct Server<'a, B: Backend> {
    quotient: &'a mut Quotient<B>,
    reachable: Bdd<B>,
    layers: Option<Layers<B>>,
}

impl<B: Backend> Server<'_, B> {
    fn closure(&mut self, states: Bdd<B>) -> Result<OrbitClosure<B>> {
        let free = &self.quotient.subgroup.0;
        let permuted: Vec<_> = (0..free.len()).filter(|&group| free[group].len() > 1).collect();
        OrbitClosure::new(self.quotient, states, &permuted)
    }

    fn decide(&mut self, model: &Model, holds: ExprId, wants_run: bool) -> Result<Outcome> {
        // The portfolio warns that the verdict is vacuous.
        if self.reachable.is_false() {
            return Ok(Outcome::TooHard);
        }
        let holds = self.quotient.model.graph.import(&model.graph, holds);
        let violation = self.quotient.truth(holds)?.not();
        let bad = self.closure(violation)?;
        if !self.reachable.meets(&bad.states)? {
            return Ok(Outcome::Holds);
        }
        let run = if wants_run { Layers::run_to(&mut self.layers, self.quotient, &bad.states)? } else { None };
        Ok(Outcome::Broken(run.map(|run| bad.to_original(self.quotient, &run))))
    }

    fn list(&mut self, most: usize) -> Result<Option<Vec<State>>> {
        if self.quotient.count(&self.reachable)? > most.into() {
            return Ok(None);
        }
        let (mut rest, mut states) = (self.closure(self.reachable.clone())?.states, Vec::new());
        if self.quotient.count(&rest)? > most.into() {
            return Ok(None);
        }
        while let Some(state) = self.quotient.pick(&rest) {
            rest = rest.minus(&self.quotient.point(&state)?)?;
            states.push(state);
        }
        states.sort_unstable();
        Ok(Some(states))
    }
}
