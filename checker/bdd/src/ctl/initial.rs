//! In how many initial states a false formula fails.

use std::rc::Rc;

use num_bigint::BigUint;
use symsmv_backends::{Backend, Bdd, Result};
use symsmv_core::ctl::Labelling;
use symsmv_core::{Answer, Context, Engine, EngineKind, Goal, InitialCount, Task};
use symsmv_ir::{Ctl, VarId};

use crate::canonical::Quotient;
use crate::fixpoint::FairPaths;
use crate::search::{Order, Search, SymbolicEngine, run_on_diagrams};

/// The number of `states` without the marks, which are the variables after the model's `own`.
fn count<B: Backend>(quotient: &Quotient<B>, states: &Bdd<B>, own: usize) -> Result<BigUint> {
    let marks: Vec<VarId> = quotient.model.graph.var_ids().skip(own).collect();
    let bits = quotient.encoder.current_bits(&marks);
    Ok(quotient.count(&states.exists(&bits)?)? / quotient.manager().constant(true).count(&bits)?)
}

fn the_only_one() -> InitialCount {
    InitialCount { failing: 1u8.into(), fair: 1u8.into(), unfair: BigUint::ZERO }
}

/// `formula` must fail in some initial state.
pub(super) fn count_failing<B: Backend>(
    labelling: &mut Labelling<FairPaths<B>>,
    search: Search,
    formula: &Ctl,
) -> Result<InitialCount> {
    let own = search.context.problem().system.model.graph.variables().len();
    let init = labelling.structure.quotient.initial_states()?;
    let all = count(labelling.structure.quotient, &init, own)?;
    if all == 1u8.into() {
        return Ok(the_only_one());
    }
    let (sets, quotient) =
        ([labelling.fair_where((formula, false))?, labelling.fair.clone()], &mut *labelling.structure.quotient);
    let [failing, fair] = sets.map(|set| quotient.preimage(&init, &set).and_then(|it| count(quotient, &it, own)));
    let fair = fair?;
    Ok(InitialCount { failing: failing?, unfair: all - &fair, fair })
}

/// Counts the failing initial states of the properties that an engine refutes without labelling the whole formula.
/// Holds each property's index and original formula, since the model's copy may have lost conjuncts.
pub struct InitialCounter(pub Vec<(usize, Ctl)>);

impl Engine for InitialCounter {
    fn kind(&self, _: &Task) -> EngineKind {
        EngineKind::Backward
    }

    fn run(&self, task: &Task, context: &Rc<Context>) -> Result<()> {
        // No verdict depends on the counts, so an error is ignored.
        let _ = run_on_diagrams(&OnAllStates(&self.0), task, context);
        self.0.iter().for_each(|&(property, _)| context.submit(Answer::FailingInitial(property, None)));
        Ok(())
    }
}

struct OnAllStates<'a>(&'a [(usize, Ctl)]);

impl SymbolicEngine for OnAllStates<'_> {
    fn order(&self) -> Order {
        Order::WithoutSlots
    }

    fn search<B: Backend>(&self, search: Search, quotient: &mut Quotient<B>) -> Result<()> {
        let context = search.context;
        context.show("counting initial states", None);
        if quotient.count(&quotient.init)? == 1u8.into() {
            self.0.iter().for_each(|entry| context.submit(Answer::FailingInitial(entry.0, Some(the_only_one()))));
            return Ok(());
        }
        let mut labelling = Labelling::new(FairPaths::on_all_states(quotient)?)?;
        while !search.is_done() {
            for &(property, ref formula) in self.0 {
                // A verdict other than false settles the count too.
                if !context.is_open(Goal::Property(property)) && context.is_open(Goal::FailingInitial(property)) {
                    context.submit(Answer::FailingInitial(
                        property,
                        Some(count_failing(&mut labelling, search, formula)?),
                    ));
                }
            }
            if context.wait().is_err() {
                break;
            }
        }
        Ok(())
    }
}
