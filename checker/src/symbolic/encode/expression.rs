//! Diagrams for expressions: one for a boolean, and a vector for an integer or a word.

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::{ExprId, Graph, Node, Op, SetId, Sort, Value, VarRef};

use super::arithmetic::{self as circuit, Bits};
use super::variables::Encoder;
use crate::task::Shortcut;

fn width(sort: Sort) -> usize {
    match sort {
        Sort::Bool => 1,
        Sort::Int { low, high } => circuit::signed_width((low, high)),
        Sort::Word { width } => width as usize,
    }
}

impl<B: Backend> Encoder<B> {
    pub fn truth(&mut self, graph: &Graph, expr: ExprId) -> Result<Bdd<B>> {
        Ok(self.bits(graph, expr)?.swap_remove(0))
    }

    /// Diagrams whose conjunction is `expr`. An equation between words gives one for each bit.
    pub fn conjuncts(&mut self, graph: &Graph, expr: ExprId) -> Result<Vec<Bdd<B>>> {
        let mut parts = Vec::new();
        for conjunct in graph.split(Op::And, expr) {
            match graph.node(conjunct) {
                Node::Apply(Op::Equal, pair) if graph.sort(pair[0]).width() > 1 => {
                    parts.extend(self.equations(graph, pair[0], pair[1])?)
                }
                _ => parts.push(self.truth(graph, conjunct)?),
            }
        }
        Ok(parts)
    }

    fn bits(&mut self, graph: &Graph, expr: ExprId) -> Result<Bits<B>> {
        if let Some(known) = self.encoded.get(&expr) {
            return Ok(known.clone());
        }
        let width = width(graph.sort(expr));
        self.manager.charge(8 + width as u64)?;
        let bits = match graph.node(expr) {
            Node::Const(Value::Scalar(value), _) => circuit::constant(&self.manager, *value, width),
            Node::Const(Value::Word(bits), _) => {
                (0..width as u64).map(|place| self.manager.constant(bits.bit(place))).collect()
            }
            Node::Var(var) => self.read(graph, *var)?,
            Node::In(var, set) => vec![self.is_in(graph, *var, graph.set(*set))?],
            Node::Switch(var, arms) => self.switch(graph, *var, arms, width)?,
            Node::Apply(op, operands) if graph.sort(expr) == Sort::Bool && *op != Op::Ite => {
                vec![self.predicate(graph, *op, operands)?]
            }
            Node::Apply(op, operands) => self.term(graph, *op, operands, width)?,
        };
        self.encoded.insert(expr, bits.clone());
        Ok(bits)
    }

    /// `expr` in `width` bits. Only integers ever change their width here.
    fn sized(&mut self, graph: &Graph, expr: ExprId, width: usize) -> Result<Bits<B>> {
        let bits = self.bits(graph, expr)?;
        Ok(circuit::resize(&self.manager, &bits, width, true))
    }

    fn aligned(&mut self, graph: &Graph, a: ExprId, b: ExprId, least: usize) -> Result<(Bits<B>, Bits<B>)> {
        let width = least.max(width(graph.sort(a))).max(width(graph.sort(b)));
        Ok((self.sized(graph, a, width)?, self.sized(graph, b, width)?))
    }

    fn switch(&mut self, graph: &Graph, var: VarRef, arms: &[(SetId, ExprId)], width: usize) -> Result<Bits<B>> {
        let widest = arms.iter().max_by_key(|arm| graph.set(arm.0).len()).expect("a switch has arms");
        let mut result = self.sized(graph, widest.1, width)?;
        for arm in arms.iter().filter(|arm| *arm != widest) {
            result = circuit::choose(
                &self.is_in(graph, var, graph.set(arm.0))?,
                &self.sized(graph, arm.1, width)?,
                &result,
            )?;
        }
        Ok(result)
    }

    fn predicate(&mut self, graph: &Graph, op: Op, operands: &[ExprId]) -> Result<Bdd<B>> {
        if let Some(comparison) = self.compare_count(graph, op, operands)? {
            return Ok(comparison);
        }
        match op {
            Op::Not => Ok(self.truth(graph, operands[0])?.not()),
            Op::Xor => self.truth(graph, operands[0])?.xor(&self.truth(graph, operands[1])?),
            Op::And | Op::Or => {
                let parts = operands.iter().map(|&operand| self.truth(graph, operand)).collect::<Result<_>>()?;
                if op == Op::And { self.manager.all(parts) } else { self.manager.any(parts) }
            }
            Op::Equal => {
                let equations = self.equations(graph, operands[0], operands[1])?;
                self.manager.all(equations)
            }
            _ => {
                let (a, b) = self.aligned(graph, operands[0], operands[1], 0)?;
                circuit::less(&a, &b, op != Op::WordLess { signed: false })
            }
        }
    }

    fn equations(&mut self, graph: &Graph, a: ExprId, b: ExprId) -> Result<Bits<B>> {
        if let (&Node::Var(a), &Node::Var(b)) = (graph.node(a), graph.node(b))
            && self.layout.code(a.var).matches(self.layout.code(b.var))
        {
            return self.same_bits(a, b);
        }
        let (a, b) = self.aligned(graph, a, b, 0)?;
        circuit::bitwise(&a, &b, Bdd::iff)
    }

    /// The comparison of a constant with a sum of zeros and ones, if `op` on `operands` is that.
    fn compare_count(&mut self, graph: &Graph, op: Op, operands: &[ExprId]) -> Result<Option<Bdd<B>>> {
        let (Op::Equal | Op::Less, &[left, right]) = (op, operands) else { return Ok(None) };
        let (sum, mut bound) = match (graph.value(left), graph.value(right)) {
            (Some(&Value::Scalar(bound)), _) => (right, bound),
            (_, Some(&Value::Scalar(bound))) => (left, bound),
            _ => return Ok(None),
        };
        let Node::Apply(Op::Sum, terms) = graph.node(sum) else { return Ok(None) };
        let (constants, terms): (Vec<ExprId>, Vec<ExprId>) =
            terms.iter().partition(|&&term| graph.value(term).is_some());
        bound -= constants.iter().map(|&constant| graph.sort(constant).bounds().0).sum::<i64>();
        let total = terms.len() as i64;
        if terms.iter().any(|&term| graph.sort(term).bounds() != (0, 1))
            || !(0..=total).contains(&bound)
            || bound.min(total - bound) > self.tuner.most_counted
            || !self.tuner.take(Shortcut::CountingChain)
        {
            return Ok(None);
        }
        let ones = terms.iter().map(|&term| self.truth(graph, term)).collect::<Result<Bits<B>>>()?;
        let (at_least, above) = if 2 * bound <= total {
            let counted = circuit::at_least(&self.manager, ones, bound as usize + 1)?;
            (counted[bound as usize].clone(), counted[bound as usize + 1].clone())
        } else {
            let zeros = (total - bound) as usize;
            let counted = circuit::at_least(&self.manager, circuit::not(&ones), zeros + 1)?;
            (counted[zeros + 1].not(), counted[zeros].not())
        };
        Ok(Some(match op {
            Op::Equal => at_least.minus(&above)?,
            _ if sum == left => at_least.not(),
            _ => above,
        }))
    }

    fn term(&mut self, graph: &Graph, op: Op, operands: &[ExprId], width: usize) -> Result<Bits<B>> {
        let manager = self.manager.clone();
        match op {
            Op::Ite => {
                let condition = self.truth(graph, operands[0])?;
                circuit::choose(
                    &condition,
                    &self.sized(graph, operands[1], width)?,
                    &self.sized(graph, operands[2], width)?,
                )
            }
            Op::Sum => {
                let mut terms =
                    operands.iter().map(|&operand| self.sized(graph, operand, width)).collect::<Result<Vec<_>>>()?;
                terms.sort_by_cached_key(|term| std::cmp::Reverse(term.iter().map(Bdd::top_level).min()));
                terms[1..].iter().try_fold(terms[0].clone(), |sum, term| circuit::add(term, &sum, false))
            }
            Op::Negate => circuit::negate(&self.sized(graph, operands[0], width)?),
            Op::BitNot => Ok(circuit::not(&self.bits(graph, operands[0])?)),
            Op::Concat => Ok([self.bits(graph, operands[1])?, self.bits(graph, operands[0])?].concat()),
            Op::Extract { high, low } => Ok(self.bits(graph, operands[0])?[low as usize..=high as usize].to_vec()),
            Op::Extend { signed, .. } | Op::ToInt { signed } => {
                Ok(circuit::resize(&manager, &self.bits(graph, operands[0])?, width, signed))
            }
            Op::ShiftLeft | Op::ShiftRight { .. } => self.shift(graph, op, operands[0], operands[1]),
            _ => {
                let (a, b) = self.aligned(graph, operands[0], operands[1], width)?;
                let signed = !matches!(op, Op::WordDivide { signed: false } | Op::WordModulo { signed: false });
                let result = match op {
                    Op::BitAnd => circuit::bitwise(&a, &b, Bdd::and)?,
                    Op::BitOr => circuit::bitwise(&a, &b, Bdd::or)?,
                    Op::BitXor => circuit::bitwise(&a, &b, Bdd::xor)?,
                    Op::WordAdd => circuit::add(&a, &b, false)?,
                    Op::WordSubtract => circuit::subtract(&a, &b)?,
                    Op::Multiply | Op::WordMultiply => circuit::multiply(&a, &b)?,
                    Op::Divide | Op::WordDivide { .. } => circuit::divide(&a, &b, signed)?.0,
                    Op::Modulo | Op::WordModulo { .. } => circuit::divide(&a, &b, signed)?.1,
                    _ => unreachable!("{op:?} gives a boolean"),
                };
                Ok(circuit::resize(&manager, &result, width, true))
            }
        }
    }

    fn shift(&mut self, graph: &Graph, op: Op, word: ExprId, by: ExprId) -> Result<Bits<B>> {
        let (mut bits, mut amount) = (self.bits(graph, word)?, self.bits(graph, by)?);
        if let Sort::Int { .. } = graph.sort(by) {
            // A negative amount, read as unsigned, must be too large for any word.
            amount = circuit::resize(&self.manager, &amount, amount.len().max(33), true);
        }
        let filler = if op == (Op::ShiftRight { signed: true }) {
            bits[bits.len() - 1].clone()
        } else {
            self.manager.constant(false)
        };
        if op != Op::ShiftLeft {
            return circuit::shift_down(bits, &amount, &filler);
        }
        bits.reverse();
        Ok(circuit::shift_down(bits, &amount, &filler)?.into_iter().rev().collect())
    }
}
