//! Sorts the slots of one group in a single pass over a diagram.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Bdd, Node, Result, Scope};

use super::forget::Liveness;
use super::insertion::Insertion;
use super::landing::{self, Landing};
use super::links::{Link, Links, lift};
use super::rows::Forest;
use super::selection::Selection;
use super::spread::Spreading;
use crate::encode::Slots;

/// With more values in one slot than this, enumerating them costs more than bubble sort.
const MOST_VALUES: usize = 1 << 14;
/// The scratch diagram is dropped between sorts once it has this many edges.
const MOST_EDGES: usize = 1 << 21;

#[derive(Clone, Copy)]
enum Pass {
    Sort,
    Spread,
    /// Keeps the states that would be sorted into a second set.
    Land,
}

pub(crate) struct Sorter<B: Backend> {
    pub slots: Slots,
    links: Links,
    generation: Option<u64>,
    forest: Forest<B>,
    insertion: Insertion,
    spreading: Spreading,
    landing: landing::Memory,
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
        Self {
            slots,
            links,
            generation: None,
            forest: Forest::new(),
            insertion: Insertion::default(),
            spreading: Spreading::default(),
            landing: landing::Memory::default(),
            selection,
        }
    }

    /// The first slot that the sort must see. Pinned slots matter only if they hold pointers.
    fn first_slot(&self) -> usize {
        if self.slots.pointers.is_empty() { self.slots.pinned } else { 0 }
    }

    /// Bubble sort takes over from a sort that gives up. It would order linked slots otherwise, and it clears no dead
    /// flags, so its steps would leave the states found while those were cleared.
    fn most_values(&self) -> usize {
        if self.slots.pointers.is_empty() && !Liveness::is_promising(&self.slots) { MOST_VALUES } else { usize::MAX }
    }

    pub fn forgets(&self) -> bool {
        self.insertion.liveness.is_some()
    }

    /// Starts or stops clearing dead flags, and returns the earlier setting.
    pub fn set_liveness(&mut self, liveness: Option<Rc<Liveness>>) -> Option<Rc<Liveness>> {
        if liveness.is_some() || self.insertion.liveness.is_some() {
            self.generation = None;
        }
        std::mem::replace(&mut self.insertion.liveness, liveness)
    }

    /// `None` if a slot has too many values.
    pub fn sort(&mut self, states: &Bdd<B>) -> Result<Option<Bdd<B>>> {
        self.run(Pass::Sort, states, None)
    }

    /// Those of `states` that are sorted into `target`; `None` like `sort`.
    pub fn landing_in(&mut self, states: &Bdd<B>, target: &Bdd<B>) -> Result<Option<Bdd<B>>> {
        self.run(Pass::Land, states, Some(target))
    }

    /// The closure under the group of `states`, which are closed under all permutations that fix the first slot.
    /// `None` if the slots are linked or one has too many values.
    pub fn spread(&mut self, states: &Bdd<B>) -> Result<Option<Bdd<B>>> {
        if self.slots.pointers.is_empty() { self.run(Pass::Spread, states, None) } else { Ok(None) }
    }

    fn run(&mut self, pass: Pass, states: &Bdd<B>, target: Option<&Bdd<B>>) -> Result<Option<Bdd<B>>> {
        states.manager().scope(|scope| {
            if self.generation != Some(scope.generation()) || self.forest.size() > MOST_EDGES {
                let (audit, liveness) = (self.selection.audit, self.insertion.liveness.take());
                *self = Self { generation: Some(scope.generation()), ..Self::fresh(self.slots.clone()) };
                (self.selection.audit, self.insertion.liveness) = (audit, liveness);
            }
            let nodes = (scope.open(states), target.map_or(scope.constant(true), |target| scope.open(target)));
            let sorted = self.descend(scope, pass, nodes, &mut FxHashMap::default())?;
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

    /// Rebuilds the part of `node` above the slots, following `target` along.
    fn descend<'s>(
        &mut self,
        scope: &mut Scope<'s, B>,
        pass: Pass,
        (node, target): (Node<'s, B>, Node<'s, B>),
        done: &mut FxHashMap<(u64, u64), Node<'s, B>>,
    ) -> Result<Option<Node<'s, B>>> {
        if [node, target].contains(&scope.constant(false)) {
            return Ok(Some(scope.constant(false)));
        }
        if let Some(&known) = done.get(&(node.key(), target.key())) {
            return Ok(Some(known));
        }
        let first = self.slots.bits[self.first_slot()][0];
        let result = match scope.top(node).into_iter().chain(scope.top(target)).min().filter(|top| top.bit() < first) {
            Some(top) => {
                let (nodes, targets) = (scope.cofactors(node, top), scope.cofactors(target, top));
                let low = self.descend(scope, pass, (nodes.0, targets.0), done)?;
                let both = low.zip(self.descend(scope, pass, (nodes.1, targets.1), done)?);
                both.map(|(low, high)| scope.branch(top, low, high)).transpose()?
            }
            None => self.rearrange(scope, pass, node, target)?,
        };
        done.extend(result.map(|result| ((node.key(), target.key()), result)));
        Ok(result)
    }

    fn rearrange<'s>(
        &mut self,
        scope: &mut Scope<'s, B>,
        pass: Pass,
        node: Node<'s, B>,
        target: Node<'s, B>,
    ) -> Result<Option<Node<'s, B>>> {
        let (slots, linked) = (&self.slots.bits[self.first_slot()..], !self.slots.pointers.is_empty());
        let (most, forest) = (self.most_values(), &mut self.forest);
        let Some(rows) = forest.import(scope, node, slots, most)? else { return Ok(None) };
        let rows = match pass {
            Pass::Sort if linked => self.selection.sort(forest, scope, rows)?,
            Pass::Sort => self.insertion.sort(forest, scope, rows)?,
            Pass::Spread => self.spreading.spread(forest, scope, rows)?,
            Pass::Land => {
                let Some(target) = forest.import(scope, target, slots, most)? else { return Ok(None) };
                let mut landing = Landing { forest, scope, memory: &mut self.landing };
                if linked {
                    landing.by_selection(&mut self.selection, rows, target, 0, Vec::new())?
                } else {
                    landing.by_insertion(self.insertion.liveness.as_deref(), rows, target)?
                }
            }
        };
        forest.export(scope, rows, slots).map(Some)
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

#[cfg(test)]
mod tests {
    use symsmv_backends::{Bit, Job, Manager, with_oxidd};

    use super::*;

    const WIDTH: u32 = 15;

    /// Sorts the states in which the second of two slots has any value, and counts the result.
    struct SortWideSlots {
        flags: Vec<u32>,
    }

    impl Job for SortWideSlots {
        type Output = Option<String>;

        fn run<B: Backend>(self, manager: Manager<B>) -> Option<String> {
            let bits: Vec<Vec<_>> = (0..2).map(|slot| (slot * WIDTH..(slot + 1) * WIDTH).map(Bit).collect()).collect();
            let states = manager.cube(bits[0].iter().map(|bit| (bit.now(), true))).unwrap();
            let all = manager.var_set(bits.concat().into_iter().map(Bit::now));
            let (members, pointers) = (vec![0, 1], Vec::new());
            let slots = Slots { group: 0, members, pinned: 0, bits, uniform: true, pointers, flags: self.flags };
            let sorted = Sorter::new(&slots).unwrap().sort(&states).unwrap();
            sorted.map(|sorted| sorted.count(&all).unwrap().to_string())
        }
    }

    #[test]
    fn only_a_sort_that_never_clears_flags_gives_up() {
        let sort = |flags| with_oxidd(2 * WIDTH, None, Box::new(|_| Ok(())), SortWideSlots { flags });
        assert_eq!(sort(vec![0, 1, 2]), Some((1 << WIDTH).to_string()));
        assert_eq!(sort(Vec::new()), None);
    }
}
