//! Solves the constraints on a step for the next values, as far as their form allows.
//!
//! `(go & next(x) = x + 1 & next(y) = y) | (next(x) = 0 & next(y) in {a, b})` gets a new input `p`, and becomes
//! `next(x) = p ? x + 1 : 0` and `next(y) = p ? y : (a or b, by y's choice)`, under the condition `p -> go & x < max`.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_aig::{Result, Signal};
use symsmv_bits::Logic;
use symsmv_encoding::Encoder;
use symsmv_ir::{Constraint, ExprId, Graph, Model, Node, Op, Role, VarId, VarRef};

use super::gates::{Gates, free_value, value_among};

type Bits = Rc<[Signal]>;

/// A constraint in solved form. A step meets the constraint exactly if, for some values of the new inputs, `condition`
/// holds and `next(var) = bits` for each entry of `updates`. Both may read next values.
pub(super) struct Solution {
    pub updates: BTreeMap<VarId, Bits>,
    pub condition: Signal,
}

impl Solution {
    fn only(condition: Signal) -> Self {
        Self { updates: BTreeMap::new(), condition }
    }

    fn update(var: VarId, bits: Vec<Signal>, condition: Signal) -> Self {
        Self { updates: [(var, bits.into())].into(), condition }
    }
}

/// What a constraint is solved for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unknown {
    /// The target of `next(x) :=`. A model in which the assigned value may leave the domain has been refused.
    Assigned(VarId),
    /// The target of `x :=`.
    Derived(VarId),
    /// Each variable that has no function yet.
    Any,
}

/// The steps of `model`, with a next-state function for every state variable. `arrival` is INVAR in the next state, and
/// `graph` is the model's graph extended by `arrival`.
pub(super) fn solve_steps(
    model: &Model,
    graph: &Graph,
    arrival: &[Constraint],
    encoder: &mut Encoder<Gates>,
) -> Result<Solution> {
    let (gates, is_solved) = (encoder.logic.clone(), vec![false; graph.variables().len()]);
    let mut solver = Solver { graph, encoder, gates, unknown: Unknown::Any, is_solved, known: FxHashMap::default() };
    let mut whole = Solution::only(Signal::TRUE);
    solver.add_assignments(model, &mut whole)?;
    for constraint in arrival {
        if let Some(target) = constraint.target {
            solver.aim_at(Unknown::Derived(target));
            solver.add(&mut whole, constraint.expr)?;
        }
    }
    solver.aim_at(Unknown::Any);
    let others = model.trans.iter().chain(arrival).filter(|constraint| constraint.target.is_none());
    let mut parts: Vec<_> = others.flat_map(|constraint| graph.split(Op::And, constraint.expr)).collect();
    parts.sort_by_key(|&part| !is_equation(graph, part));
    parts.into_iter().try_for_each(|part| solver.add(&mut whole, part))?;
    for var in graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input) {
        whole.updates.entry(var).or_insert_with(|| solver.free(var));
    }
    Ok(whole)
}

/// Equations are solved first, since they leave no choice.
fn is_equation(graph: &Graph, expr: ExprId) -> bool {
    match graph.node(expr) {
        Node::Apply(Op::Not, inner) => is_equation(graph, inner[0]),
        node => matches!(node, Node::Apply(Op::Equal | Op::Xor, _)),
    }
}

struct Solver<'a> {
    graph: &'a Graph,
    encoder: &'a mut Encoder<Gates>,
    gates: Gates,
    unknown: Unknown,
    is_solved: Vec<bool>,
    /// The solutions so far, by expression and wanted truth value.
    known: FxHashMap<(ExprId, bool), Rc<Solution>>,
}

impl Solver<'_> {
    fn aim_at(&mut self, unknown: Unknown) {
        (self.unknown, self.known) = (unknown, FxHashMap::default());
    }

    fn is_unknown(&self, VarRef { var, next }: VarRef) -> bool {
        next && match self.unknown {
            Unknown::Assigned(target) | Unknown::Derived(target) => var == target,
            Unknown::Any => !self.is_solved[var.index()],
        }
    }

    fn free(&self, var: VarId) -> Bits {
        free_value(&mut self.gates.aig(), self.graph, var, self.encoder.codes.code(var), &self.gates.choices).into()
    }

    /// A variable takes the value that the running process assigns, and otherwise keeps its value, as frozen ones do.
    fn add_assignments(&mut self, model: &Model, whole: &mut Solution) -> Result<()> {
        let frozen = self.graph.var_ids().filter(|&var| self.graph.variable(var).role == Role::Frozen);
        let mut arms: BTreeMap<_, Vec<_>> = frozen.map(|var| (var, Vec::new())).collect();
        for process in &model.processes {
            let selected = symsmv_ir::ValueSet::single(process.selected_by);
            let runs = model.selector.map(|selector| self.encoder.is_in(self.graph, selector.now(), &selected));
            let runs = runs.unwrap_or(Ok(Signal::TRUE))?;
            for assignment in &process.assignments {
                let Some(target) = assignment.target else {
                    let guard = self.gates.or(&!runs, &self.encoder.truth(self.graph, assignment.expr)?)?;
                    whole.condition = self.gates.and(&whole.condition, &guard)?;
                    continue;
                };
                self.aim_at(Unknown::Assigned(target));
                arms.entry(target).or_default().push((runs, self.solve(assignment.expr, true)?));
            }
        }
        for (var, mut arms) in arms {
            let stays = Solution::update(var, self.encoder.digits(var.now())?, Signal::TRUE);
            arms.push((!self.gates.any(arms.iter().map(|arm| arm.0).collect())?, stays.into()));
            let Solution { mut updates, condition } = self.select(arms)?;
            whole.updates.insert(var, updates.remove(&var).unwrap_or_else(|| self.free(var)));
            whole.condition = self.gates.and(&whole.condition, &condition)?;
            self.is_solved[var.index()] = true;
        }
        Ok(())
    }

    fn add(&mut self, whole: &mut Solution, expr: ExprId) -> Result<()> {
        let part = self.conjoin(whole, expr, true)?;
        part.updates.keys().for_each(|var| self.is_solved[var.index()] = true);
        Ok(())
    }

    /// Adds the constraint `expr = truth` to `whole`, and returns the solution of that constraint alone.
    fn conjoin(&mut self, whole: &mut Solution, expr: ExprId, truth: bool) -> Result<Rc<Solution>> {
        let part = self.solve(expr, truth)?;
        let mut conditions = vec![whole.condition];
        if part.updates.keys().all(|var| whole.updates.contains_key(var)) {
            conditions.push(self.encoder.truth(self.graph, expr)? ^ !truth);
        } else {
            conditions.push(part.condition);
            for (&var, bits) in &part.updates {
                let first = whole.updates.entry(var).or_insert_with(|| bits.clone());
                conditions.push(self.gates.aig().equal(first, bits));
            }
        }
        whole.condition = self.gates.all(conditions)?;
        Ok(part)
    }

    fn solve(&mut self, expr: ExprId, truth: bool) -> Result<Rc<Solution>> {
        if let Some(known) = self.known.get(&(expr, truth)) {
            return Ok(known.clone());
        }
        self.gates.charge(4)?;
        let solved = match self.graph.node(expr) {
            _ if !self.graph.reads_next(expr) => None,
            Node::Apply(Op::Not, inner) => return self.solve(inner[0], !truth),
            node => self.by_form(expr, node, truth)?,
        };
        let solution = Rc::new(match solved.filter(|solution| !solution.updates.is_empty()) {
            Some(solution) => solution,
            None => Solution::only(self.encoder.truth(self.graph, expr)? ^ !truth),
        });
        self.known.insert((expr, truth), solution.clone());
        Ok(solution)
    }

    fn by_form(&mut self, expr: ExprId, node: &Node, truth: bool) -> Result<Option<Solution>> {
        let graph = self.graph;
        Ok(Some(match node {
            &Node::In(var, set) if self.is_unknown(var) => {
                let values =
                    if truth { graph.set(set).clone() } else { graph.values(var.var).difference(graph.set(set)) };
                let code = self.encoder.codes.code(var.var);
                let bits = value_among(&mut self.gates.aig(), &values, code, &self.gates.choices);
                Solution::update(var.var, bits, Signal::TRUE)
            }
            Node::Apply(Op::Equal, pair) if truth => return self.equation(pair),
            Node::Apply(Op::Xor, pair) => return self.parity(pair, truth),
            Node::Apply(op @ (Op::And | Op::Or), _) if (*op == Op::And) == truth => {
                let (mut whole, mut parts) = (Solution::only(Signal::TRUE), graph.split(*op, expr));
                parts.sort_by_key(|&part| !is_equation(graph, part));
                parts.into_iter().try_for_each(|part| self.conjoin(&mut whole, part, truth).map(drop))?;
                whole
            }
            Node::Apply(op @ (Op::And | Op::Or), _) => self.alternatives(graph.split(*op, expr), truth)?,
            Node::Apply(Op::Ite, parts) => {
                let test = self.encoder.truth(graph, parts[0])?;
                let arms = vec![(test, self.solve(parts[1], truth)?), (!test, self.solve(parts[2], truth)?)];
                self.select(arms)?
            }
            Node::Switch(var, arms) => {
                let arm = |&(set, arm)| Ok((self.encoder.is_in(graph, *var, graph.set(set))?, self.solve(arm, truth)?));
                let arms = arms.iter().map(arm).collect::<Result<_>>()?;
                self.select(arms)?
            }
            _ => return Ok(None),
        }))
    }

    fn equation(&mut self, pair: &[ExprId]) -> Result<Option<Solution>> {
        for (side, value) in [(pair[1], pair[0]), (pair[0], pair[1])] {
            if let &Node::Var(var) = self.graph.node(side)
                && self.is_unknown(var)
            {
                let (bits, fits) = self.encoder.as_code(self.graph, var.var, value)?;
                let condition = if let Unknown::Assigned(_) = self.unknown { Signal::TRUE } else { fits };
                return Ok(Some(Solution::update(var.var, bits, condition)));
            }
        }
        Ok(None)
    }

    /// Solves a Boolean equation, or with `differ` an inequation, for a variable of one bit.
    fn parity(&mut self, pair: &[ExprId], differ: bool) -> Result<Option<Solution>> {
        for (side, value) in [(pair[1], pair[0]), (pair[0], pair[1])] {
            if let &Node::In(var, set) = self.graph.node(side)
                && self.is_unknown(var)
                && self.graph.width(var.var) == 1
            {
                let tests_zero = self.graph.set(set).contains(self.graph.values(var.var).bounds().0);
                let bit = self.encoder.truth(self.graph, value)? ^ (differ != tests_zero);
                return Ok(Some(Solution::update(var.var, vec![bit], Signal::TRUE)));
            }
        }
        Ok(None)
    }

    /// Solves a disjunction. Where a disjunct without updates holds, the variables are free. Elsewhere new inputs pick
    /// a disjunct.
    fn alternatives(&mut self, parts: Vec<ExprId>, truth: bool) -> Result<Solution> {
        let parts = parts.into_iter().map(|part| self.solve(part, truth)).collect::<Result<Vec<_>>>()?;
        let (guards, others): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| part.updates.is_empty());
        let mut is_open = !self.gates.any(guards.iter().map(|guard| guard.condition).collect())?;
        let mut arms = vec![(!is_open, Solution::only(Signal::TRUE).into())];
        for (later, part) in (0..others.len()).rev().zip(others) {
            let pick = if later == 0 { Signal::TRUE } else { self.gates.aig().leaf() };
            arms.push((self.gates.and(&is_open, &pick)?, part));
            is_open = self.gates.minus(&is_open, &pick)?;
        }
        self.select(arms)
    }

    /// The solution of the one arm whose test holds.
    fn select(&mut self, mut arms: Vec<(Signal, Rc<Solution>)>) -> Result<Solution> {
        let implied = arms.iter().map(|(test, arm)| self.gates.or(&!*test, &arm.condition));
        let mut whole = Solution::only(self.gates.all(implied.collect::<Result<_>>()?)?);
        arms.retain(|(test, arm)| *test != Signal::FALSE && arm.condition != Signal::FALSE);
        let mut tests: BTreeMap<VarId, BTreeMap<&Bits, Vec<Signal>>> = BTreeMap::new();
        for (test, arm) in &arms {
            self.gates.charge(arm.updates.len() as u64)?;
            arm.updates
                .iter()
                .for_each(|(&var, bits)| tests.entry(var).or_default().entry(bits).or_default().push(*test));
        }
        for (var, values) in tests {
            let mut values = Vec::from_iter(values);
            // The most common value, which is mostly the old one, needs no test.
            values.sort_by_key(|value| value.1.len());
            let is_always_set = values.iter().map(|value| value.1.len()).sum::<usize>() == arms.len();
            let mut bits = values.pop_if(|_| is_always_set).map_or_else(|| self.free(var), |value| value.0.clone());
            for (value, tests) in values {
                let test = self.gates.any(tests)?;
                let chosen = value.iter().zip(&*bits).map(|(new, old)| self.gates.ite(&test, new, old));
                bits = chosen.collect::<Result<_>>()?;
            }
            whole.updates.insert(var, bits);
        }
        Ok(whole)
    }
}
