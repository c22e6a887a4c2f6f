//! A first balance, in about linear time. It knows of places and ties, so it may break other rules, and the caps.

use super::problem::Problem;
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::line::{Time, ceil_div};
use crate::prepare::schedule::{Cut, list_schedule};
use crate::prepare::split::even_split;
use crate::prepare::{BACKWARD, Prepared, placement};
use crate::question::Measure;

/// Only negative zoning needs a search. `Impossible` means that no cycle time would do.
pub fn first_balance(problem: &Problem, budget: &mut Budget) -> Verdict<Balance> {
    let (prepared, line) = (&problem.prepared, problem.line());
    let stations = problem.question.caps.most_stations();
    let ideal = match cycle_to_fill(problem) {
        Some(cycle) => {
            let balance = list_schedule(prepared, Cut::Full(cycle, usize::MAX));
            if problem.question.admits(line, &balance) {
                return Verdict::Found(balance);
            }
            even_split(prepared, balance.stations().min(stations))
        }
        None if line.restrictions.is_empty() => return Verdict::Found(bisected(prepared, manned(problem), budget)),
        None => even_split(prepared, manned(problem)),
    };
    match placement::place(prepared, stations, &ideal, budget) {
        Verdict::Found(stations) => Verdict::Found(list_schedule(prepared, Cut::Given(&stations))),
        Verdict::Impossible => Verdict::Impossible,
        Verdict::Unknown => Verdict::Unknown,
    }
}

/// The time to which each mated-station is filled, unless the work is to be spread over all of them.
fn cycle_to_fill(problem: &Problem) -> Option<Time> {
    let cycle = problem.ceiling(Measure::CycleTime) / problem.line().resolution();
    (problem.question.objective != Measure::CycleTime).then_some(cycle as Time)
}

/// The mated-stations that can have an operator on every side.
fn manned(problem: &Problem) -> usize {
    let caps = &problem.question.caps;
    caps.most_stations().min(caps.operators.map_or(usize::MAX, |most| most / problem.line().sides)).max(1)
}

/// The best of a few list schedules of an unrestricted line, in each of which the last mated-station takes what is left.
fn bisected(prepared: &Prepared, stations: usize, budget: &mut Budget) -> Balance {
    let (line, seats) = (&prepared.line, (stations * prepared.line.sides) as Time);
    let mut low = ceil_div(line.work, seats).max(prepared.least_cycle);
    let mut trial = low + low / 100 + line.mean_time() as Time / 2;
    let mut best = list_schedule(prepared, Cut::Full(trial, stations - 1));
    let mut reached = best.cycle_time(line);
    for tries in 1..12 {
        // However short the time, a last mated-station that ran far over is worth a second try.
        let (high, is_lopsided) = (best.cycle_time(line), tries == 1 && reached > trial + trial / 10);
        let is_close = high - low <= if tries < 5 { 0 } else { low / 200 };
        if is_close || !(budget.spend(2 * line.len() + line.successors.arc_count() / 4) || is_lopsided) {
            break;
        }
        // What the last mated-station ran over by is shared out, with some to spare.
        low = if reached > trial { trial + 1 } else { low };
        trial = (low + (high - low) / 2).min(if reached > trial {
            low + 2 * (reached - trial) / stations as Time
        } else {
            high
        });
        let balance = list_schedule(prepared, Cut::Full(trial, stations - 1));
        reached = balance.cycle_time(line);
        best = if reached < high { balance } else { best };
    }
    best
}

/// A quick attempt that does not search, and may break any restriction.
pub fn rough_balance(problem: &Problem) -> Balance {
    let prepared = &problem.prepared;
    if let Some(cycle) = cycle_to_fill(problem) {
        return list_schedule(prepared, Cut::Full(cycle, usize::MAX));
    }
    let stations = problem.question.caps.most_stations();
    let ideal = even_split(prepared, manned(problem));
    let placed = placement::greedy(prepared, stations, &ideal, &prepared.strictly_before[BACKWARD]);
    list_schedule(prepared, Cut::Given(&placed.unwrap_or(ideal)))
}
