//! A symbolic model modulo a group, which may be trivial.

use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use num_bigint::BigUint;
use symsmv_backends::{Backend, Bdd, Result};
use symsmv_core::Shortcut;
use symsmv_ir::State;
use symsmv_symmetry::{Permutation, Subgroup};

use super::canonicaliser::{Canonicaliser, Sorting};
use super::permuter::Permuter;
use crate::symbolic::SymbolicModel;
use crate::transition::{Direction, Relation, union};

pub(crate) struct Quotient<B: Backend> {
    pub symbolic: SymbolicModel<B>,
    pub subgroup: Subgroup,
    pub canonicaliser: Canonicaliser<B>,
    /// The reachable states, once `confine` has restricted the relations to them.
    reachable: Option<Bdd<B>>,
}

impl<B: Backend> Deref for Quotient<B> {
    type Target = SymbolicModel<B>;

    fn deref(&self) -> &SymbolicModel<B> {
        &self.symbolic
    }
}

impl<B: Backend> DerefMut for Quotient<B> {
    fn deref_mut(&mut self) -> &mut SymbolicModel<B> {
        &mut self.symbolic
    }
}

impl<B: Backend> Quotient<B> {
    pub fn new(mut symbolic: SymbolicModel<B>, subgroup: Subgroup, sorting: Sorting) -> Result<Self> {
        let SymbolicModel { encoder, model, groups, .. } = &mut symbolic;
        let canonicaliser = Canonicaliser::new(encoder, &model.graph, groups, &subgroup, sorting)?;
        Ok(Self { symbolic, subgroup, canonicaliser, reachable: None })
    }

    /// The representatives in `within` that are one of `steps` away from `states`.
    pub fn neighbours(
        &mut self,
        steps: &[Rc<Relation<B>>],
        direction: Direction,
        states: &Bdd<B>,
        within: &Bdd<B>,
    ) -> Result<Bdd<B>> {
        let mut found = Vec::new();
        for relation in steps {
            found.push(match direction {
                Direction::Forward => self.canonical(&relation.step(direction, states)?)?.and(within)?,
                Direction::Backward => {
                    self.predecessors(relation, states, within)?.or(&relation.stuttering(&states.and(within)?)?)?
                }
            });
        }
        union(states, found)
    }

    /// `relation`'s share of the representatives in `candidates` with a step, other than a removed stutter step, into
    /// the orbits of `states`. Only the union over a set of relations that the group permutes is complete. The two
    /// methods below give a relation different shares, so a quotient never mixes them.
    ///
    /// Soundness of `SortPreimage`: every group must be listed or have a one-pass sort at the start, and
    /// representatives must be unique.
    /// The result is exactly the candidates with a successor whose representative is in `states`, also while
    /// dead flags are cleared.
    ///
    /// Soundness of `SortedPredecessors`: representatives must be unique, no flag may be cleared, and the group must
    /// permute the relations. If a representative has a step into an orbit, some image of it has a step to that orbit's
    /// representative, perhaps in another relation. Sorting that predecessor gives the first representative back.
    pub fn predecessors(&mut self, relation: &Relation<B>, states: &Bdd<B>, candidates: &Bdd<B>) -> Result<Bdd<B>> {
        if states.is_false() || candidates.is_false() {
            return Ok(self.empty());
        }
        if self.canonicaliser.has_preimage() {
            self.tuner().note(Shortcut::SortPreimage);
            let successors = relation.progress(Direction::Forward, candidates)?;
            let arrivals = self.preimage(&successors, states)?;
            return relation.progress(Direction::Backward, &arrivals)?.and(candidates);
        }
        debug_assert!(!self.canonicaliser.clears_dead_flags(), "a state with cleared flags has other predecessors");
        if !self.canonicaliser.is_trivial() {
            self.tuner().note(Shortcut::SortedPredecessors);
        }
        let states = match self.reachable.clone() {
            Some(reachable) => {
                self.debug_check("a confined step starts in a reachable state", |_| {
                    Ok(!candidates.meets(&reachable.not())?)
                })?;
                // No candidate has an unreachable successor, so the unreachable states are don't-cares.
                states.simplify(&reachable)?
            }
            None => states.clone(),
        };
        self.canonical(&relation.progress(Direction::Backward, &states)?)?.and(candidates)
    }

    /// Simplifies the relations, with the states outside `reachable` as don't-cares.
    ///
    /// Soundness of `Confinement`: there must be no reduction, and every later step must start in a reachable state.
    /// Reachable states have only reachable successors, so relations and target sets may be arbitrary elsewhere.
    pub fn confine(&mut self, reachable: &Bdd<B>) -> Result<()> {
        if self.canonicaliser.is_trivial() && self.tuner().take(Shortcut::Confinement) {
            self.confine_relations(reachable)?;
            self.reachable = Some(reachable.clone());
        }
        Ok(())
    }

    /// The representatives of `states`.
    pub fn canonical(&mut self, states: &Bdd<B>) -> Result<Bdd<B>> {
        let SymbolicModel { encoder, model, groups, .. } = &mut self.symbolic;
        self.canonicaliser.canonical(encoder, &model.graph, groups, states)
    }

    /// Those of `states` whose representatives are in `target`.
    pub fn preimage(&mut self, states: &Bdd<B>, target: &Bdd<B>) -> Result<Bdd<B>> {
        if self.canonicaliser.is_trivial() {
            return states.and(target);
        }
        let SymbolicModel { encoder, model, groups, .. } = &mut self.symbolic;
        self.canonicaliser.preimage(encoder, &model.graph, groups, states, target)
    }

    /// The permutation that takes `state` to its representative.
    pub fn route(&self, state: &State) -> Permutation {
        self.canonicaliser.route(&self.encoder, &self.model.graph, &self.groups, state)
    }

    pub(super) fn permuter(&mut self, permutation: &Permutation) -> Result<Permuter<B>> {
        Permuter::new(&mut self.symbolic.encoder, &self.symbolic.model.graph, &self.symbolic.groups, permutation)
    }

    /// Whether the representative of `state` is among `representatives`.
    pub fn represents(&self, representatives: &Bdd<B>, state: &State) -> bool {
        self.contains(representatives, &self.route(state).state(&self.groups, state))
    }

    /// One of `states` whose representative is in `target`.
    pub fn pick_into(&mut self, states: &Bdd<B>, target: &Bdd<B>) -> Result<Option<State>> {
        if let Some(sorted) = self.pick(&states.and(target)?).filter(|state| self.represents(target, state)) {
            return Ok(Some(sorted));
        }
        let arrivals = self.preimage(states, target)?;
        Ok(self.pick(&arrivals))
    }

    /// The number of states in the orbits of `representatives`. `None` unless they are unique and sorted in one pass.
    pub fn count_orbit_members(&mut self, representatives: &Bdd<B>) -> Result<Option<BigUint>> {
        if self.canonicaliser.is_trivial() {
            return self.count(representatives).map(Some);
        }
        self.debug_check_symmetric("the initial states", &self.init.clone(), &self.subgroup.clone())?;
        if !self.canonicaliser.is_unique_on(representatives)? {
            return Ok(None);
        }
        let count = self.canonicaliser.count_orbit_members(representatives, &self.symbolic.state_bits)?;
        Ok(count.inspect(|_| self.tuner().note(Shortcut::OrbitCounting)))
    }

    /// In a debug build, panics if `holds` refutes a shortcut's `precondition` within a small budget.
    pub fn debug_check(&mut self, precondition: &str, holds: impl FnOnce(&mut Self) -> Result<bool>) -> Result<()> {
        if cfg!(debug_assertions) {
            let outcome = self.manager().with_budget(self.tuner().precondition_work, || holds(self))?;
            assert!(outcome != Some(false), "a precondition does not hold: {precondition}");
        }
        Ok(())
    }

    /// `debug_check` for the precondition that `states` is closed under `subgroup`.
    pub fn debug_check_symmetric(&mut self, what: &str, states: &Bdd<B>, subgroup: &Subgroup) -> Result<()> {
        if !cfg!(debug_assertions) || subgroup.is_trivial() {
            return Ok(());
        }
        self.debug_check(&format!("{what} are symmetric"), |quotient| {
            let states = quotient.states_where(&[])?.and(states)?;
            for generator in subgroup.generators(&quotient.groups.clone()) {
                if quotient.permuter(&generator)?.apply(&states)? != states {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }
}
