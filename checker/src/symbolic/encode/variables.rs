//! Diagrams about single variables and single states.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Bdd, Bit, Manager, Result, VarSet};
use symsmv_ir::{ExprId, Graph, Role, State, ValueSet, VarId, VarRef};

use super::arithmetic::{self, Bits};
use super::code::Table;
use super::layout::Layout;
use crate::task::Tuner;

/// Its diagrams are right wherever each variable's bits stand for a value, and arbitrary elsewhere.
pub(crate) struct Encoder<B: Backend> {
    pub manager: Manager<B>,
    pub layout: Rc<Layout>,
    pub tuner: Rc<Tuner>,
    pub(super) encoded: FxHashMap<ExprId, Bits<B>>,
    valid: FxHashMap<VarRef, Bdd<B>>,
}

impl<B: Backend> Encoder<B> {
    pub fn new(manager: Manager<B>, layout: Layout, tuner: Rc<Tuner>) -> Self {
        Self { manager, layout: Rc::new(layout), tuner, encoded: FxHashMap::default(), valid: FxHashMap::default() }
    }

    /// Lets the diagrams of subexpressions be collected.
    pub fn clear_cache(&mut self) {
        self.encoded = FxHashMap::default();
    }

    /// The current variables of the bits of `vars`.
    pub fn current_bits(&self, vars: &[VarId]) -> VarSet {
        self.manager.var_set(self.layout.bits(vars).map(Bit::now))
    }

    pub fn is_in(&self, graph: &Graph, var: VarRef, values: &ValueSet) -> Result<Bdd<B>> {
        let (code, domain) = (self.layout.code(var.var), graph.values(var.var));
        // A test on most values reads only the flags of the few others.
        if 2 * values.len() > domain.len() && !matches!(code.table, Table::Ranked(_) if code.flags.is_empty()) {
            return Ok(self.is_in(graph, var, &domain.difference(values))?.not());
        }
        let mut ways = vec![self.number_in(&code.bits, var.next, &code.table.numbers(values))?];
        if !code.flags.is_empty() {
            for flag in values.iter().filter_map(|value| code.flag(value)) {
                ways.push(self.manager.var(flag.at(var.next))?);
            }
        }
        self.manager.any(ways)
    }

    fn number_in(&self, bits: &[Bit], next: bool, numbers: &ValueSet) -> Result<Bdd<B>> {
        match (bits.split_last(), numbers.len()) {
            (_, 0) => Ok(self.manager.constant(false)),
            (_, 1) => self
                .manager
                .cube(bits.iter().zip(0..).map(|(bit, place)| (bit.at(next), numbers.bounds().0 >> place & 1 == 1))),
            (Some((top, rest)), count) if count < 1 << bits.len() => {
                let half = 1i64 << rest.len();
                let upper = numbers.intersection(&ValueSet::range(half, 2 * half));
                let upper = ValueSet::from_intervals(
                    upper.intervals().iter().map(|&(low, high)| (low - half, high - half)).collect(),
                );
                let lower = self.number_in(rest, next, &numbers.intersection(&ValueSet::range(0, half - 1)))?;
                self.manager.var(top.at(next))?.ite(&self.number_in(rest, next, &upper)?, &lower)
            }
            _ => Ok(self.manager.constant(true)),
        }
    }

    /// The bits of `var` stand for a value.
    pub fn valid(&mut self, graph: &Graph, var: VarRef) -> Result<Bdd<B>> {
        if let Some(known) = self.valid.get(&var) {
            return Ok(known.clone());
        }
        let code = self.layout.code(var.var);
        let mut valid = match code.table {
            Table::Word(_) => self.manager.constant(true),
            _ => self.number_in(&code.bits, var.next, &code.table.numbers(graph.values(var.var)))?,
        };
        if !code.flags.is_empty() {
            let flags = code.flags.iter().map(|flag| self.manager.var(flag.1.at(var.next))).collect::<Result<_>>()?;
            let at_least = arithmetic::at_least(&self.manager, flags, 2)?;
            let flagged = self.number_in(&code.bits, var.next, &ValueSet::single(code.table.len() as i64))?;
            valid = at_least[1].ite(&flagged, &valid)?.minus(&at_least[2])?;
        }
        self.valid.insert(var, valid.clone());
        Ok(valid)
    }

    pub fn all_valid(&mut self, graph: &Graph, vars: impl IntoIterator<Item = VarRef>) -> Result<Vec<Bdd<B>>> {
        vars.into_iter().map(|var| self.valid(graph, var)).collect()
    }

    /// The value of `var`: a word's bits, or a scalar in two's complement.
    pub(super) fn read(&self, graph: &Graph, var: VarRef) -> Result<Bits<B>> {
        let (code, values) = (self.layout.code(var.var), graph.values(var.var));
        let digits = || code.bits.iter().map(|bit| self.manager.var(bit.at(var.next))).collect::<Result<Bits<B>>>();
        let width = arithmetic::signed_width(values.bounds());
        match &code.table {
            Table::Word(_) => digits(),
            Table::Ranked(table) if table.intervals().len() == 1 && code.flags.is_empty() => {
                let rank = arithmetic::resize(&self.manager, &digits()?, width, false);
                arithmetic::add(&rank, &arithmetic::constant(&self.manager, values.bounds().0, width), false)
            }
            _ => (0..width)
                .map(|place| self.is_in(graph, var, &values.iter().filter(|value| value >> place & 1 == 1).collect()))
                .collect(),
        }
    }

    /// Each bit of `a` equals that of `b`, whose code matches.
    pub fn same_bits(&self, a: VarRef, b: VarRef) -> Result<Vec<Bdd<B>>> {
        let pairs = self.layout.code(a.var).all_bits().zip(self.layout.code(b.var).all_bits());
        pairs
            .map(|(left, right)| self.manager.var(left.at(a.next))?.iff(&self.manager.var(right.at(b.next))?))
            .collect()
    }

    /// No variable of `vars` changes.
    pub fn unchanged(&self, vars: &[VarId]) -> Result<Bdd<B>> {
        let parts = vars.iter().map(|var| self.same_bits(var.now(), var.next())).collect::<Result<Vec<_>>>()?;
        self.manager.all(parts.concat())
    }

    /// The state variables of `state`, as the current or the next ones.
    pub fn point(&self, graph: &Graph, state: &State, next: bool) -> Result<Bdd<B>> {
        self.values(graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input), state, next)
    }

    /// `vars` as they are in `state`, as the current or the next ones.
    pub fn values(&self, vars: impl Iterator<Item = VarId>, state: &State, next: bool) -> Result<Bdd<B>> {
        let bits = vars.flat_map(|var| self.layout.code(var).encode(&state[var.index()]));
        self.manager.cube(bits.map(|(bit, truth)| (bit.at(next), truth)))
    }

    /// The truth of each bit in `state`.
    pub fn truths(&self, graph: &Graph, state: &State) -> Vec<bool> {
        let mut truths = vec![false; self.layout.bit_count as usize];
        for var in graph.var_ids() {
            self.layout.code(var).encode(&state[var.index()]).for_each(|(bit, truth)| truths[bit.index()] = truth);
        }
        truths
    }

    /// The current and the next state in an assignment from `Bdd::pick`. Bits that stand for no value, which only
    /// happens to variables that the diagram left open, give the least one.
    pub fn decode(&self, graph: &Graph, assignment: &[bool]) -> [State; 2] {
        [false, true].map(|next| {
            let values = graph.var_ids().zip(graph.first_state());
            values
                .map(|(var, least)| {
                    self.layout.code(var).decode(|bit| assignment[bit.at(next).index()]).unwrap_or(least)
                })
                .collect()
        })
    }
}
