//! The order of all bits in the diagrams, and the slots among them.

use std::ops::Deref;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_core::{Shortcut, Tuner, Tuning};
use symsmv_encoding::{Code, Codes, Digit};
use symsmv_ir::{Constraint, Domain, ExprId, Graph, InstanceId, Model, Role, VarId};
use symsmv_symmetry::{Group, GroupKind, Subgroup};

use super::order;
use super::slots::{Drafter, Slots, touches};

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub codes: Rc<Codes>,
    /// The slots come below all other bits, one group after the other.
    pub slots: Vec<Slots>,
    /// Whether no variable is touched by two of the groups asked for, so that each got its slots.
    pub groups_are_disjoint: bool,
    /// Whether the user gave the order.
    pub is_prescribed: bool,
}

impl Deref for Layout {
    type Target = Codes;

    fn deref(&self) -> &Codes {
        &self.codes
    }
}

impl Layout {
    /// For evaluating `roots` alone.
    pub fn for_expressions(graph: &Graph, roots: &[ExprId], tuning: &Tuning) -> Self {
        let codes = Codes::unplaced(graph);
        let digits = interleave(&order::units(graph, roots, tuning), &codes);
        Self::place(codes, digits)
    }

    /// For searching without reduction. Large groups still get slots, which keep a member's bits together.
    ///
    /// Soundness of `SlotOrder`: there is no precondition. Slots change only the order of the bits and the coding of
    /// identities, and no set of states.
    pub fn unreduced(model: &Model, groups: &[Group], tuner: &Tuner) -> Self {
        let units = order::units(&model.graph, &constraints(model), tuner);
        let is_worthwhile = |group: &Group| {
            // To compare n counters of b bits takes some 2^n nodes if they are interleaved, and 2^b in slots.
            let is_wide = |var| model.graph.width(var) as usize > tuner.widest_in_slots.min(group.size() as usize);
            let is_cut = |&var: &VarId| group.var_owners(var).is_some() && !group.may_rename(var) && is_wide(var);
            let cuts_a_unit = units.iter().any(|unit| unit.len() > 1 && unit.iter().any(is_cut));
            group.kind() != GroupKind::Data
                && group.size() >= tuner.fewest_slotted
                && !cuts_a_unit
                && tuner.take(Shortcut::SlotOrder)
        };
        let slotted = Subgroup(
            groups.iter().map(|group| if is_worthwhile(group) { group.all_members() } else { Vec::new() }).collect(),
        );
        Self::with_slots(model, groups, &slotted, units)
    }

    /// For searching modulo `subgroup`.
    pub fn reduced(model: &Model, groups: &[Group], subgroup: &Subgroup, tuning: &Tuning) -> Self {
        Self::with_slots(model, groups, subgroup, order::units(&model.graph, &constraints(model), tuning))
    }

    /// In the order of a NuSMV order file, with unlisted variables last. Also returns the names that it ignored.
    pub fn as_listed(model: &Model, names: &[String], tuning: &Tuning) -> (Self, Vec<String>) {
        let (graph, codes) = (&model.graph, Codes::unplaced(&model.graph));
        let by_name: FxHashMap<_, _> = graph.var_ids().map(|var| (graph.variable(var).name.as_str(), var)).collect();
        let one_bit = |name: &str| {
            let (name, number) = name.rsplit_once('.')?;
            let (var, number) = (*by_name.get(name)?, number.parse::<usize>().ok()?);
            let from_the_top = codes[var.index()].bits.len().checked_sub(number.checked_add(1)?)?;
            Some(Digit::Number(
                var,
                if let Domain::Word { .. } = graph.variable(var).domain { number } else { from_the_top },
            ))
        };
        let (mut digits, mut seen, mut ignored) = (Vec::new(), FxHashSet::default(), Vec::new());
        for name in names {
            let before = digits.len();
            match by_name.get(name.as_str()) {
                Some(&var) => {
                    digits.extend(Digit::of_number(var, &codes[var.index()]).filter(|&digit| seen.insert(digit)))
                }
                None => digits.extend(one_bit(name).filter(|&digit| seen.insert(digit))),
            }
            let is_constant =
                || model.constants.iter().chain(&model.constant_inputs).any(|constant| constant.0 == *name);
            if digits.len() == before && !is_constant() {
                ignored.push(name.clone());
            }
        }
        digits.extend(
            interleave(&order::units(graph, &constraints(model), tuning), &codes)
                .into_iter()
                .filter(|digit| !seen.contains(digit)),
        );
        (Self { is_prescribed: true, ..Self::place(codes, digits) }, ignored)
    }

    fn with_slots(model: &Model, groups: &[Group], subgroup: &Subgroup, units: Vec<Vec<VarId>>) -> Self {
        let (graph, mut codes) = (&model.graph, Codes::unplaced(&model.graph));
        let (mut drafts, mut claimed, mut disjoint) = (Vec::new(), FxHashSet::default(), true);
        for (index, (group, free)) in groups.iter().zip(&subgroup.0).enumerate().filter(|entry| entry.1.1.len() > 1) {
            let mut touched: Vec<_> = units
                .concat()
                .into_iter()
                .filter(|&var| Some(var) != model.selector && touches(graph, group, var))
                .collect();
            if touched.iter().any(|var| claimed.contains(var)) {
                disjoint = false;
                continue;
            }
            claimed.extend(touched.iter().copied());
            // Variables read from outside a member couple the slots. Placing them first in a slot makes them the major
            // sort key and keeps the diagram narrow below them.
            let visible = read_from_outside(model, group.members()[0].instance);
            touched.sort_by_key(|var| (graph.variable(*var).role != Role::Input, !visible.contains(var)));
            let mut members: Vec<_> =
                group.all_members().into_iter().filter(|member| free.binary_search(member).is_err()).collect();

            let pinned = members.len();
            members.extend(free);
            drafts.push(Drafter { graph, group, codes: &mut codes }.draft(index, members, pinned, &touched));
        }
        let in_slots: Vec<_> = drafts.iter().flat_map(|draft| draft.digits.concat()).collect();
        let slotted: FxHashSet<_> = in_slots.iter().collect();
        let mut digits: Vec<_> =
            interleave(&units, &codes).into_iter().filter(|digit| !slotted.contains(digit)).collect();
        digits.extend(&in_slots);
        let mut layout = Self::place(codes, digits);
        layout.groups_are_disjoint = disjoint;
        for mut draft in drafts {
            let state_bits = |digits: &Vec<Digit>| {
                digits
                    .iter()
                    .filter(|digit| graph.variable(digit.var()).role != Role::Input)
                    .map(|&digit| layout.bit(digit))
                    .collect()
            };
            draft.slots.bits = draft.digits.iter().map(state_bits).collect();
            layout.slots.push(draft.slots);
        }
        layout
    }

    fn place(codes: Vec<Code>, digits: Vec<Digit>) -> Self {
        let codes = Rc::new(Codes::place(codes, digits));
        Self { codes, slots: Vec::new(), groups_are_disjoint: true, is_prescribed: false }
    }

    /// The number of bits of `vars`. A variable with flags counts as more than `few_bits`, since a step that copies the
    /// variable keeps its flags live.
    pub fn weight(&self, vars: &[VarId], tuning: &Tuning) -> usize {
        let weight =
            |code: &Code| if code.flags.is_empty() { code.width() } else { code.width().max(tuning.few_bits + 1) };
        vars.iter().map(|&var| weight(self.code(var))).sum()
    }
}

/// Those of `names`, from an order file, that are unknown or repeated.
pub fn ignored_order_names(model: &Model, names: &[String], tuning: &Tuning) -> Vec<String> {
    if names.is_empty() { Vec::new() } else { Layout::as_listed(model, names, tuning).1 }
}

/// The variables that the step constraints declared outside `instance` read or write.
fn read_from_outside(model: &Model, instance: Option<InstanceId>) -> FxHashSet<VarId> {
    let is_outside = |constraint: &&Constraint| {
        instance.is_some_and(|id| model.around(constraint.instance).all(|around| around != id))
    };
    model
        .graph
        .support(model.step_constraints().filter(is_outside).map(|constraint| constraint.expr))
        .into_iter()
        .map(|var| var.var)
        .collect()
}

fn constraints(model: &Model) -> Vec<ExprId> {
    let steps = model.step_constraints().chain(&model.init).map(|constraint| constraint.expr);
    steps.chain(model.properties.iter().flat_map(|property| property.spec.atoms())).collect()
}

/// The binary digits of each unit from the most significant down, with equal weights side by side.
fn interleave(units: &[Vec<VarId>], codes: &[Code]) -> Vec<Digit> {
    let mut digits = Vec::new();
    for unit in units {
        let start = digits.len();
        digits.extend(unit.iter().flat_map(|&var| Digit::of_number(var, &codes[var.index()])));
        digits[start..].sort_by_key(|digit| if let Digit::Number(_, place) = digit { usize::MAX - place } else { 0 });
    }
    digits
}
