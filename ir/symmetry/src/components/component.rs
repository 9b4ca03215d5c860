//! The components of a model: its steps, divided by who takes them.

use rustc_hash::FxHashMap;
use symsmv_ir::{ExprId, Graph, Model, Op, Rewriter, Role, VarId};

use super::action::{Action, Actions};
use super::images::{ComponentImage, Images, Owners};
use crate::Group;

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

/// The steps of one mover. It stays valid when variables or constraints are added to the model, or assignments are
/// taken from it.
#[derive(Clone, Debug)]
pub struct Component {
    pub(super) steps: Steps,
    /// The input values that select this component. Its actions do not read these inputs.
    pub inputs: Vec<(VarId, i64)>,
    /// A group and the members of it that the component seems to move with. `Images` checks that.
    pub(super) proposed_owners: Option<(usize, Owners)>,
}

#[derive(Clone, Debug)]
pub(super) enum Steps {
    Process(usize),
    /// Some steps of `main`: a disjunction that is a conjunct of TRANS, and this component's share of the disjuncts.
    Disjuncts(ExprId, ExprId),
    /// The steps of several rule instances, each a process. Each action constrains the selector to its instance.
    Rules(Vec<usize>),
}

fn under(inputs: &[(VarId, i64)], graph: &mut Graph, expr: ExprId) -> ExprId {
    inputs.iter().fold(expr, |expr, &(input, value)| Rewriter::fix(input.now(), value).rewrite(graph, expr))
}

impl Component {
    /// The component's processes, each with the input values that select it.
    fn parts(&self, model: &Model) -> Vec<(usize, Vec<(VarId, i64)>)> {
        let selected = |&at: &usize| (at, Vec::from_iter(model.selector.zip(Some(model.processes[at].selected_by))));
        match self.steps {
            Steps::Process(process) => vec![(process, self.inputs.clone())],
            Steps::Disjuncts(..) => vec![(0, self.inputs.clone())],
            Steps::Rules(ref processes) => processes.iter().map(selected).collect(),
        }
    }

    /// `expr` with the selecting inputs fixed, if all the component's processes give the same result; otherwise `expr`.
    pub fn specialise(&self, model: &mut Model, expr: ExprId) -> ExprId {
        let parts = self.parts(model).into_iter().map(|part| under(&part.1, &mut model.graph, expr));
        parts.reduce(|so_far, own| if so_far == own { own } else { expr }).unwrap_or(expr)
    }

    /// The component's steps in which `condition` holds, as the actions that `split` makes of each process. The actions
    /// are exact only from states that meet INVAR.
    pub fn actions(
        &self,
        model: &mut Model,
        frame: &StepFrame,
        condition: ExprId,
        split: impl Fn(&mut Graph, Action) -> Actions,
    ) -> Actions {
        let mut all = Actions::default();
        for (process, inputs) in self.parts(model) {
            if under(&inputs, &mut model.graph, condition) == ExprId::FALSE {
                continue;
            }
            let mut whole = self.step_of(model, frame, (process, &inputs), condition);
            let unfixed = inputs.iter().filter(|input| !self.inputs.contains(input));
            whole.constraints.extend(unfixed.map(|&(input, value)| model.graph.is(input.now(), value)));
            let Actions { list, control, work } = split(&mut model.graph, whole);
            all.list.extend(list);
            all.control.extend(control);
            all.work += work;
        }
        all.control.sort_unstable();
        all.control.dedup();
        all
    }

    /// The steps of a process under some inputs, as one action.
    pub(super) fn step_of(
        &self,
        model: &mut Model,
        frame: &StepFrame,
        (process, inputs): (usize, &[(VarId, i64)]),
        condition: ExprId,
    ) -> Action {
        let (graph, assignments) = (&mut model.graph, &model.processes[process].assignments);
        let mut written: Vec<_> =
            assignments.iter().filter_map(|assignment| assignment.target).chain(frame.free.iter().copied()).collect();
        written.sort_unstable();
        let mut constraints: Vec<_> = assignments.iter().map(|assignment| assignment.expr).collect();
        for trans in &model.trans {
            match self.steps {
                Steps::Disjuncts(all, own) => constraints.extend(
                    graph.split(Op::And, trans.expr).into_iter().map(|part| if part == all { own } else { part }),
                ),
                _ => constraints.push(trans.expr),
            }
        }
        constraints.push(condition);
        for &(input, value) in inputs {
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
    /// Whether the components differ from the processes, because `main` was split or rule instances were joined.
    pub has_movers: bool,
    images: Images,
}

impl Components {
    pub(super) fn new(model: &mut Model, groups: &[Group], list: Vec<Component>, has_movers: bool) -> Self {
        Self { images: Images::check(model, groups, &list), list, has_movers }
    }

    /// One for each process.
    pub fn of_processes(model: &mut Model, groups: &[Group]) -> Self {
        Self::new(model, groups, processes(model), false)
    }

    /// How the steps of `component` follow from those of another, if they do.
    pub fn image(&self, component: usize) -> Option<ComponentImage> {
        self.images.image(component)
    }

    /// The actions of `component`. Those of an image are renamed from its original's, which `split` gives once.
    ///
    /// Soundness of `ActionImage`: a permutation of the group must map the original's steps to the image's, which
    /// `Images::check` establishes for each image. The renamed actions are then exactly the image's steps. The shortcut
    /// is off under a cone of influence, a tableau or an extra condition on the steps, which need not be symmetric. The
    /// explicit search may instead exchange the two members in the state, take the original's steps, and exchange the
    /// members back, which gives the same successors.
    pub fn actions(
        &self,
        (model, groups): (&mut Model, &[Group]),
        component: usize,
        originals: &mut FxHashMap<usize, Actions>,
        split: impl FnOnce(&mut Model, &Component) -> Actions,
    ) -> Actions {
        let image = self.image(component);
        let original = image.map_or(component, |image| image.original);
        let own = originals.entry(original).or_insert_with(|| split(model, &self.list[original]));
        let work = std::mem::take(&mut own.work);
        let actions = image.map_or_else(|| own.clone(), |image| own.image(&mut model.graph, groups, image));
        Actions { work: work + actions.work, ..actions }
    }

    /// Each group that permutes the components, with the owners of `component`: `(m, m)` for a single member `m`.
    pub fn owners(&self, component: usize) -> &[(usize, Owners)] {
        self.images.owners(component)
    }

    /// The groups of `owners` in which `component` has a single member, each with that member.
    pub fn members(&self, component: usize) -> impl Iterator<Item = (usize, u32)> + '_ {
        self.owners(component)
            .iter()
            .filter_map(|&(group, (first, second))| (first == second).then_some((group, first)))
    }
}

pub(super) fn processes(model: &Model) -> Vec<Component> {
    let component = |(process, runner): (usize, &symsmv_ir::Process)| {
        let inputs = Vec::from_iter(model.selector.map(|selector| (selector, runner.selected_by)));
        Component { steps: Steps::Process(process), inputs, proposed_owners: None }
    };
    model.processes.iter().enumerate().map(component).collect()
}
