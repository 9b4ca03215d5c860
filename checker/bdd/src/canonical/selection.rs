//! Sorts rows whose slots point at each other. For each place in turn, the unplaced slot with the least key moves up
//! to it and the pointers are renamed, for all rows at once.
//!
//! Take a queue with the global `tail` on slot 2, which points at slot 0, and with slot 1 idle:
//!
//! | place | row before, with `*` for `tail` | chosen | why | open links after |
//! |---|---|---|---|---|
//! | 0 | `crit, idle, *wait->0` | slot 2 | a global pointer is the earliest anchor | place 0 -> slot 1 |
//! | 1 | `*wait->1, crit, idle` | slot 1 | the target of the earliest open link | none |
//! | 2 | `*wait->1, crit, idle` | slot 2 | unanchored slots follow by value | none |
//!
//! A key never says where an unplaced slot is, so up to ties all permutations of a row sort alike. The pointer in place
//! 0 is final only once its target is placed. The recursion therefore returns the sorted rest split by where the
//! targets of the open links ended up, and the caller fills in its pointers from those places.
//!
//! Soundness of `SelectionSort`: permuting the members must only permute the slots' values and rename their pointers
//! (`Slots::uniform`). The sort only permutes members, so a state stays in its orbit. Equal keys can leave an orbit
//! with several representatives, so before any use that needs uniqueness, `Sorter::is_unique_on` audits the reachable
//! set for a tie that the order of the slots could have decided.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Result, Scope};

use super::links::{Key, Link, Links, UNANCHORED, lift};
use super::mdd::{EMPTY, Edge, Mdd, MddStore};

/// Sorted rows, by where the targets of the open links ended up.
type Outcomes = Rc<[(Vec<u32>, Mdd)]>;

/// The rows whose best slot is `slot`, holding `value`, without that slot.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub slot: u32,
    pub value: u64,
    pub others: Mdd,
}

/// The rows in which no slot's key is below a bound, and the other rows split by their slot of least key.
type Contest = Rc<(Mdd, Vec<Choice>)>;

/// Bounds over all values in some rows.
#[derive(Clone, Copy)]
struct Summary {
    least_anchor: u32,
    least_local: u64,
    /// One more than the last slot pointed at.
    reach: u32,
}

/// The search for the slot that belongs at `place`.
struct Round<'a> {
    place: u32,
    open: &'a [Link],
    contests: FxHashMap<(Mdd, Key), Contest>,
}

pub(super) struct Selection {
    pub links: Links,
    pinned: u32,
    sorted: FxHashMap<(Mdd, Vec<Link>), Outcomes>,
    choices: FxHashMap<(Mdd, Vec<Link>), Rc<[Choice]>>,
    renamed: FxHashMap<(Mdd, u32, u32), Mdd>,
    summaries: FxHashMap<Mdd, Summary>,
    /// `Some` during an audit: whether a tie was broken in a way that the order of the slots could have decided.
    pub audit: Option<bool>,
}

impl Selection {
    pub fn new(links: Links, pinned: u32) -> Self {
        Self {
            links,
            pinned,
            sorted: FxHashMap::default(),
            choices: FxHashMap::default(),
            renamed: FxHashMap::default(),
            summaries: FxHashMap::default(),
            audit: None,
        }
    }

    pub fn sort<B: Backend>(&mut self, store: &mut MddStore<B>, scope: &mut Scope<'_, B>, rows: Mdd) -> Result<Mdd> {
        Ok(self.sort_from(store, scope, rows, 0, Vec::new())?[0].1)
    }

    fn sort_from<B: Backend>(
        &mut self,
        store: &mut MddStore<B>,
        scope: &mut Scope<'_, B>,
        rows: Mdd,
        place: u32,
        open: Vec<Link>,
    ) -> Result<Outcomes> {
        if store.edges(rows).is_empty() {
            return Ok(Rc::new([(Vec::new(), rows)]));
        }
        let key = (rows, open);
        if let Some(known) = self.sorted.get(&key) {
            return Ok(known.clone());
        }
        let open = &key.1;
        let mut outcomes: BTreeMap<Vec<u32>, Vec<Edge>> = BTreeMap::new();
        for Choice { slot, value, others } in self.choose(store, scope, rows, place, open)? {
            scope.charge(12)?;
            let moved = lift(slot, place);
            let (value, others) = (self.links.rename(value, moved), self.rename(store, scope, others, slot, place)?);
            let later =
                self.links.after(open.iter().map(|link| Link { target: moved(link.target), ..*link }), value, place);
            for (places, rest) in self.sort_from(store, scope, others, place + 1, later.clone())?.iter() {
                let settled = |slot| later.iter().position(|link| link.target == slot).map_or(slot, |at| places[at]);
                let edge = Edge { value: self.links.rename(value, settled), rest: *rest };
                outcomes.entry(open.iter().map(|link| settled(moved(link.target))).collect()).or_default().push(edge);
            }
        }
        let outcomes: Outcomes = outcomes
            .into_iter()
            .map(|(places, edges)| Ok((places, store.merge(scope, edges)?)))
            .collect::<Result<_>>()?;
        self.sorted.insert(key, outcomes.clone());
        Ok(outcomes)
    }

    /// Splits `rows` by the slot that belongs at `place`, remembering the result.
    pub fn choices<B: Backend>(
        &mut self,
        store: &mut MddStore<B>,
        scope: &mut Scope<'_, B>,
        rows: Mdd,
        place: u32,
        open: &[Link],
    ) -> Result<Rc<[Choice]>> {
        let key = (rows, open.to_vec());
        if let Some(known) = self.choices.get(&key) {
            return Ok(known.clone());
        }
        let choices = self.choose(store, scope, rows, place, open)?.into();
        Ok(self.choices.entry(key).or_insert(choices).clone())
    }

    fn choose<B: Backend>(
        &mut self,
        store: &mut MddStore<B>,
        scope: &mut Scope<'_, B>,
        rows: Mdd,
        place: u32,
        open: &[Link],
    ) -> Result<Vec<Choice>> {
        if place < self.pinned {
            return Ok(store
                .edges(rows)
                .iter()
                .map(|edge| Choice { slot: place, value: edge.value, others: edge.rest })
                .collect());
        }
        let mut round = Round { place, open, contests: FxHashMap::default() };
        let choices =
            self.contest(store, scope, &mut round, rows, place, Key { anchor: u32::MAX, ..Key::default() })?.1.clone();
        if self.audit == Some(false) {
            for choice in &choices {
                let ambiguous = choice.slot != place || self.has_open_tie(store, scope, &mut round, *choice)?;
                self.audit = self.audit.map(|earlier| earlier || ambiguous);
            }
        }
        Ok(choices)
    }

    /// Whether `first` ties with another slot while some unplaced slot points at an unplaced one. Other ties are
    /// harmless, since exchanging the two slots changes nothing.
    fn has_open_tie<B: Backend>(
        &mut self,
        store: &mut MddStore<B>,
        scope: &mut Scope<'_, B>,
        round: &mut Round,
        first: Choice,
    ) -> Result<bool> {
        let (place, key) = (round.place, self.links.key(first.value, first.slot, round.place, round.open));
        let ties = self.contest(store, scope, round, first.others, place + 1, Key { wanted: key.wanted + 1, ..key })?;
        Ok(ties.1.iter().any(|tie| {
            let points_ahead = [first.value, tie.value]
                .iter()
                .any(|&value| self.links.pointers(value).any(|pointer| pointer.1 >= place));
            points_ahead || self.summary(store, tie.others).reach > place
        }))
    }

    /// Splits `rows`, which begin at slot `at`, by their slot of least key below `bound`. The first slot wins a tie.
    fn contest<B: Backend>(
        &mut self,
        store: &mut MddStore<B>,
        scope: &mut Scope<'_, B>,
        round: &mut Round,
        rows: Mdd,
        at: u32,
        bound: Key,
    ) -> Result<Contest> {
        if store.edges(rows).is_empty() || self.least_key(store, round, rows, at) >= bound {
            return Ok(Rc::new((rows, Vec::new())));
        }
        if let Some(known) = round.contests.get(&(rows, bound)) {
            return Ok(known.clone());
        }
        let (mut beaten, mut choices) = (Vec::new(), Vec::new());
        let mut deeper: BTreeMap<(u32, u64), Vec<Edge>> = BTreeMap::new();
        for index in 0..store.edges(rows).len() {
            scope.charge(6)?;
            let Edge { value, rest } = store.edges(rows)[index];
            let key = self.links.key(value, at, round.place, round.open);
            let later = self.contest(store, scope, round, rest, at + 1, key.min(bound))?;
            match later.0 {
                EMPTY => {}
                others if key < bound => choices.push(Choice { slot: at, value, others }),
                rest => beaten.push(Edge { value, rest }),
            }
            later.1.iter().for_each(|choice| {
                deeper.entry((choice.slot, choice.value)).or_default().push(Edge { value, rest: choice.others })
            });
        }
        choices.extend(deeper.into_iter().map(|((slot, value), edges)| Choice {
            slot,
            value,
            others: store.node(&edges),
        }));
        let contest = Rc::new((store.node(&beaten), choices));
        round.contests.insert((rows, bound), contest.clone());
        Ok(contest)
    }

    /// A lower bound on the keys of all slots of `rows`.
    fn least_key<B: Backend>(&mut self, store: &MddStore<B>, round: &Round, rows: Mdd, at: u32) -> Key {
        let summary = self.summary(store, rows);
        let own = Some(summary.least_anchor).filter(|&anchor| anchor < self.links.first_unplaced_anchor(round.place));
        match round.open.iter().filter(|link| link.target >= at).map(|link| link.anchor).chain(own).min() {
            Some(anchor) => Key { anchor, ..Key::default() },
            None => Key { anchor: UNANCHORED, flags: u64::MAX, local: summary.least_local, ..Key::default() },
        }
    }

    fn summary<B: Backend>(&mut self, store: &MddStore<B>, rows: Mdd) -> Summary {
        if let Some(&known) = self.summaries.get(&rows) {
            return known;
        }
        let mut summary = Summary { least_anchor: UNANCHORED, least_local: u64::MAX, reach: 0 };
        for edge in store.edges(rows) {
            let (key, rest) = (self.links.key(edge.value, 0, u32::MAX, &[]), self.summary(store, edge.rest));
            summary.least_anchor = summary.least_anchor.min(key.anchor).min(rest.least_anchor);
            summary.least_local = summary.least_local.min(key.local).min(rest.least_local);
            summary.reach = self
                .links
                .pointers(edge.value)
                .map(|pointer| pointer.1 + 1)
                .fold(summary.reach.max(rest.reach), u32::max);
        }
        self.summaries.insert(rows, summary);
        summary
    }

    /// `rows` with their pointers renamed by `lift(from, to)`.
    pub fn rename<B: Backend>(
        &mut self,
        store: &mut MddStore<B>,
        scope: &mut Scope<'_, B>,
        rows: Mdd,
        from: u32,
        to: u32,
    ) -> Result<Mdd> {
        if from == to || self.summary(store, rows).reach <= from.min(to) {
            return Ok(rows);
        }
        if let Some(&known) = self.renamed.get(&(rows, from, to)) {
            return Ok(known);
        }
        let mut edges = store.edges(rows).to_vec();
        for edge in &mut edges {
            *edge = Edge {
                value: self.links.rename(edge.value, lift(from, to)),
                rest: self.rename(store, scope, edge.rest, from, to)?,
            };
        }
        let renamed = store.merge(scope, edges)?;
        self.renamed.insert((rows, from, to), renamed);
        Ok(renamed)
    }
}
