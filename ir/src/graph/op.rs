//! The operators: their sorts and their meaning.

use num_bigint::{BigInt, BigUint};

use crate::Value;
use crate::value::word_number;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    /// Integers or symbols within these inclusive bounds. Bounds saturate; lowering refuses arithmetic whose bounds
    /// pass `Value::MAX_INTEGER`.
    Int {
        low: i64,
        high: i64,
    },
    Word {
        width: u32,
    },
}

impl Sort {
    pub fn bounds(self) -> (i64, i64) {
        match self {
            Self::Int { low, high } => (low, high),
            _ => (0, 1),
        }
    }

    pub fn width(self) -> u32 {
        match self {
            Self::Word { width } => width,
            _ => 0,
        }
    }

    pub(super) fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Int { low, high }, Self::Int { low: l, high: h }) => {
                Self::Int { low: low.min(l), high: high.max(h) }
            }
            _ => self,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Not,
    /// Any number of booleans.
    And,
    /// Any number of booleans.
    Or,
    Xor,
    /// A condition and two operands of one sort.
    Ite,
    /// Two operands of one sort.
    Equal,
    /// Two integers.
    Less,
    /// Any number of integers.
    Sum,
    Negate,
    Multiply,
    /// Rounds towards zero, and gives 0 for a divisor of 0.
    Divide,
    /// Has the sign of its left side, and gives 0 for a divisor of 0.
    Modulo,
    WordLess {
        signed: bool,
    },
    BitNot,
    BitAnd,
    BitOr,
    BitXor,
    WordAdd,
    WordSubtract,
    WordMultiply,
    /// Like `Divide`, wrapping.
    WordDivide {
        signed: bool,
    },
    /// Like `Modulo`.
    WordModulo {
        signed: bool,
    },
    /// A word and an integer or unsigned word. An amount outside `0..width` shifts everything out.
    ShiftLeft,
    /// Like `ShiftLeft`; a signed shift copies the sign.
    ShiftRight {
        signed: bool,
    },
    /// The high part, then the low part.
    Concat,
    Extract {
        high: u32,
        low: u32,
    },
    /// Widens a word to `width` bits.
    Extend {
        width: u32,
        signed: bool,
    },
    /// A word of at most 59 bits as an integer.
    ToInt {
        signed: bool,
    },
}

impl Op {
    pub fn is_commutative(self) -> bool {
        use Op::*;
        matches!(self, And | Or | Xor | Equal | Sum | Multiply | BitAnd | BitOr | BitXor | WordAdd | WordMultiply)
    }

    pub(super) fn result_sort(self, mut operands: impl Iterator<Item = Sort>) -> Sort {
        let int = |(low, high)| Sort::Int { low, high };
        if self == Self::Sum {
            let add = |sum: (i64, i64), (low, high)| (sum.0.saturating_add(low), sum.1.saturating_add(high));
            return int(operands.map(Sort::bounds).fold((0, 0), add));
        }
        let [first, second, third] = [(); 3].map(|()| operands.next().unwrap_or(Sort::Bool));
        let ((a, b), (c, d)) = (first.bounds(), second.bounds());
        let magnitude = |low: i64, high: i64| low.saturating_abs().max(high.saturating_abs());
        match self {
            Self::Not | Self::And | Self::Or | Self::Xor | Self::Equal | Self::Less | Self::WordLess { .. } => {
                Sort::Bool
            }
            Self::Ite => second.join(third),
            Self::Negate => int((b.saturating_neg(), a.saturating_neg())),
            Self::Multiply => {
                let corners = [a.saturating_mul(c), a.saturating_mul(d), b.saturating_mul(c), b.saturating_mul(d)];
                int(corners.iter().fold((i64::MAX, i64::MIN), |(low, high), &x| (low.min(x), high.max(x))))
            }
            Self::Divide if c >= 0 => int((a.min(0) / c.max(1), b.max(0) / c.max(1))),
            Self::Divide => int((-magnitude(a, b), magnitude(a, b))),
            Self::Modulo => {
                let most = (magnitude(c, d) - 1).max(0);
                int((a.clamp(-most, 0), b.clamp(0, most)))
            }
            Self::Concat => Sort::Word { width: first.width() + second.width() },
            Self::Extract { high, low } => Sort::Word { width: high - low + 1 },
            Self::Extend { width, .. } => Sort::Word { width },
            Self::ToInt { signed } => {
                let span = 1i64 << first.width().min(62);
                int(if signed { (-span / 2, span / 2 - 1) } else { (0, span - 1) })
            }
            _ => first,
        }
    }

    /// The result for `operands`, whose first two have the word widths `widths`.
    pub fn evaluate(self, operands: &[Value], widths: [u32; 2]) -> Value {
        let width = widths[0];
        let int = |at: usize| operands[at].scalar();
        let bits = |at: usize| operands[at].bits();
        let number = |at: usize, signed: bool| word_number(bits(at), width, signed);
        let amount = || match &operands[1] {
            Value::Scalar(amount) => u32::try_from(*amount).map_or(width, |amount| amount.min(width)),
            Value::Word(amount) => u32::try_from(&**amount).map_or(width, |amount| amount.min(width)),
        };
        match self {
            Self::Not => (int(0) == 0).into(),
            Self::And => operands.iter().all(|operand| operand.scalar() != 0).into(),
            Self::Or => operands.iter().any(|operand| operand.scalar() != 0).into(),
            Self::Xor => (int(0) != int(1)).into(),
            Self::Ite => operands[if int(0) != 0 { 1 } else { 2 }].clone(),
            Self::Equal => (operands[0] == operands[1]).into(),
            Self::Less => (int(0) < int(1)).into(),
            Self::Sum => Value::Scalar(operands.iter().map(Value::scalar).fold(0, i64::saturating_add)),
            Self::Negate => Value::Scalar(int(0).saturating_neg()),
            Self::Multiply => Value::Scalar(int(0).saturating_mul(int(1))),
            Self::Divide => Value::Scalar(int(0).checked_div(int(1)).unwrap_or(0)),
            Self::Modulo => Value::Scalar(int(0).checked_rem(int(1)).unwrap_or(0)),
            Self::WordLess { signed } => (number(0, signed) < number(1, signed)).into(),
            Self::BitNot => wrap(-number(0, false) - 1, width),
            Self::BitAnd => Value::word(bits(0) & bits(1)),
            Self::BitOr => Value::word(bits(0) | bits(1)),
            Self::BitXor => Value::word(bits(0) ^ bits(1)),
            Self::WordAdd => wrap(number(0, false) + number(1, false), width),
            Self::WordSubtract => wrap(number(0, false) - number(1, false), width),
            Self::WordMultiply => wrap(number(0, false) * number(1, false), width),
            Self::WordDivide { .. } | Self::WordModulo { .. } if *bits(1) == BigUint::ZERO => {
                Value::word(BigUint::ZERO)
            }
            Self::WordDivide { signed } => wrap(number(0, signed) / number(1, signed), width),
            Self::WordModulo { signed } => wrap(number(0, signed) % number(1, signed), width),
            Self::ShiftLeft => wrap(number(0, false) << amount(), width),
            Self::ShiftRight { signed } => wrap(number(0, signed) >> amount(), width),
            Self::Concat => Value::word(bits(0) << widths[1] | bits(1)),
            Self::Extract { high, low } => wrap(number(0, false) >> low, high - low + 1),
            Self::Extend { width, signed } => wrap(number(0, signed), width),
            Self::ToInt { signed } => Value::Scalar(i64::try_from(number(0, signed)).unwrap_or(i64::MAX)),
        }
    }
}

fn wrap(number: BigInt, width: u32) -> Value {
    let mask = (BigInt::from(1) << width) - 1;
    let wrapped: BigInt = number & mask;
    Value::word(wrapped.into_parts().1)
}
