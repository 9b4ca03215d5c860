//! k-induction: a property is invariant if it holds in the first `k` states of every path, and in each state that
//! follows `k` states in which it holds. This proves at once some properties for which IC3 needs very many lemmas.

use std::rc::Rc;
use std::sync::Arc;

use symsmv_aig::{Result, Signal};
use symsmv_core::{Round, Status, Tuner, Tuning};
use symsmv_ir::{Model, Run, Safety};

use crate::circuit::{Circuit, Start, Unrolling, unscheduled_meter};

pub enum Induction<T> {
    /// Proved at depth `k - 1`.
    Proved(usize),
    Refuted(usize, T),
    /// The last inductive step fails on this path, which need not be reachable.
    Open(T),
}

/// The paths on which the property holds in all states but perhaps the last.
pub(crate) struct GoodPaths {
    pub unrolling: Unrolling,
    bad: [Signal; 2],
    /// The states so far, if paths must be simple. A shortest counterexample is, so the inductive step may assume it.
    distinct: Option<Vec<Vec<Signal>>>,
}

impl GoodPaths {
    pub fn new(circuit: &Rc<Circuit>, start: Start, bad: [Signal; 2]) -> Self {
        Self { unrolling: Unrolling::new(circuit.clone(), start), bad, distinct: None }
    }

    pub fn can_end_badly(&mut self) -> Result<bool> {
        let is_bad = self.unrolling.all_at_end(self.bad);
        self.unrolling.solve(is_bad)
    }

    pub fn extend(&mut self) {
        let paths = &mut self.unrolling;
        if let Some(visited) = &mut self.distinct {
            let state: Vec<_> = paths.circuit.clone().all_latches().map(|latch| paths.at_end(latch)).collect();
            for earlier in &*visited {
                let repeats = paths.aig.equal(earlier, &state);
                paths.require(!repeats);
            }
            visited.push(state);
        }
        let is_bad = paths.all_at_end(self.bad);
        paths.require(!is_bad);
        paths.extend();
    }

    /// Tries the base case and the inductive step at each depth up to `most`. `self` must begin at `Start::AnyState`.
    pub fn induct(mut self, most: usize) -> Result<Induction<Unrolling>> {
        let mut base = Self::new(&self.unrolling.circuit, Start::Initial, self.bad);
        for depth in 0..=most {
            if base.can_end_badly()? {
                return Ok(Induction::Refuted(depth, base.unrolling));
            }
            base.extend();
            self.extend();
            if !self.can_end_badly()? {
                return Ok(Induction::Proved(depth));
            }
        }
        Ok(Induction::Open(self.unrolling))
    }
}

/// k-induction by itself, up to a depth that the user gives.
pub fn induct(
    model: &Model,
    safety: Safety,
    most: usize,
    tuning: Arc<Tuning>,
    status: &Arc<Status>,
) -> Result<Induction<Run>> {
    let meter = unscheduled_meter(&tuning, status);
    let circuit = Circuit::new(model, &[safety.holds], &Tuner::new(tuning, Round::Main), &meter)?;
    let bad = [!circuit.signal(safety.holds), if safety.about_steps { circuit.allowed } else { Signal::TRUE }];
    let run =
        |paths: Unrolling| circuit.run(&model.graph, &paths.path(paths.steps() + usize::from(safety.about_steps)).0);
    let step = GoodPaths { distinct: Some(Vec::new()), ..GoodPaths::new(&circuit, Start::AnyState, bad) };
    Ok(match step.induct(most)? {
        Induction::Proved(depth) => Induction::Proved(depth),
        Induction::Refuted(depth, paths) => Induction::Refuted(depth, run(paths)?),
        Induction::Open(paths) => Induction::Open(run(paths)?),
    })
}
