//! The `Logic` that encodes expressions as gates of an and-inverter graph.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use symsmv_aig::{Aig, Meter, Result, Signal};
use symsmv_bits::{Bit, Logic, Var};
use symsmv_encoding::{Code, Codes};
use symsmv_ir::{Domain, Graph, Role, ValueSet, VarId};

/// An and-inverter graph with three signals for each bit: its current value, its next value and its choice.
#[derive(Clone)]
pub(super) struct Gates {
    aig: Rc<RefCell<Aig>>,
    /// Indexed by `Var`. The bits of a state variable are leaves, and those of an input are its `free_value`.
    vars: Rc<[Signal]>,
    /// Indexed by `Bit`: the leaves that choose a variable's value where no constraint prescribes one.
    pub choices: Rc<[Signal]>,
}

impl Gates {
    pub fn new(graph: &Graph, codes: &Codes, meter: &Meter) -> Self {
        let mut aig = Aig::new(meter);
        let mut vars: Vec<_> = (0..2 * codes.bit_count).map(|_| aig.leaf()).collect();
        let choices: Vec<_> = (0..codes.bit_count).map(|_| aig.leaf()).collect();
        for var in graph.var_ids().filter(|&var| graph.variable(var).role == Role::Input) {
            let code = codes.code(var);
            let value = free_value(&mut aig, graph, var, code, &choices);
            code.bits.iter().zip(value).for_each(|(bit, signal)| vars[bit.now().index()] = signal);
        }
        Self { aig: Rc::new(aig.into()), vars: vars.into(), choices: choices.into() }
    }

    pub fn aig(&self) -> RefMut<'_, Aig> {
        self.aig.borrow_mut()
    }

    pub fn signal(&self, var: Var) -> Signal {
        self.vars[var.index()]
    }

    fn build(&self, gate: impl FnOnce(&mut Aig) -> Signal) -> Result<Signal> {
        let mut aig = self.aig();
        aig.poll().map(|()| gate(&mut aig))
    }
}

/// Bits that always encode a value of `var`: the value that `choices` encode if it is in the domain, else the least.
pub(super) fn free_value(aig: &mut Aig, graph: &Graph, var: VarId, code: &Code, choices: &[Signal]) -> Vec<Signal> {
    match graph.variable(var).domain {
        Domain::Word { .. } => select(&code.bits, choices),
        _ => value_among(aig, graph.values(var), code, choices),
    }
}

/// Like `free_value`, but restricted to `values`.
pub(super) fn value_among(aig: &mut Aig, values: &ValueSet, code: &Code, choices: &[Signal]) -> Vec<Signal> {
    let (numbers, bits) = (code.table.numbers(values), select(&code.bits, choices));
    let mut is_among = Signal::FALSE;
    for &(first, last) in numbers.intervals().iter().filter(|_| numbers.len() > 1) {
        let ends = [at_least(aig, &bits, first), !at_least(aig, &bits, last + 1)];
        let is_inside = aig.all(ends);
        is_among = aig.or(is_among, is_inside);
    }
    let least = |place: u32| Signal::from(numbers.bounds().0 >> place & 1 == 1);
    bits.iter().zip(0..).map(|(&bit, place)| aig.ite(is_among, bit, least(place))).collect()
}

fn at_least(aig: &mut Aig, bits: &[Signal], bound: i64) -> Signal {
    let compare = |lower, (&bit, place): (&Signal, u32)| match bound >> place & 1 {
        1 => aig.and(bit, lower),
        _ => aig.or(bit, lower),
    };
    if bound >> bits.len() > 0 { Signal::FALSE } else { bits.iter().zip(0..).fold(Signal::TRUE, compare) }
}

/// The entries of `table` for `bits`.
pub(super) fn select(bits: &[Bit], table: &[Signal]) -> Vec<Signal> {
    bits.iter().map(|bit| table[bit.index()]).collect()
}

impl Logic for Gates {
    type Function = Signal;

    fn constant(&self, truth: bool) -> Signal {
        truth.into()
    }

    fn var(&self, var: Var) -> Result<Signal> {
        Ok(self.signal(var))
    }

    fn cube(&self, literals: impl IntoIterator<Item = (Var, bool)>) -> Result<Signal> {
        self.build(|aig| aig.all(literals.into_iter().map(|(var, truth)| self.signal(var) ^ !truth)))
    }

    fn not(&self, &a: &Signal) -> Signal {
        !a
    }

    fn and(&self, &a: &Signal, &b: &Signal) -> Result<Signal> {
        self.build(|aig| aig.and(a, b))
    }

    fn xor(&self, &a: &Signal, &b: &Signal) -> Result<Signal> {
        self.build(|aig| aig.xor(a, b))
    }

    fn ite(&self, &condition: &Signal, &then: &Signal, &otherwise: &Signal) -> Result<Signal> {
        self.build(|aig| aig.ite(condition, then, otherwise))
    }

    fn all(&self, parts: Vec<Signal>) -> Result<Signal> {
        self.build(|aig| aig.all(parts))
    }

    fn level(&self, _: &Signal) -> u32 {
        0
    }

    fn charge(&self, work: u64) -> Result<()> {
        self.aig().meter().charge(work)
    }
}
