//! Random graphs against their truth tables, and the meter against a hard query.

use std::cell::Cell;
use std::rc::Rc;

use symsmv_aig::{Aig, Cnf, Halt, Lanes, Meter, Signal, Substitution};

/// Six leaves have 64 assignments, one for each bit of a truth table.
const LEAVES: usize = 6;

fn unlimited() -> Meter {
    Meter::new(1000, |_, _| Ok(()))
}

/// Signals with their truth tables, the leaves first.
fn random_graph(seed: u64) -> (Aig, Vec<(Signal, u64)>) {
    let (mut aig, mut dice) = (Aig::new(&unlimited()), fastrand::Rng::with_seed(seed));
    let table = |leaf| (0..64).filter(|row| row >> leaf & 1 == 1).map(|row| 1u64 << row).sum();
    let mut known: Vec<(Signal, u64)> = (0..LEAVES).map(|leaf| (aig.leaf(), table(leaf))).collect();
    known.push((Signal::FALSE, 0));
    for _ in 0..40 {
        let [a, b, c] = [(); 3].map(|()| {
            let (signal, table) = known[dice.usize(..known.len())];
            if dice.bool() { (signal, table) } else { (!signal, !table) }
        });
        known.push(match dice.u8(..4) {
            0 => (aig.and(a.0, b.0), a.1 & b.1),
            1 => (aig.or(a.0, b.0), a.1 | b.1),
            2 => (aig.xor(a.0, b.0), a.1 ^ b.1),
            _ => (aig.ite(a.0, b.0, c.0), a.1 & b.1 | !a.1 & c.1),
        });
    }
    (aig, known)
}

#[test]
fn gates_and_their_copies_compute_their_tables() {
    for (aig, known) in (0..300).map(random_graph) {
        let (mut copy, mut images) = (Aig::new(aig.meter()), Substitution::new(&aig));
        let copied: Vec<_> =
            known.iter().map(|&(signal, table)| (images.apply(&aig, &mut copy, signal), table)).collect();
        for (aig, known) in [(&aig, &known), (&copy, &copied)] {
            let mut lanes = Lanes::new(aig);
            known[..LEAVES].iter().for_each(|&(leaf, table)| lanes.set(leaf, table));
            lanes.evaluate(aig);
            known.iter().for_each(|&(signal, table)| assert_eq!(lanes.get(signal), table));
        }
    }
}

#[test]
fn solutions_and_cores_agree_with_the_tables() {
    for (seed, (aig, known)) in (0..300).map(random_graph).enumerate() {
        let mut cnf = if seed % 2 == 0 { Cnf::new(aig.meter()) } else { Cnf::for_easy_queries(aig.meter()) };
        for query in known.windows(3).rev() {
            let assumptions = cnf.literals(&aig, query.iter().map(|part| part.0));
            let is_satisfiable = cnf.solve(&assumptions).unwrap();
            assert_eq!(is_satisfiable, query.iter().fold(!0, |table, part| table & part.1) != 0);
            if is_satisfiable {
                let values = aig.evaluate(cnf.true_leaves());
                assert!(query.iter().all(|part| values.holds(part.0)));
            } else {
                let core = query.iter().filter(|part| cnf.is_signal_in_core(part.0));
                assert_eq!(core.fold(!0, |table, part| table & part.1), 0);
            }
        }
    }
}

#[test]
fn the_leaves_that_justify_a_value_force_it() {
    for (row, (aig, known)) in (0..300).map(random_graph).enumerate() {
        let (leaves, at_row) = (&known[..LEAVES], |table: u64| table >> (row % 64) & 1 == 1);
        let values = aig.evaluate(leaves.iter().filter(|leaf| at_row(leaf.1)).map(|leaf| leaf.0));
        let agreeing = |table: u64| if at_row(table) { table } else { !table };
        for &(root, table) in &known {
            let needed = aig.justify(&values, &[root], |leaf| leaf != leaves[0].0);
            let fixed = leaves.iter().filter(|leaf| needed.contains(&leaf.0)).chain(&leaves[..1]);
            assert_eq!(fixed.fold(!0, |rows, leaf| rows & agreeing(leaf.1)) & !agreeing(table), 0);
        }
    }
}

/// Eight pigeons do not fit into seven holes, which takes a solver many conflicts.
fn pigeons(meter: &Meter) -> Cnf {
    let (mut aig, mut cnf) = (Aig::new(meter), Cnf::new(meter));
    let leaves: Vec<[_; 7]> = (0..8).map(|_| [(); 7].map(|()| aig.leaf())).collect();
    let places: Vec<_> = leaves.into_iter().map(|pigeon| cnf.literals(&aig, pigeon)).collect();
    for (at, pigeon) in places.iter().enumerate() {
        cnf.add_clause(pigeon);
        places[..at].iter().flat_map(|other| pigeon.iter().zip(other)).for_each(|(&a, &b)| cnf.add_clause(&[!a, !b]));
    }
    cnf
}

#[test]
fn a_query_stops_within_a_period_and_can_go_on() {
    let limit = Rc::new(Cell::new(20_000));
    let read = limit.clone();
    let meter = Meter::new(1000, move |work, _| if work > read.get() { Err(Halt::Stopped) } else { Ok(()) });
    let mut cnf = pigeons(&meter);
    assert_eq!(meter.with_budget(5000, || cnf.solve(&[])), Ok(None));
    assert_eq!(cnf.solve(&[]), Err(Halt::Stopped));
    assert!((20_000..25_000).contains(&meter.work()), "{}", meter.work());
    limit.set(u64::MAX);
    assert_eq!(cnf.solve(&[]), Ok(false));
}

#[test]
fn the_work_is_the_same_in_every_run() {
    let [first, second] = [unlimited(), unlimited()].map(|meter| (pigeons(&meter).solve(&[]), meter.work()));
    assert!(first == second && first.1 > 25_000, "{first:?} {second:?}");
}
