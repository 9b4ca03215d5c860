//! Fair cycles, from strongly connected components.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::Paths;

/// A set of conditions, one bit each.
pub type Marks = u128;

/// A cycle must have every mark that one of its edges requests.
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub requests: Marks,
    pub marks: Marks,
}

impl Paths<'_> {
    /// The steps, marked with the model's fairness conditions from the highest bit down.
    pub(super) fn edges(&self, with_compassion: bool) -> Vec<Edge> {
        let edge = |step: &super::Step| Edge { from: step.from, to: step.to, requests: 0, marks: 0 };
        let mut edges: Vec<_> = self.steps.iter().map(edge).collect();
        let justice = self.model.justice.iter().map(|condition| (symsmv_ir::ExprId::TRUE, condition.expr));
        let compassion =
            self.model.compassion.iter().filter(|_| with_compassion).map(|pair| (pair.0.expr, pair.1.expr));
        for (at, (request, response)) in justice.chain(compassion).enumerate() {
            assert!(at < 64, "the lower half of the marks is for formulas");
            for (edge, (requests, responds)) in
                edges.iter_mut().zip(self.on_steps(request).into_iter().zip(self.on_steps(response)))
            {
                edge.requests |= Marks::from(requests) << (127 - at);
                edge.marks |= Marks::from(responds) << (127 - at);
            }
        }
        edges
    }
}

/// Which of so many `nodes` lie on a fair cycle of `edges`.
pub fn on_fair_cycle(nodes: usize, mut edges: Vec<Edge>) -> Vec<bool> {
    loop {
        let graph = DiGraph::<(), ()>::from_edges(edges.iter().map(|edge| (edge.from as u32, edge.to as u32)));
        let (mut component, mut marks) = (vec![0; nodes], vec![0; nodes]);
        for (number, members) in kosaraju_scc(&graph).iter().enumerate() {
            members.iter().for_each(|node| component[node.index()] = number);
        }
        edges.retain(|edge| component[edge.from] == component[edge.to]);
        edges.iter().for_each(|edge| marks[component[edge.from]] |= edge.marks);
        let before = edges.len();
        edges.retain(|edge| edge.requests & !marks[component[edge.from]] == 0);
        if edges.len() == before {
            let mut on_cycle = vec![false; nodes];
            edges.iter().for_each(|edge| on_cycle[edge.from] = true);
            return on_cycle;
        }
    }
}
