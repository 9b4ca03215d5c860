//! Symmetry breaking: of the paths that a group maps onto each other, the solver is left the least and few others.

use rustc_hash::FxHashMap;
use symsmv_aig::{Result, Signal};
use symsmv_core::Shortcut;
use symsmv_ir::VarId;
use symsmv_symmetry::{GroupKind, Subgroup, swap};

use crate::circuit::Unrolling;
use crate::search::SatSearch;

/// How often a variable is compared, at most and on average. Every exchange changes every pointer, so without this limit
/// the comparisons of a large group would outgrow the model.
const COMPARISONS_PER_VARIABLE: usize = 8;

/// A variable that a permutation changes, and the variable whose value it gets.
struct Move {
    target: VarId,
    source: VarId,
    /// Each number in the source's code that becomes another in the target's.
    changes: Vec<(u64, u64)>,
}

/// The demand that a path is not greater than its image under one permutation.
struct Comparison {
    /// Sorted by target.
    moves: Vec<Move>,
    /// Whether the path equals its image so far.
    is_tied: Signal,
}

/// Soundness of `LeastPath`: the plan has checked that the subgroup keeps the initial states and each violation. It also
/// keeps the steps, and so the deadlocks. The images of a path that first meets a violation or a deadlock after `k` steps
/// therefore do so too. Order paths by the bits of the cone, state by state. The least of those images is not greater
/// than any image of itself, nor is any of its prefixes, so it meets every comparison.
pub(super) struct LeastPaths(Vec<Comparison>);

impl LeastPaths {
    /// Compares the cone of influence of `roots` with its image under rotations, or exchanges of neighbours.
    /// `paths` has no step yet.
    pub fn new(search: &SatSearch, subgroup: &Subgroup, paths: &mut Unrolling, roots: Vec<Signal>) -> Result<Self> {
        let (circuit, groups) = (paths.circuit.clone(), &search.context.problem().system.groups);
        let (cone, vars) = (circuit.cone(roots, &FxHashMap::default()), circuit.state_vars());
        let (codes, mut comparisons, mut room) = (&circuit.codes, Vec::new(), COMPARISONS_PER_VARIABLE * cone.len());
        for (group, free) in groups.iter().zip(&subgroup.0) {
            for pair in free.windows(2) {
                if room == 0 {
                    break;
                }
                let (rotate, exchange) = (group.transport(pair[1]), swap(pair[0], pair[1]));
                let permute =
                    |member| if group.kind() == GroupKind::Rotation { rotate(member) } else { exchange(member) };
                let moved = |&source: &VarId| {
                    let target = Some(group.var(source, permute)).filter(|target| cone.contains(target))?;
                    let (from, to) = (codes.code(source), codes.code(target));
                    let renamed = if group.may_rename(source) || !from.matches(to) { from.table.len() } else { 0 };
                    let image = |number| Some(to.number(group.value(source, from.table.value(number)?, permute)));
                    let changes = (0..renamed).filter_map(|number| Some((number, image(number)?)));
                    let changes = Vec::from_iter(changes.filter(|change| change.0 != change.1));
                    (target != source || !changes.is_empty()).then_some(Move { target, source, changes })
                };
                let mut moves: Vec<_> = vars.iter().filter_map(moved).collect();
                moves.sort_by_key(|it| it.target);
                room = room.saturating_sub(moves.len());
                comparisons.push(Comparison { moves, is_tied: Signal::TRUE });
                search.context.tuner.note(Shortcut::LeastPath);
                search.meter.charge(vars.len() as u64)?;
            }
        }
        let mut least = Self(comparisons);
        least.compare_last(paths);
        Ok(least)
    }

    /// Makes `paths` one step longer.
    pub fn extend(&mut self, paths: &mut Unrolling) {
        paths.extend();
        self.compare_last(paths);
    }

    fn compare_last(&mut self, paths: &mut Unrolling) {
        for Comparison { moves, is_tied } in &mut self.0 {
            for change in &*moves {
                for (own, image) in bits(paths, change.target).into_iter().zip(change.value(paths)) {
                    let is_greater = paths.aig.all([*is_tied, own, !image]);
                    paths.require(!is_greater);
                    let is_less = paths.aig.and(!own, image);
                    *is_tied = paths.aig.and(*is_tied, !is_less);
                }
            }
        }
    }
}

fn bits(paths: &mut Unrolling, var: VarId) -> Vec<Signal> {
    paths.circuit.clone().bits(var).map(|latch| paths.at_end(latch)).collect()
}

impl Move {
    /// The bits of the target in the image of the last state.
    fn value(&self, paths: &mut Unrolling) -> Vec<Signal> {
        let source = bits(paths, self.source);
        let mut value = source.clone();
        for &(from, to) in &self.changes {
            let has_it = paths.aig.all(source.iter().zip(0..).map(|(&bit, place)| bit ^ (from >> place & 1 == 0)));
            for (bit, place) in value.iter_mut().zip(0..).filter(|(_, place)| (from ^ to) >> place & 1 == 1) {
                *bit = paths.aig.ite(has_it, (to >> place & 1 == 1).into(), *bit);
            }
        }
        value
    }
}
