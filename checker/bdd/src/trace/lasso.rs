//! A real fair lasso from a fair set of representatives.

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::{Run, State, Value, VarId};

use super::path::{Length, find_run};
use super::step::step_into;
use crate::fixpoint::FairPaths;

fn with_marks(run: &Run, marks: &[(VarId, Value)]) -> Run {
    run.map(|state| {
        let mut state = state.clone();
        marks.iter().for_each(|(mark, member)| state[mark.index()] = member.clone());
        state
    })
}

/// A lasso from `start` whose loop meets every justice condition. `fair` is a result of `fair_eg` that
/// represents `start`, and all states of the lasso stay in it.
pub(crate) fn lasso<B: Backend>(paths: &mut FairPaths<B>, start: State, fair: &Bdd<B>) -> Result<Option<Run>> {
    let length = Length::within(paths);
    let mut run = Run::at(start);
    // A lap that cannot return to its start has left a strongly connected component for good, so this loop ends.
    loop {
        let anchor = run.last().clone();
        let Some(mut lap) = find_lap(paths, &anchor, fair)? else { return Ok(None) };
        let home = paths.quotient.canonical(&paths.quotient.point(&anchor)?)?;
        let end = paths.quotient.point(lap.last())?;
        let Some(back) = find_run(paths.quotient, &end, fair, &home, length)? else {
            run.extend(lap);
            continue;
        };
        lap.extend(back);
        // The lap ends in `turn(anchor)`, so appending its images under the powers of `turn` returns to `anchor`.
        let turn = paths.quotient.route(&anchor).then(&paths.quotient.route(lap.last()).inverse());
        let mut circuit = Run::at(anchor.clone());
        loop {
            circuit.extend(lap.clone());
            if paths.quotient.model.same_state(circuit.last(), &anchor) {
                run.extend(Run { loop_start: Some(0), ..circuit });
                return Ok(Some(run));
            }
            paths.quotient.manager().charge((lap.states.len() * anchor.len()) as u64)?;
            lap = lap.map(|state| turn.state(&paths.quotient.groups, state));
        }
    }
}

/// At least one step from `start` within `fair`, meeting each condition for each choice of who is marked.
fn find_lap<B: Backend>(paths: &mut FairPaths<B>, start: &State, fair: &Bdd<B>) -> Result<Option<Run>> {
    let length = Length::within(paths);
    let mut views = vec![Vec::new()];
    for &mark in &paths.marks {
        let members = paths.quotient.model.graph.values(mark);
        views = views
            .iter()
            .flat_map(|view| members.iter().map(move |member| [&view[..], &[(mark, Value::Scalar(member))]].concat()))
            .collect();
    }
    let own: Vec<_> = paths.marks.iter().map(|&mark| (mark, start[mark.index()].clone())).collect();
    let mut lap = Run::at(start.clone());
    for condition in 0..paths.conditions.len() {
        let mut meeting = None;
        for view in &views {
            let seen = with_marks(&lap, view);
            if (0..seen.states.len() - 1)
                .any(|at| seen.holds_at(&paths.quotient.model, at, paths.conditions[condition].expr))
            {
                continue;
            }
            let meeting = match &meeting {
                Some(known) => known,
                None => meeting.insert(paths.meeting(condition, fair)?),
            };
            let from = paths.quotient.point(seen.last())?;
            let Some(mut leg) = find_run(paths.quotient, &from, fair, meeting, length)? else { return Ok(None) };
            let Some(step) = step_into(paths.quotient, &paths.conditions[condition].steps, leg.last(), fair)? else {
                return Ok(None);
            };
            leg.extend(step);
            lap.extend(with_marks(&leg, &own));
        }
    }
    if lap.states.len() > 1 { Ok(Some(lap)) } else { step_into(paths.quotient, &paths.steps, start, fair) }
}
