//! Compiles actions to a routine that appends a record for each step: the packed successor, the inputs, and a label with
//! a bit for each of the `StepPredicates`.

use std::collections::BTreeMap;

use symsmv_core::Tuning;
use symsmv_ir::{ExprId, Graph, Node, Op, VarId, VarRef};
use symsmv_jit::Binary::{Add, And, Or, ShiftLeft};
use symsmv_jit::Relation::{Below, Equal};
use symsmv_jit::{Label, Operand, Routine, Temp};
use symsmv_symmetry::components::Action;

use super::expression::{Compiler, TreeSizes};
use super::offer::{Least, NONE};
use super::plan::{Plan, Step, unknowns};
use crate::state::Packing;
use crate::stop::{Meter, Result};

/// The result of a routine that has stopped at its limit. Any other is its cost in instructions.
pub(crate) const GAVE_UP: i64 = -1;

/// Conditions on a step. Each is the disjunction of its parts.
#[derive(Default)]
pub(crate) struct StepPredicates {
    count: usize,
    /// Whether it only matters that some step of a state meets a predicate, and not which ones a step meets together.
    are_independent: bool,
    /// Each part with the number of its predicate, and the inputs that it reads.
    parts: Vec<(usize, ExprId, Vec<VarRef>)>,
}

impl StepPredicates {
    pub fn new(graph: &Graph, predicates: impl IntoIterator<Item = Vec<ExprId>>, are_independent: bool) -> Self {
        let mut this = Self { are_independent, ..Self::default() };
        for parts in predicates {
            let inputs = |part| unknowns(graph, part).into_iter().filter(|var| !var.next).collect();
            this.parts.extend(parts.into_iter().map(|part| (this.count, part, inputs(part))));
            this.count += 1;
        }
        this
    }

    /// The number of words in a label.
    pub fn width(&self) -> usize {
        self.count.div_ceil(64)
    }
}

/// A routine that appends one record, with a bit for each of `predicates` that holds in a state.
pub(crate) fn state_predicates(
    graph: &Graph,
    packing: &Packing,
    sizes: &mut TreeSizes,
    predicates: &[ExprId],
) -> Result<Routine> {
    let mut compiler = Compiler::new(graph, packing, sizes, predicates.len().div_ceil(64));
    compiler.allow(graph.descendants(predicates.iter().copied()).len());
    for (word, predicates) in predicates.chunks(64).enumerate() {
        let bits = predicates
            .iter()
            .zip(0..)
            .fold(Operand::Const(0), |bits, (&it, bit)| with_bit(&mut compiler, bits, it, bit));
        compiler.code.put(word, bits);
    }
    compiler.code.append();
    compiler.finish(0)
}

/// `bits`, with `bit` set too if `predicate` holds.
fn with_bit(compiler: &mut Compiler, bits: Operand, predicate: ExprId, bit: usize) -> Operand {
    compiler.prepare(predicate);
    let holds = compiler.condition(predicate);
    let own = compiler.code.select(holds, 1 << bit, 0);
    compiler.code.binary(Or, bits, own)
}

pub(crate) struct ActionCompiler<'a> {
    compiler: Compiler<'a>,
    predicates: &'a StepPredicates,
    tuning: &'a Tuning,
    /// The routine gives up once its loops have cost this much.
    most_ticks: u64,
    /// The instructions that loops and records have cost in this run.
    cost: Temp,
    /// The number of distinct expressions in the current action.
    nodes: usize,
    /// The parts of predicates that the current action can meet, each with the number of its predicate.
    parts: Vec<(usize, ExprId)>,
}

impl<'a> ActionCompiler<'a> {
    pub fn new(
        (graph, sizes): (&'a Graph, &'a mut TreeSizes),
        packing: &'a Packing,
        predicates: &'a StepPredicates,
        tuning: &'a Tuning,
        most_ticks: u64,
    ) -> Self {
        let mut compiler = Compiler::new(graph, packing, sizes, packing.step_width + predicates.width());
        Self { cost: compiler.code.variable(0), compiler, predicates, tuning, most_ticks, nodes: 0, parts: Vec::new() }
    }

    /// Adds the steps of `action` under the `inputs`, which it does not read. Returns what that has cost in ticks.
    pub fn add(&mut self, action: &Action, inputs: &[(VarId, i64)]) -> Result<u64> {
        let Compiler { graph, packing, .. } = self.compiler;
        let mut plan = Plan::new(graph, packing, (action, inputs), self.tuning)?;
        let apart = self.choose_parts(&mut plan)?;
        let mut ticks = self.add_plan(&plan) + 4 * self.predicates.parts.len() as u64;
        for (number, part) in apart {
            let constraints = [action.constraints.clone(), graph.split(Op::And, part)].concat();
            let meeting = Action { written: action.written.clone(), constraints };
            self.parts = vec![(number, ExprId::TRUE)];
            ticks += self.add_plan(&Plan::new(graph, packing, (&meeting, inputs), self.tuning)?);
        }
        Ok(ticks)
    }

    fn add_plan(&mut self, plan: &Plan) -> u64 {
        let (graph, before, end) = (self.compiler.graph, self.compiler.code.size(), self.compiler.code.label());
        self.nodes = plan.nodes + graph.descendants(self.parts.iter().map(|part| part.1)).len();
        self.steps(&plan.steps, end);
        self.compiler.code.place(end);
        self.compiler.bound.clear();
        self.compiler.rebind();
        24 * (self.compiler.code.size() - before) + 16 * plan.nodes as u64
    }

    pub fn finish(mut self) -> Result<Routine> {
        // Most actions end at their first test.
        let guards = self.compiler.code.size() as i64 / 4;
        self.compiler.code.update(self.cost, Add, guards);
        self.compiler.finish(self.cost)
    }

    /// Sets `parts`, and has `plan` try the inputs that only those read. A part about another rule reads none. If the
    /// predicates are independent, a part with such inputs is returned instead, so that they do not multiply.
    fn choose_parts(&mut self, plan: &mut Plan) -> Result<Vec<(usize, ExprId)>> {
        let (graph, mut apart) = (self.compiler.graph, Vec::new());
        let put = |step: &Step| if let Step::Put(var, code) = *step { Some((var, code)) } else { None };
        let fixed: BTreeMap<_, _> = plan.steps.iter().filter_map(put).collect();
        let is_false = |conjunct: &ExprId| match *graph.node(*conjunct) {
            Node::In(var, set) => fixed
                .get(&var)
                .is_some_and(|&code| !graph.set(set).contains(self.compiler.coding(var.var).number(code))),
            _ => false,
        };
        self.parts.clear();
        for (number, part, inputs) in &self.predicates.parts {
            let conjuncts = if let Node::Apply(Op::And, all) = graph.node(*part) { &all[..] } else { &[*part] };
            if conjuncts.iter().any(is_false) {
                continue;
            }
            if self.predicates.are_independent && !inputs.iter().all(|&input| plan.sets(input)) {
                apart.push((*number, *part));
            } else {
                self.parts.push((*number, *part));
                inputs.iter().try_for_each(|&input| if plan.sets(input) { Ok(()) } else { plan.try_all(input) })?;
            }
        }
        Ok(apart)
    }

    /// Compiles `steps`, and then the record. Each way through them ends in a jump to `next`.
    fn steps(&mut self, steps: &[Step], mut next: Label) {
        self.compiler.allow(self.nodes);
        for (at, step) in steps.iter().enumerate() {
            match *step {
                _ if !self.compiler.code.is_reachable() => return,
                Step::Test(expr) => {
                    self.compiler.prepare(expr);
                    self.compiler.jump_if(expr, false, next);
                }
                Step::Put(var, code) => _ = self.compiler.bound.insert(var, (code as i64).into()),
                Step::Set(var, ref offer) if offer.most <= 1 => {
                    let code = Least::compile(&mut self.compiler, offer, var, Operand::Const(0));
                    if !offer.is_total && !self.is_kept(var, code) {
                        self.compiler.code.branch(Equal.of(code, NONE), next);
                    }
                    self.compiler.bound.insert(var, code);
                }
                Step::Set(var, ref offer) => {
                    let (from, again) = (self.compiler.code.variable(0), self.compiler.code.label());
                    self.compiler.code.place(again);
                    self.count_iteration();
                    let least = Least::compile(&mut self.compiler, offer, var, from.into());
                    let code = &mut self.compiler.code;
                    let own = code.variable(least);
                    code.branch(Equal.of(own, NONE), next);
                    code.set(from, own);
                    code.update(from, Add, 1);
                    self.compiler.bound.insert(var, own.into());
                    next = again;
                }
                Step::Unroll(var) => {
                    let outer = self.compiler.bound.clone();
                    for code in 0..self.compiler.coding(var.var).len() {
                        let next_code = self.compiler.code.label();
                        self.compiler.bound.insert(var, (code as i64).into());
                        self.steps(&steps[at + 1..], next_code);
                        self.compiler.code.place(next_code);
                        self.compiler.bound.clone_from(&outer);
                        self.compiler.rebind();
                    }
                    return self.compiler.code.jump(next);
                }
            }
        }
        if self.compiler.code.is_reachable() {
            self.record();
            self.compiler.code.jump(next);
        }
    }

    fn is_kept(&mut self, var: VarRef, code: Operand) -> bool {
        var.next && !matches!(code, Operand::Const(_)) && self.compiler.read(var.var.now()) == code
    }

    fn count_iteration(&mut self) {
        let (code, most) = (&mut self.compiler.code, self.most_ticks * Meter::INSTRUCTIONS_PER_TICK);
        let within = code.label();
        code.update(self.cost, Add, 16 + self.nodes as i64 / 4);
        code.branch(Below.of(self.cost, most as i64), within);
        code.exit(GAVE_UP);
        code.place(within);
    }

    fn record(&mut self) {
        let (packing, before) = (self.compiler.packing, self.compiler.code.size());
        let mut bound = Vec::from_iter(self.compiler.bound.iter().map(|(&var, &code)| (var, code)));
        bound.retain(|&(var, code)| !self.is_kept(var, code));
        let field = |entry: &(VarRef, Operand)| packing.fields[entry.0.var.index()];
        // Constants come first, so that they are folded.
        bound.sort_unstable_by_key(|entry| (field(entry).word, !matches!(entry.1, Operand::Const(_)), entry.0));
        let mut words = BTreeMap::from_iter((packing.width..packing.step_width).map(|word| (word, Operand::Const(0))));
        let code = &mut self.compiler.code;
        for own in bound.chunk_by(|a, b| field(a).word == field(b).word) {
            let (word, mut bits) = (field(&own[0]).word, Operand::Const(0));
            for entry in own {
                let placed = code.binary(ShiftLeft, entry.1, i64::from(field(entry).shift));
                bits = code.binary(Or, bits, placed);
            }
            if (word as usize) < packing.width {
                let written = own.iter().fold(0, |written, entry| written | field(entry).bits());
                let kept = code.binary(And, Operand::Input(word), !written as i64);
                bits = code.binary(Or, kept, bits);
            }
            words.insert(word as usize, bits);
        }
        words.extend((0..self.predicates.width()).map(|word| (packing.step_width + word, Operand::Const(0))));
        for &(number, part) in &self.parts {
            let bits = words.get_mut(&(packing.step_width + number / 64)).expect("the label has this word");
            *bits = with_bit(&mut self.compiler, *bits, part, number % 64);
        }
        let code = &mut self.compiler.code;
        code.copy(packing.width);
        words.into_iter().for_each(|(word, bits)| code.put(word, bits));
        code.append();
        // Whoever takes the record hashes it and looks it up.
        let handling = Meter::INSTRUCTIONS_PER_TICK * (6 + packing.step_width as u64 / 2);
        code.update(self.cost, Add, (handling + code.size() - before) as i64);
    }
}
