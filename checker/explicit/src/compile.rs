//! Compiles each expression once, to a closure over the codes of a step.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_ir::{ExprId, Graph, Node, Op, Role, Sort, ValueSet, VarRef};

use super::coding::{Code, Coding, WIDEST_WORD, to_number, to_value};
use super::stop::{Result, Stop};

/// A closure that may call more closures than this caches its result, so that shared expressions take linear time.
const CHEAP: u32 = 24;

/// The current codes of all variables, and then the next ones.
pub(crate) struct Frame {
    pub codes: Vec<Code>,
    /// For each `Part`, a counter that grows when that part or an earlier one changes. It invalidates cached results.
    versions: [u64; 3],
}

/// What a place in a frame holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Part {
    State,
    Input,
    Next,
}

impl Frame {
    pub fn new(graph: &Graph) -> Self {
        Self { codes: vec![0; 2 * graph.variables().len()], versions: [1; 3] }
    }

    /// The current codes, including the inputs.
    pub fn state(&self) -> &[Code] {
        &self.codes[..self.codes.len() / 2]
    }

    pub fn touch(&mut self, part: Part) {
        self.versions[part as usize..].iter_mut().for_each(|version| *version += 1);
    }
}

pub(crate) fn place(graph: &Graph, var: VarRef) -> usize {
    var.var.index() + if var.next { graph.variables().len() } else { 0 }
}

pub(crate) fn part(graph: &Graph, var: VarRef) -> Part {
    match graph.variable(var.var).role {
        Role::Input => Part::Input,
        _ if var.next => Part::Next,
        _ => Part::State,
    }
}

/// A compiled expression. It returns 0 or 1, a scalar, or the bits of a word.
pub(crate) type Function = Rc<dyn Fn(&Frame) -> i64>;

/// Tests whether `codes[at]` is in the bit set `mask`. Most guards have this form, and so need no closure call.
#[derive(Clone, Copy)]
pub(crate) struct Test {
    at: usize,
    mask: u64,
}

impl Test {
    #[inline(always)]
    pub fn holds(&self, frame: &Frame) -> bool {
        self.mask.wrapping_shr(frame.codes[self.at] as u32) & 1 == 1
    }
}

pub(crate) struct Compiler {
    pub codings: Rc<[Coding]>,
    /// The compiled expressions, each with the most closure calls that one evaluation takes.
    known: FxHashMap<ExprId, (Function, u32)>,
}

impl Compiler {
    pub fn new(graph: &Graph) -> Result<Self> {
        let codings = graph.var_ids().map(|var| Coding::of(graph, var)).collect::<Result<_>>()?;
        Ok(Self { codings, known: FxHashMap::default() })
    }

    /// The number of expressions compiled so far.
    pub fn size(&self) -> u64 {
        self.known.len() as u64
    }

    pub fn function(&mut self, graph: &Graph, expr: ExprId) -> Result<Function> {
        if let Some(known) = self.known.get(&expr) {
            return Ok(known.0.clone());
        }
        if graph.sort(expr).width() > WIDEST_WORD {
            return Err(Stop::WIDE_WORD);
        }
        let node = graph.node(expr);
        let operands = node.operands().map(|operand| self.function(graph, operand)).collect::<Result<Vec<_>>>()?;
        let mut function = self.combine(graph, expr, operands);
        let mut cost = 1 + node.operands().map(|operand| self.known[&operand].1).sum::<u32>();
        if cost > CHEAP {
            let (part, kept) =
                (usize::from(graph.reads_step(expr)) + usize::from(graph.reads_next(expr)), Cell::new((0, 0)));
            let fresh = function;
            function = Rc::new(move |frame| {
                if kept.get().0 != frame.versions[part] {
                    kept.set((frame.versions[part], fresh(frame)));
                }
                kept.get().1
            });
            cost = 1;
        }
        self.known.insert(expr, (function.clone(), cost));
        Ok(function)
    }

    /// A function from a code of `var` to the position of the set that has its value. `sets` must cover the domain.
    pub fn classifier(&self, var: VarRef, sets: Vec<ValueSet>) -> impl Fn(Code) -> usize + use<> {
        let coding = self.codings[var.var.index()].clone();
        let listed = coding.len().min(256);
        let find = move |code| sets.iter().position(|set| set.contains(coding.number(code))).unwrap_or(sets.len());
        let table: Vec<_> = (0..listed).map(&find).collect();
        move |code| table.get(code as usize).copied().unwrap_or_else(|| find(code))
    }

    pub fn test(&self, graph: &Graph, expr: ExprId) -> Option<Test> {
        let Node::In(var, set) = *graph.node(expr) else { return None };
        let mask = || graph.set(set).iter().map(|value| 1 << graph.values(var.var).rank(value)).sum();
        (self.codings[var.var.index()].len() <= 64).then(|| Test { at: place(graph, var), mask: mask() })
    }

    /// A conjunction, disjunction or sum, with its tests inline.
    fn fold(&self, graph: &Graph, op: Op, parts: &[ExprId], operands: Vec<Function>) -> Function {
        let (mut tests, mut others) = (Vec::new(), Vec::new());
        for (&part, operand) in parts.iter().zip(operands) {
            match self.test(graph, part) {
                Some(test) => tests.push(test),
                None => others.push(operand),
            }
        }
        match op {
            Op::And => Rc::new(move |frame| {
                (tests.iter().all(|test| test.holds(frame)) && others.iter().all(|other| other(frame) != 0)).into()
            }),
            Op::Or => Rc::new(move |frame| {
                (tests.iter().any(|test| test.holds(frame)) || others.iter().any(|other| other(frame) != 0)).into()
            }),
            _ => Rc::new(move |frame| {
                let count = tests.iter().map(|test| i64::from(test.holds(frame))).sum();
                others.iter().map(|other| other(frame)).fold(count, i64::saturating_add)
            }),
        }
    }

    fn combine(&self, graph: &Graph, expr: ExprId, operands: Vec<Function>) -> Function {
        if let Some(test) = self.test(graph, expr) {
            return Rc::new(move |frame| test.holds(frame).into());
        }
        match *graph.node(expr) {
            Node::Const(ref value, _) => {
                let number = to_number(value);
                Rc::new(move |_| number)
            }
            Node::Var(var) => {
                let (at, coding) = (place(graph, var), self.codings[var.var.index()].clone());
                Rc::new(move |frame| coding.number(frame.codes[at]))
            }
            Node::In(var, set) => {
                let (at, coding, set) =
                    (place(graph, var), self.codings[var.var.index()].clone(), graph.set(set).clone());
                Rc::new(move |frame| set.contains(coding.number(frame.codes[at])).into())
            }
            Node::Switch(var, ref arms) => {
                let (at, arm) = (
                    place(graph, var),
                    self.classifier(var, arms.iter().map(|arm| graph.set(arm.0).clone()).collect()),
                );
                Rc::new(move |frame| operands[arm(frame.codes[at])](frame))
            }
            Node::Apply(op @ (Op::And | Op::Or | Op::Sum), ref parts) => self.fold(graph, op, parts, operands),
            Node::Apply(op, ref parts) => apply(graph, op, parts, operands),
        }
    }
}

fn apply(graph: &Graph, op: Op, parts: &[ExprId], operands: Vec<Function>) -> Function {
    fn binary(operands: &[Function], op: impl Fn(i64, i64) -> i64 + 'static) -> Function {
        let (a, b) = (operands[0].clone(), operands[1].clone());
        Rc::new(move |frame| op(a(frame), b(frame)))
    }
    let mask = i64::MAX >> (WIDEST_WORD - graph.sort(parts[0]).width());
    match op {
        Op::Not => {
            let inner = operands[0].clone();
            Rc::new(move |frame| inner(frame) ^ 1)
        }
        Op::Ite => Rc::new(move |frame| operands[2 - operands[0](frame) as usize](frame)),
        Op::Equal => binary(&operands, |a, b| (a == b).into()),
        Op::Less | Op::WordLess { signed: false } => binary(&operands, |a, b| (a < b).into()),
        Op::Xor | Op::BitXor => binary(&operands, |a, b| a ^ b),
        Op::BitAnd => binary(&operands, |a, b| a & b),
        Op::BitOr => binary(&operands, |a, b| a | b),
        Op::WordAdd => binary(&operands, move |a, b| a.wrapping_add(b) & mask),
        Op::WordSubtract => binary(&operands, move |a, b| a.wrapping_sub(b) & mask),
        Op::Modulo => binary(&operands, |a, b| a.checked_rem(b).unwrap_or(0)),
        // Protocols seldom use the other operators, so these go through the slower `Op::evaluate`.
        _ => {
            let widths = graph.widths(parts);
            let is_word = [parts[0], parts[parts.len() - 1]].map(|part| matches!(graph.sort(part), Sort::Word { .. }));
            let pair = [operands[0].clone(), operands[operands.len() - 1].clone()];
            binary(&pair, move |a, b| {
                to_number(&op.evaluate(&[to_value(a, is_word[0]), to_value(b, is_word[1])], widths))
            })
        }
    }
}
