//! The values that satisfy some constraints, by backtracking.

use num_bigint::BigUint;
use symsmv_ir::{Domain, Evaluator, ExprId, Graph, Node, Op, State, Value, VarId, VarRef};

/// A current state with its inputs, and a next state.
pub type Pair = [State; 2];

pub struct Puzzle {
    unknowns: Vec<(VarRef, Vec<Value>)>,
    /// For each expression, how many unknowns must be set before it has a value.
    needs: Vec<usize>,
    /// The constraints to look at once so many unknowns are set.
    affected: Vec<Vec<ExprId>>,
}

pub fn domain(graph: &Graph, var: VarId) -> Vec<Value> {
    match graph.variable(var).domain {
        Domain::Word { width, .. } => (0..1u32 << width).map(|bits| Value::word(BigUint::from(bits))).collect(),
        _ => graph.values(var).iter().map(Value::Scalar).collect(),
    }
}

impl Puzzle {
    pub fn new(graph: &Graph, unknowns: &[VarRef], constraints: &[ExprId]) -> Self {
        let rank = |var: VarRef| unknowns.iter().position(|&unknown| unknown == var).map_or(0, |at| at + 1);
        let mut needs = vec![0; graph.node_count()];
        let mut affected = vec![Vec::new(); unknowns.len() + 1];
        for constraint in constraints.iter().flat_map(|&constraint| graph.split(Op::And, constraint)) {
            for expr in graph.descendants([constraint]) {
                let node = graph.node(expr);
                let own = node.variable().map_or(0, rank);
                needs[expr.index()] = node.operands().map(|operand| needs[operand.index()]).fold(own, usize::max);
                if (own > 0 || expr == constraint && needs[expr.index()] == 0) && !affected[own].contains(&constraint) {
                    affected[own].push(constraint);
                }
            }
        }
        Self { unknowns: unknowns.iter().map(|&var| (var, domain(graph, var.var))).collect(), needs, affected }
    }

    /// Every way to set the unknowns of `pair`, or `None` if that takes more than `tries`.
    pub fn solutions(&self, graph: &Graph, mut pair: Pair, mut tries: usize) -> Option<Vec<Pair>> {
        let mut found = Vec::new();
        self.extend(graph, &mut pair, 0, &mut tries, &mut found).map(|()| found)
    }

    /// Whether `pair` meets the constraints, and its states differ only in unknowns and where `may_differ`.
    pub fn admits(&self, graph: &Graph, [now, next]: &Pair, may_differ: impl Fn(VarId) -> bool) -> bool {
        let is_open = |var: VarId| may_differ(var) || self.unknowns.iter().any(|unknown| unknown.0.var == var);
        let mut evaluator = Evaluator::new(graph, now, next);
        self.affected.iter().flatten().all(|&constraint| evaluator.holds(constraint))
            && graph.var_ids().all(|var| now[var.index()] == next[var.index()] || is_open(var))
    }

    fn extend(
        &self,
        graph: &Graph,
        pair: &mut Pair,
        set: usize,
        tries: &mut usize,
        found: &mut Vec<Pair>,
    ) -> Option<()> {
        *tries = tries.checked_sub(1)?;
        let mut evaluator = Evaluator::new(graph, &pair[0], &pair[1]);
        if !self.affected[set].iter().all(|&constraint| self.may_be(graph, &mut evaluator, set, constraint, true)) {
            return Some(());
        }
        drop(evaluator);
        let Some((var, values)) = self.unknowns.get(set) else {
            found.push(pair.clone());
            return Some(());
        };
        values.iter().try_for_each(|value| {
            pair[usize::from(var.next)][var.var.index()] = value.clone();
            self.extend(graph, pair, set + 1, tries, found)
        })
    }

    /// False only if the first `set` unknowns already keep `expr` from having the value `truth`.
    fn may_be(&self, graph: &Graph, evaluator: &mut Evaluator, set: usize, expr: ExprId, truth: bool) -> bool {
        if self.needs[expr.index()] <= set {
            return evaluator.holds(expr) == truth;
        }
        let mut may_be = |&part: &ExprId, truth| self.may_be(graph, evaluator, set, part, truth);
        match (graph.node(expr), truth) {
            (Node::Apply(Op::Not, parts), _) => may_be(&parts[0], !truth),
            (Node::Apply(Op::And, parts), true) | (Node::Apply(Op::Or, parts), false) => {
                parts.iter().all(|part| may_be(part, truth))
            }
            (Node::Apply(Op::And | Op::Or, parts), _) => parts.iter().any(|part| may_be(part, truth)),
            _ => true,
        }
    }
}
