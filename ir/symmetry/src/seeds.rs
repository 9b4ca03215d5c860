//! The candidates for membership in a group, as lists of peers.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use symsmv_ir::{Domain, InstanceId, Model, Role, VarId};

use super::group::{Group, Member, Point};
use super::propose::{Proposer, Seed};
use super::structure::{Structure, Vertex};

/// A range of data values is small, as `0..VALUES` with 0 for none. A wider one is a number even where steps only copy
/// it, and decision diagrams would give each of its values a bit.
const WIDEST_DATA_RANGE: u64 = 9;

/// The instances of each module that has several, outermost first.
pub(crate) fn instances(model: &Model, structure: &Structure) -> Vec<Vec<Seed>> {
    let mut by_module: BTreeMap<&str, Vec<InstanceId>> = BTreeMap::new();
    let mut depth = vec![0; model.instances.len()];
    for (instance, id) in model.instances.iter().zip((0..).map(InstanceId)) {
        by_module.entry(&instance.module).or_default().push(id);
        depth[id.index()] = instance.parent.map_or(0, |parent| depth[parent.index()] + 1);
    }
    let mut modules: Vec<_> = by_module.into_values().filter(|peers| peers.len() > 1).collect();
    modules.sort_by_key(|peers| {
        (peers.iter().map(|id| depth[id.index()]).min(), std::cmp::Reverse(peers.len()), peers[0])
    });

    let mut seeds: Vec<Option<Seed>> = vec![None; model.instances.len()];
    for &id in modules.iter().flatten() {
        let member = Member { name: model.instances[id.index()].name.clone(), instance: Some(id) };
        seeds[id.index()] = Some(Seed { member, leaves: Vec::new(), constraints: Vec::new() });
    }
    let mut add = |instance: InstanceId, vertex: Vertex, list: fn(&mut Seed) -> &mut Vec<Vertex>| {
        for around in model.around(instance) {
            seeds[around.index()].iter_mut().for_each(|seed| list(seed).push(vertex));
        }
    };
    for process in &model.processes {
        if let Some(runner) = model.selector.and_then(|selector| structure.value_vertex(selector, process.selected_by))
        {
            add(process.instance, runner, |seed| &mut seed.leaves);
        }
    }
    model.graph.var_ids().for_each(|var| add(model.graph.variable(var).instance, var.0, |seed| &mut seed.leaves));
    structure.constraints.iter().for_each(|&(instance, vertex)| add(instance, vertex, |seed| &mut seed.constraints));
    let mut take = |peers: Vec<InstanceId>| {
        peers.iter().filter_map(|id| seeds[id.index()].take()).filter(|seed| !seed.leaves.is_empty()).collect()
    };
    modules.into_iter().map(&mut take).collect()
}

/// State variables of one colour that are no `constants`. Smaller classes come first, since they often index larger ones.
pub(crate) fn variables(model: &Model, proposer: &Proposer, constants: &[bool]) -> Vec<Vec<Seed>> {
    let graph = &model.graph;
    let state = graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input && !constants[var.index()]);
    by_key(state.map(|var| (proposer.stable[var.index()], var.0)), |leaf| graph.variable(VarId(leaf)).name.clone())
}

/// The orbits of the variables `peers` under `groups`. Each orbit starts at the variable with the least owners, so that
/// a permutation which commutes with the groups keeps the order within orbits.
pub(crate) fn orbits(peers: &[Seed], groups: &[Group], structure: &Structure) -> Vec<Seed> {
    let generators: Vec<_> = groups.iter().map(|group| (group, group.generators(&group.all_members()))).collect();
    let mut starts: Vec<_> = peers.iter().collect();
    starts.sort_by_cached_key(|seed| {
        let point = structure.leaves[seed.leaves[0] as usize];
        groups.iter().flat_map(|group| group.owner_tuple(point)).collect::<Vec<_>>()
    });
    let (mut seen, mut orbits) = (FxHashSet::default(), Vec::new());
    for start in starts {
        let mut leaves = Vec::from_iter(seen.insert(start.leaves[0]).then_some(start.leaves[0]));
        let mut visited = 0;
        while let Some(&leaf) = leaves.get(visited) {
            for (group, generators) in &generators {
                let images = generators.iter().map(|images| group.var(VarId(leaf), |member| images[member as usize]).0);
                leaves.extend(images.filter(|&image| seen.insert(image)));
            }
            visited += 1;
        }
        orbits.extend((visited > 0).then(|| Seed { leaves, ..start.clone() }));
    }
    orbits
}

/// Values of one colour that an enum or a range in the state can hold, unless only `constants` can.
pub(crate) fn values(model: &Model, proposer: &Proposer, constants: &[bool]) -> Vec<Vec<Seed>> {
    let (graph, structure) = (&model.graph, &proposer.structure);
    let mut holders = BTreeMap::new();
    for var in graph.var_ids().rev().filter(|var| !constants[var.index()]) {
        let has_data = match &graph.variable(var).domain {
            Domain::Range(values) => values.len() <= WIDEST_DATA_RANGE,
            domain => matches!(domain, Domain::Enum(_)),
        };
        if has_data && graph.variable(var).role != Role::Input {
            holders.extend(structure.classes.of(var).map(|class| (class, var)));
        }
    }
    let leaves = holders.keys().flat_map(|&class| {
        structure.values_of_class(class).map(move |leaf| ((class, proposer.stable[leaf as usize]), leaf))
    });
    by_key(leaves, |leaf| match structure.leaves[leaf as usize] {
        Point::Value(class, value) => model.spell(holders[&class], &symsmv_ir::Value::Scalar(value)),
        Point::Var(var) => graph.variable(var).name.clone(),
    })
}

fn by_key<K: Ord>(leaves: impl Iterator<Item = (K, Vertex)>, name: impl Fn(Vertex) -> String) -> Vec<Vec<Seed>> {
    let mut cells: BTreeMap<K, Vec<Vertex>> = BTreeMap::new();
    leaves.for_each(|(key, leaf)| cells.entry(key).or_default().push(leaf));
    let mut cells: Vec<_> = cells.into_values().filter(|cell| cell.len() > 1).collect();
    cells.sort_by_key(|cell| (cell.len(), cell[0]));
    let seed = |leaf| Seed {
        member: Member { name: name(leaf), instance: None },
        leaves: vec![leaf],
        constraints: Vec::new(),
    };
    cells.into_iter().map(|cell| cell.into_iter().map(seed).collect()).collect()
}
