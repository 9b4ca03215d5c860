//! The successors of a batch of states, as representatives. This is the work that threads share.
//!
//! With `StateSymmetry`, a member's steps are skipped if the member and its neighbour before it are both free, and
//! exchanging the two fixes the state. Their successors are then in the same orbits, and the first of each run of
//! interchangeable members is never skipped.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use symsmv_core::{System, Tuning};
use symsmv_ir::State;
use symsmv_jit::{Records, Scratch};

use super::steps::Steps;
use crate::canonical::{Canonicaliser, Reduction};
use crate::compile::GAVE_UP;
use crate::state::{are_equal, hash, with_width};
use crate::stop::Meter;

/// What the threads of one search have in common.
pub(super) struct Shared<'a> {
    pub system: &'a System,
    pub tuning: &'a Tuning,
    pub reduction: Reduction<'a>,
    /// Whether each step is wanted as an edge, with its label and its route.
    pub keeps_edges: bool,
    /// Whether `EqualTarget` is allowed.
    pub skips_targets: bool,
    /// For each code of the selector, whether some step has had it. Empty if the model has no rules.
    pub fired: Vec<AtomicBool>,
}

/// What has come of one state. It depends on nothing but the state and the `Steps`.
#[derive(Clone, Copy, Default)]
pub(super) struct Expanded {
    /// The number of successors in the batch up to this state's last.
    pub end: usize,
    pub ticks: u64,
    /// The part of `ticks` that borrowing routines has cost.
    pub exchange_ticks: u64,
    pub can_move: bool,
    pub has_skipped_mover: bool,
    pub has_skipped_target: bool,
    /// Whether the state has more steps than may be enumerated.
    pub gave_up: bool,
}

#[derive(Default)]
pub(super) struct Batch {
    /// The states to expand.
    pub states: Vec<u64>,
    /// For the first of `states`. The others are left once the batch has cost far more than `batch_ticks`.
    pub expanded: Vec<Expanded>,
    pub successors: Records,
    pub hashes: Vec<u64>,
    /// With `keeps_edges`, the label of each successor. Otherwise the union of the labels, for each state.
    pub labels: Vec<u64>,
    /// With `keeps_edges`, the route of each successor.
    pub routes: Vec<u64>,
    /// See `Canonicaliser::has_chosen`.
    pub has_chosen: bool,
}

pub(super) struct Expander<'a> {
    shared: &'a Shared<'a>,
    pub canonicaliser: Canonicaliser<'a>,
    scratch: Scratch,
    /// The steps from one state. The inputs of a borrowed routine are the leader's.
    pub records: Records,
    /// Each component that has taken steps, with the end of its `records`.
    movers: Vec<(usize, usize)>,
    exchanged: Vec<u64>,
}

impl<'a> Expander<'a> {
    pub fn new(shared: &'a Shared) -> Self {
        let (mut canonicaliser, (scratch, records, movers, exchanged)) =
            (Canonicaliser::new(&shared.reduction), Default::default());
        canonicaliser.wants_route = shared.keeps_edges;
        Self { shared, canonicaliser, scratch, records, movers, exchanged }
    }

    /// Sets `records` to the steps from `state`, except those of the members that repeat.
    pub fn take_steps(&mut self, steps: &Steps, state: &[u64]) -> Expanded {
        let (Shared { reduction, keeps_edges, tuning, .. }, mut found) = (self.shared, Expanded::default());
        let Self { canonicaliser, scratch, records, exchanged, .. } = self;
        let with_facts = steps.saved_ticks > 0 || canonicaliser.is_incremental();
        if with_facts || !keeps_edges {
            canonicaliser.load(state, with_facts);
        }
        found.ticks = std::mem::take(&mut canonicaliser.ticks) + steps.movers.len() as u64 / 2;
        records.truncate(0);
        self.movers.clear();
        for (component, mover) in steps.movers.iter().enumerate() {
            if !keeps_edges && mover.owners.iter().any(|&member| canonicaliser.repeats[member as usize].is_some()) {
                found.has_skipped_mover = true;
                continue;
            }
            let start = records.len();
            let cost = if let Some(members) = mover.exchange {
                state.clone_into(exchanged);
                canonicaliser.exchange(exchanged, members);
                let cost = steps.program.run(mover.routine, exchanged, scratch, records);
                for record in records[start..].chunks_exact_mut(reduction.packing.step_width) {
                    canonicaliser.exchange_back([state, exchanged], &mut record[..state.len()], members);
                }
                cost
            } else {
                steps.program.run(mover.routine, state, scratch, records)
            };
            self.movers.push((component, records.len()));
            found.ticks += 1 + cost as u64 / Meter::INSTRUCTIONS_PER_TICK;
            if cost == GAVE_UP || found.ticks > tuning.most_enumerated_codes {
                return Expanded { gave_up: true, ..Expanded::default() };
            }
        }
        found.exchange_ticks = std::mem::take(&mut canonicaliser.ticks);
        if steps.saved_ticks > 0 && !canonicaliser.is_incremental() {
            // Only the exchanges need the facts.
            found.exchange_ticks += reduction.packing.fields.len() as u64;
        }
        Expanded { ticks: found.ticks + found.exchange_ticks, can_move: !records.is_empty(), ..found }
    }

    /// The state before the step whose record starts at `start`, with the step's inputs.
    pub fn source(&self, steps: &Steps, state: &[u64], start: usize) -> State {
        let (Shared { system, reduction: Reduction { packing, .. }, .. }, graph) =
            (self.shared, &self.shared.system.model.graph);
        let decode = |state: &[u64]| {
            packing.decode(graph, &[state, &self.records[start + state.len()..start + packing.step_width]].concat())
        };
        let Some(image) = self.borrower(steps, start).and_then(|component| system.components.image(component)) else {
            return decode(state);
        };
        let (group, mut source) = (&system.groups[image.group], decode(state));
        let moved = group.state(&source, group.transport(image.member));
        let inputs = graph.var_ids().filter(|&var| graph.variable(var).role == symsmv_ir::Role::Input);
        inputs.for_each(|input| source[input.index()] = moved[input.index()].clone());
        source
    }

    /// The representative of a `successor` of `state`, which `take_steps` was last given. The canonicaliser then has its
    /// route.
    pub fn representative_of(&mut self, state: &[u64], successor: &[u64]) -> Records {
        let (canonicaliser, mut representative) = (&mut self.canonicaliser, Records::default());
        canonicaliser.wants_route = true;
        match canonicaliser.is_incremental() {
            true => _ = canonicaliser.successor(state, successor, None, &mut representative),
            false => canonicaliser.representative(successor, &mut representative),
        }
        canonicaliser.wants_route = self.shared.keeps_edges;
        representative
    }

    /// Records the rules that the steps in `records` fire.
    fn note_fired(&self, steps: &Steps) {
        let Shared { system: System { model, groups, components, .. }, reduction, fired, .. } = self.shared;
        let Some(selector) = model.selector.filter(|_| !fired.is_empty()) else { return };
        let (packing, record_width) = (&reduction.packing, reduction.packing.step_width + steps.label_width);
        let (field, coding) = (packing.fields[selector.index()], &packing.codings[selector.index()]);
        let mut start = 0;
        while start < self.records.len() {
            let mut code = field.get(&self.records[start..]);
            if let Some(image) = self.borrower(steps, start).and_then(|component| components.image(component)) {
                let group = &groups[image.group];
                let value = group.value(selector, coding.number(code), group.transport(image.member));
                code = coding.code(value).expect("a symmetry keeps the domains");
            }
            if !fired[code as usize].load(Relaxed) {
                fired[code as usize].store(true, Relaxed);
            }
            start += record_width;
        }
    }

    /// The component of the record at `start`, if it has borrowed its routine.
    #[inline]
    fn borrower(&self, steps: &Steps, start: usize) -> Option<usize> {
        let component = (steps.saved_ticks > 0).then(|| self.movers[self.movers.partition_point(|it| it.1 <= start)].0);
        component.filter(|&component| steps.movers[component].exchange.is_some())
    }

    /// Fills in `batch` from its `states`.
    pub fn expand(&mut self, steps: &Steps, batch: &mut Batch) {
        with_width!(self.shared.reduction.packing.width, width => self.expand_rows(steps, batch, width));
    }

    #[inline(always)]
    fn expand_rows(&mut self, steps: &Steps, batch: &mut Batch, width: usize) {
        let (states, mut ticks) = (std::mem::take(&mut batch.states), 0);
        batch.expanded.clear();
        batch.successors.truncate(0);
        [&mut batch.hashes, &mut batch.labels, &mut batch.routes].into_iter().for_each(Vec::clear);
        // In the usual case the successors are only gathered here, and sorted together afterwards.
        let sorts_later = self.canonicaliser.can_represent_all() && steps.label_width == 0;
        let record_width = self.shared.reduction.packing.step_width;
        for state in states.chunks_exact(width) {
            let mut found = self.take_steps(steps, state);
            if found.gave_up {
                batch.expanded.push(found);
                break;
            }
            self.note_fired(steps);
            if sorts_later {
                let (mut last, mut rest) = (state, &self.records[..]);
                while let Some((record, later)) = rest.split_at_checked(record_width) {
                    batch.successors.push_if(!is_redundant(&record[..width], [state, last]), &record[..width]);
                    (last, rest) = (&record[..width], later);
                }
            } else {
                found.has_skipped_target = self.add_successors(steps, state, batch);
                found.ticks += std::mem::take(&mut self.canonicaliser.ticks);
            }
            batch.expanded.push(Expanded { end: batch.successors.len() / width, ..found });
            ticks += found.ticks;
            if ticks > 4 * self.shared.tuning.batch_ticks {
                break;
            }
        }
        if sorts_later {
            let mut source = 0;
            self.canonicaliser.represent_all(&mut batch.successors, |successor, ticks| {
                while batch.expanded[source].end <= successor {
                    source += 1;
                }
                batch.expanded[source].ticks += ticks;
            });
        }
        batch.hashes.extend(batch.successors.chunks_exact(width).map(|successor| hash(&successor[..width])));
        (batch.states, batch.has_chosen) = (states, std::mem::take(&mut self.canonicaliser.has_chosen));
    }

    /// Adds the representatives for `records` to `batch`, and says whether `EqualTarget` has left out any.
    fn add_successors(&mut self, steps: &Steps, state: &[u64], batch: &mut Batch) -> bool {
        let Shared { reduction: Reduction { packing, .. }, keeps_edges, skips_targets, .. } = self.shared;
        let (record_width, union) = (packing.step_width + steps.label_width, batch.labels.len());
        if !keeps_edges {
            batch.labels.resize(union + steps.label_width, 0);
        }
        let (is_incremental, mut has_skipped) = (self.canonicaliser.is_incremental(), false);
        let (mut start, mut last) = (0, state);
        for &(component, end) in &self.movers {
            let movers = Some(&steps.movers[component].owners[..]).filter(|_| *skips_targets && !keeps_edges);
            while start < end {
                let record = &self.records[start..start + record_width];
                let (successor, label) = (&record[..state.len()], &record[packing.step_width..]);
                start += record_width;
                if !keeps_edges {
                    batch.labels[union..].iter_mut().zip(label).for_each(|(union, bits)| *union |= bits);
                    if is_redundant(successor, [state, last]) {
                        continue;
                    }
                }
                if !is_incremental {
                    self.canonicaliser.representative(successor, &mut batch.successors);
                } else if !self.canonicaliser.successor(state, successor, movers, &mut batch.successors) {
                    has_skipped = true;
                    continue;
                }
                last = successor;
                if *keeps_edges {
                    batch.labels.extend_from_slice(label);
                    batch.routes.extend_from_slice(&self.canonicaliser.route);
                }
            }
        }
        has_skipped
    }
}

/// Whether `successor` is its own source, or the successor before it. Inputs that only a guard reads often repeat one.
#[inline(always)]
fn is_redundant(successor: &[u64], [source, last]: [&[u64]; 2]) -> bool {
    are_equal(successor, &source[..successor.len()]) | are_equal(successor, &last[..successor.len()])
}
