//! A first balance, in about linear time, from list schedules. It may break gaps, meters and caps.

use super::problem::Problem;
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::line::{Line, Time, ceil_div};
use crate::prepare::Prepared;
use crate::prepare::list::{Plan, list_schedule};
use crate::prepare::placement::{Placement, last_stations};
use crate::prepare::split::even_split;
use crate::question::Measure;
use crate::rules::{Feature, Features};

/// The rules that a list schedule keeps, given a long enough cycle.
const LISTED: Features = Features::TEXTBOOK.and(&[Feature::Sums, Feature::Varieties]);
/// The search for a placement gets this many steps here, and goes on in turns with the other searches.
const PLACEMENT_STEPS: u64 = 50_000;
/// The first trial cycle time lies this part of the bound above it. A given one counts as filled within this part.
const MARGIN_DIVISOR: Time = 100;
/// The most trials, and those after which a cycle time within a part of the last failure is close enough.
const MOST_TRIALS: usize = 12;
const EXACT_TRIALS: usize = 5;
const CLOSE_DIVISOR: Time = 200;
/// A last mated-station that runs over by this part of the cycle is worth a second trial, however short the time.
const LOPSIDED_DIVISOR: Time = 10;

/// `Impossible` means that no cycle time would do.
pub fn first_balance(problem: &Problem, budget: &mut Budget) -> Verdict<Balance> {
    let prepared = &problem.prepared;
    let line = problem.line();
    let Some(lister) = Lister::new(problem) else { return Verdict::Impossible };
    let cycle = cycle_to_fill(problem);
    let filled = cycle.map(|cycle| lister.filled_to(cycle));
    if let Some(balance) = filled.filter(|balance| keeps_listed_rules(line, balance)) {
        return Verdict::Found(balance);
    }
    let mut placed = None;
    if !line.restrictions.is_empty() {
        let mut placement = Placement::new(prepared, problem.question.caps.most_stations(), lister.priority.clone());
        match budget.part(PLACEMENT_STEPS, |budget| placed_balance(prepared, &mut placement, budget)) {
            Verdict::Found(balance) => placed = Some(balance),
            Verdict::Impossible => return Verdict::Impossible,
            Verdict::Unknown => {}
        }
    }
    if cycle.is_some() {
        return placed.into();
    }
    let to_beat = placed.as_ref().filter(|balance| keeps_listed_rules(line, balance));
    lister.bisected(to_beat.map(|balance| latest_finish(line, balance)), budget).or(placed).into()
}

/// A quick attempt that does not search, and may break any restriction.
pub fn rough_balance(problem: &Problem) -> Balance {
    let prepared = &problem.prepared;
    if let (Some(lister), Some(cycle)) = (Lister::new(problem), cycle_to_fill(problem)) {
        return lister.filled_to(cycle);
    }
    let stations = placement(problem).greedy().unwrap_or_else(|| even_split(prepared, expected_stations(problem)));
    list_schedule(prepared, &Plan::placed(&stations))
}

pub fn placement(problem: &Problem) -> Placement<'_> {
    let ideal = even_split(&problem.prepared, expected_stations(problem));
    Placement::new(&problem.prepared, problem.question.caps.most_stations(), ideal)
}

/// A balance that keeps places, ties and negative zoning, however long it takes.
pub fn placed_balance(prepared: &Prepared, placement: &mut Placement, budget: &mut Budget) -> Verdict<Balance> {
    match placement.run(budget) {
        Verdict::Found(stations) => Verdict::Found(list_schedule(prepared, &Plan::placed(&stations))),
        Verdict::Impossible => Verdict::Impossible,
        Verdict::Unknown => Verdict::Unknown,
    }
}

/// The time to which each mated-station is filled, unless the work is to be spread over all of them.
fn cycle_to_fill(problem: &Problem) -> Option<Time> {
    let cycle = problem.ceiling(Measure::CycleTime) / problem.line().resolution();
    (problem.question.objective != Measure::CycleTime).then_some(cycle as Time)
}

/// The mated-stations that the work is spread over: those that it fills, or that can have an operator on every side.
fn expected_stations(problem: &Problem) -> usize {
    let line = problem.line();
    let caps = &problem.question.caps;
    let stations = match cycle_to_fill(problem) {
        Some(cycle) => (ceil_div(line.work, cycle.max(1) * line.sides as Time) as usize).max(line.rules.reach),
        None => caps.operators.map_or(usize::MAX, |most| most / line.sides),
    };
    stations.min(caps.most_stations()).max(1)
}

/// With models, on each task's longest time.
fn latest_finish(line: &Line, balance: &Balance) -> Time {
    balance.slots.iter().zip(&line.times).map(|(slot, time)| slot.start + time).max().unwrap_or(0)
}

fn keeps_listed_rules(line: &Line, balance: &Balance) -> bool {
    let manned = balance.manned();
    let mut listed = line.restrictions.iter().filter(|rule| LISTED.has(rule.primitive.feature()));
    listed.all(|rule| rule.primitive.holds(line, balance, &manned))
}

/// What all the list schedules of a problem share.
struct Lister<'a> {
    prepared: &'a Prepared,
    stations: usize,
    /// By cluster.
    first: Vec<usize>,
    last: Vec<usize>,
    priority: Vec<usize>,
}

impl<'a> Lister<'a> {
    /// `None` if some cluster has no place on the line.
    fn new(problem: &'a Problem) -> Option<Self> {
        let prepared = &problem.prepared;
        let count = prepared.clusters.count();
        let expected = expected_stations(problem);
        let most = problem.question.caps.most_stations();
        let wanted = if cycle_to_fill(problem).is_some() { most } else { expected };
        if prepared.line.restrictions.is_empty() {
            let last = vec![wanted - 1; count];
            return Some(Self { prepared, stations: wanted, first: vec![0; count], last, priority: vec![0; count] });
        }
        let within = |stations: usize| Some((stations, last_stations(prepared, stations)?));
        let (stations, last) = within(wanted).or_else(|| within(most))?;
        let first = (0..count).map(|cluster| prepared.span(cluster).0).collect();
        Some(Self { prepared, stations, first, last, priority: even_split(prepared, expected) })
    }

    fn schedule(&self, cycle: Time, tolerance: Time) -> Balance {
        let plan = Plan { first: &self.first, last: &self.last, priority: &self.priority, cycle, tolerance };
        list_schedule(self.prepared, &plan)
    }

    fn filled_to(&self, cycle: Time) -> Balance {
        self.schedule(cycle, cycle / MARGIN_DIVISOR)
    }

    /// The best of a few trial cycle times that keeps the listed rules. The last mated-station takes what is left.
    fn bisected(&self, to_beat: Option<Time>, budget: &mut Budget) -> Option<Balance> {
        if to_beat.is_some() && !budget.spend(1) {
            return None;
        }
        let line = &self.prepared.line;
        let seats: usize = (0..self.stations).map(|station| line.rules.places.open(station).len()).sum();
        let mean_load = line.work / seats.max(1) as Time;
        let mean_cluster = line.work / self.prepared.clusters.count() as Time;
        let mut low = ceil_div(line.work, seats.max(1) as Time).max(self.prepared.least_cycle);
        let mut high = to_beat.unwrap_or(line.work + 1);
        let mut trial = low + low / MARGIN_DIVISOR + mean_cluster / 2;
        let mut stride = 0;
        let mut best = None;
        for trials in 1..=MOST_TRIALS {
            // Under restrictions, a task that merely fills a side must not hold up those that are wanted elsewhere.
            let balance = self.schedule(trial, if line.restrictions.is_empty() { trial - mean_load } else { 0 });
            let reached = latest_finish(line, &balance);
            let is_kept = keeps_listed_rules(line, &balance);
            if is_kept && reached < high {
                high = reached;
                best = Some(balance);
            }
            let is_lopsided = trials == 1 && to_beat.is_none() && is_kept && reached > trial + trial / LOPSIDED_DIVISOR;
            // What ran over is shared out, with some to spare.
            if reached > trial || !is_kept {
                low = trial + 1;
                let least = if is_kept { 0 } else { mean_cluster / 4 };
                stride = (2 * (reached - trial) / self.stations as Time).max(2 * stride).max(least);
                trial = low + stride.min((high - low) / 2);
            } else {
                trial = low + (high - low) / 2;
            }
            let is_close = high - low <= if trials < EXACT_TRIALS { 0 } else { low / CLOSE_DIVISOR };
            let steps = 2 * line.len() + line.successors.arc_count() / 4 + line.restrictions.len();
            if is_close || !(budget.spend(steps) || is_lopsided) {
                break;
            }
        }
        best
    }
}
