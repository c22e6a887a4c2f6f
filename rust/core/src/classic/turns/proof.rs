//! Turns of the prover: from either end, now to raise the bound and now to prove the best balance.

use crate::budget::{Budget, Verdict};
use crate::classic::bounds::StationCaps;
use crate::classic::proof::Prover;
use crate::classic::proof::tuning::turns::{ONE_SIDED_SHARE, SHARE, TURNS_A_RAISE};
use crate::classic::rules::Features;
use crate::classic::{Balance, Direction, Prepared, Textbook};
use crate::model::MAX_WORK;
use crate::question::{Measure, Value};
use crate::random::Random;
use crate::search::{Interval, Search, Turn};

pub struct ProofTurns<'a> {
    prover: Prover<'a>,
    sides: usize,
    /// Counts the turns that settled nothing. It sets the end and the kind of trial value, so what works is kept up.
    turn: usize,
    /// How far above the bound the trial value lies.
    stride: Value,
    /// The ends that it works from.
    directions: &'static [Direction],
}

impl<'a> ProofTurns<'a> {
    pub fn share(line: &Textbook) -> f64 {
        if line.sides == 1 && line.features() == Features::default() { ONE_SIDED_SHARE } else { SHARE }
    }

    /// Two searchers take an end each.
    pub fn new(prepared: &'a Prepared, searcher: usize, searchers: usize) -> Self {
        let directions = match (searchers, searcher) {
            (1, _) => &Direction::BOTH[..],
            (_, 0) => &[Direction::Forward],
            _ => &[Direction::Backward],
        };
        Self { prover: Prover::new(prepared), sides: prepared.line.sides, turn: 0, stride: 0, directions }
    }

    fn raises_bound(&self) -> bool {
        (self.turn / self.directions.len()).is_multiple_of(TURNS_A_RAISE)
    }

    /// The highest value that the linear programme has refuted already, if that is news.
    fn refuted_by_packing(&self, interval: &Interval<Balance>) -> Option<Value> {
        let operators = self.prover.least_operators(interval.caps.cycle());
        let least = match interval.measure {
            Measure::Stations => operators.div_ceil(self.sides),
            Measure::Operators => operators,
            Measure::CycleTime | Measure::Moves => 0,
        } as Value;
        (least > interval.bound).then_some(least - 1)
    }
}

impl Search<Balance> for ProofTurns<'_> {
    fn trial(&mut self, interval: &Interval<Balance>, _: &mut Random) -> Option<Value> {
        let raises_bound = self.raises_bound() && !interval.is_tie_break;
        let trial = if raises_bound { interval.bound + self.stride } else { interval.value - 1 };
        self.refuted_by_packing(interval).or(Some(trial))
    }

    fn run(&mut self, turn: Turn<Balance>, _: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        if self.refuted_by_packing(turn.interval).is_some_and(|refuted| turn.trial <= refuted) {
            return Verdict::Impossible;
        }
        let caps = StationCaps::within(&turn.caps());
        let direction = self.directions[self.turn % self.directions.len()];
        let is_below_best = turn.trial + 1 == turn.interval.value;
        let verdict = self.prover.run(caps, direction, is_below_best, turn.steps, budget);
        if self.raises_bound() {
            let has_refuted = verdict == Verdict::Impossible;
            self.stride = if has_refuted { (2 * self.stride + 1).min(MAX_WORK.into()) } else { self.stride / 2 };
        }
        self.turn += usize::from(verdict == Verdict::Unknown);
        verdict
    }
}
