//! The reachable part of the product of the graph, the views of one property, and an automaton.

use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use symsmv_core::Halt;
use symsmv_ir::ExprId;
use symsmv_symmetry::Permutation;

use super::automaton::Automaton;
use super::graph::{Edge, StateGraph};
use crate::stop::{Meter, Result};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Node {
    pub state: u32,
    /// The number of a tuple.
    pub view: u32,
    pub automaton: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub target: u32,
    /// A position in `StateGraph::edges`.
    pub edge: u32,
    /// See `Automaton::postponed`.
    pub postponed: u32,
}

/// The frame of an initial node.
#[derive(Clone, Copy)]
enum Frame {
    /// The route of a real initial state.
    Route(u32),
    /// A position in `Product::views`.
    View(usize),
}

/// A path or a lasso of the product.
pub(crate) struct Path {
    /// The initial nodes are the first, so this is also a position in `Product::frames`.
    pub(super) start: u32,
    pub(super) arcs: Vec<u32>,
    /// The number of arcs before the loop.
    pub(super) stem: Option<usize>,
}

/// A path or a lasso of the graph. The loop may end in a permutation of the real state in which it starts.
pub(crate) struct Walk {
    pub start: usize,
    /// The permutation that takes the real initial state to `start`.
    pub frame: Permutation,
    pub edges: Vec<Edge>,
    pub stem: Option<usize>,
}

pub(crate) struct Product<'a> {
    pub(super) graph: &'a StateGraph<'a>,
    pub(super) automaton: Automaton,
    pub(super) meter: &'a Meter<'a>,
    pub(super) atoms: &'a [ExprId],
    /// Whether the compassion conditions bind.
    pub(super) has_compassion: bool,
    pub(super) nodes: IndexSet<Node, FxBuildHasher>,
    pub(super) arcs: Vec<Arc>,
    starts: Vec<u32>,
    frames: Vec<Frame>,
    /// The orbit of the atoms, if every image of an initial state is one.
    views: Vec<(u32, Permutation)>,
    /// The sources of the arcs by target, with their `starts`. Empty until they are needed.
    pub(super) reversed: (Vec<u32>, Vec<u32>),
}

impl<'a> Product<'a> {
    /// `initial` has the representative and the route of each real initial state. If the group `keeps_init`, one of each
    /// orbit is enough. `atoms` must be one of the graph's tuples.
    pub fn new(
        graph: &'a StateGraph<'a>,
        (initial, keeps_init): (&[(u32, u32)], bool),
        (atoms, automaton): (&'a [ExprId], Automaton),
        has_compassion: bool,
        meter: &'a Meter<'a>,
    ) -> Result<Self, Halt> {
        let own = graph.predicates.orbits.number(atoms).expect("the graph was built for these atoms");
        let views = if keeps_init { graph.predicates.orbits.orbit(own) } else { Vec::new() };
        let (nodes, arcs, frames, reversed) = Default::default();
        let starts = vec![0];
        let mut this =
            Self { graph, automaton, meter, atoms, has_compassion, nodes, arcs, starts, frames, views, reversed };
        for &(state, route) in initial {
            let others = this.views.iter().enumerate().map(|(at, view)| (view.0, Frame::View(at)));
            for (view, frame) in [(graph.images(route)[own as usize], Frame::Route(route))].into_iter().chain(others) {
                this.frames.extend(this.nodes.insert(Node { state, view, automaton: 0 }).then_some(frame));
            }
            this.charge(8 + 8 * this.views.len() as u64)?;
        }
        this.explore().map(|()| this)
    }

    fn explore(&mut self) -> Result<(), Halt> {
        let (graph, mut letter) = (self.graph, Vec::new());
        while let Some(&Node { state, view, automaton }) = self.nodes.get_index(self.starts.len() - 1) {
            let atoms = &graph.predicates.tuples[view as usize][..self.automaton.atoms];
            let reads_step = atoms.iter().any(|&atom| !graph.predicates.on_step[atom as usize].is_empty());
            let (mut transitions, first) = (None::<Rc<[_]>>, self.arcs.len());
            for number in graph.edges_from(state) {
                let edge = graph.edges[number as usize];
                if reads_step || transitions.is_none() {
                    letter.clear();
                    letter.extend(atoms.iter().map(|&atom| graph.holds(atom, state, Some(edge))));
                    transitions = Some(self.automaton.step(automaton, &letter, self.meter)?);
                }
                let view = graph.images(edge.route)[view as usize];
                for &(automaton, postponed) in transitions.iter().flat_map(|all| all.iter()) {
                    let target = self.nodes.insert_full(Node { state: edge.target, view, automaton }).0 as u32;
                    self.arcs.push(Arc { target, edge: number, postponed });
                }
            }
            let count = u32::try_from(self.arcs.len() + self.frames.len()).map_err(|_| Halt::OutOfMemory)?;
            self.starts.push(count - self.frames.len() as u32);
            self.charge((12 + atoms.len() + 7 * (self.arcs.len() - first)) as u64)?;
        }
        Ok(())
    }

    /// Charges `ticks`, and the memory of the product with the lists that its searches need.
    pub(super) fn charge(&self, ticks: u64) -> Result<(), Halt> {
        self.meter.product_bytes.set((96 * self.nodes.len() + 20 * self.arcs.len()) as u64 + self.automaton.bytes);
        self.meter.charge(ticks)
    }

    pub(super) fn initial_nodes(&self) -> Range<u32> {
        0..self.frames.len() as u32
    }

    pub(super) fn arcs_from(&self, node: u32) -> Range<u32> {
        self.starts[node as usize]..self.starts[node as usize + 1]
    }

    pub(super) fn target(&self, arc: u32) -> u32 {
        self.arcs[arc as usize].target
    }

    pub(super) fn edge(&self, arc: u32) -> Edge {
        self.graph.edges[self.arcs[arc as usize].edge as usize]
    }

    pub(super) fn end(&self, path: &Path) -> u32 {
        path.arcs.last().map_or(path.start, |&arc| self.target(arc))
    }

    /// A breadth-first search from `sources` that carries a tag, such as a condition in the current frame. `follow` gives
    /// the tag behind an arc that may be taken. Returns a source and the arcs from it, whose last `is_wanted`.
    ///
    /// Both functions get the node before the arc, its tag, and the arc.
    pub(super) fn shortest(
        &self,
        sources: impl Iterator<Item = (u32, u32)>,
        follow: impl Fn(u32, u32, u32) -> Option<u32>,
        is_wanted: impl Fn(u32, u32, u32) -> bool,
    ) -> Result<Option<(u32, Vec<u32>)>, Halt> {
        let mut queue = VecDeque::from_iter(sources);
        let mut parents: FxHashMap<_, _> = queue.iter().map(|&source| (source, None)).collect();
        while let Some(mut here @ (node, tag)) = queue.pop_front() {
            self.meter.product_bytes.update(|bytes| bytes + 48);
            self.meter.charge(8 + 6 * self.arcs_from(node).len() as u64)?;
            for (arc, next) in self.arcs_from(node).filter_map(|arc| Some((arc, follow(node, tag, arc)?))) {
                if is_wanted(node, tag, arc) {
                    let mut arcs = vec![arc];
                    while let Some((parent, arc)) = parents[&here] {
                        arcs.push(arc);
                        here = parent;
                    }
                    arcs.reverse();
                    return self.charge(0).map(|()| Some((here.0, arcs)));
                }
                parents.entry((self.target(arc), next)).or_insert_with_key(|&found| {
                    queue.push_back(found);
                    Some((here, arc))
                });
            }
        }
        self.charge(0).map(|()| None)
    }

    /// A shortest path from one of `sources` through `through` into `goal`, as its source and its arcs.
    pub(super) fn way(
        &self,
        sources: Range<u32>,
        through: &[bool],
        goal: impl Fn(u32) -> bool,
    ) -> Result<Option<(u32, Vec<u32>)>, Halt> {
        if let Some(source) = sources.clone().find(|&source| goal(source)) {
            return Ok(Some((source, Vec::new())));
        }
        let follow = |node: u32, _, _| through[node as usize].then_some(0);
        self.shortest(sources.map(|source| (source, 0)), follow, |_, _, arc| goal(self.target(arc)))
    }

    /// `permutation` gives that of a route.
    pub fn walk(&self, Path { start, arcs, stem }: &Path, permutation: impl Fn(u32) -> Permutation) -> Walk {
        let frame = match self.frames[*start as usize] {
            Frame::View(at) => self.views[at].1.clone(),
            Frame::Route(route) => permutation(route),
        };
        let edges = arcs.iter().map(|&arc| self.edge(arc)).collect();
        Walk { start: self.nodes[*start as usize].state as usize, frame, edges, stem: *stem }
    }
}

impl Drop for Product<'_> {
    fn drop(&mut self) {
        self.meter.product_bytes.set(0);
    }
}
