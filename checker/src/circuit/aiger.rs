//! The invariants of a model as a hardware circuit with bad states.
//!
//! The format starts each latch as false, and has no constraints that all readers know. So a latch `started` lets
//! inputs give the first value of a bit that INIT leaves open, and a latch `blocked` remembers that the inputs have
//! left the model, after which no state is bad.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_ir::{Model, Role, VarId};
use symsmv_sat::{Aig, Aiger, Latch, Meter, Result, Signal, Substitution};

use super::gates::select;
use super::sequential::Circuit;
use crate::task::{Invariant, Tuner};

/// The binary AIGER file for `invariants`, which are exact.
pub(crate) fn export(
    model: &Model,
    invariants: &[Invariant],
    comments: Vec<String>,
    tuner: &Rc<Tuner>,
    meter: &Meter,
) -> Result<Vec<u8>> {
    let violations: Vec<_> = invariants.iter().map(|invariant| invariant.violation).collect();
    let circuit = Circuit::new(model, &violations, tuner, meter)?;
    let cone = circuit.cone(violations.iter().map(|&expr| circuit.signal(expr)).collect(), &FxHashMap::default());
    let (mut aig, mut images) = (Aig::new(meter), Substitution::new(&circuit.aig));
    let (started, blocked) = (aig.leaf(), aig.leaf());
    let fixed: FxHashSet<_> = circuit.fixed_at_start().collect();
    let (mut first_values, mut names, mut latches) =
        (Substitution::new(&circuit.aig), FxHashMap::default(), Vec::new());
    for var in model.graph.var_ids().filter(|&var| model.graph.variable(var).role != Role::Input) {
        for (place, bit) in circuit.bits(var).enumerate() {
            let (name, now) = (bit_name(model, var, place), aig.leaf());
            // One that starts as true is stored negated.
            let stored = bit ^ fixed.contains(&bit);
            let first = if fixed.contains(&!stored) { Signal::FALSE } else { aig.leaf() };
            names.insert(first, format!("init {name}"));
            first_values.set(stored, first);
            images.set(stored, if first == Signal::FALSE { now } else { aig.ite(started, now, first) });
            let name = if stored.is_negated() { format!("!{name}") } else { name };
            latches.extend(cone.contains(&var).then_some((name, now, circuit.after(stored))));
        }
    }
    let init = first_values.apply(&circuit.aig, &mut aig, circuit.init);
    let is_entered = aig.or(started, init);
    let is_real = aig.and(!blocked, is_entered);
    let mut image = |aig: &mut Aig, signals: &[Signal]| {
        let parts: Vec<_> = signals.iter().map(|&signal| images.apply(&circuit.aig, aig, signal)).collect();
        aig.all(parts)
    };
    let mut file = Aiger { comments, ..Aiger::default() };
    file.latches.extend(latches.into_iter().map(|(name, now, next)| Latch {
        name,
        now,
        next: image(&mut aig, &[next]),
    }));
    let allowed = image(&mut aig, &[circuit.allowed]);
    file.latches.push(Latch { name: "(started)".to_owned(), now: started, next: Signal::TRUE });
    file.latches.push(Latch { name: "(blocked)".to_owned(), now: blocked, next: !aig.and(is_real, allowed) });
    for invariant in invariants {
        let bad = image(&mut aig, &circuit.bad(invariant));
        let name = format!("property {}: {}", invariant.property, model.properties[invariant.property].text);
        file.bad.push((name, aig.and(is_real, bad)));
    }
    for var in model.graph.var_ids() {
        let prefix = if model.graph.variable(var).role == Role::Input { "" } else { "next " };
        for (place, choice) in select(&circuit.layout.code(var).bits, &circuit.choices).into_iter().enumerate() {
            names.extend(images.get(choice).map(|input| (input, format!("{prefix}{}", bit_name(model, var, place)))));
        }
    }
    add_inputs(&mut file, &aig, names);
    Ok(file.to_bytes(&aig))
}

fn bit_name(model: &Model, var: VarId, place: usize) -> String {
    let name = &model.graph.variable(var).name;
    if model.graph.width(var) == 1 { name.clone() } else { format!("{name}<{place}>") }
}

/// The leaves that are read and are no latches.
fn add_inputs(file: &mut Aiger, aig: &Aig, mut names: FxHashMap<Signal, String>) {
    let latches: FxHashSet<_> = file.latches.iter().map(|latch| latch.now).collect();
    let roots = file.latches.iter().map(|latch| latch.next).chain(file.bad.iter().map(|bad| bad.1));
    let mut inputs = Vec::new();
    aig.visit_leaves(roots.collect(), |leaf, _| inputs.extend((!latches.contains(&leaf)).then_some(leaf)));
    inputs.sort_unstable();
    let named = |(at, input)| (names.remove(&input).unwrap_or_else(|| format!("(choice {at})")), input);
    file.inputs = inputs.into_iter().enumerate().map(named).collect();
}
