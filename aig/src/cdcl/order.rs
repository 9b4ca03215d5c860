//! The order of decisions: first the variables that took part in the most recent conflicts (VSIDS).

use super::trail::{Trail, Truth};
use crate::solver::Literal;

/// Each conflict counts this many times as much as the one before.
const GROWTH: f64 = 1.0 / 0.95;
/// All activities are scaled down before they overflow.
const GREATEST_WEIGHT: f64 = 1e100;
/// The places of a decision variable that is not in the heap, and of any other variable.
const OUTSIDE: u32 = u32::MAX - 1;
const NEVER: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Order {
    /// A binary heap by activity, which has each unset decision variable.
    heap: Vec<u32>,
    /// For each variable.
    places: Vec<u32>,
    activities: Vec<f64>,
    /// What the last conflict added to an activity.
    weight: f64,
    pub ticks: u64,
}

impl Order {
    pub fn new_variable(&mut self, is_decision: bool) {
        self.places.push(if is_decision { OUTSIDE } else { NEVER });
        self.activities.push(0.0);
    }

    fn activity_at(&self, place: usize) -> f64 {
        self.activities[self.heap[place] as usize]
    }

    fn put(&mut self, variable: u32, place: usize) {
        (self.heap[place], self.places[variable as usize]) = (variable, place as u32);
        self.ticks += 3;
    }

    fn sift_up(&mut self, variable: u32, mut place: usize) {
        while place > 0 && self.activity_at((place - 1) / 2) < self.activities[variable as usize] {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(variable, place);
    }

    fn pop(&mut self) -> Option<usize> {
        let (first, last, mut place) = (*self.heap.first()?, *self.heap.last()?, 0);
        while 2 * place + 2 < self.heap.len() {
            let child = 2 * place + 1 + usize::from(self.activity_at(2 * place + 2) > self.activity_at(2 * place + 1));
            if self.activity_at(child) <= self.activities[last as usize] {
                break;
            }
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(last, place);
        self.heap.pop();
        self.places[first as usize] = OUTSIDE;
        Some(first as usize)
    }

    pub fn note_unset(&mut self, literal: Literal) {
        if self.places[literal.variable()] == OUTSIDE {
            self.heap.push(0);
            self.sift_up(literal.variable() as u32, self.heap.len() - 1);
        }
    }

    pub fn note_conflict(&mut self, variables: &[usize]) {
        self.weight = self.weight.max(1.0) * GROWTH;
        for &variable in variables {
            self.activities[variable] += self.weight;
            if self.places[variable] < OUTSIDE {
                self.sift_up(variable as u32, self.places[variable] as usize);
            }
        }
        if self.weight > GREATEST_WEIGHT {
            self.activities.iter_mut().for_each(|activity| *activity /= self.weight);
            self.weight = 1.0;
        }
    }

    /// The most active unset variable, with the value that it had last.
    pub fn decision(&mut self, trail: &Trail) -> Option<Literal> {
        let mut phases = std::iter::from_fn(|| self.pop()).map(|variable| trail.phase(variable));
        phases.find(|&literal| trail.truth(literal) == Truth::Unset)
    }
}
