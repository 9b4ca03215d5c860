//! Bounded model checking: asks a SAT solver for a counterexample of no step, then of one, and so on.

mod deadlock;
mod lasso;
mod least;
mod linear;
mod safety;

use std::rc::Rc;

use symsmv_aig::Result;
use symsmv_core::{Answer, Bounded, Context, Engine, EngineKind, Evidence, Goal, Reason, Shortcut, Task, Verdict};

use crate::circuit::Circuit;
use crate::search::SatSearch;

pub(crate) use safety::confirm;

const WORK_PERCENT: u64 = 85;

/// Bounded model checking. It proves a property only if there is no initial state or the violation is constant false.
///
/// Soundness of `BoundedSearch`: the unrolling contains every path of its length, so no counterexample within the bound
/// is missed. For LTL the bound is raised by `Lag`: a lasso of the model is a lasso of its tableau after one more turn
/// of the loop for each nested `S`, and one more step for each `Y` and each step of a past bound.
pub struct Bmc;

/// The search for one goal.
trait Refuter {
    /// Searches until the goal is settled, or every counterexample of up to `bound` steps is ruled out.
    fn advance(&mut self, search: &SatSearch, bound: usize) -> Result<()>;

    /// Whether a violation was reached for which no fair continuation was found.
    fn has_met_violation(&self) -> bool {
        false
    }
}

impl Engine for Bmc {
    fn kind(&self, _: &Task) -> EngineKind {
        EngineKind::Bmc
    }

    fn run(&self, task: &Task, context: &Rc<Context>) -> Result<()> {
        context.tuner.note(Shortcut::BoundedSearch);
        refute_all(&SatSearch::new(context, WORK_PERCENT), task)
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
    if task.extras.contains(&Goal::InitialState) && !search.has_initial_state(&circuit()?)? {
        task.bounded.iter().for_each(|question| search.decide(question.property(), Verdict::True, Evidence::None));
        search.context.submit(Answer::NoDeadlock);
    }
    let properties = task.bounded.iter().map(|question| (Goal::Property(question.property()), Some(question)));
    let deadlock = task.extras.contains(&Goal::Deadlock).then_some((Goal::Deadlock, None));
    let items = properties.chain(deadlock).map(|(goal, question)| (goal, (goal, question, None)));
    search.in_turns(items.collect(), |(goal, question, begun)| {
        if begun.is_none() {
            let refuter = search.meter.without_budget(|| refuter(search, task, *question, &mut circuit))?;
            *begun = Some(Deepening { goal: *goal, refuter, steps: 0 });
        }
        begun.as_mut().map_or(Ok(()), |deepening| deepening.run(search))
    })
}

/// The refuter for `question`, or for a deadlock if `question` is `None`.
fn refuter<'a>(
    search: &SatSearch,
    task: &Task,
    question: Option<&'a Bounded>,
    circuit: &mut dyn FnMut() -> Result<Rc<Circuit>>,
) -> Result<Box<dyn Refuter + 'a>> {
    Ok(match question {
        Some(Bounded::Safety(invariant)) => {
            Box::new(safety::Safety::new(search, circuit()?, &task.subgroup, invariant)?)
        }
        Some(&Bounded::Linear(property)) => Box::new(linear::Linear::new(search, property)?),
        None => Box::new(deadlock::Deadlock::new(search, circuit()?, &task.subgroup)?),
    })
}

struct Deepening<'a> {
    goal: Goal,
    refuter: Box<dyn Refuter + 'a>,
    /// The next bound to try. No counterexample has fewer steps.
    steps: usize,
}

impl Deepening<'_> {
    fn run(&mut self, search: &SatSearch) -> Result<()> {
        let mut finding = Reason::NoCounterexample(0);
        while search.options.bound.is_none_or(|bound| self.steps <= bound as usize) {
            search.context.show(format!("searching paths of length {}", self.steps), None);
            self.refuter.advance(search, self.steps)?;
            if !search.context.is_open(self.goal) {
                return Ok(());
            }
            finding = match self.refuter.has_met_violation() {
                true => Reason::NoFairContinuation(Some(self.steps)),
                false => Reason::NoCounterexample(self.steps),
            };
            self.goal.property().inspect(|&index| search.context.submit(Answer::SoFar(index, finding.clone())));
            self.steps += 1;
        }
        self.goal.property().inspect(|&index| search.context.submit(Answer::Inconclusive(index, finding)));
        Ok(())
    }
}
