//! The orbits of tuples of expressions, and what any permutation does to them.

use std::cell::OnceCell;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use symsmv_ir::{ExprId, Graph};

use super::rename::Renamer;
use super::{Group, GroupKind, Permutation, Subgroup};

/// For each tuple, the number of its image.
type Images = Vec<u32>;

/// Numbered tuples of expressions, closed under a subgroup. The image of a tuple holds in the permuted state or step
/// where the tuple held.
pub struct TupleOrbits<'a> {
    groups: &'a [Group],
    subgroup: &'a Subgroup,
    tuples: IndexSet<Vec<ExprId>, FxBuildHasher>,
    /// For each group, what its `Group::generators` do.
    generators: Vec<Vec<Images>>,
    /// For each group, what exchanging the first free member with each later one does.
    exchanges: OnceCell<Vec<Vec<Images>>>,
}

impl<'a> TupleOrbits<'a> {
    pub fn new(groups: &'a [Group], subgroup: &'a Subgroup) -> Self {
        let generators =
            groups.iter().zip(&subgroup.0).map(|(group, free)| vec![Vec::new(); group.generators(free).len()]);
        Self {
            groups,
            subgroup,
            tuples: IndexSet::default(),
            generators: generators.collect(),
            exchanges: OnceCell::new(),
        }
    }

    /// Adds `tuples` and then their images. False if that adds more than `most_images` images, or if two tuples get
    /// the same image. The orbits are then of no use.
    pub fn add(
        &mut self,
        graph: &mut Graph,
        tuples: impl IntoIterator<Item = Vec<ExprId>>,
        most_images: usize,
    ) -> bool {
        let first = self.tuples.len();
        self.tuples.extend(tuples);
        self.exchanges.take();
        let (most, mut permutations) = (self.tuples.len().saturating_add(most_images), Vec::new());
        for (group, free) in self.groups.iter().zip(&self.subgroup.0) {
            permutations
                .extend(group.generators(free).into_iter().map(|images| (group, move |at| images[at as usize])));
        }
        let mut renamers = Vec::from_iter(permutations.iter().map(|(group, images)| Renamer::new(group, images)));
        let mut done = first;
        while done < self.tuples.len() && self.tuples.len() <= most {
            for (renamer, images) in renamers.iter_mut().zip(self.generators.iter_mut().flatten()) {
                let image = self.tuples[done].iter().map(|&expr| renamer.expr(graph, expr)).collect();
                images.push(self.tuples.insert_full(image).0 as u32);
            }
            done += 1;
        }
        let is_onto = |images: &Images| {
            let mut sorted = images[first..].to_vec();
            sorted.sort_unstable();
            sorted.into_iter().eq(first as u32..self.tuples.len() as u32)
        };
        self.tuples.len() <= most && self.generators.iter().flatten().all(is_onto)
    }

    pub fn tuples(&self) -> impl ExactSizeIterator<Item = &[ExprId]> {
        self.tuples.iter().map(Vec::as_slice)
    }

    pub fn number(&self, tuple: &[ExprId]) -> Option<u32> {
        self.tuples.get_index_of(tuple).map(|number| number as u32)
    }

    /// The orbit of the tuple `start`, each tuple with a permutation that takes `start` there.
    pub fn orbit(&self, start: u32) -> Vec<(u32, Permutation)> {
        let generators = Vec::from_iter(self.subgroup.generators(self.groups).zip(self.generators.iter().flatten()));
        let (mut orbit, mut is_seen) =
            (vec![(start, Permutation::identity(self.groups))], vec![false; self.tuples.len()]);
        is_seen[start as usize] = true;
        let mut done = 0;
        while let Some((tuple, permutation)) = orbit.get(done).cloned() {
            for (generator, images) in &generators {
                if !std::mem::replace(&mut is_seen[images[tuple as usize] as usize], true) {
                    orbit.push((images[tuple as usize], permutation.clone().then(generator)));
                }
            }
            done += 1;
        }
        orbit
    }

    /// For each tuple, the number of its image under `permutation`, which must be in the subgroup.
    pub fn images(&self, permutation: &Permutation) -> Images {
        let mut images = Vec::from_iter(0..self.tuples.len() as u32);
        let mut apply = |next: &Images| images.iter_mut().for_each(|image| *image = next[*image as usize]);
        let exchanges =
            self.exchanges.get_or_init(|| self.generators.iter().zip(&self.subgroup.0).map(exchanges).collect());
        for (index, free) in self.subgroup.0.iter().enumerate().filter(|entry| entry.1.len() > 1) {
            let place = |&member: &u32| free.binary_search(&permutation.member(index, member)).expect("it is free");
            let mut places = Vec::from_iter(free.iter().map(place));
            if self.groups[index].kind() == GroupKind::Rotation {
                (0..places[0]).for_each(|_| apply(&self.generators[index][0]));
                continue;
            }
            // If exchanges e1, ..., ek of entries sort `places`, the permutation is e1, and then e2, and so on.
            for misplaced in 0..free.len() {
                while places[misplaced] != misplaced {
                    let other = if places[0] == 0 { misplaced } else { places[0] };
                    places.swap(0, other);
                    apply(&exchanges[index][other - 1]);
                }
            }
        }
        images
    }
}

/// The exchanges (0 k) from the `generators` (0 1) and (0 1 ... n-1). Conjugating (k-1 k) by the cycle gives (k k+1), and
/// conjugating (0 k) by that gives (0 k+1).
fn exchanges((generators, free): (&Vec<Images>, &Vec<u32>)) -> Vec<Images> {
    let [swap, cycle] = &generators[..] else { return generators.clone() };
    let conjugate = |inner: &Images, by: &Images| {
        let mut result = inner.clone();
        inner.iter().zip(by).for_each(|(&image, &moved)| result[moved as usize] = by[image as usize]);
        result
    };
    let (mut all, mut neighbours) = (vec![swap.clone()], swap.clone());
    for last in 0..free.len() - 2 {
        neighbours = conjugate(&neighbours, cycle);
        all.push(conjugate(&all[last], &neighbours));
    }
    all
}
