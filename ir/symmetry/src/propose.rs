//! Guesses how a permutation of members extends to all variables and values: colour the members one way and the
//! permuted way, refine both colourings, and match equal colours.

use std::collections::{BTreeMap, BTreeSet};

use super::group::{Generator, Group, GroupKind, Member, Point};
use super::structure::{Colour, Structure, Vertex, mix};

/// Rounds of colour refinement: enough to tell apart the members of a ring of `2 * MOST_ROUNDS`, starting from one.
const MOST_ROUNDS: u32 = 100;

/// A candidate member, with the leaves that surely belong to it, in an order shared by its peers.
#[derive(Clone, Debug)]
pub(crate) struct Seed {
    pub member: Member,
    pub leaves: Vec<Vertex>,
    /// The vertices of the constraints written inside it.
    pub constraints: Vec<Vertex>,
}

/// How much of the structure a guess must respect.
#[derive(Clone, Copy)]
pub(crate) enum View<'a> {
    Exact,
    /// All but these vertices, where several members meet and text may differ while meaning does not.
    Without(&'a [bool]),
    /// Only which leaves each member's constraints mention.
    Mentions,
}

pub(crate) struct Proposer {
    pub structure: Structure,
    /// The stable colouring with no member marked. A symmetry of the text keeps it.
    pub stable: Vec<Colour>,
    pub work: u64,
}

impl Proposer {
    pub fn new(structure: Structure) -> Self {
        let mut stable = structure.initial_colours();
        let work = structure.refine(&mut stable, None, MOST_ROUNDS);
        Self { structure, stable, work }
    }

    /// The colours of all leaves when the `k`-th of `seeds` is marked `k`.
    pub fn colouring(&mut self, seeds: &[&Seed], view: View) -> Vec<Colour> {
        let mut colours = if let View::Exact = view { self.stable.clone() } else { self.structure.initial_colours() };
        let marks = || {
            seeds.iter().zip(1..).flat_map(|(seed, mark)| {
                seed.leaves.iter().zip(1..).map(move |(&leaf, place)| (leaf as usize, mix(mark, place)))
            })
        };
        marks().for_each(|(leaf, mark)| colours[leaf] = mix(colours[leaf], mark));
        match view {
            View::Exact => self.work += self.structure.refine(&mut colours, None, MOST_ROUNDS),
            // More rounds would spread any stray difference to every leaf.
            View::Without(muted) => self.work += self.structure.refine(&mut colours, Some(muted), 1),
            View::Mentions => {
                let (mentioned, work) = self.structure.leaves_under(seeds.iter().map(|seed| &seed.constraints[..]));
                for (leaves, mark) in mentioned.into_iter().zip(1..) {
                    leaves.into_iter().for_each(|leaf| colours[leaf as usize] = mix(colours[leaf as usize], mark));
                }
                self.work += 4 * work;
            }
        }
        if !matches!(view, View::Exact) {
            marks().for_each(|(leaf, mark)| colours[leaf] = mark);
        }
        colours
    }

    /// An unverified group of `kind` on `seeds`.
    pub fn group(&mut self, kind: GroupKind, seeds: &[&Seed], view: View) -> Option<Group> {
        if seeds.iter().any(|seed| seed.leaves.len() != seeds[0].leaves.len()) {
            return None;
        }
        let count = seeds.len() as u32;
        let mut permutations = vec![(0..count).map(|member| (member + 1) % count).collect::<Vec<_>>()];
        if kind != GroupKind::Rotation && count > 2 {
            permutations.insert(0, (0..count).map(super::swap(0, 1)).collect());
        }
        let original = self.colouring(seeds, view);
        let mut generators = Vec::new();
        for members in permutations {
            let images: Vec<_> = members.iter().map(|&image| seeds[image as usize]).collect();
            let permuted = self.colouring(&images, view);
            generators
                .push(Generator { members, points: self.matching(&original, &permuted, matches!(view, View::Exact))? });
        }
        let anchors: Vec<_> = seeds[0].leaves.iter().map(|&leaf| self.structure.leaves[leaf as usize]).collect();
        // The group is as large as it claims only if it really moves each member to the next.
        let first = |seed: &Seed| self.structure.leaves[seed.leaves[0] as usize];
        let group = Group::new(
            kind,
            seeds.iter().map(|seed| seed.member.clone()).collect(),
            self.structure.classes.clone(),
            &generators,
            &anchors,
        )?;
        (0..count)
            .all(|shift| group.point(anchors[0], |member| (member + shift) % count) == first(seeds[shift as usize]))
            .then_some(group)
    }

    /// The permutation that takes the colouring `from` to `to`, as far as it moves points.
    pub fn matching(&mut self, from: &[Colour], to: &[Colour], strict: bool) -> Option<BTreeMap<Point, Point>> {
        let structure = &self.structure;
        self.work += 8 * structure.leaves.len() as u64;
        let coloured = |colours: &[Colour], leaves: std::ops::Range<Vertex>| -> Vec<(Colour, i64)> {
            let name = |leaf: Vertex| match structure.leaves[leaf as usize] {
                Point::Var(var) => var.0.into(),
                Point::Value(_, value) => value,
            };
            leaves.map(|leaf| (colours[leaf as usize], name(leaf))).collect()
        };
        let variables = 0..structure.classes.values.len() as Vertex;
        let mut points = BTreeMap::new();
        let mut class_images = BTreeMap::new();
        for (var, image) in pair_up(coloured(from, variables.clone()), coloured(to, variables), strict)? {
            let (var, image) = (symsmv_ir::VarId(var as u32), symsmv_ir::VarId(image as u32));
            points.insert(Point::Var(var), Point::Var(image));
            let image_class = structure.classes.of(image);
            if *class_images.entry(structure.classes.of(var)).or_insert(image_class) != image_class {
                return None;
            }
        }
        for classes in class_images {
            let (class, image) = match classes {
                (Some(class), Some(image)) => (class, image),
                (None, None) => continue,
                _ => return None,
            };
            let (sources, targets) =
                (coloured(from, structure.values_of_class(class)), coloured(to, structure.values_of_class(image)));
            points.extend(
                pair_up(sources, targets, strict)?
                    .into_iter()
                    .map(|(a, b)| (Point::Value(class, a), Point::Value(image, b))),
            );
        }
        points.retain(|point, image| point != image);
        Some(points)
    }
}

/// A bijection between names that keeps colours, pairing names of one colour in order. Unless `strict`, the names left
/// unmatched map to themselves where they can.
fn pair_up(mut sources: Vec<(Colour, i64)>, mut targets: Vec<(Colour, i64)>, strict: bool) -> Option<Vec<(i64, i64)>> {
    if sources.len() != targets.len() {
        return None;
    }
    sources.sort_unstable();
    targets.sort_unstable();
    let mut pairs = Vec::with_capacity(sources.len());
    let mut unmatched = BTreeSet::new();
    let mut taken = vec![false; targets.len()];
    for cell in sources.chunk_by(|a, b| a.0 == b.0) {
        let partners = targets.partition_point(|target| target.0 < cell[0].0)
            ..targets.partition_point(|target| target.0 <= cell[0].0);
        if partners.len() == cell.len() {
            pairs.extend(cell.iter().zip(&targets[partners.clone()]).map(|(source, target)| (source.1, target.1)));
            taken[partners].fill(true);
        } else if strict {
            return None;
        } else {
            unmatched.extend(cell.iter().map(|source| source.1));
        }
    }
    let free: BTreeSet<_> = targets.iter().zip(taken).filter(|target| !target.1).map(|target| target.0.1).collect();
    pairs.extend(unmatched.intersection(&free).map(|&name| (name, name)));
    pairs.extend(unmatched.difference(&free).copied().zip(free.difference(&unmatched).copied()));
    Some(pairs)
}
