//! Properties that a symmetry maps to each other need only one check.
//!
//! Soundness of `PropertyImage`: the property must equal another one under a permutation that keeps the initial states
//! and the fairness. Such a permutation maps fair runs to fair runs, so the two have the same verdict. The permutation
//! is applied only to the original's finished verdict and run, so other shortcuts do not interfere, and the permuted
//! run is replayed against the image.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use symsmv_ir::{ExprId, Graph, Model, Node, Spec};

use super::rename::Renamer;
use super::subgroup::{Demand, free_members};
use super::verify::Solver;
use super::{Group, GroupKind, Permutation};

/// How many earlier properties each one is compared with.
const MOST_COMPARISONS: usize = 12;

/// A property that is another one with the members renamed.
#[derive(Clone, Debug)]
pub struct Image {
    pub property: usize,
    pub original: usize,
    /// Takes a counterexample of the original to one of this property.
    pub permutation: Permutation,
}

/// The images among the properties `selected`, under permutations that keep the initial states and the fairness.
pub fn property_images(model: &mut Model, groups: &[Group], selected: &[usize], solver: Solver) -> Vec<Image> {
    let mut images = Vec::new();
    let mut originals: Vec<_> = selected
        .iter()
        .copied()
        .filter(|&index| !matches!(model.properties[index].spec, Spec::Unsupported(_)))
        .collect();
    for (group_index, group) in groups.iter().enumerate() {
        if originals.len() < 2 {
            break;
        }
        let demand = runs_are_kept(model);
        let free = free_members(&mut model.graph, group, &demand, solver);
        let by_instance: FxHashMap<_, _> =
            group.members().iter().zip(0..).filter_map(|(member, at)| Some((member.instance?, at))).collect();
        let mut earlier: Vec<(usize, Vec<u32>)> = Vec::new();
        originals.retain(|&property| {
            let owner = model.around(model.properties[property].instance).find_map(|id| by_instance.get(&id));
            let mut named = owner.map_or_else(
                || named_members(&model.graph, group, &model.properties[property].spec),
                |&member| vec![member],
            );
            named.retain(|member| free.binary_search(member).is_ok());
            let peers = earlier.iter().rev().filter(|peer| !named.is_empty() && peer.1.len() == named.len());
            let found = peers.take(MOST_COMPARISONS).find_map(|(original, theirs)| {
                let moves = permutation(group, theirs, &named);
                let permutation = |member: u32| moves[member as usize];
                let mut renamer = Renamer::new(group, &permutation);
                let image =
                    model.properties[*original].spec.map_atoms(&mut |atom| renamer.expr(&mut model.graph, atom));
                let permutation = Permutation::identity(groups).and(group_index, permutation);
                (image == model.properties[property].spec).then_some(Image {
                    property,
                    original: *original,
                    permutation,
                })
            });
            if found.is_none() {
                earlier.push((property, named));
            }
            found.map(|image| images.push(image)).is_none()
        });
    }
    images
}

pub(crate) fn runs_are_kept(model: &mut Model) -> Demand {
    let init: Vec<_> = model.init.iter().map(|constraint| constraint.expr).collect();
    let mut each = vec![model.graph.and(&init)];
    each.extend(model.compassion.iter().flat_map(|(request, response)| [request.expr, response.expr]));
    Demand { each, set: model.justice.iter().map(|condition| condition.expr).collect() }
}

/// The members whose variables or identities `spec` mentions.
fn named_members(graph: &Graph, group: &Group, spec: &Spec) -> Vec<u32> {
    let atoms: Vec<ExprId> = spec.atoms();
    let mut named = BTreeSet::new();
    for expr in graph.descendants(atoms) {
        let owners = match *graph.node(expr) {
            Node::In(var, set) if group.var_owners(var.var).is_none() => {
                let others = graph.values(var.var).difference(graph.set(set));
                let fewer = if others.len() < graph.set(set).len() { &others } else { graph.set(set) };
                group.value_owners(var.var, fewer.bounds().0)
            }
            ref node => node.variable().and_then(|var| group.var_owners(var.var)),
        };
        named.extend(owners.into_iter().flat_map(<[u32; 2]>::from));
    }
    named.into_iter().collect()
}

/// A permutation that takes `from` to `to` and moves no other member, or the rotation that takes first to first.
fn permutation(group: &Group, from: &[u32], to: &[u32]) -> Vec<u32> {
    let size = group.size();
    if group.kind() == GroupKind::Rotation {
        return (0..size).map(|member| (member + size + to[0] - from[0]) % size).collect();
    }
    let mut images = group.all_members();
    for (&source, &target) in from.iter().zip(to) {
        let holder = images.iter().position(|&image| image == target).expect("a permutation reaches every member");
        images.swap(source as usize, holder);
    }
    images
}
