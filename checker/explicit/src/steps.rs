//! The programs of a model's components, each compiled when it is first needed.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_core::{Shortcut, System, Tuner};
use symsmv_ir::{ExprId, Model, VarId};
use symsmv_symmetry::components::{Action, Actions, SplitLimits, StepFrame, split};

use super::compile::{Compiler, Function};
use super::program::Program;
use super::stop::{Meter, Result};

pub(crate) struct Steps<'a> {
    system: &'a System,
    tuner: &'a Tuner,
    meter: &'a Meter<'a>,
    /// The system's, with the expressions of the actions.
    pub model: Model,
    frame: StepFrame,
    pub compiler: Compiler,
    /// The actions of the first members, from which those of the others are renamed.
    leaders: FxHashMap<usize, Actions>,
    /// For each component.
    programs: Vec<Option<Rc<[Program]>>>,
    /// For each component, what compiling those has cost.
    ticks: Vec<u64>,
    /// For a component and a condition on its steps.
    conditional: FxHashMap<(usize, ExprId), Rc<[Program]>>,
}

impl<'a> Steps<'a> {
    pub fn new(system: &'a System, compiler: Compiler, tuner: &'a Tuner, meter: &'a Meter<'a>) -> Result<Self> {
        meter.charge(4 * system.model.graph.node_count() as u64)?;
        let (mut model, programs) = (system.model.clone(), vec![None; system.components.list.len()]);
        let (frame, (leaders, conditional)) = (StepFrame::new(&mut model), Default::default());
        Ok(Self {
            ticks: vec![0; programs.len()],
            system,
            tuner,
            meter,
            model,
            frame,
            compiler,
            leaders,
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
        let may_rename = condition == ExprId::TRUE && self.tuner.allows(Shortcut::ActionImage);
        let actions = match self.system.components.image(component).filter(|_| may_rename) {
            Some(image) => {
                self.tuner.note(Shortcut::ActionImage);
                self.split_leader(image.original)?;
                self.leaders[&image.original].image(&mut self.model.graph, &self.system.groups, image)
            }
            None if may_rename => self.split_leader(component).map(|()| self.leaders[&component].clone())?,
            None => self.split(component, condition)?,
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

    fn split_leader(&mut self, component: usize) -> Result<()> {
        if !self.leaders.contains_key(&component) {
            let actions = self.split(component, ExprId::TRUE)?;
            self.leaders.insert(component, actions);
        }
        Ok(())
    }

    fn split(&mut self, component: usize, condition: ExprId) -> Result<Actions> {
        let most_actions = if self.tuner.allows(Shortcut::EventSplitting) { self.tuner.most_programs } else { 0 };
        let limits =
            SplitLimits { most_actions, few_bits: 0, work: self.tuner.program_split_work, ..self.tuner.split_limits() };
        let mut actions =
            self.system.components.list[component].actions(&mut self.model, &self.frame, condition, |graph, whole| {
                split(graph, whole, &<[VarId]>::len, &limits)
            });
        self.meter.charge(Meter::TICKS_PER_UNIT * std::mem::take(&mut actions.work))?;
        Ok(actions)
    }

    pub fn compile(&mut self, action: &Action) -> Result<Program> {
        let before = self.compiler.size();
        let program = Program::new(&self.model.graph, &mut self.compiler, action, self.tuner.most_tried_values)?;
        let size = self.compiler.size() - before + 8 * action.constraints.len() as u64;
        self.meter.charge(2 * Meter::TICKS_PER_UNIT * size).map(|()| program)
    }
}
