//! One rule, and the rules of one component.

use rustc_hash::FxHashSet;
use symsmv_ir::{ExprId, Graph, Node, Op, Rewriter, VarId, VarRef};

use super::images::ComponentImage;
use crate::{Group, Renamer};

/// The steps that meet all `constraints` and keep every variable that is not `written`. The constraints that read no
/// next value are its guard.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Action {
    /// Sorted.
    pub written: Vec<VarId>,
    pub constraints: Vec<ExprId>,
}

impl Action {
    /// Stops writing the variables that the constraints keep, adding to `work`. `None` if no step is possible.
    pub(super) fn without_frame(mut self, graph: &mut Graph, work: &mut u64) -> Option<Self> {
        loop {
            let mut keep = Rewriter::keep_all_but(self.written.clone());
            let mut conjuncts = Vec::new();
            for &constraint in self.constraints.iter().filter(|&&constraint| constraint != ExprId::TRUE) {
                match keep.rewrite(graph, constraint) {
                    both if matches!(graph.node(both), Node::Apply(Op::And, _)) => {
                        conjuncts.extend(graph.split(Op::And, both))
                    }
                    ExprId::FALSE => return None,
                    ExprId::TRUE => {}
                    single => conjuncts.push(single),
                }
            }
            *work += keep.work() + conjuncts.len() as u64;
            conjuncts.sort_unstable();
            conjuncts.dedup();
            let (frames, others): (Vec<_>, Vec<_>) = conjuncts
                .iter()
                .map(|&conjunct| (conjunct, kept_by(graph, conjunct, &conjuncts)))
                .partition(|pair| pair.1.is_some());
            self.constraints = others.into_iter().map(|pair| pair.0).collect();
            if frames.is_empty() {
                return Some(self);
            }
            let kept: FxHashSet<_> = frames.into_iter().filter_map(|frame| frame.1).collect();
            self.written.retain(|var| !kept.contains(var));
        }
    }
}

/// The variable `v` for which `conjunct` is the frame condition `next(v) = v`, given the conjuncts `others`.
fn kept_by(graph: &Graph, conjunct: ExprId, others: &[ExprId]) -> Option<VarId> {
    if let Some((a, b, true)) = graph.as_variable_equality(conjunct) {
        return (a.var == b.var).then_some(a.var);
    }
    let Node::In(VarRef { var, next: true }, set) = *graph.node(conjunct) else { return None };
    let already = graph.find(&Node::In(var.now(), set))?;
    (graph.set(set).len() == 1 && others.binary_search(&already).is_ok()).then_some(var)
}

/// Actions whose union is the steps of one component.
#[derive(Clone, Debug, Default)]
pub struct Actions {
    pub list: Vec<Action>,
    /// The variables on whose values the steps were split.
    pub control: Vec<VarId>,
    /// The expressions that were visited in finding them.
    pub work: u64,
}

impl Actions {
    /// These actions, renamed from the original component to its `image`.
    pub(super) fn image(&self, graph: &mut Graph, groups: &[Group], image: ComponentImage) -> Self {
        let group = &groups[image.group];
        let transport = group.transport(image.member);
        let mut renamer = Renamer::new(group, &transport);
        let moved = |vars: &[VarId]| {
            let mut images: Vec<_> = vars.iter().map(|&var| group.var(var, transport)).collect();
            images.sort_unstable();
            images
        };
        let image = |action: &Action| Action {
            written: moved(&action.written),
            constraints: action.constraints.iter().map(|&constraint| renamer.expr(graph, constraint)).collect(),
        };
        let list = self.list.iter().map(image).collect();
        Self { list, control: moved(&self.control), work: renamer.work() }
    }
}
