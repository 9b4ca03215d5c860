//! Multi-valued decision diagrams (MDDs) with one level for each slot.
//! Nodes do not know their level, so slots shift for free.

use hashbrown::HashTable;
use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Bit, Node, Result, Saved, Scope};

/// A set of rows of slot values, each ending in the diagram below the slots.
pub(super) type Mdd = u32;
pub(super) const EMPTY: Mdd = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub value: u64,
    pub rest: Mdd,
}

struct Entry<B: Backend> {
    /// The edges, by increasing value. There are none below the last slot.
    start: u32,
    len: u32,
    diagram: Option<Saved<B>>,
}

/// Valid for one generation of the manager.
pub(super) struct MddStore<B: Backend> {
    entries: Vec<Entry<B>>,
    edges: Vec<Edge>,
    unique: HashTable<Mdd>,
    /// The MDD of each imported BDD node, by the node's key and the number of slots left.
    imported: FxHashMap<(u64, u32), Mdd>,
    unions: FxHashMap<(Mdd, Mdd), Mdd>,
}

fn hash(edges: &[Edge]) -> u64 {
    let mix = |hash: u64, edge: &Edge| {
        (hash.rotate_left(26) ^ edge.value ^ u64::from(edge.rest) << 32).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    edges.iter().fold(0, mix).rotate_left(26)
}

/// Appends each value of the slot `bits` in `node` with its cofactor, by increasing value. Returns false as soon as
/// there are more than `most` values.
pub(super) fn expand<'s, B: Backend>(
    scope: &mut Scope<'s, B>,
    node: Node<'s, B>,
    bits: &[Bit],
    prefix: u64,
    most: usize,
    found: &mut Vec<(u64, Node<'s, B>)>,
) -> Result<bool> {
    const BATCH: usize = 1 << 12;
    let Some((bit, rest)) = bits.split_first() else {
        found.push((prefix, node));
        // A few nodes can stand for very many values, so the engine must be able to pause here.
        if found.len().is_multiple_of(BATCH) {
            scope.charge(BATCH as u64)?;
        }
        return Ok(found.len() <= most);
    };
    let (low, high) = scope.cofactors(node, bit.now());
    let empty = scope.constant(false);
    Ok((low == empty || expand(scope, low, rest, 2 * prefix, most, found)?)
        && (high == empty || expand(scope, high, rest, 2 * prefix + 1, most, found)?))
}

impl<B: Backend> MddStore<B> {
    pub fn new() -> Self {
        Self {
            entries: vec![Entry { start: 0, len: 0, diagram: None }],
            edges: Vec::new(),
            unique: HashTable::new(),
            imported: FxHashMap::default(),
            unions: FxHashMap::default(),
        }
    }

    pub fn size(&self) -> usize {
        self.edges.len() + self.unions.len()
    }

    pub fn edges(&self, rows: Mdd) -> &[Edge] {
        let entry = &self.entries[rows as usize];
        &self.edges[entry.start as usize..][..entry.len as usize]
    }

    /// The node with `edges`, whose values increase and whose rests are not empty.
    pub fn node(&mut self, edges: &[Edge]) -> Mdd {
        if edges.is_empty() {
            return EMPTY;
        }
        let (entries, all) = (&self.entries, &self.edges);
        let of = |rows: &Mdd| &all[entries[*rows as usize].start as usize..][..entries[*rows as usize].len as usize];
        let fresh = entries.len() as Mdd;
        let rows =
            *self.unique.entry(hash(edges), |rows| of(rows) == edges, |rows| hash(of(rows))).or_insert(fresh).get();
        if rows == fresh {
            self.entries.push(Entry { start: self.edges.len() as u32, len: edges.len() as u32, diagram: None });
            self.edges.extend_from_slice(edges);
        }
        rows
    }

    /// The node with `edges` in any order, where a value may repeat.
    pub fn merge(&mut self, scope: &mut Scope<'_, B>, mut edges: Vec<Edge>) -> Result<Mdd> {
        scope.charge(2 + edges.len() as u64)?;
        edges.sort_unstable();
        let mut kept = 0;
        for at in 0..edges.len() {
            if kept > 0 && edges[kept - 1].value == edges[at].value {
                edges[kept - 1].rest = self.union(scope, edges[kept - 1].rest, edges[at].rest)?;
            } else {
                edges[kept] = edges[at];
                kept += 1;
            }
        }
        Ok(self.node(&edges[..kept]))
    }

    /// The intersection of two terminals, which stand for BDDs over the bits below the last slot.
    pub fn common_end(&mut self, scope: &mut Scope<'_, B>, a: Mdd, b: Mdd) -> Result<Mdd> {
        if a == b || a == EMPTY || b == EMPTY {
            return Ok(a.min(b));
        }
        let (a, b) = (self.export(scope, a, &[])?, self.export(scope, b, &[])?);
        let both = scope.and(a, b)?;
        Ok(if both == scope.constant(false) { EMPTY } else { self.remember(scope, both, 0, None) })
    }

    pub fn union(&mut self, scope: &mut Scope<'_, B>, a: Mdd, b: Mdd) -> Result<Mdd> {
        if a == b || a == EMPTY || b == EMPTY {
            return Ok(a.max(b));
        }
        let key = (a.min(b), a.max(b));
        if let Some(&known) = self.unions.get(&key) {
            return Ok(known);
        }
        let union = if self.edges(a).is_empty() {
            let (a, b) = (self.export(scope, a, &[])?, self.export(scope, b, &[])?);
            let both = scope.or(a, b)?;
            self.remember(scope, both, 0, None)
        } else {
            self.merge(scope, [self.edges(a), self.edges(b)].concat())?
        };
        self.unions.insert(key, union);
        Ok(union)
    }

    /// Records `node` as the BDD of `rows`, or of a terminal if `rows` is `None`.
    fn remember<'s>(&mut self, scope: &Scope<'s, B>, node: Node<'s, B>, slots_left: usize, rows: Option<Mdd>) -> Mdd {
        let fresh = self.entries.len() as Mdd;
        let rows = *self.imported.entry((node.key(), slots_left as u32)).or_insert(rows.unwrap_or(fresh));
        if rows == fresh {
            self.entries.push(Entry { start: 0, len: 0, diagram: None });
        }
        self.entries[rows as usize].diagram = Some(scope.save(node));
        rows
    }

    /// The rows of `node`, which is not empty and reads nothing above `slots`. `None` if a slot has over `most` values.
    pub fn import<'s>(
        &mut self,
        scope: &mut Scope<'s, B>,
        node: Node<'s, B>,
        slots: &[Vec<Bit>],
        most: usize,
    ) -> Result<Option<Mdd>> {
        if let Some(&known) = self.imported.get(&(node.key(), slots.len() as u32)) {
            return Ok(Some(known));
        }
        let Some((bits, later)) = slots.split_first() else { return Ok(Some(self.remember(scope, node, 0, None))) };
        let mut found = Vec::new();
        if !expand(scope, node, bits, 0, most, &mut found)? {
            return Ok(None);
        }
        scope.charge(2 + (found.len() * (4 + bits.len()) / 4) as u64)?;
        let mut edges = Vec::with_capacity(found.len());
        for (value, below) in found {
            let Some(rest) = self.import(scope, below, later, most)? else { return Ok(None) };
            edges.push(Edge { value, rest });
        }
        let rows = self.node(&edges);
        Ok(Some(self.remember(scope, node, slots.len(), Some(rows))))
    }

    pub fn export<'s>(&mut self, scope: &mut Scope<'s, B>, rows: Mdd, slots: &[Vec<Bit>]) -> Result<Node<'s, B>> {
        if rows == EMPTY {
            return Ok(scope.constant(false));
        }
        if let Some(saved) = &self.entries[rows as usize].diagram {
            return Ok(scope.restore(saved));
        }
        let mut below = Vec::with_capacity(self.edges(rows).len());
        for at in 0..self.edges(rows).len() {
            let edge = self.edges(rows)[at];
            below.push((edge.value, self.export(scope, edge.rest, &slots[1..])?));
        }
        let node = branch_on(scope, &slots[0], &below)?;
        self.remember(scope, node, slots.len(), Some(rows));
        Ok(node)
    }
}

/// The BDD over `bits` whose cofactor for the low `bits.len()` bits of each value in `targets` is that value's node.
fn branch_on<'s, B: Backend>(
    scope: &mut Scope<'s, B>,
    bits: &[Bit],
    targets: &[(u64, Node<'s, B>)],
) -> Result<Node<'s, B>> {
    match (bits.split_first(), targets) {
        (_, []) => Ok(scope.constant(false)),
        (None, _) => Ok(targets[0].1),
        (Some((bit, rest)), _) => {
            let (clear, set) = targets.split_at(targets.partition_point(|target| target.0 >> rest.len() & 1 == 0));
            let (low, high) = (branch_on(scope, rest, clear)?, branch_on(scope, rest, set)?);
            scope.branch(bit.now(), low, high)
        }
    }
}
