//! Functions for expressions: one for a boolean, and a vector for an integer or a word.

use symsmv_bits::{Bits, Logic, Outcome, arithmetic};
use symsmv_core::{Result, Shortcut};
use symsmv_ir::{ExprId, Graph, Node, Op, SetId, Sort, Value, VarId, VarRef};

use super::code::Table;
use super::variables::Encoder;

fn width(sort: Sort) -> usize {
    match sort {
        Sort::Bool => 1,
        Sort::Int { low, high } => arithmetic::signed_width((low, high)),
        Sort::Word { width } => width as usize,
    }
}

impl<L: Logic> Encoder<L> {
    pub fn truth(&mut self, graph: &Graph, expr: ExprId) -> Outcome<L> {
        Ok(self.bits(graph, expr)?.swap_remove(0))
    }

    /// Functions whose conjunction is `expr`. An equation between words gives one for each bit.
    pub fn conjuncts(&mut self, graph: &Graph, expr: ExprId) -> Result<Bits<L>> {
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

    /// The code of `var` for the value of `expr`, and the condition that the value fits. `var` must have no flags.
    pub fn as_code(&mut self, graph: &Graph, var: VarId, expr: ExprId) -> Result<(Bits<L>, L::Function)> {
        let (codes, logic) = (self.codes.clone(), &self.logic.clone());
        let (code, (low, high)) = (codes.code(var), graph.values(var).bounds());
        debug_assert!(code.flags.is_empty(), "only a number is computed");
        match (graph.node(expr), &code.table) {
            (_, Table::Word(_)) => Ok((self.bits(graph, expr)?, logic.constant(true))),
            (&Node::Var(source), _) if code.matches(codes.code(source.var)) => {
                Ok((self.digits(source)?, logic.constant(true)))
            }
            (&Node::Var(source), _) if graph.values(var).intervals().len() > 1 => {
                let common = graph.values(var).intersection(graph.values(source.var));
                let having =
                    |place: usize| common.iter().filter(|&value| code.number(value) >> place & 1 == 1).collect();
                let bits = (0..code.bits.len()).map(|place| self.is_in(graph, source, &having(place)));
                Ok((bits.collect::<Result<_>>()?, self.is_in(graph, source, &common)?))
            }
            _ => {
                // One more bit keeps differences from wrapping.
                let wide = 1 + width(graph.sort(expr)).max(arithmetic::signed_width((low, high)));
                let (value, constant) = (self.sized(graph, expr, wide)?, |at| arithmetic::constant(logic, at, wide));
                let (mut bits, mut fits) = (constant(0), logic.constant(false));
                let (least, greatest) = graph.sort(expr).bounds();
                for &(first, last) in graph.values(var).intervals() {
                    let beyond = |a: &[_], b: &[_], can_be| match can_be {
                        true => arithmetic::less(logic, a, b, true),
                        false => Ok(logic.constant(false)),
                    };
                    let below = beyond(&value, &constant(first), least < first)?;
                    let outside = logic.or(&below, &beyond(&constant(last), &value, last < greatest)?)?;
                    let number = arithmetic::add(logic, &value, &constant(code.number(first) as i64 - first), false)?;
                    bits = if first == low { number } else { arithmetic::choose(logic, &outside, &bits, &number)? };
                    fits = logic.or(&fits, &logic.not(&outside))?;
                }
                Ok((arithmetic::resize(logic, &bits, code.bits.len(), false), fits))
            }
        }
    }

    fn bits(&mut self, graph: &Graph, expr: ExprId) -> Result<Bits<L>> {
        if let Some(known) = self.encoded.get(&expr) {
            return Ok(known.clone());
        }
        let width = width(graph.sort(expr));
        self.logic.charge(8 + width as u64)?;
        let bits = match graph.node(expr) {
            Node::Const(Value::Scalar(value), _) => arithmetic::constant(&self.logic, *value, width),
            Node::Const(Value::Word(bits), _) => {
                (0..width as u64).map(|place| self.logic.constant(bits.bit(place))).collect()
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
    fn sized(&mut self, graph: &Graph, expr: ExprId, width: usize) -> Result<Bits<L>> {
        let bits = self.bits(graph, expr)?;
        Ok(arithmetic::resize(&self.logic, &bits, width, true))
    }

    fn aligned(&mut self, graph: &Graph, a: ExprId, b: ExprId, least: usize) -> Result<(Bits<L>, Bits<L>)> {
        let width = least.max(width(graph.sort(a))).max(width(graph.sort(b)));
        Ok((self.sized(graph, a, width)?, self.sized(graph, b, width)?))
    }

    fn switch(&mut self, graph: &Graph, var: VarRef, arms: &[(SetId, ExprId)], width: usize) -> Result<Bits<L>> {
        let widest = arms.iter().max_by_key(|arm| graph.set(arm.0).len()).expect("a switch has arms");
        let mut result = self.sized(graph, widest.1, width)?;
        for arm in arms.iter().filter(|arm| *arm != widest) {
            let (test, value) = (self.is_in(graph, var, graph.set(arm.0))?, self.sized(graph, arm.1, width)?);
            result = arithmetic::choose(&self.logic, &test, &value, &result)?;
        }
        Ok(result)
    }

    fn predicate(&mut self, graph: &Graph, op: Op, operands: &[ExprId]) -> Outcome<L> {
        if let Some(comparison) = self.compare_count(graph, op, operands)? {
            return Ok(comparison);
        }
        let logic = &self.logic.clone();
        match op {
            Op::Not => Ok(logic.not(&self.truth(graph, operands[0])?)),
            Op::Xor => logic.xor(&self.truth(graph, operands[0])?, &self.truth(graph, operands[1])?),
            Op::And | Op::Or => {
                let parts = operands.iter().map(|&operand| self.truth(graph, operand)).collect::<Result<_>>()?;
                if op == Op::And { logic.all(parts) } else { logic.any(parts) }
            }
            Op::Equal => logic.all(self.equations(graph, operands[0], operands[1])?),
            _ => {
                let (a, b) = self.aligned(graph, operands[0], operands[1], 0)?;
                arithmetic::less(logic, &a, &b, op != Op::WordLess { signed: false })
            }
        }
    }

    fn equations(&mut self, graph: &Graph, a: ExprId, b: ExprId) -> Result<Bits<L>> {
        if let (&Node::Var(a), &Node::Var(b)) = (graph.node(a), graph.node(b))
            && self.codes.code(a.var).matches(self.codes.code(b.var))
        {
            return self.same_bits(a, b);
        }
        let (a, b) = self.aligned(graph, a, b, 0)?;
        arithmetic::bitwise(&self.logic, &a, &b, L::iff)
    }

    /// Encodes `op` on `operands` by counting, if it compares a constant with a sum of zeros and ones.
    ///
    /// Soundness of `CountingChain`: each term must be 0 or 1, apart from constants, which move into the bound. "At
    /// least k of the terms" then follows term by term: at least k of the earlier ones, or this one and at least k - 1
    /// of them.
    fn compare_count(&mut self, graph: &Graph, op: Op, operands: &[ExprId]) -> Result<Option<L::Function>> {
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
        let ones = terms.iter().map(|&term| self.truth(graph, term)).collect::<Result<Bits<L>>>()?;
        let logic = &self.logic;
        let (at_least, above) = if 2 * bound <= total {
            let counted = arithmetic::at_least(logic, ones, bound as usize + 1)?;
            (counted[bound as usize].clone(), counted[bound as usize + 1].clone())
        } else {
            let zeros = (total - bound) as usize;
            let counted = arithmetic::at_least(logic, arithmetic::not(logic, &ones), zeros + 1)?;
            (logic.not(&counted[zeros + 1]), logic.not(&counted[zeros]))
        };
        Ok(Some(match op {
            Op::Equal => logic.minus(&at_least, &above)?,
            _ if sum == left => logic.not(&at_least),
            _ => above,
        }))
    }

    fn term(&mut self, graph: &Graph, op: Op, operands: &[ExprId], width: usize) -> Result<Bits<L>> {
        let logic = &self.logic.clone();
        match op {
            Op::Ite => {
                let condition = self.truth(graph, operands[0])?;
                arithmetic::choose(
                    logic,
                    &condition,
                    &self.sized(graph, operands[1], width)?,
                    &self.sized(graph, operands[2], width)?,
                )
            }
            Op::Sum => {
                let mut terms =
                    operands.iter().map(|&operand| self.sized(graph, operand, width)).collect::<Result<Vec<_>>>()?;
                terms.sort_by_cached_key(|term| std::cmp::Reverse(term.iter().map(|bit| logic.level(bit)).min()));
                terms[1..].iter().try_fold(terms[0].clone(), |sum, term| arithmetic::add(logic, term, &sum, false))
            }
            Op::Negate => arithmetic::negate(logic, &self.sized(graph, operands[0], width)?),
            Op::BitNot => Ok(arithmetic::not(logic, &self.bits(graph, operands[0])?)),
            Op::Concat => Ok([self.bits(graph, operands[1])?, self.bits(graph, operands[0])?].concat()),
            Op::Extract { high, low } => Ok(self.bits(graph, operands[0])?[low as usize..=high as usize].to_vec()),
            Op::Extend { signed, .. } | Op::ToInt { signed } => {
                Ok(arithmetic::resize(logic, &self.bits(graph, operands[0])?, width, signed))
            }
            Op::ShiftLeft | Op::ShiftRight { .. } => self.shift(graph, op, operands[0], operands[1]),
            _ => {
                let (a, b) = self.aligned(graph, operands[0], operands[1], width)?;
                let signed = !matches!(op, Op::WordDivide { signed: false } | Op::WordModulo { signed: false });
                let result = match op {
                    Op::BitAnd => arithmetic::bitwise(logic, &a, &b, L::and)?,
                    Op::BitOr => arithmetic::bitwise(logic, &a, &b, L::or)?,
                    Op::BitXor => arithmetic::bitwise(logic, &a, &b, L::xor)?,
                    Op::WordAdd => arithmetic::add(logic, &a, &b, false)?,
                    Op::WordSubtract => arithmetic::subtract(logic, &a, &b)?,
                    Op::Multiply | Op::WordMultiply => arithmetic::multiply(logic, &a, &b)?,
                    Op::Divide | Op::WordDivide { .. } => arithmetic::divide(logic, &a, &b, signed)?.0,
                    Op::Modulo | Op::WordModulo { .. } => arithmetic::divide(logic, &a, &b, signed)?.1,
                    _ => unreachable!("{op:?} gives a boolean"),
                };
                Ok(arithmetic::resize(logic, &result, width, true))
            }
        }
    }

    fn shift(&mut self, graph: &Graph, op: Op, word: ExprId, by: ExprId) -> Result<Bits<L>> {
        let (mut bits, mut amount) = (self.bits(graph, word)?, self.bits(graph, by)?);
        if let Sort::Int { .. } = graph.sort(by) {
            // A negative amount, read as unsigned, must be too large for any word.
            amount = arithmetic::resize(&self.logic, &amount, amount.len().max(33), true);
        }
        let filler = if op == (Op::ShiftRight { signed: true }) {
            bits[bits.len() - 1].clone()
        } else {
            self.logic.constant(false)
        };
        if op != Op::ShiftLeft {
            return arithmetic::shift_down(&self.logic, bits, &amount, &filler);
        }
        bits.reverse();
        Ok(arithmetic::shift_down(&self.logic, bits, &amount, &filler)?.into_iter().rev().collect())
    }
}
