//! Ordered cases whose arms look alike, and their order-free forms.
//!
//! `case c1.dirty : c1.data; c2.dirty : c2.data; TRUE : memory; esac` tells c1 from c2 only where both are dirty and
//! their data differ. Everywhere else it equals "the result of some true arm, or else `memory`", which is symmetric.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use symsmv_ir::{ExprId, Graph, Node, Op, Sort};

use super::structure::mix;

/// A chain of two-way choices. The result is that of the first arm whose guard holds, else `otherwise`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct OrderedCase {
    pub guards: Vec<ExprId>,
    pub results: Vec<ExprId>,
    pub otherwise: ExprId,
    /// The shape of each guard.
    pub shapes: Vec<u64>,
}

/// Reads chains of choices back out of the normal form.
#[derive(Default)]
pub(crate) struct CaseReader {
    shapes: FxHashMap<ExprId, u64>,
}

/// A guard, the result under it, and the rest.
type Link = (ExprId, ExprId, ExprId);

impl CaseReader {
    /// A hash that ignores which variables and values `expr` names.
    fn shape(&mut self, graph: &Graph, expr: ExprId) -> u64 {
        if let Some(&known) = self.shapes.get(&expr) {
            return known;
        }
        let node = graph.node(expr);
        let own = match node {
            Node::Const(..) => 0,
            Node::Var(_) => 1,
            Node::In(_, set) => mix(2, graph.set(*set).len()),
            Node::Switch(..) => 3,
            Node::Apply(op, _) => FxBuildHasher.hash_one(op),
        };
        let variable = node.variable().map_or(0, |var| mix(graph.values(var.var).len(), var.next.into()));
        let operands = node.operands().map(|operand| self.shape(graph, operand)).fold(0, u64::wrapping_add);
        *self.shapes.entry(expr).or_insert(mix(mix(own, variable), operands))
    }

    /// The two ways to read `expr` as one link of a chain. The normal form does not say which side is the rest.
    fn links(graph: &mut Graph, expr: ExprId) -> Option<[Link; 2]> {
        let (guard, then, otherwise) = match graph.node(expr).clone() {
            Node::Apply(Op::Ite, parts) => (parts[0], parts[1], parts[2]),
            Node::Switch(var, arms) if arms.len() == 2 => {
                // The smaller set, or for a boolean its truth, is the likelier guard.
                let rank = |at: usize| (graph.set(arms[at].0).len(), -graph.set(arms[at].0).bounds().0);
                let taken = usize::from(rank(1) < rank(0));
                (graph.is_in(var, &graph.set(arms[taken].0).clone()), arms[taken].1, arms[1 - taken].1)
            }
            _ => return None,
        };
        Some([(guard, then, otherwise), (graph.not(guard), otherwise, then)])
    }

    /// The chain that starts at `expr`, up to its last arm whose guard has the shape of an earlier guard. `None` unless
    /// the first guard's shape recurs. Reading stops after more than `longest_gap` links in a row with new shapes.
    pub fn read(&mut self, graph: &mut Graph, expr: ExprId, longest_gap: usize) -> Option<OrderedCase> {
        let readings = Self::links(graph, expr)?.map(|first| self.read_from(graph, first, longest_gap));
        readings.into_iter().flatten().rev().max_by_key(|case| case.guards.len())
    }

    fn read_from(&mut self, graph: &mut Graph, first: Link, longest_gap: usize) -> Option<OrderedCase> {
        let (mut links, mut shapes, mut length) = (vec![first], vec![self.shape(graph, first.0)], 1);
        while let Some(ways) =
            Self::links(graph, links[links.len() - 1].2).filter(|_| links.len() - length <= longest_gap)
        {
            let tests_like_first = |guard| match (graph.node(guard), graph.node(first.0)) {
                (Node::In(_, set), Node::In(_, firsts)) => set == firsts,
                _ => false,
            };
            let likeness = ways.map(|way| (shapes.contains(&self.shape(graph, way.0)), tests_like_first(way.0)));
            let taken = usize::from(likeness[1] > likeness[0]);
            shapes.push(self.shape(graph, ways[taken].0));
            links.push(ways[taken]);
            length = if likeness[taken].0 { links.len() } else { length };
        }
        links.truncate(length);
        shapes.truncate(length);
        let (guards, results) = links.iter().map(|link| (link.0, link.1)).unzip();
        shapes[1..].contains(&shapes[0]).then(|| OrderedCase {
            guards,
            results,
            otherwise: links[length - 1].2,
            shapes,
        })
    }
}

/// Whether two guards test one variable for different values. It says no once `comparisons` are used up.
fn exclude_each_other(graph: &Graph, a: ExprId, b: ExprId, comparisons: &mut u64) -> bool {
    if *comparisons == 0 {
        return false;
    }
    *comparisons -= 1;
    let tests = |guard| {
        let conjuncts = graph.split(Op::And, guard).into_iter();
        conjuncts.filter_map(|part| {
            if let Node::In(var, set) = *graph.node(part) { Some((var, graph.set(set))) } else { None }
        })
    };
    tests(a).any(|(var, values)| tests(b).any(|other| other.0 == var && values.intersection(other.1).is_empty()))
}

impl OrderedCase {
    /// The order-free form of this boolean case, and the condition under which the two may differ: two true arms
    /// disagree. An arm still yields to the earlier arms whose guards have another shape.
    pub fn order_free(&self, graph: &mut Graph, comparisons: &mut u64) -> (ExprId, ExprId) {
        debug_assert_eq!(graph.sort(self.otherwise), Sort::Bool);
        let (mut accepting, mut rejecting, mut is_exclusive) = (Vec::new(), Vec::new(), true);
        let are_alike = self.shapes.iter().all(|&shape| shape == self.shapes[0]);
        for (at, (&guard, &result)) in self.guards.iter().zip(&self.results).enumerate() {
            let mut applies = vec![guard];
            for (earlier, &rival) in self.guards[..if are_alike && !is_exclusive { 0 } else { at }].iter().enumerate() {
                match self.shapes[earlier] == self.shapes[at] {
                    true => is_exclusive = is_exclusive && exclude_each_other(graph, guard, rival, comparisons),
                    false if exclude_each_other(graph, guard, rival, comparisons) => {}
                    false => applies.push(graph.not(rival)),
                }
            }
            let (applies, refuses) = (graph.and(&applies), graph.not(result));
            accepting.push(graph.and(&[applies, result]));
            rejecting.push(graph.and(&[applies, refuses]));
        }
        let (accepts, rejects, some) = (graph.or(&accepting), graph.or(&rejecting), graph.or(&self.guards));
        let none = graph.not(some);
        let by_default = graph.and(&[none, self.otherwise]);
        // `several` is implied by `accepts & rejects`, but many cases share it, and it is mostly false.
        let indicators: Vec<_> = self.guards.iter().map(|&guard| graph.indicator(guard)).collect();
        let (one, count) = (graph.scalar(1), graph.sum(&indicators));
        let several = if is_exclusive { ExprId::FALSE } else { graph.less(one, count) };
        (graph.or(&[accepts, by_default]), graph.and(&[several, accepts, rejects]))
    }
}
