//! The search for groups: among the instances of each module, then among look-alike variables, then among values.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_ir::{Domain, InstanceId, Model};

use super::explain::explain;
use super::group::Point;
use super::idle::Active;
use super::propose::{Proposer, Seed, View};
use super::structure::{Colour, distinct, mix};
use super::verify::{Solver, verify};
use super::{Asymmetry, Group, GroupKind, seeds};

/// The search may cost this many passes over the model, plus `SPARE_WORK` so that small models are searched fully.
const MOST_PASSES: u64 = 150;
const SPARE_WORK: u64 = 3_000_000;
/// How many guesses to make where colours do not single one out.
const MOST_GUESSES: usize = 8;

/// Verified groups that commute and share only the identity, so the whole group is their product.
#[derive(Clone, Debug, Default)]
pub struct Symmetries {
    pub groups: Vec<Group>,
    /// Groups on variables that take no part in the steps. They are not part of the product.
    pub idle: Vec<Group>,
    pub asymmetries: Vec<Asymmetry>,
    /// The number of stable colours of variables and values; `None` if the model may have more symmetry than was found.
    pub(crate) colours: Option<usize>,
}

impl Symmetries {
    pub(crate) fn order(&self) -> BigUint {
        self.groups.iter().map(Group::order).product()
    }
}

pub type Progress<'a> = &'a mut dyn FnMut(&Model, &Symmetries);

/// Says whether only the order of some cases tells the instances apart.
pub(crate) type OrderTest<'a> = &'a mut dyn FnMut(&Model, Solver, &[InstanceId]) -> bool;

/// The symmetries of `model` with its cases as they are.
pub(crate) fn detect_as_written(
    model: &mut Model,
    proposer: Proposer,
    solver: Solver,
    progress: Progress,
    is_due_to_order: OrderTest,
) -> Symmetries {
    let (active, found) = (Active::new(model), Symmetries::default());
    let budget = proposer.work + MOST_PASSES * proposer.structure.size() + SPARE_WORK;
    let mut search = Search { model, solver, progress, is_due_to_order, proposer, active, budget, found };
    for peers in seeds::instances(search.model, &search.proposer.structure) {
        search.among_instances(&peers);
    }
    let constants = search.active.constants(search.model);
    let variables = seeds::variables(search.model, &search.proposer, &constants);
    for peers in &variables {
        search.among_look_alikes(GroupKind::Full, peers);
    }
    for peers in seeds::values(search.model, &search.proposer, &constants) {
        search.among_look_alikes(GroupKind::Data, &peers);
    }
    for peers in &variables {
        search.among_orbits(peers);
    }
    search.rename_idle_values();
    tracing::debug!(work = search.proposer.work, budget, groups = search.found.groups.len(), "searched for symmetry");
    let Search { found, proposer, .. } = search;
    let is_whole = found.asymmetries.is_empty() && found.groups.iter().all(|group| group.kind() != GroupKind::Rotation);
    Symmetries { colours: is_whole.then(|| distinct(&proposer.stable)), ..found }
}

struct Search<'a> {
    model: &'a mut Model,
    solver: Solver<'a>,
    progress: Progress<'a>,
    is_due_to_order: OrderTest<'a>,
    proposer: Proposer,
    active: Active,
    budget: u64,
    found: Symmetries,
}

/// A verified group and the seeds of its members.
type Finding<'s> = (Group, Vec<&'s Seed>);

fn order(findings: &[Finding]) -> BigUint {
    findings.iter().map(|finding| finding.0.order()).product()
}

/// `seeds` split by their colours, each part in the given order and the largest part first.
fn cells<'s>(seeds: &[&'s Seed], colours: &[Colour]) -> Vec<Vec<&'s Seed>> {
    let mut cells: BTreeMap<Colour, Vec<&Seed>> = BTreeMap::new();
    for &seed in seeds {
        cells
            .entry(seed.leaves.iter().fold(0, |colour, &leaf| mix(colour, colours[leaf as usize])))
            .or_default()
            .push(seed);
    }
    let mut cells: Vec<_> = cells.into_values().collect();
    cells.sort_by_key(|cell| (std::cmp::Reverse(cell.len()), cell[0].leaves[0]));
    cells
}

impl Search<'_> {
    fn is_spent(&self) -> bool {
        self.proposer.work > self.budget
    }

    /// The seeds that every accepted group fixes. A new group on them shares only the identity with the accepted ones.
    fn unmoved<'s>(&self, seeds: &'s [Seed]) -> Vec<&'s Seed> {
        let generators: Vec<_> =
            self.found.groups.iter().map(|group| (group, group.generators(&group.all_members()))).collect();
        let stays = |seed: &&Seed| {
            let own: FxHashSet<_> =
                seed.leaves.iter().map(|&leaf| self.proposer.structure.leaves[leaf as usize]).collect();
            let keeps = |group: &Group, images: &[u32]| {
                own.iter().all(|&point| own.contains(&group.point(point, |member| images[member as usize])))
            };
            generators.iter().all(|(group, generators)| generators.iter().all(|images| keeps(group, images)))
        };
        if self.is_spent() { Vec::new() } else { seeds.iter().filter(stays).collect() }
    }

    /// Those of `findings` that form a direct product with the accepted groups and with each other.
    fn compatible<'s>(&self, findings: Vec<Finding<'s>>) -> Vec<Finding<'s>> {
        let mut kept: Vec<Finding> = Vec::new();
        for (group, seeds) in findings {
            // Two findings can be the same group, if permuting the members of one also permutes those of the other.
            let own: Vec<_> =
                seeds[0].leaves.iter().map(|&leaf| self.proposer.structure.leaves[leaf as usize]).collect();
            let is_independent = |other: &Group| {
                let generators = other.generators(&other.all_members());
                generators.iter().all(|images| own.contains(&other.point(own[0], |member| images[member as usize])))
            };
            let mut others = self.found.groups.iter().chain(kept.iter().map(|finding| &finding.0));
            if others.all(|other| is_independent(other) && group.commutes_with(other)) {
                kept.push((group, seeds));
            }
        }
        kept
    }

    fn accept(&mut self, findings: Vec<Finding>) {
        let (findings, idle): (Vec<_>, Vec<_>) =
            findings.into_iter().partition(|finding| self.active.is_touched_by(&finding.0));
        for (group, _) in idle {
            let is_new = self
                .found
                .idle
                .iter()
                .all(|known| group.points().all(|point| known.owner_tuple(point).next().is_none()));
            self.found.idle.extend(is_new.then_some(group));
        }
        for (group, _) in self.compatible(findings) {
            self.found.groups.push(group);
            (self.progress)(self.model, &self.found);
        }
    }

    /// No step tells how to rename the values of an idle variable, such as a record of the first value that only a property
    /// reads. It follows the variable that it is compared with, so that the comparison stays symmetric.
    fn rename_idle_values(&mut self) {
        let (graph, groups) = (&self.model.graph, &self.found.groups);
        let is_renamed =
            |group: &Group, var| graph.values(var).iter().any(|value| group.value_owners(var, value).is_some());
        let is_untouched = |var| groups.iter().all(|group| group.var_owners(var).is_none() && !is_renamed(group, var));
        let mut partners = self.active.compared(self.model);
        partners.retain(|&var, &mut partner| {
            groups.iter().any(|group| group.may_rename(partner) && is_renamed(group, partner)) && is_untouched(var)
        });
        if partners.is_empty() {
            return;
        }
        let mut groups = groups.clone();
        let idle = self
            .found
            .idle
            .iter()
            .filter(|group| partners.keys().all(|&var| !is_renamed(group, var)))
            .cloned()
            .collect();
        groups
            .iter_mut()
            .for_each(|group| partners.iter().for_each(|(&var, &partner)| group.rename_like(var, partner)));
        if groups.iter().all(|group| verify(self.model, group, self.solver, &mut self.proposer.work).is_ok()) {
            (self.found.groups, self.found.idle) = (groups, idle);
        }
    }

    fn attempt<'s>(&mut self, kind: GroupKind, seeds: &[&'s Seed], views: &[View]) -> Option<Finding<'s>> {
        views.iter().find_map(|&view| {
            if seeds.len() < 2 || self.is_spent() {
                return None;
            }
            let group = self.proposer.group(kind, seeds, view)?;
            verify(self.model, &group, self.solver, &mut self.proposer.work).ok()?;
            Some((group, seeds.to_vec()))
        })
    }

    fn among_look_alikes(&mut self, kind: GroupKind, peers: &[Seed]) {
        let findings = self.by_text(kind, &self.unmoved(peers));
        self.accept(findings);
    }

    /// Seeks groups that permute whole orbits of the known groups. In `table[node][key]`, once the nodes are a group,
    /// the keys permute the orbits `table[*][key]`.
    fn among_orbits(&mut self, peers: &[Seed]) {
        while !self.is_spent() {
            let (known, orbits) =
                (self.found.groups.len(), seeds::orbits(peers, &self.found.groups, &self.proposer.structure));
            self.proposer.work += (peers.len() * known) as u64;
            if orbits.len() < peers.len() {
                self.among_look_alikes(GroupKind::Full, &orbits);
            }
            if self.found.groups.len() == known {
                return;
            }
        }
    }

    fn among_instances(&mut self, peers: &[Seed]) {
        let seeds = self.unmoved(peers);
        let mut findings = Vec::new();
        for cell in cells(&seeds, &self.proposer.stable) {
            findings.extend(self.by_text(GroupKind::Full, &cell));
        }
        if seeds.len() > 1 && findings.iter().all(|finding| finding.1.len() < seeds.len()) {
            let (by_meaning, asymmetries) = self.by_meaning(&seeds, &findings);
            let by_meaning = self.compatible(by_meaning);
            if order(&by_meaning) > order(&self.compatible(findings.clone())) {
                findings = by_meaning;
            }
            if findings.iter().all(|finding| finding.1.len() < seeds.len()) {
                self.found.asymmetries.extend(asymmetries);
            }
        }
        self.accept(findings);
    }

    /// The best groups on `cell`, whose seeds all have one colour.
    fn by_text<'s>(&mut self, kind: GroupKind, cell: &[&'s Seed]) -> Vec<Finding<'s>> {
        if let Some(whole) = self.attempt(kind, cell, &[View::Exact]) {
            return vec![whole];
        }
        if cell.len() < 3 {
            return Vec::new();
        }
        let mut parts = Vec::new();
        let mut rest = cell.to_vec();
        while let Some(part) = self.part_with_first(kind, &rest) {
            rest.retain(|seed| !part.1.iter().any(|taken| std::ptr::eq(*taken, *seed)));
            parts.push(part);
        }
        let parts = self.compatible(parts);
        // The cells of a 3 by 2 array form a ring of 6, but only the group of the 3 leaves room for that of the 2.
        // The values of every cyclic counter form a ring, which is of no use once the counter has an initial value.
        if order(&parts) >= cell.len().into() || self.is_number(cell[0]) {
            return parts;
        }
        self.ring(cell).map_or(parts, |ring| vec![ring])
    }

    /// Whether `seed` is a value of a range.
    fn is_number(&self, seed: &Seed) -> bool {
        let (graph, structure) = (&self.model.graph, &self.proposer.structure);
        let Point::Value(class, _) = structure.leaves[seed.leaves[0] as usize] else { return false };
        let is_range = |var| matches!(graph.variable(var).domain, Domain::Range(_));
        graph.var_ids().any(|var| structure.classes.of(var) == Some(class) && is_range(var))
    }

    /// A full group on the first seed and on seeds that share a colour once the first is individualised.
    fn part_with_first<'s>(&mut self, kind: GroupKind, seeds: &[&'s Seed]) -> Option<Finding<'s>> {
        let (&first, others) = seeds.split_first().filter(|_| !self.is_spent())?;
        let seen_from_first = self.proposer.colouring(&[first], View::Exact);
        let mut candidates = cells(others, &seen_from_first).into_iter().take(MOST_GUESSES);
        candidates.find_map(|cell| self.attempt(kind, &[&[first], &cell[..]].concat(), &[View::Exact]))
    }

    /// A rotation of all of `cell`, in declared order or in one that its wiring suggests.
    fn ring<'s>(&mut self, cell: &[&'s Seed]) -> Option<Finding<'s>> {
        if let Some(declared) = self.attempt(GroupKind::Rotation, cell, &[View::Exact]) {
            return Some(declared);
        }
        let anchor = |proposer: &Proposer, seed: &Seed| proposer.structure.leaves[seed.leaves[0] as usize];
        let by_anchor: FxHashMap<Point, &Seed> =
            cell.iter().map(|&seed| (anchor(&self.proposer, seed), seed)).collect();
        let from_first = self.proposer.colouring(&cell[..1], View::Exact);
        cell[1..].iter().take(MOST_GUESSES).find_map(|&second| {
            let from_second = (!self.is_spent()).then(|| self.proposer.colouring(&[second], View::Exact))?;
            let step = self.proposer.matching(&from_first, &from_second, true)?;
            let next = |&seed: &&Seed| {
                by_anchor
                    .get(step.get(&anchor(&self.proposer, seed))?)
                    .copied()
                    .filter(|&next| !std::ptr::eq(next, cell[0]))
            };
            let ring: Vec<_> = std::iter::successors(Some(cell[0]), next).take(cell.len() + 1).collect();
            (ring.len() == cell.len()).then(|| self.attempt(GroupKind::Rotation, &ring, &[View::Exact]))?
        })
    }

    /// Groups that need the solver, grown from the full groups among `known`, and the reasons where none can be.
    fn by_meaning<'s>(&mut self, seeds: &[&'s Seed], known: &[Finding<'s>]) -> (Vec<Finding<'s>>, Vec<Asymmetry>) {
        let joints = self.proposer.structure.joints(&seeds.iter().map(|seed| &seed.leaves[..]).collect::<Vec<_>>());
        let views = [View::Without(&joints), View::Mentions];
        if let Some(whole) = self.attempt(GroupKind::Full, seeds, &views) {
            return (vec![whole], Vec::new());
        }
        let mut blocks: Vec<_> = known
            .iter()
            .filter(|finding| finding.0.kind() == GroupKind::Full)
            .map(|finding| finding.1.clone())
            .collect();
        let grouped: FxHashSet<_> = blocks.iter().flatten().map(|seed| seed.leaves[0]).collect();
        blocks.extend(seeds.iter().filter(|seed| !grouped.contains(&seed.leaves[0])).map(|&seed| vec![seed]));
        let mut classes: Vec<Vec<&Seed>> = Vec::new();
        // Failed pairs are costly. If only case order separates the instances, the order-free model serves invariants.
        let instances: Vec<_> = seeds.iter().filter_map(|seed| seed.member.instance).collect();
        let is_futile = blocks.len() > MOST_GUESSES && (self.is_due_to_order)(self.model, self.solver, &instances);
        let mut failures = if is_futile { 3 * MOST_GUESSES } else { 0 };
        for block in blocks {
            let partner = classes.iter().position(|class| {
                let joins = failures < 3 * MOST_GUESSES
                    && self.attempt(GroupKind::Full, &[class[0], block[0]], &views).is_some();
                failures += usize::from(!joins);
                joins
            });
            match partner {
                Some(class) => classes[class].extend(block),
                None => classes.push(block),
            }
        }
        let explained = classes.iter().skip(1).take(if is_futile { 1 } else { 3 });
        let asymmetries = explained.filter_map(|class| self.difference(classes[0][0], class[0])).collect();
        let mut findings = Vec::new();
        for class in &mut classes {
            class.sort_by_key(|seed| seed.member.instance);
            let unchanged = known.iter().find(|finding| {
                finding.1.iter().map(|seed| seed.leaves[0]).eq(class.iter().map(|seed| seed.leaves[0]))
            });
            findings.extend(unchanged.cloned().or_else(|| self.attempt(GroupKind::Full, class, &views)));
        }
        if findings.is_empty() && seeds.len() > 2 && !is_futile {
            findings.extend(self.attempt(GroupKind::Rotation, seeds, &views));
        }
        (findings, asymmetries)
    }

    fn difference(&mut self, first: &Seed, second: &Seed) -> Option<Asymmetry> {
        let instances = [first.member.instance?, second.member.instance?];
        // Explanations may overdraw the budget, so that a hard search does not leave the user without one.
        if self.proposer.work > 2 * self.budget {
            return None;
        }
        // Take the guess that moves the most points: one that fixes the members' identities fails wherever one is read.
        let joints = self.proposer.structure.joints(&[&first.leaves, &second.leaves]);
        let guesses = [View::Without(&joints), View::Mentions]
            .map(|view| self.proposer.group(GroupKind::Full, &[first, second], view));
        let Some(group) = guesses.into_iter().flatten().max_by_key(|group| group.points().count()) else {
            let span = self.model.instances[instances[1].index()].span;
            return Some(Asymmetry { instances, reason: "their variables do not correspond", span });
        };
        let fault = verify(self.model, &group, self.solver, &mut self.proposer.work).err()?;
        Some(explain(self.model, &group, instances, fault))
    }
}
