//! Case expressions. Their structure is kept beside their value, because assignments are pushed through it.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_frontend::Span;
use symsmv_frontend::syntax::{Expr, SyntaxId};

use super::limits::CELL_STEPS;
use super::lowered::{ChoiceId, Lowered, Shape, Term, Trail, Type};
use super::{Lowering, Result};
use crate::hazard::{FailureId, Fault};
use crate::{ExprId, VarId};

/// A larger case in a define counts as one value, so that its users do not each get a copy.
const HEAVIEST_SHARED: u32 = 4096;

pub enum Choice {
    Range(i64, i64),
    Union(Vec<Lowered>),
    /// The first arm whose guard holds, else the last value.
    Case(Vec<(ExprId, Lowered)>, Lowered),
}

struct Entry {
    choice: Rc<Choice>,
    depth: usize,
    /// The number of values, if nothing were shared.
    weight: u32,
}

#[derive(Default)]
pub struct Choices {
    entries: Vec<Entry>,
    /// Whether the expression is a member of the choice.
    pub memberships: FxHashMap<(ExprId, ChoiceId), ExprId>,
    /// Whether the first choice is a subset of the second, or of a single value.
    pub inclusions: FxHashMap<(ChoiceId, Option<ChoiceId>, Option<ExprId>), ExprId>,
    /// When the choice offers a value that the variable cannot hold.
    pub overflows: FxHashMap<(VarId, ChoiceId), FailureId>,
}

impl Choices {
    pub fn get(&self, id: ChoiceId) -> Rc<Choice> {
        self.entries[id.0 as usize].choice.clone()
    }

    pub fn is_light(&self, id: ChoiceId) -> bool {
        self.entries[id.0 as usize].weight <= HEAVIEST_SHARED
    }

    /// `value` as the users of a define or parameter see it.
    pub fn shared(&self, value: Lowered) -> Lowered {
        let light = |id: &ChoiceId| self.is_light(*id);
        if matches!(value.shape, Shape::Set) { value } else { Lowered { choice: value.choice.filter(light), ..value } }
    }
}

impl Lowering<'_> {
    pub(super) fn new_choice(&mut self, choice: Choice, span: Span) -> Result<ChoiceId> {
        let parts: Vec<_> = match &choice {
            Choice::Range(..) => Vec::new(),
            Choice::Union(members) => members.iter().map(|member| member.choice).collect(),
            Choice::Case(arms, otherwise) => arms.iter().map(|arm| arm.1.choice).chain([otherwise.choice]).collect(),
        };
        let (mut depth, mut weight) = (0, parts.len() as u32);
        for part in parts.into_iter().flatten().map(|part| &self.choices.entries[part.0 as usize]) {
            (depth, weight) = (depth.max(part.depth + 1), weight.saturating_add(part.weight));
        }
        self.check_nesting(depth, span)?;
        self.choices.entries.push(Entry { choice: Rc::new(choice), depth, weight });
        Ok(ChoiceId(self.choices.entries.len() as u32 - 1))
    }

    /// A `case` or `?:`, together with those in its last branch.
    pub(super) fn case(&mut self, id: SyntaxId) -> Result<Lowered> {
        let (mut guards, mut values) = (Vec::new(), Vec::new());
        // The innermost case with its first arm, if it has no default.
        let (mut last, mut open) = (id, None);
        while open.is_none() {
            let (arms, default) = match self.tree.expr(last) {
                &Expr::Conditional(guard, then, otherwise) => (&[(guard, then)][..], Some(otherwise)),
                Expr::Case(arms) => match **arms {
                    [ref arms @ .., (guard, default)] if matches!(self.tree.expr(guard), Expr::Boolean(true)) => {
                        (arms, Some(default))
                    }
                    _ => (&arms[..], None),
                },
                _ => break,
            };
            match default {
                Some(default) => last = default,
                None => open = Some((self.tree.span(last), guards.len())),
            }
            guards.extend(arms.iter().map(|arm| arm.0));
            values.extend(arms.iter().map(|arm| arm.1));
        }
        values.extend(open.is_none().then_some(last));
        let (guards, values) = (self.each(&guards, Self::boolean), self.each(&values, Self::lower));
        let (guards, values) = (guards?, values?);
        let ty = self.common_type(&values, "the branches have different types")?;
        let (&otherwise, values) = values.split_last().expect("a case has a branch");
        let arms: Vec<_> = guards.iter().map(|guard| guard.expr).zip(values.iter().copied()).collect();
        let mut result = self.choose(&arms, otherwise, ty)?;
        let guarding = self.guard_trail(&guards, open);
        result.trail = self.both(guarding, result.trail);
        Ok(result)
    }

    /// What the guards read, and how they fail: one has no value, or none holds in the `open` case.
    fn guard_trail(&mut self, guards: &[Term], open: Option<(Span, usize)>) -> Trail {
        let mut fall_through = FailureId::NEVER;
        if let Some((span, first)) = open {
            let guards: Vec<_> = guards[first..].iter().map(|guard| guard.expr).collect();
            let some = self.model.graph.or(&guards);
            let none = self.model.graph.not(some);
            fall_through = self.fault(none, Fault::FallThrough { guards }, span);
        }
        let mut arms = Vec::new();
        for guard in guards {
            let failure = guard.trail.failure;
            arms.extend((failure != FailureId::NEVER).then(|| (self.failures.condition(failure), failure)));
            arms.push((guard.expr, FailureId::NEVER));
        }
        let reads = self.reads.all(guards.iter().map(|guard| guard.trail.reads));
        Trail { reads, failure: self.branch_failure(arms, fall_through) }
    }

    /// The type that holds all of `values`, which are arrays of one size or no arrays.
    pub(super) fn common_type(&mut self, values: &[Lowered], complaint: &str) -> Result<Type> {
        values.iter().try_fold(values[0].ty, |ty, &value| match ty.join(value.ty) {
            Some(joined) if self.arrays.same_dimensions(values[0], value) => Ok(joined),
            _ => Err(self.mismatch(complaint.to_owned(), values[0], value)),
        })
    }

    /// The value of the first arm whose guard holds, else `otherwise`. Its trail leaves out the guards.
    pub(super) fn choose(&mut self, arms: &[(ExprId, Lowered)], otherwise: Lowered, ty: Type) -> Result<Lowered> {
        if let Shape::Array(array) = otherwise.shape {
            let array = self.arrays.get(array);
            let mut cells = Vec::new();
            for offset in 0..array.cells.len() {
                self.spend(CELL_STEPS * (arms.len() + 3), otherwise.span)?;
                let arms: Vec<_> = arms.iter().map(|&(guard, value)| (guard, self.cell(value, offset))).collect();
                let otherwise = self.cell(otherwise, offset);
                cells.push(self.choose(&arms, otherwise, ty)?);
            }
            return Ok(self.new_array(array.low, cells, ty));
        }
        let reads = self.reads.all(arms.iter().map(|arm| arm.1.trail.reads).chain([otherwise.trail.reads]));
        let failures = arms.iter().map(|arm| (arm.0, arm.1.trail.failure)).collect();
        let trail = Trail { reads, failure: self.branch_failure(failures, otherwise.trail.failure) };
        let single = |value: Lowered| if let Shape::Single(expr) = value.shape { Some(expr) } else { None };
        let singles: Option<Vec<_>> = arms.iter().map(|&(guard, value)| Some((guard, single(value)?))).collect();
        let shape = match singles.zip(single(otherwise)) {
            Some((singles, last)) => {
                let expr = self.model.graph.case(&singles, last);
                self.check_depth(expr, otherwise.span)?;
                Shape::Single(expr)
            }
            None => Shape::Set,
        };
        let choice = (!ty.is_word()).then(|| self.new_choice(Choice::Case(arms.to_vec(), otherwise), otherwise.span));
        Ok(Lowered { choice: choice.transpose()?, ..Lowered::new(shape, ty, trail) })
    }
}
