//! Runs of a model, and their replay by the evaluator.

use crate::{Bounds, Case, Constraint, Ctl, Domain, Evaluator, ExprId, Ltl, Model, Role, Safety, Spec, State, Value};

/// A path or a lasso. Each state but the last holds the inputs that leave it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub states: Vec<State>,
    /// The earlier state that the last one repeats.
    pub loop_start: Option<usize>,
}

impl Run {
    pub fn at(state: State) -> Self {
        Self { states: vec![state], loop_start: None }
    }

    pub fn last(&self) -> &State {
        self.states.last().expect("a run has a state")
    }

    /// Appends `later`, which starts where this ends.
    pub fn extend(&mut self, later: Self) {
        self.states.pop();
        self.loop_start = later.loop_start.map(|start| start + self.states.len());
        self.states.extend(later.states);
    }

    pub fn map(&self, map: impl FnMut(&State) -> State) -> Self {
        Self { states: self.states.iter().map(map).collect(), loop_start: self.loop_start }
    }

    /// The value of `expr` at position `at`. At the last one it must read only the state.
    pub fn holds_at(&self, model: &Model, at: usize, expr: ExprId) -> bool {
        Evaluator::new(&model.graph, &self.states[at], self.states.get(at + 1).unwrap_or(&self.states[at])).holds(expr)
    }

    /// Checks that `model` can do this from an initial state, and that a loop closes and meets all justice.
    pub fn replay(&self, model: &Model) -> Result<(), String> {
        self.replay_steps(model)?;
        let mut evaluator = Evaluator::new(&model.graph, &self.states[0], &self.states[0]);
        let is_initial = model.init.iter().all(|constraint| evaluator.holds(constraint.expr));
        if is_initial { Ok(()) } else { Err("state 0 is not initial".to_owned()) }
    }

    /// The same from any state.
    pub fn replay_steps(&self, model: &Model) -> Result<(), String> {
        let assigned = model.next_assigned();
        if !self.states.iter().all(|state| is_typed(model, state)) {
            return Err("a value is outside its domain".to_owned());
        }
        for (at, state) in self.states.iter().enumerate() {
            let mut evaluator = Evaluator::new(&model.graph, state, state);
            if !model.invar.iter().all(|constraint| evaluator.holds(constraint.expr)) {
                return Err(format!("state {at} breaks a constraint"));
            }
            if self.states.get(at + 1).is_some_and(|next| !is_step(model, &assigned, state, next)) {
                return Err(format!("no step leads on from state {at}"));
            }
        }
        match self.loop_start {
            Some(start) if start + 1 >= self.states.len() || !model.same_state(&self.states[start], self.last()) => {
                Err("the loop does not close".to_owned())
            }
            Some(_) if !model.justice.iter().all(|condition| self.recurs(model, condition)) => {
                Err("the loop is unfair".to_owned())
            }
            _ => Ok(()),
        }
    }

    fn recurs(&self, model: &Model, condition: &Constraint) -> bool {
        self.loop_start
            .is_some_and(|start| (start..self.states.len() - 1).any(|at| self.holds_at(model, at, condition.expr)))
    }

    /// Whether the last state or, if `safety` is about steps, the last step breaks it.
    pub fn breaks(&self, model: &Model, safety: Safety) -> bool {
        let at = self.states.len().checked_sub(if safety.about_steps { 2 } else { 1 });
        at.is_some_and(|at| !self.holds_at(model, at, safety.holds))
    }

    /// Whether this run, a counterexample to the whole `forall`, is seen to break `case`. For CTL a run may not tell.
    pub fn breaks_case(&self, model: &Model, case: &Case) -> bool {
        let fails_at = |at, holds| !self.holds_at(model, at, holds);
        match (&case.spec, case.safety) {
            (Spec::Ltl(formula), _) if self.loop_start.is_some() => self.refutes(model, formula),
            (&Spec::Ctl(Ctl::Atom(holds)), _) => fails_at(0, holds),
            (spec, Some(safety)) if spec.is_invariant() => self.breaks(model, safety),
            (_, Some(Safety { holds, about_steps })) => {
                (0..self.states.len() - usize::from(about_steps)).any(|at| fails_at(at, holds))
            }
            (_, None) => false,
        }
    }

    /// Whether this is a lasso that meets all compassion and on which `formula` is false.
    pub fn refutes(&self, model: &Model, formula: &Ltl) -> bool {
        let compassionate = model
            .compassion
            .iter()
            .all(|(request, response)| !self.recurs(model, request) || self.recurs(model, response));
        self.loop_start.is_some_and(|start| compassionate && !self.truth(model, start, formula).at(0))
    }

    fn truth(&self, model: &Model, start: usize, formula: &Ltl) -> Truth {
        let period = self.states.len() - 1 - start;
        let of = |inner| self.truth(model, start, inner);
        let table = |stem: usize, holds: &dyn Fn(usize) -> bool| Truth {
            values: (0..stem + period).map(holds).collect(),
            stem,
        };
        let all = |parts: &[Ltl], wanted: bool| {
            let parts: Vec<_> = parts.iter().map(|part| self.truth(model, start, part)).collect();
            table(parts.iter().map(|part| part.stem).max().unwrap_or(0), &|at| {
                parts.iter().all(|part| part.at(at) == wanted) == wanted
            })
        };
        match formula {
            Ltl::Atom(atom) => table(start, &|at| self.holds_at(model, at, *atom)),
            Ltl::And(parts) => all(parts, true),
            Ltl::Or(parts) => all(parts, false),
            Ltl::Not(p) | Ltl::Next(p) | Ltl::Yesterday(p) => {
                let p = of(p);
                match formula {
                    Ltl::Not(_) => table(p.stem, &|at| !p.at(at)),
                    Ltl::Next(_) => table(p.stem, &|at| p.at(at + 1)),
                    _ => table(p.stem + 1, &|at| at > 0 && p.at(at - 1)),
                }
            }
            Ltl::Xor(p, q) | Ltl::Until(_, p, q) | Ltl::Since(_, p, q) => {
                let (p, q) = (of(p), of(q));
                let stem = p.stem.max(q.stem);
                match *formula {
                    Ltl::Until(bounds, ..) => {
                        table(stem, &|at| arrives(&p, &q, bounds, at..at + stem + period + reach(bounds)))
                    }
                    Ltl::Since(bounds, ..) => {
                        table(stem + period + reach(bounds), &|at| arrives(&p, &q, bounds, (0..=at).rev()))
                    }
                    _ => table(stem, &|at| p.at(at) != q.at(at)),
                }
            }
        }
    }
}

/// The truth of a formula at every position: `values[stem..]` repeats for ever.
struct Truth {
    values: Vec<bool>,
    stem: usize,
}

impl Truth {
    fn at(&self, position: usize) -> bool {
        self.values[if position < self.stem {
            position
        } else {
            self.stem + (position - self.stem) % (self.values.len() - self.stem)
        }]
    }
}

fn reach(bounds: Bounds) -> usize {
    bounds.map_or(0, |bounds| bounds.1 as usize)
}

/// Whether along `positions`, `q` holds at a step within `bounds` and `p` at all before it.
fn arrives(p: &Truth, q: &Truth, bounds: Bounds, positions: impl Iterator<Item = usize>) -> bool {
    let (low, high) = bounds.unwrap_or((0, u32::MAX));
    for (position, step) in positions.zip(0..=high) {
        if step >= low && q.at(position) {
            return true;
        }
        if !p.at(position) {
            break;
        }
    }
    false
}

fn is_typed(model: &Model, state: &State) -> bool {
    model.graph.var_ids().all(|var| match (&model.graph.variable(var).domain, &state[var.index()]) {
        (Domain::Word { width, .. }, Value::Word(bits)) => bits.bits() <= u64::from(*width),
        (_, Value::Scalar(value)) => model.graph.values(var).contains(*value),
        _ => false,
    })
}

pub(crate) fn is_step(model: &Model, assigned: &[bool], state: &State, next: &State) -> bool {
    let Some(process) = model.running(state) else { return false };
    let mut kept: Vec<_> = model
        .graph
        .variables()
        .iter()
        .zip(assigned)
        .map(|(variable, &assigned)| assigned || variable.role == Role::Frozen)
        .collect();
    process
        .assignments
        .iter()
        .filter_map(|assignment| assignment.target)
        .for_each(|target| kept[target.index()] = false);
    let mut evaluator = Evaluator::new(&model.graph, state, next);
    process.assignments.iter().chain(&model.trans).all(|constraint| evaluator.holds(constraint.expr))
        && kept.iter().enumerate().all(|(var, &kept)| !kept || state[var] == next[var])
}
