//! Plain k-induction up to a depth that the user gives, with the path on which it fails.

use std::sync::Arc;

use symsmv_core::{Halt, Limit, Options};
use symsmv_ir::Model;
use symsmv_sat::{Induction, induct};

use super::{Observer, Session};
use crate::describe;
use crate::report::Trace;
use crate::supervisor::run_job;

impl Session {
    /// Tries k-induction on a safety property's invariant at depths `0..=depth`. Depth 0 assumes it in one state.
    pub fn induct(
        model: &Arc<Model>,
        property: usize,
        depth: usize,
        options: &Options,
        observer: Observer,
    ) -> Result<Induction<Trace>, Limit> {
        let (model, shown) = (model.clone(), options.clone());
        run_job(&model.clone(), options, observer, move |tuning, status| {
            let safety = model.properties[property].safety.expect("it is a safety property");
            let trace = |run| describe::trace(&model, &run, Some(property), &shown, status).ok_or(Halt::OutOfMemory);
            Ok(match induct(&model, safety, depth, tuning, status)? {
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
