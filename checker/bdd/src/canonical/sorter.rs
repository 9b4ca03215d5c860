//! Sorts the slots of one group in a single pass over a diagram.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Bdd, Node, Result, Scope};
use symsmv_core::{Shortcut, Tuner};

use super::dead_variables::Liveness;
use super::insertion::Insertion;
use super::links::{Link, Links, lift};
use super::mdd::MddStore;
use super::preimage::{self, Preimage};
use super::selection::Selection;
use super::slot_closure::SlotClosure;
use crate::encoding::Slots;

#[derive(Clone, Copy)]
enum Pass {
    Sort,
    Close,
    /// Keeps the states that would be sorted into a second set.
    Preimage,
}

pub(crate) struct Sorter<B: Backend> {
    pub slots: Slots,
    tuner: Rc<Tuner>,
    links: Links,
    generation: Option<u64>,
    store: MddStore<B>,
    insertion: Insertion,
    closure: SlotClosure,
    preimage: preimage::Memo,
    selection: Selection,
}

impl<B: Backend> Sorter<B> {
    /// `None` unless the slots are uniform and narrow enough. Linked slots have no other sort to fall back on.
    pub fn new(slots: &Slots, tuner: &Rc<Tuner>) -> Option<Self> {
        let width = slots.bits[0].len();
        let data_width =
            width - slots.flags.len() - slots.pointers.iter().map(|field| field.width as usize).sum::<usize>();
        let fits = (1..=64).contains(&width) && (slots.pointers.is_empty() || data_width <= tuner.widest_linked_data);
        (slots.uniform && fits).then(|| Self::fresh(slots.clone(), tuner.clone()))
    }

    fn fresh(slots: Slots, tuner: Rc<Tuner>) -> Self {
        let links = Links::new(&slots);
        let selection = Selection::new(links.clone(), slots.pinned as u32);
        Self {
            slots,
            tuner,
            links,
            generation: None,
            store: MddStore::new(),
            insertion: Insertion::default(),
            closure: SlotClosure::default(),
            preimage: preimage::Memo::default(),
            selection,
        }
    }

    /// The first slot that the sort must see. Pinned slots matter only if they hold pointers.
    fn first_slot(&self) -> usize {
        if self.slots.pointers.is_empty() { self.slots.pinned } else { 0 }
    }

    /// How many values a slot may have before `pass` gives up and bubble sort takes over. There is no limit for linked
    /// slots, which bubble sort orders differently, nor where dead flags may be cleared, which bubble sort cannot do.
    fn most_values(&self, pass: Pass) -> usize {
        match pass {
            _ if !self.slots.pointers.is_empty() || self.may_clear_dead_flags() => usize::MAX,
            Pass::Preimage => self.tuner.most_preimage_values,
            Pass::Sort | Pass::Close => self.tuner.most_slot_values,
        }
    }

    pub fn may_clear_dead_flags(&self) -> bool {
        Liveness::may_pay(&self.slots, &self.tuner)
    }

    pub fn clears_dead_flags(&self) -> bool {
        self.insertion.liveness.is_some()
    }

    /// Starts or stops clearing dead flags, and returns the earlier setting.
    pub fn set_liveness(&mut self, liveness: Option<Rc<Liveness>>) -> Option<Rc<Liveness>> {
        debug_assert!(liveness.is_none() || self.may_clear_dead_flags(), "bubble sort clears no flags");
        if liveness.is_some() || self.insertion.liveness.is_some() {
            self.generation = None;
        }
        std::mem::replace(&mut self.insertion.liveness, liveness)
    }

    /// `None` if a slot has too many values.
    pub fn sort(&mut self, states: &Bdd<B>) -> Result<Option<Bdd<B>>> {
        let sorted = self.run(Pass::Sort, states, None)?;
        if sorted.as_ref().is_some_and(|sorted| sorted != states) {
            let is_linked = !self.slots.pointers.is_empty();
            self.tuner.note(if is_linked { Shortcut::SelectionSort } else { Shortcut::InsertionSort });
        }
        if self.insertion.has_cleared {
            self.tuner.note(Shortcut::DeadVariables);
        }
        Ok(sorted)
    }

    /// Those of `states` that are sorted into `target`. `None` if a slot has too many values.
    pub fn preimage(&mut self, states: &Bdd<B>, target: &Bdd<B>) -> Result<Option<Bdd<B>>> {
        self.run(Pass::Preimage, states, Some(target))
    }

    /// The closure under the group of `states`, which are closed under all permutations that fix the first slot.
    /// `None` if the slots are linked or one has too many values.
    pub fn close(&mut self, states: &Bdd<B>) -> Result<Option<Bdd<B>>> {
        if self.slots.pointers.is_empty() { self.run(Pass::Close, states, None) } else { Ok(None) }
    }

    fn run(&mut self, pass: Pass, states: &Bdd<B>, target: Option<&Bdd<B>>) -> Result<Option<Bdd<B>>> {
        states.manager().scope(|scope| {
            if self.generation != Some(scope.generation()) || self.store.size() > self.tuner.most_mdd_edges {
                let (audit, liveness) = (self.selection.audit, self.insertion.liveness.take());
                *self = Self {
                    generation: Some(scope.generation()),
                    ..Self::fresh(self.slots.clone(), self.tuner.clone())
                };
                (self.selection.audit, self.insertion.liveness) = (audit, liveness);
            }
            let nodes = (scope.open(states), target.map_or(scope.constant(true), |target| scope.open(target)));
            let sorted = self.descend(scope, pass, nodes, &mut FxHashMap::default())?;
            Ok(sorted.map(|sorted| scope.keep(sorted)))
        })
    }

    /// Whether each state of `sorted` is the only representative of its orbit.
    pub fn is_unique_on(&mut self, sorted: &Bdd<B>) -> Result<bool> {
        if self.slots.pointers.is_empty() {
            return Ok(true);
        }
        (self.generation, self.selection.audit) = (None, Some(false));
        let outcome = self.sort(sorted);
        let ambiguous = self.selection.audit.take();
        Ok(outcome?.is_some() && ambiguous == Some(false))
    }

    /// Recurses through `node` and `target` together down to the first slot, and applies `pass` there.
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
        let (most, store) = (self.most_values(pass), &mut self.store);
        let Some(rows) = store.import(scope, node, slots, most)? else { return Ok(None) };
        let rows = match pass {
            Pass::Sort if linked => self.selection.sort(store, scope, rows)?,
            Pass::Sort => self.insertion.sort(store, scope, rows)?,
            Pass::Close => self.closure.close(store, scope, rows)?,
            Pass::Preimage => {
                let Some(target) = store.import(scope, target, slots, most)? else { return Ok(None) };
                let mut preimage = Preimage { store, scope, memo: &mut self.preimage };
                if linked {
                    preimage.by_selection(&mut self.selection, rows, target, 0, Vec::new())?
                } else {
                    preimage.by_insertion(self.insertion.liveness.as_deref(), rows, target)?
                }
            }
        };
        store.export(scope, rows, slots).map(Some)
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
    use symsmv_backends::{Bit, Job, Manager};
    use symsmv_core::Round;

    use super::*;
    use crate::symbolic::on_backend;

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
            let sorted =
                Sorter::new(&slots, &Tuner::new(Default::default(), Round::Main)).unwrap().sort(&states).unwrap();
            sorted.map(|sorted| sorted.count(&all).unwrap().to_string())
        }
    }

    #[test]
    fn only_a_sort_that_never_clears_flags_gives_up() {
        let (options, tuning) = Default::default();
        let sort =
            |flags| on_backend(&options, &tuning, (2 * WIDTH, 1 << 24), |_| Ok(()), SortWideSlots { flags }).unwrap();
        assert_eq!(sort(vec![0, 1, 2]), Some((1 << WIDTH).to_string()));
        assert_eq!(sort(Vec::new()), None);
    }
}
