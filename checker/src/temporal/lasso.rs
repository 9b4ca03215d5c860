//! A real fair lasso from a fair set of representatives.

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::{Run, State, Value, VarId};

use super::FairPaths;
use crate::search::{Length, find_run, step_into};

fn with_marks(run: &Run, marks: &[(VarId, Value)]) -> Run {
    run.map(|state| {
        let mut state = state.clone();
        marks.iter().for_each(|(mark, member)| state[mark.index()] = member.clone());
        state
    })
}

impl<B: Backend> FairPaths<'_, B> {
    /// A lasso from `start` whose loop meets every justice condition. `fair` is a result of `staying_in` that
    /// represents `start`, and all states of the lasso stay in it.
    pub fn lasso(&mut self, start: State, fair: &Bdd<B>) -> Result<Option<Run>> {
        let mut run = Run::at(start);
        // A lap that cannot return has left its strongly connected component for good, so this ends.
        loop {
            let anchor = run.last().clone();
            let Some(mut lap) = self.lap(&anchor, fair)? else { return Ok(None) };
            let home = self.space.reduce(&self.space.point(&anchor)?)?;
            let end = self.space.point(lap.last())?;
            let Some(back) = find_run(self.space, &end, fair, &home, Length::Short)? else {
                run.extend(lap);
                continue;
            };
            lap.extend(back);
            // The lap ends in a permutation of its start, so repeating it under that permutation closes it.
            let turn = self.space.route(&anchor).then(&self.space.route(lap.last()).inverse());
            let mut circuit = Run::at(anchor.clone());
            loop {
                circuit.extend(lap.clone());
                if self.space.model.same_state(circuit.last(), &anchor) {
                    run.extend(Run { loop_start: Some(0), ..circuit });
                    return Ok(Some(run));
                }
                self.space.manager().charge((lap.states.len() * anchor.len()) as u64)?;
                lap = lap.map(|state| turn.state(&self.space.groups, state));
            }
        }
    }

    /// At least one step from `start` within `fair`, meeting each condition for each choice of who is marked.
    fn lap(&mut self, start: &State, fair: &Bdd<B>) -> Result<Option<Run>> {
        let mut views = vec![Vec::new()];
        for &mark in &self.marks {
            let members = self.space.model.graph.values(mark);
            views = views
                .iter()
                .flat_map(|view| {
                    members.iter().map(move |member| [&view[..], &[(mark, Value::Scalar(member))]].concat())
                })
                .collect();
        }
        let own: Vec<_> = self.marks.iter().map(|&mark| (mark, start[mark.index()].clone())).collect();
        let mut lap = Run::at(start.clone());
        for condition in 0..self.conditions.len() {
            let mut meeting = None;
            for view in &views {
                let seen = with_marks(&lap, view);
                if (0..seen.states.len() - 1)
                    .any(|at| seen.holds_at(&self.space.model, at, self.conditions[condition].expr))
                {
                    continue;
                }
                let meeting = match &meeting {
                    Some(known) => known,
                    None => meeting.insert(self.meeting(condition, fair)?),
                };
                let from = self.space.point(seen.last())?;
                let Some(mut leg) = find_run(self.space, &from, fair, meeting, Length::Short)? else { return Ok(None) };
                let Some(step) = step_into(self.space, &self.conditions[condition].steps, leg.last(), fair)? else {
                    return Ok(None);
                };
                leg.extend(step);
                lap.extend(with_marks(&leg, &own));
            }
        }
        if lap.states.len() > 1 { Ok(Some(lap)) } else { step_into(self.space, &self.steps, start, fair) }
    }
}
