//! The solver trait on BatSat, a port of MiniSat.

use std::cell::Cell;

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, Theory, TheoryArg, Var, lbool};

use crate::meter::{Footprint, Meter};
use crate::solver::{Literal, Solver};
use crate::{Halt, Result};

/// Two watch lists, and an entry in each of a dozen tables.
const BYTES_PER_VARIABLE: usize = 160;

/// With its header and two watchers, and room to grow.
fn clause_bytes(length: usize) -> usize {
    48 + 6 * length
}

pub(crate) struct BatSat {
    solver: batsat::Solver<Monitor>,
    clause: Vec<Lit>,
}

impl BatSat {
    pub fn new(meter: &Meter) -> Self {
        let monitor = Monitor { footprint: Footprint::new(meter), halt: Cell::new(None) };
        Self { solver: batsat::Solver::new(SolverOpts::default(), monitor), clause: Vec::new() }
    }

    fn meter(&self) -> &Meter {
        &self.solver.cb().footprint.meter
    }
}

fn native(literal: Literal) -> Lit {
    Lit::new(Var::unsafe_from_idx(literal.variable()), !literal.is_negated())
}

impl Solver for BatSat {
    fn new_variable(&mut self, is_decision: bool) -> Literal {
        self.meter().add(3);
        self.solver.cb_mut().footprint.grow(BYTES_PER_VARIABLE);
        Literal::new(self.solver.new_var(lbool::UNDEF, is_decision).idx(), false)
    }

    fn add_clause(&mut self, clause: &[Literal]) {
        self.meter().add(2 + clause.len() as u64 / 4);
        self.solver.cb_mut().footprint.grow(clause_bytes(clause.len()));
        self.clause.clear();
        self.clause.extend(clause.iter().copied().map(native));
        self.solver.add_clause_reuse(&mut self.clause);
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Result<bool> {
        let (meter, before) = (self.meter().clone(), self.solver.num_propagations());
        meter.charge(10)?;
        self.clause.clear();
        self.clause.extend(assumptions.iter().copied().map(native));
        let mut trail = TrailWatcher { meter: &meter, length: None, levels: Vec::new(), counted: 0 };
        let outcome = self.solver.solve_limited_th(&mut trail, &self.clause);
        meter.add((self.solver.num_propagations() - before).saturating_sub(trail.counted));
        self.solver.cb().halt.take().map_or(Ok(outcome == lbool::TRUE), Err)
    }

    fn value(&self, literal: Literal) -> bool {
        self.solver.value_lit(native(literal)) == lbool::TRUE
    }

    fn is_in_core(&self, literal: Literal) -> bool {
        self.solver.unsat_core_contains_lit(native(!literal))
    }
}

/// Polls the meter before each decision, and counts the learnt clauses.
struct Monitor {
    footprint: Footprint,
    halt: Cell<Option<Halt>>,
}

impl Callbacks for Monitor {
    fn on_new_clause(&mut self, clause: &[Lit], _: ClauseKind) {
        self.footprint.meter.add(20 + clause.len() as u64);
        self.footprint.grow(clause_bytes(clause.len()));
    }

    fn on_delete_clause(&mut self, clause: &[Lit]) {
        self.footprint.shrink(clause_bytes(clause.len()));
    }

    fn stop(&self) -> bool {
        self.halt.update(|halt| halt.or_else(|| self.footprint.meter.charge(1).err()));
        self.halt.get().is_some()
    }
}

/// BatSat tells its propagations only after a call. A theory sees the trail grow during one, which counts most of them.
struct TrailWatcher<'a> {
    meter: &'a Meter,
    /// At the last look.
    length: Option<usize>,
    /// The length at the start of each decision level.
    levels: Vec<Option<usize>>,
    counted: u64,
}

impl Theory for TrailWatcher<'_> {
    fn partial_check(&mut self, solver: &mut TheoryArg) {
        let length = solver.model().len();
        let growth = self.length.replace(length).map_or(0, |earlier| length.saturating_sub(earlier)) as u64;
        self.counted += growth;
        self.meter.add(growth);
    }

    fn final_check(&mut self, _: &mut TheoryArg) {}

    fn create_level(&mut self) {
        self.levels.push(self.length);
    }

    fn pop_levels(&mut self, count: usize) {
        self.length = self.levels.drain(self.levels.len() - count..).next().flatten();
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }

    fn explain_propagation(&mut self, _: Lit) -> &[Lit] {
        unreachable!("it propagates nothing")
    }
}
