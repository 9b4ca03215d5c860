//! Slots: the bits that move with each member of a group, side by side and coded alike.

use rustc_hash::FxHashSet;
use symsmv_backends::Bit;
use symsmv_encoding::{Code, Digit, Table};
use symsmv_ir::{Graph, Role, VarId};
use symsmv_symmetry::{Group, GroupKind, swap};

/// The part of a slot's value that may point at another slot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PointerField {
    pub shift: u32,
    pub width: u32,
    /// The numbers `first..end` are pointers. Each kind of identity has a run of them, with one number per slot.
    /// Within a run the last slot comes first, so that larger numbers sort earlier slots forward.
    pub first: u64,
    pub end: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Slots {
    pub group: usize,
    /// The member in each slot.
    pub members: Vec<u32>,
    /// How many of the first slots hold members that the subgroup fixes.
    pub pinned: usize,
    /// The state bits of each slot, from the top. Read as a number, they are the slot's value.
    pub bits: Vec<Vec<Bit>>,
    /// Whether permuting the members only permutes the slots' values and renames their pointers.
    pub uniform: bool,
    pub pointers: Vec<PointerField>,
    /// The places of a slot's value that are flags, counted from the least significant.
    pub flags: Vec<u32>,
}

/// A group's slots before the bits have their numbers.
pub(super) struct Draft {
    pub slots: Slots,
    pub digits: Vec<Vec<Digit>>,
}

/// Whether some permutation of `group` moves `var` or changes its value.
pub(super) fn touches(graph: &Graph, group: &Group, var: VarId) -> bool {
    group.var_owners(var).is_some()
        || (group.may_rename(var) && graph.values(var).iter().any(|value| group.value_owners(var, value).is_some()))
}

pub(super) struct Drafter<'a> {
    pub graph: &'a Graph,
    pub group: &'a Group,
    pub codes: &'a mut [Code],
}

impl Drafter<'_> {
    /// Slots for `members` out of the variables `touched`, whose order is kept within a slot.
    pub fn draft(mut self, index: usize, members: Vec<u32>, pinned: usize, touched: &[VarId]) -> Draft {
        let mut slot_of = vec![0; members.len()];
        members.iter().enumerate().for_each(|(slot, &member)| slot_of[member as usize] = slot);
        let mut digits = vec![Vec::new(); members.len()];
        let mut uniform = true;
        let mut pointers = Vec::new();
        let mut placed = FxHashSet::default();
        let is_state = |var| self.graph.variable(var).role != Role::Input;
        let state_width = |digits: &[Digit]| digits.iter().filter(|digit| is_state(digit.var())).count() as u32;
        for &first in touched.iter().filter(|&&var| self.group.var_owners(var) == Some((0, 0))) {
            let Some(values) = self.classify(first).filter(|_| self.has_one_for_each_member(first)) else { continue };
            for (&member, digits) in members.iter().zip(&mut digits) {
                let var = self.group.var(first, self.group.transport(member));
                if self.group.may_rename(first) {
                    self.codes[var.index()] = Code::new(self.table(first, &values, member, &slot_of), &[]);
                }
                digits.extend(Digit::of_number(var, &self.codes[var.index()]));
                placed.insert(var);
            }
            if !values.pointers.is_empty() && is_state(first) {
                let (code, first) = (&self.codes[first.index()], values.data.len() as u64);
                pointers.push(PointerField {
                    shift: state_width(&digits[0]),
                    width: code.bits.len() as u32,
                    first,
                    end: code.table.len(),
                });
            }
        }
        // A mark is not listed in `flags`, so it anchors no slot. In unlinked slots its bit is the most significant, so
        // that the marked member sorts first. In linked slots it is ordinary data, which keeps a chain's order.
        for &mark in touched.iter().filter(|&&var| self.group.is_mark(var)) {
            placed.extend(self.add_flags(mark, &members, &mut digits).then_some(mark));
            digits.iter_mut().filter(|_| pointers.is_empty()).for_each(|digits| digits.rotate_right(1));
        }
        let mut flags = Vec::new();
        for &var in touched.iter().filter(|var| !placed.contains(var)) {
            let before = state_width(&digits[0]);
            match self.group.var_owners(var) {
                None if self.add_flags(var, &members, &mut digits) => flags.extend(before..state_width(&digits[0])),
                owners => {
                    uniform &= !is_state(var);
                    if let Some((owner, _)) = owners {
                        digits[slot_of[owner as usize]].extend(Digit::of_number(var, &self.codes[var.index()]));
                    }
                }
            }
        }
        let width = state_width(&digits[0]);
        pointers.iter_mut().for_each(|field| field.shift = width - field.shift);
        flags.iter_mut().for_each(|place| *place = width - 1 - *place);
        Draft { slots: Slots { group: index, members, pinned, bits: Vec::new(), uniform, pointers, flags }, digits }
    }

    fn has_one_for_each_member(&self, first: VarId) -> bool {
        (1..self.group.size()).all(|member| self.group.var(first, self.group.transport(member)) != first)
    }

    /// Splits the values of the first member's `var` into data and pointers. `None` if one names several other members.
    fn classify(&self, var: VarId) -> Option<Values> {
        let (group, mut values) = (self.group, Values::default());
        if !group.may_rename(var) {
            return Some(values);
        }
        let others = if group.kind() == GroupKind::Rotation { Vec::new() } else { group.all_members().split_off(1) };
        let fixed_by = |free: &[u32]| {
            let generators = group.generators(free);
            move |value| {
                generators.iter().all(|images| group.value(var, value, |member| images[member as usize]) == value)
            }
        };
        let (is_data, may_point_at_second) = (fixed_by(&others), fixed_by(others.get(1..).unwrap_or(&[])));
        let mut explained = FxHashSet::default();
        for value in self.graph.values(var).iter() {
            if is_data(value) {
                values.data.push(value);
            } else if may_point_at_second(value) && !explained.contains(&value) {
                let run: Vec<_> = others.iter().map(|&target| group.value(var, value, swap(1, target))).collect();
                explained.extend(run.iter().copied());
                values.pointers.push(run);
            }
        }
        ((values.data.len() + explained.len()) as u64 == self.graph.values(var).len()).then_some(values)
    }

    fn table(&self, first: VarId, values: &Values, member: u32, slot_of: &[usize]) -> Table {
        let carried = |value| Some(self.group.value(first, value, self.group.transport(member)));
        let mut table: Vec<_> = values.data.iter().copied().map(carried).collect();
        for run in &values.pointers {
            let last = table.len() + slot_of.len() - 1;
            table.resize(last + 1, None);
            for (&value, target) in run.iter().zip(1..) {
                table[last - slot_of[self.group.transport(member)(target) as usize]] = carried(value);
            }
        }
        Table::listed(table)
    }

    /// Codes the identities held by `var`, which belongs to no member, as one flag each in their members' slots.
    /// Returns false if a value belongs to several members.
    fn add_flags(&mut self, var: VarId, members: &[u32], digits: &mut [Vec<Digit>]) -> bool {
        let (flagged, plain): (Vec<_>, Vec<_>) =
            self.graph.values(var).iter().partition(|&value| self.group.value_owners(var, value).is_some());
        let firsts: Vec<_> =
            flagged.iter().copied().filter(|&value| self.group.value_owners(var, value) == Some((0, 0))).collect();
        if firsts.len() * members.len() != flagged.len() {
            return false;
        }
        self.codes[var.index()] = Code::new(Table::Ranked(plain.into_iter().collect()), &flagged);
        for (&member, digits) in members.iter().zip(digits) {
            digits.extend(
                firsts
                    .iter()
                    .map(|&value| Digit::Flag(var, self.group.value(var, value, self.group.transport(member)))),
            );
        }
        true
    }
}

#[derive(Default)]
struct Values {
    /// The values that name no other member.
    data: Vec<i64>,
    /// Runs of values that point at the second member, the third and so on.
    pointers: Vec<Vec<i64>>,
}
