//! The instructions, and what they mean.

/// A variable of one run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Temp(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Const(i64),
    Temp(Temp),
    /// The word of the input at this position.
    Input(u32),
}

impl From<i64> for Operand {
    fn from(number: i64) -> Self {
        Self::Const(number)
    }
}

impl From<Temp> for Operand {
    fn from(temp: Temp) -> Self {
        Self::Temp(temp)
    }
}

/// Words of the scratch memory. An index is taken modulo the length, which is a power of two.
#[derive(Clone, Copy, Debug)]
pub struct Array {
    pub(crate) start: u32,
    pub(crate) mask: u32,
}

/// Constants of the routine, indexed like an `Array`.
#[derive(Clone, Copy, Debug)]
pub struct Table(pub(crate) Array);

impl Array {
    pub(crate) fn position(self, index: i64) -> usize {
        self.start as usize + (index as u32 & self.mask) as usize
    }
}

/// Arithmetic wraps, a division that is undefined gives 0, and a shift takes its amount modulo 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
}

impl Binary {
    pub(crate) fn apply(self, a: i64, b: i64) -> i64 {
        match self {
            Self::Add => a.wrapping_add(b),
            Self::Subtract => a.wrapping_sub(b),
            Self::Multiply => a.wrapping_mul(b),
            Self::Divide => a.checked_div(b).unwrap_or(0),
            Self::Remainder => a.checked_rem(b).unwrap_or(0),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::ShiftLeft => a.wrapping_shl(b as u32),
            Self::ShiftRight => (a as u64).wrapping_shr(b as u32) as i64,
            Self::ShiftRightSigned => a.wrapping_shr(b as u32),
        }
    }

    pub(crate) fn is_commutative(self) -> bool {
        matches!(self, Self::Add | Self::Multiply | Self::And | Self::Or | Self::Xor)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Less,
    /// Less, without sign.
    Below,
    /// The left side has the bit whose number is the right side, modulo 64.
    HasBit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    pub(crate) relation: Relation,
    pub(crate) sides: [Operand; 2],
    pub(crate) is_negated: bool,
}

impl Relation {
    pub fn of(self, left: impl Into<Operand>, right: impl Into<Operand>) -> Condition {
        Condition { relation: self, sides: [left.into(), right.into()], is_negated: false }
    }
}

impl Condition {
    pub fn nonzero(value: impl Into<Operand>) -> Self {
        !Relation::Equal.of(value, 0)
    }

    /// The condition if `truth`, and otherwise its negation.
    #[must_use]
    pub fn is(self, truth: bool) -> Self {
        if truth { self } else { !self }
    }

    pub(crate) fn holds(self, a: i64, b: i64) -> bool {
        let holds = match self.relation {
            Relation::Equal => a == b,
            Relation::Less => a < b,
            Relation::Below => (a as u64) < b as u64,
            Relation::HasBit => a.wrapping_shr(b as u32) & 1 == 1,
        };
        holds != self.is_negated
    }

    /// The truth of the condition, if it is the same in every run.
    pub fn constant(self) -> Option<bool> {
        match self.sides {
            [Operand::Const(a), Operand::Const(b)] => Some(self.holds(a, b)),
            [a, b] if a == b && self.relation != Relation::HasBit => Some(self.holds(0, 0)),
            _ => None,
        }
    }
}

impl std::ops::Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Instruction {
    Move(Temp, Operand),
    Binary(Temp, Binary, [Operand; 2]),
    /// The first operand if the condition holds, and otherwise the second.
    Select(Temp, Condition, [Operand; 2]),
    Look(Temp, Table, Operand),
    Load(Temp, Array, Operand),
    /// The index, and then the value.
    Store(Array, [Operand; 2]),
    Label(Label),
    Jump(Label),
    Branch(Condition, Label),
    /// Copies this many words from the start of the input to the start of the open record.
    Copy(u32),
    /// Sets a word of the open record.
    Put(u32, Operand),
    /// Appends the open record to the output, and opens another, whose words are arbitrary.
    Append,
    Return(Operand),
}

impl Instruction {
    pub fn result(&self) -> Option<Temp> {
        match *self {
            Self::Move(temp, _)
            | Self::Binary(temp, ..)
            | Self::Select(temp, ..)
            | Self::Look(temp, ..)
            | Self::Load(temp, ..) => Some(temp),
            _ => None,
        }
    }

    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        let (plain, tested): (&[_], &[_]) = match self {
            Self::Move(_, one)
            | Self::Look(_, _, one)
            | Self::Load(_, _, one)
            | Self::Put(_, one)
            | Self::Return(one) => (std::slice::from_ref(one), &[]),
            Self::Binary(_, _, two) | Self::Store(_, two) => (two, &[]),
            Self::Select(_, condition, two) => (two, &condition.sides),
            Self::Branch(condition, _) => (&[], &condition.sides),
            Self::Label(_) | Self::Jump(_) | Self::Copy(_) | Self::Append => (&[], &[]),
        };
        plain.iter().chain(tested).copied()
    }

    /// The temporaries that the instruction reads.
    pub fn reads(&self) -> impl Iterator<Item = Temp> {
        self.operands().filter_map(|operand| if let Operand::Temp(temp) = operand { Some(temp) } else { None })
    }
}

/// Instructions whose last one is a jump or a return.
#[derive(Clone, Debug, Default)]
pub struct Routine {
    pub(crate) instructions: Vec<Instruction>,
    /// For each label, the position of its instruction.
    pub(crate) labels: Vec<u32>,
    pub(crate) constants: Vec<i64>,
    pub(crate) temps: usize,
    pub(crate) array_words: usize,
    pub(crate) input_words: usize,
    pub(crate) record_words: usize,
}

impl Routine {
    /// The number of instructions.
    pub fn size(&self) -> u64 {
        self.instructions.len() as u64
    }

    /// The memory that the routine takes, with an estimate for its machine code.
    pub fn bytes(&self) -> u64 {
        (self.instructions.len() * (size_of::<Instruction>() + 16) + 8 * self.constants.len()) as u64
    }
}
