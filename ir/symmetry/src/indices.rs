//! The indices of a model's variables and values under a product of full groups, by which single states are sorted.
//!
//! `t2.pred` is the variable "pred" indexed by the thread t2, and its value `n3` is the value "node" indexed by the
//! node n3. A permutation of the members renames the indices, and changes nothing else.

use rustc_hash::FxHashMap;
use symsmv_ir::{Graph, Role, UnionFind, VarId};

use super::group::{Group, GroupKind, Point};
use super::permutation::Permutation;
use super::structure::mix;
use super::subgroup::Subgroup;

/// The members of all groups are numbered one after the other.
type Members = Vec<u32>;

pub struct Indices {
    /// The orbit of each point that moves, and its members. Together they determine the point.
    points: FxHashMap<Point, (u32, Members)>,
    /// The state variables that move or whose values are renamed, each with its class of values.
    vars: Vec<(VarId, Option<u32>)>,
    /// The number of the first member of each group.
    offsets: Vec<u32>,
    /// Free members of one group share a colour, and each pinned one has its own.
    colours: Vec<u64>,
    subgroup: Subgroup,
}

impl Indices {
    /// `None` if a ring is among the groups used, or a variable belongs to a set of members and not to a tuple.
    pub fn new(graph: &Graph, groups: &[Group], subgroup: &Subgroup) -> Option<Self> {
        let (mut offsets, mut colours) = (Vec::new(), Vec::new());
        let mut points: FxHashMap<Point, (u32, Members)> = FxHashMap::default();
        let used = || groups.iter().zip(&subgroup.0).enumerate().filter(|entry| entry.1.1.len() > 1);
        for (group, free) in groups.iter().zip(&subgroup.0) {
            let offset = colours.len() as u32;
            let colour = |member| mix(offset.into(), if free.contains(&member) { 0 } else { u64::from(member) + 1 });
            colours.extend(group.all_members().into_iter().map(colour));
            offsets.push(offset);
        }
        for (index, (group, _)) in used() {
            if group.kind() == GroupKind::Rotation {
                return None;
            }
            for point in group.points() {
                points
                    .entry(point)
                    .or_default()
                    .1
                    .extend(group.owner_tuple(point).map(|member| offsets[index] + member));
            }
        }
        let mut sorted: Vec<_> = points.keys().copied().collect();
        sorted.sort_unstable();
        let mut orbits = UnionFind::new(sorted.len());
        for (index, (group, _)) in used() {
            for images in group.generators(&group.all_members()) {
                let own = offsets[index]..offsets[index] + group.size();
                let moved = |&member: &u32| {
                    if own.contains(&member) { own.start + images[(member - own.start) as usize] } else { member }
                };
                for (at, point) in sorted.iter().enumerate() {
                    let image = group.point(*point, |member| images[member as usize]);
                    if !points.get(&image)?.1.iter().copied().eq(points[point].1.iter().map(moved)) {
                        return None;
                    }
                    orbits.join(at, sorted.binary_search(&image).ok()?);
                }
            }
        }
        sorted
            .iter()
            .enumerate()
            .for_each(|(at, point)| points.entry(*point).or_default().0 = orbits.leader(at) as u32);
        let class = |var| used().find_map(|entry| entry.1.0.class(var));
        let renames = |var| {
            class(var).is_some_and(|class| {
                graph.values(var).iter().any(|value| points.contains_key(&Point::Value(class, value)))
            })
        };
        let vars = graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input);
        let vars = vars
            .filter(|&var| points.contains_key(&Point::Var(var)) || renames(var))
            .map(|var| (var, class(var)))
            .collect();
        Some(Self { points, vars, offsets, colours, subgroup: subgroup.clone() })
    }

    /// The permutation that takes each member, by its number, to its place.
    pub fn permutation(&self, groups: &[Group], places: &[u32]) -> Permutation {
        let on_group = |route: Permutation, (index, &offset): (usize, &u32)| {
            route.and(index, |member| places[(offset + member) as usize] - offset)
        };
        self.offsets.iter().enumerate().fold(Permutation::identity(groups), on_group)
    }

    pub fn number(&self, group: usize, member: u32) -> u32 {
        self.offsets[group] + member
    }

    /// The numbers of all members of the group that has the member `number`.
    pub fn peers(&self, number: u32) -> std::ops::Range<u32> {
        let next = self.offsets.partition_point(|&offset| offset <= number);
        self.offsets[next - 1]..self.offsets.get(next).copied().unwrap_or(self.colours.len() as u32)
    }

    /// The numbers of the free members of each group.
    pub fn free_members(&self) -> Vec<Vec<u32>> {
        let groups = self.subgroup.0.iter().zip(&self.offsets).filter(|group| group.0.len() > 1);
        groups.map(|(free, offset)| free.iter().map(|member| offset + member).collect()).collect()
    }

    pub fn colours(&self) -> &[u64] {
        &self.colours
    }

    /// The state variables that move or whose values are renamed, each with its class of values.
    pub fn vars(&self) -> &[(VarId, Option<u32>)] {
        &self.vars
    }

    /// The orbit of `var` and its members, if it moves.
    pub fn var_index(&self, var: VarId) -> Option<(u32, &[u32])> {
        self.points.get(&Point::Var(var)).map(|point| (point.0, &point.1[..]))
    }

    /// The orbit of `value` of `class` and its members, if the value moves.
    pub fn value_index(&self, class: u32, value: i64) -> Option<(u32, &[u32])> {
        self.points.get(&Point::Value(class, value)).map(|point| (point.0, &point.1[..]))
    }
}
