//! Sets of states given by facts about single variables. A lemma says that no reachable state is in such a cube.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use symsmv_aig::Signal;
use symsmv_core::Tuning;
use symsmv_ir::{Domain, Model, Value, VarId};
use symsmv_symmetry::{Group, Permutation};

use crate::circuit::Circuit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Test {
    Is(i64),
    /// A bit of the variable's code, counted from the least significant.
    Bit(u32, bool),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Fact {
    pub var: VarId,
    pub test: Test,
}

/// A conjunction of facts, sorted.
pub(super) type Cube = Vec<Fact>;

/// Whether `cube` has all the facts of `wider`.
pub(super) fn is_within(cube: &[Fact], wider: &[Fact]) -> bool {
    wider.len() <= cube.len() && wider.iter().all(|fact| cube.binary_search(fact).is_ok())
}

/// One bit for each fact, so that most cubes are seen not to be within another without comparing their facts.
pub(super) fn signature(cube: &[Fact]) -> u64 {
    cube.iter().fold(0, |bits, fact| bits | 1 << (FxBuildHasher.hash_one(fact) % 64))
}

/// For each variable, whether its facts are `Test::Is` and not `Test::Bit`. Only whole values can be renamed by a
/// permutation, and they read better. Single bits give more general lemmas about a wide number.
pub(super) fn named_by_value(model: &Model, groups: &[Group], tuning: &Tuning) -> Vec<bool> {
    let is_named = |var| {
        let values = model.graph.values(var);
        let is_renamed = |group: &Group| {
            group.may_rename(var) && values.iter().any(|value| group.value_owners(var, value).is_some())
        };
        let is_number = values.intervals().len() == 1 && values.bounds().1 < Value::FIRST_SYMBOL;
        let is_wide = is_number && values.len() > tuning.most_named_values.max(2);
        !values.is_empty() && (!is_wide || groups.iter().any(is_renamed))
    };
    model.graph.var_ids().map(is_named).collect()
}

impl Fact {
    /// The fact about `latch` in the state in which the latches have the values `holds`.
    pub fn about(circuit: &Circuit, latch: Signal, by_value: &[bool], holds: impl Fn(Signal) -> bool) -> Self {
        let var = circuit.owner(latch).expect("it is a latch");
        let test = if by_value[var.index()] {
            let number = circuit.bits(var).zip(0..).map(|(bit, place)| u64::from(holds(bit)) << place).sum();
            Test::Is(circuit.codes.code(var).table.value(number).expect("a state has a value for each variable"))
        } else {
            Test::Bit(circuit.bits(var).position(|bit| bit == latch).expect("it is its owner's") as u32, holds(latch))
        };
        Self { var, test }
    }

    /// The latches that the fact fixes, negated where they are false.
    pub fn latches(self, circuit: &Circuit) -> impl Iterator<Item = Signal> + '_ {
        let (skipped, count, number) = match self.test {
            Test::Is(value) => (0, usize::MAX, circuit.codes.code(self.var).number(value)),
            Test::Bit(place, truth) => (place as usize, 1, truth.into()),
        };
        circuit.bits(self.var).skip(skipped).take(count).zip(0..).map(move |(bit, at)| bit ^ (number >> at & 1 == 0))
    }

    pub fn image(self, groups: &[Group], permutation: &Permutation) -> Self {
        let test = match self.test {
            Test::Is(value) => Test::Is(permutation.value(groups, self.var, value)),
            bit => bit,
        };
        Self { var: permutation.var(groups, self.var), test }
    }

    /// The members of `group` whose images determine the image of this fact.
    pub fn owners(self, group: &Group) -> impl Iterator<Item = u32> + '_ {
        group.owners(self.var, if let Test::Is(value) = self.test { Some(value) } else { None })
    }

    /// The fact as SMV text, negated unless `holds`.
    fn spell(self, model: &Model, holds: bool) -> String {
        let (variable, low) = (model.graph.variable(self.var), || model.graph.values(self.var).bounds().0);
        let (name, relation) = (&variable.name, if holds { "=" } else { "!=" });
        match (self.test, &variable.domain) {
            (Test::Is(value), Domain::Boolean) => format!("{}{name}", if (value == 0) == holds { "!" } else { "" }),
            (Test::Is(value), _) => format!("{name} {relation} {}", model.spell(self.var, &Value::Scalar(value))),
            (Test::Bit(place, truth), Domain::Word { .. }) => {
                format!("{name}[{place}:{place}] {relation} 0ub1_{}", u8::from(truth))
            }
            (Test::Bit(place, truth), _) => {
                let number = match low() {
                    0 => name.clone(),
                    low => format!("({name} {} {})", if low < 0 { '+' } else { '-' }, low.abs()),
                };
                let shifted = if place == 0 { number } else { format!("({number} / {})", 1u64 << place) };
                format!("{shifted} mod 2 {relation} {}", u8::from(truth))
            }
        }
    }
}

/// The lemma that excludes `cube`, as an expression of `main`.
pub(super) fn spell_lemma(model: &Model, cube: &[Fact]) -> String {
    match cube {
        [] => "FALSE".to_owned(),
        [only] => only.spell(model, false),
        _ => format!("!({})", Vec::from_iter(cube.iter().map(|fact| fact.spell(model, true))).join(" & ")),
    }
}
