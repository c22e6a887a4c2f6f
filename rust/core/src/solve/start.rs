//! Before any search: a first balance, a lower bound, or the restrictions that rule every balance out.

use super::Objective;
use super::standing::{Aim, Finding, Standing};
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::line::{Line, Time, ceil_div};
use crate::prepare::schedule::{Cut, list_schedule};
use crate::prepare::split::even_split;
use crate::prepare::{BACKWARD, FORWARD, Prepared, conflict, placement};
use crate::proof::{self, memory::Memory};
use crate::target::{Goal, Target};

/// The most mated-stations that a balance may have, or would ever need.
fn most_stations(prepared: &Prepared, objective: Objective) -> usize {
    match objective {
        Objective::CycleTime { stations } => stations,
        Objective::Stations { .. } => prepared.line.rules.reach + prepared.clusters.count(),
    }
}

/// What counting alone tells.
pub fn standing(prepared: &Prepared, objective: Objective) -> Standing {
    let (line, stations) = (&prepared.line, most_stations(prepared, objective));
    let (value, bound, operator_bound) = match objective {
        Objective::CycleTime { .. } => {
            let seats: u32 = (0..stations).map(|station| line.rules.open_sides(station).count_ones()).sum();
            (line.work + 1, ceil_div(line.work, seats.max(1).into()).max(prepared.least_cycle), 0)
        }
        Objective::Stations { cycle_time } => {
            let operators = ceil_div(line.work, cycle_time.max(1)).max(1);
            (stations as Time + 1, ceil_div(operators, line.sides as Time), operators as usize)
        }
    };
    Standing { objective, best: None, value, bound, operators: 0, operator_bound }
}

/// A balance in about linear time, unless negative zoning needs a search, or restrictions get in the way of a given
/// cycle time.
pub fn first_balance(prepared: &Prepared, objective: Objective, budget: &mut Budget) -> Verdict<Balance> {
    let stations = most_stations(prepared, objective);
    let ideal = match objective {
        Objective::Stations { cycle_time } if prepared.least_cycle > cycle_time => return Verdict::Impossible,
        Objective::Stations { cycle_time } => {
            let balance = list_schedule(prepared, Cut::Full(cycle_time, usize::MAX));
            if balance.broken(&prepared.line).is_empty() && balance.cycle_time(&prepared.line) <= cycle_time {
                return Verdict::Found(balance);
            }
            even_split(prepared, balance.stations().min(stations))
        }
        Objective::CycleTime { .. } if prepared.line.restrictions.is_empty() => {
            return Verdict::Found(bisected(prepared, stations, budget));
        }
        Objective::CycleTime { .. } => even_split(prepared, stations),
    };
    match placement::place(prepared, stations, &ideal, budget) {
        Verdict::Found(stations) => Some(list_schedule(prepared, Cut::Given(&stations)))
            .filter(|balance| !matches!(objective, Objective::Stations { cycle_time } if balance.cycle_time(&prepared.line) > cycle_time))
            .into(),
        Verdict::Impossible => Verdict::Impossible,
        Verdict::Unknown => Verdict::Unknown,
    }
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

/// The restrictions that the closest quick attempt at a balance breaks.
pub fn closest_breaches(prepared: &Prepared, objective: Objective) -> Vec<usize> {
    let balance = match objective {
        Objective::Stations { cycle_time } => list_schedule(prepared, Cut::Full(cycle_time, usize::MAX)),
        Objective::CycleTime { stations } => {
            let ideal = even_split(prepared, stations);
            let placed = placement::greedy(prepared, stations, &ideal, &prepared.strictly_before[BACKWARD]);
            list_schedule(prepared, Cut::Given(&placed.unwrap_or(ideal)))
        }
    };
    balance.broken(&prepared.line)
}

/// Raises the bound to the first value that a target's own tests let pass: in doubling steps, then by bisection.
pub fn raise_bound(prepared: &Prepared, standing: &mut Standing, budget: &mut Budget) {
    let mut passes = |aim: Aim, standing: &mut Standing| {
        let passes = !budget.spend(1) || Target::new(prepared, aim.goal(), budget).is_some();
        if !passes {
            standing.take(&prepared.line, Finding::Impossible(aim));
        }
        passes
    };
    let (mut high, mut stride) = (standing.value, 1);
    while standing.bound < high {
        let value = (standing.bound + stride - 1).min(standing.bound + (high - standing.bound) / 2);
        if passes(standing.aim_at(value), standing) { high = value } else { stride = (4 * stride).min(1 << 53) }
    }
}

/// A small set of restrictions that cannot hold together, of a line that is known to have no balance.
pub fn conflict(line: &Line, objective: Objective, budget: &mut Budget) -> Vec<usize> {
    conflict::minimal(line.restrictions.len(), |subset| {
        let restrictions = || subset.iter().map(|&number| line.restrictions[number].clone()).collect();
        budget.spend(16 * line.len())
            && budget.part(3_000_000, |budget| is_impossible(line.clone().under(restrictions()), objective, budget))
    })
}

fn is_impossible(line: Line, objective: Objective, budget: &mut Budget) -> bool {
    let Some(prepared) = Prepared::new(line) else { return true };
    let stations = most_stations(&prepared, objective);
    let Objective::Stations { cycle_time } = objective else {
        return placement::place(&prepared, stations, &vec![0; prepared.clusters.count()], budget)
            == Verdict::Impossible;
    };
    match first_balance(&prepared, objective, budget) {
        Verdict::Unknown => Target::new(&prepared, Goal::uniform(cycle_time, stations), budget).is_none_or(|target| {
            let mut search = || proof::search(&prepared, &target, FORWARD, &mut Memory::new(16 << 20), budget);
            proof::can_prove(&prepared, FORWARD) && search() == Verdict::Impossible
        }),
        verdict => verdict == Verdict::Impossible,
    }
}
