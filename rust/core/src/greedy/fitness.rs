//! The published fitness, from sums that are exact and add up over mated-stations.

use crate::line::Time;

/// The weights of the fitness. The defaults are the published ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weights {
    /// Of the mean idle time at the end of a station.
    pub idle: f64,
    /// Of the mean waiting time inside a station.
    pub wait: f64,
    /// Of the root mean square of the idle times.
    pub idle_spread: f64,
    /// Of the root mean square of the waiting times.
    pub wait_spread: f64,
    /// For each task off its position or on a closed side. `None` is the larger of 1000 and ten mean loads.
    pub position_penalty: Option<f64>,
    /// For each task that breaks zoning or synchronism, with the same default.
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
    pub fitness: f64,
    pub cycle_time: Time,
    /// Whether no restriction is broken.
    pub valid: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Totals {
    latest: Time,
    finish: Time,
    wait: Time,
    finish_squares: i128,
    wait_squares: i128,
    pub misplaced: u32,
    pub unzoned: u32,
}

impl Totals {
    #[inline]
    pub fn add_station(&mut self, finish: Time, work: Time) {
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
        self.misplaced += other.misplaced;
        self.unzoned += other.unzoned;
    }

    /// `stations` counts the empty ones too, and `work` is the whole line's.
    pub fn score(&self, weights: &Weights, stations: usize, work: Time) -> Score {
        let (count, latest, finish) = (stations as i128, i128::from(self.latest), i128::from(self.finish));
        let idle = count * latest - finish;
        let idle_squares = latest * (idle - finish) + self.finish_squares;
        let mean = |sum: i128| i64::try_from(sum).map_or_else(|_| wide(sum), |sum| sum as f64) / stations as f64;
        let usual = (10.0 * mean(work.into())).max(1000.0);
        let fitness = weights.idle * mean(idle)
            + weights.wait * mean(self.wait.into())
            + weights.idle_spread * mean(idle_squares).sqrt()
            + weights.wait_spread * mean(self.wait_squares).sqrt()
            + weights.position_penalty.unwrap_or(usual) * f64::from(self.misplaced)
            + weights.zoning_penalty.unwrap_or(usual) * f64::from(self.unzoned);
        Score { fitness, cycle_time: self.latest, valid: self.misplaced + self.unzoned == 0 }
    }
}

#[cold]
#[inline(never)]
fn wide(sum: i128) -> f64 {
    sum as f64
}
