//! LTL as a question about fair paths: the model is extended so that its fair paths are the counterexamples.

use rustc_hash::FxHashMap;
use symsmv_ir::{Bounds, Constraint, Domain, ExprId, InstanceId, Ltl, Model, Rewriter, Role, VarId, Variable};

/// A bounded operator takes one variable for each step.
const MOST_VARIABLES: u64 = 10_000;

pub fn tableau_variables(formula: &Ltl) -> u64 {
    match formula {
        Ltl::Atom(_) => 0,
        Ltl::Not(p) => tableau_variables(p),
        Ltl::Next(p) | Ltl::Yesterday(p) => 1 + tableau_variables(p),
        Ltl::And(parts) | Ltl::Or(parts) => parts.iter().map(tableau_variables).sum(),
        Ltl::Xor(p, q) => tableau_variables(p) + tableau_variables(q),
        Ltl::Until(bounds, p, q) | Ltl::Since(bounds, p, q) => {
            bounds.map_or(1, |bounds| bounds.1.into()) + tableau_variables(p) + tableau_variables(q)
        }
    }
}

pub fn fits_tableau(formula: &Ltl) -> bool {
    tableau_variables(formula) <= MOST_VARIABLES
}

/// `model` with more variables, whose paths that meet all justice are those of `model` that are fair, compassion
/// included, and on which `formula` is false.
pub fn with_tableau(mut model: Model, formula: &Ltl) -> Model {
    let compassion = std::mem::take(&mut model.compassion);
    let mut tableau =
        Tableau { model, prime: Rewriter::prime(), known: FxHashMap::default(), promises: FxHashMap::default() };
    let holds = tableau.truth(formula, Uses { positive: false, negative: true });
    let fails = tableau.model.graph.not(holds);
    tableau.model.init.push(constraint(fails));
    for (request, response) in compassion {
        tableau.add_compassion(request.expr, response.expr);
    }
    tableau.model.always_moves &= tableau.model.trans.is_empty();
    tableau.model
}

fn constraint(expr: ExprId) -> Constraint {
    Constraint { expr, target: None, instance: InstanceId::MAIN, span: Default::default() }
}

/// Whether a counterexample may rest on a subformula being true, or being false.
#[derive(Clone, Copy)]
struct Uses {
    positive: bool,
    negative: bool,
}

struct Tableau<'f> {
    model: Model,
    prime: Rewriter,
    /// The state expression for each subformula with variables of its own.
    known: FxHashMap<&'f Ltl, ExprId>,
    /// The variable that foretells each expression's next value.
    promises: FxHashMap<ExprId, ExprId>,
}

impl<'f> Tableau<'f> {
    fn fresh(&mut self) -> (ExprId, ExprId) {
        let name = format!("tableau {}", self.model.graph.variables().len());
        let var: VarId = self.model.graph.declare(Variable {
            name,
            domain: Domain::Boolean,
            role: Role::State,
            instance: InstanceId::MAIN,
            span: Default::default(),
        });
        (self.model.graph.read(var.now()), self.model.graph.read(var.next()))
    }

    fn demand_equal(&mut self, a: ExprId, b: ExprId) {
        let equal = self.model.graph.equal(a, b);
        self.model.trans.push(constraint(equal));
    }

    /// A state variable that equals the value of `step` on the transition out of the state.
    fn foretell(&mut self, step: ExprId) -> ExprId {
        if let Some(&known) = self.promises.get(&step) {
            return known;
        }
        let (now, _) = self.fresh();
        self.demand_equal(now, step);
        self.promises.insert(step, now);
        now
    }

    fn next(&mut self, state: ExprId) -> ExprId {
        let step = self.prime.rewrite(&mut self.model.graph, state);
        self.foretell(step)
    }

    /// Declares `v` with `init(v) = FALSE` and `next(v) = value(v)`. Returns `v` and `value(v)`.
    fn remember(&mut self, value: impl FnOnce(&mut Self, ExprId) -> ExprId) -> (ExprId, ExprId) {
        let (now, next) = self.fresh();
        let (clear, value) = (self.model.graph.not(now), value(self, now));
        self.model.init.push(constraint(clear));
        self.demand_equal(next, value);
        (now, value)
    }

    /// `q | p & rest`.
    fn unfold(&mut self, p: ExprId, q: ExprId, rest: ExprId) -> ExprId {
        let waits = self.model.graph.and(&[p, rest]);
        self.model.graph.or(&[q, waits])
    }

    fn truth(&mut self, formula: &'f Ltl, uses: Uses) -> ExprId {
        let both = Uses { positive: true, negative: true };
        match formula {
            Ltl::Atom(atom) if self.model.graph.reads_step(*atom) => self.foretell(*atom),
            Ltl::Atom(atom) => *atom,
            Ltl::Not(p) => {
                let p = self.truth(p, Uses { positive: uses.negative, negative: uses.positive });
                self.model.graph.not(p)
            }
            Ltl::And(parts) | Ltl::Or(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.truth(part, uses)).collect();
                if let Ltl::And(_) = formula { self.model.graph.and(&parts) } else { self.model.graph.or(&parts) }
            }
            Ltl::Xor(p, q) => {
                let (p, q) = (self.truth(p, both), self.truth(q, both));
                self.model.graph.xor(p, q)
            }
            Ltl::Next(p) => {
                let p = self.truth(p, uses);
                self.next(p)
            }
            Ltl::Yesterday(p) => {
                let p = self.truth(p, uses);
                self.once(formula, |tableau| tableau.remember(|_, _| p).0)
            }
            Ltl::Since(bounds, p, q) => {
                let (p, q) = (self.truth(p, uses), self.truth(q, uses));
                self.once(formula, |tableau| match bounds {
                    None => tableau.remember(|tableau, before| tableau.unfold(p, q, before)).1,
                    Some(_) => tableau.unroll(*bounds, p, q, |tableau, rest| tableau.remember(|_, _| rest).0),
                })
            }
            Ltl::Until(bounds, p, q) => {
                let (p, q) = (self.truth(p, uses), self.truth(q, uses));
                if bounds.is_some() { self.unroll(*bounds, p, q, Self::next) } else { self.until(formula, p, q, uses) }
            }
        }
    }

    fn once(&mut self, formula: &'f Ltl, build: impl FnOnce(&mut Self) -> ExprId) -> ExprId {
        if !self.known.contains_key(formula) {
            let built = build(self);
            self.known.insert(formula, built);
        }
        self.known[formula]
    }

    fn until(&mut self, formula: &'f Ltl, p: ExprId, q: ExprId, uses: Uses) -> ExprId {
        let holds = self.once(formula, |tableau| {
            let (later, _) = tableau.fresh();
            let holds = tableau.unfold(p, q, later);
            let holds_next = tableau.prime.rewrite(&mut tableau.model.graph, holds);
            tableau.demand_equal(later, holds_next);
            holds
        });
        // Without justice, `p U q` could count as true while `q` never comes. Only a positive use is harmed by that.
        let fails = self.model.graph.not(holds);
        let kept = self.model.graph.or(&[fails, q]);
        if uses.positive && self.model.justice.iter().all(|condition| condition.expr != kept) {
            self.model.justice.push(constraint(kept));
        }
        holds
    }

    /// A bounded until or since, where `shift` looks one step away.
    fn unroll(&mut self, bounds: Bounds, p: ExprId, q: ExprId, shift: impl Fn(&mut Self, ExprId) -> ExprId) -> ExprId {
        let (low, high) = bounds.unwrap_or_default();
        (0..high).rev().fold(q, |rest, step| {
            let rest = shift(self, rest);
            self.unfold(p, if step >= low { q } else { ExprId::FALSE }, rest)
        })
    }

    /// Encodes `GF request -> GF response` as the justice `promised | response`, where `promised` implies `G !request`.
    fn add_compassion(&mut self, request: ExprId, response: ExprId) {
        let (promised, still_promised) = self.fresh();
        let graph = &mut self.model.graph;
        let (free, quiet) = (graph.not(promised), graph.not(request));
        let keeps = graph.and(&[still_promised, quiet]);
        let (step, fair) = (graph.or(&[free, keeps]), graph.or(&[promised, response]));
        self.model.init.push(constraint(free));
        self.model.trans.push(constraint(step));
        self.model.justice.push(constraint(fair));
    }
}
