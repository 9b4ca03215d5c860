//! The part of a group that also keeps the initial states, a property or the fairness conditions.

use num_bigint::BigUint;
use rustc_hash::FxHashSet;
use symsmv_frontend::Span;
use symsmv_ir::{ExprId, Graph};

use super::rename::Renamer;
use super::verify::{Solver, compare_conjunctions, settle, unrefuted};
use super::{Group, GroupKind, Permutation, swap};

/// For each group, the members that may be permuted, in order. The others are pinned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subgroup(pub Vec<Vec<u32>>);

impl Subgroup {
    pub fn whole(groups: &[Group]) -> Self {
        Self(groups.iter().map(Group::all_members).collect())
    }

    pub fn trivial(groups: &[Group]) -> Self {
        Self(vec![Vec::new(); groups.len()])
    }

    pub fn is_trivial(&self) -> bool {
        self.0.iter().all(|free| free.len() < 2)
    }

    pub fn generators<'a>(&'a self, groups: &'a [Group]) -> impl Iterator<Item = Permutation> + 'a {
        self.0.iter().enumerate().flat_map(move |(index, free)| {
            let element = move |images: Vec<u32>| Permutation::identity(groups).and(index, |at| images[at as usize]);
            groups[index].generators(free).into_iter().map(element)
        })
    }

    pub fn order(&self, groups: &[Group]) -> BigUint {
        groups.iter().zip(&self.0).map(|(group, free)| group.order_on(free.len())).product()
    }

    /// The binary logarithm of `order`.
    pub fn log_order(&self, groups: &[Group]) -> f64 {
        let of_group = |(group, free): (&Group, &Vec<u32>)| match group.kind() {
            GroupKind::Rotation => (free.len().max(1) as f64).log2(),
            _ => log_stabiliser((1..free.len()).map(|_| true)),
        };
        groups.iter().zip(&self.0).map(of_group).sum()
    }
}

/// What a permutation must leave as it is.
#[derive(Clone, Debug, Default)]
pub struct Demand {
    /// Expressions that must each be equivalent to their image.
    pub each: Vec<ExprId>,
    /// Expressions that must be kept as a set, so they may be exchanged with each other.
    pub set: Vec<ExprId>,
}

impl Demand {
    pub fn each(each: Vec<ExprId>) -> Self {
        Self { each, set: Vec::new() }
    }

    pub(crate) fn is_met(
        &self,
        graph: &mut Graph,
        group: &Group,
        permutation: &dyn Fn(u32) -> u32,
        solver: Solver,
    ) -> bool {
        let mut renamer = Renamer::new(group, permutation);
        let set: FxHashSet<_> = self.set.iter().collect();
        if !self.set.iter().all(|&expr| set.contains(&renamer.expr(graph, expr))) {
            return false;
        }
        let mut obligations = Vec::new();
        for &expr in &self.each {
            match compare_conjunctions(graph, &mut renamer, &[(expr, Span::default())])
                .map(|obligation| unrefuted(graph, obligation))
            {
                Some(Err(_)) => return false,
                obligation => obligations.extend(obligation.into_iter().flatten()),
            }
        }
        settle(graph, &obligations, solver).is_ok()
    }
}

impl Group {
    /// Whether every permutation of `free` leaves the very expression `expr` as it is.
    pub fn fixes(&self, graph: &mut Graph, free: &[u32], expr: ExprId) -> bool {
        self.generators(free)
            .iter()
            .all(|images| Renamer::new(self, &|member| images[member as usize]).expr(graph, expr) == expr)
    }
}

/// Whether every permutation of `free` meets `demand`.
fn is_invariant(graph: &mut Graph, group: &Group, free: &[u32], demand: &Demand, solver: Solver) -> bool {
    group.generators(free).iter().all(|images| demand.is_met(graph, group, &|member| images[member as usize], solver))
}

/// The largest set of members found whose permutations all meet `demand`; none if that is fewer than two.
pub fn free_members(graph: &mut Graph, group: &Group, demand: &Demand, solver: Solver) -> Vec<u32> {
    if is_invariant(graph, group, &group.all_members(), demand, solver) {
        return group.all_members();
    }
    if group.kind() == GroupKind::Rotation {
        return Vec::new();
    }
    // Exchanges with one member generate all permutations, and "can be exchanged" is an equivalence.
    let mut classes: Vec<Vec<u32>> = Vec::new();
    for member in 0..group.size() {
        match classes.iter().take(3).position(|class| demand.is_met(graph, group, &swap(class[0], member), solver)) {
            Some(class) => classes[class].push(member),
            None => classes.insert(0, vec![member]),
        }
        classes.sort_by_key(|class| std::cmp::Reverse(class.len()));
    }
    classes.into_iter().next().filter(|class| class.len() > 1).unwrap_or_default()
}

/// Splits the fairness `conditions`, a set that permuting `free` keeps, by the member that each speaks of. Entry `i` is
/// true if condition `i` is not fixed by the stabiliser of `free[0]`, and so is the image of a condition about
/// `free[0]`. `None` if some condition singles out more than one member.
pub fn member_conditions(graph: &mut Graph, group: &Group, free: &[u32], conditions: &[ExprId]) -> Option<Vec<bool>> {
    let mut kept = vec![true; conditions.len()];
    for images in group.generators(&free[1..]) {
        let permutation = |member: u32| images[member as usize];
        let mut renamer = Renamer::new(group, &permutation);
        kept.iter_mut()
            .zip(conditions)
            .for_each(|(kept, &condition)| *kept &= renamer.expr(graph, condition) == condition);
    }
    let mut covered = FxHashSet::default();
    for &member in free {
        let exchange = swap(free[0], member);
        let mut renamer = Renamer::new(group, &exchange);
        covered.extend(conditions.iter().zip(&kept).filter(|pair| *pair.1).map(|pair| renamer.expr(graph, *pair.0)));
    }
    conditions.iter().all(|condition| covered.contains(condition)).then(|| kept.iter().map(|kept| !kept).collect())
}

/// The binary logarithm of the number of permutations that keep a sorted state, given for each member whether it
/// equals the one before. `a a a b b` gives `[true, true, false, true]`, and 3! × 2! permutations.
pub fn log_stabiliser(repeats: impl Iterator<Item = bool>) -> f64 {
    let run_lengths = repeats.scan(1u32, |run, is_repeat| {
        *run = if is_repeat { *run + 1 } else { 1 };
        Some(f64::from(*run))
    });
    run_lengths.map(f64::log2).sum()
}
