//! Splits the time by what is gaining: the provers get more of it while they find the better balances, and most of it
//! once the balance has stopped improving.

use super::incumbent::Incumbent;
use super::instance::Instance;
use super::members::Role;
use crate::question::Value;

const MOST_FACTOR: f64 = 8.0;
/// A pause counts against the steps that it took to find the best balance, and against no fewer than these.
const LEAST_PATIENCE: u64 = 5_000_000;
/// On longer lines a proof is too unlikely to be worth the finders' time.
const MOST_TASKS: usize = 400;
/// What a better balance does to the factor, by who found it.
const PROVER_GAIN: f64 = 1.3;
const FINDER_GAIN: f64 = 0.9;

/// A factor on the provers' shares of one searcher's steps.
pub struct ProofBoost {
    /// Whether the prover works on the problem itself, and whether that is small enough.
    is_exact: bool,
    is_in_reach: bool,
    /// The searcher's steps, and how many it had taken when it first saw these values of the best balance.
    spent: u64,
    improved_at: u64,
    values: Vec<Value>,
    for_finding: f64,
}

impl ProofBoost {
    pub fn new(instance: &Instance) -> Self {
        let is_exact = instance.suits(crate::classic::proof::TAKES);
        let is_in_reach = is_exact && instance.problem.len() <= MOST_TASKS;
        Self { is_exact, is_in_reach, spent: 0, improved_at: 0, values: vec![], for_finding: 1.0 }
    }

    pub fn see(&mut self, incumbent: &Incumbent) {
        let values: Vec<Value> = incumbent.intervals().map(|interval| interval.value).collect();
        if values != self.values || incumbent.best().is_none() {
            self.values = values;
            self.improved_at = self.spent;
        }
    }

    pub fn count(&mut self, steps: u64) {
        self.spent += steps;
    }

    pub fn reward(&mut self, winner: Role) {
        let gain = if winner == Role::Prover && self.is_exact { PROVER_GAIN } else { FINDER_GAIN };
        self.for_finding = (self.for_finding * gain).clamp(1.0, MOST_FACTOR);
    }

    pub fn factor(&self) -> f64 {
        let pause = if self.is_in_reach { self.spent - self.improved_at } else { 0 };
        let for_pausing = pause as f64 / self.improved_at.max(LEAST_PATIENCE) as f64;
        self.for_finding.max(for_pausing).min(MOST_FACTOR)
    }
}
