//! An action as a list of instructions that set its inputs and next values one by one, and test what is then known.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::ControlFlow;

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_ir::{ExprId, Graph, Node, VarRef};
use symsmv_symmetry::components::Action;

use super::candidates::{Candidates, Offer, Reader};
use super::coding::Code;
use super::compile::{Compiler, Frame, Function, Part, Test, part, place};
use super::stop::{Meter, Result, Stop};

enum Instruction {
    Test(Function),
    Put(usize, Part, Code),
    /// Runs the remaining instructions once for each code that is offered for this place.
    Set(usize, Part, Offer),
}

pub(crate) struct Program {
    /// The simplest tests on the state, which come first.
    guard: Vec<Test>,
    /// Each instruction with its cost in ticks.
    instructions: Vec<(Instruction, u64)>,
    /// The positions of the variables that the action writes.
    pub written: Vec<usize>,
}

/// The interpreter of programs, with the frame that they read and write.
pub(crate) struct Machine<'a> {
    pub frame: Frame,
    /// The codes that are still to be tried.
    offered: Vec<Code>,
    meter: &'a Meter<'a>,
    /// The ticks charged since the state was loaded, and the ticks not yet charged to the meter.
    ticks: (u64, u64),
    most_ticks: u64,
}

impl<'a> Machine<'a> {
    pub fn new(graph: &Graph, meter: &'a Meter<'a>, most_ticks: u64) -> Self {
        Self { frame: Frame::new(graph), offered: Vec::new(), meter, ticks: (0, 0), most_ticks }
    }

    pub fn load(&mut self, write: impl FnOnce(&mut [Code])) {
        let count = self.frame.codes.len() / 2;
        write(&mut self.frame.codes[..count]);
        self.frame.touch(Part::State);
        self.ticks.0 = 0;
    }

    pub fn add_ticks(&mut self, ticks: u64) {
        self.ticks.1 += ticks;
    }

    pub fn charge(&mut self) -> Result<()> {
        self.ticks.0 += self.ticks.1;
        self.meter.charge(std::mem::take(&mut self.ticks.1))?;
        if self.ticks.0 > self.most_ticks { Err(Stop::MANY_STEPS) } else { Ok(()) }
    }

    /// Shows `visit` each step of `program` from the loaded state.
    #[inline(always)]
    pub fn run(
        &mut self,
        program: &Program,
        visit: &mut impl FnMut(&Frame) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        self.ticks.1 += 1;
        if !program.guard.iter().all(|test| test.holds(&self.frame)) {
            return Ok(ControlFlow::Continue(()));
        }
        self.offered.clear();
        self.go_on(&program.instructions, visit)
    }

    fn go_on(
        &mut self,
        instructions: &[(Instruction, u64)],
        visit: &mut impl FnMut(&Frame) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        for (at, (instruction, ticks)) in instructions.iter().enumerate() {
            self.ticks.1 += ticks;
            let (place, part, first) = match instruction {
                Instruction::Test(test) if test(&self.frame) != 0 => continue,
                Instruction::Test(_) => return Ok(ControlFlow::Continue(())),
                &Instruction::Put(place, part, code) => {
                    self.frame.codes[place] = code;
                    self.frame.touch(part);
                    continue;
                }
                Instruction::Set(place, part, offer) => {
                    let first = self.offered.len();
                    offer(&self.frame, &mut self.offered);
                    (*place, *part, first)
                }
            };
            // The last code continues in the outer loop, so that a deterministic update needs no recursion.
            self.offered[first..].sort_unstable_by(|a, b| b.cmp(a));
            loop {
                let Some(&code) = self.offered[first..].last() else { return Ok(ControlFlow::Continue(())) };
                while self.offered[first..].last() == Some(&code) {
                    self.offered.pop();
                }
                self.frame.codes[place] = code;
                self.frame.touch(part);
                if self.offered.len() == first {
                    break;
                }
                self.ticks.1 += 2;
                self.charge()?;
                if self.go_on(&instructions[at + 1..], visit)?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
        }
        visit(&self.frame)
    }
}

impl Program {
    /// No unknown is tried with more than `most` values.
    pub fn new(graph: &Graph, compiler: &mut Compiler, action: &Action, most: u64) -> Result<Self> {
        let mut open: Vec<_> = action.constraints.iter().map(|&expr| (expr, unknowns(graph, expr))).collect();
        open.sort_by_key(|constraint| graph.depth(constraint.0));
        let written = action.written.iter().map(|var| var.next());
        let unset = open.iter().flat_map(|constraint| constraint.1.iter().copied()).chain(written);
        let unset = unset.map(|var| (part(graph, var), var)).collect();
        let mut builder = Builder { graph, compiler, most, unset, guard: Vec::new(), instructions: Vec::new() };
        while !open.is_empty() || !builder.unset.is_empty() {
            let before = (open.len(), builder.unset.len());
            for (expr, read) in std::mem::take(&mut open) {
                if !builder.settle(expr, &read)? {
                    open.push((expr, read));
                }
            }
            if before == (open.len(), builder.unset.len()) {
                builder.branch(&open)?;
            }
        }
        let Builder { guard, instructions, .. } = builder;
        Ok(Self { guard, instructions, written: action.written.iter().map(|var| var.index()).collect() })
    }
}

/// The subexpressions of `expr` that read an input or a next value. The others are constant in a given state.
fn changing_parts(graph: &Graph, expr: ExprId) -> FxHashSet<ExprId> {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![expr]);
    while let Some(expr) = pending.pop() {
        if graph.reads_step(expr) && seen.insert(expr) {
            pending.extend(graph.node(expr).operands());
        }
    }
    seen
}

/// The estimated cost of evaluating `expr` once. Short-circuiting usually skips most subexpressions.
fn ticks(graph: &Graph, expr: ExprId) -> u64 {
    2 + changing_parts(graph, expr).len() as u64 / 4
}

/// The inputs and next values that `expr` reads.
fn unknowns(graph: &Graph, expr: ExprId) -> Vec<VarRef> {
    let read = changing_parts(graph, expr).into_iter().filter_map(|expr| graph.node(expr).variable());
    Vec::from_iter(BTreeSet::from_iter(read.filter(|&var| part(graph, var) != Part::State)))
}

struct Builder<'a> {
    graph: &'a Graph,
    compiler: &'a mut Compiler,
    most: u64,
    /// The unknowns without a value yet. Inputs come first, so that a guard fails before any update is computed.
    unset: BTreeSet<(Part, VarRef)>,
    guard: Vec<Test>,
    instructions: Vec<(Instruction, u64)>,
}

impl Builder<'_> {
    fn is_unset(&self, var: VarRef) -> bool {
        self.unset.contains(&(part(self.graph, var), var))
    }

    fn is_due(&self, var: VarRef) -> bool {
        self.is_unset(var) && self.unset.first().is_some_and(|first| first.0 == part(self.graph, var))
    }

    /// Adds instructions for `expr` if it reads no unset unknown, or offers candidates for the only one. Returns
    /// whether `expr` needs no further test.
    fn settle(&mut self, expr: ExprId, read: &[VarRef]) -> Result<bool> {
        if let Some(test) = self.compiler.test(self.graph, expr).filter(|_| read.is_empty()) {
            self.guard.push(test);
            return Ok(true);
        }
        if let Node::In(var, set) = *self.graph.node(expr)
            && self.graph.set(set).len() == 1
            && self.is_due(var)
        {
            let code = self.graph.values(var.var).rank(self.graph.set(set).bounds().0);
            self.unset.remove(&(part(self.graph, var), var));
            self.instructions.push((Instruction::Put(place(self.graph, var), part(self.graph, var), code), 1));
            return Ok(true);
        }
        let mut unset = read.iter().copied().filter(|&var| self.is_unset(var));
        match (unset.next(), unset.next()) {
            (None, _) => {
                let test = self.compiler.function(self.graph, expr)?;
                self.instructions.push((Instruction::Test(test), ticks(self.graph, expr)));
            }
            (Some(var), None) if self.is_due(var) => {
                let Some(Candidates { offer, are_exact, .. }) = self.candidates(expr, var)? else { return Ok(false) };
                self.set(var, offer, ticks(self.graph, expr));
                return Ok(are_exact);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Sets the unknown that lets the simplest constraint be tested soonest.
    fn branch(&mut self, open: &[(ExprId, Vec<VarRef>)]) -> Result<()> {
        let waiting = open
            .iter()
            .map(|constraint| Vec::from_iter(constraint.1.iter().copied().filter(|&var| self.is_unset(var))));
        let nearest = waiting.filter(|unset| unset.iter().all(|&var| self.is_due(var))).min_by_key(Vec::len);
        let var = nearest.map_or_else(|| self.unset.first().expect("something is unknown").1, |unset| unset[0]);
        for &(expr, _) in open.iter().filter(|constraint| constraint.1.contains(&var) && var.next) {
            if let Some(candidates) = self.candidates(expr, var)? {
                self.set(var, candidates.offer, ticks(self.graph, expr));
                return Ok(());
            }
        }
        let count = self.compiler.codings[var.var.index()].len();
        if count > self.most {
            return Err(Stop::MANY_STEPS);
        }
        self.set(var, std::rc::Rc::new(move |_, list| list.extend(0..count)), 2);
        Ok(())
    }

    fn set(&mut self, var: VarRef, offer: Offer, ticks: u64) {
        self.unset.remove(&(part(self.graph, var), var));
        self.instructions.push((Instruction::Set(place(self.graph, var), part(self.graph, var), offer), ticks));
    }

    fn candidates(&mut self, expr: ExprId, target: VarRef) -> Result<Option<Candidates>> {
        fn is_known(
            graph: &Graph,
            expr: ExprId,
            is_set: &dyn Fn(VarRef) -> bool,
            done: &mut FxHashMap<ExprId, bool>,
        ) -> bool {
            if !graph.reads_step(expr) {
                return true;
            }
            done.get(&expr).copied().unwrap_or_else(|| {
                let node = graph.node(expr);
                let known = node.variable().is_none_or(is_set)
                    && node.operands().all(|part| is_known(graph, part, is_set, done));
                *done.entry(expr).or_insert(known)
            })
        }
        let (graph, unset, known) = (self.graph, &self.unset, RefCell::default());
        let is_set = &|var| !unset.contains(&(part(graph, var), var));
        let is_known = &|expr| is_known(graph, expr, is_set, &mut known.borrow_mut());
        let (compiler, most, done) = (&mut *self.compiler, self.most, FxHashMap::default());
        Reader { graph, compiler, target, is_known, is_set, most, done }.read(expr, true)
    }
}
