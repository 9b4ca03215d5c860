//! Which member each disjunct of a TRANS belongs to.
//!
//! That is read off how the group permutes the disjuncts, so that a member's share is exactly the image of the first
//! member's. With three members, the six rules "i sends to j" form one orbit. The permutations that fix member 0 cut
//! it into {0>1, 0>2}, {1>0, 2>0} and {1>2, 2>1}. Each part has a third of the orbit, so its three images under the
//! cycle of all members partition the orbit, and any of them can be member 0's share.

use rustc_hash::FxHashMap;
use symsmv_ir::{ExprId, Graph, UnionFind};

use crate::{Group, GroupKind, Renamer};

/// The member of each of `rules`, where it has one. `None` unless `group` maps each rule to a rule. Where there is a
/// choice, the first member gets the rules that it `suits`.
pub(super) fn owners(
    graph: &mut Graph,
    group: &Group,
    rules: &[ExprId],
    suits: impl Fn(usize) -> bool,
) -> Option<Vec<Option<u32>>> {
    let position: FxHashMap<_, _> = rules.iter().enumerate().map(|(at, &rule)| (rule, at)).collect();
    let mut on_rules = |images: Vec<u32>| {
        let permutation = |member: u32| images[member as usize];
        let mut renamer = Renamer::new(group, &permutation);
        rules.iter().map(|&rule| position.get(&renamer.expr(graph, rule)).copied()).collect::<Option<Vec<_>>>()
    };
    let members = group.all_members();
    let cycle = on_rules(group.generators(&members).pop()?)?;
    let others = if group.kind() == GroupKind::Rotation { &[] } else { &members[1..] };
    let (mut orbits, mut parts) = (UnionFind::new(rules.len()), UnionFind::new(rules.len()));
    for images in group.generators(others) {
        for (rule, image) in on_rules(images)?.into_iter().enumerate() {
            orbits.join(rule, image);
            parts.join(rule, image);
        }
    }
    cycle.iter().enumerate().for_each(|(rule, &image)| _ = orbits.join(rule, image));
    let (mut orbit_sizes, mut by_part) = (vec![0; rules.len()], vec![Vec::new(); rules.len()]);
    for rule in 0..rules.len() {
        orbit_sizes[orbits.leader(rule)] += 1;
        by_part[parts.leader(rule)].push(rule);
    }
    by_part.retain(|part| !part.is_empty() && part.len() * members.len() == orbit_sizes[orbits.leader(part[0])]);
    by_part.sort_by_key(|part| !suits(part[0]));
    let mut owners = vec![None; rules.len()];
    for mut share in by_part {
        if owners[share[0]].is_none() {
            for &member in &members {
                share.iter_mut().for_each(|rule| (owners[*rule], *rule) = (Some(member), cycle[*rule]));
            }
        }
    }
    Some(owners)
}
