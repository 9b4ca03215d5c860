//! A solver by conflict-driven clause learning, made for many small queries about one large circuit: a query assigns
//! only the variables in its [scope].

mod analysis;
mod clauses;
mod order;
mod scope;
mod trail;

use std::mem::take;

use analysis::Analysis;
use clauses::{ClauseId, Clauses};
use order::Order;
use scope::Scope;
use trail::{Trail, Truth};

use crate::meter::{Footprint, Meter};
use crate::solver::{Literal, Role, Solver};
use crate::{Halt, Result};

/// Two watch lists, and an entry in each of ten tables, with room to grow.
const BYTES_PER_VARIABLE: usize = 160;
/// For each word of a clause, with its part of the watches and room to grow.
const BYTES_PER_WORD: usize = 10;
/// Half of what a clause's id can address, since the size is only looked at now and then.
const MOST_WORDS: usize = 1 << 30;
/// The parts count their time in ticks, of which a visit to a watch takes one.
const TICKS_PER_WORK: u64 = 26;
/// The forgettable clauses that are kept at first, and how many more after each time that some are forgotten.
const ROOM: [usize; 2] = [2000, 300];
/// The conflicts over which the recent and the usual glue are averaged.
const GLUE_WINDOWS: [f64; 2] = [32.0, 4096.0];
/// The search restarts when the recent glue exceeds the usual by this factor.
const RESTART_MARGIN: f64 = 1.1;
/// The fewest conflicts between two restarts.
const SHORTEST_RUN: u32 = 50;

pub(crate) struct Cdcl {
    trail: Trail,
    clauses: Clauses,
    order: Order,
    analysis: Analysis,
    scope: Scope,
    is_contradictory: bool,
    /// How much of level 0 has been propagated with no variable masked.
    settled: usize,
    /// The switches that are false for good. The `spare` ones are in no clause any more.
    retired: Vec<Literal>,
    spare: Vec<Literal>,
    /// Sorted.
    core: Vec<Literal>,
    buffer: Vec<Literal>,
    /// The averages over `GLUE_WINDOWS`.
    glue: [f64; 2],
    room: usize,
    counted_words: usize,
    footprint: Footprint,
}

impl Cdcl {
    pub fn new(meter: &Meter) -> Self {
        let (trail, clauses, order, analysis, scope, retired, spare, core, buffer) = Default::default();
        Self {
            trail,
            clauses,
            order,
            analysis,
            scope,
            is_contradictory: false,
            settled: 0,
            retired,
            spare,
            core,
            buffer,
            glue: [0.0; 2],
            room: ROOM[0],
            counted_words: 0,
            footprint: Footprint::new(meter),
        }
    }

    /// Moves the time and the memory taken to the meter.
    fn account(&mut self) {
        self.clauses.ticks +=
            take(&mut self.order.ticks) + take(&mut self.analysis.ticks) + take(&mut self.scope.ticks);
        self.footprint.meter.add(self.clauses.ticks / TICKS_PER_WORK);
        self.clauses.ticks %= TICKS_PER_WORK;
        if self.counted_words != self.clauses.words() {
            self.footprint.shrink(self.counted_words * BYTES_PER_WORD);
            self.counted_words = self.clauses.words();
            self.footprint.grow(self.counted_words * BYTES_PER_WORD);
        }
    }

    fn poll(&mut self) -> Result<()> {
        self.account();
        if self.counted_words > MOST_WORDS { Err(Halt::OutOfMemory) } else { self.footprint.meter.charge(0) }
    }

    fn backtrack(&mut self, level: u32) {
        self.trail.backtrack(level, |literal| self.order.note_unset(literal));
    }

    /// Propagates level 0 through the masked clauses too, which would otherwise be left watching false literals. Then
    /// drops clauses, if too many are learnt, or if passing over those of retired switches costs as much as that.
    fn tidy(&mut self) {
        if self.settled < self.trail.literals.len() {
            self.trail.propagated = self.settled;
            self.is_contradictory |=
                self.scope.unmasked(&mut self.trail, |trail| self.clauses.propagate(trail).is_some());
            self.settled = self.trail.literals.len();
        }
        let forgets = self.clauses.forgettable > self.room;
        if !self.is_contradictory && (forgets || self.retired.len().pow(2) > self.clauses.words()) {
            self.clauses.collect(&self.trail, forgets);
            self.room += usize::from(forgets) * ROOM[1];
            self.spare.append(&mut self.retired);
        }
    }

    /// Makes level 1, and returns whether that met no conflict.
    fn assume(&mut self, assumptions: &[Literal]) -> bool {
        self.trail.open_level();
        for &literal in assumptions {
            match self.trail.truth(literal) {
                Truth::True => continue,
                Truth::False => {
                    self.core.push(literal);
                    self.analysis.blame([literal].into_iter(), &self.clauses, &self.trail, &mut self.core);
                    return false;
                }
                _ => self.trail.assign(literal, None),
            }
            if let Some(conflict) = self.clauses.propagate(&mut self.trail) {
                self.blame(conflict);
                return false;
            }
        }
        true
    }

    fn blame(&mut self, conflict: ClauseId) {
        self.analysis.blame(self.clauses.literals(conflict), &self.clauses, &self.trail, &mut self.core);
    }

    /// Learns a clause, and goes back to the level at which that forces a literal.
    fn learn(&mut self, conflict: ClauseId) {
        let glue = self.analysis.learn(conflict, &mut self.clauses, &self.trail);
        self.order.note_conflict(&self.analysis.involved);
        self.backtrack(self.analysis.clause.get(1).map_or(0, |&second| self.trail.origin(second).level));
        let Analysis { clause, conflicts, .. } = &self.analysis;
        self.trail.assign(clause[0], (clause.len() > 1).then(|| self.clauses.add(clause, glue, *conflicts)));
        for (average, window) in self.glue.iter_mut().zip(GLUE_WINDOWS) {
            *average += (f64::from(glue) - *average) / window.min(f64::from(*conflicts));
        }
    }

    fn search(&mut self, assumptions: &[Literal]) -> Result<bool> {
        let mut since_restart = 0;
        loop {
            if self.trail.level() == 0 {
                self.poll()?;
                self.tidy();
                if self.is_contradictory || !self.assume(assumptions) {
                    return Ok(false);
                }
            }
            if let Some(conflict) = self.clauses.propagate(&mut self.trail) {
                if self.trail.level() == 1 {
                    self.blame(conflict);
                    return Ok(false);
                }
                self.learn(conflict);
                self.poll()?;
                since_restart += 1;
            } else if since_restart >= SHORTEST_RUN && self.glue[0] > RESTART_MARGIN * self.glue[1] {
                since_restart = 0;
                self.backtrack(1);
            } else if since_restart > 0 && self.clauses.forgettable > self.room {
                since_restart = 0;
                self.backtrack(0);
            } else if let Some(decision) = self.order.decision(&self.trail) {
                self.trail.open_level();
                self.trail.assign(decision, None);
            } else {
                return Ok(true);
            }
        }
    }
}

impl Solver for Cdcl {
    fn new_variable(&mut self, role: Role) -> Literal {
        if let Some(switch) = self.spare.pop_if(|_| role == Role::Switch) {
            self.trail.reset(switch, Truth::Masked);
            self.scope.reuse(switch);
            return switch;
        }
        let literal = self.trail.new_variable();
        self.clauses.new_variable();
        self.order.new_variable(role == Role::Decision);
        self.analysis.new_variable();
        self.scope.new_variable(literal, role == Role::Switch);
        self.footprint.meter.add(2);
        self.footprint.grow(BYTES_PER_VARIABLE);
        literal
    }

    fn define(&mut self, gate: Literal, operands: &[Literal]) {
        self.scope.define(gate, operands);
    }

    fn add_gate_clause(&mut self, clause: &[Literal]) {
        let Self { trail, buffer: open, .. } = self;
        open.clear();
        open.extend(clause.iter().filter(|&&literal| trail.truth(literal) != Truth::False));
        open.sort_unstable();
        open.dedup();
        if open.iter().any(|&it| trail.truth(it) == Truth::True) || open.windows(2).any(|pair| pair[0] == !pair[1]) {
            return;
        }
        match open[..] {
            [] => self.is_contradictory = true,
            [unit] => trail.assign(unit, None),
            _ => _ = self.clauses.add(open, 0, 0),
        }
        self.account();
    }

    fn add_clause(&mut self, clause: &[Literal]) {
        self.scope.keep(clause, &mut self.trail, &mut self.order);
        self.add_gate_clause(clause);
    }

    fn retire(&mut self, switch: Literal) {
        // No clause has the switch unnegated, so nothing needs to be propagated.
        if self.trail.truth(switch) == Truth::Masked {
            self.trail.fix(!switch);
            self.retired.push(switch);
        }
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Result<bool> {
        self.footprint.meter.add(4);
        self.core.clear();
        self.scope.open(assumptions, &mut self.trail, &mut self.order);
        let outcome = self.search(assumptions);
        self.backtrack(0);
        self.scope.close(&mut self.trail);
        self.core.sort_unstable();
        self.account();
        outcome
    }

    fn value(&self, literal: Literal) -> bool {
        self.trail.phase(literal.variable()) == literal
    }

    fn is_in_core(&self, literal: Literal) -> bool {
        self.core.binary_search(&literal).is_ok()
    }
}
