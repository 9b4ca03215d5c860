//! Plain k-induction up to a depth that the user gives, with the path on which it fails.

use std::sync::Arc;

use symsmv_aig::{Result, Signal};
use symsmv_core::{Round, Status, Tuner, Tuning};
use symsmv_ir::{Model, Run, Safety};

use crate::circuit::{Circuit, Start, Unrolling, unscheduled_meter};

pub enum Induction<T> {
    /// At this depth.
    Proved(usize),
    Refuted(usize, T),
    /// The last inductive step fails on this path, which need not be reachable.
    Open(T),
}

/// A shortest counterexample repeats no state, so the inductive step may assume that.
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
    let [mut base, mut step] = [Start::Initial, Start::AnyState].map(|start| Unrolling::new(circuit.clone(), start));
    let violation = |paths: &mut Unrolling| {
        let is_bad = paths.all_at_end(bad);
        let found = paths.solve(is_bad)?.then(|| paths.path(paths.steps() + usize::from(safety.about_steps)).0);
        found.map(|stimulus| circuit.run(&model.graph, &stimulus)).transpose()
    };
    let pass = |paths: &mut Unrolling| {
        let is_bad = paths.all_at_end(bad);
        paths.require(!is_bad);
        paths.extend();
    };
    let mut visited: Vec<Vec<_>> = Vec::new();
    loop {
        let depth = base.steps();
        if let Some(run) = violation(&mut base)? {
            return Ok(Induction::Refuted(depth, run));
        }
        pass(&mut base);
        let state: Vec<_> = circuit.all_latches().map(|latch| step.at_end(latch)).collect();
        for earlier in &visited {
            let repeats = step.aig.equal(earlier, &state);
            step.require(!repeats);
        }
        visited.push(state);
        pass(&mut step);
        match violation(&mut step)? {
            None => return Ok(Induction::Proved(depth)),
            Some(run) if depth == most => return Ok(Induction::Open(run)),
            Some(_) => {}
        }
    }
}
