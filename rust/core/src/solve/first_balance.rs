//! A first balance, in about linear time, from list schedules. It may break gaps, meters and caps.

use super::problem::Problem;
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::line::{Time, ceil_div};
use crate::prepare::Prepared;
use crate::prepare::list::trials::{Lister, keeps_listed_rules, latest_finish};
use crate::prepare::list::{Plan, list_schedule};
use crate::prepare::placement::Placement;
use crate::prepare::split::even_split;
use crate::question::Measure;

/// The search for a placement gets this many steps here, and goes on in turns with the other searches.
const PLACEMENT_STEPS: u64 = 50_000;

/// `Impossible` means that no cycle time would do.
pub fn first_balance(problem: &Problem, budget: &mut Budget) -> Verdict<Balance> {
    let prepared = &problem.prepared;
    let line = problem.line();
    let Some(lister) = lister(problem) else { return Verdict::Impossible };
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
    match (lister(problem), cycle_to_fill(problem)) {
        (Some(lister), Some(cycle)) => lister.filled_to(cycle),
        _ => even_balance(problem, expected_stations(problem)),
    }
}

/// The same, with the work spread evenly over so many mated-stations.
pub fn even_balance(problem: &Problem, stations: usize) -> Balance {
    let prepared = &problem.prepared;
    let even = even_split(prepared, stations);
    let placed = Placement::new(prepared, problem.question.caps.most_stations(), even.clone()).greedy();
    list_schedule(prepared, &Plan::placed(&placed.unwrap_or(even)))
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

/// `None` if some cluster has no place on the line.
fn lister(problem: &Problem) -> Option<Lister<'_>> {
    let expected = expected_stations(problem);
    let most = problem.question.caps.most_stations();
    let on = |stations: usize| Lister::new(&problem.prepared, stations, expected);
    if cycle_to_fill(problem).is_some() { on(most) } else { on(expected).or_else(|| on(most)) }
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
