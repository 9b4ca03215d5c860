//! Families of names such as `p[1]`, `p[2]`, under an index that is not constant or not one of theirs.

use symsmv_frontend::Span;
use symsmv_frontend::syntax::{Expr, SyntaxId};

use super::lowered::{Lowered, Term, Trail, Type};
use super::places::{Entity, Key, PlaceId};
use super::{Lowering, Result};
use crate::hazard::Fault;
use crate::{ExprId, ValueSet};

/// That an index has one value.
#[derive(Clone, Copy)]
pub struct IndexTest {
    pub index: SyntaxId,
    pub ty: Type,
    pub value: i64,
    pub holds: ExprId,
}

/// The places that a path may name.
pub enum Members {
    One(PlaceId),
    /// With at least one arm.
    ByIndex(Term, Vec<(IndexTest, Members)>),
}

impl Members {
    /// Each place, with the tests that lead to it.
    pub fn leaves(&self) -> Vec<(Vec<IndexTest>, PlaceId)> {
        match self {
            Self::One(place) => vec![(Vec::new(), *place)],
            Self::ByIndex(_, arms) => {
                let under = |(test, inner): &(IndexTest, Self)| {
                    let test = *test;
                    inner.leaves().into_iter().map(move |(tests, place)| ([&[test], &tests[..]].concat(), place))
                };
                arms.iter().flat_map(under).collect()
            }
        }
    }

    /// `None` if `step` has nothing for some place.
    fn then(self, step: &mut dyn FnMut(PlaceId) -> Result<Option<Self>>) -> Result<Option<Self>> {
        let (index, arms) = match self {
            Self::One(place) => return step(place),
            Self::ByIndex(index, arms) => (index, arms),
        };
        let arms = arms.into_iter().map(|(test, inner)| Ok(inner.then(step)?.map(|inner| (test, inner))));
        Ok(arms.collect::<Result<Option<_>>>()?.map(|arms| Self::ByIndex(index, arms)))
    }
}

impl Lowering<'_> {
    /// `None` if `id` is no path through instances and families, such as the cell of an array.
    pub(super) fn members(&mut self, id: SyntaxId) -> Result<Option<Members>> {
        let span = self.tree.span(id);
        let (Expr::Member(base, _) | Expr::Index(base, _)) = *self.tree.expr(id) else {
            return Ok(self.locate_through_parameters(id)?.map(Members::One));
        };
        let Some(bases) = self.descend(span, |this| this.members(base))? else { return Ok(None) };
        bases.then(&mut |base| match *self.tree.expr(id) {
            Expr::Member(_, field) => self.child_through_parameters(base, Key::Field(field)),
            Expr::Index(_, index) if self.is_family(base) => self.by_index(base, index),
            _ => Ok(None),
        })
    }

    fn child_through_parameters(&mut self, parent: PlaceId, key: Key) -> Result<Option<Members>> {
        self.places.child(parent, key).map(|place| self.through_parameters(place).map(Members::One)).transpose()
    }

    fn by_index(&mut self, family: PlaceId, index: SyntaxId) -> Result<Option<Members>> {
        let term = self.number(index)?;
        if let Some(value) = self.fixed_value(term)
            && let Some(only) = self.child_through_parameters(family, Key::Index(value))?
        {
            return Ok(Some(only));
        }
        // The cells of a define are those of its array.
        if matches!(self.places.entity(family), Some(Entity::Define(_))) {
            return Ok(None);
        }
        let (values, mut arms) = (self.places.indices(family).to_vec(), Vec::new());
        self.spend(8 * values.len() * self.breadth(term.expr).max(1), term.span)?;
        for value in values {
            let member = self.child_through_parameters(family, Key::Index(value))?;
            arms.push((self.index_test(index, term, value), member.expect("the family has this index")));
        }
        Ok(Some(Members::ByIndex(term, arms)))
    }

    pub(super) fn index_test(&mut self, index: SyntaxId, term: Term, value: i64) -> IndexTest {
        IndexTest { index, ty: term.ty, value, holds: self.has_value(term, value) }
    }

    /// The value of the path at `span`, as a case over each index.
    pub(super) fn member_value(&mut self, members: &Members, span: Span) -> Result<Lowered> {
        let (index, arms) = match *members {
            Members::One(place) if matches!(self.places.entity(place), Some(Entity::Instance(_))) => {
                let message = "only the constant index of a member can select a whole instance";
                return Err(self.error(span, message, "name one of its variables or defines"));
            }
            Members::One(place) => return Ok(Lowered { span, ..self.value_at(place, span)? }),
            Members::ByIndex(index, ref arms) => (index, arms),
        };
        let values = arms.iter().map(|arm| self.member_value(&arm.1, span)).collect::<Result<Vec<_>>>()?;
        let ty = self.common_type(&values, "the members of this family have different types")?;
        let (tests, indices): (Vec<_>, Vec<_>) = arms.iter().map(|arm| (arm.0.holds, arm.0.value)).unzip();
        let (indices, graph) = (ValueSet::from_iter(indices), &mut self.model.graph);
        let inside = if index.ty.is_word() { graph.or(&tests) } else { graph.within(index.expr, &indices) };
        let outside = graph.not(inside);
        let value = self.one_of(tests.into_iter().zip(values).collect(), outside, ty)?;
        let signed = matches!(index.ty, Type::Word { signed: true, .. });
        let failure = self.fault(outside, Fault::Member { index: index.expr, signed, indices }, index.span);
        let trails = [index.trail, Trail { failure, ..Trail::default() }, value.trail];
        Ok(Lowered { span, trail: self.all(trails.into_iter()), ..value })
    }
}
