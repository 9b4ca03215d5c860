//! Functions about single variables.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_bits::{Bit, Bits, Logic, Outcome, arithmetic};
use symsmv_core::{Result, Tuner};
use symsmv_ir::{ExprId, Graph, ValueSet, VarId, VarRef};

use super::code::Table;
use super::codes::Codes;

/// Encodes expressions as Boolean functions, which are exact where every variable has a valid code, else arbitrary.
pub struct Encoder<L: Logic> {
    pub logic: L,
    pub codes: Rc<Codes>,
    pub tuner: Rc<Tuner>,
    pub(super) encoded: FxHashMap<ExprId, Bits<L>>,
    valid: FxHashMap<VarRef, L::Function>,
}

impl<L: Logic> Encoder<L> {
    pub fn new(logic: L, codes: Rc<Codes>, tuner: Rc<Tuner>) -> Self {
        Self { logic, codes, tuner, encoded: FxHashMap::default(), valid: FxHashMap::default() }
    }

    /// Drops the cached functions of subexpressions, so that they can be garbage collected.
    pub fn clear_cache(&mut self) {
        self.encoded = FxHashMap::default();
    }

    pub fn is_in(&self, graph: &Graph, var: VarRef, values: &ValueSet) -> Outcome<L> {
        let (code, domain) = (self.codes.code(var.var), graph.values(var.var));
        // A test for most of the domain is the negated test for the rest, which reads fewer flags.
        if 2 * values.len() > domain.len() && !matches!(code.table, Table::Ranked(_) if code.flags.is_empty()) {
            return Ok(self.logic.not(&self.is_in(graph, var, &domain.difference(values))?));
        }
        let mut ways = vec![self.number_in(&code.bits, var.next, &code.table.numbers(values))?];
        if !code.flags.is_empty() {
            for flag in values.iter().filter_map(|value| code.flag(value)) {
                ways.push(self.logic.var(flag.at(var.next))?);
            }
        }
        self.logic.any(ways)
    }

    fn number_in(&self, bits: &[Bit], next: bool, numbers: &ValueSet) -> Outcome<L> {
        match (bits.split_last(), numbers.len()) {
            (_, 0) => Ok(self.logic.constant(false)),
            (_, 1) => self
                .logic
                .cube(bits.iter().zip(0..).map(|(bit, place)| (bit.at(next), numbers.bounds().0 >> place & 1 == 1))),
            (Some((top, rest)), count) if count < 1 << bits.len() => {
                let half = 1i64 << rest.len();
                let upper = numbers.intersection(&ValueSet::range(half, 2 * half));
                let upper =
                    ValueSet::from_intervals(upper.intervals().iter().map(|&(low, high)| (low - half, high - half)));
                let lower = self.number_in(rest, next, &numbers.intersection(&ValueSet::range(0, half - 1)))?;
                self.logic.ite(&self.logic.var(top.at(next))?, &self.number_in(rest, next, &upper)?, &lower)
            }
            _ => Ok(self.logic.constant(true)),
        }
    }

    /// The condition that the bits of `var` stand for a value.
    pub fn valid(&mut self, graph: &Graph, var: VarRef) -> Outcome<L> {
        if let Some(known) = self.valid.get(&var) {
            return Ok(known.clone());
        }
        let code = self.codes.code(var.var);
        let mut valid = match code.table {
            Table::Word(_) => self.logic.constant(true),
            _ => self.number_in(&code.bits, var.next, &code.table.numbers(graph.values(var.var)))?,
        };
        if !code.flags.is_empty() {
            let flags = code.flags.iter().map(|flag| self.logic.var(flag.1.at(var.next))).collect::<Result<_>>()?;
            let at_least = arithmetic::at_least(&self.logic, flags, 2)?;
            let flagged = self.number_in(&code.bits, var.next, &ValueSet::single(code.table.len() as i64))?;
            valid = self.logic.minus(&self.logic.ite(&at_least[1], &flagged, &valid)?, &at_least[2])?;
        }
        self.valid.insert(var, valid.clone());
        Ok(valid)
    }

    pub fn all_valid(&mut self, graph: &Graph, vars: impl IntoIterator<Item = VarRef>) -> Result<Bits<L>> {
        vars.into_iter().map(|var| self.valid(graph, var)).collect()
    }

    /// The bits of the number in the code of `var`.
    pub fn digits(&self, var: VarRef) -> Result<Bits<L>> {
        self.codes.code(var.var).bits.iter().map(|bit| self.logic.var(bit.at(var.next))).collect()
    }

    /// The value of `var`: a word's bits, or a scalar in two's complement.
    pub(super) fn read(&self, graph: &Graph, var: VarRef) -> Result<Bits<L>> {
        let (code, values) = (self.codes.code(var.var), graph.values(var.var));
        let width = arithmetic::signed_width(values.bounds());
        match &code.table {
            Table::Word(_) => self.digits(var),
            Table::Ranked(table) if table.intervals().len() == 1 && code.flags.is_empty() => {
                let rank = arithmetic::resize(&self.logic, &self.digits(var)?, width, false);
                arithmetic::add(&self.logic, &rank, &arithmetic::constant(&self.logic, values.bounds().0, width), false)
            }
            _ => (0..width)
                .map(|place| self.is_in(graph, var, &values.iter().filter(|value| value >> place & 1 == 1).collect()))
                .collect(),
        }
    }

    /// One equation for each bit of `a` and its counterpart in `b`. The two codes must match.
    pub fn same_bits(&self, a: VarRef, b: VarRef) -> Result<Bits<L>> {
        let pairs = self.codes.code(a.var).all_bits().zip(self.codes.code(b.var).all_bits());
        pairs
            .map(|(left, right)| self.logic.iff(&self.logic.var(left.at(a.next))?, &self.logic.var(right.at(b.next))?))
            .collect()
    }

    /// The frame condition: `next(v) = v` for each `v` in `vars`.
    pub fn unchanged(&self, vars: &[VarId]) -> Outcome<L> {
        let parts = vars.iter().map(|var| self.same_bits(var.now(), var.next())).collect::<Result<Vec<_>>>()?;
        self.logic.all(parts.concat())
    }
}
