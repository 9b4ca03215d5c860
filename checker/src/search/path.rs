//! Finds a way to a target among representatives, and unwinds it into a run of the original model.

use std::ops::Range;
use std::rc::Rc;

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::{Run, State};

use crate::space::Space;
use crate::transition::{Direction, Moves, union};

/// The work that any search for a shortest run may take, beyond twice what has been done before it.
const SPARE_WORK: u64 = 3_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Length {
    Shortest,
    /// Shortest if that is affordable.
    Short,
}

/// The representatives `new` were first found by a step of one of `processes` from `source`.
struct Layer<B: Backend> {
    source: Bdd<B>,
    processes: Range<usize>,
    new: Bdd<B>,
}

struct Way<'a, B: Backend> {
    within: &'a Bdd<B>,
    target: &'a Bdd<B>,
    reached: Bdd<B>,
    layers: Vec<Layer<B>>,
}

/// A run from one of the real states `from` to a state whose representative is in `target`. The representatives of
/// all earlier states are in `within`.
pub(crate) fn find_run<B: Backend>(
    space: &mut Space<B>,
    from: &Bdd<B>,
    within: &Bdd<B>,
    target: &Bdd<B>,
    length: Length,
) -> Result<Option<Run>> {
    let (manager, start) = (space.manager(), space.reduce(from)?);
    let begin = || Way {
        within,
        target,
        reached: start.clone(),
        layers: vec![Layer { source: start.clone(), processes: 0..0, new: start.clone() }],
    };
    let budget = if length == Length::Shortest || space.process_count() == 1 {
        u64::MAX
    } else {
        (2 * manager.usage().work).min(20 * SPARE_WORK) + SPARE_WORK
    };
    let mut way = begin();
    if manager.with_budget(budget, || way.breadth_first(space))?.is_none() {
        way = begin();
        way.chained(space)?;
    }
    way.unwind(space, from)
}

/// One of `steps` from `state` to a state whose representative is in `target`.
pub(crate) fn step_into<B: Backend>(
    space: &mut Space<B>,
    steps: &[Rc<Moves<B>>],
    state: &State,
    target: &Bdd<B>,
) -> Result<Option<Run>> {
    let point = space.point(state)?;
    for moves in steps {
        if let Some(next) = space.pick_into(&moves.step(Direction::Forward, &point)?, target)? {
            let state = moves.with_inputs(&mut space.encoder, &space.model.graph, state, &next)?;
            return Ok(state.map(|state| Run { states: vec![state, next], loop_start: None }));
        }
    }
    Ok(None)
}

impl<B: Backend> Way<'_, B> {
    fn latest(&self) -> Bdd<B> {
        self.layers[self.layers.len() - 1].new.clone()
    }

    /// Adds the layer after `states`, and says whether it has anything new.
    fn extend(&mut self, space: &mut Space<B>, states: &Bdd<B>, processes: Range<usize>) -> Result<bool> {
        let source = states.and(self.within)?;
        let images = processes
            .clone()
            .map(|process| space.moves(process)?.progress(Direction::Forward, &source))
            .collect::<Result<_>>()?;
        let new = space.reduce(&union(&source, images)?)?.minus(&self.reached)?;
        self.reached = self.reached.or(&new)?;
        let grew = !new.is_false();
        self.layers.extend(grew.then_some(Layer { source, processes, new }));
        Ok(grew)
    }

    fn breadth_first(&mut self, space: &mut Space<B>) -> Result<()> {
        while !self.latest().meets(self.target)? && self.extend(space, &self.latest(), 0..space.process_count())? {}
        Ok(())
    }

    fn chained(&mut self, space: &mut Space<B>) -> Result<()> {
        let mut seen = vec![space.empty(); space.process_count()];
        let mut order: Vec<_> = (0..seen.len()).collect();
        while seen.iter().any(|seen| *seen != self.reached) {
            for &process in &order {
                let mut frontier = self.reached.minus(&seen[process])?;
                while !self.latest().meets(self.target)? && self.extend(space, &frontier, process..process + 1)? {
                    frontier = self.latest();
                }
                seen[process] = self.reached.clone();
            }
            order.reverse();
        }
        Ok(())
    }

    fn unwind(&self, space: &mut Space<B>, from: &Bdd<B>) -> Result<Option<Run>> {
        let Some(mut representative) = space.pick(&self.latest().and(self.target)?) else { return Ok(None) };
        let mut depth = self.layers.len() - 1;
        let mut steps = Vec::new();
        while depth > 0 {
            let Some((earlier, source, successor)) = self.step_before(space, depth, &representative)? else {
                return Ok(None);
            };
            (depth, representative) = (earlier, source.clone());
            steps.push((source, successor));
        }
        let Some(first) = space.pick_into(from, &space.point(&representative)?)? else { return Ok(None) };
        // `real` takes the current representative to the state that the run has arrived at.
        let mut real = space.route(&first).inverse();
        let mut run = Run::at(first);
        for (source, successor) in steps.into_iter().rev() {
            run.extend(Run {
                states: vec![real.state(&space.groups, &source), real.state(&space.groups, &successor)],
                loop_start: None,
            });
            real = space.route(&successor).inverse().then(&real);
        }
        Ok(Some(run))
    }

    /// A step to the orbit of `representative`, which is new in layer `depth`: the earliest layer that it can start
    /// in, the representative there with its inputs, and the unsorted successor.
    fn step_before(
        &self,
        space: &mut Space<B>,
        depth: usize,
        representative: &State,
    ) -> Result<Option<(usize, State, State)>> {
        let (layer, point) = (&self.layers[depth], space.point(representative)?);
        for process in layer.processes.clone() {
            let moves = space.moves(process)?;
            let successor = match space.reducer.is_trivial() {
                true => Some(representative.clone()),
                false => space.pick_into(&moves.progress(Direction::Forward, &layer.source)?, &point)?,
            };
            let Some(successor) = successor else { continue };
            let sources = moves.progress(Direction::Backward, &space.point(&successor)?)?.and(&layer.source)?;
            if sources.is_false() {
                continue;
            }
            let is_breadth_first = layer.processes.len() == space.process_count();
            for earlier in if is_breadth_first { depth - 1 } else { 0 }..depth {
                if let Some(source) = space.pick(&sources.and(&self.layers[earlier].new)?) {
                    let source = moves.with_inputs(&mut space.encoder, &space.model.graph, &source, &successor)?;
                    return Ok(source.map(|source| (earlier, source, successor)));
                }
            }
        }
        Ok(None)
    }
}
