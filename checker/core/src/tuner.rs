//! One engine's view of the tuning, and its record of the shortcuts taken.

use std::cell::Cell;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use crate::goal::Round;
use crate::shortcut::{Shortcut, Shortcuts};
use crate::tuning::Tuning;

pub struct Tuner {
    tuning: Arc<Tuning>,
    pub round: Round,
    taken: Cell<Shortcuts>,
}

impl Tuner {
    pub fn new(tuning: Arc<Tuning>, round: Round) -> Rc<Self> {
        Rc::new(Self { tuning, round, taken: Cell::new(Shortcuts::NONE) })
    }

    pub fn allows(&self, shortcut: Shortcut) -> bool {
        self.tuning.allows(self.round, shortcut)
    }

    pub fn note(&self, shortcut: Shortcut) {
        self.taken.set(self.taken.get().with(shortcut));
    }

    /// Notes `shortcut` if it is allowed, and says whether it is.
    pub fn take(&self, shortcut: Shortcut) -> bool {
        self.allows(shortcut).then(|| self.note(shortcut)).is_some()
    }

    pub fn taken(&self) -> Shortcuts {
        self.taken.get()
    }
}

impl Deref for Tuner {
    type Target = Tuning;

    fn deref(&self) -> &Tuning {
        &self.tuning
    }
}
