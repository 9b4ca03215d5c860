//! Random runs of a model, for a second opinion on a search. They use only the constraints and the evaluator.
//!
//! A step is guessed from the form of the constraints, and counts only if the evaluator then accepts it. For
//! `go & next(x) = y + 1 | next(x) in {0, 1}`, a random disjunct is tried first: the one sets the input `go` and
//! computes `next(x)`, and the other draws it. The guess can miss steps, but it cannot make one up.

use std::cell::RefCell;

use fastrand::Rng;
use num_bigint::BigUint;

use crate::run::is_step;
use crate::{Constraint, Domain, Evaluator, ExprId, Model, Node, Op, Role, State, Value, VarId, VarRef};

/// Deeper constraints are only evaluated, which bounds the stack.
const DEEPEST_GUESS: usize = 200;

/// Which state an expression's plain variables are read in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Time {
    Now,
    Next,
}

pub struct RandomRuns<'a> {
    model: &'a Model,
    rng: Rng,
    /// About the expressions that it may still evaluate.
    work_left: u64,
    is_assigned: Vec<bool>,
    /// The last state, with the inputs guessed so far, and its successor as far as that is guessed.
    now: State,
    next: State,
    /// The steps that the run may still take or try. At 0 a new run starts, twice as long as the last.
    tries_left: u64,
    next_length: u64,
    /// For each variable, its assignment in the step at hand.
    assignments: Vec<Option<(ExprId, Time)>>,
    is_guessed: Vec<bool>,
    guessed: Vec<VarId>,
    /// The variables that the step at hand keeps are not open.
    is_open: Vec<bool>,
    depth: usize,
}

impl<'a> RandomRuns<'a> {
    /// The same model and `work` give the same runs.
    pub fn new(model: &'a Model, work: u64) -> Self {
        let count = model.graph.variables().len();
        Self {
            model,
            rng: Rng::with_seed(0),
            work_left: work,
            is_assigned: model.next_assigned(),
            now: model.graph.first_state(),
            next: model.graph.first_state(),
            tries_left: 0,
            next_length: 2 * model.processes.len() as u64,
            assignments: vec![None; count],
            is_guessed: vec![false; count],
            guessed: Vec::new(),
            is_open: vec![false; count],
            depth: 0,
        }
    }

    pub fn work_left(&self) -> u64 {
        self.work_left
    }

    pub fn charge(&mut self, work: u64) {
        self.work_left = self.work_left.saturating_sub(work);
    }

    /// The next state of the run, or the first of a new one. Its inputs mean nothing. `None` once the work is spent.
    pub fn next_state(&mut self) -> Option<&State> {
        while self.work_left > 0 {
            self.charge(1 + self.now.len() as u64 / 16);
            let is_found = if self.tries_left == 0 { self.start() } else { self.step() };
            if is_found {
                self.now.clone_from(&self.next);
            }
            self.take_back(0);
            if is_found {
                return Some(&self.now);
            }
        }
        None
    }

    fn start(&mut self) -> bool {
        let model = self.model;
        for (open, variable) in self.is_open.iter_mut().zip(model.graph.variables()) {
            *open = variable.role != Role::Input;
        }
        let constraints = || model.init.iter().chain(&model.invar).map(|constraint| (constraint, Time::Next));
        let is_found = self.guess(constraints) && self.holds_in_next(model.init.iter().chain(&model.invar));
        if is_found {
            (self.tries_left, self.next_length) = (self.next_length, self.next_length.saturating_mul(2));
        }
        is_found
    }

    fn step(&mut self) -> bool {
        let model = self.model;
        let process = &model.processes[self.rng.usize(..model.processes.len())];
        self.tries_left -= 1;
        for ((open, &is_assigned), variable) in
            self.is_open.iter_mut().zip(&self.is_assigned).zip(model.graph.variables())
        {
            *open = variable.role != Role::Frozen && !is_assigned;
        }
        process.assignments.iter().flat_map(|it| it.target).for_each(|target| self.is_open[target.index()] = true);
        if let Some(selector) = model.selector {
            (self.now[selector.index()], self.is_open[selector.index()]) = (Value::Scalar(process.selected_by), false);
        }
        let on_step = || process.assignments.iter().chain(&model.trans).map(|constraint| (constraint, Time::Now));
        let work_before = self.work_left;
        if !self.guess(|| on_step().chain(model.invar.iter().map(|constraint| (constraint, Time::Next)))) {
            return false;
        }
        // Evaluating the step costs about as much as guessing it.
        self.charge(work_before - self.work_left);
        is_step(model, &self.is_assigned, &self.now, &self.next) && self.holds_in_next(&model.invar)
    }

    fn holds_in_next<'c>(&mut self, constraints: impl IntoIterator<Item = &'c Constraint>) -> bool {
        let mut evaluator = Evaluator::new(&self.model.graph, &self.next, &self.next);
        let holds = constraints.into_iter().all(|constraint| evaluator.holds(constraint.expr));
        self.work_left = self.work_left.saturating_sub(evaluator.work());
        holds
    }

    /// Gives every open variable a value, in the hope of meeting `constraints`.
    fn guess<I: Iterator<Item = (&'a Constraint, Time)>>(&mut self, constraints: impl Fn() -> I) -> bool {
        let assignments = || constraints().filter_map(|(it, time)| Some((it.target?.index(), (it.expr, time))));
        assignments().for_each(|(target, assignment)| self.assignments[target] = Some(assignment));
        let is_met = constraints().all(|(constraint, time)| self.satisfy(constraint.expr, true, time));
        assignments().for_each(|(target, _)| self.assignments[target] = None);
        if is_met {
            self.charge(self.now.len() as u64 / 2);
            self.model.graph.var_ids().for_each(|var| self.choose(var));
        }
        is_met
    }

    /// The variable behind `var`, if it is an input or a next value that is open and not yet guessed.
    fn unknown(&self, var: VarRef, time: Time) -> Option<VarId> {
        let is_of_step = var.next || time == Time::Next || self.model.graph.variable(var.var).role == Role::Input;
        (is_of_step && self.is_open[var.var.index()] && !self.is_guessed[var.var.index()]).then_some(var.var)
    }

    fn read(&self, var: VarRef, time: Time) -> &Value {
        let state = if var.next || time == Time::Next { &self.next } else { &self.now };
        &state[var.var.index()]
    }

    /// False if `value` is not in the domain of `var`.
    fn set(&mut self, var: VarId, value: Value) -> bool {
        let graph = &self.model.graph;
        if matches!(value, Value::Scalar(scalar) if !graph.values(var).contains(scalar)) {
            return false;
        }
        let state = if graph.variable(var).role == Role::Input { &mut self.now } else { &mut self.next };
        (state[var.index()], self.is_guessed[var.index()]) = (value, true);
        self.guessed.push(var);
        true
    }

    fn take_back(&mut self, kept: usize) {
        for var in self.guessed.drain(kept..) {
            (self.next[var.index()], self.is_guessed[var.index()]) = (self.now[var.index()].clone(), false);
        }
    }

    /// Guesses `var` if it is unknown: by its assignment if it has one, and otherwise at random.
    fn choose(&mut self, var: VarId) {
        if let Some((expr, time)) = self.assignments[var.index()].take() {
            self.satisfy(expr, true, time);
        }
        if self.unknown(var.next(), Time::Next).is_some() {
            let value = match (&self.model.graph.variable(var).domain, self.model.graph.values(var)) {
                (&Domain::Word { width, .. }, _) => {
                    Value::word(BigUint::from(self.rng.u64(..) >> u64::BITS.saturating_sub(width)))
                }
                (_, values) => Value::Scalar(values.nth(self.rng.u64(..values.len())).expect("it is below the size")),
            };
            self.set(var, value);
        }
    }

    /// The value of `expr`, once the unknowns that it reads are guessed.
    fn evaluate(&mut self, expr: ExprId, time: Time) -> Value {
        loop {
            let missing = RefCell::new(Vec::new());
            let mut evaluator = Evaluator::with(&self.model.graph, |var| {
                missing.borrow_mut().extend(self.unknown(var, time));
                self.read(var, time).clone()
            });
            let (value, work) = (evaluator.value(expr), evaluator.work());
            drop(evaluator);
            self.charge(work);
            if missing.borrow().is_empty() || self.work_left == 0 {
                return value;
            }
            missing.into_inner().into_iter().for_each(|var| self.choose(var));
        }
    }

    /// Tries to give `expr` the value `truth`. If it fails, it has guessed nothing.
    fn satisfy(&mut self, expr: ExprId, truth: bool, time: Time) -> bool {
        let kept = self.guessed.len();
        self.charge(1);
        self.depth += 1;
        let is_met = self.work_left > 0 && self.depth < 2 * DEEPEST_GUESS && {
            let is_open = self.depth < DEEPEST_GUESS && (time == Time::Next || self.model.graph.reads_step(expr));
            let by_form = if is_open { self.satisfy_by_form(expr, truth, time) } else { None };
            by_form.unwrap_or_else(|| self.evaluate(expr, time) == truth.into())
        };
        self.depth -= 1;
        if !is_met {
            self.take_back(kept);
        }
        is_met
    }

    /// `None` if the form of `expr` suggests no values.
    fn satisfy_by_form(&mut self, expr: ExprId, truth: bool, time: Time) -> Option<bool> {
        let graph = &self.model.graph;
        Some(match graph.node(expr) {
            &Node::In(var, set) => {
                let var = self.unknown(var, time)?;
                let values = if truth { graph.set(set).clone() } else { graph.values(var).difference(graph.set(set)) };
                let value = values.nth(self.rng.u64(..values.len()))?;
                self.set(var, Value::Scalar(value))
            }
            Node::Switch(var, arms) => {
                self.unknown(*var, time).into_iter().for_each(|var| self.choose(var));
                let value = self.read(*var, time).scalar();
                self.satisfy(arms.iter().find(|arm| graph.set(arm.0).contains(value))?.1, truth, time)
            }
            Node::Apply(Op::Not, inner) => self.satisfy(inner[0], !truth, time),
            Node::Apply(Op::Ite, parts) => {
                let taken = if self.evaluate(parts[0], time) == true.into() { parts[1] } else { parts[2] };
                self.satisfy(taken, truth, time)
            }
            Node::Apply(op @ (Op::And | Op::Or), parts) if (*op == Op::And) == truth => {
                // The guards come first, since most fail.
                let reading = |next: bool| parts.iter().filter(move |&&part| graph.reads_next(part) == next);
                reading(false).chain(reading(true)).all(|&part| self.satisfy(part, truth, time))
            }
            Node::Apply(Op::And | Op::Or, parts) => {
                let (earlier, later) = parts.split_at(self.rng.usize(..parts.len()));
                later.iter().chain(earlier).any(|&part| self.satisfy(part, truth, time))
            }
            Node::Apply(op @ (Op::Equal | Op::Xor), pair) if truth || *op == Op::Xor => {
                // In `next(x) := next(y)`, the unknown to solve for is `x`.
                let unknown = |side| self.unknown(graph.node(side).variable()?, time);
                let is_leaf = |side| matches!(graph.node(side), Node::Var(_) | Node::In(..));
                let ways = [(pair[0], pair[1]), (pair[1], pair[0])].into_iter().filter(|way| is_leaf(way.0));
                let ways = ways.filter_map(|(side, other)| Some((unknown(side)?, side, other)));
                let is_target = |var: VarId| self.assignments[var.index()].is_none_or(|own| own.0 == expr);
                let (var, side, other) = ways.max_by_key(|way| is_target(way.0))?;
                self.assignments[var.index()].take_if(|own| own.0 == expr);
                let value = self.evaluate(other, time);
                match op {
                    Op::Xor => self.satisfy(side, (value == true.into()) != truth, time),
                    _ if self.is_guessed[var.index()] || !matches!(graph.node(side), Node::Var(_)) => return None,
                    _ => self.set(var, value),
                }
            }
            _ => return None,
        })
    }
}
