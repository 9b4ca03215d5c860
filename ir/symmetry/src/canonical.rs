//! The one representative of a single state's orbit, for any product of full groups, by individualisation and
//! refinement.
//!
//! A state is a list of facts about members: `t2.pred = n3` is the fact "pred" about the thread t2 and the node n3.
//! Members are coloured by the facts about them and the colours of the others in those, until no more are told apart.
//! If two threads still share a colour, each in turn is given a new one, and so on down to an order of all members.
//! The order under which the sorted facts are least wins. Two orders with equal facts show an automorphism, and a
//! member that one maps to an earlier choice need not be tried.

use rustc_hash::FxHashMap;
use symsmv_ir::{Graph, Role, State, UnionFind, Value, VarId};

use super::group::{Group, GroupKind, Point};
use super::permutation::Permutation;
use super::structure::mix;
use super::subgroup::Subgroup;

/// The members of all groups are numbered one after the other.
type Members = Vec<u32>;

/// What kind of fact it is, and the members that it is about.
type Fact = (u64, Members);

pub struct CanonicalForm {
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

impl CanonicalForm {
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

    /// The permutation that takes `state` to the representative of its orbit. `None` if that takes over `allowance`
    /// work; what it takes is subtracted.
    pub fn route(&self, groups: &[Group], state: &State, allowance: &mut u64) -> Option<Permutation> {
        let facts = self.facts(state);
        let mut about = vec![Vec::new(); self.colours.len()];
        for (at, fact) in facts.iter().enumerate() {
            fact.1.iter().for_each(|&member| about[member as usize].push(at));
        }
        let mut search =
            Search { form: self, facts, about, allowance, first: None, best: None, automorphisms: Vec::new() };
        search.descend(self.colours.clone(), &mut Vec::new())?;
        Some(self.permutation(groups, &search.best?.places))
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

    fn facts(&self, state: &State) -> Vec<Fact> {
        // Kinds are numbered by sorting, so that equal numbers mean equal kinds and no hash can confuse two.
        let describe = |&(var, class): &(VarId, Option<u32>)| {
            let value = &state[var.index()];
            let renamed = class.and_then(|class| self.points.get(&Point::Value(class, value.scalar())));
            let (of_var, mut members) = self
                .points
                .get(&Point::Var(var))
                .map_or((Err(var), Vec::new()), |known| (Ok(known.0), known.1.clone()));
            members.extend(renamed.iter().flat_map(|known| &known.1));
            let of_value = match (renamed, value) {
                (Some(known), _) => (Some(known.0), 0, None),
                (None, Value::Scalar(value)) => (None, *value, None),
                (None, Value::Word(bits)) => (None, 0, Some(bits.clone())),
            };
            ((of_var, of_value), members)
        };
        let mut described: Vec<_> = self.vars.iter().map(describe).collect();
        described.sort_unstable();
        let kinds = described.chunk_by(|a, b| a.0 == b.0).zip(0..);
        kinds.flat_map(|(same, kind)| same.iter().map(move |fact| (kind, fact.1.clone()))).collect()
    }
}

/// An order of all members.
#[derive(Clone)]
struct Leaf {
    /// The members that were given new colours on the way to it.
    path: Members,
    places: Members,
    /// The facts with each member in its place, sorted.
    facts: Vec<Fact>,
}

struct Search<'a> {
    form: &'a CanonicalForm,
    /// Sorted.
    facts: Vec<Fact>,
    /// For each member, the facts about it.
    about: Vec<Vec<usize>>,
    allowance: &'a mut u64,
    first: Option<Leaf>,
    best: Option<Leaf>,
    automorphisms: Vec<Members>,
}

impl Search<'_> {
    fn spend(&mut self, work: usize) -> Option<()> {
        *self.allowance = self.allowance.checked_sub(work as u64)?;
        Some(())
    }

    /// Searches below the members `path`. Returns the length of the path from which the search goes on.
    fn descend(&mut self, mut colours: Vec<u64>, path: &mut Members) -> Option<usize> {
        let cell = loop {
            let cell = self.refine(&mut colours)?;
            if cell.is_empty() {
                return self.reach_leaf(&colours, path);
            }
            if !cell.windows(2).all(|pair| self.can_exchange(pair[0], pair[1])) {
                break cell;
            }
            // Every order of these gives the same facts.
            cell.iter()
                .zip(1..)
                .for_each(|(&member, rank)| colours[member as usize] = mix(colours[member as usize], rank));
        };
        let (mut orbits, mut merged, mut tried) = (UnionFind::new(colours.len()), 0, Vec::new());
        for &member in &cell {
            for automorphism in &self.automorphisms[merged..] {
                if automorphism.iter().zip(&colours).all(|(&image, &colour)| colours[image as usize] == colour) {
                    automorphism
                        .iter()
                        .enumerate()
                        .for_each(|(member, &image)| _ = orbits.join(member, image as usize));
                }
            }
            merged = self.automorphisms.len();
            if tried.iter().any(|&earlier| orbits.leader(earlier) == orbits.leader(member as usize)) {
                continue;
            }
            tried.push(member as usize);
            let mut finer = colours.clone();
            finer[member as usize] = mix(colours[member as usize], 0);
            path.push(member);
            let resumed = self.descend(finer, path)?;
            path.pop();
            if resumed < path.len() {
                return Some(resumed);
            }
        }
        Some(path.len())
    }

    /// Makes the colours stable, and returns the members with the least colour that several share, if any.
    fn refine(&mut self, colours: &mut [u64]) -> Option<Members> {
        let mut classes = 0;
        loop {
            self.spend(self.facts.len() + colours.len())?;
            let mut heard = vec![0u64; colours.len()];
            for (kind, members) in &self.facts {
                let whole = members.iter().fold(*kind, |hash, &member| mix(hash, colours[member as usize]));
                for (&member, position) in members.iter().zip(0..) {
                    heard[member as usize] = heard[member as usize].wrapping_add(mix(whole, position));
                }
            }
            colours.iter_mut().zip(heard).for_each(|(colour, heard)| *colour = mix(*colour, heard));
            let mut members: Members = (0..colours.len() as u32).collect();
            members.sort_by_key(|&member| colours[member as usize]);
            let cells = || members.chunk_by(|&a, &b| colours[a as usize] == colours[b as usize]);
            if std::mem::replace(&mut classes, cells().count()) == classes || classes == colours.len() {
                return Some(cells().find(|cell| cell.len() > 1).unwrap_or_default().to_vec());
            }
        }
    }

    fn can_exchange(&self, a: u32, b: u32) -> bool {
        let exchange = super::group::swap(a, b);
        self.about[a as usize].iter().chain(&self.about[b as usize]).all(|&at| {
            let (kind, members) = &self.facts[at];
            self.facts.binary_search(&(*kind, members.iter().map(|&member| exchange(member)).collect())).is_ok()
        })
    }

    fn reach_leaf(&mut self, colours: &[u64], path: &Members) -> Option<usize> {
        self.spend(4 * self.facts.len())?;
        let mut places: Members = (0..colours.len() as u32).collect();
        for (free, offset) in self.form.subgroup.0.iter().zip(&self.form.offsets) {
            let mut ordered = free.clone();
            ordered.sort_by_key(|member| colours[(offset + member) as usize]);
            ordered.iter().zip(free).for_each(|(member, place)| places[(offset + member) as usize] = offset + place);
        }
        let placed = |(kind, members): &Fact| (*kind, members.iter().map(|&member| places[member as usize]).collect());
        let mut facts: Vec<Fact> = self.facts.iter().map(placed).collect();
        facts.sort_unstable();
        let leaf = Leaf { path: path.clone(), places, facts };
        if let Some(twin) = [&self.first, &self.best].into_iter().flatten().find(|known| known.facts == leaf.facts) {
            let mut at_place = vec![0; colours.len()];
            twin.places.iter().zip(0..).for_each(|(&place, member)| at_place[place as usize] = member);
            let automorphism: Members = leaf.places.iter().map(|&place| at_place[place as usize]).collect();
            // If it maps this path to the twin's, all below the point where they part has been seen there.
            let maps_paths = path.iter().map(|&member| automorphism[member as usize]).eq(twin.path.iter().copied());
            let shared = path.iter().zip(&twin.path).take_while(|pair| pair.0 == pair.1).count();
            self.automorphisms.push(automorphism);
            return Some(if maps_paths { shared } else { path.len() });
        }
        self.first.get_or_insert_with(|| leaf.clone());
        if self.best.as_ref().is_none_or(|best| leaf.facts < best.facts) {
            self.best = Some(leaf);
        }
        Some(path.len())
    }
}
