//! The solver against BatSat, on sequences of queries long enough to forget clauses and to reuse switches.

use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use symsmv_aig::{Aig, Cnf, Meter, Signal};

/// One graph in both solvers. BatSat has all gates from the start, and a variable for each switch.
struct Pair {
    aig: Aig,
    cnf: Cnf,
    peer: BasicSolver,
    /// The nodes, the leaves first, and their literals in `peer`.
    signals: Vec<Signal>,
    literals: Vec<Lit>,
    dice: fastrand::Rng,
}

impl Pair {
    fn new(seed: u64, leaves: usize, gates: usize) -> Self {
        let (meter, mut dice) = (Meter::new(1000, |_, _| Ok(())), fastrand::Rng::with_seed(seed));
        let (mut aig, mut peer) = (Aig::new(&meter), BasicSolver::default());
        let mut signals: Vec<_> = (0..leaves).map(|_| aig.leaf()).collect();
        for _ in 0..gates {
            let [a, b, c] = [(); 3].map(|()| signals[dice.usize(..signals.len())] ^ dice.bool());
            signals.push(if dice.bool() { aig.ite(a, b, c) } else { aig.and(a, b) });
        }
        let literals: Vec<_> = (0..aig.node_count()).map(|_| Lit::new(peer.new_var_default(), true)).collect();
        peer.add_clause_reuse(&mut vec![!literals[0]]);
        for (&output, operands) in literals.iter().zip(aig.operands()).filter(|node| node.1[0] != Signal::FALSE) {
            let [a, b] = operands.map(|operand| literals[operand.node()] ^ operand.is_negated());
            for mut clause in [vec![!output, a], vec![!output, b], vec![output, !a, !b]] {
                peer.add_clause_reuse(&mut clause);
            }
        }
        let cnf = if seed.is_multiple_of(2) { Cnf::new(&meter) } else { Cnf::for_easy_queries(&meter) };
        Self { aig, cnf, peer, signals, literals, dice }
    }

    fn draw(&mut self, count: usize) -> Vec<Signal> {
        (0..count).map(|_| self.signals[self.dice.usize(..self.signals.len())] ^ self.dice.bool()).collect()
    }

    fn in_peer(&self, signals: &[Signal]) -> Vec<Lit> {
        signals.iter().map(|signal| self.literals[signal.node()] ^ signal.is_negated()).collect()
    }

    fn constrain(&mut self, clause: &[Signal]) {
        let own = self.cnf.literals(&self.aig, clause.iter().copied());
        self.cnf.add_clause(&own);
        self.peer.add_clause_reuse(&mut self.in_peer(clause));
    }

    /// Asks both under random assumptions and a temporary clause. Checks the solution or the core.
    fn ask(&mut self, constraints: &[Vec<Signal>]) -> bool {
        let (assumed, temporary) = (self.draw(3), self.draw(2));
        let clause = self.cnf.literals(&self.aig, temporary.iter().copied());
        let mut assumptions = vec![self.cnf.add_temporary(clause)];
        assumptions.extend(self.cnf.literals(&self.aig, assumed.iter().copied()));
        let meter = self.aig.meter().clone();
        let mut budgets = (0..).map(|doubling| 10 << doubling);
        if budgets.find_map(|work| meter.with_budget(work, || self.cnf.solve(&assumptions)).unwrap()).unwrap() {
            let values = self.aig.evaluate(self.cnf.true_leaves());
            assert!(assumed.iter().all(|&signal| values.holds(signal)));
            assert!(constraints.iter().chain([&temporary]).all(|clause| clause.iter().any(|&it| values.holds(it))));
            return true;
        }
        let switch = Lit::new(self.peer.new_var_default(), true);
        self.peer.add_clause_reuse(&mut [self.in_peer(&temporary), vec![!switch]].concat());
        let all = assumptions.iter().zip([vec![switch], self.in_peer(&assumed)].concat());
        let core: Vec<_> = all.filter(|pair| self.cnf.is_in_core(*pair.0)).map(|pair| pair.1).collect();
        assert_eq!(self.peer.solve_limited(&core), lbool::FALSE);
        false
    }
}

/// Adds `batches` of random constraints, with queries after each. Returns how many had no solution, and how many had.
fn compare(mut pair: Pair, batches: impl Iterator<Item = usize>, shortest: usize) -> [usize; 2] {
    let (mut constraints, mut answers) = (Vec::new(), [0; 2]);
    for count in batches {
        for _ in 0..count {
            let length = if pair.dice.u8(..10) == 0 { shortest } else { 3 };
            constraints.push(pair.draw(length));
            pair.constrain(&constraints[constraints.len() - 1]);
        }
        (0..8).for_each(|_| answers[usize::from(pair.ask(&constraints))] += 1);
    }
    answers
}

#[test]
fn queries_about_parts_of_a_circuit_have_true_answers() {
    let answers = (0..400).map(|seed| compare(Pair::new(seed, 12, 150), [1; 25].into_iter(), 1));
    let [refuted, solved] = answers.fold([0; 2], |sum, one| [sum[0] + one[0], sum[1] + one[1]]);
    assert!(refuted > 10_000 && solved > 10_000, "{refuted} {solved}");
}

/// Random clauses of three literals are hardest at 4.26 for each variable.
#[test]
fn hard_queries_have_true_answers() {
    for seed in 0..4 {
        let [refuted, solved] = compare(Pair::new(seed, 170, 0), [620, 30, 30, 30, 30].into_iter(), 3);
        assert!(refuted > 0 && solved > 0, "{refuted} {solved}");
    }
}
