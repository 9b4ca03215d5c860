//! What names mean. Each variable, define and parameter is lowered once for the current state and once for the next.

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_frontend::syntax::{Expr, Name, SyntaxId};
use symsmv_frontend::{Diagnostic, Span};

use super::family::Members;
use super::lowered::{Lowered, Type};
use super::places::{Declaration, Entity, Key, PlaceId};
use super::{Lowering, Reported, Result, Scope};
use crate::InstanceId;
use crate::define::Reader;

#[derive(Default)]
pub struct Definitions {
    /// By place, and by whether it is read under `next`.
    values: FxHashMap<(PlaceId, bool), Result<Lowered>>,
    /// The place that a parameter names, which is its own if it stands for another kind of expression.
    aliases: FxHashMap<PlaceId, Result<PlaceId>>,
    /// The places whose meaning is being worked out, outermost first, and the same as a set.
    pending: Vec<PlaceId>,
    is_pending: FxHashSet<PlaceId>,
    /// The position of the property that is being lowered.
    pub property: Option<u32>,
    /// Who mentions which define or parameter.
    pub mentions: Vec<(Reader, u32)>,
}

impl Lowering<'_> {
    /// Defines are checked even if nothing uses them.
    pub(super) fn check_defines(&mut self) {
        for place in self.places.declared(|entity| matches!(entity, Entity::Define(_))) {
            self.attempt(Scope::MAIN, |this| this.value_at(place, Span::default()));
        }
    }

    /// Lowers a name, with any dots and indices.
    pub(super) fn path(&mut self, id: SyntaxId) -> Result<Lowered> {
        let span = self.tree.span(id);
        if let Expr::Name(name) = *self.tree.expr(id)
            && let Some(constant) = self.size_constant(name)
        {
            return Ok(constant);
        }
        let place = self.locate(id)?;
        let members = if place.is_none() && self.tree.is_sized { self.members(id)? } else { None };
        let mut value = match (self.tree.expr(id), place.map(Members::One).or(members)) {
            (&Expr::Name(name), _) if self.symbols.contains_key(&name) => {
                if !matches!(place.and_then(|place| self.places.entity(place)), None | Some(Entity::Instance(_))) {
                    return Err(self.ambiguous(name, span));
                }
                Lowered::constant(self.model.graph.scalar(self.symbols[&name].0), Type::Symbolic)
            }
            (_, Some(Members::One(place))) => self.value_at(place, span)?,
            (_, Some(members)) => self.member_value(&members, span)?,
            (&Expr::Index(array, index), None) => self.index(array, index)?,
            _ => return Err(self.unknown_name(id)),
        };
        value.trail.reads = self.reads.used_at(span, value.trail.reads);
        Ok(value)
    }

    /// The place that `id` names, if any.
    pub(super) fn locate(&mut self, id: SyntaxId) -> Result<Option<PlaceId>> {
        let (parent, key) = match *self.tree.expr(id) {
            Expr::This => return Ok(Some(self.home().place)),
            Expr::Name(name) if self.bindings.find(self.scope.bindings, name).is_some() => return Ok(None),
            Expr::Name(name) => (self.home().place, Key::Field(name)),
            Expr::Member(base, field) => match self.locate_through_parameters(base)? {
                Some(base) => (base, Key::Field(field)),
                None => return Ok(None),
            },
            Expr::Index(base, index) => match self.locate_through_parameters(base)? {
                Some(base) if self.is_family(base) => {
                    // A define may stand for an array, whose cells are those that no such name hides.
                    let is_define = matches!(self.places.entity(base), Some(Entity::Define(_)));
                    match self.tree.literal(index) {
                        Some(index) => (base, Key::Index(index)),
                        None if self.tree.is_sized => {
                            let index = self.number(index)?;
                            let Some(index) = self.fixed_value(index) else { return Ok(None) };
                            (base, Key::Index(index))
                        }
                        None if is_define => return Ok(None),
                        None => (base, Key::Index(self.constant(index, "the index of a name declared as `c[0]`")?)),
                    }
                }
                _ => return Ok(None),
            },
            _ => return Ok(None),
        };
        Ok(self.places.child(parent, key))
    }

    /// Whether an index on `place` selects among names such as `c[0]`.
    pub(super) fn is_family(&self, place: PlaceId) -> bool {
        !self.places.indices(place).is_empty() && !self.has_cells(place)
    }

    /// Whether an index on `place` may select a cell of its value. A scalar can stand beside names such as `v[3]`.
    fn has_cells(&self, place: PlaceId) -> bool {
        match self.places.entity(place) {
            Some(Entity::Variable(declared, _)) => !declared.dimensions.is_empty(),
            Some(Entity::Define(_)) | None => false,
            Some(_) => true,
        }
    }

    pub(super) fn locate_through_parameters(&mut self, id: SyntaxId) -> Result<Option<PlaceId>> {
        let place = self.descend(self.tree.span(id), |this| this.locate(id))?;
        place.map(|place| self.through_parameters(place)).transpose()
    }

    /// The place that a parameter at `place` names, or else `place`.
    pub(super) fn through_parameters(&mut self, place: PlaceId) -> Result<PlaceId> {
        let Some(Declaration { entity: Entity::Parameter(actual), scope, span }) = self.places.declaration(place)
        else {
            return Ok(place);
        };
        if let Some(&known) = self.definitions.aliases.get(&place) {
            return known;
        }
        let follow = |this: &mut Self| this.descend(span, |this| this.locate_through_parameters(actual));
        let alias = self.guarded(place, |this| this.within(scope, follow));
        let alias = alias.map(|alias| alias.unwrap_or(place));
        self.definitions.aliases.insert(place, alias);
        alias
    }

    /// The value of what is declared at `place`, which is read at `used`.
    pub(super) fn value_at(&mut self, place: PlaceId, used: Span) -> Result<Lowered> {
        let (key, Definitions { pending, property, mentions, .. }) =
            ((place, self.scope.next.is_some()), &mut self.definitions);
        if let Some(reader) =
            pending.last().map(|outer| Reader::Place(outer.number())).or(property.map(Reader::Property))
            && matches!(self.places.entity(place), Some(Entity::Define(_) | Entity::Parameter(_)))
        {
            mentions.push((reader, place.number()));
        }
        if let Some(&known) = self.definitions.values.get(&key) {
            return known;
        }
        let Some(Declaration { entity, scope, span }) = self.places.declaration(place) else {
            let message = format!("`{}` has no value", self.quote(used));
            return Err(self.error(used, message, "only longer names that start with this are declared"));
        };
        let scope = Scope { next: self.scope.next, ..scope };
        let value = match entity {
            Entity::Instance(instance) => return self.process_symbol(instance, used),
            Entity::Running(process) => Ok(self.running(process)),
            Entity::Selector => Ok(self.selector_value()),
            Entity::Variable(..) if key.1 => {
                let now = self.within(Scope::of(scope.instance), |this| this.value_at(place, used));
                now.map(|now| self.in_next_state(now))
            }
            Entity::Variable(declared, role) => self
                .guarded(place, |this| this.within(scope, |this| this.declare_variable(place, declared, role, span))),
            Entity::Define(value) | Entity::Parameter(value) => {
                let value = self.guarded(place, |this| this.within(scope, |this| this.lower(value)));
                value.map(|value| self.choices.shared(value))
            }
        };
        self.definitions.values.insert(key, value);
        value
    }

    /// Runs `work`, which finds the meaning of `place`, unless that meaning depends on itself.
    pub(super) fn guarded<T>(&mut self, place: PlaceId, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if !self.definitions.is_pending.insert(place) {
            return Err(self.circular_definition(place));
        }
        self.definitions.pending.push(place);
        let result = work(self);
        self.definitions.pending.pop();
        self.definitions.is_pending.remove(&place);
        result
    }

    fn circular_definition(&mut self, place: PlaceId) -> Reported {
        let cycle = self.definitions.pending.iter().skip_while(|&&pending| pending != place);
        let steps: Vec<_> = cycle
            .filter_map(|&place| Some((self.places.spell(place, self.tree), self.places.declaration(place)?.span)))
            .collect();
        self.report(super::cycle::describe("is defined in terms of itself", &steps))
    }

    /// The name of a process is also the value that selects it.
    fn process_symbol(&mut self, instance: InstanceId, used: Span) -> Result<Lowered> {
        let process = &self.model.processes[self.homes[instance.index()].process];
        if process.instance == instance && instance != InstanceId::MAIN {
            return Ok(Lowered::constant(self.model.graph.scalar(process.selected_by), Type::Symbolic));
        }
        let message = format!("`{}` is a module instance, not a value", self.quote(used));
        Err(self.error(used, message, "name one of its variables or defines"))
    }

    pub(super) fn ambiguous(&mut self, name: Name, span: Span) -> Reported {
        let error = Diagnostic::new(format!("`{}` is both an enum value and another name", self.tree.spelling(name)))
            .at(span, "rename one of them")
            .at(self.symbols[&name].1, "the enum value, which all modules see");
        self.report(error)
    }
}
