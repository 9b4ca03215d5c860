//! The pointers in a slot's value, and the order in which linked slots are placed.

use crate::encoding::{PointerField, Slots};

/// Smaller keys are placed first. A key says nothing about where the unplaced slots are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key {
    /// The slot's earliest link to or from a placed slot, as numbered by `Links::anchor`; 0 if a flag is set.
    pub anchor: u32,
    pub flags: u64,
    /// The bitwise complement of the slot's value, with all pointer targets made equal.
    pub local: u64,
    /// The slot's pointers to placed slots.
    pub back: u64,
    /// The complement of the earliest link from a placed slot, or 0.
    pub wanted: u32,
}

pub(super) const UNANCHORED: u32 = u32::MAX - 1;

/// An open link: a pointer from a placed slot to an unplaced one. Lists are sorted by anchor, with each target once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Link {
    pub anchor: u32,
    pub target: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Links {
    fields: Vec<PointerField>,
    flags: u64,
    slots: u64,
}

impl Links {
    /// For slots of at most 64 bits.
    pub fn new(slots: &Slots) -> Self {
        // Without pointers to follow, flags are no anchors but only part of the value.
        let flags = if slots.pointers.is_empty() { 0 } else { slots.flags.iter().map(|place| 1 << place).sum() };
        Self { fields: slots.pointers.clone(), flags, slots: slots.members.len() as u64 }
    }

    /// Each pointer in `value`, as its field's number and its target.
    pub fn pointers(&self, value: u64) -> impl Iterator<Item = (usize, u32)> + '_ {
        self.fields.iter().enumerate().filter_map(move |(at, field)| {
            let number = value >> field.shift & ((1 << field.width) - 1);
            (field.first..field.end)
                .contains(&number)
                .then(|| (at, (self.slots - 1 - (number - field.first) % self.slots) as u32))
        })
    }

    pub fn rename(&self, value: u64, rename: impl Fn(u32) -> u32) -> u64 {
        self.pointers(value).fold(value, |value, (at, target)| {
            let shift = self.fields[at].shift;
            value.wrapping_add(u64::from(target) << shift).wrapping_sub(u64::from(rename(target)) << shift)
        })
    }

    fn anchor(&self, slot: u32, field: usize, inward: bool) -> u32 {
        1 + 2 * (slot * self.fields.len() as u32 + field as u32) + u32::from(inward)
    }

    /// The least anchor that does not belong to one of the first `placed` slots.
    pub fn first_unplaced_anchor(&self, placed: u32) -> u32 {
        self.anchor(placed, 0, false)
    }

    /// The key of `value` in slot `at`, once `placed` slots have their places and have left `open` links.
    pub fn key(&self, value: u64, at: u32, placed: u32, open: &[Link]) -> Key {
        let wanted = open.iter().find(|link| link.target == at).map(|link| link.anchor);
        let mut anchor = if value & self.flags == 0 { wanted.unwrap_or(UNANCHORED) } else { 0 };
        let mut back = 0;
        for (field, target) in self.pointers(value).filter(|pointer| pointer.1 < placed) {
            anchor = anchor.min(self.anchor(target, field, true));
            back |= u64::from(target + 1) << self.fields[field].shift;
        }
        let local = !self.rename(value, |_| self.slots as u32 - 1);
        Key { anchor, flags: !(value & self.flags), local, back, wanted: wanted.map_or(0, |anchor| !anchor) }
    }

    /// The place that each open link's target must reach for `value`, in slot `at`, to be renamed to `outcome`. `None`
    /// if no places achieve that.
    pub fn promises(
        &self,
        earlier: impl Iterator<Item = (Link, u32)>,
        value: u64,
        outcome: u64,
        at: u32,
    ) -> Option<Vec<(Link, u32)>> {
        let blurred = |value| self.rename(value, |target| target.min(at + 1));
        if blurred(value) != blurred(outcome) {
            return None;
        }
        let mut promises: Vec<_> = earlier.filter(|promise| promise.0.target > at).collect();
        for ((field, target), (_, place)) in
            self.pointers(value).zip(self.pointers(outcome)).filter(|pair| pair.0.1 > at)
        {
            match promises.iter().find(|promise| promise.0.target == target) {
                Some(promise) if promise.1 != place => return None,
                Some(_) => {}
                None => promises.push((Link { anchor: self.anchor(at, field, false), target }, place)),
            }
        }
        Some(promises)
    }

    /// The open links after placing `value` in slot `at`, given the links `open` before.
    pub fn after(&self, open: impl Iterator<Item = Link>, value: u64, at: u32) -> Vec<Link> {
        let mut links: Vec<_> = open.filter(|link| link.target > at).collect();
        for (field, target) in self.pointers(value) {
            if target > at && links.iter().all(|link| link.target != target) {
                links.push(Link { anchor: self.anchor(at, field, false), target });
            }
        }
        links
    }
}

/// The new place of each slot when the one at `from` moves to `to`.
pub(super) fn lift(from: u32, to: u32) -> impl Fn(u32) -> u32 + Copy {
    move |slot| {
        if slot == from {
            to
        } else {
            slot + u32::from((to..from).contains(&slot)) - u32::from((from..=to).contains(&slot))
        }
    }
}
