//! Sets. The flat model has none: each use becomes a test of membership.

use symsmv_frontend::Diagnostic;
use symsmv_frontend::syntax::SyntaxId;

use super::choice::Choice;
use super::lowered::{ChoiceId, Lowered, Shape, Trail, Type};
use super::{Lowering, Result};
use crate::hazard::{FailureId, Fault};
use crate::{Domain, ExprId, ValueSet, VarId};

/// A value as its outermost choice, or as the single value that it is.
enum Structure {
    Single(ExprId),
    Choice(ChoiceId),
}

impl From<Lowered> for Structure {
    fn from(value: Lowered) -> Self {
        match (value.choice, value.shape) {
            (Some(choice), _) => Self::Choice(choice),
            (None, Shape::Single(expr)) => Self::Single(expr),
            _ => unreachable!("a set has a choice, and an array is taken cell by cell"),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn range(&mut self, low: SyntaxId, high: SyntaxId) -> Result<Lowered> {
        let (span, (low, high)) = (self.tree.span(low), self.bounds(low, high)?);
        let choice = Some(self.new_choice(Choice::Range(low, high), span)?);
        Ok(Lowered { choice, ..Lowered::new(Shape::Set, Type::Integer, Trail::default()) })
    }

    pub(super) fn union(&mut self, members: &[SyntaxId]) -> Result<Lowered> {
        let members = self.each(members, Self::set_operand)?;
        let ty = self.common_type(&members, "the members of this set have different types")?;
        let (trail, span) = (self.all(members.iter().map(|member| member.trail)), members[0].span);
        let choice = Some(self.new_choice(Choice::Union(members), span)?);
        Ok(Lowered { choice, ..Lowered::new(Shape::Set, ty, trail) })
    }

    fn set_operand(&mut self, id: SyntaxId) -> Result<Lowered> {
        let value = self.lower(id)?;
        if matches!(value.shape, Shape::Array(_)) {
            return Err(self.expected("a value or a set", value));
        }
        if value.ty.is_word() {
            let error = Diagnostic::new("there are no sets of words").at(value.span, format!("this is {}", value.ty));
            return Err(self.report(error.note("write the alternatives out, as in `TRANS next(w) = a | next(w) = b`")));
        }
        Ok(value)
    }

    /// `left in right`.
    pub(super) fn inclusion(&mut self, left: SyntaxId, right: SyntaxId) -> Result<Lowered> {
        let mut sides = self.each(&[left, right], Self::set_operand)?;
        if !sides[0].ty.compares_with(sides[1].ty) {
            return Err(self.mismatch("`in` cannot compare these types".to_owned(), sides[0], sides[1]));
        }
        for side in sides.iter_mut().filter(|side| matches!(side.shape, Shape::Single(_))) {
            side.choice = None;
        }
        let expr = self.subset(sides[0], sides[1])?;
        Ok(Lowered::new(Shape::Single(expr), Type::Boolean, self.both(sides[0].trail, sides[1].trail)))
    }

    fn subset(&mut self, part: Lowered, whole: Lowered) -> Result<ExprId> {
        let choice = match part.into() {
            Structure::Single(expr) => return self.member(expr, whole),
            Structure::Choice(choice) => choice,
        };
        let key = (choice, whole.choice, if let Shape::Single(expr) = whole.shape { Some(expr) } else { None });
        if let Some(&known) = self.choices.inclusions.get(&key) {
            return Ok(known);
        }
        let expr = match &*self.choices.get(choice) {
            &Choice::Range(low, high) => {
                self.spend(64 * (high - low) as usize, part.span)?;
                let mut tests = Vec::new();
                for value in low..=high {
                    let value = self.model.graph.scalar(value);
                    tests.push(self.member(value, whole)?);
                }
                self.model.graph.and(&tests)
            }
            Choice::Union(parts) => {
                let tests = parts.iter().map(|&part| self.subset(part, whole)).collect::<Result<Vec<_>>>()?;
                self.model.graph.and(&tests)
            }
            Choice::Case(arms, otherwise) => self.test_arms(arms, *otherwise, |this, part| this.subset(part, whole))?,
        };
        self.choices.inclusions.insert(key, expr);
        Ok(expr)
    }

    /// Whether `element` is one of `values`, tested in each branch.
    pub(super) fn member(&mut self, element: ExprId, values: Lowered) -> Result<ExprId> {
        self.spend(1, values.span)?;
        let choice = match values.into() {
            Structure::Single(expr) => return Ok(self.model.graph.equal(element, expr)),
            Structure::Choice(choice) => choice,
        };
        if let Some(&known) = self.choices.memberships.get(&(element, choice)) {
            return Ok(known);
        }
        let expr = match &*self.choices.get(choice) {
            &Choice::Range(low, high) => self.model.graph.within(element, &ValueSet::range(low, high)),
            Choice::Union(parts) => {
                let tests = parts.iter().map(|&part| self.member(element, part)).collect::<Result<Vec<_>>>()?;
                self.model.graph.or(&tests)
            }
            Choice::Case(arms, otherwise) => {
                self.test_arms(arms, *otherwise, |this, part| this.member(element, part))?
            }
        };
        self.choices.memberships.insert((element, choice), expr);
        Ok(expr)
    }

    fn test_arms(
        &mut self,
        arms: &[(ExprId, Lowered)],
        otherwise: Lowered,
        test: impl Fn(&mut Self, Lowered) -> Result<ExprId>,
    ) -> Result<ExprId> {
        let arms = arms.iter().map(|&(guard, value)| Ok((guard, test(self, value)?))).collect::<Result<Vec<_>>>()?;
        let last = test(self, otherwise)?;
        let expr = self.model.graph.case(&arms, last);
        self.check_depth(expr, otherwise.span)?;
        Ok(expr)
    }

    /// When `values` have no value, or one other than that of `target`, a variable with only one.
    pub(super) fn misfit_of_constant(&mut self, target: Lowered, values: Lowered) -> Result<FailureId> {
        let only = self.single(target)?;
        let (fits, only) = (self.subset(values, target)?, self.constant_value(only).expect("it is constant"));
        let differs = self.model.graph.not(fits);
        let fault = self.fault(differs, Fault::NotTheOnlyValue { only }, values.span);
        Ok(self.any_failure([values.trail.failure, fault]))
    }

    /// When one of `values` is outside the range or enum of `target`.
    pub(super) fn overflow_of(&mut self, target: VarId, values: Lowered) -> FailureId {
        match self.model.graph.variable(target).domain.clone() {
            Domain::Range(domain) | Domain::Enum(domain) => self.overflow(target, &domain, values),
            _ => FailureId::NEVER,
        }
    }

    fn overflow(&mut self, target: VarId, domain: &ValueSet, values: Lowered) -> FailureId {
        let graph = &mut self.model.graph;
        let choice = match values.into() {
            Structure::Single(value) => {
                let fits = graph.within(value, domain);
                let outside = graph.not(fits);
                return self.fault(outside, Fault::OutOfRange { value, target }, values.span);
            }
            Structure::Choice(choice) => choice,
        };
        if let Some(&known) = self.choices.overflows.get(&(target, choice)) {
            return known;
        }
        let failure = match &*self.choices.get(choice) {
            &Choice::Range(low, high) => match ValueSet::range(low, high).difference(domain).nth(0) {
                Some(missing) => {
                    let value = graph.scalar(missing);
                    self.fault(ExprId::TRUE, Fault::OutOfRange { value, target }, values.span)
                }
                None => FailureId::NEVER,
            },
            Choice::Union(parts) => {
                let failures: Vec<_> = parts.iter().map(|&part| self.overflow(target, domain, part)).collect();
                self.any_failure(failures)
            }
            Choice::Case(arms, otherwise) => {
                let arms = arms.iter().map(|&(guard, value)| (guard, self.overflow(target, domain, value))).collect();
                let otherwise = self.overflow(target, domain, *otherwise);
                self.branch_failure(arms, otherwise)
            }
        };
        self.choices.overflows.insert((target, choice), failure);
        failure
    }
}
