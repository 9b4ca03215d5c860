//! Several searches take turns until every question is answered. Each runs on a thread of its own, only so that it
//! can be paused inside a BDD operation. Turns are measured in work rather than time, so every run goes the same way.

mod ledger;
mod status;
mod turn;

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

pub(crate) use ledger::{Answer, Goal, Ledger, News};
pub(crate) use status::Status;
use symsmv_backends::{Halt, Usage};
pub(crate) use turn::Turn;
use turn::{Grant, Pause};

use crate::study::{Method, Study};

const SHORTEST_TURN: u64 = 100_000;
/// Sets of fewer nodes than this say little about how a search will go.
const SMALL_SET: u64 = 2000;
const MOST_HANDICAP: u64 = 8;
/// More searches than this wait until one has finished.
const MOST_STARTED: usize = 24;
/// Warnings may add this much work, and a part of the work of the check.
const SPARE_WORK: u64 = 400_000;

struct Entrant {
    study: Arc<Study>,
    goals: Vec<Goal>,
    usage: Usage,
    set_size: Option<u64>,
    /// Its work so far, weighted by its share and its prospects at the time.
    debt: u64,
    thread: Option<(Sender<Grant>, Receiver<Pause>)>,
}

/// Runs `studies` until the `required` goals are settled or given up, and then a little for the others.
pub(crate) fn race(ledger: &Arc<Ledger>, studies: Vec<Study>, required: &[Goal]) {
    let enter = |study: Study| Entrant {
        goals: study.goals(),
        debt: first_debt(&study),
        study: Arc::new(study),
        usage: Usage::default(),
        set_size: None,
        thread: None,
    };
    let mut race = Race { ledger, entrants: studies.into_iter().map(enter).collect(), work: 0 };
    let required: rustc_hash::FxHashSet<_> = required.iter().collect();
    while race.take_turn(&|goal| matches!(goal, Goal::Safety(_)) || required.contains(&goal)) {}
    let is_temporal = ledger.model.properties.iter().any(|property| !property.spec.is_invariant());
    let limit = race.work + SPARE_WORK + race.work / if is_temporal { 4 } else { 20 };
    while race.work < limit && race.take_turn(&|_| true) {}
}

fn first_debt(study: &Study) -> u64 {
    // There can be many cones, so each pays in advance for a first turn that would delay the verdicts.
    if study.cone.is_some() && study.goals().iter().any(|goal| goal.property().is_some()) {
        SHORTEST_TURN / study.share
    } else {
        (study.share < Study::FULL_SHARE).into()
    }
}

struct Race<'a> {
    ledger: &'a Arc<Ledger>,
    entrants: Vec<Entrant>,
    work: u64,
}

impl Race<'_> {
    /// Lets the entrant that has had least for its share go on with a `wanted` goal. False if there is none.
    fn take_turn(&mut self, wanted: &dyn Fn(Goal) -> bool) -> bool {
        self.entrants.iter_mut().for_each(|entrant| entrant.goals.retain(|&goal| !self.ledger.is_settled(goal)));
        self.entrants.retain(|entrant| !entrant.goals.is_empty());
        let ready: Vec<_> = (0..self.entrants.len())
            .filter(|&at| self.entrants[at].goals.iter().any(|&goal| wanted(goal) && self.may_pursue(at, goal)))
            .collect();
        let started = ready.iter().filter(|&&at| self.entrants[at].thread.is_some()).count();
        let admitted = ready.into_iter().filter(|&at| started < MOST_STARTED || self.entrants[at].thread.is_some());
        let next = admitted.min_by_key(|&at| self.entrants[at].debt);
        let Some(next) = next.filter(|_| !self.ledger.status.is_stopped()) else { return false };
        self.run(next);
        true
    }

    /// A reserve waits for the others to give up, and a temporal check for the invariant that may settle it.
    fn may_pursue(&self, at: usize, goal: Goal) -> bool {
        let others = || self.entrants.iter().enumerate().filter(move |entry| entry.0 != at).map(|entry| entry.1);
        let is_covered = self.entrants[at].study.is_reserve
            && others().any(|other| !other.study.is_reserve && other.goals.contains(&goal));
        let is_early = matches!(goal, Goal::Property(index) if self.entrants.iter().any(|other| other.goals.contains(&Goal::Safety(index))));
        !is_covered && !is_early
    }

    /// A search whose set of states is far larger than a rival's is probably exploding, and gets less time.
    fn handicap(&self, at: usize) -> u64 {
        let entrant = &self.entrants[at];
        let is_rival = |other: &&Entrant| {
            other.study.cone.is_none() && other.goals.iter().any(|goal| entrant.goals.first() == Some(goal))
        };
        let rivals = self.entrants.iter().filter(is_rival);
        match (entrant.set_size, rivals.filter_map(|rival| rival.set_size).min()) {
            (Some(own), Some(least)) => ((own + SMALL_SET) / (least + SMALL_SET)).clamp(1, MOST_HANDICAP),
            // The backward search has no such set, and is judged by all its nodes against the size of the model.
            _ if entrant.study.method == Method::Backward => {
                let modest = 100 * (1000 + self.ledger.model.graph.variables().len() as u64);
                (entrant.usage.nodes / modest).clamp(1, MOST_HANDICAP)
            }
            _ => 1,
        }
    }

    fn run(&mut self, at: usize) {
        let others = || self.entrants.iter().enumerate().filter(|entry| entry.0 != at).map(|entry| entry.1.usage);
        let done = self.entrants[at].usage.work;
        let grant = Grant {
            until: done + SHORTEST_TURN.max(done / 16),
            other_bytes: others().map(|usage| usage.bytes).sum(),
            largest_other: others().map(|usage| usage.bytes).max().unwrap_or(0),
            other_nodes: others().map(|usage| usage.nodes).sum(),
        };
        let entrant = &mut self.entrants[at];
        if entrant.thread.is_none() {
            entrant.thread = start(self.ledger.clone(), entrant.study.clone());
        }
        let pause =
            entrant.thread.as_ref().map(|(grants, pauses)| grants.send(grant).ok().and_then(|()| pauses.recv().ok()));
        match pause {
            Some(Some(Pause::Waiting(usage, set_size))) => {
                self.work += usage.work - done;
                (entrant.usage, entrant.set_size) = (usage, set_size);
                self.entrants[at].debt += (usage.work - done) * self.handicap(at) / self.entrants[at].study.share;
                return;
            }
            Some(Some(Pause::Finished(Err(Halt::OutOfMemory), _))) | None => self.ledger.send(News::OutOfMemory),
            Some(Some(Pause::Finished(_, work))) => self.work += work.saturating_sub(done),
            Some(None) => panic!("a search has panicked"),
        }
        self.entrants.remove(at);
    }
}

/// `None` if the system has no room for another thread.
fn start(ledger: Arc<Ledger>, study: Arc<Study>) -> Option<(Sender<Grant>, Receiver<Pause>)> {
    let ((grant, grants), (pause, pauses)) = (channel(), channel());
    let work = move || {
        let _span = tracing::debug_span!("search", method = ?study.method, in_cone = study.cone.is_some()).entered();
        if let Some(turn) = Turn::begin(ledger, grants, pause) {
            let outcome = study.conduct(&turn);
            turn.finish(outcome);
        }
    };
    crate::thread::spawn(work).then_some((grant, pauses))
}
