//! Variables, their domains and their values.

use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use symsmv_frontend::Span;

use crate::ValueSet;

/// Booleans are the scalars 0 and 1, and symbol `k` is the scalar `FIRST_SYMBOL + k`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Scalar(i64),
    /// The bits of a word, read as unsigned.
    Word(Arc<BigUint>),
}

impl Value {
    pub const FIRST_SYMBOL: i64 = 1 << 60;
    /// No integer expression may exceed this magnitude, which keeps integers apart from symbols.
    pub const MAX_INTEGER: i64 = 1 << 59;

    pub fn word(bits: BigUint) -> Self {
        Self::Word(Arc::new(bits))
    }

    /// Panics on a word: expressions are well sorted.
    pub fn scalar(&self) -> i64 {
        match self {
            Self::Scalar(value) => *value,
            Self::Word(_) => panic!("a word was used as a scalar"),
        }
    }

    /// Panics on a scalar: expressions are well sorted.
    pub fn bits(&self) -> &BigUint {
        match self {
            Self::Word(bits) => bits,
            Self::Scalar(_) => panic!("a scalar was used as a word"),
        }
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Scalar(truth.into())
    }
}

/// The number that a word stands for.
pub(crate) fn word_number(bits: &BigUint, width: u32, signed: bool) -> BigInt {
    let negative = signed && bits.bit(u64::from(width) - 1);
    BigInt::from(bits.clone()) - (BigInt::from(u8::from(negative)) << width)
}

/// A value for every variable, indexed by `VarId`. The inputs are those that leave the state.
pub type State = Vec<Value>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(pub u32);

impl VarId {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn now(self) -> VarRef {
        VarRef { var: self, next: false }
    }

    pub fn next(self) -> VarRef {
        VarRef { var: self, next: true }
    }
}

/// A variable in the current or in the next state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarRef {
    pub var: VarId,
    pub next: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    State,
    Frozen,
    Input,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Boolean,
    /// `low..high`.
    Range(ValueSet),
    /// Listed symbols or integers.
    Enum(ValueSet),
    Word {
        width: u32,
        signed: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// The full name as NuSMV prints it, such as `p1.flags[2]`.
    pub name: String,
    pub domain: Domain,
    pub role: Role,
    /// The instance that it belongs to.
    pub instance: InstanceId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InstanceId(pub u32);

impl InstanceId {
    pub const MAIN: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}
