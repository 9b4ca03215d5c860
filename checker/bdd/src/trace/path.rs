//! Finds a path to a target among representatives, and unwinds it into a run of the original model.

use std::ops::Range;

use symsmv_backends::{Backend, Bdd, Halt, Result};
use symsmv_core::Shortcut;
use symsmv_ir::{Run, State};

use super::backward::run_from_target;
use crate::canonical::Quotient;
use crate::fixpoint::{FairPaths, Outcome, Turn, sweep};
use crate::transition::{Direction, union};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Length {
    Shortest,
    /// Shortest if that is affordable.
    Short,
    /// Shortest, found by a search from the target and without reduction.
    FromTarget,
}

impl Length {
    /// For the parts of a temporal counterexample.
    pub fn within<B: Backend>(paths: &FairPaths<B>) -> Self {
        if paths.is_reachable { Self::Short } else { Self::FromTarget }
    }
}

/// The representatives `new` were first found by a step of one of `components` from `source`.
struct Layer<B: Backend> {
    source: Bdd<B>,
    components: Range<usize>,
    new: Bdd<B>,
}

struct PathSearch<'a, B: Backend> {
    within: &'a Bdd<B>,
    target: &'a Bdd<B>,
    reached: Bdd<B>,
    layers: Vec<Layer<B>>,
}

/// A run from one of the real states `from` to a state whose representative is in `target`. The representatives of
/// all earlier states are in `within`.
///
/// Soundness of `ChainedTrace`: if breadth-first search exceeds its budget, chaining finds a run that may be longer.
/// Each layer records the states and components that it came from, so unwinding follows real steps. The run is
/// replayed.
pub(crate) fn find_run<B: Backend>(
    quotient: &mut Quotient<B>,
    from: &Bdd<B>,
    within: &Bdd<B>,
    target: &Bdd<B>,
    length: Length,
) -> Result<Option<Run>> {
    if length == Length::FromTarget {
        return run_from_target(quotient, from, within, target);
    }
    let lists_states = quotient.canonicaliser.lists_states();
    let run = run_from_start(quotient, from, within, target, length)?;
    // The layers found before a change of representatives cannot be unwound after it.
    if quotient.canonicaliser.lists_states() == lists_states {
        Ok(run)
    } else {
        run_from_start(quotient, from, within, target, length)
    }
}

fn run_from_start<B: Backend>(
    quotient: &mut Quotient<B>,
    from: &Bdd<B>,
    within: &Bdd<B>,
    target: &Bdd<B>,
    length: Length,
) -> Result<Option<Run>> {
    let (manager, tuner, start) = (quotient.manager(), quotient.tuner(), quotient.canonical(from)?);
    let begin = || PathSearch::new(start.clone(), within, target);
    let budget = if length == Length::Shortest || quotient.component_count() == 1 {
        u64::MAX
    } else {
        (2 * manager.usage().work).min(tuner.most_earned_trace_work) + tuner.trace_work
    };
    let mut way = begin();
    if manager.with_budget(budget, || way.breadth_first(quotient))?.is_none() {
        tuner.note(Shortcut::ChainedTrace);
        way = begin();
        way.chained(quotient)?;
    }
    way.unwind(quotient, from, way.layers.len() - 1)
}

/// A breadth-first search from the initial states, which goes on as far as each new target needs.
pub(crate) struct Layers<B: Backend> {
    reached: Bdd<B>,
    layers: Vec<Layer<B>>,
    lists_states: bool,
}

impl<B: Backend> Layers<B> {
    /// A shortest run to `target`.
    pub fn run_to(known: &mut Option<Self>, quotient: &mut Quotient<B>, target: &Bdd<B>) -> Result<Option<Run>> {
        let (init, within, lists_states) =
            (quotient.init.clone(), quotient.manager().constant(true), quotient.canonicaliser.lists_states());
        let mut way = match known.take().filter(|known| known.lists_states == lists_states) {
            Some(Self { reached, layers, .. }) => PathSearch { within: &within, target, reached, layers },
            None => PathSearch::new(quotient.canonical(&init)?, &within, target),
        };
        let mut find = || {
            for depth in 0.. {
                let is_new = depth == way.layers.len();
                if is_new && !way.extend(quotient, &way.latest(), 0..quotient.component_count())?
                    || quotient.canonicaliser.lists_states() != lists_states
                {
                    break;
                }
                if way.layers[depth].new.meets(target)? {
                    return way.unwind(quotient, &init, depth);
                }
            }
            Ok(None)
        };
        let run = find();
        *known = Some(Self { reached: way.reached, layers: way.layers, lists_states });
        run
    }
}

impl<'a, B: Backend> PathSearch<'a, B> {
    fn new(start: Bdd<B>, within: &'a Bdd<B>, target: &'a Bdd<B>) -> Self {
        let layers = vec![Layer { source: start.clone(), components: 0..0, new: start.clone() }];
        Self { within, target, reached: start, layers }
    }

    fn latest(&self) -> Bdd<B> {
        self.layers[self.layers.len() - 1].new.clone()
    }

    /// Adds the layer after `states`, and says whether it has anything new.
    fn extend(&mut self, quotient: &mut Quotient<B>, states: &Bdd<B>, components: Range<usize>) -> Result<bool> {
        let source = states.and(self.within)?;
        let images = components
            .clone()
            .map(|component| quotient.relation(component)?.progress(Direction::Forward, &source))
            .collect::<Result<_>>()?;
        let new = quotient.canonical(&union(&source, images)?)?.minus(&self.reached)?;
        self.reached = self.reached.or(&new)?;
        let grew = !new.is_false();
        self.layers.extend(grew.then_some(Layer { source, components, new }));
        Ok(grew)
    }

    fn breadth_first(&mut self, quotient: &mut Quotient<B>) -> Result<()> {
        while !self.latest().meets(self.target)?
            && self.extend(quotient, &self.latest(), 0..quotient.component_count())?
        {}
        Ok(())
    }

    fn chained(&mut self, quotient: &mut Quotient<B>) -> Result<()> {
        let (start, mut has_arrived) = (self.reached.clone(), false);
        let outcome = sweep(quotient, &start, |quotient, Turn { component, mut fresh, most_steps, .. }| {
            for _ in 0..most_steps {
                has_arrived = self.latest().meets(self.target)?;
                if has_arrived {
                    return Err(Halt::Stopped);
                }
                if !self.extend(quotient, &fresh, component..component + 1)? {
                    return Ok(Outcome { reached: self.reached.clone(), seen: self.reached.clone() });
                }
                fresh = self.latest();
            }
            Ok(Outcome { reached: self.reached.clone(), seen: self.reached.minus(&fresh)? })
        });
        if has_arrived { Ok(()) } else { outcome.map(drop) }
    }

    /// A run to the target in layer `depth`.
    fn unwind(&self, quotient: &mut Quotient<B>, from: &Bdd<B>, mut depth: usize) -> Result<Option<Run>> {
        let Some(mut representative) = quotient.pick(&self.layers[depth].new.and(self.target)?) else {
            return Ok(None);
        };
        let mut steps = Vec::new();
        while depth > 0 {
            let Some((earlier, source, successor)) = self.step_before(quotient, depth, &representative)? else {
                return Ok(None);
            };
            (depth, representative) = (earlier, source.clone());
            steps.push((source, successor));
        }
        let Some(first) = quotient.pick_into(from, &quotient.point(&representative)?)? else { return Ok(None) };
        // `real` takes the current representative to the state that the run has arrived at.
        let mut real = quotient.route(&first).inverse();
        let mut run = Run::at(first);
        for (source, successor) in steps.into_iter().rev() {
            run.extend(Run {
                states: vec![real.state(&quotient.groups, &source), real.state(&quotient.groups, &successor)],
                loop_start: None,
            });
            real = quotient.route(&successor).inverse().then(&real);
        }
        Ok(Some(run))
    }

    /// A step into the orbit of `representative`, which is new in layer `depth`. Returns the earliest layer with a
    /// source of such a step, that source with its inputs, and the unsorted successor.
    fn step_before(
        &self,
        quotient: &mut Quotient<B>,
        depth: usize,
        representative: &State,
    ) -> Result<Option<(usize, State, State)>> {
        let (layer, point) = (&self.layers[depth], quotient.point(representative)?);
        for component in layer.components.clone() {
            let relation = quotient.relation(component)?;
            let successor = match quotient.canonicaliser.is_trivial() {
                true => Some(representative.clone()),
                false => quotient.pick_into(&relation.progress(Direction::Forward, &layer.source)?, &point)?,
            };
            let Some(successor) = successor else { continue };
            let sources = relation.sources(&quotient.point(&successor)?, &layer.source)?;
            if sources.is_false() {
                continue;
            }
            let is_breadth_first = layer.components.len() == quotient.component_count();
            for earlier in if is_breadth_first { depth - 1 } else { 0 }..depth {
                if let Some(source) = quotient.pick(&sources.and(&self.layers[earlier].new)?) {
                    let source = relation.with_inputs(
                        &mut quotient.symbolic.encoder,
                        &quotient.symbolic.model.graph,
                        &source,
                        &successor,
                    )?;
                    return Ok(source.map(|source| (earlier, source, successor)));
                }
            }
        }
        Ok(None)
    }
}
