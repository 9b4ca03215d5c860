//! A model's states and steps on one manager.

use std::rc::Rc;
use std::sync::Arc;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Bdd, Bit, Manager, Result, VarSet};
use symsmv_core::{Shortcut, Tuner};
use symsmv_ir::{ExprId, Model, Op, Role, State, VarId};
use symsmv_symmetry::Group;
use symsmv_symmetry::components::{Actions, Component, Components, SplitLimits, StepFrame, split};

use crate::encoding::Encoder;
use crate::transition::{Direction, Relation, union};

pub(crate) struct SymbolicModel<B: Backend> {
    pub model: Model,
    pub groups: Rc<[Group]>,
    pub components: Arc<Components>,
    pub encoder: Encoder<B>,
    pub frame: StepFrame,
    /// The real initial states, not their representatives.
    pub init: Bdd<B>,
    /// Sorted.
    pub state_bits: Vec<Bit>,
    relations: Vec<Option<Rc<Relation<B>>>>,
    /// The cache of `Components::actions`. `None` under a cone or a tableau, whose steps need not be symmetric.
    originals: Option<FxHashMap<usize, Actions>>,
    counted: VarSet,
}

impl<B: Backend> SymbolicModel<B> {
    pub fn new(
        encoder: Encoder<B>,
        mut model: Model,
        groups: Rc<[Group]>,
        components: Arc<Components>,
        is_symmetric: bool,
    ) -> Result<Self> {
        let frame = StepFrame::new(&mut model);
        let mut state_bits: Vec<_> = encoder.layout.bits(&frame.state_vars).collect();
        state_bits.sort_unstable();
        let counted = encoder.current_bits(&frame.state_vars);
        let (init, relations) = (encoder.manager().constant(false), vec![None; components.list.len()]);
        let originals = is_symmetric.then(FxHashMap::default);
        let mut symbolic =
            Self { model, groups, components, encoder, frame, init, state_bits, relations, originals, counted };
        symbolic.init = symbolic.initial_states()?;
        Ok(symbolic)
    }

    /// The initial states over all variables. Under a cone, `init` has the variables outside quantified away.
    pub fn initial_states(&mut self) -> Result<Bdd<B>> {
        let constraints = self.model.init.iter().chain(&self.model.invar).map(|constraint| constraint.expr);
        self.states_where(&constraints.collect::<Vec<_>>())
    }

    pub fn manager(&self) -> Manager<B> {
        self.encoder.manager().clone()
    }

    pub fn tuner(&self) -> Rc<Tuner> {
        self.encoder.tuner.clone()
    }

    pub fn empty(&self) -> Bdd<B> {
        self.encoder.manager().constant(false)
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
        // Validity of flags comes last: by itself, its diagram is exponential in the number of flagged variables.
        let flags = self.encoder.all_valid(graph, flagged.into_iter().map(VarId::now))?;
        flags.iter().try_fold(self.encoder.manager().all(parts)?, |states, valid| states.and(valid))
    }

    pub fn component_count(&self) -> usize {
        self.relations.len()
    }

    /// The steps of `component`, which are built once and kept.
    pub fn relation(&mut self, component: usize) -> Result<Rc<Relation<B>>> {
        if let Some(known) = &self.relations[component] {
            return Ok(known.clone());
        }
        let relation = Rc::new(self.build_relation(component, ExprId::TRUE)?);
        self.relations[component] = Some(relation.clone());
        if self.relations.iter().all(Option::is_some) {
            self.encoder.clear_cache();
        }
        Ok(relation)
    }

    pub fn build_relation(&mut self, component: usize, condition: ExprId) -> Result<Relation<B>> {
        let Self { model, groups, components, encoder, frame, originals, .. } = self;
        let tuner = &encoder.tuner;
        let most_actions = if tuner.allows(Shortcut::EventSplitting) { tuner.most_actions } else { 0 };
        let limits = SplitLimits { most_actions, ..tuner.split_limits() };
        let split = |model: &mut Model, component: &Component| {
            component.actions(model, frame, condition, |graph, whole| {
                split(graph, whole, &|vars| encoder.layout.weight(vars, tuner), &limits)
            })
        };
        let actions =
            match originals.as_mut().filter(|_| condition == ExprId::TRUE && tuner.allows(Shortcut::ActionImage)) {
                Some(originals) => {
                    components.image(component).inspect(|_| tuner.note(Shortcut::ActionImage));
                    components.actions((model, groups), component, originals, split)
                }
                None => split(model, &components.list[component]),
            };
        if actions.list.len() > 1 {
            tuner.note(Shortcut::EventSplitting);
        }
        Relation::new(encoder, &model.graph, frame, &components.list[component], actions)
    }

    /// All steps in which `condition` holds, by component.
    pub fn steps_where(&mut self, condition: ExprId) -> Result<Vec<Rc<Relation<B>>>> {
        (0..self.component_count())
            .filter_map(|component| self.relation_where(component, condition).transpose())
            .collect()
    }

    /// The steps of `component` in which `condition` holds. `None` if `condition` simplifies to false for it.
    pub fn relation_where(&mut self, component: usize, condition: ExprId) -> Result<Option<Rc<Relation<B>>>> {
        Ok(match self.components.list[component].specialise(&mut self.model, condition) {
            ExprId::FALSE => None,
            ExprId::TRUE => Some(self.relation(component)?),
            own => Some(Rc::new(self.build_relation(component, own)?)),
        })
    }

    /// The states with a step in which `condition` holds.
    pub fn states_with_step(&mut self, condition: ExprId) -> Result<Bdd<B>> {
        let (anywhere, relations) = (self.manager().constant(true), self.steps_where(condition)?);
        let sources = relations.iter().map(|relation| relation.step(Direction::Backward, &anywhere));
        union(&anywhere, sources.collect::<Result<_>>()?)
    }

    /// The states in which some inputs and next values meet `condition`, whether or not a step has them.
    pub fn states_allowing(&mut self, condition: ExprId) -> Result<Bdd<B>> {
        let (graph, manager) = (&self.model.graph, self.encoder.manager().clone());
        let mut states = manager.constant(false);
        for way in graph.split(Op::Or, condition) {
            let mut hidden = graph.support([way]);
            hidden.retain(|var| var.next || graph.variable(var.var).role == Role::Input);
            let layout = &self.encoder.layout;
            let bits = manager
                .var_set(hidden.iter().flat_map(|var| layout.code(var.var).all_bits().map(|bit| bit.at(var.next))));
            let valid = manager.all(self.encoder.all_valid(graph, hidden)?)?;
            states = states.or(&self.encoder.truth(graph, way)?.and_exists(&valid, &bits)?)?;
        }
        Ok(states)
    }

    /// Makes the states outside `sources` don't-cares of the relations, which can shrink them greatly.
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
