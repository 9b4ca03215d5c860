//! Where in the source two instances of one module differ.

use rustc_hash::FxHashSet;
use symsmv_frontend::Span;
use symsmv_ir::{ExprId, InstanceId, Model, Node};

use super::rename::Renamer;
use super::verify::Fault;
use super::{Group, swap};

#[derive(Clone, Debug)]
pub struct Asymmetry {
    pub instances: [InstanceId; 2],
    pub reason: &'static str,
    pub span: Span,
}

/// Narrows `fault`, found when verifying the exchange `group` of `instances`, to a small expression.
pub(crate) fn explain(model: &mut Model, group: &Group, instances: [InstanceId; 2], fault: Fault) -> Asymmetry {
    let (reason, span) = match fault {
        Fault::Declaration(var) => {
            ("this variable has no counterpart of the same kind and type", model.graph.variable(var).span)
        }
        Fault::Constraint(expr, span) => {
            ("this expression tells them apart", smallest_difference(model, group, expr, span))
        }
    };
    Asymmetry { instances, reason, span }
}

/// Follows operands whose images occur nowhere in the model, and returns the last place in the source on that way.
fn smallest_difference(model: &mut Model, group: &Group, mut expr: ExprId, mut span: Span) -> Span {
    let roots = model.step_constraints().map(|constraint| constraint.expr);
    let present: FxHashSet<_> = model.graph.descendants(roots).into_iter().collect();
    let exchange = swap(0, 1);
    let mut renamer = Renamer::new(group, &exchange);
    loop {
        let operands: Vec<_> = model.graph.node(expr).operands().collect();
        let Some(odd) =
            operands.into_iter().find(|&operand| !present.contains(&renamer.expr(&mut model.graph, operand)))
        else {
            return span;
        };
        // A test of a member's own variable lacks an image only because of constant folding, so it is not to blame.
        if matches!(model.graph.node(odd), Node::In(var, _) if group.var_owners(var.var).is_some()) {
            return span;
        }
        expr = odd;
        span = model.spans.get(&expr).copied().unwrap_or(span);
    }
}
