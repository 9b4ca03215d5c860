//! Bounded model checking: asks a SAT solver for a counterexample of no step, then of one, and so on.

mod deadlock;
mod lasso;
mod linear;
mod safety;

use std::rc::Rc;

pub(super) use safety::confirm;
use symsmv_sat::Result;

use super::sat::SatSearch;
use crate::api::EngineKind;
use crate::circuit::{Circuit, task_halt};
use crate::task::{Answer, Bounded, Context, Engine, Goal, Halt, Shortcut, Task};

/// It can only refute.
pub(crate) struct Bmc;

/// The search for one goal.
trait Refuter {
    /// Goes on until it has settled its goal, or ruled out every counterexample of up to `bound` steps.
    fn advance(&mut self, search: &SatSearch, bound: usize) -> Result<()>;
}

impl Engine for Bmc {
    fn kind(&self, _: &Task) -> EngineKind {
        EngineKind::Bmc
    }

    fn run(&self, task: &Task, context: &Rc<Context>) -> std::result::Result<(), Halt> {
        context.tuner.note(Shortcut::BoundedSearch);
        refute_all(&SatSearch::new(context), task).map_err(task_halt)
    }
}

fn refute_all(search: &SatSearch, task: &Task) -> Result<()> {
    let mut built = None;
    let mut circuit = || -> Result<Rc<Circuit>> {
        if built.is_none() {
            built = Some(search.circuit(task.bounded.iter().filter_map(Bounded::invariant))?);
        }
        Ok(built.clone().expect("it was just built"))
    };
    if task.extras.contains(&Goal::InitialState) {
        search.has_initial_state(&circuit()?)?;
    }
    let bound = search.options.bound.map_or(usize::MAX, |bound| bound as usize);
    let properties = task.bounded.iter().map(|question| (Goal::Property(question.property()), Some(question)));
    let deadlock = task.extras.contains(&Goal::Deadlock).then_some((Goal::Deadlock, None));
    let items = properties.chain(deadlock).map(|(goal, question)| (goal, (question, None::<Box<dyn Refuter>>)));
    search.in_turns(items.collect(), |(question, refuter)| {
        let refuter = match refuter {
            Some(begun) => begun,
            None => refuter.insert(search.meter.without_budget(|| {
                Ok::<Box<dyn Refuter>, _>(match *question {
                    Some(Bounded::Safety(invariant)) => Box::new(safety::Safety::new(circuit()?, invariant)),
                    Some(&Bounded::Linear(property)) => Box::new(linear::Linear::new(search, property)?),
                    None => Box::new(deadlock::Deadlock::new(circuit()?)),
                })
            })?),
        };
        refuter.advance(search, bound)?;
        if let Some(question) = question {
            let steps = if bound == 1 { "step" } else { "steps" };
            let reason = format!("no counterexample of up to {bound} {steps}");
            search.context.submit(Answer::Inconclusive(question.property(), reason));
        }
        Ok(())
    })
}

fn show_depth(search: &SatSearch, steps: usize) {
    search.context.show(format!("searching paths of length {steps}"), None);
}
