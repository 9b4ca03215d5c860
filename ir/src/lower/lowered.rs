//! The result of lowering an expression, and its type.

use std::fmt;

use symsmv_frontend::{Diagnostic, Span};

use super::reads::ReadsId;
use super::{Lowering, Reported};
use crate::ExprId;
use crate::hazard::FailureId;

/// An index into `Arrays`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ArrayId(pub u32);

/// An index into `Choices`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ChoiceId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Boolean,
    Integer,
    Symbolic,
    /// Integers and symbols.
    Mixed,
    Word {
        width: u32,
        signed: bool,
    },
}

impl Type {
    pub fn is_word(self) -> bool {
        matches!(self, Self::Word { .. })
    }

    /// The narrowest type that holds the values of both.
    pub fn join(self, other: Self) -> Option<Self> {
        let scalar = |ty| matches!(ty, Self::Integer | Self::Symbolic | Self::Mixed);
        if self == other { Some(self) } else { (scalar(self) && scalar(other)).then_some(Self::Mixed) }
    }

    /// Whether values of the two may be tested for equality.
    pub fn compares_with(self, other: Self) -> bool {
        self.join(other).is_some_and(|joined| joined == self || joined == other)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Boolean => write!(f, "a boolean"),
            Self::Integer => write!(f, "an integer"),
            Self::Symbolic => write!(f, "a symbol"),
            Self::Mixed => write!(f, "a mix of integers and symbols"),
            Self::Word { width, signed: true } => write!(f, "a signed word[{width}]"),
            Self::Word { width, signed: false } => write!(f, "an unsigned word[{width}]"),
        }
    }
}

/// What travels beside a value.
#[derive(Clone, Copy, Default)]
pub struct Trail {
    pub reads: ReadsId,
    pub failure: FailureId,
}

#[derive(Clone, Copy)]
pub enum Shape {
    Single(ExprId),
    /// Described by its `choice` alone.
    Set,
    /// Its trail applies to each cell, beside the cell's own.
    Array(ArrayId),
}

#[derive(Clone, Copy)]
pub struct Lowered {
    pub shape: Shape,
    /// For a set or an array, that of its elements.
    pub ty: Type,
    /// The cases and unions that it was written with.
    pub choice: Option<ChoiceId>,
    pub trail: Trail,
    pub span: Span,
}

impl Lowered {
    pub fn new(shape: Shape, ty: Type, trail: Trail) -> Self {
        Self { shape, ty, choice: None, trail, span: Span::default() }
    }

    pub fn constant(expr: ExprId, ty: Type) -> Self {
        Self::new(Shape::Single(expr), ty, Trail::default())
    }
}

/// A single value.
#[derive(Clone, Copy)]
pub struct Term {
    pub expr: ExprId,
    pub ty: Type,
    pub trail: Trail,
    pub span: Span,
}

impl From<Term> for Lowered {
    fn from(term: Term) -> Self {
        Self { span: term.span, ..Self::new(Shape::Single(term.expr), term.ty, term.trail) }
    }
}

impl Lowering<'_> {
    /// The trail of something that needs both values.
    pub(super) fn both(&mut self, first: Trail, second: Trail) -> Trail {
        let failure = self.any_failure([first.failure, second.failure]);
        Trail { reads: self.reads.both(first.reads, second.reads), failure }
    }

    pub(super) fn all(&mut self, trails: impl Iterator<Item = Trail> + Clone) -> Trail {
        let failure = self.any_failure(trails.clone().map(|trail| trail.failure));
        Trail { reads: self.reads.all(trails.map(|trail| trail.reads)), failure }
    }

    /// The value `expr`, computed from all of `operands`.
    pub(super) fn computed(&mut self, expr: ExprId, ty: Type, operands: &[Term]) -> Term {
        let trail = self.all(operands.iter().map(|operand| operand.trail));
        let span = Span::new(operands[0].span.range().start, operands[operands.len() - 1].span.range().end);
        Term { expr, ty, trail, span }
    }

    pub(super) fn describe(&self, value: Lowered) -> String {
        match value.shape {
            Shape::Single(_) => value.ty.to_string(),
            Shape::Set => format!("a set, each member {}", value.ty),
            Shape::Array(_) => {
                let bounds: String =
                    self.arrays.dimensions(value).map(|(low, high)| format!("[{low}..{high}]")).collect();
                format!("an array {bounds}, each cell {}", value.ty)
            }
        }
    }

    /// Reports that `found` is not the `wanted` kind of value.
    pub(super) fn expected(&mut self, wanted: &str, found: impl Into<Lowered>) -> Reported {
        let found = found.into();
        let error =
            Diagnostic::new(format!("expected {wanted}")).at(found.span, format!("this is {}", self.describe(found)));
        let error = match (found.shape, found.ty) {
            (Shape::Set, _) => error.note("a set can only be assigned, or stand beside `in` or `union`"),
            (_, Type::Integer) if wanted.starts_with("a boolean") => error.note(NUMBERS_AS_BOOLEANS),
            (_, Type::Boolean) if wanted.starts_with("an integer") => error.note(BOOLEANS_AS_NUMBERS),
            _ => error,
        };
        self.report(error)
    }

    /// Reports that `found` does not go with `other`.
    pub(super) fn mismatch(
        &mut self,
        message: String,
        other: impl Into<Lowered>,
        found: impl Into<Lowered>,
    ) -> Reported {
        let (other, found) = (other.into(), found.into());
        let labelled =
            |error: Diagnostic, value: Lowered| error.at(value.span, format!("this is {}", self.describe(value)));
        let error = [found, other].into_iter().fold(Diagnostic::new(message), labelled);
        let error = match (other.ty, found.ty) {
            (Type::Boolean, Type::Integer) | (Type::Integer, Type::Boolean) => error.note(NUMBERS_AS_BOOLEANS),
            (Type::Word { width, signed }, Type::Integer) | (Type::Integer, Type::Word { width, signed }) => {
                let sign = if signed { 's' } else { 'u' };
                error.note(format!(
                    "a word constant is written like `0{sign}d{width}_1`; `toint` reads a word as an integer"
                ))
            }
            (Type::Word { .. }, Type::Word { .. }) if other.ty != found.ty => {
                error.note("`resize`, `signed` and `unsigned` convert between words")
            }
            _ => error,
        };
        self.report(error)
    }
}

pub const NUMBERS_AS_BOOLEANS: &str =
    "0 and 1 are not booleans, as they were in old versions of SMV: write FALSE and TRUE, or convert with `bool(n)`";
const BOOLEANS_AS_NUMBERS: &str =
    "booleans are not numbers, as they were in old versions of SMV: convert with `toint(b)`";
