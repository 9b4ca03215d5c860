//! Expands the queue of a search in batches, on as many cores as the scheduler has to spare.
//!
//! Soundness of `SpareCores`: what comes of a state depends only on the state and the `Steps`, and the search takes the
//! states in order, one by one. So neither the threads nor the sizes of the batches change what it finds or charges.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread::Scope;

use super::expander::{Batch, Expander, Shared};
use super::steps::Steps;
use crate::state::RowSet;

/// A helper never recurses.
const STACK_BYTES: usize = 256 << 10;
/// The batches that a helper is given at a time, so that it does not run dry while the search expands one itself.
const BACKLOG: usize = 4;

type Job = (Arc<Steps>, Batch, Sender<Batch>);

enum Pending {
    Ready(Batch),
    /// With the number of the helper.
    Away(usize, Receiver<Batch>),
}

pub(super) struct Helpers<'scope, 'a> {
    scope: &'scope Scope<'scope, 'a>,
    shared: &'a Shared<'a>,
    /// For each helper, where its jobs go, and how many of them are in `pending`.
    threads: Vec<(Sender<Job>, usize)>,
    /// Whether the system has refused a thread.
    is_refused: bool,
    /// The batches in order, up to the state `handed_out`.
    pending: VecDeque<Pending>,
    handed_out: usize,
    spare: Vec<Batch>,
}

impl<'scope, 'a> Helpers<'scope, 'a> {
    pub fn new(scope: &'scope Scope<'scope, 'a>, shared: &'a Shared<'a>) -> Self {
        let (threads, is_refused, pending, handed_out, spare) = Default::default();
        Self { scope, shared, threads, is_refused, pending, handed_out, spare }
    }

    pub fn have_helped(&self) -> bool {
        !self.threads.is_empty()
    }

    /// Takes back a batch after use. Unless the search has used it whole, all later ones are dropped, and the next starts
    /// at the state `resume_at`.
    pub fn recycle(&mut self, batch: Batch, resume_at: Option<usize>) {
        self.spare.push(batch);
        if let Some(state) = resume_at {
            self.pending.clear();
            self.threads.iter_mut().for_each(|thread| thread.1 = 0);
            self.handed_out = state;
        }
    }

    fn fill(&mut self, visited: &RowSet, size: usize) -> Batch {
        let (mut batch, first) = (self.spare.pop().unwrap_or_default(), self.handed_out);
        self.handed_out = visited.len().min(first + size);
        visited.rows(first..self.handed_out).clone_into(&mut batch.states);
        batch
    }

    /// The least busy of the first `cores` helpers, if it can take a job. One is started if all others have work.
    fn free_helper(&mut self, cores: usize) -> Option<usize> {
        if self.threads.len() < cores && !self.is_refused && self.threads.iter().all(|thread| thread.1 > 0) {
            let (shared, (jobs, queue)) = (self.shared, channel::<Job>());
            self.is_refused = !symsmv_system::thread::spawn_scoped(self.scope, STACK_BYTES, move || {
                let mut expander = Expander::new(shared);
                for (steps, mut batch, back) in queue {
                    expander.expand(&steps, &mut batch);
                    // The search may have dropped the batch.
                    let _ = back.send(batch);
                }
            });
            self.threads.extend((!self.is_refused).then_some((jobs, 0)));
        }
        (0..self.threads.len().min(cores))
            .min_by_key(|&at| self.threads[at].1)
            .filter(|&at| self.threads[at].1 < BACKLOG)
    }

    /// The next batch, of about `size` states. Some state of `visited` must not have been in an earlier one.
    pub fn next(
        &mut self,
        visited: &RowSet,
        steps: &Arc<Steps>,
        own: &mut Expander,
        size: usize,
        cores: usize,
    ) -> Batch {
        loop {
            // A short queue is not worth the waiting.
            while visited.len() - self.handed_out >= 2 * size
                && let Some(helper) = self.free_helper(cores)
            {
                let (batch, (back, result)) = (self.fill(visited, size), channel());
                self.threads[helper].0.send((steps.clone(), batch, back)).expect("a helper has panicked");
                self.threads[helper].1 += 1;
                self.pending.push_back(Pending::Away(helper, result));
            }
            let has_own_work = self.handed_out < visited.len() && self.pending.len() < 2 * BACKLOG * (1 + cores);
            match self.pending.pop_front() {
                Some(Pending::Ready(batch)) => return batch,
                Some(Pending::Away(helper, result)) => match result.try_recv() {
                    Err(TryRecvError::Empty) if has_own_work => self.pending.push_front(Pending::Away(helper, result)),
                    outcome => {
                        self.threads[helper].1 -= 1;
                        return outcome.or_else(|_| result.recv()).expect("a helper has panicked");
                    }
                },
                None => {}
            }
            let mut batch = self.fill(visited, size);
            own.expand(steps, &mut batch);
            self.pending.push_back(Pending::Ready(batch));
        }
    }
}
