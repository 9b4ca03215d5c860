//! The normal form of arithmetic and of word operators.

use super::boolean::MOST_INLINED;
use super::{ExprId, Graph, Node, Op};

impl Graph {
    /// The sum of integers.
    pub fn sum(&mut self, operands: &[ExprId]) -> ExprId {
        let mut parts: Vec<ExprId> = Vec::with_capacity(operands.len());
        for &operand in operands {
            match self.node(operand) {
                Node::Apply(Op::Sum, nested) if nested.len() <= MOST_INLINED => parts.extend(nested.iter()),
                _ => parts.push(operand),
            }
        }
        let mut offset = 0i64;
        parts
            .retain(|&part| self.value(part).inspect(|value| offset = offset.saturating_add(value.scalar())).is_none());
        if offset != 0 || parts.is_empty() {
            parts.push(self.scalar(offset));
        }
        parts.sort_unstable();
        if let [only] = parts[..] { only } else { self.intern_apply(Op::Sum, &parts) }
    }

    /// An operator with no rule beyond folding constants and sorting.
    pub(super) fn term(&mut self, op: Op, operands: &[ExprId]) -> ExprId {
        let constants: Option<Vec<_>> = operands.iter().map(|&operand| self.value(operand).cloned()).collect();
        if let Some(constants) = constants {
            let sort = op.result_sort(operands.iter().map(|&operand| self.sort(operand)));
            return self.constant(op.evaluate(&constants, self.widths(operands)), sort);
        }
        let mut operands = operands.to_vec();
        if op.is_commutative() {
            operands.sort_unstable();
        }
        self.intern_apply(op, &operands)
    }

    pub fn widths(&self, operands: &[ExprId]) -> [u32; 2] {
        [0, 1].map(|at| operands.get(at).map_or(0, |&operand| self.sort(operand).width()))
    }
}
