//! The movers of a model.

use rustc_hash::FxHashMap;

use super::action::Action;
use crate::symmetry::{Group, GroupKind};
use crate::{ExprId, Model, Op, Rewriter, Role, VarId};

/// What the steps of all components have in common.
pub struct StepFrame {
    /// The state variables that nothing assigns, and so every step may write.
    free: Vec<VarId>,
    /// INVAR, in the next state.
    arrival: Vec<ExprId>,
    pub state_vars: Vec<VarId>,
}

impl StepFrame {
    pub fn new(model: &mut Model) -> Self {
        let (assigned, graph) = (model.next_assigned(), &mut model.graph);
        let mut prime = Rewriter::prime();
        Self {
            arrival: model.invar.iter().map(|constraint| prime.rewrite(graph, constraint.expr)).collect(),
            free: graph
                .var_ids()
                .filter(|&var| graph.variable(var).role == Role::State && !assigned[var.index()])
                .collect(),
            state_vars: graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input).collect(),
        }
    }
}

/// The steps of one process, perhaps only those under one value of an input and by some disjuncts of a TRANS. It stays
/// valid when variables or constraints are added to the model, or assignments are taken from it.
#[derive(Clone, Debug)]
pub struct Component {
    pub(super) process: usize,
    /// The inputs that pick it, the selector of its process included.
    pub inputs: Vec<(VarId, i64)>,
    /// A conjunct of TRANS, and the part of it that is this component's.
    pub(super) rules: Option<(ExprId, ExprId)>,
    /// For a part of `main`, the members of `Components::group` that it moves with.
    pub(super) owners: Option<(u32, u32)>,
    /// A component, a group and a member: these steps are those of that one, carried from the first member to this.
    pub image_of: Option<(usize, usize, u32)>,
}

impl Component {
    /// `expr` under its inputs.
    pub fn specialise(&self, model: &mut Model, expr: ExprId) -> ExprId {
        let fix =
            |expr, &(input, value): &(VarId, i64)| Rewriter::fix(input.now(), value).rewrite(&mut model.graph, expr);
        self.inputs.iter().fold(expr, fix)
    }

    /// All its steps in which `condition` holds, as one action. It is right from the states that meet INVAR.
    pub fn step(&self, model: &mut Model, frame: &StepFrame, condition: ExprId) -> Action {
        let (graph, assignments) = (&mut model.graph, &model.processes[self.process].assignments);
        let mut written: Vec<_> =
            assignments.iter().filter_map(|assignment| assignment.target).chain(frame.free.iter().copied()).collect();
        written.sort_unstable();
        let mut constraints: Vec<_> = assignments.iter().map(|assignment| assignment.expr).collect();
        for trans in &model.trans {
            match self.rules {
                Some((all, own)) => constraints.extend(
                    graph.split(Op::And, trans.expr).into_iter().map(|part| if part == all { own } else { part }),
                ),
                None => constraints.push(trans.expr),
            }
        }
        constraints.push(condition);
        for &(input, value) in &self.inputs {
            let mut fix = Rewriter::fix(input.now(), value);
            constraints.iter_mut().for_each(|constraint| *constraint = fix.rewrite(graph, *constraint));
        }
        let mut keep = Rewriter::keep_all_but(written.clone());
        // An INVAR on nothing that is written held before the step, and so holds after it.
        for &arrival in &frame.arrival {
            let arrival = keep.rewrite(graph, arrival);
            constraints.extend(graph.reads_next(arrival).then_some(arrival));
        }
        Action { written, constraints }
    }
}

/// Components whose steps together are those of the model.
#[derive(Clone, Debug)]
pub struct Components {
    pub list: Vec<Component>,
    pub(super) selector: Option<VarId>,
    /// Whether `main` is in several parts.
    pub is_main_split: bool,
    /// The group that permutes those parts. It maps each one without owners to itself. Other groups may mix them.
    pub group: Option<usize>,
}

impl Components {
    /// One for each process.
    pub fn of_processes(model: &Model, groups: &[Group]) -> Self {
        let position: FxHashMap<_, _> =
            model.processes.iter().enumerate().map(|(at, process)| (process.selected_by, at)).collect();
        let component = |(process, runner): (usize, &crate::Process)| {
            let inputs = Vec::from_iter(model.selector.map(|selector| (selector, runner.selected_by)));
            let image_of = groups.iter().enumerate().find_map(|(index, group)| {
                let (leader, member) = first_members_value(group, model.selector?, runner.selected_by)?;
                Some((position[&leader], index, member))
            });
            Component { process, inputs, rules: None, owners: None, image_of }
        };
        let list = model.processes.iter().enumerate().map(component).collect();
        Self { list, selector: model.selector, is_main_split: false, group: None }
    }

    /// Whether the group at `index` maps each component to a component.
    pub fn are_permuted_by(&self, index: usize) -> bool {
        !self.is_main_split || self.group == Some(index)
    }

    /// The members of the group at `index` that `component` moves with: one twice, or two.
    pub fn owners(&self, component: usize, index: usize, group: &Group) -> Option<(u32, u32)> {
        let component = &self.list[component];
        let of_process = self.selector.and_then(|selector| group.value_owners(selector, component.inputs[0].1));
        of_process.or(component.owners.filter(|_| self.group == Some(index)))
    }
}

/// If `value` of `var` belongs to one member other than the first: the first member's value for it, and that member.
pub(super) fn first_members_value(group: &Group, var: VarId, value: i64) -> Option<(i64, u32)> {
    let (member, _) = group.value_owners(var, value).filter(|owners| owners.0 == owners.1 && owners.0 > 0)?;
    let back = if group.kind() == GroupKind::Rotation { group.size() - member } else { member };
    Some((group.value(var, value, group.transport(back)), member))
}
