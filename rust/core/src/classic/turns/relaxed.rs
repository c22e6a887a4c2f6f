//! A search of a textbook line, as a search of the whole problem.
//!
//! What it refutes there is impossible for the problem too. What it finds is only a candidate: it is checked against
//! the whole problem, and otherwise seeds the searches that take every rule. So a search can be no more than weak on a
//! rule that it does not know.

use std::sync::Arc;

use crate::budget::{Budget, Verdict};
use crate::classic::Balance;
use crate::classic::relaxations::Relaxation;
use crate::model::{Problem, Solution};
use crate::question::{Caps, Measure, Value};
use crate::random::Random;
use crate::search::{Interval, Search, Turn};

pub struct Relaxed<'a> {
    inner: Box<dyn Search<Balance> + 'a>,
    problem: &'a Problem,
    relaxation: &'a Relaxation,
    /// The latest balance of an inexact line, and its measures. There is no need to look for a worse one.
    found: Option<(Arc<Balance>, Caps)>,
    /// The best solution that it has seen on an exact line, and the same as a balance of that line.
    best: Option<(Arc<Solution>, Arc<Balance>)>,
}

impl<'a> Relaxed<'a> {
    pub fn new(problem: &'a Problem, relaxation: &'a Relaxation, inner: impl Search<Balance> + 'a) -> Self {
        Self { inner: Box::new(inner), problem, relaxation, found: None, best: None }
    }

    fn unit(&self, measure: Measure) -> Value {
        if measure == Measure::CycleTime { self.relaxation.unit } else { 1 }
    }

    /// The interval as it stands for the textbook line, if that leaves anything open. The best balance takes time to
    /// convert, so it is an empty one unless it `is_read`.
    fn seen(&mut self, interval: &Interval, is_read: bool) -> Option<Interval<Balance>> {
        let cycle = interval.caps.most(Measure::CycleTime) / self.relaxation.unit;
        let (measure, unit) = (interval.measure, self.unit(interval.measure));
        let mut seen = Interval {
            measure,
            caps: interval.caps.with(Measure::CycleTime, cycle),
            bound: interval.bound / unit,
            value: (interval.value - 1) / unit + 1,
            is_tie_break: interval.is_tie_break,
            best: None,
            seed: None,
        };
        if self.relaxation.is_exact {
            seen.best = interval.best.as_ref().map(|best| if is_read { self.converted(best) } else { Arc::default() });
            return Some(seen);
        }
        seen.caps.moves = None;
        if measure == Measure::Moves {
            // All that it can tell of moves is whether there is any balance.
            (seen.measure, seen.bound, seen.value) =
                interval.best.is_none().then_some((Measure::CycleTime, cycle, cycle + 1))?;
        }
        if let Some((balance, measures)) = self.found.as_ref().filter(|(_, measures)| seen.caps.cover(measures)) {
            seen.value = seen.value.min(measures.most(seen.measure));
            seen.best = Some(balance.clone());
        }
        seen.is_open().then_some(seen)
    }

    fn converted(&mut self, best: &Arc<Solution>) -> Arc<Balance> {
        let known = self.best.take().filter(|(known, _)| Arc::ptr_eq(known, best));
        let convert = || (best.clone(), Arc::new(best.balance(&self.relaxation.prepared.line)));
        self.best.insert(known.unwrap_or_else(convert)).1.clone()
    }

    fn remember(&mut self, balance: Balance) {
        let measures = Caps {
            cycle_time: Some(balance.cycle_value(&self.relaxation.prepared.line)),
            stations: Some(balance.stations()),
            operators: Some(balance.operators()),
            moves: None,
        };
        self.found = Some((Arc::new(balance), measures));
    }
}

impl Search for Relaxed<'_> {
    fn trial(&mut self, interval: &Interval, random: &mut Random) -> Option<Value> {
        let seen = self.seen(interval, false)?;
        let trial = self.inner.trial(&seen, random)?.clamp(seen.bound, seen.value - 1);
        let is_same_measure = seen.measure == interval.measure;
        Some(if is_same_measure { (trial + 1) * self.unit(interval.measure) - 1 } else { interval.value - 1 })
    }

    fn run(&mut self, turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Solution> {
        let Some(seen) = self.seen(turn.interval, true) else { return Verdict::Unknown };
        let trial =
            if seen.measure == turn.interval.measure { turn.trial / self.unit(seen.measure) } else { seen.bound };
        self.inner.run(Turn { interval: &seen, trial, steps: turn.steps }, random, budget).and_then(|balance| {
            let solution = self.relaxation.solution(self.problem, &balance);
            if !self.relaxation.is_exact {
                self.remember(balance);
            }
            solution
        })
    }

    fn is_urgent(&mut self, interval: &Interval) -> bool {
        self.relaxation.is_exact && self.seen(interval, false).is_some_and(|seen| self.inner.is_urgent(&seen))
    }
}
