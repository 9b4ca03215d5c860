//! Reads off a constraint the values that one unknown can have, so that its domain need not be tried.
//!
//! For `next(x)`, `go ? next(x) in {1, 2} : next(x) = y & next(z) > 0` offers 1 and 2, or the value of `y`. This offer
//! is not exact, since the constraint must still be tested once `next(z)` is known.
//!
//! An offer is compiled to its least code from a bound on. From 0, an offer of at most one code is so a plain function.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_ir::{ExprId, Graph, Node, Op, ValueSet, VarRef};
use symsmv_jit::Relation::Below;
use symsmv_jit::{Binary, Operand, Stamp};

use super::expression::{Compiler, Test};
use crate::state::{Coding, Packing};

/// In place of a code. Without sign, it is above all codes.
pub(super) const NONE: i64 = -1;

/// Some codes of the target, including every one that can meet a constraint.
pub(super) struct Offer {
    constraint: ExprId,
    codes: Codes,
    /// Whether every offered code meets the constraint.
    pub is_exact: bool,
    /// The most codes that are offered at once.
    pub most: u64,
    /// Whether some code is always offered.
    pub is_total: bool,
}

enum Codes {
    All,
    /// Those of these values.
    Values(ValueSet),
    /// That of the value of this expression.
    Equal(ExprId),
    /// The truth of this expression, or its negation.
    Truth(ExprId, bool),
    /// Those of the offer if the expression has this truth, and otherwise none.
    Guarded(ExprId, bool, Rc<Offer>),
    Union(Vec<Rc<Offer>>),
    /// The constraint is a switch or an `Ite`, with an offer for each of its arms.
    Choice(FxHashMap<ExprId, Rc<Offer>>),
}

impl Offer {
    pub fn all(count: u64) -> Rc<Self> {
        Rc::new(Self { constraint: ExprId::TRUE, codes: Codes::All, is_exact: true, most: count, is_total: true })
    }

    fn guarded(self: Rc<Self>, constraint: ExprId, guard: ExprId, truth: bool) -> Self {
        Self { constraint, is_total: false, codes: Codes::Guarded(guard, truth, self.clone()), ..*self }
    }
}

pub(super) struct Reader<'a> {
    pub graph: &'a Graph,
    pub packing: &'a Packing,
    pub target: VarRef,
    pub is_set: &'a dyn Fn(VarRef) -> bool,
    /// The most codes to offer at once.
    pub most: u64,
    pub known: FxHashMap<ExprId, bool>,
    pub done: FxHashMap<(ExprId, bool), Option<Rc<Offer>>>,
}

impl Reader<'_> {
    fn count(&self) -> u64 {
        self.packing.codings[self.target.var.index()].len()
    }

    /// Whether all inputs and next values that `expr` reads are set.
    fn is_known(&mut self, expr: ExprId) -> bool {
        if !self.graph.reads_step(expr) {
            return true;
        }
        self.known.get(&expr).copied().unwrap_or_else(|| {
            let node = self.graph.node(expr);
            let known = node.variable().is_none_or(self.is_set) && node.operands().all(|part| self.is_known(part));
            *self.known.entry(expr).or_insert(known)
        })
    }

    /// The codes of the target for which `expr` can have the value `truth`.
    pub fn read(&mut self, expr: ExprId, truth: bool) -> Option<Rc<Offer>> {
        if let Some(known) = self.done.get(&(expr, truth)) {
            return known.clone();
        }
        let found = self.find(expr, truth).filter(|offer| offer.most <= self.most);
        self.done.insert((expr, truth), found.clone());
        found
    }

    fn find(&mut self, constraint: ExprId, truth: bool) -> Option<Rc<Offer>> {
        let graph = self.graph;
        let exactly = |most, is_total, codes| Offer { constraint, codes, is_exact: true, most, is_total };
        let listed = |values: ValueSet| exactly(values.len(), !values.is_empty(), Codes::Values(values));
        Some(Rc::new(match *graph.node(constraint) {
            _ if constraint == (!truth).into() => listed(ValueSet::default()),
            _ if self.is_known(constraint) => Offer::all(self.count()).guarded(constraint, constraint, truth),
            Node::In(var, set) if var == self.target => {
                listed(if truth { graph.set(set).clone() } else { graph.values(var.var).difference(graph.set(set)) })
            }
            Node::Apply(Op::Not, ref inner) => return self.read(inner[0], !truth),
            Node::Apply(op @ (Op::Equal | Op::Xor), ref pair) => {
                let (target, mut ways) = (self.target, [(pair[0], pair[1]), (pair[1], pair[0])].into_iter());
                let (side, value) =
                    ways.find(|way| graph.node(way.0).variable() == Some(target) && self.is_known(way.1))?;
                match *graph.node(side) {
                    Node::Var(_) if op == Op::Equal && truth => {
                        exactly(1, self.always_fits(value), Codes::Equal(value))
                    }
                    Node::In(_, set) if op == Op::Xor && self.count() == 2 => {
                        let has_first = graph.set(set).bounds().0 == graph.values(target.var).bounds().0;
                        exactly(1, true, Codes::Truth(value, truth == has_first))
                    }
                    _ => return None,
                }
            }
            Node::Apply(op @ (Op::And | Op::Or), ref parts) if (op == Op::And) == truth => {
                return self.conjunction(constraint, parts, truth);
            }
            Node::Apply(Op::And | Op::Or, ref parts) => {
                let offers = parts.iter().map(|&part| self.read(part, truth)).collect::<Option<Vec<_>>>()?;
                let most = offers.iter().map(|offer| offer.most).fold(0, u64::saturating_add).min(self.count());
                let (is_exact, is_total) = (offers.iter().all(|it| it.is_exact), offers.iter().any(|it| it.is_total));
                Offer { is_exact, ..exactly(most, is_total, Codes::Union(offers)) }
            }
            Node::Apply(Op::Ite, ref parts) if self.is_known(parts[0]) => self.choice(constraint, 1, truth)?,
            Node::Switch(var, _) if (self.is_set)(var) => self.choice(constraint, 0, truth)?,
            _ => return None,
        }))
    }

    /// Whether every value of `expr` is one of the target.
    fn always_fits(&self, expr: ExprId) -> bool {
        let (graph, sort) = (self.graph, self.graph.sort(expr));
        let values = match graph.node(expr) {
            Node::Var(var) => graph.values(var.var),
            _ => &ValueSet::range(sort.bounds().0, sort.bounds().1),
        };
        sort.width() > 0 || values.difference(graph.values(self.target.var)).is_empty()
    }

    /// The offer of one open conjunct, if all the known conjuncts hold.
    fn conjunction(&mut self, constraint: ExprId, parts: &[ExprId], truth: bool) -> Option<Rc<Offer>> {
        let (known, open): (Vec<_>, Vec<_>) = parts.iter().partition(|&&part| self.is_known(part));
        let (graph, target) = (self.graph, self.target.var);
        let offer =
            open.iter().filter(|&&part| graph.may_read(part, target)).find_map(|&part| self.read(part, truth))?;
        let is_exact = offer.is_exact && open.len() == 1;
        let guard = |offer: Rc<Offer>, guard| Rc::new(Offer { is_exact, ..offer.guarded(constraint, guard, truth) });
        Some(known.into_iter().chain([truth.into()]).fold(offer, guard))
    }

    /// For a `constraint` whose operands from `first` on are arms.
    fn choice(&mut self, constraint: ExprId, first: usize, truth: bool) -> Option<Offer> {
        let arms = self.graph.node(constraint).operands().skip(first).map(|arm| Some((arm, self.read(arm, truth)?)));
        let arms: FxHashMap<_, _> = arms.collect::<Option<_>>()?;
        let (is_exact, is_total) = (arms.values().all(|it| it.is_exact), arms.values().all(|it| it.is_total));
        let most = arms.values().map(|offer| offer.most).max()?;
        Some(Offer { constraint, codes: Codes::Choice(arms), is_exact, most, is_total })
    }
}

/// Compiles the least code of `target` from `from` on, for one offer and its parts.
pub(super) struct Least {
    target: VarRef,
    from: Operand,
    done: FxHashMap<*const Offer, (Stamp, Operand)>,
}

impl Least {
    /// The least code from `from` on that `offer` has, or `NONE`.
    pub fn compile(compiler: &mut Compiler, offer: &Offer, target: VarRef, from: Operand) -> Operand {
        compiler.prepare(offer.constraint);
        Self { target, from, done: FxHashMap::default() }.of(compiler, offer)
    }

    fn of(&mut self, compiler: &mut Compiler, offer: &Offer) -> Operand {
        if let Some(known) = self.done.get(&(offer as _)).filter(|known| compiler.code.is_available(known.0)) {
            return known.1;
        }
        let least = match offer.codes {
            Codes::All => self.among(compiler, &[(0, (offer.most - 1) as i64)]),
            Codes::Values(ref values) => self.among(compiler, compiler.codes(self.target.var, values).intervals()),
            Codes::Equal(value) => {
                let code = self.code_of(compiler, value, offer.is_total);
                self.unless_passed(compiler, code)
            }
            Codes::Truth(expr, truth) => {
                let holds = compiler.condition(expr);
                let code = compiler.code.flag(holds.is(truth));
                self.unless_passed(compiler, code)
            }
            Codes::Guarded(guard, truth, ref inner) if guard == truth.into() => self.of(compiler, inner),
            Codes::Guarded(guard, truth, ref inner) => {
                let passes = (Test::Holds(guard, truth), inner.constraint, Some(inner));
                let arms = [passes, (Test::Holds(guard, !truth), ExprId::FALSE, None)];
                compiler.choose(&arms, &mut |compiler, arm| arm.map_or(NONE.into(), |inner| self.of(compiler, inner)))
            }
            Codes::Union(ref offers) => offers.iter().fold(NONE.into(), |least, offer| {
                let own = self.of(compiler, offer);
                if least == NONE.into() { own } else { compiler.code.select(Below.of(own, least), own, least) }
            }),
            Codes::Choice(ref offers) => {
                let arms = compiler.arms(offer.constraint).into_iter().map(|(test, arm)| (test, arm, &offers[&arm]));
                compiler.choose(&Vec::from_iter(arms), &mut |compiler, arm| self.of(compiler, arm))
            }
        };
        self.done.insert(offer, (compiler.code.stamp(), least));
        least
    }

    fn among(&self, compiler: &mut Compiler, intervals: &[(i64, i64)]) -> Operand {
        intervals.iter().rfold(NONE.into(), |later, &(low, high)| {
            let own =
                if low == high { low.into() } else { compiler.code.select(Below.of(self.from, low), low, self.from) };
            compiler.code.select(Below.of(high, self.from), later, own)
        })
    }

    fn unless_passed(&self, compiler: &mut Compiler, code: Operand) -> Operand {
        if self.from == Operand::Const(0) { code } else { compiler.code.select(Below.of(code, self.from), NONE, code) }
    }

    /// The target's code for the value of `expr`, or `NONE`.
    fn code_of(&self, compiler: &mut Compiler, expr: ExprId, always_fits: bool) -> Operand {
        let (graph, coding) = (compiler.graph, compiler.coding(self.target.var));
        if let Node::Var(var) = *graph.node(expr) {
            let own = compiler.coding(var.var);
            if own == coding {
                return compiler.read(var);
            }
            if let Coding::Sparse(values) = own {
                let entries = values.iter().map(|&value| coding.code(value).map_or(NONE, |code| code as i64));
                let code = compiler.read(var);
                return compiler.look(entries.collect(), code);
            }
        }
        let (number, mut first_code) = (compiler.value(expr), 0);
        if let (&Coding::Range(low, _), true) = (coding, always_fits) {
            return compiler.code.binary(Binary::Subtract, number, low);
        }
        graph.values(self.target.var).intervals().iter().fold(NONE.into(), |otherwise, &(low, high)| {
            let offset = compiler.code.binary(Binary::Subtract, number, low);
            let code = compiler.code.binary(Binary::Add, offset, first_code);
            first_code += high - low + 1;
            compiler.code.select(Below.of(offset, high - low + 1), code, otherwise)
        })
    }
}
