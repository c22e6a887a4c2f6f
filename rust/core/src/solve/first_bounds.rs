//! The bounds that need no search.

use super::incumbent::{Finding, Incumbent};
use super::instance::Instance;
use crate::budget::Budget;
use crate::classic::bounds::{StationCaps, Target};
use crate::classic::relaxations::{Relaxation, Timing};
use crate::classic::{Prepared, beam};
use crate::model::{Time, ceil_div};
use crate::question::{Caps, Measure, Value};
use crate::search::Interval;
use crate::search::exhaustive::least_departures;

/// While values are refuted, each step towards the best is this many times the last.
const STRIDE_GROWTH: Value = 4;
const RELAXATION_STEPS_PER_TASK: usize = 4;

/// By counting, and by the tests of the textbook line while the budget lasts. With models, the line of each model and
/// that of their mean give a bound each.
pub fn raise_bounds(instance: &Instance, incumbent: &mut Incumbent, budget: &mut Budget) {
    if let Some(counting) = &instance.counting {
        raise_by(instance, incumbent, 1, |_, _| 0, |caps| counting.allows(instance.problem, &caps));
    }
    raise_moves(instance, incumbent, budget);
    let Some(textbook) = &instance.textbook else { return };
    let mut raise_by_line = |Relaxation { prepared, unit, .. }: &Relaxation| {
        let passes = |caps: Caps| {
            caps.cycle() >= prepared.least_cycle
                && (!budget.spend(1) || Target::new(prepared, StationCaps::within(&caps), budget).is_some())
        };
        raise_by(instance, incumbent, *unit, |measure, caps| by_work(prepared, measure, caps), passes);
        budget.spend(RELAXATION_STEPS_PER_TASK * prepared.line.len())
    };
    let Some(models) = textbook.whole.prepared.line.models() else {
        raise_by_line(&textbook.whole);
        return;
    };
    // The beam's relaxation is at hand, and spares making the first.
    if textbook.for_beam.iter().all(&mut raise_by_line) {
        let others = Timing::tightest_first(models).into_iter().skip(textbook.for_beam.iter().count());
        others.filter_map(|timing| textbook.whole.simplified(beam::TAKES, Some(timing))).all(|it| raise_by_line(&it));
    }
}

/// Each station must lose the tasks that it has too many of today.
fn raise_moves(instance: &Instance, incumbent: &mut Incumbent, budget: &mut Budget) {
    let (interval, problem) = (&incumbent.objective, instance.problem);
    let Some(today) = instance.question.today.as_ref().filter(|_| interval.measure == Measure::Moves) else { return };
    if !budget.spend(problem.len()) {
        return;
    }
    let departures = least_departures(problem, today, today.solution.length(), interval.caps.most(Measure::CycleTime));
    let least = Value::from(departures.iter().sum::<u64>());
    if least > interval.bound {
        incumbent.take(instance, Finding::Impossible(interval.caps_at(least - 1)));
    }
}

/// Raises each bound to the first value that `passes`, but at least to `least`: in growing steps, then by bisection.
/// Both get cycle times that are divided by the `unit`.
fn raise_by(
    instance: &Instance,
    incumbent: &mut Incumbent,
    unit: Value,
    least: impl Fn(Measure, &Caps) -> Time,
    mut passes: impl FnMut(Caps) -> bool,
) {
    let intervals: Vec<Interval> = incumbent.intervals().cloned().collect();
    for interval in intervals {
        let caps = interval.caps.with(Measure::CycleTime, interval.caps.most(Measure::CycleTime) / unit);
        let unit = if interval.measure == Measure::CycleTime { unit } else { 1 };
        let mut low = (interval.bound / unit).max(least(interval.measure, &caps).into());
        let mut high = (interval.value + unit - 1) / unit;
        if interval.measure == Measure::Moves {
            // The tests know nothing of moves, so they refute every number of them or none.
            low = if interval.best.is_some() || passes(caps) { 0 } else { interval.value };
            high = low;
        }
        let mut stride = 1;
        while low < high {
            let value = (low + stride - 1).min(low + (high - low) / 2);
            if passes(caps.with(interval.measure, value)) {
                high = value;
            } else {
                low = value + 1;
                stride = stride.saturating_mul(STRIDE_GROWTH).min(high);
            }
        }
        if low * unit > interval.bound {
            incumbent.take(instance, Finding::Impossible(interval.caps_at(low * unit - 1)));
        }
    }
}

fn by_work(prepared: &Prepared, measure: Measure, caps: &Caps) -> Time {
    let line = &prepared.line;
    let operators = ceil_div(line.work, caps.cycle().max(1)).max(1);
    match measure {
        Measure::CycleTime => {
            let open: usize = (0..caps.most_stations()).map(|station| line.rules.places.open(station).len()).sum();
            let workplaces = open.min(caps.operators.unwrap_or(open)).max(1);
            ceil_div(line.work, workplaces as Time).max(prepared.least_cycle)
        }
        Measure::Stations => ceil_div(operators, line.sides as Time),
        Measure::Operators => operators,
        Measure::Moves => 0,
    }
}
