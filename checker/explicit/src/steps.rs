//! The programs of a model's components, each compiled when it is first needed.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_core::{Shortcut, System, Tuner};
use symsmv_ir::{ExprId, Model, VarId};
use symsmv_symmetry::components::{Action, Actions, Component, SplitLimits, StepFrame, split};

use super::compile::{Compiler, Function};
use super::program::Program;
use super::stop::{Meter, Result};

pub(crate) struct Steps<'a> {
    system: &'a System,
    tuner: &'a Tuner,
    meter: &'a Meter<'a>,
    /// A copy of the system's model, extended by the expressions of the actions.
    pub model: Model,
    frame: StepFrame,
    pub compiler: Compiler,
    /// The cache of `Components::actions`.
    originals: FxHashMap<usize, Actions>,
    /// For each component, its programs once they are compiled.
    programs: Vec<Option<Rc<[Program]>>>,
    /// For each component, the cost of compiling its programs.
    ticks: Vec<u64>,
    /// The programs for the steps of a component in which a condition holds.
    conditional: FxHashMap<(usize, ExprId), Rc<[Program]>>,
}

impl<'a> Steps<'a> {
    pub fn new(system: &'a System, compiler: Compiler, tuner: &'a Tuner, meter: &'a Meter<'a>) -> Result<Self> {
        meter.charge(4 * system.model.graph.node_count() as u64)?;
        let (mut model, programs) = (system.model.clone(), vec![None; system.components.list.len()]);
        let (frame, (originals, conditional)) = (StepFrame::new(&mut model), Default::default());
        Ok(Self {
            ticks: vec![0; programs.len()],
            system,
            tuner,
            meter,
            model,
            frame,
            compiler,
            originals,
            programs,
            conditional,
        })
    }

    pub fn function(&mut self, expr: ExprId) -> Result<Function> {
        self.compiler.function(&self.model.graph, expr)
    }

    /// The steps of `component` in which `condition` holds.
    pub fn of(&mut self, component: usize, condition: ExprId) -> Result<Rc<[Program]>> {
        let known = if condition == ExprId::TRUE {
            self.programs[component].as_ref()
        } else {
            self.conditional.get(&(component, condition))
        };
        if let Some(programs) = known {
            return Ok(programs.clone());
        }
        let Self { system: System { groups, components, .. }, tuner, model, frame, originals, .. } = self;
        let most_actions = if tuner.allows(Shortcut::EventSplitting) { tuner.most_programs } else { 0 };
        let limits = SplitLimits { most_actions, few_bits: 0, work: tuner.split_work / 10, ..tuner.split_limits() };
        let split = |model: &mut Model, component: &Component| {
            component.actions(model, frame, condition, |graph, whole| split(graph, whole, &<[VarId]>::len, &limits))
        };
        let actions = if condition == ExprId::TRUE && tuner.allows(Shortcut::ActionImage) {
            components.image(component).inspect(|_| tuner.note(Shortcut::ActionImage));
            components.actions((model, groups), component, originals, split)
        } else {
            split(model, &components.list[component])
        };
        self.meter.charge(Meter::TICKS_PER_UNIT * actions.work)?;
        let before = self.meter.ticks();
        let programs: Rc<[_]> = actions.list.iter().map(|action| self.compile(action)).collect::<Result<_>>()?;
        match condition {
            ExprId::TRUE => {
                (self.programs[component], self.ticks[component]) =
                    (Some(programs.clone()), self.meter.ticks() - before)
            }
            _ => _ = self.conditional.insert((component, condition), programs.clone()),
        }
        Ok(programs)
    }

    pub fn compile_ticks(&self, component: usize) -> u64 {
        self.ticks[component] * self.tuner.exchanges_per_compilation
    }

    pub fn compile(&mut self, action: &Action) -> Result<Program> {
        let before = self.compiler.size();
        let program = Program::new(&self.model.graph, &mut self.compiler, action, self.tuner.most_tried_values)?;
        let size = self.compiler.size() - before + 8 * action.constraints.len() as u64;
        self.meter.charge(2 * Meter::TICKS_PER_UNIT * size).map(|()| program)
    }
}
