//! A group of permutations of members, and what each permutation does to variables and values.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_ir::{InstanceId, State, Value, VarId};

use super::classes::{ClassId, ValueClasses};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GroupKind {
    /// Every permutation of instances or variables.
    Full,
    /// The powers of the cycle through the members in order.
    Rotation,
    /// Every permutation of the values of an enum or a range.
    Data,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    pub instance: Option<InstanceId>,
}

/// A point of the set on which a group acts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Point {
    Var(VarId),
    Value(ClassId, i64),
}

/// A proposed permutation: the image of each member, and of each point that moves.
pub(crate) struct Generator {
    pub members: Vec<u32>,
    pub points: BTreeMap<Point, Point>,
}

/// The members that a point belongs to. If they are fewer than four, the last is repeated.
type Owners = [u32; 4];

/// The owners of a point that belongs to the first member, to the first two, and so on.
const BASES: [Owners; 4] = [[0, 0, 0, 0], [0, 1, 1, 1], [0, 1, 2, 2], [0, 1, 2, 3]];

/// A permutation group on members. Only `detect` returns one, after verifying its generators.
///
/// The points in one orbit form a family indexed by their owners, so any permutation of the members acts on them.
#[derive(Clone, Debug)]
pub struct Group {
    kind: GroupKind,
    members: Vec<Member>,
    classes: Arc<ValueClasses>,
    places: FxHashMap<Point, (usize, Owners)>,
    families: Vec<FxHashMap<Owners, Point>>,
}

/// The permutation that exchanges two members.
pub fn swap(a: u32, b: u32) -> impl Fn(u32) -> u32 + Copy {
    move |member| {
        if member == a {
            b
        } else if member == b {
            a
        } else {
            member
        }
    }
}

impl Group {
    /// `None` unless `generators` act on each orbit as they do on members or on tuples of members.
    /// `anchors` belong to the first member.
    pub(crate) fn new(
        kind: GroupKind,
        members: Vec<Member>,
        classes: Arc<ValueClasses>,
        generators: &[Generator],
        anchors: &[Point],
    ) -> Option<Self> {
        let mut group = Self { kind, members, classes, places: FxHashMap::default(), families: Vec::new() };
        let count = group.members.len();
        for &start in anchors.iter().chain(generators.iter().flat_map(|generator| generator.points.keys())) {
            if group.places.contains_key(&start) {
                continue;
            }
            let orbit = orbit(start, generators);
            // There are `tuples` ordered tuples of `arity + 1` members, and up to `orders` of them may name one point.
            let (mut tuples, mut orders) = (1, 1);
            let arities = if kind == GroupKind::Rotation { 1 } else { count.min(BASES.len()) };
            let (family, by_discovery) = (0..arities).find_map(|arity| {
                (tuples, orders) = (usize::saturating_mul(tuples, count - arity), orders * (arity + 1));
                let fits = orbit.len() <= tuples && (arity == 0 || tuples <= orders * orbit.len());
                orbit.iter().filter(|_| fits).find_map(|&point| index_family(point, BASES[arity], generators))
            })?;
            for owners in by_discovery {
                group.places.entry(family[&owners]).or_insert((group.families.len(), owners));
            }
            group.families.push(family);
        }
        Some(group)
    }

    pub fn kind(&self) -> GroupKind {
        self.kind
    }

    pub fn members(&self) -> &[Member] {
        &self.members
    }

    pub fn size(&self) -> u32 {
        self.members.len() as u32
    }

    pub fn order(&self) -> BigUint {
        self.order_on(self.size() as usize)
    }

    /// The order of the subgroup that moves only `free` members. A rotation moves all or none.
    pub fn order_on(&self, free: usize) -> BigUint {
        match self.kind {
            GroupKind::Rotation => free.max(1).into(),
            _ => product(1, free.max(1)),
        }
    }

    /// Permutations that generate the subgroup which moves only `free`.
    pub fn generators(&self, free: &[u32]) -> Vec<Vec<u32>> {
        let cycle = |through: &[u32]| {
            let mut images: Vec<_> = (0..self.size()).collect();
            through.iter().zip(through.iter().cycle().skip(1)).for_each(|(&from, &to)| images[from as usize] = to);
            images
        };
        match free.len() {
            0 | 1 => Vec::new(),
            count if count == 2 || self.kind == GroupKind::Rotation => vec![cycle(free)],
            _ => vec![cycle(&free[..2]), cycle(free)],
        }
    }

    pub fn all_members(&self) -> Vec<u32> {
        (0..self.size()).collect()
    }

    pub(crate) fn point(&self, point: Point, permutation: impl Fn(u32) -> u32) -> Point {
        self.places.get(&point).map_or(point, |&(family, owners)| {
            let is_single = owners[0] == owners[1];
            self.families[family][&if is_single { [permutation(owners[0]); 4] } else { owners.map(permutation) }]
        })
    }

    /// Makes the values of the new variable `var` the numbers of the members.
    pub(crate) fn add_identity_variable(&mut self, var: VarId) {
        let class = Arc::make_mut(&mut self.classes).add(var);
        let family: FxHashMap<_, _> =
            (0..self.size()).map(|member| ([member; 4], Point::Value(class, member.into()))).collect();
        self.places.extend(family.iter().map(|(&owners, &point)| (point, (self.families.len(), owners))));
        self.families.push(family);
    }

    /// Has the values of `var` renamed as those of `partner` are. The group must then be verified again.
    pub(crate) fn rename_like(&mut self, var: VarId, partner: VarId) {
        Arc::make_mut(&mut self.classes).join(var, partner);
    }

    /// Whether `var` was added by `add_mark`.
    pub fn is_mark(&self, var: VarId) -> bool {
        var.index() >= self.classes.values.len()
    }

    pub(crate) fn points(&self) -> impl Iterator<Item = Point> + '_ {
        self.places.keys().copied()
    }

    /// All members that `point` belongs to.
    pub(crate) fn owner_tuple(&self, point: Point) -> impl Iterator<Item = u32> + '_ {
        let owners = self.places.get(&point).map_or(&[][..], |place| &place.1);
        owners.chunk_by(|a, b| a == b).map(|same| same[0])
    }

    /// All members that `var` moves with, and then those of its `value`.
    pub fn owners(&self, var: VarId, value: Option<i64>) -> impl Iterator<Item = u32> + '_ {
        let value = self.class(var).zip(value).map(|(class, value)| Point::Value(class, value));
        [Point::Var(var)].into_iter().chain(value).flat_map(|point| self.owner_tuple(point))
    }

    /// A permutation that takes the first member to `member`.
    pub fn transport(&self, member: u32) -> impl Fn(u32) -> u32 + Copy + use<> {
        let (rotates, size) = (self.kind == GroupKind::Rotation, self.size());
        move |other| if rotates { (other + member) % size } else { swap(0, member)(other) }
    }

    pub(crate) fn class(&self, var: VarId) -> Option<ClassId> {
        self.classes.of(var)
    }

    /// Where `var` goes.
    pub fn var(&self, var: VarId, permutation: impl Fn(u32) -> u32) -> VarId {
        match self.point(Point::Var(var), permutation) {
            Point::Var(image) => image,
            Point::Value(..) => unreachable!("variables are matched with variables"),
        }
    }

    /// What the image of `var` holds when `var` holds `value`.
    pub fn value(&self, var: VarId, value: i64, permutation: impl Fn(u32) -> u32) -> i64 {
        match self.class(var).map(|class| self.point(Point::Value(class, value), permutation)) {
            Some(Point::Value(_, image)) => image,
            _ => value,
        }
    }

    /// Whether some permutation may change a value of `var`. Only variables with small domains can be so.
    pub fn may_rename(&self, var: VarId) -> bool {
        self.class(var).is_some()
    }

    /// The members that `var` moves with: `(m, m)` for a single member `m`, or else the first two.
    pub fn var_owners(&self, var: VarId) -> Option<(u32, u32)> {
        self.places.get(&Point::Var(var)).map(|place| (place.1[0], place.1[1]))
    }

    /// The members that `value` of `var` moves with, like `var_owners`.
    pub fn value_owners(&self, var: VarId, value: i64) -> Option<(u32, u32)> {
        self.places.get(&Point::Value(self.class(var)?, value)).map(|place| (place.1[0], place.1[1]))
    }

    pub fn state(&self, state: &State, permutation: impl Fn(u32) -> u32 + Copy) -> State {
        let mut image = state.clone();
        for (var, value) in (0..).map(VarId).zip(state) {
            image[self.var(var, permutation).index()] = match value {
                Value::Scalar(value) => Value::Scalar(self.value(var, *value, permutation)),
                word => word.clone(),
            };
        }
        image
    }

    pub(crate) fn commutes_with(&self, other: &Self) -> bool {
        let theirs = other.generators(&other.all_members());
        self.generators(&self.all_members()).iter().all(|mine| {
            theirs.iter().all(|theirs| {
                let first = |point| self.point(point, |member| mine[member as usize]);
                let second = |point| other.point(point, |member| theirs[member as usize]);
                self.points().chain(other.points()).all(|point| first(second(point)) == second(first(point)))
            })
        })
    }
}

/// `low * ... * high`, by halves, which is far faster for the factorials of many thousands.
fn product(low: usize, high: usize) -> BigUint {
    if low == high { low.into() } else { product(low, low.midpoint(high)) * product(low.midpoint(high) + 1, high) }
}

fn orbit(start: Point, generators: &[Generator]) -> Vec<Point> {
    let (mut orbit, mut seen) = (vec![start], FxHashSet::from_iter([start]));
    let mut visited = 0;
    while let Some(&point) = orbit.get(visited) {
        orbit.extend(
            generators.iter().filter_map(|generator| generator.points.get(&point)).filter(|&&image| seen.insert(image)),
        );
        visited += 1;
    }
    orbit
}

/// The orbit of `start`, indexed by owners, if giving `start` the owners `base` agrees with every generator.
fn index_family(
    start: Point,
    base: Owners,
    generators: &[Generator],
) -> Option<(FxHashMap<Owners, Point>, Vec<Owners>)> {
    let (mut family, mut found) = (FxHashMap::from_iter([(base, start)]), vec![base]);
    let mut visited = 0;
    while let Some(&owners) = found.get(visited) {
        let point = family[&owners];
        for generator in generators {
            let moved = owners.map(|member| generator.members[member as usize]);
            let image = *generator.points.get(&point).unwrap_or(&point);
            match family.insert(moved, image) {
                None => found.push(moved),
                Some(earlier) if earlier != image => return None,
                Some(_) => {}
            }
        }
        visited += 1;
    }
    Some((family, found))
}
