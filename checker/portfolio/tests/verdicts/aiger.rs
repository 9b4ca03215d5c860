//! Exported circuits, read back and searched state by state.

use std::cell::Cell;
use std::collections::HashSet;

use symsmv_portfolio::{Tuning, Verdict, export_aiger};

use crate::agreement::{OnFailure, load, with_deadline};
use crate::generate::{any_model, general_model};
use crate::oracle::Oracle;
use crate::seeded::for_seeds;

struct Circuit {
    inputs: usize,
    latches: Vec<usize>,
    bad: Vec<usize>,
    gates: Vec<[usize; 2]>,
}

impl Circuit {
    fn read(file: &[u8]) -> Self {
        let mut bytes = file.iter().copied();
        let mut line = || String::from_utf8(bytes.by_ref().take_while(|&byte| byte != b'\n').collect()).unwrap();
        let header: Vec<usize> = line().strip_prefix("aig ").unwrap().split(' ').map(|n| n.parse().unwrap()).collect();
        let [most, inputs, latches, 0, gates, bad] = header[..] else { panic!("{header:?}") };
        assert_eq!(most, inputs + latches + gates);
        let [latches, bad] = [latches, bad].map(|count| Vec::from_iter((0..count).map(|_| line().parse().unwrap())));
        let mut number = || {
            let (mut sum, mut shift) = (0, 0);
            loop {
                let byte = usize::from(bytes.next().unwrap());
                (sum, shift) = (sum | (byte & 0x7f) << shift, shift + 7);
                if byte < 0x80 {
                    return sum;
                }
            }
        };
        let gate = |variable: usize| {
            let first = 2 * variable - number();
            [first, first - number()]
        };
        Self { inputs, latches, bad, gates: (most + 1 - gates..=most).map(gate).collect() }
    }

    /// For each bad state, how many states a shortest path to it has.
    fn search(&self) -> Vec<Option<usize>> {
        let (mut found, mut layer) = (vec![None; self.bad.len()], vec![vec![false; self.latches.len()]]);
        let (mut seen, mut depth) = (HashSet::new(), 0);
        while !layer.is_empty() {
            depth += 1;
            for state in std::mem::take(&mut layer) {
                for inputs in 0..1usize << self.inputs {
                    let mut values = vec![false];
                    values.extend((0..self.inputs).map(|at| inputs >> at & 1 == 1).chain(state.iter().copied()));
                    let holds = |values: &[bool], literal: usize| values[literal / 2] != (literal % 2 == 1);
                    self.gates.iter().for_each(|&[a, b]| values.push(holds(&values, a) && holds(&values, b)));
                    for (found, _) in found.iter_mut().zip(&self.bad).filter(|pair| holds(&values, *pair.1)) {
                        found.get_or_insert(depth);
                    }
                    let next: Vec<_> = self.latches.iter().map(|&latch| holds(&values, latch)).collect();
                    layer.extend(seen.insert(next.clone()).then_some(next));
                }
            }
        }
        found
    }
}

#[test]
fn a_bad_state_is_reached_exactly_when_its_invariant_is_broken() {
    let outcomes = [Cell::new(0), Cell::new(0)];
    for_seeds(300, |seed| {
        let text = if seed.is_multiple_of(2) { general_model(seed) } else { any_model(seed / 2) };
        let (model, _text) = (load(&text), OnFailure(text));
        let report = export_aiger(&model, &with_deadline(), Tuning::default(), &mut |_| {}).unwrap();
        let circuit =
            Some(Circuit::read(&report.file.unwrap())).filter(|read| read.inputs <= 8 && read.latches.len() <= 12)?;
        let oracle = Oracle::explore(&model, 100)?;
        for (index, property) in model.properties.iter().enumerate() {
            let is_named = report.omissions.iter().any(|line| line.starts_with(&format!("property {index} ")));
            assert!(is_named != report.properties.contains(&index) && !(is_named && property.spec.is_invariant()));
        }
        for (&index, states) in report.properties.iter().zip(circuit.search()) {
            let property = &model.properties[index];
            assert_eq!(states.is_some(), oracle.verdict(&property.spec) == Verdict::False, "{}", property.text);
            if property.spec.is_invariant() {
                let step = usize::from(property.safety.unwrap().about_steps);
                assert_eq!(states.map(|states| states + step), oracle.shortest(&property.spec));
            }
            outcomes[usize::from(states.is_some())].update(|count| count + 1);
        }
        Some(())
    });
    assert!(outcomes.iter().all(|count| count.get() > 30), "{outcomes:?}");
}
