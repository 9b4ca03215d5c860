//! What is tested in each state when it is found: some predicates, and whether two true arms of an order-free case can
//! disagree.

use symsmv_core::Tuning;
use symsmv_ir::{ExprId, Op};
use symsmv_jit::{Program, Records, Scratch};
use symsmv_symmetry::components::Action;

use super::steps::StepCompiler;
use crate::compile::{ActionCompiler, GAVE_UP, StepPredicates, state_predicates};
use crate::state::Packing;
use crate::stop::{Meter, Result, Stop};

pub(super) struct Checks<'a> {
    packing: &'a Packing,
    /// One routine for the predicates. Behind them comes the part of the conflict that reads only the state.
    pub program: Program,
    count: usize,
    /// The disjuncts of the conflict. Their tests on the state seldom pass, so they are compiled only once some do.
    conflicts: Vec<Action>,
    conflict_routine: Option<usize>,
    scratch: Scratch,
    /// The bits of the predicates in the last state.
    pub bits: Records,
    ticks: u64,
}

impl<'a> Checks<'a> {
    pub fn new(
        predicates: &[ExprId],
        conflict: ExprId,
        packing: &'a Packing,
        steps: &mut StepCompiler,
    ) -> Result<Self> {
        let (graph, mut on_state, mut conflicts) = (&mut steps.model.graph, Vec::new(), Vec::new());
        for disjunct in graph.split(Op::Or, conflict) {
            let constraints = graph.split(Op::And, disjunct);
            on_state.push(graph.and(&Vec::from_iter(constraints.iter().copied().filter(|&it| !graph.reads_step(it)))));
            // A conflict counts whatever next values it needs.
            let mut written = Vec::from_iter(graph.support([disjunct]).iter().filter(|it| it.next).map(|it| it.var));
            written.sort_unstable();
            conflicts.push(Action { written, constraints });
        }
        let all = [predicates, &[graph.or(&on_state)]].concat();
        let (routine, mut program) = (state_predicates(graph, packing, &mut steps.sizes, &all)?, Program::default());
        let (ticks, (scratch, bits)) = (3 + routine.size() / 2 / Meter::INSTRUCTIONS_PER_TICK, Default::default());
        program.add(routine);
        Ok(Self { packing, program, count: predicates.len(), conflicts, conflict_routine: None, scratch, bits, ticks })
    }

    /// Evaluates the predicates in `state`, and returns the cost in ticks.
    #[inline]
    pub fn evaluate(&mut self, state: &[u64]) -> u64 {
        self.bits.truncate(0);
        self.program.run(0, state, &mut self.scratch, &mut self.bits);
        self.ticks
    }

    #[inline]
    pub fn holds(&self, predicate: usize) -> bool {
        self.bits[predicate / 64] >> (predicate % 64) & 1 == 1
    }

    /// Whether some inputs and next values meet a conflict in `state`, even if no step has them. `state` must be the
    /// last one that was evaluated.
    #[inline]
    pub fn has_conflict(
        &mut self,
        state: &[u64],
        steps: &mut StepCompiler,
        tuning: &Tuning,
        meter: &Meter,
    ) -> Result<bool> {
        if !self.holds(self.count) {
            return Ok(false);
        }
        let routine = self.conflict_routine.map_or_else(|| self.compile_conflicts(steps, tuning, meter), Ok)?;
        self.bits.truncate(0);
        let cost = self.program.run(routine, state, &mut self.scratch, &mut self.bits);
        if cost == GAVE_UP {
            return Err(Stop::MANY_STEPS);
        }
        meter.charge(cost as u64 / Meter::INSTRUCTIONS_PER_TICK)?;
        Ok(!self.bits.is_empty())
    }

    fn compile_conflicts(&mut self, steps: &mut StepCompiler, tuning: &Tuning, meter: &Meter) -> Result<usize> {
        let none = StepPredicates::default();
        let graph = (&steps.model.graph, &mut steps.sizes);
        let mut compiler = ActionCompiler::new(graph, self.packing, &none, tuning, tuning.most_enumerated_codes);
        for conflict in &self.conflicts {
            meter.charge(compiler.add(conflict, &[])?)?;
        }
        Ok(*self.conflict_routine.insert(self.program.add(compiler.finish()?)))
    }
}
