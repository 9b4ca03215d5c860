//! Whether two true arms of an order-free case can disagree in a state.

use std::ops::ControlFlow::Break;

use symsmv_ir::{ExprId, Op};
use symsmv_symmetry::components::Action;

use super::compile::Function;
use super::program::{Machine, Program};
use super::steps::Steps;
use super::stop::Result;

/// One disjunct of the conflict.
struct Conflict {
    /// The conjuncts that read only the state. They seldom hold, so `on_step` is compiled only once they do.
    on_state: Vec<Function>,
    on_step: Action,
    program: Option<Program>,
}

pub(crate) struct Conflicts(Vec<Conflict>);

impl Conflicts {
    pub fn new(conflict: ExprId, steps: &mut Steps) -> Result<Self> {
        let disjuncts = steps.model.graph.split(Op::Or, conflict).into_iter().filter(|&way| way != ExprId::FALSE);
        let compile = |disjunct| {
            let graph = &steps.model.graph;
            let (constraints, on_state): (_, Vec<_>) =
                graph.split(Op::And, disjunct).into_iter().partition(|&conjunct| graph.reads_step(conjunct));
            let on_state = on_state.into_iter().map(|conjunct| steps.function(conjunct)).collect::<Result<_>>()?;
            Ok(Conflict { on_state, on_step: Action { written: Vec::new(), constraints }, program: None })
        };
        disjuncts.map(compile).collect::<Result<_>>().map(Self)
    }

    /// Whether some inputs and next values meet a conflict in the loaded state, even if no step has them.
    pub fn are_met(&mut self, steps: &mut Steps, machine: &mut Machine) -> Result<bool> {
        machine.add_ticks(self.0.len() as u64);
        for Conflict { on_state, on_step, program } in &mut self.0 {
            if on_state.iter().all(|conjunct| conjunct(&machine.frame) != 0) {
                let program = match program {
                    Some(program) => program,
                    None => program.insert(steps.compile(on_step)?),
                };
                if machine.run(program, &mut |_| Ok(Break(())))?.is_break() {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
