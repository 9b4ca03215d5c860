//! The strongly connected components of the product in which a real path can stay for ever and be fair.
//!
//! A spanning tree gives each node of a component a frame for the conditions, relative to the root. An arc outside the
//! tree may lead to a node in another frame, and so joins conditions into orbits. With `p1.running` and `p2.running`, a
//! loop on which only the first member moves is fair if it exchanges the members, and unfair if it does not.
//!
//! A component fails an orbit if some arc has its request and none its response. A justice is always requested. The
//! arcs with the request are then removed, and the rest is divided again.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use symsmv_core::Halt;
use symsmv_ir::UnionFind;

use super::product::Product;
use crate::stop::Result;

/// In place of the number of a component.
pub(super) const NONE: u32 = u32::MAX;

pub(super) struct FairComponents {
    /// For each node, the number of its fair component.
    pub of: Vec<u32>,
    /// For each arc, whether it has a request that its component cannot answer.
    is_removed: Vec<bool>,
}

impl FairComponents {
    /// Whether `arc` leads from `node` within its component.
    #[inline]
    pub fn keeps(&self, product: &Product, node: u32, arc: u32) -> bool {
        self.of[product.target(arc) as usize] == self.of[node as usize] && !self.is_removed[arc as usize]
    }

    /// Each arc within the component of `nodes`, after its source.
    pub fn arcs(&self, product: &Product, nodes: &[u32]) -> impl Iterator<Item = (u32, u32)> {
        let all = nodes.iter().flat_map(|&node| product.arcs_from(node).map(move |arc| (node, arc)));
        all.filter(|&(node, arc)| self.keeps(product, node, arc))
    }
}

impl Product<'_> {
    pub(super) fn fair_components(&self, within: &[bool]) -> Result<FairComponents, Halt> {
        let (of, conditions) = (within.iter().map(|&is| if is { 0 } else { NONE }), self.graph.predicates.conditions);
        let mut search = Search {
            product: self,
            found: FairComponents { of: of.collect(), is_removed: vec![false; self.arcs.len()] },
            count: 1,
            ranks: vec![0; within.len()],
            frame_of: vec![NONE; within.len()],
            frames: IndexSet::from_iter([Vec::from_iter(0..conditions as u32)]),
            products: FxHashMap::default(),
        };
        let mut pending = search.divide(&Vec::from_iter((0..within.len() as u32).filter(|&at| within[at as usize])))?;
        while let Some(nodes) = pending.pop() {
            match search.judge(&nodes)? {
                Judgement::Fair => {}
                Judgement::Unfair => nodes.iter().for_each(|&node| search.found.of[node as usize] = NONE),
                Judgement::Divided => pending.extend(search.divide(&nodes)?),
            }
        }
        Ok(search.found)
    }

    /// The request and the response of a condition that binds, as predicates. A justice has no request.
    pub(super) fn condition(&self, number: u32) -> Option<(Option<u32>, u32)> {
        match self.graph.predicates.tuples[number as usize][..] {
            [response] => Some((None, response)),
            [request, response] => self.has_compassion.then_some((Some(request), response)),
            _ => unreachable!("a condition has one or two expressions"),
        }
    }
}

enum Judgement {
    Fair,
    Unfair,
    /// Some arcs were removed.
    Divided,
}

struct Search<'a> {
    product: &'a Product<'a>,
    /// Until a component is judged, `of` has it too.
    found: FairComponents,
    /// The numbers of components that are taken.
    count: u32,
    /// For each node on the stack of `divide`, the least position on that stack that it reaches, plus 1. Otherwise 0.
    ranks: Vec<u32>,
    /// For each node of the component being judged, a position in `frames`.
    frame_of: Vec<u32>,
    /// For each condition at the root, what it is called at some node. The first is the identity.
    frames: IndexSet<Vec<u32>, FxBuildHasher>,
    /// The frame behind an arc, by the frame before it and the arc's relabelling.
    products: FxHashMap<(u32, u32), u32>,
}

impl Search<'_> {
    /// The components of `nodes` that have an arc, by Tarjan's algorithm. Each gets a new number in `of`.
    fn divide(&mut self, nodes: &[u32]) -> Result<Vec<Vec<u32>>, Halt> {
        let (Self { product, found, count, ranks, .. }, mut components) = (self, Vec::new());
        let (mut stack, mut calls) = (Vec::new(), Vec::new());
        let part = nodes.first().map(|&node| found.of[node as usize]);
        for &root in nodes {
            let mut next = Some(root).filter(|&root| Some(found.of[root as usize]) == part);
            loop {
                if let Some(node) = next.take() {
                    product.meter.charge(6 + 2 * product.arcs_from(node).len() as u64)?;
                    calls.push((node, stack.len(), product.arcs_from(node)));
                    stack.push(node);
                    ranks[node as usize] = stack.len() as u32;
                }
                let Some((node, position, arcs)) = calls.last_mut() else { break };
                let (node, position) = (*node, *position);
                if let Some(arc) = arcs.clone().find(|&arc| found.keeps(product, node, arc)) {
                    // The arc is looked at again once its target has been searched.
                    let rank = ranks[product.target(arc) as usize];
                    (next, arcs.start) = if rank == 0 { (Some(product.target(arc)), arc) } else { (None, arc + 1) };
                    ranks[node as usize] = ranks[node as usize].min(if rank == 0 { u32::MAX } else { rank });
                    continue;
                }
                calls.pop();
                if ranks[node as usize] as usize == position + 1 {
                    let has_arc = found.arcs(product, &stack[position..]).next().is_some();
                    for &member in &stack[position..] {
                        (found.of[member as usize], ranks[member as usize]) = (if has_arc { *count } else { NONE }, 0);
                    }
                    *count += u32::from(has_arc);
                    components.extend(has_arc.then(|| stack[position..].to_vec()));
                    stack.truncate(position);
                }
            }
        }
        Ok(components)
    }

    /// The frame behind `arc`, which leaves a node with `frame`.
    fn follow(&mut self, frame: u32, arc: u32) -> Result<u32, Halt> {
        let (graph, route) = (self.product.graph, self.product.edge(arc).route);
        let key = (frame, graph.by_route[route as usize]);
        if let Some(&known) = self.products.get(&key) {
            return Ok(known);
        }
        let images = Vec::from_iter(self.frames[frame as usize].iter().map(|&it| graph.images(route)[it as usize]));
        self.product.meter.product_bytes.update(|bytes| bytes + 64 + 4 * images.len() as u64);
        self.product.meter.charge(16 + images.len() as u64)?;
        Ok(*self.products.entry(key).or_insert(self.frames.insert_full(images).0 as u32))
    }

    fn judge(&mut self, nodes: &[u32]) -> Result<Judgement, Halt> {
        let (product, graph) = (self.product, self.product.graph);
        let postponed = self.found.arcs(product, nodes).map(|(_, arc)| product.arcs[arc as usize].postponed);
        if product.automaton.postpones_for_ever(postponed) {
            return Ok(Judgement::Unfair);
        }
        let conditions = graph.predicates.conditions;
        if conditions == 0 {
            return Ok(Judgement::Fair);
        }
        let (mut orbits, met) = self.survey(nodes)?;
        let (mut is_requested, mut is_answered) = (vec![false; conditions], vec![false; conditions]);
        for (&frame, bits) in &met {
            let holds = |predicate: u32| bits[predicate as usize / 64] >> (predicate % 64) & 1 == 1;
            for (own, &local) in self.frames[frame as usize].iter().enumerate() {
                let Some((request, response)) = product.condition(local) else { continue };
                is_requested[orbits.leader(own)] |= request.is_none_or(holds);
                is_answered[orbits.leader(own)] |= holds(response);
            }
            product.meter.charge(2 * conditions as u64)?;
        }
        let failed = Vec::from_iter(
            (0..conditions).filter(|&own| is_requested[orbits.leader(own)] && !is_answered[orbits.leader(own)]),
        );
        let request = |local: u32| product.condition(local).and_then(|condition| condition.0);
        if failed.is_empty() {
            return Ok(Judgement::Fair);
        }
        if failed.iter().any(|&own| request(own as u32).is_none()) {
            return Ok(Judgement::Unfair);
        }
        for &node in nodes {
            let (state, frame) =
                (product.nodes[node as usize].state, &self.frames[self.frame_of[node as usize] as usize]);
            for arc in product.arcs_from(node) {
                let mut requests = failed.iter().filter_map(|&own| request(frame[own]));
                self.found.is_removed[arc as usize] |=
                    requests.any(|it| graph.holds(it, state, Some(product.edge(arc))));
            }
            product.meter.charge((failed.len() * product.arcs_from(node).len()) as u64)?;
        }
        Ok(Judgement::Divided)
    }

    /// Sets `frame_of` for a component. Returns the orbits of the conditions at its root, and for each frame the
    /// predicates that hold on some arc from a node with that frame.
    fn survey(&mut self, nodes: &[u32]) -> Result<(UnionFind, FxHashMap<u32, Vec<u64>>), Halt> {
        let (product, graph) = (self.product, self.product.graph);
        let (mut orbits, mut met) = (UnionFind::new(graph.predicates.conditions), FxHashMap::default());
        nodes.iter().for_each(|&node| self.frame_of[node as usize] = NONE);
        self.frame_of[nodes[0] as usize] = 0;
        let (mut pending, mut compared) = (vec![nodes[0]], FxHashSet::default());
        while let Some(node) = pending.pop() {
            let (state, frame) = (product.nodes[node as usize].state, self.frame_of[node as usize]);
            let bits: &mut Vec<u64> = met.entry(frame).or_insert_with(|| vec![0; graph.width]);
            product.meter.charge(((6 + graph.width) * product.arcs_from(node).len()) as u64)?;
            for arc in product.arcs_from(node) {
                if !self.found.keeps(product, node, arc) {
                    continue;
                }
                bits.iter_mut()
                    .enumerate()
                    .for_each(|(word, bits)| *bits |= graph.bits(state, Some(product.edge(arc)), word));
                let (arriving, target) = (self.follow(frame, arc)?, product.target(arc));
                let known = self.frame_of[target as usize];
                if known == NONE {
                    self.frame_of[target as usize] = arriving;
                    pending.push(target);
                } else if known != arriving && compared.insert((known, arriving)) {
                    // Two conditions at the root are in one orbit if two ways to `target` call them the same.
                    let mut at_root = vec![0; graph.predicates.conditions];
                    self.frames[known as usize]
                        .iter()
                        .enumerate()
                        .for_each(|(own, &local)| at_root[local as usize] = own);
                    for (own, &local) in self.frames[arriving as usize].iter().enumerate() {
                        orbits.join(own, at_root[local as usize]);
                    }
                    product.meter.charge(16 + 2 * at_root.len() as u64)?;
                }
            }
        }
        Ok((orbits, met))
    }
}
