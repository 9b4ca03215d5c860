//! The transition relation as a coloured graph whose leaves are the variables and values, and colour refinement on it.

mod build;

use std::sync::Arc;

use rustc_hash::FxHashSet;
use symsmv_ir::{InstanceId, VarId};

use super::classes::ValueClasses;
use super::group::Point;

pub(super) type Vertex = u32;
pub(super) type Colour = u64;

pub fn mix(a: Colour, b: Colour) -> Colour {
    let mixed = (a.rotate_left(23) ^ b).wrapping_add(0x9E37_79B9_7F4A_7C15).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    (mixed ^ mixed >> 29).wrapping_mul(0x94D0_49BB_1331_11EB) ^ a >> 31
}

pub(super) fn distinct(colours: &[Colour]) -> usize {
    colours.iter().collect::<FxHashSet<_>>().len()
}

pub(super) struct Structure {
    pub classes: Arc<ValueClasses>,
    /// The first vertices: the variables in order, then the values by class.
    pub leaves: Vec<Point>,
    first_value: Vec<Vertex>,
    /// What each vertex is. Children come before their parents.
    kinds: Vec<Colour>,
    /// The edges of vertex `v` are `edges[starts[v]..starts[v + 1]]`, each with the odd factor of its label.
    edges: Vec<(u32, Vertex)>,
    starts: Vec<u32>,
    /// Each constraint's vertex, and the instance in which it is written.
    pub constraints: Vec<(InstanceId, Vertex)>,
}

impl Structure {
    fn edges_of(&self, vertex: usize) -> &[(u32, Vertex)] {
        &self.edges[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    pub fn size(&self) -> u64 {
        (self.kinds.len() + self.edges.len()) as u64
    }

    pub fn value_vertex(&self, var: VarId, value: i64) -> Option<Vertex> {
        let class = self.classes.of(var)? as usize;
        Some(self.first_value[class] + self.classes.values[class].rank(value) as Vertex)
    }

    pub fn values_of_class(&self, class: u32) -> std::ops::Range<Vertex> {
        let first = self.first_value[class as usize];
        first..first + self.classes.values[class as usize].len() as Vertex
    }

    pub fn initial_colours(&self) -> Vec<Colour> {
        self.kinds[..self.leaves.len()].to_vec()
    }

    /// Marks the vertices that join leaves of different `members`.
    pub fn joints(&self, members: &[&[Vertex]]) -> Vec<bool> {
        let mut owner = vec![None; self.kinds.len()];
        let mut joint = vec![false; self.kinds.len()];
        members
            .iter()
            .enumerate()
            .for_each(|(member, leaves)| leaves.iter().for_each(|&leaf| owner[leaf as usize] = Some(member)));
        for vertex in self.leaves.len()..self.kinds.len() {
            for &(_, child) in self.edges_of(vertex) {
                let (mine, theirs) = (owner[vertex], owner[child as usize]);
                joint[vertex] |= joint[child as usize] || mine.zip(theirs).is_some_and(|(a, b)| a != b);
                owner[vertex] = mine.or(theirs);
            }
        }
        joint
    }

    /// For each list of `roots` the leaves under it, and how many vertices the walks met.
    pub fn leaves_under<'a>(&self, roots: impl Iterator<Item = &'a [Vertex]>) -> (Vec<Vec<Vertex>>, u64) {
        let (mut last_walk, mut met) = (vec![usize::MAX; self.kinds.len()], 0);
        let walk = |(walk, roots): (usize, &[Vertex])| {
            let (mut pending, mut leaves) = (roots.to_vec(), Vec::new());
            while let Some(vertex) = pending.pop() {
                if std::mem::replace(&mut last_walk[vertex as usize], walk) != walk {
                    pending.extend(self.edges_of(vertex as usize).iter().map(|edge| edge.1));
                    leaves.extend(Some(vertex).filter(|&vertex| (vertex as usize) < self.leaves.len()));
                    met += 1;
                }
            }
            leaves
        };
        (roots.enumerate().map(walk).collect(), met)
    }

    /// Recolours each leaf by all that surrounds it, leaving out `muted` vertices, until no more leaves are told
    /// apart or `rounds` have run. Returns the work done.
    pub fn refine(&self, colours: &mut [Colour], muted: Option<&[bool]>, rounds: u32) -> u64 {
        let heard = |vertex: &usize| muted.is_none_or(|muted| !muted[*vertex]);
        let inner = self.leaves.len()..self.kinds.len();
        let (mut below, mut above) = (vec![0; self.kinds.len()], vec![0u64; self.kinds.len()]);
        let (mut classes, mut work) = (distinct(colours), 0);
        for _ in 0..rounds {
            below[..colours.len()].copy_from_slice(colours);
            for vertex in inner.clone().filter(heard) {
                let children = self
                    .edges_of(vertex)
                    .iter()
                    .map(|&(factor, child)| below[child as usize].wrapping_mul(factor.into()));
                below[vertex] = mix(self.kinds[vertex], children.fold(0, u64::wrapping_add));
            }
            above.fill(0);
            for vertex in inner.clone().rev().filter(heard) {
                let context = mix(below[vertex], above[vertex]);
                for &(factor, child) in self.edges_of(vertex) {
                    above[child as usize] = above[child as usize].wrapping_add(context.wrapping_mul(factor.into()));
                }
            }
            colours.iter_mut().zip(&above).for_each(|(colour, &context)| *colour = mix(*colour, context));
            work += self.size();
            if std::mem::replace(&mut classes, distinct(colours)) == classes || classes == colours.len() {
                break;
            }
        }
        work
    }
}
