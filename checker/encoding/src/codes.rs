//! The code of every variable.

use symsmv_bits::{Bit, Var};
use symsmv_ir::{Graph, State, VarId};

use crate::code::{Code, Digit, Table};

#[derive(Clone, Debug)]
pub struct Codes {
    codes: Vec<Code>,
    pub bit_count: u32,
}

impl Codes {
    /// A binary number for each variable, with no places yet.
    pub fn unplaced(graph: &Graph) -> Vec<Code> {
        graph.var_ids().map(|var| Code::new(Table::of(graph, var), &[])).collect()
    }

    /// For a circuit, where the order does not matter.
    pub fn as_declared(graph: &Graph) -> Self {
        let codes = Self::unplaced(graph);
        let digits = graph.var_ids().flat_map(|var| Digit::of_number(var, &codes[var.index()])).collect();
        Self::place(codes, digits)
    }

    /// Numbers the bits from 0 in the order of `digits`, which must list every digit of `codes` once.
    pub fn place(mut codes: Vec<Code>, digits: Vec<Digit>) -> Self {
        for (&digit, bit) in digits.iter().zip((0..).map(Bit)) {
            let code = &mut codes[digit.var().index()];
            match digit {
                Digit::Number(_, place) => code.bits[place] = bit,
                Digit::Flag(_, value) => {
                    let at = code.flags.partition_point(|flag| flag.0 < value);
                    code.flags[at].1 = bit;
                }
            }
        }
        assert_eq!(digits.len(), codes.iter().map(Code::width).sum::<usize>(), "each bit has one place");
        Self { codes, bit_count: digits.len() as u32 }
    }

    pub fn bit(&self, digit: Digit) -> Bit {
        match digit {
            Digit::Number(var, place) => self.code(var).bits[place],
            Digit::Flag(var, value) => self.code(var).flag(value).expect("the flag was made for this value"),
        }
    }

    pub fn code(&self, var: VarId) -> &Code {
        &self.codes[var.index()]
    }

    /// The current and the next state under `truth`. A variable whose bits stand for no value, which happens only if it
    /// was left unconstrained, gets its least value.
    pub fn decode(&self, graph: &Graph, truth: impl Fn(Var) -> bool) -> [State; 2] {
        [false, true].map(|next| {
            let values = graph.var_ids().zip(graph.first_state());
            values.map(|(var, least)| self.code(var).decode(|bit| truth(bit.at(next))).unwrap_or(least)).collect()
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = &Code> {
        self.codes.iter()
    }

    pub fn bits<'a>(&'a self, vars: &'a [VarId]) -> impl Iterator<Item = Bit> + 'a {
        vars.iter().flat_map(|&var| self.code(var).all_bits())
    }
}
