//! Reads off a constraint the values that one unknown can have, so that its domain need not be tried.
//!
//! For `next(x)`, `go ? next(x) in {1, 2} : next(x) = y & next(z) > 0` offers 1 and 2, or the value of `y`. This offer
//! is not exact, since the constraint must still be tested once `next(z)` is known.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_ir::{ExprId, Graph, Node, Op, VarRef};

use super::coding::{Code, Coding};
use super::compile::{Compiler, Frame, place};
use super::stop::Result;

/// Appends candidate codes to a list, including every code that can meet the constraint.
pub(crate) type Offer = Rc<dyn Fn(&Frame, &mut Vec<Code>)>;

#[derive(Clone)]
pub(crate) struct Candidates {
    pub offer: Offer,
    /// Whether every offered code meets the constraint.
    pub are_exact: bool,
    /// The most codes that one call adds, with repeats.
    pub most: u64,
}

pub(crate) struct Reader<'a> {
    pub graph: &'a Graph,
    pub compiler: &'a mut Compiler,
    pub target: VarRef,
    /// Whether all inputs and next values that an expression reads are set.
    pub is_known: &'a dyn Fn(ExprId) -> bool,
    pub is_set: &'a dyn Fn(VarRef) -> bool,
    /// The most codes to offer at once.
    pub most: u64,
    pub done: FxHashMap<(ExprId, bool), Option<Candidates>>,
}

fn exactly(most: u64, offer: impl Fn(&Frame, &mut Vec<Code>) + 'static) -> Option<Candidates> {
    Some(Candidates { offer: Rc::new(offer), are_exact: true, most })
}

impl Reader<'_> {
    fn coding(&self) -> Coding {
        self.compiler.codings[self.target.var.index()].clone()
    }

    /// The codes of the target for which `expr` can have the value `truth`.
    pub fn read(&mut self, expr: ExprId, truth: bool) -> Result<Option<Candidates>> {
        if let Some(known) = self.done.get(&(expr, truth)) {
            return Ok(known.clone());
        }
        let graph = self.graph;
        let found = match graph.node(expr) {
            _ if (self.is_known)(expr) => self.guarded(expr, truth)?,
            &Node::In(var, set) if var == self.target => {
                let domain = graph.values(var.var);
                let values = if truth { graph.set(set).clone() } else { domain.difference(graph.set(set)) };
                let codes =
                    (values.len() <= self.most).then(|| Vec::from_iter(values.iter().map(|value| domain.rank(value))));
                codes.and_then(|codes| exactly(values.len(), move |_, list| list.extend_from_slice(&codes)))
            }
            Node::Apply(Op::Not, inner) => self.read(inner[0], !truth)?,
            Node::Apply(Op::Equal, pair) if truth => self.equation(pair, None)?,
            Node::Apply(Op::Xor, pair) => self.equation(pair, Some(truth))?,
            Node::Apply(op @ (Op::And | Op::Or), parts) if (*op == Op::And) == truth => {
                self.conjunction(parts, truth)?
            }
            Node::Apply(Op::And | Op::Or, parts) => {
                self.branches(parts.iter().copied(), truth, u64::saturating_add, |offers| {
                    Rc::new(move |frame, list| offers.iter().for_each(|offer| offer(frame, list)))
                })?
            }
            Node::Apply(Op::Ite, parts) if (self.is_known)(parts[0]) => {
                let test = self.compiler.function(graph, parts[0])?;
                let choose = |offers: Vec<Offer>| -> Offer {
                    Rc::new(move |frame, list| offers[1 - test(frame) as usize](frame, list))
                };
                self.branches(parts[1..].iter().copied(), truth, u64::max, choose)?
            }
            Node::Switch(var, arms) if (self.is_set)(*var) => {
                let sets = arms.iter().map(|arm| graph.set(arm.0).clone()).collect();
                let (at, arm) = (place(graph, *var), self.compiler.classifier(*var, sets));
                let choose = |offers: Vec<Offer>| -> Offer {
                    Rc::new(move |frame, list| offers[arm(frame.codes[at])](frame, list))
                };
                self.branches(arms.iter().map(|arm| arm.1), truth, u64::max, choose)?
            }
            _ => None,
        };
        self.done.insert((expr, truth), found.clone());
        Ok(found)
    }

    /// For an `expr` that reads no unknown: all codes if `expr = truth`, and otherwise none.
    fn guarded(&mut self, expr: ExprId, truth: bool) -> Result<Option<Candidates>> {
        let (test, count) = (self.compiler.function(self.graph, expr)?, self.coding().len());
        let most = if expr == (!truth).into() { 1 } else { count };
        Ok(exactly(most, move |frame, list| list.extend(0..if (test(frame) != 0) == truth { count } else { 0 }))
            .filter(|_| most <= self.most))
    }

    /// Candidates from `target = value`. With `Some(differ)` the sides are Boolean, and `differ` negates the equation.
    fn equation(&mut self, pair: &[ExprId], differ: Option<bool>) -> Result<Option<Candidates>> {
        let (graph, coding) = (self.graph, self.coding());
        let is_target = |side| graph.node(side).variable() == Some(self.target);
        let mut ways = [(pair[0], pair[1]), (pair[1], pair[0])].into_iter();
        let Some((side, value)) = ways.find(|&(side, value)| is_target(side) && (self.is_known)(value)) else {
            return Ok(None);
        };
        let value = self.compiler.function(graph, value)?;
        Ok(match (graph.node(side), differ) {
            (Node::Var(_), None) => exactly(1, move |frame, list| list.extend(coding.code(value(frame)))),
            (&Node::In(_, set), Some(differ)) if coding.len() == 2 => {
                let flip = Code::from(differ != graph.set(set).contains(coding.number(0)));
                exactly(1, move |frame, list| list.push(value(frame) as Code ^ flip))
            }
            _ => None,
        })
    }

    /// The candidates of one open conjunct, offered only if all the known conjuncts hold.
    fn conjunction(&mut self, parts: &[ExprId], truth: bool) -> Result<Option<Candidates>> {
        let (known, open): (Vec<_>, Vec<_>) = parts.iter().partition(|&&part| (self.is_known)(part));
        let tests =
            known.into_iter().map(|part| self.compiler.function(self.graph, part)).collect::<Result<Vec<_>>>()?;
        let (graph, target) = (self.graph, self.target.var);
        for &part in open.iter().filter(|&&part| graph.may_read(part, target)) {
            if let Some(Candidates { offer, are_exact, most }) = self.read(part, truth)? {
                let offer: Offer = Rc::new(move |frame, list| {
                    if tests.iter().all(|test| (test(frame) != 0) == truth) {
                        offer(frame, list);
                    }
                });
                return Ok(Some(Candidates { offer, are_exact: are_exact && open.len() == 1, most }));
            }
        }
        Ok(None)
    }

    fn branches(
        &mut self,
        parts: impl Iterator<Item = ExprId>,
        truth: bool,
        combine: fn(u64, u64) -> u64,
        join: impl FnOnce(Vec<Offer>) -> Offer,
    ) -> Result<Option<Candidates>> {
        let parts = parts.map(|part| self.read(part, truth)).collect::<Result<Option<Vec<_>>>>()?;
        let most = parts.iter().flatten().map(|part| part.most).fold(0, combine);
        // Shared alternatives can repeat a code exponentially often, and trying the whole domain is then cheaper.
        let is_short = most <= self.most.min(self.coding().len().saturating_mul(16));
        Ok(parts.filter(|_| is_short).map(|parts| Candidates {
            most,
            are_exact: parts.iter().all(|part| part.are_exact),
            offer: join(parts.into_iter().map(|part| part.offer).collect()),
        }))
    }
}
