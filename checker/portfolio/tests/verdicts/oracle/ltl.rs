//! LTL by a product with every consistent guess about the future.

use rustc_hash::FxHashMap;
use symsmv_ir::{ExprId, Ltl};

use super::Paths;
use super::cycles::{Edge, Marks, on_fair_cycle};

/// A subformula without bounds. Its operands are earlier gates.
#[derive(Clone, Copy, PartialEq)]
enum Gate {
    Atom(ExprId),
    Not(usize),
    And(usize, usize),
    Or(usize, usize),
    Xor(usize, usize),
    Next(usize),
    Yesterday(usize),
    Until(usize, usize),
    Since(usize, usize),
}

/// One bit for each gate.
type Bits = u64;

#[derive(Default)]
struct Circuit(Vec<Gate>);

impl Circuit {
    fn add(&mut self, gate: Gate) -> usize {
        self.0.iter().position(|&known| known == gate).unwrap_or_else(|| {
            self.0.push(gate);
            self.0.len() - 1
        })
    }

    fn compile(&mut self, formula: &Ltl) -> usize {
        let gate = match formula {
            Ltl::Atom(atom) => Gate::Atom(*atom),
            Ltl::Not(p) => Gate::Not(self.compile(p)),
            Ltl::Next(p) => Gate::Next(self.compile(p)),
            Ltl::Yesterday(p) => Gate::Yesterday(self.compile(p)),
            Ltl::Xor(p, q) => Gate::Xor(self.compile(p), self.compile(q)),
            Ltl::Until(None, p, q) => Gate::Until(self.compile(p), self.compile(q)),
            Ltl::Since(None, p, q) => Gate::Since(self.compile(p), self.compile(q)),
            Ltl::And(parts) | Ltl::Or(parts) => {
                let join = if matches!(formula, Ltl::And(_)) { Gate::And } else { Gate::Or };
                let parts: Vec<_> = parts.iter().map(|part| self.compile(part)).collect();
                return parts.into_iter().reduce(|p, q| self.add(join(p, q))).unwrap();
            }
            Ltl::Until(Some((low, high)), p, q) | Ltl::Since(Some((low, high)), p, q) => {
                let shift = if matches!(formula, Ltl::Until(..)) { Gate::Next } else { Gate::Yesterday };
                let (p, q) = (self.compile(p), self.compile(q));
                return (0..*high).rev().fold(q, |rest, step| {
                    let shifted = self.add(shift(rest));
                    let waits = self.add(Gate::And(p, shifted));
                    if step >= *low { self.add(Gate::Or(q, waits)) } else { waits }
                });
            }
        };
        self.add(gate)
    }

    fn select(&self, wanted: fn(&Gate) -> bool) -> Bits {
        self.0.iter().enumerate().map(|(at, gate)| Bits::from(wanted(gate)) << at).sum()
    }

    /// At a position with the true `atoms`: what it hands to the next, and the untils that it does not put off.
    /// `handed` holds the guesses and memories of the previous position; at the first, `root` must be false instead.
    fn read(&self, root: usize, handed: Option<Bits>, atoms: Bits, guesses: Bits) -> Option<(Bits, Bits)> {
        let (mut values, mut onward, mut settled) = (Vec::<bool>::with_capacity(self.0.len()), guesses, Bits::MAX);
        for (at, &gate) in self.0.iter().enumerate() {
            let (guess, before) = (guesses >> at & 1 == 1, handed.map(|handed| handed >> at & 1 == 1));
            values.push(match gate {
                Gate::Atom(_) => atoms >> at & 1 == 1,
                Gate::Not(p) => !values[p],
                Gate::And(p, q) => values[p] && values[q],
                Gate::Or(p, q) => values[p] || values[q],
                Gate::Xor(p, q) => values[p] != values[q],
                Gate::Next(_) => guess,
                Gate::Yesterday(_) => before == Some(true),
                Gate::Until(p, q) => values[q] || values[p] && guess,
                Gate::Since(p, q) => values[q] || values[p] && before == Some(true),
            });
            match gate {
                Gate::Next(p) if before == Some(!values[p]) => return None,
                Gate::Until(..) if before == Some(!values[at]) => return None,
                Gate::Until(_, q) => settled ^= Bits::from(values[at] && !values[q]) << at,
                Gate::Yesterday(p) => onward |= Bits::from(values[p]) << at,
                Gate::Since(..) => onward |= Bits::from(values[at]) << at,
                _ => {}
            }
        }
        (handed.is_some() || !values[root]).then_some((onward, settled))
    }
}

impl Paths<'_> {
    /// Whether `formula` is false on some path that meets all justice and compassion.
    pub(super) fn can_refute(&self, formula: &Ltl) -> bool {
        // The table of a whole conjunction would be exponential in its parts.
        if let Ltl::And(parts) = formula {
            return parts.iter().any(|part| self.can_refute(part));
        }
        let mut circuit = Circuit::default();
        let root = circuit.compile(formula);
        assert!(circuit.0.len() <= Bits::BITS as usize, "the formula is too long for the oracle");
        let future = circuit.select(|gate| matches!(gate, Gate::Next(_) | Gate::Until(..)));
        let subsets = || std::iter::successors(Some(future), |&set| (set != 0).then(|| (set - 1) & future));
        let (steps, mut letters) = (self.edges(true), vec![0; self.steps.len()]);
        for (at, gate) in circuit.0.iter().enumerate() {
            if let Gate::Atom(atom) = gate {
                letters
                    .iter_mut()
                    .zip(self.on_steps(*atom))
                    .for_each(|(letter, holds)| *letter |= Bits::from(holds) << at);
            }
        }
        let mut nodes: Vec<_> = (0..self.initial).map(|state| (state, None)).collect();
        let (mut numbers, mut readings, mut edges) = (FxHashMap::default(), FxHashMap::default(), Vec::new());
        let mut from = 0;
        while let Some(&(state, handed)) = nodes.get(from) {
            let first = steps.partition_point(|step| step.from < state);
            for (step, &letter) in steps[first..].iter().zip(&letters[first..]).take_while(|step| step.0.from == state)
            {
                let read =
                    || subsets().filter_map(|guesses| circuit.read(root, handed, letter, guesses)).collect::<Vec<_>>();
                for &(onward, settled) in &*readings.entry((handed, letter)).or_insert_with(read) {
                    let to = *numbers.entry((step.to, onward)).or_insert_with(|| {
                        nodes.push((step.to, Some(onward)));
                        nodes.len() - 1
                    });
                    edges.push(Edge {
                        from,
                        to,
                        requests: step.requests | Marks::from(future),
                        marks: step.marks | Marks::from(settled),
                    });
                }
            }
            from += 1;
        }
        on_fair_cycle(nodes.len(), edges).contains(&true)
    }
}
