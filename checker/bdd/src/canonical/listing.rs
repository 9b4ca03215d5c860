//! Unique representatives under groups that no sort of slots can handle, one state at a time. That pays where orbits
//! are few, as when the members of one group point at those of another.
//!
//! Soundness of `ListedStates`: the groups must be full, and each moved variable or value must belong to a tuple of
//! members, which `CanonicalForm::new` verifies on the generators. The colouring commutes with the group, and the least
//! of all orders that it allows is taken. An order is skipped only as the image of another under an automorphism.

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Bdd, Bit, Result};
use symsmv_core::Shortcut;
use symsmv_ir::{Graph, Role, State};
use symsmv_symmetry::{CanonicalForm, Group, Permutation, Subgroup};

use crate::encoding::Encoder;
use crate::transition::union;

pub(super) struct Listing<B: Backend> {
    form: CanonicalForm,
    state_bits: Vec<Bit>,
    /// The representatives found so far, which need not be listed again.
    representatives: Bdd<B>,
    /// The representative of each state met, by its bits.
    known: FxHashMap<Vec<u64>, Bdd<B>>,
    /// The work left before the listing gives up.
    allowance: u64,
    most_states: u64,
}

impl<B: Backend> Listing<B> {
    pub fn new(encoder: &Encoder<B>, graph: &Graph, groups: &[Group], subgroup: &Subgroup) -> Option<Self> {
        let vars: Vec<_> = graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input).collect();
        Some(Self {
            form: CanonicalForm::new(graph, groups, subgroup)?,
            state_bits: encoder.layout.bits(&vars).collect(),
            representatives: encoder.manager().constant(false),
            known: FxHashMap::default(),
            allowance: encoder.tuner.listing_work,
            most_states: encoder.tuner.most_listed,
        })
    }

    /// From now on the listing never gives up, because a result relies on its representatives being unique.
    pub fn commit(&mut self) {
        (self.allowance, self.most_states) = (u64::MAX, u64::MAX);
    }

    pub fn route(&self, groups: &[Group], state: &State) -> Permutation {
        self.form.route(groups, state, &mut { u64::MAX }).expect("the work is unlimited")
    }

    /// `None` if the listing gives up.
    pub fn canonical(
        &mut self,
        encoder: &Encoder<B>,
        graph: &Graph,
        groups: &[Group],
        states: &Bdd<B>,
    ) -> Result<Option<Bdd<B>>> {
        let settled = states.and(&self.representatives)?;
        let Some(pairs) = self.list(encoder, graph, groups, &states.minus(&settled)?)? else { return Ok(None) };
        let found = union(states, pairs.into_iter().map(|pair| pair.1).collect())?;
        self.representatives = self.representatives.or(&found)?;
        settled.or(&found).map(Some)
    }

    /// Those of `states` whose representatives are in `target`; `None` if the listing gives up.
    pub fn preimage(
        &mut self,
        encoder: &Encoder<B>,
        graph: &Graph,
        groups: &[Group],
        states: &Bdd<B>,
        target: &Bdd<B>,
    ) -> Result<Option<Bdd<B>>> {
        let settled = states.and(&self.representatives)?;
        let Some(pairs) = self.list(encoder, graph, groups, &states.minus(&settled)?)? else { return Ok(None) };
        let mut found = vec![settled.and(target)?];
        for (state, representative) in pairs {
            found.extend(representative.meets(target)?.then_some(state));
        }
        union(states, found).map(Some)
    }

    /// Each of `states` with its representative.
    fn list(
        &mut self,
        encoder: &Encoder<B>,
        graph: &Graph,
        groups: &[Group],
        states: &Bdd<B>,
    ) -> Result<Option<Vec<Pair<B>>>> {
        let manager = encoder.manager();
        if states.count(&manager.var_set(self.state_bits.iter().map(|bit| bit.now())))? > self.most_states.into() {
            return Ok(None);
        }
        let (mut rest, mut pairs) = (states.clone(), Vec::new());
        while let Some(assignment) = rest.pick() {
            let truth = |bit: &Bit| assignment[bit.now().index()];
            let point = manager.cube(self.state_bits.iter().map(|bit| (bit.now(), truth(bit))))?;
            let word = |bits: &[Bit]| bits.iter().fold(0, |word, bit| 2 * word + u64::from(truth(bit)));
            let key: Vec<_> = self.state_bits.chunks(64).map(word).collect();
            if !self.known.contains_key(&key) {
                let ([state, _], before) = (encoder.decode(graph, &assignment), self.allowance);
                let Some(route) = self.form.route(groups, &state, &mut self.allowance) else { return Ok(None) };
                let copying = 8 * (state.len() + self.state_bits.len()) as u64;
                manager.charge(before - self.allowance + copying)?;
                self.allowance = self.allowance.saturating_sub(copying);
                self.known.insert(key.clone(), encoder.point(graph, &route.state(groups, &state), false)?);
                encoder.tuner.note(Shortcut::ListedStates);
            }
            rest = rest.minus(&point)?;
            pairs.push((point, self.known[&key].clone()));
        }
        Ok(Some(pairs))
    }
}

type Pair<B> = (Bdd<B>, Bdd<B>);
