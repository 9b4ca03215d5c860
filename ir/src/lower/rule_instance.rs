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

/// What a part of a rule has been lowered to, by the values of the loop variables that it names.
struct Memo<T> {
    names: FxHashSet<Name>,
    known: FxHashMap<Key, T>,
}

type Key = SmallVec<[ExprId; 4]>;

impl<T> Memo<T> {
    fn new(names: impl Iterator<Item = Name>) -> Self {
        Self { names: names.collect(), known: FxHashMap::default() }
    }

    fn key(&self, lowering: &Lowering) -> Key {
        let bindings = lowering.bindings.outwards(lowering.scope.bindings);
        bindings.filter(|binding| self.names.contains(&binding.name)).map(|binding| binding.value).collect()
    }
}

/// The guard and the updates of one rule. Most name only some of its parameters, and so recur among its instances.
pub struct Parts<'r> {
    rule: &'r Rule,
    guard: Memo<ExprId>,
    updates: Vec<Memo<Rc<[Update]>>>,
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
        let of_update = |item: &Item| match item {
            Item::Assignment { span, .. } => Memo::new(self.tree.names_within(*span)),
            Item::Loop(repeated) => Memo::new(self.tree.names_within(repeated.span)),
            _ => unreachable!("a rule has only updates and loops"),
        };
        let guard = Memo::new(rule.guard.iter().flat_map(|&guard| self.tree.names_within(self.tree.span(guard))));
        Parts { rule, guard, updates: rule.updates.iter().map(of_update).collect() }
    }

    /// For the instance in scope.
    pub(super) fn guarded_updates(&mut self, parts: &mut Parts) -> Result<Option<GuardedUpdates>> {
        let (rule, key) = (parts.rule, parts.guard.key(self));
        let guard = parts.guard.known.get(&key).copied().map_or_else(|| self.guard(rule.guard), Ok);
        parts.guard.known.extend(guard.map(|guard| (key, guard)));
        if matches!(guard, Ok(ExprId::FALSE)) {
            return Ok(None);
        }
        // All are lowered, so that each mistake is reported.
        let parts: Vec<_> =
            rule.updates.iter().zip(&mut parts.updates).map(|(item, memo)| self.part(item, memo)).collect();
        let instance = GuardedUpdates { parts: parts.into_iter().collect::<Result<_>>()?, guard: guard? };
        self.spend(4 * instance.updates().count(), rule.name.span).map(|()| Some(instance))
    }

    fn part(&mut self, item: &Item, memo: &mut Memo<Rc<[Update]>>) -> Result<Rc<[Update]>> {
        let (key, mut updates) = (memo.key(self), Vec::new());
        if let Some(part) = memo.known.get(&key) {
            return Ok(part.clone());
        }
        self.updates(std::slice::from_ref(item), &mut updates)?;
        let part = Rc::<[_]>::from(updates);
        // An error must name the values of this very instance.
        memo.known.extend(part.iter().all(|update| !update.may_fail).then(|| (key, part.clone())));
        Ok(part)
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
