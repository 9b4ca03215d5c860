//! The initial states. Variables get their values in turn, and a partial state is dropped as soon as the bounds on some
//! constraint show that the constraint fails.
//!
//! Soundness of `InitialOrbits`: the subgroup keeps the initial states, so two partial states in one orbit have their
//! completions in the same orbits, and one of the two is enough. Of variables that are interchangeable in a partial
//! state, either the first has a value other than its least, or each has the image of that least value; any other
//! completion is an image of one in the first case. For Boolean `x[1]`, `x[2]` and `x[3]`, the cases are `x[1] = TRUE`
//! and that all three are false.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_core::{Shortcut, Tuner};
use symsmv_ir::{ExprId, Graph, Model, Node, Op, Role, Sort, VarId};

use crate::canonical::PartialStates;
use crate::state::{Code, Coding, Packing, UNKNOWN, WIDEST_WORD, to_number, to_value};
use crate::stop::{Meter, Result, Stop};

/// The packed initial states, or with `symmetry` at least one of each orbit.
pub(super) fn initial_states(
    model: &Model,
    packing: &Packing,
    mut symmetry: Option<PartialStates>,
    tuner: &Tuner,
    meter: &Meter,
) -> Result<Vec<Vec<u64>>> {
    let (graph, codings) = (&model.graph, &*packing.codings);
    let conjuncts = model.init.iter().chain(&model.invar).flat_map(|constraint| graph.split(Op::And, constraint.expr));
    let blank = graph.variables().iter().map(|variable| if variable.role == Role::Input { 0 } else { UNKNOWN });
    let mut pending = vec![(Vec::from_iter(blank), Rc::<[_]>::from_iter(conjuncts))];
    let (mut found, mut seen, mut tried) = (Vec::new(), FxHashSet::default(), 0);
    while let Some((codes, open)) = pending.pop() {
        let mut open = open.to_vec();
        let mut part = Partial { graph, codings, codes, known: FxHashMap::default(), visits: 0 };
        let is_possible = part.propagate(&mut open)?;
        meter.charge(4 * part.visits + codings.len() as u64)?;
        tried += part.visits;
        if tried > tuner.most_enumerated_codes / 2 {
            return Err(Stop::MANY_STARTS);
        }
        if !is_possible {
            continue;
        }
        if let Some(symmetry) = &mut symmetry
            && !seen.insert(symmetry.sorted(&part.codes, meter)?)
        {
            tuner.note(Shortcut::InitialOrbits);
            continue;
        }
        let Some(var) = part.codes.iter().position(|&code| code == UNKNOWN) else {
            found.push(packing.pack(&part.codes));
            continue;
        };
        tried = codings[var].len().saturating_mul(codings.len() as u64).saturating_add(tried);
        if tried > tuner.most_enumerated_codes / 2 {
            return Err(Stop::MANY_STARTS);
        }
        let parts = (pending.len() + found.len() + seen.len()) as u64 + codings[var].len();
        meter.bytes.set(8 * parts * (8 + codings.len() as u64));
        meter.charge(codings[var].len() * codings.len() as u64)?;
        let open = Rc::<[_]>::from(open);
        let equivalents = symmetry.as_mut().map(|symmetry| symmetry.equivalents(&part.codes, (var, 0), meter));
        for code in (1..codings[var].len()).rev() {
            part.codes[var] = code;
            pending.push((part.codes.clone(), open.clone()));
        }
        part.codes[var] = 0;
        for (image, code) in equivalents.transpose()?.unwrap_or_default() {
            tuner.note(Shortcut::InitialOrbits);
            part.codes[image] = code;
        }
        pending.push((part.codes, open));
    }
    Ok(found)
}

struct Partial<'a> {
    graph: &'a Graph,
    codings: &'a [Coding],
    codes: Vec<Code>,
    /// Cached bounds. They stay valid when more variables are set, though no longer tight.
    known: FxHashMap<ExprId, (i64, i64)>,
    visits: u64,
}

impl Partial<'_> {
    /// Sets the variables that one constraint prescribes, and drops the constraints that hold. False if one fails.
    fn propagate(&mut self, open: &mut Vec<ExprId>) -> Result<bool> {
        loop {
            let mut has_set = false;
            self.known.clear();
            for conjunct in std::mem::take(open) {
                match self.bounds(conjunct)? {
                    (_, 0) => return Ok(false),
                    (1, _) => continue,
                    _ => open.push(conjunct),
                }
                if let Some((var, number)) =
                    self.prescribed(conjunct)?.filter(|set| self.codes[set.0.index()] == UNKNOWN)
                {
                    let Some(code) = self.codings[var.index()].code(number) else { return Ok(false) };
                    (self.codes[var.index()], has_set) = (code, true);
                }
            }
            if !has_set {
                return Ok(true);
            }
        }
    }

    fn exact(&mut self, expr: ExprId) -> Result<Option<i64>> {
        self.bounds(expr).map(|(low, high)| (low == high).then_some(low))
    }

    fn prescribed(&mut self, conjunct: ExprId) -> Result<Option<(VarId, i64)>> {
        let graph = self.graph;
        match graph.node(conjunct) {
            &Node::In(var, set) if graph.set(set).len() == 1 => return Ok(Some((var.var, graph.set(set).bounds().0))),
            Node::Apply(Op::Equal, pair) => {
                for (side, value) in [(pair[0], pair[1]), (pair[1], pair[0])] {
                    if let (Node::Var(var), Some(number)) = (graph.node(side), self.exact(value)?) {
                        return Ok(Some((var.var, number)));
                    }
                }
            }
            _ => {}
        }
        Ok(None)
    }

    /// The least and the greatest value that `expr` can get.
    fn bounds(&mut self, expr: ExprId) -> Result<(i64, i64)> {
        self.visits += 1;
        if let Some(&known) = self.known.get(&expr) {
            return Ok(known);
        }
        let (graph, node) = (self.graph, self.graph.node(expr));
        let widest = match graph.sort(expr) {
            Sort::Word { width } if width > WIDEST_WORD => return Err(Stop::WIDE_WORD),
            Sort::Word { .. } => (0, i64::MAX),
            sort => sort.bounds(),
        };
        let code = node.variable().map(|var| (var.var.index(), self.codes[var.var.index()]));
        let number = code.filter(|code| code.1 != UNKNOWN).map(|(var, code)| self.codings[var].number(code));
        let single = |number: i64| (number, number);
        let bounds = match (node, number) {
            (Node::Const(value, _), _) => single(to_number(value)),
            (Node::Var(_), Some(number)) => single(number),
            (&Node::In(_, set), Some(number)) => single(graph.set(set).contains(number).into()),
            (Node::Switch(_, arms), Some(number)) => self
                .bounds(arms.iter().find(|arm| graph.set(arm.0).contains(number)).expect("arms cover the domain").1)?,
            (Node::Apply(op, parts), _) => self.apply(*op, parts)?.unwrap_or(widest),
            _ => widest,
        };
        self.known.insert(expr, bounds);
        Ok(bounds)
    }

    fn apply(&mut self, op: Op, parts: &[ExprId]) -> Result<Option<(i64, i64)>> {
        let bounds = parts.iter().map(|&part| self.bounds(part)).collect::<Result<Vec<_>>>()?;
        let fold = |join: fn(i64, i64) -> i64| bounds.iter().copied().reduce(|a, b| (join(a.0, b.0), join(a.1, b.1)));
        Ok(match (op, &bounds[..]) {
            _ if bounds.iter().all(|part| part.0 == part.1) => {
                let value = |(&part, bounds): (_, &(i64, i64))| to_value(bounds.0, self.graph.sort(part).width() > 0);
                let values: Vec<_> = parts.iter().zip(&bounds).map(value).collect();
                Some(to_number(&op.evaluate(&values, self.graph.widths(parts)))).map(|number| (number, number))
            }
            (Op::Not, [inner]) => Some((1 - inner.1, 1 - inner.0)),
            (Op::And, _) => fold(i64::min),
            (Op::Or, _) => fold(i64::max),
            (Op::Sum, _) => fold(i64::saturating_add),
            (Op::Ite, [(1, _), taken, _] | [(_, 0), _, taken]) => Some(*taken),
            (Op::Equal, [a, b]) if a.1 < b.0 || b.1 < a.0 => Some((0, 0)),
            (Op::Less, [a, b]) => Some(((a.1 < b.0).into(), (a.0 < b.1).into())),
            _ => None,
        })
    }
}
