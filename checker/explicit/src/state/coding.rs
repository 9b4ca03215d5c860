//! A state as one number for each variable: the position of its value in its domain, or the bits of a word.

use std::sync::Arc;

use symsmv_ir::{Domain, Graph, Value, VarId};

use crate::stop::{Result, Stop};

pub(crate) type Code = u64;

/// The position of a variable, and a code for it.
pub(crate) type Change = (usize, Code);

/// The code of no value.
pub(crate) const UNKNOWN: Code = u64::MAX;

/// The greatest width at which every word is a non-negative `i64`.
pub(crate) const WIDEST_WORD: u32 = 63;

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Coding {
    /// The least value and the number of values. A word is a range from 0.
    Range(i64, u64),
    /// The values, sorted.
    Sparse(Arc<[i64]>),
}

impl Coding {
    pub fn of(graph: &Graph, var: VarId) -> Result<Self> {
        Ok(match (&graph.variable(var).domain, graph.values(var)) {
            (&Domain::Word { width, .. }, _) if width > WIDEST_WORD => return Err(Stop::WIDE_WORD),
            (&Domain::Word { width, .. }, _) => Self::Range(0, 1 << width),
            (_, values) if values.intervals().len() == 1 => Self::Range(values.bounds().0, values.len()),
            (_, values) => Self::Sparse(values.iter().collect()),
        })
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::Range(_, count) => *count,
            Self::Sparse(values) => values.len() as u64,
        }
    }

    pub fn number(&self, code: Code) -> i64 {
        match self {
            Self::Range(low, _) => low + code as i64,
            Self::Sparse(values) => values[code as usize],
        }
    }

    pub fn code(&self, number: i64) -> Option<Code> {
        match self {
            Self::Range(low, count) => number.checked_sub(*low).map(|code| code as Code).filter(|code| code < count),
            Self::Sparse(values) => values.binary_search(&number).ok().map(|code| code as Code),
        }
    }
}

/// A scalar, or the bits of a word.
pub(crate) fn to_number(value: &Value) -> i64 {
    match value {
        Value::Scalar(number) => *number,
        Value::Word(bits) => bits.iter_u64_digits().next().unwrap_or(0) as i64,
    }
}

pub(crate) fn to_value(number: i64, is_word: bool) -> Value {
    if is_word { Value::word((number as u64).into()) } else { Value::Scalar(number) }
}
