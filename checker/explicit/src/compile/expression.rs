//! Compiles expressions to numbers, conditions and jumps. The input of the routine is a packed state.
//!
//! A small expression is computed without a branch, since a processor cannot predict what a state holds. A larger one
//! short-circuits, and computes again what it shares with a branch that may not have run.

use rustc_hash::FxHashMap;
use symsmv_ir::{ExprId, Graph, Node, Op, SetId, ValueSet, VarId, VarRef};
use symsmv_jit::Relation::{Below, Equal, HasBit, Less};
use symsmv_jit::{Binary, Builder, Condition, Label, Operand, Routine, Stamp, Table};

use super::operator;
use crate::state::{Coding, Packing, WIDEST_WORD, to_number};
use crate::stop::{Result, Stop};

/// An expression of up to this many nodes costs less than a mispredicted branch.
const CHEAP: u32 = 8;
/// The most entries of a table that is indexed by a code.
const LONGEST_TABLE: u64 = 1024;

/// For each expression, its number of nodes when written as a tree.
#[derive(Default)]
pub(crate) struct TreeSizes(Vec<u32>);

impl TreeSizes {
    fn of(&mut self, graph: &Graph, expr: ExprId) -> u32 {
        self.0.resize(graph.node_count(), 0);
        if self.0[expr.index()] == 0 {
            let parts = graph.node(expr).operands().map(|part| self.of(graph, part));
            self.0[expr.index()] = parts.fold(1, u32::saturating_add);
        }
        self.0[expr.index()]
    }
}

/// When an arm of a choice is taken.
#[derive(Clone, Copy)]
pub(super) enum Test {
    Holds(ExprId, bool),
    In(VarRef, SetId),
}

pub(super) struct Compiler<'a> {
    pub graph: &'a Graph,
    pub packing: &'a Packing,
    pub code: Builder,
    sizes: &'a mut TreeSizes,
    /// The codes of the inputs and next values that are set. Any other next value is the current one.
    pub bound: FxHashMap<VarRef, Operand>,
    /// How often a binding has ended. What reads a step is valid only while this stays the same.
    generation: u32,
    values: FxHashMap<ExprId, (Stamp, u32, Operand)>,
    reads: FxHashMap<VarId, (Stamp, Operand)>,
    tables: FxHashMap<Vec<i64>, Table>,
    /// Whether nothing branches, so that each shared expression is compiled once.
    pub is_eager: bool,
    /// The nodes that may still be compiled with branches. See `prepare`.
    allowance: u64,
    is_too_wide: bool,
}

impl<'a> Compiler<'a> {
    pub fn new(graph: &'a Graph, packing: &'a Packing, sizes: &'a mut TreeSizes, record_words: usize) -> Self {
        let (bound, generation, values, reads, tables, is_eager, allowance, is_too_wide) = Default::default();
        let code = Builder::new(packing.width, record_words);
        Self { graph, packing, code, sizes, bound, generation, values, reads, tables, is_eager, allowance, is_too_wide }
    }

    pub fn finish(self, result: impl Into<Operand>) -> Result<Routine> {
        if self.is_too_wide { Err(Stop::WIDE_WORD) } else { Ok(self.code.finish(result)) }
    }

    /// Lets expressions with `nodes` distinct nodes be compiled with branches, up to a few times that size.
    pub fn allow(&mut self, nodes: usize) {
        self.allowance = 200 + 8 * nodes as u64;
    }

    /// Makes the compiler eager for `root` unless its tree fits into the allowance. The tree may be exponential.
    pub fn prepare(&mut self, root: ExprId) {
        let left = self.allowance.checked_sub(self.size(root).into());
        (self.is_eager, self.allowance) = (left.is_none(), left.unwrap_or(self.allowance));
    }

    pub fn size(&mut self, expr: ExprId) -> u32 {
        self.sizes.of(self.graph, expr)
    }

    /// Forgets all that was computed from inputs and next values.
    pub fn rebind(&mut self) {
        self.generation += 1;
    }

    pub fn coding(&self, var: VarId) -> &'a Coding {
        &self.packing.codings[var.index()]
    }

    /// The code of a variable.
    pub fn read(&mut self, var: VarRef) -> Operand {
        if let Some(&code) = self.bound.get(&var) {
            return code;
        }
        if let Some(&(_, code)) = self.reads.get(&var.var).filter(|known| self.code.is_available(known.0)) {
            return code;
        }
        let code = self.packing.fields[var.var.index()].read(&mut self.code);
        self.reads.insert(var.var, (self.code.stamp(), code));
        code
    }

    pub fn look(&mut self, entries: Vec<i64>, index: Operand) -> Operand {
        let table = *self.tables.entry(entries).or_insert_with_key(|entries| self.code.table(entries.iter().copied()));
        self.code.look(table, index)
    }

    fn number(&mut self, var: VarRef) -> Operand {
        let code = self.read(var);
        match self.coding(var.var) {
            Coding::Range(low, _) => self.code.binary(Binary::Add, code, *low),
            Coding::Sparse(values) => self.look(values.to_vec(), code),
        }
    }

    /// The codes of `var` for `values`.
    pub fn codes(&self, var: VarId, values: &ValueSet) -> ValueSet {
        let code = |value| self.coding(var).code(value).expect("a test is on values of the domain") as i64;
        ValueSet::from_intervals(values.intervals().iter().map(|&(low, high)| (code(low), code(high))))
    }

    fn is_in(&mut self, var: VarRef, set: SetId) -> Condition {
        let (coding, field, values) = (self.coding(var.var), self.packing.fields[var.var.index()], self.graph.set(set));
        let is_first = values.bounds().0 == coding.number(0);
        if coding.len() == 2 && !self.bound.contains_key(&var) {
            return HasBit.of(Operand::Input(field.word), i64::from(field.shift)).is(!is_first);
        }
        let code = self.read(var);
        if let Operand::Const(code) = code {
            return Condition::nonzero(i64::from(values.contains(coding.number(code as u64))));
        }
        match *self.codes(var.var, values).intervals() {
            [(low, high)] if low == high => Equal.of(code, low),
            [(0, high)] => Below.of(code, high + 1),
            [(low, high)] if high as u64 + 1 == coding.len() => !Below.of(code, low),
            ref intervals if coding.len() <= 64 => {
                HasBit.of(intervals.iter().flat_map(|it| it.0..=it.1).fold(0, |mask, code| mask | 1 << code), code)
            }
            ref intervals => Condition::nonzero(intervals.iter().fold(Operand::Const(0), |any, &(low, high)| {
                let offset = self.code.binary(Binary::Subtract, code, low);
                self.code.select(Below.of(offset, high - low + 1), 1, any)
            })),
        }
    }

    fn known(&self, expr: ExprId) -> Option<Operand> {
        let &(stamp, generation, value) = self.values.get(&expr)?;
        let is_current = generation == self.generation || !self.graph.reads_step(expr);
        (is_current && self.code.is_available(stamp)).then_some(value)
    }

    pub fn condition(&mut self, expr: ExprId) -> Condition {
        if let Some(value) = self.known(expr) {
            return Condition::nonzero(value);
        }
        let graph = self.graph;
        match *graph.node(expr) {
            Node::In(var, set) => self.is_in(var, set),
            Node::Apply(Op::Not, ref inner) => !self.condition(inner[0]),
            Node::Apply(op @ (Op::Equal | Op::Less | Op::WordLess { signed: false }), ref pair) => {
                // Codes are in the order of their values.
                let sides = match (graph.node(pair[0]), graph.node(pair[1])) {
                    (&Node::Var(a), &Node::Var(b)) if self.coding(a.var) == self.coding(b.var) => {
                        [self.read(a), self.read(b)]
                    }
                    _ => [self.value(pair[0]), self.value(pair[1])],
                };
                if op == Op::Equal { Equal } else { Less }.of(sides[0], sides[1])
            }
            _ => Condition::nonzero(self.value(expr)),
        }
    }

    /// 0 or 1, a scalar, or the bits of a word.
    pub fn value(&mut self, expr: ExprId) -> Operand {
        if let Some(value) = self.known(expr) {
            return value;
        }
        let graph = self.graph;
        self.is_too_wide |= graph.sort(expr).width() > WIDEST_WORD;
        let value = match *graph.node(expr) {
            _ if self.is_too_wide => return Operand::Const(0),
            Node::Const(ref value, _) => return to_number(value).into(),
            Node::Var(var) => self.number(var),
            Node::In(..) | Node::Apply(Op::Not | Op::Equal | Op::Less | Op::WordLess { signed: false }, _) => {
                let condition = self.condition(expr);
                self.code.flag(condition)
            }
            Node::Switch(..) | Node::Apply(Op::Ite, _) => {
                let arms = Vec::from_iter(self.arms(expr).into_iter().map(|(test, arm)| (test, arm, arm)));
                self.choose(&arms, &mut |this, &arm| this.value(arm))
            }
            Node::Apply(op @ (Op::And | Op::Or), ref parts) => self.junction(expr, op == Op::And, parts),
            Node::Apply(Op::Sum, ref parts) => parts.iter().fold(Operand::Const(0), |sum, &part| {
                let value = self.value(part);
                self.code.binary(Binary::Add, sum, value)
            }),
            Node::Apply(op, ref parts) => {
                let operands = [parts[0], parts[parts.len() - 1]].map(|part| self.value(part));
                let widths = graph.widths(parts).map(|width| width.min(WIDEST_WORD));
                operator::apply(&mut self.code, op, operands, widths)
            }
        };
        self.values.insert(expr, (self.code.stamp(), self.generation, value));
        value
    }

    fn is_cheap(&mut self, expr: ExprId) -> bool {
        self.is_eager || self.size(expr) <= CHEAP
    }

    fn junction(&mut self, expr: ExprId, is_conjunction: bool, parts: &[ExprId]) -> Operand {
        let (neutral, dominant) = (i64::from(is_conjunction), i64::from(!is_conjunction));
        if self.is_cheap(expr) {
            return parts.iter().fold(neutral.into(), |so_far, &part| {
                let holds = self.condition(part);
                self.code.select(holds.is(is_conjunction), so_far, dominant)
            });
        }
        let (result, end) = (self.code.variable(dominant), self.code.label());
        self.jump_if(expr, !is_conjunction, end);
        self.code.set(result, neutral);
        self.code.place(end);
        result.into()
    }

    /// The arms of a switch or an `Ite`. The last needs no test. Only one is left if a constant selects it.
    pub fn arms(&mut self, expr: ExprId) -> Vec<(Test, ExprId)> {
        let graph = self.graph;
        match *graph.node(expr) {
            Node::Switch(var, ref arms) => {
                let value = match self.bound.get(&var) {
                    Some(&Operand::Const(code)) => Some(self.coding(var.var).number(code as u64)),
                    _ => None,
                };
                let mut arms =
                    Vec::from_iter(arms.iter().filter(|arm| value.is_none_or(|it| graph.set(arm.0).contains(it))));
                arms.sort_by_key(|arm| graph.set(arm.0).len());
                arms.into_iter().map(|&(set, arm)| (Test::In(var, set), arm)).collect()
            }
            Node::Apply(Op::Ite, ref parts) => {
                vec![(Test::Holds(parts[0], true), parts[1]), (Test::Holds(parts[0], false), parts[2])]
            }
            _ => unreachable!("only these have arms"),
        }
    }

    fn test(&mut self, test: Test) -> Condition {
        match test {
            Test::Holds(expr, truth) => self.condition(expr).is(truth),
            Test::In(var, set) => self.is_in(var, set),
        }
    }

    fn jump_unless(&mut self, test: Test, label: Label) {
        match test {
            Test::Holds(expr, truth) => self.jump_if(expr, !truth, label),
            Test::In(var, set) => {
                let holds = self.is_in(var, set);
                self.code.branch(!holds, label);
            }
        }
    }

    /// What `compile` gives for the first of `arms` whose test passes. Each has the expression that tells its cost.
    pub fn choose<T>(
        &mut self,
        arms: &[(Test, ExprId, T)],
        compile: &mut impl FnMut(&mut Self, &T) -> Operand,
    ) -> Operand {
        let (last, others) = arms.split_last().expect("a choice has an arm");
        let are_leaves = arms.iter().all(|arm| self.size(arm.1) == 1);
        let size = arms.iter().map(|arm| self.size(arm.1)).fold(0, u32::saturating_add);
        if !(others.is_empty() || are_leaves || self.is_eager || size <= 3 * CHEAP) {
            let (result, end) = (self.code.temp(), self.code.label());
            for (at, arm) in arms.iter().enumerate() {
                let next = self.code.label();
                others.get(at).inspect(|_| self.jump_unless(arm.0, next));
                if self.code.is_reachable() {
                    let value = compile(self, &arm.2);
                    self.code.set(result, value);
                    self.code.jump(end);
                }
                self.code.place(next);
            }
            self.code.place(end);
            return result.into();
        }
        let values = Vec::from_iter(arms.iter().map(|arm| compile(self, &arm.2)));
        let constants = values.iter().map(|value| if let Operand::Const(it) = *value { Some(it) } else { None });
        if let (Test::In(var, _), Some(constants)) = (last.0, constants.collect::<Option<Vec<_>>>())
            && others.len() > 1
            && self.coding(var.var).len() <= LONGEST_TABLE
        {
            let mut entries = vec![0; self.coding(var.var).len() as usize];
            for (arm, constant) in arms.iter().zip(constants) {
                let Test::In(_, set) = arm.0 else { unreachable!("the arms of a switch test one variable") };
                self.codes(var.var, self.graph.set(set)).iter().for_each(|code| entries[code as usize] = constant);
            }
            let code = self.read(var);
            return self.look(entries, code);
        }
        others.iter().zip(&values).rfold(values[others.len()], |otherwise, (arm, &then)| {
            let condition = self.test(arm.0);
            self.code.select(condition, then, otherwise)
        })
    }

    /// Jumps to `label` if `expr = truth`.
    pub fn jump_if(&mut self, expr: ExprId, truth: bool, label: Label) {
        if !self.code.is_reachable() {
            return;
        }
        let (graph, end) = (self.graph, self.code.label());
        match *graph.node(expr) {
            Node::Apply(Op::Not, ref inner) => self.jump_if(inner[0], !truth, label),
            Node::Apply(op @ (Op::And | Op::Or), ref parts) if self.branches_on(expr) => {
                let (dominant, mut parts) = (op == Op::Or, parts.to_vec());
                parts.sort_by_key(|&part| self.size(part));
                let last = parts.pop().expect("a junction has operands");
                parts
                    .into_iter()
                    .for_each(|part| self.jump_if(part, dominant, if dominant == truth { label } else { end }));
                self.jump_if(last, truth, label);
            }
            Node::Switch(..) | Node::Apply(Op::Ite, _) if self.branches_on(expr) => {
                let arms = self.arms(expr);
                for (at, &(test, arm)) in arms.iter().enumerate() {
                    let next = self.code.label();
                    arms.get(at + 1).inspect(|_| self.jump_unless(test, next));
                    self.jump_if(arm, truth, label);
                    arms.get(at + 1).inspect(|_| self.code.jump(end));
                    self.code.place(next);
                }
            }
            _ => {
                let condition = self.condition(expr);
                self.code.branch(condition.is(truth), label);
            }
        }
        self.code.place(end);
    }

    /// Whether `jump_if` takes `expr` apart. It always does so for a switch on a constant, which has one arm.
    fn branches_on(&mut self, expr: ExprId) -> bool {
        let selector = self.graph.node(expr).variable().and_then(|var| self.bound.get(&var));
        (matches!(selector, Some(Operand::Const(_))) || !self.is_cheap(expr)) && self.known(expr).is_none()
    }
}
