//! The binary AIGER format, version 1.9, with bad states as its only properties.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::aig::{Aig, Signal};
use crate::substitution::Substitution;

/// A bit of state, which starts as false.
pub struct Latch {
    pub name: String,
    pub now: Signal,
    pub next: Signal,
}

/// A sequential circuit. The leaves that it reads are its inputs and latches.
#[derive(Default)]
pub struct Aiger {
    pub inputs: Vec<(String, Signal)>,
    pub latches: Vec<Latch>,
    pub bad: Vec<(String, Signal)>,
    pub comments: Vec<String>,
}

impl Aiger {
    pub fn to_bytes(&self, aig: &Aig) -> Vec<u8> {
        // The format numbers the inputs, the latches and then the gates without gaps, as a copy does.
        let (mut copy, mut numbers) = (Aig::new(aig.meter()), Substitution::new(aig));
        let leaves = self.inputs.iter().map(|input| input.1).chain(self.latches.iter().map(|latch| latch.now));
        leaves.for_each(|leaf| numbers.set(leaf, copy.leaf()));
        let first_gate = copy.node_count();
        let roots = self.latches.iter().map(|latch| latch.next).chain(self.bad.iter().map(|bad| bad.1));
        let roots: Vec<_> = roots.map(|root| numbers.apply(aig, &mut copy, root)).collect();

        let number = |signal: Signal| 2 * signal.node() + usize::from(signal.is_negated());
        let (inputs, latches, gates) = (self.inputs.len(), self.latches.len(), copy.node_count() - first_gate);
        let mut lines = vec![format!("aig {} {inputs} {latches} 0 {gates} {}", copy.node_count() - 1, self.bad.len())];
        lines.extend(roots.into_iter().map(|root| number(root).to_string()));
        let mut bytes = text(lines);
        for gate in copy.nodes().skip(first_gate) {
            let [low, high] = copy.gate(gate).expect("every leaf is an input or a latch").map(number);
            [number(gate) - high, high - low].into_iter().for_each(|delta| push_number(&mut bytes, delta));
        }

        // The latches choose first, so that the state variables keep their names.
        let mut symbols = Symbols::default();
        let latches = symbols.table('l', self.latches.iter().map(|latch| &latch.name));
        let bad = symbols.table('b', self.bad.iter().map(|bad| &bad.0));
        let mut lines = [symbols.table('i', self.inputs.iter().map(|input| &input.0)), latches, bad].concat();
        lines.push("c".to_owned());
        lines.extend_from_slice(&self.comments);
        [bytes, text(lines)].concat()
    }
}

/// Makes names fit for the symbol table: ABC refuses a repeated symbol, and Yosys one with a blank.
#[derive(Default)]
struct Symbols {
    taken: FxHashSet<String>,
    /// How often each name has been tried.
    tries: FxHashMap<String, usize>,
}

impl Symbols {
    fn table<'a>(&mut self, kind: char, names: impl Iterator<Item = &'a String>) -> Vec<String> {
        // For a latch `x`, ABC makes up the names `xL` and `x_in`.
        let endings: &[&str] = if kind == 'l' { &["", "L", "_in"] } else { &[""] };
        names.enumerate().map(|(at, name)| format!("{kind}{at} {}", self.distinct(name, endings))).collect()
    }

    /// The first of `name`, `name#2`, `name#3` and so on that is free with each of `endings`.
    fn distinct(&mut self, name: &str, endings: &[&str]) -> String {
        let name = name.replace(|character: char| !character.is_ascii_graphic(), "_");
        let tries = self.tries.entry(name.clone()).or_default();
        loop {
            *tries += 1;
            let symbol = if *tries == 1 { name.clone() } else { format!("{name}#{tries}") };
            let forms = endings.iter().map(|ending| format!("{symbol}{ending}"));
            if !forms.clone().any(|form| self.taken.contains(&form)) {
                self.taken.extend(forms);
                return symbol;
            }
        }
    }
}

fn text(lines: Vec<String>) -> Vec<u8> {
    lines.into_iter().flat_map(|line| (line.replace('\n', " ") + "\n").into_bytes()).collect()
}

/// Seven bits to a byte, the lowest first. The top bit says that more follow.
fn push_number(bytes: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}
