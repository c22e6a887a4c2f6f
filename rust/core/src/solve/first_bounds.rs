//! The bounds that need no search.

use super::problem::{Problem, StandIn, Timing};
use super::standing::{Contest, Finding, Standing};
use crate::bounds::{StationCaps, Target};
use crate::budget::Budget;
use crate::line::{Time, ceil_div};
use crate::prepare::Prepared;
use crate::question::{Caps, Measure, Value};
use crate::{beam, exhaustive};

/// While values are refuted, each step towards the best is this many times the last.
const STRIDE_GROWTH: Value = 4;
const STAND_IN_STEPS_PER_TASK: usize = 4;

/// By counting, and by a target's own tests while the budget lasts. With models, the line of each model and that of
/// their mean give a bound each.
pub fn raise_bounds(problem: &Problem, standing: &mut Standing, budget: &mut Budget) {
    raise_moves(problem, standing, budget);
    let Some(models) = problem.line().models() else {
        return Bounding { problem, prepared: &problem.prepared, unit: 1 }.raise_all(standing, budget);
    };
    let mut raise_by = |stand_in: &StandIn| {
        Bounding { problem, prepared: &stand_in.prepared, unit: stand_in.unit }.raise_all(standing, budget);
        budget.spend(STAND_IN_STEPS_PER_TASK * problem.line().len())
    };
    // The beam's stand-in is at hand, and spares making the first.
    if problem.for_beam.iter().all(&mut raise_by) {
        let others = Timing::tightest_first(models).into_iter().skip(problem.for_beam.iter().count());
        others.filter_map(|timing| problem.stand_in(beam::TAKES, Some(timing))).all(|stand_in| raise_by(&stand_in));
    }
}

/// Each mated-station must lose the tasks that it has too many of today.
fn raise_moves(problem: &Problem, standing: &mut Standing, budget: &mut Budget) {
    let contest = &standing.objective;
    let Some(today) = problem.question.today.as_ref().filter(|_| contest.measure == Measure::Moves) else { return };
    if !budget.spend(problem.line().len()) {
        return;
    }
    let owed: Value = exhaustive::debts(problem.line(), &contest.caps, today).into_iter().map(Value::from).sum();
    if owed > contest.bound {
        standing.take(problem, Finding::Impossible(contest.caps_at(owed - 1)));
    }
}

/// A line of one model, on which a cycle value `v` of the problem is at most `v / unit`.
struct Bounding<'a> {
    problem: &'a Problem,
    prepared: &'a Prepared,
    unit: Value,
}

impl Bounding<'_> {
    fn raise_all(&self, standing: &mut Standing, budget: &mut Budget) {
        let contests: Vec<Contest> = standing.contests().cloned().collect();
        for contest in contests {
            let least = self.least_passing(&contest, budget);
            if least > contest.bound {
                standing.take(self.problem, Finding::Impossible(contest.caps_at(least - 1)));
            }
        }
    }

    /// The first value that no test refutes: in growing steps, then by bisection.
    fn least_passing(&self, contest: &Contest, budget: &mut Budget) -> Value {
        let caps = contest.caps.with(Measure::CycleTime, contest.caps.most(Measure::CycleTime) / self.unit);
        let mut passes = |caps: Caps| {
            caps.cycle() >= self.prepared.least_cycle
                && (!budget.spend(1) || Target::new(self.prepared, StationCaps::within(&caps), budget).is_some())
        };
        let unit = match contest.measure {
            Measure::CycleTime => self.unit,
            Measure::Stations | Measure::Operators => 1,
            // The tests know nothing of moves, so they refute every number of them or none.
            Measure::Moves if contest.best.is_some() || passes(caps) => return 0,
            Measure::Moves => return contest.value,
        };
        let mut low = (contest.bound / unit).max(self.by_counting(contest.measure, &caps).into());
        let mut high = (contest.value + unit - 1) / unit;
        let mut stride = 1;
        while low < high {
            let value = (low + stride - 1).min(low + (high - low) / 2);
            if passes(caps.with(contest.measure, value)) {
                high = value;
            } else {
                low = value + 1;
                stride = (STRIDE_GROWTH * stride).min(high);
            }
        }
        low * unit
    }

    fn by_counting(&self, measure: Measure, caps: &Caps) -> Time {
        let line = &self.prepared.line;
        let operators = ceil_div(line.work, caps.cycle().max(1)).max(1);
        match measure {
            Measure::CycleTime => {
                let open: usize = (0..caps.most_stations()).map(|station| line.rules.places.open(station).len()).sum();
                let seats = open.min(caps.operators.unwrap_or(open)).max(1);
                ceil_div(line.work, seats as Time).max(self.prepared.least_cycle)
            }
            Measure::Stations => ceil_div(operators, line.sides as Time),
            Measure::Operators => operators,
            Measure::Moves => 0,
        }
    }
}
