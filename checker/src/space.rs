//! A model's states and steps on one manager, modulo a group that may be trivial.

use std::rc::Rc;
use std::sync::Arc;

use num_bigint::BigUint;
use symsmv_backends::{Backend, Bdd, Bit, Manager, Result, VarSet};
use symsmv_ir::symmetry::{Group, GroupKind, Relabeling, Subgroup};
use symsmv_ir::{ExprId, Model, State, VarId};

use crate::encode::{Encoder, Layout};
use crate::reduce::{Action, Reducer, Sorting};
use crate::transition::{Commons, Direction, Moves, union};

/// The live nodes at which sifting starts.
const FIRST_REORDERING: u64 = 1 << 13;

pub(crate) struct Space<B: Backend> {
    pub model: Model,
    pub groups: Arc<[Group]>,
    pub subgroup: Subgroup,
    pub encoder: Encoder<B>,
    pub reducer: Reducer<B>,
    pub commons: Commons,
    /// The real initial states, not their representatives.
    pub init: Bdd<B>,
    moves: Vec<Option<Rc<Moves<B>>>>,
    /// What `confine` was given, if it took effect.
    reachable: Option<Bdd<B>>,
    state_bits: Vec<Bit>,
    counted: VarSet,
}

impl<B: Backend> Space<B> {
    pub fn new(
        manager: Manager<B>,
        layout: Layout,
        mut model: Model,
        groups: Arc<[Group]>,
        subgroup: Subgroup,
        sorting: Sorting,
    ) -> Result<Self> {
        let commons = Commons::new(&mut model);
        let mut encoder = Encoder::new(manager, layout);
        let reducer = Reducer::new(&mut encoder, &model.graph, &groups, &subgroup, sorting)?;
        // Sorting and spreading need the slots to stay in place.
        let has_sortable_slots =
            encoder.layout.slots.iter().any(|slots| groups[slots.group].kind() != GroupKind::Rotation);
        if !has_sortable_slots && !encoder.layout.is_prescribed {
            encoder.manager.enable_reordering(FIRST_REORDERING);
        }
        let mut state_bits: Vec<_> = encoder.layout.bits(&commons.state_vars).collect();
        state_bits.sort_unstable();
        let counted = encoder.current_bits(&commons.state_vars);
        let (init, moves) = (encoder.manager.constant(false), vec![None; model.processes.len()]);
        let mut space = Self {
            model,
            groups,
            subgroup,
            encoder,
            reducer,
            commons,
            init,
            moves,
            reachable: None,
            state_bits,
            counted,
        };
        space.init = space.initial_states()?;
        Ok(space)
    }

    /// What `init` is, unless a cone has dropped variables from it.
    pub fn initial_states(&mut self) -> Result<Bdd<B>> {
        let constraints = self.model.init.iter().chain(&self.model.invar).map(|constraint| constraint.expr);
        self.states_where(&constraints.collect::<Vec<_>>())
    }

    pub fn manager(&self) -> Manager<B> {
        self.encoder.manager.clone()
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
            self.commons.state_vars.iter().partition(|&&var| layout.code(var).flags.is_empty());
        let mut parts = self.encoder.all_valid(graph, binary.into_iter().map(VarId::now))?;
        for &constraint in constraints {
            parts.extend(self.encoder.conjuncts(graph, constraint)?);
        }
        // Alone, the flags of several variables would make a diagram exponential in their number.
        let flags = self.encoder.all_valid(graph, flagged.into_iter().map(VarId::now))?;
        flags.iter().try_fold(self.encoder.manager.all(parts)?, |states, valid| states.and(valid))
    }

    pub fn process_count(&self) -> usize {
        self.moves.len()
    }

    /// The steps of `process`, which are built once and kept.
    pub fn moves(&mut self, process: usize) -> Result<Rc<Moves<B>>> {
        if let Some(known) = &self.moves[process] {
            return Ok(known.clone());
        }
        let moves = Rc::new(self.build_moves(process, ExprId::TRUE)?);
        self.moves[process] = Some(moves.clone());
        if self.moves.iter().all(Option::is_some) {
            self.encoder.forget();
        }
        Ok(moves)
    }

    pub fn build_moves(&mut self, process: usize, condition: ExprId) -> Result<Moves<B>> {
        Moves::new(&mut self.model, &self.commons, &mut self.encoder, process, condition)
    }

    /// All steps in which `condition` holds, by process.
    pub fn steps_where(&mut self, condition: ExprId) -> Result<Vec<Rc<Moves<B>>>> {
        let mut steps = Vec::new();
        for process in 0..self.process_count() {
            let own = match self.model.selector {
                Some(selector) => symsmv_ir::Rewriter::fix(selector.now(), self.model.processes[process].selected_by)
                    .rewrite(&mut self.model.graph, condition),
                None => condition,
            };
            match own {
                ExprId::FALSE => {}
                ExprId::TRUE => steps.push(self.moves(process)?),
                _ => steps.push(Rc::new(self.build_moves(process, own)?)),
            }
        }
        Ok(steps)
    }

    /// The representatives in `within` that are one of `steps` away from `states`.
    pub fn neighbours(
        &mut self,
        steps: &[Rc<Moves<B>>],
        direction: Direction,
        states: &Bdd<B>,
        within: &Bdd<B>,
    ) -> Result<Bdd<B>> {
        let mut found = Vec::new();
        for moves in steps {
            found.push(match direction {
                Direction::Forward => self.reduce(&moves.step(direction, states)?)?.and(within)?,
                Direction::Backward => {
                    self.predecessors(moves, states, within)?.or(&moves.stuttering(&states.and(within)?)?)?
                }
            });
        }
        union(states, found)
    }

    /// The representatives among `candidates` from which `moves` makes progress to one of `states`.
    pub fn predecessors(&mut self, moves: &Moves<B>, states: &Bdd<B>, candidates: &Bdd<B>) -> Result<Bdd<B>> {
        if states.is_false() {
            return Ok(self.empty());
        }
        if self.reducer.can_land() {
            let successors = moves.progress(Direction::Forward, candidates)?;
            let arrivals =
                self.reducer.landing_in(&mut self.encoder, &self.model.graph, &self.groups, &successors, states)?;
            return moves.progress(Direction::Backward, &arrivals)?.and(candidates);
        }
        // No candidate has an unreachable successor, so those may count as whatever makes the diagram small.
        let states = self.reachable.as_ref().map_or(Ok(states.clone()), |reachable| states.simplify(reachable))?;
        self.reduce(&moves.progress(Direction::Backward, &states)?)?.and(candidates)
    }

    /// From now on, steps need only be right from the `reachable` states, which can make their relations far smaller.
    pub fn confine(&mut self, reachable: &Bdd<B>) -> Result<()> {
        if self.reducer.is_trivial() {
            for moves in self.moves.iter_mut().flatten().filter_map(Rc::get_mut) {
                moves.confine(reachable)?;
            }
            self.reachable = Some(reachable.clone());
        }
        Ok(())
    }

    pub fn reduce(&mut self, states: &Bdd<B>) -> Result<Bdd<B>> {
        self.reducer.reduce(&mut self.encoder, &self.model.graph, &self.groups, states)
    }

    /// The permutation that takes `state` to its representative.
    pub fn route(&self, state: &State) -> Relabeling {
        self.reducer.route(&self.encoder, &self.model.graph, &self.groups, state)
    }

    pub fn action(&mut self, relabeling: &Relabeling) -> Result<Action<B>> {
        Action::new(&mut self.encoder, &self.model.graph, &self.groups, relabeling)
    }

    pub fn point(&self, state: &State) -> Result<Bdd<B>> {
        self.encoder.point(&self.model.graph, state, false)
    }

    pub fn contains(&self, states: &Bdd<B>, state: &State) -> bool {
        let truths = self.encoder.truths(&self.model.graph, state);
        states.holds(|var| truths[var.bit().index()])
    }

    /// Whether the representative of `state` is among `representatives`.
    pub fn represents(&self, representatives: &Bdd<B>, state: &State) -> bool {
        self.contains(representatives, &self.route(state).state(&self.groups, state))
    }

    pub fn pick(&self, states: &Bdd<B>) -> Option<State> {
        let [state, _] = self.encoder.decode(&self.model.graph, &states.pick()?);
        Some(state)
    }

    /// One of `states` whose representative is in `target`, found by halving.
    pub fn pick_into(&mut self, states: &Bdd<B>, target: &Bdd<B>) -> Result<Option<State>> {
        if self.reducer.is_trivial() {
            return Ok(self.pick(&states.and(target)?));
        }
        if !self.reduce(states)?.meets(target)? {
            return Ok(None);
        }
        if let Some(sorted) = self.pick(&states.and(target)?).filter(|state| self.represents(target, state)) {
            return Ok(Some(sorted));
        }
        let mut states = states.clone();
        for at in 0..self.state_bits.len() {
            let bit = self.encoder.manager.var(self.state_bits[at].now())?;
            if states.meets(&bit)? && states.meets(&bit.not())? {
                let clear = states.minus(&bit)?;
                states = if self.reduce(&clear)?.meets(target)? { clear } else { states.and(&bit)? };
            }
        }
        Ok(self.pick(&states))
    }

    pub fn count(&self, states: &Bdd<B>) -> Result<BigUint> {
        states.count(&self.counted)
    }

    /// The number of states in the orbits of `representatives`, if it can be told from them.
    pub fn count_orbit_members(&mut self, representatives: &Bdd<B>) -> Result<Option<BigUint>> {
        if self.reducer.is_trivial() {
            return self.count(representatives).map(Some);
        }
        if self.reducer.is_unique_on(representatives)? {
            self.reducer.weigh(representatives, &self.state_bits)
        } else {
            Ok(None)
        }
    }
}
