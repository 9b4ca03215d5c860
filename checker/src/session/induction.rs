//! Plain k-induction up to a depth that the user gives, with the path on which it fails.

use std::rc::Rc;
use std::sync::Arc;

use symsmv_ir::{Model, Run, Safety};
use symsmv_sat::{Result, Signal};

use super::{Observer, Session};
use crate::api::{Limit, Options, Trace};
use crate::circuit::{Circuit, Start, Unrolling, task_halt, unscheduled_meter};
use crate::describe;
use crate::supervisor::run_job;
use crate::task::{Halt, Round, Tuner};

pub enum Induction<T = Trace> {
    /// At this depth.
    Proved(usize),
    Refuted(usize, T),
    /// The last inductive step fails on this path, which need not be reachable.
    Open(T),
}

impl Session {
    /// Tries the depths up to `depth` on the invariant that a safety property says. At 0 the step assumes it in one state.
    pub fn induct(
        model: &Arc<Model>,
        property: usize,
        depth: usize,
        options: &Options,
        observer: Observer,
    ) -> std::result::Result<Induction, Limit> {
        let (model, shown) = (model.clone(), options.clone());
        run_job(&model.clone(), options, observer, move |tuning, status| {
            let safety = model.properties[property].safety.expect("it is a safety property");
            let meter = unscheduled_meter(&tuning, status);
            let circuit = Circuit::new(&model, &[safety.holds], &Tuner::new(tuning, Round::Main), &meter);
            let trace = |run| describe::trace(&model, &run, Some(property), &shown, status).ok_or(Halt::OutOfMemory);
            Ok(match circuit.and_then(|circuit| induct(&model, circuit, safety, depth)).map_err(task_halt)? {
                Induction::Proved(depth) => Induction::Proved(depth),
                Induction::Refuted(depth, run) => {
                    assert!(run.replay(&model).is_ok() && run.breaks(&model, safety), "a counterexample must replay");
                    Induction::Refuted(depth, trace(run)?)
                }
                Induction::Open(run) => Induction::Open(trace(run)?),
            })
        })
    }
}

/// A shortest counterexample repeats no state, so the inductive step may assume that.
fn induct(model: &Model, circuit: Rc<Circuit>, safety: Safety, most: usize) -> Result<Induction<Run>> {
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
