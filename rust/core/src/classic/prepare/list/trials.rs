//! List schedules of one line at several cycle times.

use super::{Plan, list_schedule};
use crate::budget::Budget;
use crate::classic::prepare::placement::last_stations;
use crate::classic::prepare::split::even_split;
use crate::classic::prepare::tuning::trials::{
    ARCS_PER_STEP, CLOSE_DIVISOR, EXACT_TRIALS, LEAST_STRIDE_DIVISOR, LOPSIDED_DIVISOR, MARGIN_DIVISOR, MOST_TRIALS,
    STEPS_PER_TASK,
};
use crate::classic::rules::{Feature, Features};
use crate::classic::{Balance, Prepared, Textbook};
use crate::model::{Time, ceil_div};

/// The rules that a list schedule keeps, given a long enough cycle.
const LISTED: Features = Features::TEXTBOOK.and(&[Feature::Sums, Feature::Varieties]);

pub fn keeps_listed_rules(line: &Textbook, balance: &Balance) -> bool {
    let manned = balance.manned();
    let mut listed = line.restrictions.iter().filter(|rule| LISTED.has(rule.primitive.feature()));
    listed.all(|rule| rule.primitive.holds(line, balance, &manned))
}

pub struct Lister<'a> {
    prepared: &'a Prepared,
    stations: usize,
    /// By cluster.
    first: Vec<usize>,
    last: Vec<usize>,
    pub priority: Vec<usize>,
}

impl<'a> Lister<'a> {
    /// For so many `stations`, of which the work should fill the `expected`. `None` if some cluster has no place.
    pub fn new(prepared: &'a Prepared, stations: usize, expected: usize) -> Option<Self> {
        let count = prepared.clusters.count();
        if prepared.line.restrictions.is_empty() {
            let last = vec![stations - 1; count];
            return Some(Self { prepared, stations, first: vec![0; count], last, priority: vec![0; count] });
        }
        let last = last_stations(prepared, stations)?;
        let first = (0..count).map(|cluster| prepared.span(cluster).0).collect();
        Some(Self { prepared, stations, first, last, priority: even_split(prepared, expected) })
    }

    pub fn filled_to(&self, cycle: Time) -> Balance {
        self.schedule(cycle, cycle / MARGIN_DIVISOR)
    }

    /// The best of a few trial cycle times that keeps the listed rules, and ends before `to_beat`. The last station
    /// takes what is left.
    pub fn bisected(&self, to_beat: Option<Time>, budget: &mut Budget) -> Option<Balance> {
        if to_beat.is_some() && !budget.spend(1) {
            return None;
        }
        let line = &self.prepared.line;
        let workplaces: usize = (0..self.stations).map(|station| line.rules.places.open(station).len()).sum();
        let workplaces = workplaces.max(1) as Time;
        let mean_cluster = line.work / self.prepared.clusters.count() as Time;
        let steps = STEPS_PER_TASK * line.len() + line.successors.arc_count() / ARCS_PER_STEP + line.restrictions.len();
        let mut low = ceil_div(line.work, workplaces).max(self.prepared.least_cycle);
        let mut high = to_beat.unwrap_or(line.work + 1);
        let mut trial = low + low / MARGIN_DIVISOR + mean_cluster / 2;
        let mut stride = 0;
        let mut best = None;
        for trials in 1..=MOST_TRIALS {
            // Under restrictions, a task that merely fills a side must not hold up those that are wanted elsewhere.
            let tolerance = if line.restrictions.is_empty() { trial - line.work / workplaces } else { 0 };
            let balance = self.schedule(trial, tolerance);
            let reached = balance.latest_finish(line);
            let is_kept = keeps_listed_rules(line, &balance);
            if is_kept && reached < high {
                high = reached;
                best = Some(balance);
            }
            let is_lopsided = trials == 1 && to_beat.is_none() && is_kept && reached > trial + trial / LOPSIDED_DIVISOR;
            if is_kept && reached <= trial {
                trial = low + (high - low) / 2;
            } else {
                // What ran over is shared out, with as much to spare.
                let share = (reached - trial) / self.stations as Time;
                let least = if is_kept { 0 } else { mean_cluster / LEAST_STRIDE_DIVISOR };
                stride = (2 * share).max(2 * stride).max(least);
                low = trial + 1;
                trial = low + stride.min((high - low) / 2);
            }
            let close_enough = if trials < EXACT_TRIALS { 0 } else { low / CLOSE_DIVISOR };
            if high - low <= close_enough || !(budget.spend(steps) || is_lopsided) {
                break;
            }
        }
        best
    }

    fn schedule(&self, cycle: Time, tolerance: Time) -> Balance {
        let plan = Plan { first: &self.first, last: &self.last, priority: &self.priority, cycle, tolerance };
        list_schedule(self.prepared, &plan)
    }
}
