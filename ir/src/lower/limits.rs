//! How large a model may be.

use symsmv_frontend::{Diagnostic, MAX_NESTING, Span};

use super::{Lowering, Reported, Result};
use crate::{ExprId, Node};

pub const MAX_INSTANCES: u64 = 200_000;
pub const MAX_VARIABLES: u64 = 1_000_000;
/// Of instances within instances, and of the parts of a dotted name.
pub const MAX_HIERARCHY: usize = 1_000;
pub const MAX_DIMENSIONS: usize = 32;
pub const MAX_LOOP_VARIABLES: usize = 32;
pub const MAX_FORMULA_DEPTH: usize = 2_000;
/// Of the nodes of the syntax tree, counted once for each instance and each value of a loop, and of the expression graph.
pub const MAX_NODES: u64 = 20_000_000;
/// Bounds what the size of the text does not, such as operations on whole arrays.
const MAX_STEPS: u64 = 3 * MAX_NODES;
/// What it costs to handle one cell of an array.
pub const CELL_STEPS: usize = 12;

#[derive(Clone, Default)]
pub struct Usage {
    depth: usize,
    steps: u64,
    pub variables: u64,
    /// Of variables, which are counted before their types are read.
    pub declarations: u64,
    /// The nodes that loops, quantifiers and rules stand for.
    pub copied: u64,
}

impl Lowering<'_> {
    /// Reports that `what` passes `limit`, and ends lowering.
    pub(super) fn over_limit(&mut self, span: Span, what: &str, limit: impl std::fmt::Display) -> Reported {
        self.reported.remove(&span);
        self.report(Diagnostic::new(format!("{what} than the limit of {limit}")).at(span, "the limit is passed here"));
        self.stopped = true;
        Reported
    }

    pub(super) fn spend(&mut self, steps: usize, span: Span) -> Result<()> {
        self.usage.steps = self.usage.steps.saturating_add(steps as u64);
        // A limit has been reached, so nobody reads the result.
        self.stopped |= symsmv_system::thread::is_stopped();
        if self.usage.steps > MAX_STEPS {
            return Err(self.over_limit(span, "flattening the model takes more steps", MAX_STEPS));
        }
        if self.model.graph.node_count() as u64 > MAX_NODES {
            return Err(self.over_limit(span, "the flattened model has more nodes", MAX_NODES));
        }
        if self.stopped { Err(Reported) } else { Ok(()) }
    }

    /// Counts `copies` of `size` nodes, before they are made.
    pub(super) fn reserve_copies(&mut self, copies: u64, size: usize, span: Span) -> Result<()> {
        self.usage.copied = self.usage.copied.saturating_add(copies.saturating_mul(size as u64));
        if self.usage.copied > MAX_NODES {
            return Err(self.over_limit(span, "the unrolled model has more nodes", MAX_NODES));
        }
        Ok(())
    }

    /// Runs one level of recursion.
    pub(super) fn descend<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.spend(1, span)?;
        self.check_nesting(self.usage.depth, span)?;
        self.usage.depth += 1;
        let result = work(self);
        self.usage.depth -= 1;
        result
    }

    /// The size of the node `expr` itself.
    pub(super) fn breadth(&self, expr: ExprId) -> usize {
        match self.model.graph.node(expr) {
            Node::In(_, set) => self.model.graph.set(*set).intervals().len(),
            node => node.operands().count(),
        }
    }

    pub(super) fn check_depth(&mut self, expr: ExprId, span: Span) -> Result<()> {
        self.check_nesting(self.model.graph.depth(expr) as usize, span)
    }

    pub(super) fn check_nesting(&mut self, depth: usize, span: Span) -> Result<()> {
        if depth > self.most_nested {
            let cause = if self.most_nested < MAX_NESTING { " that the cap on the address space leaves" } else { "" };
            let limit = format!("{}{cause}", self.most_nested);
            return Err(self.over_limit(span, "this expression, with its defines, is nested deeper", limit));
        }
        Ok(())
    }
}
