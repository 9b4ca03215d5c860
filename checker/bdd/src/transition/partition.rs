//! A relation too large for one diagram: a conjunction of clusters, with each variable quantified as early as possible.
//!
//! Soundness of `Clustering`: a variable is quantified only after the last cluster that reads it, and
//! `exists v. (f & g) = (exists v. f) & g` if `g` does not read `v`.

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_backends::{Backend, Bdd, Bit, Manager, Result, Var, VarSet};
use symsmv_core::Tuning;

use super::direction::Direction;

pub(super) struct Partition<B: Backend> {
    /// Each cluster with the variables to quantify after it, in a forward and in a backward step.
    clusters: Vec<(Bdd<B>, [VarSet; 2])>,
    inputs: VarSet,
}

/// The conjunction of `parts` in as few diagrams as stay small.
pub(super) fn cluster<B: Backend>(
    manager: &Manager<B>,
    mut parts: Vec<Bdd<B>>,
    tuning: &Tuning,
) -> Result<Vec<Bdd<B>>> {
    let mut place = vec![0; manager.order().len()];
    manager.order().iter().enumerate().for_each(|(at, bit)| place[bit.index()] = at);
    // Neighbours in this order write neighbouring bits, and so tend to read the same ones.
    parts.sort_by_cached_key(|part| {
        let support = part.support();
        let deepest = |next_only: bool| {
            support.iter().filter(|var| var.is_next() || !next_only).map(|var| place[var.bit().index()]).max()
        };
        std::cmp::Reverse(deepest(true).or(deepest(false)))
    });
    let mut clusters: Vec<Bdd<B>> = Vec::new();
    for part in parts {
        let merged = match clusters.last() {
            Some(last) => manager
                .with_budget(2 * tuning.work_per_node * tuning.event_nodes.div_ceil(2) as u64, || last.and(&part))?,
            None => None,
        };
        let size = merged.as_ref().map_or(0, |merged| merged.size_up_to(tuning.event_nodes.div_ceil(2)));
        manager.charge(size as u64 / 2)?;
        match merged {
            Some(merged) if size < tuning.event_nodes.div_ceil(2) => {
                *clusters.last_mut().expect("it was merged with the last") = merged
            }
            _ => clusters.push(part),
        }
    }
    Ok(clusters)
}

impl<B: Backend> Partition<B> {
    pub fn new(manager: &Manager<B>, clusters: Vec<Bdd<B>>, written: &[Bit], inputs: &[Var]) -> Result<Self> {
        let sources: FxHashSet<_> = written.iter().map(|bit| bit.now()).chain(inputs.iter().copied()).collect();
        let ordered = schedule(manager, clusters, &sources)?;
        let mut last_reader: FxHashMap<Var, usize> = FxHashMap::default();
        for (at, (_, support)) in ordered.iter().enumerate() {
            last_reader.extend(support.iter().map(|&var| (var, at)));
        }
        let mut finished = vec![[Vec::new(), Vec::new()]; ordered.len()];
        for (direction, next) in [(Direction::Forward, false), (Direction::Backward, true)] {
            for var in written.iter().map(|bit| bit.at(next)).chain(inputs.iter().copied()) {
                finished[last_reader.get(&var).copied().unwrap_or(0)][direction as usize].push(var);
            }
        }
        let clusters = ordered
            .into_iter()
            .zip(finished)
            .map(|((cluster, _), vars)| (cluster, vars.map(|vars| manager.var_set(vars))));
        Ok(Self { clusters: clusters.collect(), inputs: manager.var_set(inputs.iter().copied()) })
    }

    pub fn clusters(&self) -> impl Iterator<Item = &Bdd<B>> {
        self.clusters.iter().map(|cluster| &cluster.0)
    }

    /// Simplifies the clusters for steps from `sources`. Returns the relation from `sources` as one diagram, if small.
    pub fn confine(&mut self, sources: &Bdd<B>, tuning: &Tuning) -> Result<Option<Bdd<B>>> {
        let manager = sources.manager();
        let mut total = sources.size_up_to(usize::MAX);
        for (cluster, _) in &mut self.clusters {
            total += cluster.size_up_to(usize::MAX);
            *cluster = cluster.simplify(sources)?;
        }
        let room = tuning.confined_growth * total;
        let conjoin = || {
            self.clusters.iter().try_fold(sources.clone(), |whole, cluster| whole.and(&cluster.0))?.exists(&self.inputs)
        };
        let Some(whole) = manager.with_budget(2 * tuning.work_per_node * room as u64, conjoin)? else {
            return Ok(None);
        };

        Ok(Some(whole).filter(|whole| whole.size_up_to(room) < room))
    }

    /// The whole relation, without its inputs.
    pub fn conjunction(&self, manager: &Manager<B>) -> Result<Bdd<B>> {
        manager.all(self.clusters.iter().map(|cluster| cluster.0.clone()).collect())?.exists(&self.inputs)
    }

    pub fn apply(&self, direction: Direction, states: &Bdd<B>, written: &VarSet) -> Result<Bdd<B>> {
        match direction {
            Direction::Forward => self.product(direction, states.clone())?.flip(written),
            Direction::Backward => self.product(direction, states.flip(written)?),
        }
    }

    /// The relational product of `start` and all clusters, quantifying the variables of a step in `direction`.
    pub fn product(&self, direction: Direction, start: Bdd<B>) -> Result<Bdd<B>> {
        let next = |product: Bdd<B>, (cluster, finished): &(Bdd<B>, [VarSet; 2])| {
            product.and_exists(cluster, &finished[direction as usize])
        };
        self.clusters.iter().try_fold(start, next)
    }
}

/// Greedily orders `clusters` so that each allows quantifying many `sources` and adds few next-state variables.
fn schedule<B: Backend>(
    manager: &Manager<B>,
    clusters: Vec<Bdd<B>>,
    sources: &FxHashSet<Var>,
) -> Result<Vec<(Bdd<B>, Vec<Var>)>> {
    let mut waiting: Vec<_> = clusters.into_iter().rev().map(|cluster| (cluster.support(), cluster)).collect();
    let mut readers: FxHashMap<Var, u32> = FxHashMap::default();
    waiting.iter().flat_map(|entry| &entry.0).for_each(|&var| *readers.entry(var).or_default() += 1);
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        manager.charge(waiting.iter().map(|entry| entry.0.len() as u64).sum::<u64>() / 4)?;
        let score = |support: &[Var]| {
            let freed: f64 = support
                .iter()
                .filter(|var| sources.contains(var))
                .map(|var| 1.0 / f64::from(readers[var] * readers[var]))
                .sum();
            freed - 0.5 * support.iter().filter(|var| var.is_next()).count() as f64
        };
        let scores = waiting.iter().map(|entry| score(&entry.0)).enumerate();
        let best = scores.reduce(|best, next| if next.1 > best.1 { next } else { best }).map_or(0, |best| best.0);
        let (support, cluster) = waiting.remove(best);
        support.iter().for_each(|&var| *readers.entry(var).or_default() -= 1);
        ordered.push((cluster, support));
    }
    Ok(ordered)
}
