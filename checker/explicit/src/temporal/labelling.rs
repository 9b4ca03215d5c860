//! Sets of the product's nodes, for the labelling of CTL in `symsmv_core`.

use symsmv_core::Result;
use symsmv_core::ctl::{Join, Structure};
use symsmv_ir::ExprId;

use super::fair::NONE;
use super::product::{Path, Product};
use crate::stop::Meter;

type Set = Vec<bool>;

impl Product<'_> {
    fn set(&self, has: impl Fn(u32) -> bool, ticks: usize) -> Result<Set> {
        self.meter.charge(1 + ticks as u64).map(|()| (0..self.nodes.len() as u32).map(has).collect())
    }

    fn reverse(&mut self) {
        let mut starts = vec![0; self.nodes.len() + 1];
        self.arcs.iter().for_each(|arc| starts[arc.target as usize] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut sources = vec![0; self.arcs.len()];
        for node in 0..self.nodes.len() as u32 {
            for arc in self.arcs_from(node) {
                starts[self.target(arc) as usize] -= 1;
                sources[starts[self.target(arc) as usize] as usize] = node;
            }
        }
        self.reversed = (sources, starts);
    }
}

impl Structure for Product<'_> {
    type Set = Set;
    type Path = Path;

    fn constant(&self, truth: bool) -> Set {
        vec![truth; self.nodes.len()]
    }

    fn atom(&mut self, atom: ExprId) -> Result<Set> {
        let (graph, at) = (self.graph, self.atoms.iter().position(|&it| it == atom).expect("it is listed"));
        let holds = |node: u32| {
            let node = self.nodes[node as usize];
            graph.holds(graph.predicates.tuples[node.view as usize][at], node.state, None)
        };
        self.set(holds, self.nodes.len())
    }

    fn join(&self, join: Join, a: &Set, b: &Set) -> Result<Set> {
        let one = |(&a, &b): (&bool, &bool)| match join {
            Join::And => a & b,
            Join::Or => a | b,
            Join::Xor => a ^ b,
            Join::Minus => a & !b,
        };
        // Sets are kept for each subformula, and for each step of a bounded operator.
        self.meter.product_bytes.update(|bytes| bytes + a.len() as u64 / 2);
        self.meter.charge(8 + a.len() as u64 / 16).map(|()| a.iter().zip(b).map(one).collect())
    }

    fn meets(&self, a: &Set, b: &Set) -> Result<bool> {
        Ok(a.iter().zip(b).any(|(&a, &b)| a & b))
    }

    fn charge(&self, work: u64) -> Result<()> {
        self.meter.charge(work * Meter::TICKS_PER_UNIT)
    }

    fn initial(&mut self) -> Result<Set> {
        self.set(|node| self.initial_nodes().contains(&node), self.nodes.len() / 16)
    }

    fn fair_states(&mut self) -> Result<Set> {
        self.fair_eg(self.constant(true))
    }

    fn ex(&mut self, states: &Set, within: &Set) -> Result<Set> {
        let has =
            |node: u32| within[node as usize] && self.arcs_from(node).any(|arc| states[self.target(arc) as usize]);
        self.set(has, self.nodes.len() + self.arcs.len() / 2)
    }

    fn successors(&mut self, states: &Set, within: &Set) -> Result<Set> {
        let mut next = self.set(|_| false, self.nodes.len() / 2)?;
        for arc in (0..states.len() as u32).filter(|&node| states[node as usize]).flat_map(|node| self.arcs_from(node))
        {
            next[self.target(arc) as usize] = within[self.target(arc) as usize];
        }
        Ok(next)
    }

    fn eu(&mut self, through: &Set, goal: &Set) -> Result<Set> {
        if self.reversed.1.is_empty() {
            self.meter.charge(2 * self.arcs.len() as u64)?;
            self.reverse();
        }
        let ((sources, starts), mut found) = (&self.reversed, goal.clone());
        let mut pending = Vec::from_iter((0..goal.len()).filter(|&node| goal[node]));
        while let Some(node) = pending.pop() {
            let before = &sources[starts[node] as usize..starts[node + 1] as usize];
            let is_new = |&source: &usize| through[source] && !std::mem::replace(&mut found[source], true);
            pending.extend(before.iter().map(|&source| source as usize).filter(is_new));
            self.meter.charge(3 + before.len() as u64)?;
        }
        Ok(found)
    }

    fn fair_eg(&mut self, states: Set) -> Result<Set> {
        let components = self.fair_components(&states)?;
        self.eu(&states, &components.of.iter().map(|&component| component != NONE).collect())
    }

    fn can_reach(&mut self, _: &Set, states: &Set) -> Result<bool> {
        Ok(states.contains(&true))
    }

    fn start_in(&mut self, states: &Set) -> Result<Option<Path>> {
        self.path_into(&self.constant(false), states)
    }

    fn path_into(&mut self, through: &Set, goal: &Set) -> Result<Option<Path>> {
        let found = self.way(self.initial_nodes(), through, |node| goal[node as usize])?;
        Ok(found.map(|(start, arcs)| Path { start, arcs, stem: None }))
    }

    fn ends_in(&mut self, path: &Path, states: &Set) -> bool {
        states[self.end(path) as usize]
    }

    fn step(&mut self, mut path: Path, goal: &Set) -> Result<Option<Path>> {
        let arc = self.arcs_from(self.end(&path)).find(|&arc| goal[self.target(arc) as usize]);
        Ok(arc.map(|arc| path.arcs.push(arc)).map(|()| path))
    }

    fn extend(&mut self, mut path: Path, through: &Set, goal: &Set) -> Result<Option<Path>> {
        let found = self.way(self.end(&path)..self.end(&path) + 1, through, |node| goal[node as usize])?;
        Ok(found.map(|(_, arcs)| path.arcs.extend(arcs)).map(|()| path))
    }

    fn close(&mut self, path: Path, states: &Set) -> Result<Option<Path>> {
        self.lasso_from(Some(path), states)
    }
}
