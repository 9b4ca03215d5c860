//! Sets of representatives and real runs, for the labelling in `symsmv_core`.

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_core::ctl::{Join, Structure};
use symsmv_ir::{ExprId, Run};

use crate::fixpoint::FairPaths;
use crate::trace::{Length, find_run, lasso, step_into};
use crate::transition::Direction;

fn continued(mut run: Run, later: Option<Run>) -> Option<Run> {
    run.extend(later?);
    Some(run)
}

impl<B: Backend> Structure for FairPaths<'_, B> {
    type Set = Bdd<B>;
    type Path = Run;

    fn constant(&self, truth: bool) -> Bdd<B> {
        if truth { self.universe.clone() } else { self.quotient.empty() }
    }

    fn atom(&mut self, atom: ExprId) -> Result<Bdd<B>> {
        let states = self.quotient.truth(atom)?;
        self.quotient.debug_check_symmetric("the states of an atom", &states, &self.quotient.subgroup.clone())?;
        self.universe.and(&states)
    }

    fn join(&self, join: Join, a: &Bdd<B>, b: &Bdd<B>) -> Result<Bdd<B>> {
        match join {
            Join::And => a.and(b),
            Join::Or => a.or(b),
            Join::Xor => a.xor(b),
            Join::Minus => a.minus(b),
        }
    }

    fn meets(&self, a: &Bdd<B>, b: &Bdd<B>) -> Result<bool> {
        a.meets(b)
    }

    fn charge(&self, work: u64) -> Result<()> {
        self.quotient.manager().charge(work)
    }

    fn initial(&mut self) -> Result<Bdd<B>> {
        self.quotient.canonical(&self.quotient.init.clone())
    }

    fn fair_states(&mut self) -> Result<Bdd<B>> {
        FairPaths::fair_states(self)
    }

    fn ex(&mut self, states: &Bdd<B>, within: &Bdd<B>) -> Result<Bdd<B>> {
        FairPaths::ex(self, states, within)
    }

    fn successors(&mut self, states: &Bdd<B>, within: &Bdd<B>) -> Result<Bdd<B>> {
        self.quotient.neighbours(&self.steps, Direction::Forward, states, within)
    }

    fn eu(&mut self, through: &Bdd<B>, goal: &Bdd<B>) -> Result<Bdd<B>> {
        FairPaths::eu(self, through, goal)
    }

    fn fair_eg(&mut self, states: Bdd<B>) -> Result<Bdd<B>> {
        FairPaths::fair_eg(self, states)
    }

    fn can_reach(&mut self, through: &Bdd<B>, states: &Bdd<B>) -> Result<bool> {
        FairPaths::can_reach(self, through, states)
    }

    fn start_in(&mut self, states: &Bdd<B>) -> Result<Option<Run>> {
        Ok(self.quotient.pick_into(&self.quotient.init.clone(), states)?.map(Run::at))
    }

    fn path_into(&mut self, through: &Bdd<B>, goal: &Bdd<B>) -> Result<Option<Run>> {
        let (init, length) = (self.quotient.init.clone(), Length::within(self));
        find_run(self.quotient, &init, through, goal, length)
    }

    fn ends_in(&mut self, run: &Run, states: &Bdd<B>) -> bool {
        self.quotient.represents(states, run.last())
    }

    fn step(&mut self, run: Run, goal: &Bdd<B>) -> Result<Option<Run>> {
        step_into(self.quotient, &self.steps, run.last(), goal).map(|step| continued(run, step))
    }

    fn extend(&mut self, run: Run, through: &Bdd<B>, goal: &Bdd<B>) -> Result<Option<Run>> {
        let (here, length) = (self.quotient.point(run.last())?, Length::within(self));
        Ok(continued(run, find_run(self.quotient, &here, through, goal, length)?))
    }

    fn close(&mut self, run: Run, states: &Bdd<B>) -> Result<Option<Run>> {
        lasso(self, run.last().clone(), states).map(|lasso| continued(run, lasso))
    }
}
