//! What an engine is asked, and under which reductions it may answer.

use symsmv_ir::{Cone, ExprId, Ltl, Model, Property, Safety, Spec};
use symsmv_symmetry::Subgroup;

use crate::goal::{Goal, Round};

#[derive(Clone, Debug)]
pub struct Task {
    pub round: Round,
    /// Whether the task is on `Problem::order_free`. The engine must then first rule out reachable conflicts.
    pub is_order_free: bool,
    /// The permutations to reduce by. Together with `marking`, they keep every expression that the goals read, except
    /// for the temporal properties of the explicit search. See `temporal_tuples`.
    pub subgroup: Subgroup,
    /// Whether the subgroup is known to keep the initial states.
    pub keeps_init: bool,
    pub marking: Marking,
    /// The cone of influence to which the search is restricted, if any.
    pub cone: Option<Cone>,
    pub invariants: Vec<Invariant>,
    /// CTL and COMPUTE properties, and LTL ones that equal a CTL formula. The explicit search takes any LTL here.
    pub branching: Vec<usize>,
    /// A formula for whose counterexamples the model is extended. Such a task has no other goal, except in the explicit
    /// search, which takes only `Goal::FairPath` here.
    pub linear: Option<(Goal, Ltl)>,
    /// The properties for a bounded search.
    pub bounded: Vec<Bounded>,
    /// The goals other than properties.
    pub extras: Vec<Goal>,
    /// The work at which the engine gives up.
    pub most_work: u64,
    /// Added to each verdict.
    pub notes: Vec<String>,
}

impl Task {
    pub fn new(round: Round, subgroup: Subgroup) -> Self {
        let (marking, invariants, branching, bounded, extras, notes) = Default::default();
        Self {
            round,
            is_order_free: false,
            subgroup,
            keeps_init: false,
            marking,
            cone: None,
            invariants,
            branching,
            linear: None,
            bounded,
            extras,
            most_work: u64::MAX,
            notes,
        }
    }

    pub fn goals(&self) -> Vec<Goal> {
        let safety = self.invariants.iter().map(|invariant| Goal::Safety(invariant.property));
        let temporal =
            self.branching.iter().map(|&index| Goal::Property(index)).chain(self.linear.iter().map(|linear| linear.0));
        let bounded = self.bounded.iter().map(|question| Goal::Property(question.property()));
        safety.chain(temporal).chain(bounded).chain(self.extras.iter().copied()).collect()
    }
}

/// A property that holds if no reachable state or step meets `violation`.
#[derive(Clone, Debug)]
pub struct Invariant {
    pub property: usize,
    pub violation: ExprId,
    pub about_steps: bool,
    /// Whether a violation makes the property false, which for a temporal one needs a fair continuation.
    pub is_exact: bool,
    /// The groups that keep the initial states but not the violation, which must therefore be closed under them.
    pub close_under: Vec<usize>,
    /// The whole groups that keep the violation.
    pub symmetric_under: Vec<usize>,
}

impl Invariant {
    /// The invariant of a safety property, with no group yet. `None` for any other property.
    ///
    /// Soundness of `SafetyAsInvariant`: the property must say, of infinite paths, that one expression holds in every
    /// state or step. A proof of the invariant covers all paths, fair or not, and so proves the property. A violation
    /// refutes the property only if it has a fair continuation, which `AlwaysFair` guarantees (`is_exact`). Otherwise
    /// the temporal check follows.
    ///
    /// Soundness of `AlwaysFair`: the model must be unable to deadlock, its only justice must be about `running`, and
    /// for LTL it must have no compassion. Scheduling the processes in round robin then extends every state to a fair
    /// path. A cone of influence only drops constraints, so it keeps the precondition. A tableau may break the
    /// precondition, which is therefore tested on the extended model. For CTL it is enough that the model without marks
    /// meets it: marks are frozen, and their justice only restates that of the marked member.
    pub fn of(model: &mut Model, property: usize) -> Option<Self> {
        let Property { spec, safety, .. } = &model.properties[property];
        let Safety { holds, about_steps } = (*safety)?;
        let has_compassion = matches!(spec, Spec::Ltl(_)) && !model.compassion.is_empty();
        let is_exact = spec.is_invariant() || (model.is_always_fair() && !has_compassion);
        let (violation, (close_under, symmetric_under)) = (model.graph.not(holds), Default::default());
        Some(Self { property, violation, about_steps, is_exact, close_under, symmetric_under })
    }
}

/// A property that one path or lasso can refute.
#[derive(Clone, Debug)]
pub enum Bounded {
    Safety(Invariant),
    Linear(usize),
}

impl Bounded {
    pub fn property(&self) -> usize {
        match *self {
            Self::Safety(Invariant { property, .. }) | Self::Linear(property) => property,
        }
    }

    pub fn invariant(&self) -> Option<&Invariant> {
        if let Self::Safety(invariant) = self { Some(invariant) } else { None }
    }
}

/// Each mark is a group and a member that the subgroup pins.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Marking {
    /// Members whose justice conditions stand for those of all free members. Such a mark may be on any free member.
    pub fair: Vec<(usize, u32)>,
    /// The sorted positions of the justice conditions that those of the `fair` members stand for.
    pub implied: Vec<usize>,
    /// Members that the property names. Each such mark starts on its own member.
    pub named: Vec<(usize, u32)>,
}

impl Marking {
    /// `subgroup` with the marked members free.
    pub fn widen(&self, subgroup: &Subgroup) -> Subgroup {
        let mut widened = subgroup.clone();
        self.fair.iter().chain(&self.named).for_each(|&(group, member)| widened.0[group].push(member));
        widened.0.iter_mut().for_each(|free| free.sort_unstable());
        widened
    }
}
