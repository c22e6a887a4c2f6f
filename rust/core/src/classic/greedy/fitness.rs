//! The published fitness, from sums that are exact and add up over stations.

use crate::error::{Error, ensure};
use crate::model::Time;

/// The default penalty is the larger of so many ticks and so many mean loads.
const PENALTY_TICKS: f64 = 1000.0;
const PENALTY_LOADS: f64 = 10.0;
/// With weights up to this, every fitness is finite.
const HEAVIEST: f64 = 1e100;
/// A bound on the fitness is shrunk by this factor, so that rounding cannot lift it above the fitness.
const ROUNDING: f64 = 1.0 - 1e-9;

/// The weights of the fitness. The defaults are the published ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weights {
    /// Of the mean idle time at the end of a workplace.
    pub idle: f64,
    /// Of the mean waiting time inside a workplace.
    pub wait: f64,
    /// Of the root mean square of the idle times.
    pub idle_spread: f64,
    /// Of the root mean square of the waiting times.
    pub wait_spread: f64,
    /// For each task off its position or on a closed side. `None` is the larger of 1000 and ten mean loads.
    pub position_penalty: Option<f64>,
    /// For each task that breaks any other restriction, with the same default.
    pub zoning_penalty: Option<f64>,
}

impl Default for Weights {
    fn default() -> Self {
        Self { idle: 10.0, wait: 5.0, idle_spread: 1.0, wait_spread: 1.0, position_penalty: None, zoning_penalty: None }
    }
}

/// What an order decodes to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Score {
    /// In ticks. Lower is better.
    pub fitness: f64,
    /// The cycle time reached, which may be above the trial one.
    pub cycle_time: Time,
    /// Whether no restriction is broken.
    pub valid: bool,
}

/// What a decode has broken, counted as the fitness wants it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Violations {
    /// The tasks off their position or on a closed side.
    pub misplaced: u32,
    /// The tasks that break any other restriction, once for each kind that they break.
    pub unzoned: u32,
}

impl std::ops::AddAssign for Violations {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.misplaced += other.misplaced;
        self.unzoned += other.unzoned;
    }
}

/// Sums over some workplaces.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Totals {
    latest: Time,
    finish: Time,
    wait: Time,
    finish_squares: i128,
    wait_squares: i128,
    /// The work of each station times its number.
    pub lag: i128,
    pub violations: Violations,
    /// Whether the last station is among them, and was stuck.
    pub was_stuck: bool,
}

impl Totals {
    #[inline]
    pub fn add_workplace(&mut self, finish: Time, work: Time) {
        let wait = finish - work;
        self.latest = self.latest.max(finish);
        self.finish += finish;
        self.wait += wait;
        self.finish_squares += i128::from(finish) * i128::from(finish);
        self.wait_squares += i128::from(wait) * i128::from(wait);
    }

    #[inline]
    pub fn add(&mut self, other: &Self) {
        self.latest = self.latest.max(other.latest);
        self.finish += other.finish;
        self.wait += other.wait;
        self.finish_squares += other.finish_squares;
        self.wait_squares += other.wait_squares;
        self.lag += other.lag;
        self.violations += other.violations;
        self.was_stuck |= other.was_stuck;
    }

    /// The sum of the idle times of this many workplaces up to a cycle time, and the sum of their squares.
    #[inline]
    fn idle(&self, workplaces: usize, cycle_time: Time) -> (i128, i128) {
        let (cycle_time, finish) = (i128::from(cycle_time), i128::from(self.finish));
        let idle = workplaces as i128 * cycle_time - finish;
        // Neither is negative, unless a task was forced onto a closed side that does not count.
        (idle.max(0), (cycle_time * (idle - finish) + self.finish_squares).max(0))
    }
}

/// The fitness on one line with one number of stations.
#[derive(Clone, Debug)]
pub(super) struct Fitness {
    weights: Weights,
    position_penalty: f64,
    zoning_penalty: f64,
    /// The empty ones count too.
    pub workplaces: usize,
    /// For each station, how many workplaces lie before it.
    before: Vec<u32>,
    /// The most that count in one station.
    sides: usize,
    pub work: Time,
    /// How many units of time make a tick.
    per_tick: f64,
    /// Of the work that lies late in the line. The published fitness has none.
    pub lag_weight: f64,
}

impl Fitness {
    /// `counts` gives the number of workplaces that count in each station.
    pub fn new(
        weights: Weights,
        counts: impl Iterator<Item = usize>,
        work: Time,
        per_tick: f64,
    ) -> Result<Self, Error> {
        let (mut before, mut workplaces, mut sides) = (vec![], 0, 0);
        for count in counts {
            sides = sides.max(count);
            before.push(workplaces as u32);
            workplaces += count;
        }
        let workplaces = workplaces.max(1);
        let usual = (PENALTY_LOADS * (work as f64 / workplaces as f64) / per_tick).max(PENALTY_TICKS);
        let position_penalty = weights.position_penalty.unwrap_or(usual);
        let zoning_penalty = weights.zoning_penalty.unwrap_or(usual);
        let all =
            [weights.idle, weights.wait, weights.idle_spread, weights.wait_spread, position_penalty, zoning_penalty];
        let are_sound = all.iter().all(|weight| (0.0..=HEAVIEST).contains(weight));
        ensure!(are_sound, "a weight is negative or not a finite number");
        Ok(Self {
            weights,
            position_penalty,
            zoning_penalty,
            workplaces,
            before,
            sides,
            work,
            per_tick,
            lag_weight: 0.0,
        })
    }

    pub fn score(&self, totals: &Totals) -> Score {
        let (weights, (idle, idle_squares)) = (&self.weights, totals.idle(self.workplaces, totals.latest));
        let times = weights.idle * self.mean(idle)
            + weights.wait * self.mean(totals.wait.into())
            + weights.idle_spread * self.mean(idle_squares).sqrt()
            + weights.wait_spread * self.mean(totals.wait_squares).sqrt()
            + self.lag(totals.lag);
        let fitness = times / self.per_tick
            + self.position_penalty * f64::from(totals.violations.misplaced)
            + self.zoning_penalty * f64::from(totals.violations.unzoned);
        Score { fitness, cycle_time: totals.latest, valid: totals.violations == Violations::default() }
    }

    /// No decode that has these violations has a lower fitness.
    pub fn penalties(&self, totals: &Totals) -> f64 {
        let misplaced = self.position_penalty * f64::from(totals.violations.misplaced);
        ROUNDING * (misplaced + self.zoning_penalty * f64::from(totals.violations.unzoned))
    }

    /// No decode of one model has a lower fitness whose first `full` stations have these totals. The last one must take
    /// the work that those before it cannot do by the trial cycle time.
    pub fn least(&self, closed: &Totals, full: usize, trial: Time) -> f64 {
        let lag = self.lag(closed.lag + self.least_lag(closed, full, trial));
        let (full, before_last) = (self.before[full] as usize, self.before[self.before.len() - 1] as usize);
        let (weights, open) = (&self.weights, self.workplaces - full);
        let work_left = self.work - (closed.finish - closed.wait);
        let overflow = work_left - trial.saturating_mul((before_last - full) as Time);
        let cycle_time = closed.latest.max(if self.workplaces - before_last == 1 { overflow } else { overflow / 2 });
        let (idle, idle_squares) = closed.idle(full, cycle_time);
        // What the open workplaces do not work, they idle or wait.
        let spare = (open as i128 * i128::from(cycle_time) - i128::from(work_left)).max(0);
        let times = weights.idle * self.mean(idle)
            + weights.wait * self.mean(closed.wait.into())
            + weights.idle.min(weights.wait) * self.mean(spare)
            + weights.idle_spread * self.mean(idle_squares).sqrt()
            + weights.wait_spread * self.mean(closed.wait_squares).sqrt();
        ROUNDING * (times + lag) + self.penalties(closed)
    }

    /// The lag of the work that is left, if each station from `full` on does all that it can.
    fn least_lag(&self, closed: &Totals, full: usize, trial: Time) -> i128 {
        if self.lag_weight == 0.0 {
            return 0;
        }
        let (work_left, room) = (self.work - (closed.finish - closed.wait), (self.sides as Time * trial).max(1));
        let passed = i128::from((work_left / room).min((self.before.len() - 1 - full) as Time));
        (full as i128 + passed) * i128::from(work_left) - i128::from(room) * passed * (passed + 1) / 2
    }

    #[inline]
    fn lag(&self, lag: i128) -> f64 {
        if self.lag_weight == 0.0 { 0.0 } else { self.lag_weight * self.mean(lag) }
    }

    #[inline]
    fn mean(&self, sum: i128) -> f64 {
        i64::try_from(sum).map_or_else(|_| wide(sum), |sum| sum as f64) / self.workplaces as f64
    }
}

#[cold]
#[inline(never)]
fn wide(sum: i128) -> f64 {
    sum as f64
}
