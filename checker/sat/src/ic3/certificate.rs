//! Checks a proof with fresh solvers, on the whole circuit.

use symsmv_aig::{Cnf, Result, Signal};

use super::lemma::{Lemma, latches};
use crate::circuit::Circuit;

/// The positions of a subset of `lemmas` that proves `bad` unreachable, or `None` if the check fails.
///
/// Soundness of `InductiveProof`: fresh solvers check, on the whole circuit, that the lemmas hold initially, are kept
/// by every step and exclude the violation. So a fault in IC3's search cannot give a wrong proof. Checking one cube of
/// each orbit is enough: see `Lemma`.
pub(super) fn certify(circuit: &Circuit, lemmas: &[Lemma], bad: [Signal; 2]) -> Result<Option<Vec<usize>>> {
    let aig = &circuit.aig;
    let (mut initial, mut step) = (Cnf::new(aig.meter()), Cnf::new(aig.meter()));
    initial.require(aig, circuit.init);
    step.require(aig, circuit.is_state);
    let guards: Vec<_> = lemmas.iter().map(|_| step.new_switch()).collect();
    lemmas.iter().zip(&guards).for_each(|(lemma, &guard)| lemma.load(circuit, &mut step, Some(guard), |_| true));
    // The needed lemmas are assumed first, so that proofs prefer them.
    let (mut needed, mut others) = (Vec::<usize>::new(), Vec::from_iter(0..lemmas.len()));
    others.sort_by_key(|&at| lemmas[at].cube.len());
    let (mut impossible, mut checked) = (bad.to_vec(), 0);
    loop {
        let mut assumptions = step.literals(aig, impossible);
        assumptions.extend(needed.iter().chain(&others).map(|&at| guards[at]));
        if step.solve(&assumptions)? {
            return Ok(None);
        }
        needed.extend(others.extract_if(.., |at| step.is_in_core(guards[*at])));
        let Some(cube) = needed.get(checked).map(|&at| &lemmas[at].cube) else { return Ok(Some(needed)) };
        let inside = initial.literals(aig, latches(circuit, cube));
        if initial.solve(&inside)? {
            return Ok(None);
        }
        impossible = latches(circuit, cube).map(|latch| circuit.after(latch)).chain([circuit.allowed]).collect();
        checked += 1;
    }
}
