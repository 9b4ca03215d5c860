//! One action, or a few merged, as diagrams.

use symsmv_backends::{Backend, Bdd, Bit, Result, VarSet};
use symsmv_core::{Shortcut, Tuning};
use symsmv_ir::{ExprId, Graph, Node, Role, VarId};
use symsmv_symmetry::components::Action;

use super::direction::Direction;
use super::partition::{Partition, cluster};
use crate::encoding::Encoder;

enum Diagrams<B: Backend> {
    /// With the inputs quantified away.
    Whole(Bdd<B>),
    Parts(Partition<B>),
}

pub(crate) struct Event<B: Backend> {
    written: Vec<VarId>,
    bits: VarSet,
    relation: Diagrams<B>,
    /// A condition on the control variables that every step of the event satisfies.
    pub guard: Bdd<B>,
}

impl<B: Backend> Event<B> {
    pub fn new(encoder: &mut Encoder<B>, graph: &Graph, action: &Action, control: &[VarId]) -> Result<Self> {
        let (manager, layout, tuner) = (encoder.manager().clone(), encoder.layout.clone(), encoder.tuner.clone());
        let inputs = inputs_read(graph, &action.constraints);
        let mut parts = encoder
            .all_valid(graph, action.written.iter().map(|var| var.next()).chain(inputs.iter().map(|var| var.now())))?;
        let mut guards = Vec::new();
        for &constraint in &action.constraints {
            parts.extend(encoder.conjuncts(graph, constraint)?);
            if matches!(graph.node(constraint), Node::In(var, _) if !var.next && control.contains(&var.var)) {
                guards.push(encoder.truth(graph, constraint)?);
            }
        }
        parts.retain(|part| !part.is_true());
        parts.extend(parts.is_empty().then(|| manager.constant(true)));
        let room = tuner.event_nodes + tuner.event_nodes_per_bit * layout.bit_count as usize;
        let whole = manager.with_budget(tuner.work_per_node * room as u64, || manager.all(parts.clone()))?;
        let mut clusters =
            match whole.filter(|whole| parts.len() < tuner.fewest_clustered || whole.size_up_to(room) < room) {
                Some(whole) => vec![whole],
                None => cluster(&manager, parts, &tuner)?,
            };
        let relation = match clusters.len() {
            1 if inputs.is_empty() => Diagrams::Whole(clusters.remove(0)),
            1 => Diagrams::Whole(clusters[0].exists(&encoder.current_bits(&inputs))?),
            _ => {
                tuner.note(Shortcut::Clustering);
                let (written, inputs): (Vec<_>, Vec<_>) =
                    (layout.bits(&action.written).collect(), layout.bits(&inputs).map(Bit::now).collect());
                Diagrams::Parts(Partition::new(&manager, clusters, &written, &inputs)?)
            }
        };
        Ok(Self {
            written: action.written.clone(),
            bits: encoder.current_bits(&action.written),
            relation,
            guard: manager.all(guards)?,
        })
    }

    /// Removes the steps that change nothing, and returns the states that have one.
    ///
    /// Soundness of `StutterRemoval`: a step from a state to itself reaches nothing new. The states that have one are
    /// kept in `Relation::stutter`, and added wherever single steps matter: EX, fairness, deadlocks and traces.
    pub fn take_stutter(&mut self, encoder: &Encoder<B>) -> Result<Bdd<B>> {
        let Diagrams::Whole(relation) = &mut self.relation else { return Ok(encoder.manager().constant(false)) };
        let unchanged = encoder.unchanged(&self.written)?;
        let stutter = encoder.manager().constant(true).preimage(&relation.and(&unchanged)?, &self.bits)?;
        if stutter.is_false() || !encoder.tuner.take(Shortcut::StutterRemoval) {
            return Ok(encoder.manager().constant(false));
        }
        *relation = relation.minus(&unchanged)?;
        Ok(stutter)
    }

    pub fn confine(&mut self, sources: &Bdd<B>, tuning: &Tuning) -> Result<()> {
        let Diagrams::Parts(partition) = &mut self.relation else { return Ok(()) };
        if let Some(whole) = partition.confine(sources, tuning)? {
            self.relation = Diagrams::Whole(whole);
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        matches!(&self.relation, Diagrams::Whole(relation) if relation.is_false())
    }

    /// The union of two events, if they write the same variables or few bits in all, and its diagram stays small.
    ///
    /// Soundness of `EventMerging`: each event gets the frame condition `next(v) = v` for every variable that only the
    /// other writes, so the disjunction has exactly the steps of the two.
    pub fn merge(&self, other: &Self, encoder: &Encoder<B>) -> Result<Option<Self>> {
        let (Diagrams::Whole(mine), Diagrams::Whole(theirs)) = (&self.relation, &other.relation) else {
            return Ok(None);
        };
        let mut written = [&self.written[..], &other.written[..]].concat();
        written.sort_unstable();
        written.dedup();
        if self.written != other.written && encoder.layout.weight(&written, &encoder.tuner) > encoder.tuner.few_bits
            || !encoder.tuner.allows(Shortcut::EventMerging)
        {
            return Ok(None);
        }
        let merged = self.widened(mine, encoder, &written)?.or(&other.widened(theirs, encoder, &written)?)?;
        let room = encoder.tuner.merge_nodes + 2 * (mine.size_up_to(usize::MAX) + theirs.size_up_to(usize::MAX));
        encoder.manager().charge(room as u64 / 4)?;
        if merged.size_up_to(room) >= room {
            return Ok(None);
        }
        encoder.tuner.note(Shortcut::EventMerging);
        Ok(Some(Self {
            bits: encoder.current_bits(&written),
            written,
            relation: Diagrams::Whole(merged),
            guard: self.guard.or(&other.guard)?,
        }))
    }

    pub fn writes(&self, bit: Bit) -> bool {
        self.bits.contains(bit.now())
    }

    /// The diagrams whose conjunction is the relation, and the guard.
    pub fn diagrams(&self) -> Vec<&Bdd<B>> {
        match &self.relation {
            Diagrams::Whole(relation) => vec![&self.guard, relation],
            Diagrams::Parts(partition) => partition.clusters().chain([&self.guard]).collect(),
        }
    }

    pub fn written(&self) -> &[VarId] {
        &self.written
    }

    /// This event's `relation`, with `next(v) = v` for each `v` in `written` that the event does not write.
    fn widened(&self, relation: &Bdd<B>, encoder: &Encoder<B>, written: &[VarId]) -> Result<Bdd<B>> {
        let kept: Vec<_> = written.iter().copied().filter(|var| self.written.binary_search(var).is_err()).collect();
        relation.and(&encoder.unchanged(&kept)?)
    }

    /// The event as one diagram that writes all of `written`, however large.
    pub fn monolithic(&self, encoder: &Encoder<B>, written: &[VarId]) -> Result<Bdd<B>> {
        match &self.relation {
            Diagrams::Whole(relation) => self.widened(relation, encoder, written),
            Diagrams::Parts(partition) => self.widened(&partition.conjunction(encoder.manager())?, encoder, written),
        }
    }

    /// The topmost level that the event reads or writes.
    pub fn top_level(&self, encoder: &Encoder<B>) -> u32 {
        let written = encoder.layout.bits(&self.written).map(|bit| encoder.manager().level(bit.now()));
        written.chain(self.diagrams().into_iter().map(Bdd::top_level)).min().unwrap_or(u32::MAX) & !1
    }

    /// Those of `within` with a step to one of `states`.
    pub fn sources(&self, states: &Bdd<B>, within: &Bdd<B>) -> Result<Bdd<B>> {
        match &self.relation {
            Diagrams::Whole(relation) => states.preimage(relation, &self.bits)?.and(within),
            Diagrams::Parts(partition) => partition.product(Direction::Backward, states.flip(&self.bits)?.and(within)?),
        }
    }

    /// The image or preimage of `states`. In a preimage, overwritten variables may have codes that stand for no value.
    pub fn apply(&self, direction: Direction, states: &Bdd<B>) -> Result<Bdd<B>> {
        match (&self.relation, direction) {
            (Diagrams::Whole(relation), Direction::Forward) => states.image(relation, &self.bits),
            (Diagrams::Whole(relation), Direction::Backward) => states.preimage(relation, &self.bits),
            (Diagrams::Parts(partition), _) => partition.apply(direction, states, &self.bits),
        }
    }
}

pub(super) fn inputs_read(graph: &Graph, constraints: &[ExprId]) -> Vec<VarId> {
    let read = graph.support(constraints.iter().copied().filter(|&constraint| graph.reads_input(constraint)));
    read.into_iter().map(|var| var.var).filter(|&var| graph.variable(var).role == Role::Input).collect()
}
