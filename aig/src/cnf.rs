//! A solver that is given the clauses for a gate when a query first needs it.

use crate::Result;
use crate::aig::{Aig, Signal};
use crate::cdcl::Cdcl;
use crate::meter::{Footprint, Meter};
use crate::solver::{Literal, Role, Solver};

/// All calls must pass the same graph, which may grow in between.
pub struct Cnf {
    solver: Box<dyn Solver>,
    /// For each node that has a variable.
    literals: Vec<Option<Literal>>,
    /// The leaves among those.
    leaves: Vec<Signal>,
    /// The switch of the temporary clause.
    temporary: Option<Literal>,
    gate_role: Role,
    footprint: Footprint,
}

impl Cnf {
    pub fn new(meter: &Meter) -> Self {
        let mut solver = Box::new(Cdcl::new(meter));
        let never = solver.new_variable(Role::Implied);
        solver.add_clause(&[!never]);
        let (literals, footprint) = (vec![Some(never)], Footprint::new(meter));
        Self { solver, literals, leaves: Vec::new(), temporary: None, gate_role: Role::Decision, footprint }
    }

    /// For many queries with few conflicts. It branches on the leaves alone, which halves the time for a solution.
    pub fn for_easy_queries(meter: &Meter) -> Self {
        Self { gate_role: Role::Implied, ..Self::new(meter) }
    }

    /// The literal that is true exactly when `signal` is.
    pub fn literal(&mut self, aig: &Aig, signal: Signal) -> Literal {
        if let Some(known) = self.known(signal) {
            return known;
        }
        self.footprint.grow((aig.node_count() - self.literals.len()) * size_of::<Option<Literal>>());
        self.literals.resize(aig.node_count(), None);
        let mut pending = Vec::new();
        let literal = self.declare(aig, signal, &mut pending);
        while let Some((gate, output)) = pending.pop() {
            if let Some(parts) = as_multiplexer(aig, gate) {
                let [condition, then, otherwise] = parts.map(|part| self.declare(aig, part, &mut pending));
                self.solver.define(output, &[condition, then, otherwise]);
                for (unless, value) in [(!condition, then), (condition, otherwise)] {
                    self.solver.add_gate_clause(&[unless, !value, output]);
                    self.solver.add_gate_clause(&[unless, value, !output]);
                }
                // These follow from the others, but not by propagation.
                if then != !otherwise {
                    self.solver.add_gate_clause(&[!then, !otherwise, output]);
                    self.solver.add_gate_clause(&[then, otherwise, !output]);
                }
            } else {
                let mut clause = vec![output];
                for operand in self.wide_operands(aig, gate) {
                    let operand = self.declare(aig, operand, &mut pending);
                    self.solver.add_gate_clause(&[!output, operand]);
                    clause.push(!operand);
                }
                self.solver.define(output, &clause[1..]);
                self.solver.add_gate_clause(&clause);
            }
        }
        literal
    }

    fn known(&self, signal: Signal) -> Option<Literal> {
        Some((*self.literals.get(signal.node())?)? ^ signal.is_negated())
    }

    /// Gives the node of `signal` a variable. A gate is then `pending` until it has its clauses.
    fn declare(&mut self, aig: &Aig, signal: Signal, pending: &mut Vec<(Signal, Literal)>) -> Literal {
        self.known(signal).unwrap_or_else(|| {
            let role = if aig.gate(signal).is_some() { self.gate_role } else { Role::Decision };
            let (node, variable) = (signal.without_sign(), self.solver.new_variable(role));
            self.literals[node.node()] = Some(variable);
            if aig.gate(node).is_some() {
                pending.push((node, variable))
            } else {
                self.leaves.push(node)
            }
            variable ^ signal.is_negated()
        })
    }

    /// The operands of `gate`, with the ANDs that nothing else reads merged into it.
    fn wide_operands(&self, aig: &Aig, gate: Signal) -> Vec<Signal> {
        let (mut operands, mut pending) = (Vec::new(), Vec::from_iter(aig.gate(gate).into_iter().flatten()));
        while let Some(operand) = pending.pop() {
            let is_private = !operand.is_negated() && !aig.is_shared(operand) && self.known(operand).is_none();
            match aig.gate(operand) {
                Some(inner) if is_private && as_multiplexer(aig, operand).is_none() => pending.extend(inner),
                _ => operands.push(operand),
            }
        }
        operands
    }

    pub fn literals(&mut self, aig: &Aig, signals: impl IntoIterator<Item = Signal>) -> Vec<Literal> {
        signals.into_iter().map(|signal| self.literal(aig, signal)).collect()
    }

    /// From now on, `signal` holds.
    pub fn require(&mut self, aig: &Aig, signal: Signal) {
        for conjunct in aig.conjuncts(signal) {
            let literal = self.literal(aig, conjunct);
            self.solver.add_clause(&[literal]);
        }
    }

    /// A variable that clauses may have only negated, so that they bind only the queries that assume it.
    pub fn new_switch(&mut self) -> Literal {
        self.solver.new_variable(Role::Switch)
    }

    pub fn add_clause(&mut self, clause: &[Literal]) {
        self.solver.add_clause(clause);
    }

    /// The assumption under which `clause` holds. The previous temporary clause is retired.
    pub fn add_temporary(&mut self, mut clause: Vec<Literal>) -> Literal {
        self.temporary.inspect(|&previous| self.solver.retire(previous));
        let switch = *self.temporary.insert(self.solver.new_variable(Role::Switch));
        clause.push(!switch);
        self.solver.add_clause(&clause);
        switch
    }

    /// Whether the clauses and `assumptions` can all hold.
    pub fn solve(&mut self, assumptions: &[Literal]) -> Result<bool> {
        self.solver.solve(assumptions)
    }

    /// Right after a solution was found, the truth of `leaf` in it, unless no query has needed that.
    pub fn value(&self, leaf: Signal) -> Option<bool> {
        self.known(leaf).map(|literal| self.solver.value(literal))
    }

    /// Right after a solution was found, the leaves that are true in it.
    pub fn true_leaves(&self) -> impl Iterator<Item = Signal> + '_ {
        self.leaves.iter().copied().filter(|&leaf| self.value(leaf) == Some(true))
    }

    /// Right after no solution was found, whether the proof used the assumption `literal`.
    pub fn is_in_core(&self, literal: Literal) -> bool {
        self.solver.is_in_core(literal)
    }

    /// The same for the literal of `signal`.
    pub fn is_signal_in_core(&self, signal: Signal) -> bool {
        self.known(signal).is_some_and(|literal| self.is_in_core(literal))
    }
}

/// The condition and the two values, if `gate` chooses by one. An XOR does too.
fn as_multiplexer(aig: &Aig, gate: Signal) -> Option<[Signal; 3]> {
    let [left, right] = aig.gate(gate).filter(|operands| operands.iter().all(|operand| operand.is_negated()))?;
    let ([a, b], right) = (aig.gate(left)?, aig.gate(right)?);
    [(a, b), (b, a)].into_iter().find_map(|(condition, then)| {
        let at = right.iter().position(|&operand| operand == !condition)?;
        Some([condition, !then, !right[1 - at]])
    })
}
