//! Turns of the prover: from either end, now to raise the bound and now to prove the best balance.

use super::{Turn, Turns};
use crate::balance::Balance;
use crate::bounds::StationCaps;
use crate::budget::{Budget, Verdict};
use crate::line::{Line, MAX_WORK};
use crate::prepare::Prepared;
use crate::proof::Prover;
use crate::question::{Measure, Value};
use crate::random::Random;
use crate::rules::Features;
use crate::sides::Direction;
use crate::solve::standing::Contest;

/// Of a worker's steps, at the outset. On a plain one-sided line the prover also finds good balances.
const SHARE: f64 = 0.3;
const ONE_SIDED_SHARE: f64 = 0.5;
/// Of this many turns from each end, one goes to raising the bound.
const TURNS_A_RAISE: usize = 3;

pub struct ProofTurns<'a> {
    prover: Prover<'a>,
    sides: usize,
    /// Counts the turns that settled nothing. It sets the end and the kind of aim, so what works is kept up.
    turn: usize,
    /// How far above the bound it aims.
    stride: Value,
    /// The ends that it works from.
    directions: &'static [Direction],
}

impl<'a> ProofTurns<'a> {
    pub fn share(line: &Line) -> f64 {
        if line.sides == 1 && line.features() == Features::default() { ONE_SIDED_SHARE } else { SHARE }
    }

    /// Two workers take an end each.
    pub fn new(prepared: &'a Prepared, worker: usize, workers: usize) -> Self {
        let directions = match (workers, worker) {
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
    fn refuted_by_packing(&self, contest: &Contest) -> Option<Value> {
        let operators = self.prover.least_operators(contest.caps.cycle());
        let least = match contest.measure {
            Measure::Stations => operators.div_ceil(self.sides),
            Measure::Operators => operators,
            Measure::CycleTime | Measure::Moves => 0,
        } as Value;
        (least > contest.bound).then_some(least - 1)
    }
}

impl Turns for ProofTurns<'_> {
    fn aim(&mut self, contest: &Contest, _: &mut Random) -> Option<Value> {
        let raises_bound = self.raises_bound() && !contest.is_tie_break;
        let aim = if raises_bound { contest.bound + self.stride } else { contest.value - 1 };
        self.refuted_by_packing(contest).or(Some(aim))
    }

    fn run(&mut self, turn: Turn, _: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        if self.refuted_by_packing(turn.contest).is_some_and(|refuted| turn.aim <= refuted) {
            return Verdict::Impossible;
        }
        let caps = StationCaps::within(&turn.contest.caps_at(turn.aim));
        let direction = self.directions[self.turn % self.directions.len()];
        let is_below_best = turn.aim + 1 == turn.contest.value;
        let verdict = self.prover.run(caps, direction, is_below_best, turn.steps, budget);
        if self.raises_bound() {
            let has_refuted = verdict == Verdict::Impossible;
            self.stride = if has_refuted { (2 * self.stride + 1).min(MAX_WORK.into()) } else { self.stride / 2 };
        }
        self.turn += usize::from(verdict == Verdict::Unknown);
        verdict
    }
}
