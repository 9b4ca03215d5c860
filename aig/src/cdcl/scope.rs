//! The variables that a query needs: those that its assumptions or any constraint read, through gates. All others are
//! masked, so that their clauses count as satisfied.
//!
//! Masking only drops clauses, so a refutation stands. A solution extends to the masked variables: a masked switch is
//! false, a masked leaf has any value, and a masked gate has the value of its function, which no constraint reads.

use std::ops::Range;

use super::order::Order;
use super::trail::{Trail, Truth};
use crate::solver::Literal;

#[derive(Default)]
pub(super) struct Scope {
    /// For each variable, its part of `operands`.
    gates: Vec<Range<u32>>,
    operands: Vec<Literal>,
    /// For each variable, whether a constraint that reads it would bring it into every scope.
    can_join: Vec<bool>,
    /// Includes each masked variable.
    optional: Vec<Literal>,
    /// The variables that only the current query needs.
    opened: Vec<Literal>,
    pub ticks: u64,
}

impl Scope {
    pub fn new_variable(&mut self, literal: Literal, is_switch: bool) {
        self.gates.push(0..0);
        self.can_join.push(!is_switch);
        self.optional.push(literal);
    }

    /// `switch` has lost its value, and is masked again.
    pub fn reuse(&mut self, switch: Literal) {
        self.optional.push(switch);
    }

    pub fn define(&mut self, gate: Literal, operands: &[Literal]) {
        self.gates[gate.variable()] = self.operands.len() as u32..(self.operands.len() + operands.len()) as u32;
        self.operands.extend(operands);
    }

    fn operands(&self, gate: Literal) -> Range<usize> {
        let Range { start, end } = self.gates[gate.variable()];
        start as usize..end as usize
    }

    /// Brings all that the constraint `clause` reads into every scope, but for switches.
    pub fn keep(&mut self, clause: &[Literal], trail: &mut Trail, order: &mut Order) {
        self.opened.extend(clause);
        while let Some(literal) = self.opened.pop() {
            if std::mem::take(&mut self.can_join[literal.variable()]) {
                trail.change(literal, Truth::Masked, Truth::Unset);
                order.note_unset(literal);
                self.opened.extend(&self.operands[self.operands(literal)]);
            }
        }
    }

    /// Unmasks what `assumptions` read. A gate that level 0 fixes has that value whatever its operands are.
    pub fn open(&mut self, assumptions: &[Literal], trail: &mut Trail, order: &mut Order) {
        let mut unmask = |literal: &&Literal| trail.change(**literal, Truth::Masked, Truth::Unset);
        self.opened.extend(assumptions.iter().filter(&mut unmask));
        let mut visited = 0;
        while let Some(&gate) = self.opened.get(visited) {
            for operand in &self.operands[self.operands(gate)] {
                if unmask(&operand) {
                    self.opened.push(*operand);
                }
            }
            order.note_unset(gate);
            visited += 1;
        }
        self.ticks += 6 * visited as u64;
    }

    pub fn close(&mut self, trail: &mut Trail) {
        self.opened.drain(..).for_each(|literal| _ = trail.change(literal, Truth::Unset, Truth::Masked));
    }

    /// Does `work` at level 0 with no variable masked.
    pub fn unmasked<T>(&mut self, trail: &mut Trail, work: impl FnOnce(&mut Trail) -> T) -> T {
        self.ticks += 3 * self.optional.len() as u64;
        self.optional.retain(|&literal| trail.change(literal, Truth::Masked, Truth::Unset));
        let outcome = work(trail);
        self.optional.retain(|&literal| trail.change(literal, Truth::Unset, Truth::Masked));
        self.optional.extend(&self.opened);
        outcome
    }
}
