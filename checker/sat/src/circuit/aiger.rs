//! The invariants of a model as a hardware circuit with bad states.
//!
//! The format starts each latch as false, and has no constraints that all readers know. So a latch `started` lets
//! inputs give the first value of a bit that INIT leaves open, and a latch `blocked` remembers that the inputs have
//! left the model, after which no state is bad.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_aig::{Aig, Aiger, Latch, Result, Signal, Substitution};
use symsmv_core::{Invariant, Round, Status, Tuner, Tuning};
use symsmv_ir::{Model, Role, VarId};

use super::gates::select;
use super::meter::unscheduled_meter;
use super::sequential::{Circuit, VarSet};

/// The binary AIGER file for `invariants`, which are exact.
pub fn export(
    model: &Model,
    invariants: &[Invariant],
    comments: Vec<String>,
    tuning: Arc<Tuning>,
    status: &Arc<Status>,
) -> Result<Vec<u8>> {
    let (meter, tuner) = (&unscheduled_meter(&tuning, status), &Tuner::new(tuning, Round::Main));
    let violations: Vec<_> = invariants.iter().map(|invariant| invariant.violation).collect();
    let circuit = Circuit::new(model, &violations, tuner, meter)?;
    let cone = circuit.cone(violations.iter().map(|&expr| circuit.signal(expr)).collect(), &FxHashMap::default());
    let (aig, images) = (Aig::new(meter), Substitution::new(&circuit.aig));
    let file = Aiger { comments, ..Aiger::default() };
    let mut writer = Writer { model, circuit: &circuit, aig, images, names: FxHashMap::default(), file };
    let (started, blocked) = (writer.aig.leaf(), writer.aig.leaf());
    let init = writer.add_latches(&cone, started);
    let is_entered = writer.aig.or(started, init);
    let is_real = writer.aig.and(!blocked, is_entered);
    let goes_on = writer.copy(is_real, &[circuit.allowed]);
    writer.file.latches.push(Latch { name: "(started)".to_owned(), now: started, next: Signal::TRUE });
    writer.file.latches.push(Latch { name: "(blocked)".to_owned(), now: blocked, next: !goes_on });
    for invariant in invariants {
        let name = format!("property_{}", invariant.property);
        writer.file.comments.push(format!("{name}: {}", model.properties[invariant.property].text));
        let bad = writer.copy(is_real, &circuit.bad(invariant));
        writer.file.bad.push((name, bad));
    }
    writer.add_inputs();
    Ok(writer.file.to_bytes(&writer.aig))
}

struct Writer<'a> {
    model: &'a Model,
    circuit: &'a Circuit,
    aig: Aig,
    /// Maps the signals of `circuit` to signals of `aig`.
    images: Substitution,
    /// The names of the inputs.
    names: FxHashMap<Signal, String>,
    file: Aiger,
}

impl Writer<'_> {
    /// The conjunction of `condition` and the copies of the circuit's `signals`.
    fn copy(&mut self, condition: Signal, signals: &[Signal]) -> Signal {
        signals.iter().fold(condition, |so_far, &signal| {
            let image = self.images.apply(&self.circuit.aig, &mut self.aig, signal);
            self.aig.and(so_far, image)
        })
    }

    /// Adds the latches of `cone`. Returns the signal that the first values of all variables form an initial state.
    fn add_latches(&mut self, cone: &VarSet, started: Signal) -> Signal {
        let (model, circuit) = (self.model, self.circuit);
        let fixed: FxHashSet<_> = circuit.fixed_at_start().collect();
        let (mut first_values, mut latches) = (Substitution::new(&circuit.aig), Vec::new());
        for var in model.graph.var_ids().filter(|&var| model.graph.variable(var).role != Role::Input) {
            for (place, bit) in circuit.bits(var).enumerate() {
                let (name, now) = (bit_name(model, var, place), self.aig.leaf());
                // AIGER latches start as false, so a bit that starts as true is stored negated.
                let stored = bit ^ fixed.contains(&bit);
                let first = if fixed.contains(&!stored) { Signal::FALSE } else { self.aig.leaf() };
                self.names.insert(first, format!("init({name})"));
                first_values.set(stored, first);
                self.images.set(stored, if first == Signal::FALSE { now } else { self.aig.ite(started, now, first) });
                let name = if stored.is_negated() { format!("!{name}") } else { name };
                latches.extend(cone.contains(&var).then_some((name, now, circuit.after(stored))));
            }
        }
        for (name, now, next) in latches {
            let next = self.copy(Signal::TRUE, &[next]);
            self.file.latches.push(Latch { name, now, next });
        }
        first_values.apply(&circuit.aig, &mut self.aig, circuit.init)
    }

    /// Lists as inputs the leaves that are read and are not latches.
    fn add_inputs(&mut self) {
        let Self { model, circuit, aig, images, names, file } = self;
        for var in model.graph.var_ids() {
            let is_input = model.graph.variable(var).role == Role::Input;
            for (place, choice) in select(&circuit.codes.code(var).bits, &circuit.choices).into_iter().enumerate() {
                let name = bit_name(model, var, place);
                let name = if is_input { name } else { format!("next({name})") };
                names.extend(images.get(choice).map(|input| (input, name)));
            }
        }
        let latches: FxHashSet<_> = file.latches.iter().map(|latch| latch.now).collect();
        let roots = file.latches.iter().map(|latch| latch.next).chain(file.bad.iter().map(|bad| bad.1));
        let mut inputs = Vec::new();
        aig.visit_leaves(roots.collect(), |leaf, _| inputs.extend((!latches.contains(&leaf)).then_some(leaf)));
        inputs.sort_unstable();
        let named = |(at, input)| (names.remove(&input).unwrap_or_else(|| format!("(choice_{at})")), input);
        file.inputs = inputs.into_iter().enumerate().map(named).collect();
    }
}

fn bit_name(model: &Model, var: VarId, place: usize) -> String {
    let name = &model.graph.variable(var).name;
    if model.graph.width(var) == 1 { name.clone() } else { format!("{name}<{place}>") }
}
