//! A model's states and steps on one manager.

use std::rc::Rc;

use num_bigint::BigUint;
use symsmv_backends::{Backend, Bdd, Bit, Manager, Result, VarSet};
use symsmv_ir::{ExprId, Model, Rewriter, State, VarId};

use super::encode::Encoder;
use super::transition::{Relation, StepFrame};
use crate::task::Tuner;

pub(crate) struct SymbolicModel<B: Backend> {
    pub model: Model,
    pub encoder: Encoder<B>,
    pub frame: StepFrame,
    /// The real initial states, not their representatives.
    pub init: Bdd<B>,
    /// Sorted.
    pub state_bits: Vec<Bit>,
    relations: Vec<Option<Rc<Relation<B>>>>,
    counted: VarSet,
}

impl<B: Backend> SymbolicModel<B> {
    pub fn new(encoder: Encoder<B>, mut model: Model) -> Result<Self> {
        let frame = StepFrame::new(&mut model);
        let mut state_bits: Vec<_> = encoder.layout.bits(&frame.state_vars).collect();
        state_bits.sort_unstable();
        let counted = encoder.current_bits(&frame.state_vars);
        let (init, relations) = (encoder.manager.constant(false), vec![None; model.processes.len()]);
        let mut symbolic = Self { model, encoder, frame, init, state_bits, relations, counted };
        symbolic.init = symbolic.initial_states()?;
        Ok(symbolic)
    }

    /// What `init` is, unless a cone has dropped variables from it.
    pub fn initial_states(&mut self) -> Result<Bdd<B>> {
        let constraints = self.model.init.iter().chain(&self.model.invar).map(|constraint| constraint.expr);
        self.states_where(&constraints.collect::<Vec<_>>())
    }

    pub fn manager(&self) -> Manager<B> {
        self.encoder.manager.clone()
    }

    pub fn tuner(&self) -> Rc<Tuner> {
        self.encoder.tuner.clone()
    }

    pub fn empty(&self) -> Bdd<B> {
        self.encoder.manager.constant(false)
    }

    pub fn truth(&mut self, expr: ExprId) -> Result<Bdd<B>> {
        self.encoder.truth(&self.model.graph, expr)
    }

    /// The states that meet all `constraints`, without any bit pattern that stands for no value.
    pub fn states_where(&mut self, constraints: &[ExprId]) -> Result<Bdd<B>> {
        let (graph, layout) = (&self.model.graph, self.encoder.layout.clone());
        let (binary, flagged): (Vec<VarId>, Vec<VarId>) =
            self.frame.state_vars.iter().partition(|&&var| layout.code(var).flags.is_empty());
        let mut parts = self.encoder.all_valid(graph, binary.into_iter().map(VarId::now))?;
        for &constraint in constraints {
            parts.extend(self.encoder.conjuncts(graph, constraint)?);
        }
        // Alone, the flags of several variables would make a diagram exponential in their number.
        let flags = self.encoder.all_valid(graph, flagged.into_iter().map(VarId::now))?;
        flags.iter().try_fold(self.encoder.manager.all(parts)?, |states, valid| states.and(valid))
    }

    pub fn process_count(&self) -> usize {
        self.relations.len()
    }

    /// The steps of `process`, which are built once and kept.
    pub fn relation(&mut self, process: usize) -> Result<Rc<Relation<B>>> {
        if let Some(known) = &self.relations[process] {
            return Ok(known.clone());
        }
        let relation = Rc::new(self.build_relation(process, ExprId::TRUE)?);
        self.relations[process] = Some(relation.clone());
        if self.relations.iter().all(Option::is_some) {
            self.encoder.clear_cache();
        }
        Ok(relation)
    }

    pub fn build_relation(&mut self, process: usize, condition: ExprId) -> Result<Relation<B>> {
        Relation::new(&mut self.model, &self.frame, &mut self.encoder, process, condition)
    }

    /// All steps in which `condition` holds, by process.
    pub fn steps_where(&mut self, condition: ExprId) -> Result<Vec<Rc<Relation<B>>>> {
        let mut steps = Vec::new();
        for process in 0..self.process_count() {
            let own = match self.model.selector {
                Some(selector) => Rewriter::fix(selector.now(), self.model.processes[process].selected_by)
                    .rewrite(&mut self.model.graph, condition),
                None => condition,
            };
            match own {
                ExprId::FALSE => {}
                ExprId::TRUE => steps.push(self.relation(process)?),
                _ => steps.push(Rc::new(self.build_relation(process, own)?)),
            }
        }
        Ok(steps)
    }

    /// From now on, steps need only be right from `sources`, which can make their relations far smaller.
    pub fn confine_relations(&mut self, sources: &Bdd<B>) -> Result<()> {
        let mut own = self.relations.iter_mut().flatten().filter_map(Rc::get_mut);
        own.try_for_each(|relation| relation.confine(sources, &self.encoder.tuner))
    }

    pub fn point(&self, state: &State) -> Result<Bdd<B>> {
        self.encoder.point(&self.model.graph, state, false)
    }

    pub fn contains(&self, states: &Bdd<B>, state: &State) -> bool {
        let truths = self.encoder.truths(&self.model.graph, state);
        states.holds(|var| truths[var.bit().index()])
    }

    pub fn pick(&self, states: &Bdd<B>) -> Option<State> {
        let [state, _] = self.encoder.decode(&self.model.graph, &states.pick()?);
        Some(state)
    }

    pub fn count(&self, states: &Bdd<B>) -> Result<BigUint> {
        states.count(&self.counted)
    }
}
