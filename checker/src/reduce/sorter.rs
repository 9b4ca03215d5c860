//! Sorts the slots of one group in a single pass over a diagram.

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Bdd, Node, Result, Scope};

use super::insertion::Insertion;
use super::links::{Link, Links, lift};
use super::rows::Forest;
use super::selection::Selection;
use crate::encode::Slots;

/// With more values in one slot than this, enumerating them costs more than bubble sort.
const MOST_VALUES: usize = 1 << 14;
/// The scratch diagram is dropped between sorts once it has this many edges.
const MOST_EDGES: usize = 1 << 21;

pub(super) struct Sorter<B: Backend> {
    pub slots: Slots,
    links: Links,
    generation: Option<u64>,
    forest: Forest<B>,
    insertion: Insertion,
    selection: Selection,
}

impl<B: Backend> Sorter<B> {
    /// `None` unless the slots are uniform and narrow enough. Linked slots have no other sort to fall back on.
    pub fn new(slots: &Slots) -> Option<Self> {
        let width = slots.bits[0].len();
        let data_width =
            width - slots.flags.len() - slots.pointers.iter().map(|field| field.width as usize).sum::<usize>();
        let fits = (1..=64).contains(&width) && (slots.pointers.is_empty() || data_width <= 20);
        (slots.uniform && fits).then(|| Self::fresh(slots.clone()))
    }

    fn fresh(slots: Slots) -> Self {
        let links = Links::new(&slots);
        let selection = Selection::new(links.clone(), slots.pinned as u32);
        Self { slots, links, generation: None, forest: Forest::new(), insertion: Insertion::default(), selection }
    }

    /// The first slot that the sort must see. Pinned slots matter only if they hold pointers.
    fn first_slot(&self) -> usize {
        if self.slots.pointers.is_empty() { self.slots.pinned } else { 0 }
    }

    /// `None` if a slot has too many values.
    pub fn sort(&mut self, states: &Bdd<B>) -> Result<Option<Bdd<B>>> {
        states.manager().scope(|scope| {
            if self.generation != Some(scope.generation()) || self.forest.size() > MOST_EDGES {
                let audit = self.selection.audit;
                *self = Self { generation: Some(scope.generation()), ..Self::fresh(self.slots.clone()) };
                self.selection.audit = audit;
            }
            let sorted = self.descend(scope, scope.open(states), &mut FxHashMap::default())?;
            Ok(sorted.map(|sorted| scope.keep(sorted)))
        })
    }

    /// Whether every state in the orbit of one of the `sorted` is sorted to that one.
    pub fn is_unique_on(&mut self, sorted: &Bdd<B>) -> Result<bool> {
        if self.slots.pointers.is_empty() {
            return Ok(true);
        }
        (self.generation, self.selection.audit) = (None, Some(false));
        let outcome = self.sort(sorted);
        let ambiguous = self.selection.audit.take();
        Ok(outcome?.is_some() && ambiguous == Some(false))
    }

    /// Rebuilds the part of `node` above the slots.
    fn descend<'s>(
        &mut self,
        scope: &mut Scope<'s, B>,
        node: Node<'s, B>,
        done: &mut FxHashMap<u64, Node<'s, B>>,
    ) -> Result<Option<Node<'s, B>>> {
        if let Some(&known) = done.get(&node.key()).or((node == scope.constant(false)).then_some(&node)) {
            return Ok(Some(known));
        }
        let slots = &self.slots.bits[self.first_slot()..];
        let sorted = match scope.top(node).filter(|top| top.bit() < slots[0][0]) {
            Some(top) => {
                let (low, high) = scope.cofactors(node, top);
                let Some((low, high)) = self.descend(scope, low, done)?.zip(self.descend(scope, high, done)?) else {
                    return Ok(None);
                };
                scope.branch(top, low, high)?
            }
            None => {
                let linked = !self.slots.pointers.is_empty();
                let Some(rows) =
                    self.forest.import(scope, node, slots, if linked { usize::MAX } else { MOST_VALUES })?
                else {
                    return Ok(None);
                };
                let rows = if linked {
                    self.selection.sort(&mut self.forest, scope, rows)?
                } else {
                    self.insertion.sort(&mut self.forest, scope, rows)?
                };
                self.forest.export(scope, rows, slots)?
            }
        };
        done.insert(node.key(), sorted);
        Ok(Some(sorted))
    }

    /// The image of each member under the permutation that `sort` applies to the state with these bits.
    pub fn route(&self, truths: &[bool]) -> Vec<u32> {
        let value = |bits: &Vec<symsmv_backends::Bit>| {
            bits.iter().fold(0, |value, bit| 2 * value + u64::from(truths[bit.index()]))
        };
        let mut row: Vec<(u64, u32)> =
            self.slots.bits.iter().map(value).zip(self.slots.members.iter().copied()).collect();
        if self.slots.pointers.is_empty() {
            row[self.slots.pinned..].sort_by_key(|slot| std::cmp::Reverse(slot.0));
        } else {
            self.select(&mut row);
        }
        let mut images = vec![0; row.len()];
        row.iter().zip(&self.slots.members).for_each(|(&(_, member), &image)| images[member as usize] = image);
        images
    }

    /// `Selection` on a single row.
    fn select(&self, row: &mut [(u64, u32)]) {
        let mut open: Vec<Link> = Vec::new();
        for place in 0..row.len() as u32 {
            let candidates = place..if (place as usize) < self.slots.pinned { place + 1 } else { row.len() as u32 };
            let best =
                candidates.min_by_key(|&at| self.links.key(row[at as usize].0, at, place, &open)).unwrap_or(place);
            let moved = lift(best, place);
            row[place as usize..=best as usize].rotate_right(1);
            row.iter_mut().for_each(|slot| slot.0 = self.links.rename(slot.0, moved));
            open = self.links.after(
                open.iter().map(|link| Link { target: moved(link.target), ..*link }),
                row[place as usize].0,
                place,
            );
        }
    }
}
