//! Keeps the reduction for temporal questions that single out members, by following those with marks.

use symsmv_ir::symmetry::{Group, Subgroup};
use symsmv_ir::{Constraint, ExprId, InstanceId, Ltl, Model, VarId};

/// Each mark is a group and a member that the subgroup pins.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Marking {
    /// Members whose justice conditions stand for those of all free members. Their marks may be on any of those.
    pub fair: Vec<(usize, u32)>,
    /// The sorted positions of the justice conditions that are thus stood for.
    pub implied: Vec<usize>,
    /// Members that the property names. Their marks start on them.
    pub named: Vec<(usize, u32)>,
}

/// What marking rewrites.
pub(crate) struct Subject {
    pub model: Model,
    pub groups: Vec<Group>,
    pub subgroup: Subgroup,
    /// The properties that will be checked, and an LTL formula.
    pub properties: Vec<usize>,
    pub formula: Option<Ltl>,
}

impl Marking {
    /// `subgroup` with the marked members free.
    pub fn widen(&self, subgroup: &Subgroup) -> Subgroup {
        let mut widened = subgroup.clone();
        self.fair.iter().chain(&self.named).for_each(|&(group, member)| widened.0[group].push(member));
        widened.0.iter_mut().for_each(|free| free.sort_unstable());
        widened
    }

    /// Adds the marks, which frees their members. Returns the variables of the `fair` marks.
    pub fn apply(&self, subject: &mut Subject) -> Vec<VarId> {
        let mut position = 0..;
        subject.model.justice.retain(|_| position.next().is_some_and(|at| self.implied.binary_search(&at).is_err()));
        let fair = self.fair.iter().map(|&(group, member)| subject.mark(group, member, false)).collect();
        for &(group, member) in &self.named {
            let mark = subject.mark(group, member, true);
            let expr = subject.model.graph.is(mark.now(), member.into());
            subject.model.init.push(Constraint {
                expr,
                target: None,
                instance: InstanceId::MAIN,
                span: Default::default(),
            });
        }
        fair
    }
}

impl Subject {
    /// Only justice tells a member that is not `named` from the free ones.
    fn mark(&mut self, group: usize, member: u32, named: bool) -> VarId {
        let Model { graph, justice, compassion, properties, .. } = &mut self.model;
        let (free, group) = (&mut self.subgroup.0[group], &mut self.groups[group]);
        let mark = group.add_mark(graph);
        let rewrite = &mut |expr: ExprId| group.about_marked(graph, mark, member, free, expr);
        justice.iter_mut().for_each(|condition| condition.expr = rewrite(condition.expr));
        if named {
            let conditions = compassion.iter_mut().flat_map(|(request, response)| [request, response]);
            conditions.for_each(|condition| condition.expr = rewrite(condition.expr));
            self.properties
                .iter()
                .for_each(|&index| properties[index].spec = properties[index].spec.map_atoms(rewrite));
            self.formula = self.formula.as_ref().map(|formula| formula.map_atoms(rewrite));
        }
        free.insert(free.partition_point(|&other| other < member), member);
        mark
    }
}
