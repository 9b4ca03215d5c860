//! The symmetry that a model has once the order of some cases is taken out.
//!
//! Soundness of `OrderFreeCase`: the groups must be verified on the order-free model, and must keep the *conflict*, the
//! condition that two true arms disagree (a debug build checks this again in the search). From a state without a
//! conflict the two models take the same steps. So if no reachable orbit has a conflict, the models have the same
//! reachable states and steps. A search answers nothing before that is known, and resets no dead variable. If it
//! reaches a conflict, the searches on the model as written take over.

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_frontend::Span;
use symsmv_ir::{ExprId, Graph, InstanceId, Model, Node, Sort};

use super::cases::{CaseReader, OrderedCase};
use super::detect::{Symmetries, detect_as_written};
use super::group::Group;
use super::propose::Proposer;
use super::rename::Renamer;
use super::structure::{Structure, distinct};
use super::subgroup::{Demand, free_members};
use super::verify::{Solver, verify};

/// Between two arms that look alike there may be this many that do not.
const LONGEST_GAP: usize = 3;
/// The pairs of guards that are compared. A model with more is left as it is.
const MOST_COMPARISONS: u64 = 300_000;

/// A model that takes the same steps as the original from every state in which no inputs and next values meet
/// `conflict`, with its verified groups. The groups keep `conflict`.
#[derive(Clone, Debug)]
pub struct OrderFree {
    pub model: Model,
    pub groups: Vec<Group>,
    pub conflict: ExprId,
    /// Where one of the cases is written.
    pub span: Span,
}

impl OrderFree {
    /// Whether one of its groups permutes all of `instances`.
    pub(crate) fn joins(&self, instances: &[InstanceId]) -> bool {
        let joins = |group: &Group| {
            let members: FxHashSet<_> = group.members().iter().filter_map(|member| member.instance).collect();
            instances.iter().all(|instance| members.contains(instance))
        };
        self.groups.iter().any(joins)
    }
}

/// The order-free form of `model` and its symmetries; `None` unless their order exceeds that of `known`.
pub(crate) fn find(model: &Model, known: &Symmetries, solver: Solver) -> Option<(OrderFree, Symmetries)> {
    let (mut rewritten, mut memory) = (model.clone(), Memory::default());
    let mut changes = rewrite(model, &mut rewritten, &mut memory, &|_| true)?;
    let proposer = Proposer::new(Structure::new(&rewritten));
    if known.colours.is_some_and(|colours| distinct(&proposer.stable) >= colours) {
        return None;
    }
    let found = detect_as_written(&mut rewritten, proposer, solver, &mut |_, _| {}, &mut |_, _, _| false);
    if found.order() <= known.order() {
        return None;
    }
    // Other cases may rely on their order, so only those that the groups would reorder are changed.
    let needed = reordered(&mut rewritten.graph, &found.groups, &changes.cases);
    if !changes.cases.iter().all(|case| needed.contains(&case.shapes)) {
        changes = rewrite(model, &mut rewritten, &mut memory, &|case| needed.contains(&case.shapes))?;
        found.groups.iter().try_for_each(|group| verify(&mut rewritten, group, solver, &mut 0)).ok()?;
    }
    changes.conflicts.retain(|&conflict| conflict != ExprId::FALSE);
    let mut conflict = rewritten.graph.or(&changes.conflicts);
    // The first conflict is tried alone, since a satisfiable one is found sooner than in the disjunction.
    if changes
        .conflicts
        .first()
        .is_some_and(|&first| solver(&rewritten.graph, first) && solver(&rewritten.graph, conflict))
    {
        conflict = ExprId::FALSE;
    }
    // A changed INVAR would change which states there are, and not only the steps from those with a conflict.
    if conflict != ExprId::FALSE && model.invar.iter().zip(&rewritten.invar).any(|(old, new)| old.expr != new.expr) {
        return None;
    }
    for group in &found.groups {
        if free_members(&mut rewritten.graph, group, &Demand::each(vec![conflict]), solver).len()
            < group.members().len()
        {
            return None;
        }
    }
    let span = place(&mut rewritten, changes.cases.first()?);
    Some((OrderFree { model: rewritten, groups: found.groups.clone(), conflict, span }, found))
}

/// The shapes of the cases whose list of guards some generator maps to a list that no case has.
fn reordered(graph: &mut Graph, groups: &[Group], cases: &[OrderedCase]) -> FxHashSet<Vec<u64>> {
    let written: FxHashSet<_> = cases.iter().map(|case| &case.guards).collect();
    let mut shapes = FxHashSet::default();
    for (group, images) in groups
        .iter()
        .flat_map(|group| group.generators(&group.all_members()).into_iter().map(move |images| (group, images)))
    {
        let permutation = |member: u32| images[member as usize];
        let mut renamer = Renamer::new(group, &permutation);
        for case in cases {
            if !written.contains(&case.guards.iter().map(|&guard| renamer.expr(graph, guard)).collect::<Vec<_>>()) {
                shapes.insert(case.shapes.clone());
            }
        }
    }
    shapes
}

/// Where a case with the guards of `case` is written, or else the first of those guards.
fn place(model: &mut Model, case: &OrderedCase) -> Span {
    let mut written: Vec<_> = model.spans.iter().map(|(&expr, &span)| (span, expr)).collect();
    written.sort_unstable();
    let (mut reader, graph) = (CaseReader::default(), &mut model.graph);
    let whole = written
        .into_iter()
        .find(|&(_, expr)| reader.read(graph, expr, LONGEST_GAP).is_some_and(|other| other.guards == case.guards));
    let fallback =
        || model.spans.get(&case.guards[0]).copied().or(model.step_constraints().next().map(|step| step.span));
    whole.map(|found| found.0).or_else(fallback).unwrap_or_default()
}

#[derive(Default)]
struct Changes {
    cases: Vec<OrderedCase>,
    conflicts: Vec<ExprId>,
}

/// What a second rewriting need not do again.
#[derive(Default)]
struct Memory {
    reader: CaseReader,
    read: FxHashMap<ExprId, Option<OrderedCase>>,
    /// Each case, with its order-free form and its conflict.
    freed: FxHashMap<OrderedCase, (ExprId, ExprId)>,
}

/// Gives `copy` the steps of `model`, with the `chosen` cases made order-free. `None` if it has none.
fn rewrite(
    model: &Model,
    copy: &mut Model,
    memory: &mut Memory,
    chosen: &dyn Fn(&OrderedCase) -> bool,
) -> Option<Changes> {
    let Model { graph, processes, trans, invar, .. } = copy;
    (*processes, *trans, *invar) = (model.processes.clone(), model.trans.clone(), model.invar.clone());
    let (done, changes) = Default::default();
    let mut rewriter = CaseRewriter { graph, chosen, memory, done, changes, comparisons: MOST_COMPARISONS };
    for constraint in processes.iter_mut().flat_map(|process| &mut process.assignments).chain(trans).chain(invar) {
        constraint.expr = rewriter.rewrite(constraint.expr);
    }
    let CaseRewriter { changes, comparisons, .. } = rewriter;
    (comparisons > 0 && !changes.cases.is_empty()).then_some(changes)
}

struct CaseRewriter<'a> {
    graph: &'a mut Graph,
    chosen: &'a dyn Fn(&OrderedCase) -> bool,
    memory: &'a mut Memory,
    done: FxHashMap<ExprId, ExprId>,
    changes: Changes,
    comparisons: u64,
}

impl CaseRewriter<'_> {
    fn rewrite(&mut self, expr: ExprId) -> ExprId {
        if let Some(&known) = self.done.get(&expr) {
            return known;
        }
        let is_boolean = self.graph.sort(expr) == Sort::Bool;
        let Memory { reader, read, .. } = &mut *self.memory;
        let read_anew = || reader.read(self.graph, expr, LONGEST_GAP);
        let case =
            (is_boolean && self.comparisons > 0).then(|| read.entry(expr).or_insert_with(read_anew).clone()).flatten();
        let result = match case.filter(self.chosen) {
            Some(case) => self.rewrite_case(case),
            None => self.rewrite_operands(expr),
        };
        self.done.insert(expr, result);
        result
    }

    fn rewrite_case(&mut self, written: OrderedCase) -> ExprId {
        let mut case = written.clone();
        let parts = case.guards.iter_mut().chain(&mut case.results).chain([&mut case.otherwise]);
        parts.for_each(|part| *part = self.rewrite(*part));
        let free = |case: &OrderedCase| case.order_free(self.graph, &mut self.comparisons);
        let (order_free, conflict) = *self.memory.freed.entry(case).or_insert_with_key(free);
        self.changes.cases.push(written);
        self.changes.conflicts.push(conflict);
        order_free
    }

    fn rewrite_operands(&mut self, expr: ExprId) -> ExprId {
        let node = self.graph.node(expr).clone();
        let operands: Vec<_> = node.operands().map(|operand| self.rewrite(operand)).collect();
        match node {
            _ if node.operands().eq(operands.iter().copied()) => expr,
            Node::Switch(var, arms) => {
                let choices = arms.iter().map(|arm| self.graph.set(arm.0).clone()).zip(operands).collect();
                self.graph.switch(var, choices)
            }
            Node::Apply(op, _) => self.graph.apply(op, &operands),
            _ => expr,
        }
    }
}
