//! Lists the defines for traces.

use std::sync::Arc;

use symsmv_frontend::Span;
use symsmv_frontend::syntax::Expr;

use super::choice::Choice;
use super::lowered::{Lowered, Shape, Type};
use super::places::{Entity, PlaceId};
use super::{Lowering, Scope};
use crate::define::{Define, Defines, Values};
use crate::{Domain, ExprId, ValueSet};

impl Lowering<'_> {
    pub(super) fn collect_defines(&mut self) {
        let mut list = Vec::new();
        for place in self.places.declared(|entity| matches!(entity, Entity::Define(_))) {
            let Some(value) = self.attempt(Scope::MAIN, |this| this.value_at(place, Span::default())) else { continue };
            // Another name for an array would repeat all its cells.
            let is_literal = matches!(self.places.entity(place), Some(Entity::Define(id)) if matches!(self.tree.expr(id), Expr::Array(_)));
            if is_literal || !matches!(value.shape, Shape::Array(_)) {
                self.add_define(place, self.places.spell(place, self.tree), value, &mut list);
            }
        }
        let nusmv_order = std::mem::take(&mut self.nusmv_order).into_names();
        let mentions = std::mem::take(&mut self.definitions.mentions);
        self.model.defines = Arc::new(Defines { list, nusmv_order, mentions });
    }

    fn add_define(&mut self, place: PlaceId, name: String, value: Lowered, list: &mut Vec<Define>) {
        if let Shape::Array(array) = value.shape {
            let (low, high) = self.arrays.get(array).bounds();
            for (offset, index) in (low..=high).enumerate() {
                let cell = self.cell(value, offset);
                self.add_define(place, format!("{name}[{index}]"), cell, list);
            }
            return;
        }
        let Some(values) = self.values_of(value) else { return };
        let domain = match value.ty {
            Type::Boolean => Domain::Boolean,
            Type::Word { width, signed } => Domain::Word { width, signed },
            _ => Domain::Enum(ValueSet::default()),
        };
        let (reach, failure) = (self.reads.reach(value.trail.reads), self.failures.condition(value.trail.failure));
        if let Some(declared) = self.places.declaration(place) {
            let group = self.reads.nusmv_group(value.trail.reads);
            self.nusmv_order.add(&name, group, declared.scope.instance, declared.span);
        }
        let instance = self.places.owner(place);
        list.push(Define { name, instance, reach, place: place.number(), values, domain, failure });
    }

    /// `None` for a set that is too large to write out.
    fn values_of(&self, value: Lowered) -> Option<Values> {
        if let Shape::Single(expr) = value.shape {
            return Some(Values::One(expr));
        }
        Some(match &*self.choices.get(value.choice.filter(|&choice| self.choices.is_light(choice))?) {
            &Choice::Range(low, high) => Values::Range(low, high),
            Choice::Union(parts) => {
                Values::Union(parts.iter().map(|&part| self.values_of(part)).collect::<Option<_>>()?)
            }
            Choice::Case(arms, otherwise) => {
                let arms = arms.iter().copied().chain([(ExprId::TRUE, *otherwise)]);
                Values::Case(arms.map(|(guard, value)| Some((guard, self.values_of(value)?))).collect::<Option<_>>()?)
            }
        })
    }
}
