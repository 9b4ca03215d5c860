//! The steps from one state.
//!
//! With `ActionImage`, the members of a sorted group share the programs of the first member, the leader. The group maps
//! the leader's steps to any other member's, so the search exchanges the two members in the state, takes the leader's
//! steps, and exchanges the two back. Steps under a condition, which need not be symmetric, are not shared. A member
//! gets programs of its own once its exchanges have cost more than `Steps::compile_ticks`.
//!
//! With `StateSymmetry`, a member's steps are skipped if the member and its neighbour before it are both free, and
//! exchanging the two fixes the state. Their successors are then in the same orbits, and the first of each run of
//! interchangeable members is never skipped.

use std::ops::ControlFlow::{self, Continue};
use std::rc::Rc;

use symsmv_core::{Shortcut, System, Tuner};
use symsmv_ir::ExprId;
use symsmv_symmetry::components::ComponentImage;
use symsmv_symmetry::swap;

use super::canonical::Canonicaliser;
use super::coding::Change;
use super::compile::{Frame, Part};
use super::facts::Facts;
use super::fired::Fired;
use super::program::{Machine, Program};
use super::steps::Steps;
use super::stop::Result;
use super::tables::Tables;

/// How a component runs its leader's programs: the two members to exchange, and the ticks spent on exchanges so far.
#[derive(Clone, Copy)]
struct Exchange {
    leader: usize,
    members: (u32, u32),
    ticks: u64,
}

pub(crate) struct Successors<'a> {
    pub steps: Steps<'a>,
    pub machine: Machine<'a>,
    tuner: &'a Tuner,
    tables: Rc<Tables>,
    /// For each component, its exchange while it runs its leader's programs.
    exchanges: Vec<Option<Exchange>>,
    /// For each component, the members that it belongs to. The component is skipped if one of them is in `repeats`.
    owners: Vec<Vec<usize>>,
    /// For each member, the free member before it, if exchanging the two fixes the loaded state.
    pub repeats: Vec<Option<u32>>,
    /// `None` if the model has no rules.
    pub fired: Option<Fired>,
    exchanged: Vec<Change>,
    overwritten: Vec<usize>,
    /// The changes of the current step and the last three. Inputs that only a guard reads often repeat a successor.
    recent: [Vec<Change>; 4],
}

impl<'a> Successors<'a> {
    pub fn new(
        system: &System,
        steps: Steps<'a>,
        machine: Machine<'a>,
        sorted: &Canonicaliser,
        tuner: &'a Tuner,
    ) -> Self {
        let System { model, components, .. } = system;
        let owners_of = |component| {
            let numbers = components.members(component).filter_map(|(group, member)| sorted.number(group, member));
            numbers.map(|number| number as usize).collect()
        };
        let exchange = |ComponentImage { original, group, member, .. }| {
            let members = (sorted.number(group, 0)?, sorted.number(group, member)?);
            tuner.take(Shortcut::ActionImage).then_some(Exchange { leader: original, members, ticks: 0 })
        };
        let (exchanged, overwritten, recent) = Default::default();
        Self {
            steps,
            machine,
            tuner,
            tables: sorted.tables.clone(),
            exchanges: (0..components.list.len())
                .map(|component| components.image(component).and_then(exchange))
                .collect(),
            owners: (0..components.list.len()).map(owners_of).collect(),
            repeats: vec![None; sorted.tables.colours.len()],
            fired: model.selector.filter(|_| !model.rules.is_empty()).map(|selector| Fired::new(system, selector)),
            exchanged,
            overwritten,
            recent,
        }
    }

    /// Whether `each` shows the steps of `component` under `condition` in frames that have two members exchanged.
    pub fn is_exchanged(&self, component: usize, condition: ExprId) -> bool {
        condition == ExprId::TRUE && self.exchanges[component].is_some()
    }

    /// Calls `visit` with the frame and the changes of each step in which `condition` holds, except the steps that
    /// symmetry makes redundant. `state` must be loaded in the machine. Returns the component at which `visit` breaks.
    pub fn each(
        &mut self,
        state: &Facts,
        condition: ExprId,
        visit: &mut impl FnMut(&Frame, &[Change]) -> Result<ControlFlow<()>>,
    ) -> Result<Option<usize>> {
        for component in 0..self.owners.len() {
            if self.owners[component].iter().any(|&member| self.repeats[member].is_some()) {
                self.tuner.note(Shortcut::StateSymmetry);
                continue;
            }
            self.exchanges[component].take_if(|exchange| exchange.ticks > self.steps.compile_ticks(exchange.leader));
            let exchange = self.exchanges[component].filter(|_| self.is_exchanged(component, condition));
            let programs = self.steps.of(exchange.map_or(component, |exchange| exchange.leader), condition)?;
            let members = exchange.map(|exchange| exchange.members);
            members.inspect(|&members| self.exchange(component, state, members));
            let flow = self.run(component, &programs, members, condition == ExprId::TRUE, visit)?;
            members.inspect(|_| self.restore(state));
            if flow.is_break() {
                return Ok(Some(component));
            }
        }
        Ok(None)
    }

    fn run(
        &mut self,
        component: usize,
        programs: &[Program],
        exchanged: Option<(u32, u32)>,
        may_skip: bool,
        visit: &mut impl FnMut(&Frame, &[Change]) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        let Self { machine, tables, recent, owners, repeats, tuner, fired, .. } = self;
        for program in programs {
            let mut count = 0;
            let flow = machine.run(program, &mut |frame| {
                let (changes, earlier) = recent.split_first_mut().expect("there are several");
                let (now, next) = frame.codes.split_at(frame.codes.len() / 2);
                changes.clear();
                if let Some(fired) = fired {
                    fired.note(now, exchanged.map(|_| component));
                }
                for &var in program.written.iter().filter(|&&var| now[var] != next[var]) {
                    changes
                        .push(exchanged.map_or((var, next[var]), |(a, b)| tables.carry((var, next[var]), swap(a, b))));
                }
                if may_skip
                    && passes_over_an_equal(tables, changes, &owners[component], repeats)
                    && tuner.take(Shortcut::EqualTarget)
                {
                    return Ok(Continue(()));
                }
                if may_skip && earlier[..count.min(earlier.len())].contains(changes) {
                    return Ok(Continue(()));
                }
                let flow = visit(frame, changes);
                std::mem::swap(changes, &mut earlier[count % earlier.len()]);
                count += 1;
                flow
            })?;
            if flow.is_break() {
                return Ok(flow);
            }
        }
        Ok(Continue(()))
    }

    fn exchange(&mut self, component: usize, state: &Facts, (a, b): (u32, u32)) {
        self.exchanged.clear();
        self.exchanged.extend(state.about_either(a, b));
        let (tables, codes) = (&self.tables, &mut self.machine.frame.codes);
        self.exchanged.iter().for_each(|&fact| codes[fact.0] = tables.blank(fact.0));
        for &fact in &self.exchanged {
            let (image, code) = tables.carry(fact, swap(a, b));
            codes[image] = code;
            self.overwritten.extend([fact.0, image]);
        }
        self.machine.frame.touch(Part::State);
        let ticks = 4 + 2 * self.overwritten.len() as u64;
        self.machine.add_ticks(ticks);
        self.exchanges[component].iter_mut().for_each(|exchange| exchange.ticks += ticks);
    }

    fn restore(&mut self, state: &Facts) {
        self.overwritten.drain(..).for_each(|var| self.machine.frame.codes[var] = state.codes[var]);
        self.machine.frame.touch(Part::State);
    }
}

/// Whether a step's changes mention a member, while the interchangeable member before it is neither mentioned nor the
/// mover. Such a step is skipped: of the messages from `a` to the idle `b`, `c` and `d`, only that to `b` is sent.
///
/// Soundness of `EqualTarget`: exchanging the two members gives a step from the same state into the same orbit, with
/// the same mover and with earlier members, so some step into that orbit is not skipped. Only one group permutes the
/// movers, so `StateSymmetry` cannot undo what was gained in another group.
#[inline]
fn passes_over_an_equal(tables: &Tables, changes: &[Change], movers: &[usize], repeats: &[Option<u32>]) -> bool {
    // The test is quadratic, and a broadcast is about every member anyway.
    const MOST_CHANGES: usize = 8;
    let is_mentioned = |member| changes.iter().any(|&change| tables.mentioned(change).contains(&member));
    let is_left_out = |equal: u32| !movers.contains(&(equal as usize)) && !is_mentioned(equal);
    let passes_over = |&member: &u32| repeats[member as usize].is_some_and(is_left_out);
    changes.len() <= MOST_CHANGES && changes.iter().any(|&change| tables.mentioned(change).iter().any(passes_over))
}
