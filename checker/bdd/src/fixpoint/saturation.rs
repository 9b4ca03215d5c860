//! Saturation (Ciardo, Lüttgen and Siminiceanu): each node is closed under the events that start at its level or
//! below, before any event above is fired. Intermediate diagrams then stay close to the final one, provided that most
//! events touch only a few neighbouring levels.
//!
//! With the order `a, b, c` and one event on each of `b, c` and `a, b`, the two cofactors by `a` are first closed under
//! the event on `b, c`, each by itself. Then the event on `a, b` fires, and the new cofactors are closed again.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Bdd, Result};
use symsmv_core::Shortcut;
use symsmv_ir::ExprId;

use crate::symbolic::SymbolicModel;
use crate::transition::{Direction, Event, Relation};

/// The states reachable from `start`.
///
/// Soundness of `Saturation`: there must be no reduction, and the order of the bits must stay fixed. An event reads and
/// writes nothing above its top level, so it applies to each cofactor by the higher bits separately.
pub(crate) fn saturate<B: Backend>(symbolic: &mut SymbolicModel<B>, start: &Bdd<B>) -> Result<Bdd<B>> {
    let (relations, tuner) = (symbolic.steps_where(ExprId::TRUE)?, symbolic.tuner());
    let mut by_level: BTreeMap<u32, Vec<&Event<B>>> = BTreeMap::new();
    for event in relations.iter().flat_map(|relation| Relation::events(relation)) {
        by_level.entry(event.top_level(&symbolic.encoder)).or_default().push(event);
    }
    tuner.note(Shortcut::Saturation);
    let levels = by_level.into_iter().collect();
    Saturation { levels, closed: FxHashMap::default(), most_remembered: tuner.most_saturated }.close(start, 0)
}

struct Saturation<'a, B: Backend> {
    /// The events by the level at which they start, from the top.
    levels: Vec<(u32, Vec<&'a Event<B>>)>,
    /// Memo of `close`, as `[argument, result]`. Holding the argument keeps its key from being reused.
    closed: FxHashMap<(u64, usize), [Bdd<B>; 2]>,
    most_remembered: usize,
}

impl<B: Backend> Saturation<'_, B> {
    /// `states`, closed under the events of `levels[from..]`.
    fn close(&mut self, states: &Bdd<B>, from: usize) -> Result<Bdd<B>> {
        if from == self.levels.len() || states.is_false() || states.is_true() {
            return Ok(states.clone());
        }
        if let Some([_, known]) = self.closed.get(&(states.key(), from)) {
            return Ok(known.clone());
        }
        let manager = states.manager();
        manager.charge(8)?;
        let closed = if states.top_level() < self.levels[from].0 {
            let (var, low, high) = states.branches().expect("it is no constant");
            let (low, high) = (self.close(&low, from)?, self.close(&high, from)?);
            manager
                .scope(|scope| scope.branch(var, scope.open(&low), scope.open(&high)).map(|node| scope.keep(node)))?
        } else {
            self.fire(states.clone(), from)?
        };
        if self.closed.len() >= self.most_remembered {
            self.closed.clear();
        }
        self.closed.insert((states.key(), from), [states.clone(), closed.clone()]);
        self.closed.insert((closed.key(), from), [closed.clone(), closed.clone()]);
        Ok(closed)
    }

    fn fire(&mut self, mut states: Bdd<B>, level: usize) -> Result<Bdd<B>> {
        loop {
            let before = self.close(&states, level + 1)?;
            let step = |states: Bdd<B>, event: &&Event<B>| states.or(&event.apply(Direction::Forward, &states)?);
            states = self.levels[level].1.iter().try_fold(before.clone(), step)?;
            if states == before {
                return Ok(states);
            }
        }
    }
}
