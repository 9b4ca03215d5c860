//! The model as a task sees it: within its cone of influence, and with marks on the members that it singles out.
//!
//! A mark is a frozen variable that holds a member and is renamed with the members. Take three processes, each with
//! `FAIRNESS running`, and `AG (p1.waits -> AF p1.works)`. Neither is symmetric as it stands, but this is:
//!
//! - A *named* mark `n` starts as p1, and the formula becomes `AG (n.waits -> AF n.works)`. Sorting `(idle, waits,
//!   idle), n = p2` gives `(waits, idle, idle), n = p1`, so the formula follows its process through every sort.
//! - A *fair* mark `f` starts on anyone, and the three conditions become the one `f.running`. A state from which only
//!   p1 and p2 can run for ever meets it with `f = p1` or `f = p2`, but not with `f = p3`. The fair EG then drops the
//!   state with every value of `f`, so what is left at the end meets all three.

use symsmv_core::{Marking, Shortcut, System, Task, Tuner};
use symsmv_ir::{Constraint, ExprId, InstanceId, Ltl, Model, VarId};
use symsmv_symmetry::{Group, Subgroup};

pub(super) struct Subject {
    pub model: Model,
    pub groups: Vec<Group>,
    /// The task's subgroup, enlarged to permute the marked members too.
    pub subgroup: Subgroup,
    /// The task's LTL formula.
    pub formula: Option<Ltl>,
    pub fair_marks: Vec<VarId>,
}

impl Subject {
    /// Soundness of `Cone`: the cone of influence must contain all that `TRANS`, `INVAR`, guards and fairness read, and
    /// the task must have no group. The variables outside can then follow any step, so the restricted and the whole
    /// model are bisimilar on the variables inside. A run is reported only once it is lifted and replayed.
    ///
    /// Soundness of `NamedMark`: the atoms and fairness conditions must be symmetric once they refer to the marked
    /// member. The mark is frozen and starts on the named member, so the runs are those of the unmarked model.
    pub fn new(system: &System, task: &Task, tuner: &Tuner) -> Self {
        let mut subject = Self {
            model: system.model.clone(),
            groups: system.groups.clone(),
            subgroup: task.subgroup.clone(),
            formula: task.linear.as_ref().map(|linear| linear.1.clone()),
            fair_marks: Vec::new(),
        };
        if let Some(cone) = &task.cone {
            debug_assert!(task.subgroup.is_trivial(), "a group need not keep a cone");
            tuner.note(Shortcut::Cone);
            cone.restrict(&mut subject.model);
        }
        let Marking { fair, implied, named } = &task.marking;
        let mut position = 0..;
        subject.model.justice.retain(|_| position.next().is_some_and(|at| implied.binary_search(&at).is_err()));
        for &(group, member) in fair {
            tuner.note(Shortcut::FairMark);
            let mark = subject.mark(group, member, None);
            subject.fair_marks.push(mark);
        }
        for &(group, member) in named {
            tuner.note(Shortcut::NamedMark);
            let mark = subject.mark(group, member, Some(&task.branching));
            let expr = subject.model.graph.is(mark.now(), member.into());
            let span = Default::default();
            subject.model.init.push(Constraint { expr, target: None, instance: InstanceId::MAIN, span });
        }
        subject
    }

    /// Adds a mark that stands for `member`, and lets the subgroup permute `member`. Justice is rewritten to refer to
    /// the mark. For a named mark, so are compassion, the LTL formula and the properties `named_by`.
    fn mark(&mut self, group: usize, member: u32, named_by: Option<&[usize]>) -> VarId {
        let Model { graph, justice, compassion, properties, .. } = &mut self.model;
        let (free, group) = (&mut self.subgroup.0[group], &mut self.groups[group]);
        let mark = group.add_mark(graph);
        let rewrite = &mut |expr: ExprId| group.about_marked(graph, mark, member, free, expr);
        justice.iter_mut().for_each(|condition| condition.expr = rewrite(condition.expr));
        if let Some(naming) = named_by {
            let conditions = compassion.iter_mut().flat_map(|(request, response)| [request, response]);
            conditions.for_each(|condition| condition.expr = rewrite(condition.expr));
            naming.iter().for_each(|&index| properties[index].spec = properties[index].spec.map_atoms(rewrite));
            self.formula = self.formula.as_ref().map(|formula| formula.map_atoms(rewrite));
        }
        free.insert(free.partition_point(|&other| other < member), member);
        mark
    }
}
