//! Conjuncts of a temporal property that a symmetry maps to each other need only one check.
//!
//! Of `forall(i in 1..3, j in 1..3 : AG (p[i].waits -> AF p[j].done))`, only `i = 1, j = 1` and `i = 1, j = 2` remain.
//!
//! Soundness of `ConjunctOrbit`: the property must be a temporal conjunction other than a safety property, and the
//! permutations that map conjuncts to each other must keep the initial states and the fairness. A conjunct then holds
//! exactly if its image does, so one conjunct of each orbit decides the whole, and a counterexample to that conjunct is
//! one to the whole. The property is replaced before any task, cone of influence or image is planned, so all of them
//! see one formula. `--cross-check` turns the shortcut off in both decisions.

use rustc_hash::FxHashMap;
use symsmv_ir::{Model, Spec, UnionFind};

use super::Group;
use super::images::runs_are_kept;
use super::rename::Renamer;
use super::subgroup::free_members;
use super::verify::Solver;

/// A property, and the positions of one of its conjuncts from each orbit.
#[derive(Clone, Debug)]
pub struct ConjunctOrbits {
    pub property: usize,
    pub kept: Vec<usize>,
    /// How many conjuncts the whole property has.
    pub total: usize,
}

/// The conjunct orbits of each `selected` property that has fewer orbits than conjuncts. A safety property stays whole,
/// since as one invariant it keeps all the symmetry.
pub fn conjunct_orbits(model: &mut Model, groups: &[Group], selected: &[usize], solver: Solver) -> Vec<ConjunctOrbits> {
    let conjuncts = |&index: &usize| {
        let property = &model.properties[index];
        Some((index, property.spec.conjuncts())).filter(|found| property.safety.is_none() && found.1.len() > 1)
    };
    let candidates: Vec<_> = selected.iter().filter_map(conjuncts).collect();
    if candidates.is_empty() {
        return Vec::new();
    }
    let demand = runs_are_kept(model);
    let generators_of =
        |group| (group, Group::generators(group, &free_members(&mut model.graph, group, &demand, solver)));
    let generators: Vec<_> = groups.iter().map(generators_of).collect();
    let reduce = |(property, conjuncts): (usize, Vec<Spec>)| {
        let positions: FxHashMap<_, _> = conjuncts.iter().zip(0..).collect();
        let mut orbits = UnionFind::new(conjuncts.len());
        for (group, images) in generators.iter().flat_map(|(group, all)| all.iter().map(move |images| (group, images)))
        {
            let permutation = |member: u32| images[member as usize];
            let mut renamer = Renamer::new(group, &permutation);
            for (at, conjunct) in conjuncts.iter().enumerate() {
                let image = conjunct.map_atoms(&mut |atom| renamer.expr(&mut model.graph, atom));
                positions.get(&image).inspect(|&&other| _ = orbits.join(at, other));
            }
        }
        let (total, mut is_led) = (conjuncts.len(), vec![false; conjuncts.len()]);
        let kept: Vec<_> = (0..total).filter(|&at| !std::mem::replace(&mut is_led[orbits.leader(at)], true)).collect();
        (kept.len() < total).then_some(ConjunctOrbits { property, kept, total })
    };
    candidates.into_iter().filter_map(reduce).collect()
}

impl ConjunctOrbits {
    /// Drops the other conjuncts from the property in `model`.
    pub fn apply(&self, model: &mut Model) {
        let spec = &mut model.properties[self.property].spec;
        *spec = spec.with_conjuncts(&self.kept);
    }
}
