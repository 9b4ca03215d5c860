//! The guard and the effects of one instance of a rule.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use symsmv_frontend::Span;
use symsmv_frontend::syntax::{Item, Name, Rule, SyntaxId};

use super::lowered::Lowered;
use super::update::Update;
use super::{Lowering, Result};
use crate::hazard::Unit;
use crate::{ExprId, VarId};

/// A variable, what its next value must meet, and where it is updated.
pub type Effect = (VarId, ExprId, Span);

/// The values of the loop variables that a part of a rule reads.
type Key = SmallVec<[ExprId; 4]>;

/// The parts of one rule that have been lowered. Most read only some of its parameters, and so recur.
pub struct Parts<'r> {
    rule: &'r Rule,
    guards: (FxHashSet<Name>, FxHashMap<Key, ExprId>),
    updates: Vec<(FxHashSet<Name>, FxHashMap<Key, Rc<[Update]>>)>,
}

/// An instance whose guard is not plainly false.
pub struct GuardedUpdates {
    pub guard: ExprId,
    parts: Vec<Rc<[Update]>>,
}

impl GuardedUpdates {
    pub fn updates(&self) -> impl Iterator<Item = &Update> {
        self.parts.iter().flat_map(|part| part.iter())
    }
}

impl Lowering<'_> {
    pub(super) fn parts_of<'r>(&self, rule: &'r Rule) -> Parts<'r> {
        let names = |span| self.tree.names_within(span).collect();
        let of_update = |item: &Item| match item {
            Item::Assignment { span, .. } => (names(*span), FxHashMap::default()),
            Item::Loop(repeated) => (names(repeated.span), FxHashMap::default()),
            _ => unreachable!("a rule has only updates and loops"),
        };
        let guard = rule.guard.map(|guard| names(self.tree.span(guard))).unwrap_or_default();
        Parts { rule, guards: (guard, FxHashMap::default()), updates: rule.updates.iter().map(of_update).collect() }
    }

    fn key(&self, names: &FxHashSet<Name>) -> Key {
        let bindings = self.bindings.outwards(self.scope.bindings);
        bindings.filter(|binding| names.contains(&binding.name)).map(|binding| binding.value).collect()
    }

    /// For the instance in scope.
    pub(super) fn guarded_updates(
        &mut self,
        Parts { rule, guards, updates }: &mut Parts,
    ) -> Result<Option<GuardedUpdates>> {
        let key = self.key(&guards.0);
        let guard = guards.1.get(&key).copied().map_or_else(|| self.guard(rule.guard), Ok);
        guards.1.extend(guard.map(|guard| (key, guard)));
        if matches!(guard, Ok(ExprId::FALSE)) {
            return Ok(None);
        }
        let part = |(item, (names, known)): (&Item, &mut (_, FxHashMap<Key, Rc<[Update]>>))| {
            let (key, mut own) = (self.key(names), Vec::new());
            if let Some(part) = known.get(&key) {
                return Ok(part.clone());
            }
            self.updates(std::slice::from_ref(item), &mut own)?;
            let part = Rc::<[_]>::from(own);
            // An error must name the values of this very instance.
            known.extend(part.iter().all(|update| !update.may_fail).then(|| (key, part.clone())));
            Ok(part)
        };
        // All are lowered, so that each mistake is reported.
        let parts: Vec<_> = rule.updates.iter().zip(updates).map(part).collect();
        Ok(Some(GuardedUpdates { parts: parts.into_iter().collect::<Result<_>>()?, guard: guard? }))
    }

    fn guard(&mut self, guard: Option<SyntaxId>) -> Result<ExprId> {
        let Some(guard) = guard.map(|guard| self.condition(guard)).transpose()? else { return Ok(ExprId::TRUE) };
        self.forbid_next(guard.trail.reads, guard.span, "in a rule").map(|()| guard.expr)
    }

    /// Where several updates hit one variable, the last wins. What fails is an error only under the guard.
    pub(super) fn effects(&mut self, instance: &GuardedUpdates) -> Result<Vec<Effect>> {
        let mut values: BTreeMap<VarId, (Lowered, &Update, bool)> = BTreeMap::new();
        for update @ &Update { cell, value, is_hit, .. } in instance.updates() {
            if update.may_fail {
                self.check_target(update, instance.guard)?;
            }
            let Some(var) = update.var else { continue };
            let (earlier, may_fail) = values.get(&var).map_or((cell, false), |earlier| (earlier.0, earlier.2));
            let merged =
                if is_hit == ExprId::TRUE { value } else { self.choose(&[(is_hit, value)], earlier, cell.ty)? };
            values.insert(var, (Lowered { span: value.span, ..merged }, update, may_fail || update.may_fail));
        }
        let effect = |(var, (value, last, may_fail)): (VarId, (Lowered, &Update, bool))| {
            if may_fail {
                let overflow = self.within(last.scope, |this| this.overflow_of(var, value));
                let failure = self.any_failure([value.trail.failure, overflow]);
                let failure = self.restrict_failure(failure, instance.guard);
                self.must_not_fail(Unit { span: last.span, target: Some(var) }, failure)?;
            }
            let effect = if last.is_hit == ExprId::TRUE { last.effect } else { self.takes(var, value)? };
            Ok((var, effect, last.span))
        };
        values.into_iter().map(effect).collect()
    }

    /// Its indices must select a cell, and one with a single value must get that.
    fn check_target(&mut self, update: &Update, guard: ExprId) -> Result<()> {
        let mut failure = update.index_failure;
        if update.var.is_none() {
            let misfit = self.within(update.scope, |this| this.misfit_of_constant(update.cell, update.value))?;
            let misfit = self.restrict_failure(misfit, update.is_hit);
            failure = self.any_failure([failure, misfit]);
        }
        let failure = self.restrict_failure(failure, guard);
        self.must_not_fail(Unit { span: update.span, target: None }, failure)
    }
}
