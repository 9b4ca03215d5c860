//! What the searches and the waiting caller share besides results.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use crate::api::Progress;

#[derive(Default)]
pub(crate) struct Status {
    stopped: AtomicBool,
    nodes: AtomicU64,
    peak_nodes: AtomicU64,
    /// The phase and the number of states.
    activity: Mutex<(&'static str, Option<String>)>,
}

impl Status {
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    pub fn set_nodes(&self, nodes: u64) {
        self.nodes.store(nodes, Relaxed);
        self.peak_nodes.fetch_max(nodes, Relaxed);
    }

    pub fn peak_nodes(&self) -> u64 {
        self.peak_nodes.load(Relaxed)
    }

    pub fn set_activity(&self, phase: &'static str, states: Option<String>) {
        *self.activity.lock().unwrap_or_else(PoisonError::into_inner) = (phase, states);
    }

    pub fn progress(&self) -> Progress {
        let (phase, states) = self.activity.lock().unwrap_or_else(PoisonError::into_inner).clone();
        Progress { phase: phase.to_owned(), states, nodes: self.nodes.load(Relaxed), ..Progress::default() }
    }
}
