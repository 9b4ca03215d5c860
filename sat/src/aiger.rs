//! The binary AIGER format, version 1.9, with bad states as its only properties.

use crate::aig::{Aig, Signal};
use crate::substitution::Substitution;

/// It starts as false.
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

        let symbol = |kind: char| move |(at, name): (usize, &String)| format!("{kind}{at} {name}");
        let mut lines: Vec<_> = self.inputs.iter().map(|input| &input.0).enumerate().map(symbol('i')).collect();
        lines.extend(self.latches.iter().map(|latch| &latch.name).enumerate().map(symbol('l')));
        lines.extend(self.bad.iter().map(|bad| &bad.0).enumerate().map(symbol('b')));
        lines.push("c".to_owned());
        lines.extend_from_slice(&self.comments);
        [bytes, text(lines)].concat()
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
