//! How one variable is written in bits.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use symsmv_bits::Bit;
use symsmv_ir::{Domain, Graph, Value, ValueSet, VarId};

/// The value that each binary number stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Table {
    Word(u32),
    /// The values in increasing order.
    Ranked(ValueSet),
    /// These values; `None` is an unused number.
    Listed(Vec<Option<i64>>, FxHashMap<i64, u64>),
}

impl Table {
    pub fn of(graph: &Graph, var: VarId) -> Self {
        match graph.variable(var).domain {
            Domain::Word { width, .. } => Self::Word(width),
            _ => Self::Ranked(graph.values(var).clone()),
        }
    }

    pub fn listed(values: Vec<Option<i64>>) -> Self {
        if values.is_sorted() && values.iter().all(Option::is_some) {
            return Self::Ranked(values.into_iter().flatten().collect());
        }
        let numbers = values.iter().zip(0..).filter_map(|(value, number)| Some(((*value)?, number))).collect();
        Self::Listed(values, numbers)
    }

    /// How many numbers a table of scalars has.
    #[expect(clippy::len_without_is_empty, reason = "it is the size of a domain, not of a collection")]
    pub fn len(&self) -> u64 {
        match self {
            Self::Word(_) => 0,
            Self::Ranked(values) => values.len(),
            Self::Listed(values, _) => values.len() as u64,
        }
    }

    pub fn value(&self, number: u64) -> Option<i64> {
        match self {
            Self::Word(_) => None,
            Self::Ranked(values) => values.nth(number),
            Self::Listed(values, _) => *values.get(number as usize)?,
        }
    }

    pub fn number(&self, value: i64) -> Option<u64> {
        match self {
            Self::Word(_) => None,
            Self::Ranked(values) => values.contains(value).then(|| values.rank(value)),
            Self::Listed(_, numbers) => numbers.get(&value).copied(),
        }
    }

    /// The table's numbers for `values`, skipping any value that it lacks.
    pub fn numbers(&self, values: &ValueSet) -> ValueSet {
        match self {
            Self::Ranked(all) => {
                let ranks = |&(low, high): &(i64, i64)| (all.rank(low) as i64, all.rank(high) as i64);
                ValueSet::from_intervals(values.intersection(all).intervals().iter().map(ranks))
            }
            _ => values.iter().filter_map(|value| self.number(value)).map(|number| number as i64).collect(),
        }
    }
}

/// A binary number and, for a variable that holds identities, one flag in each member's slot. While a flag is set,
/// the number is the first one past the table.
#[derive(Clone, Debug)]
pub struct Code {
    pub table: Table,
    /// Least significant first.
    pub bits: Vec<Bit>,
    /// Sorted by value.
    pub flags: Vec<(i64, Bit)>,
}

impl Code {
    /// A code whose bits are not placed yet.
    pub fn new(table: Table, flagged: &[i64]) -> Self {
        let width = match table {
            Table::Word(width) => width,
            _ => (table.len() + u64::from(!flagged.is_empty())).next_power_of_two().ilog2(),
        };
        let mut flags: Vec<_> = flagged.iter().map(|&value| (value, Bit(0))).collect();
        flags.sort_unstable();
        Self { table, bits: vec![Bit(0); width as usize], flags }
    }

    pub fn width(&self) -> usize {
        self.bits.len() + self.flags.len()
    }

    pub fn all_bits(&self) -> impl Iterator<Item = Bit> + '_ {
        self.bits.iter().copied().chain(self.flags.iter().map(|flag| flag.1))
    }

    pub fn flag(&self, value: i64) -> Option<Bit> {
        self.flags.binary_search_by_key(&value, |flag| flag.0).ok().map(|at| self.flags[at].1)
    }

    /// Whether equal values have equal bits in both codes.
    pub fn matches(&self, other: &Self) -> bool {
        self.table == other.table && self.flags.iter().map(|flag| flag.0).eq(other.flags.iter().map(|flag| flag.0))
    }

    pub fn number(&self, value: i64) -> u64 {
        self.table.number(value).unwrap_or_else(|| self.table.len())
    }

    /// Each bit with its truth for `value`.
    pub fn encode<'a>(&'a self, value: &'a Value) -> impl Iterator<Item = (Bit, bool)> + 'a {
        let number = if let Value::Scalar(value) = value { self.number(*value) } else { 0 };
        let digit = move |place: u64| match value {
            Value::Scalar(_) => number >> place & 1 == 1,
            Value::Word(bits) => bits.bit(place),
        };
        let digits = self.bits.iter().zip(0..).map(move |(&bit, place)| (bit, digit(place)));
        digits.chain(self.flags.iter().map(move |&(flagged, bit)| (bit, Value::Scalar(flagged) == *value)))
    }

    /// `None` if the bits stand for no value.
    pub fn decode(&self, truth: impl Fn(Bit) -> bool) -> Option<Value> {
        let set = self.bits.iter().zip(0u64..).filter(|pair| truth(*pair.0)).map(|pair| pair.1);
        if let Table::Word(_) = self.table {
            return Some(Value::word(set.map(|place| BigUint::from(1u8) << place).sum()));
        }
        let flagged = self.flags.iter().find(|flag| truth(flag.1)).map(|flag| flag.0);
        flagged.or_else(|| self.table.value(set.map(|place| 1 << place).sum())).map(Value::Scalar)
    }
}

/// One bit of a variable, before it has a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Digit {
    /// A bit of the variable's binary number, counted from the least significant.
    Number(VarId, usize),
    Flag(VarId, i64),
}

impl Digit {
    pub fn var(self) -> VarId {
        let (Self::Number(var, _) | Self::Flag(var, _)) = self;
        var
    }

    /// Most significant first.
    pub fn of_number(var: VarId, code: &Code) -> impl Iterator<Item = Self> + use<> {
        (0..code.bits.len()).rev().map(move |place| Self::Number(var, place))
    }
}
