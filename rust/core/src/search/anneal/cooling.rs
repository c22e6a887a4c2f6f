//! The search for a balance within caps: one [`Round`] after another, each longer than the last and over many turns.

use std::sync::Arc;

use super::Annealer;
use super::round::{Round, Schedule};
use super::state::{Units, Weights};
use crate::budget::{Budget, Verdict};
use crate::model::{Problem, Solution};
use crate::question::{Caps, Measure, Value};
use crate::random::Random;
use crate::search::construct::{copy_for_loads, spread, useful_stations, usual_work};
use crate::search::tuning::anneal::{EFFORT_PER_STEP, LEAST_TURN_STEPS_PER_TASK, SET_UP_STEPS_PER_TASK};
use crate::search::tuning::cooling as tuning;
use crate::search::{Interval, Search, Turn};

/// What a round begins from.
enum Origin<'s> {
    /// The work spread evenly.
    Fresh,
    /// The end of the last round, with its prices.
    Last,
    Solution(&'s Solution),
    /// A balance of the heaviest model alone. It is often well packed where the line is hardest to fill, and that would
    /// melt away for good under a loose cycle time. So the round begins cooler, and pressed.
    Packed(&'s Solution),
    /// A partial line at which the beam got stuck. A short round tells whether it can be finished.
    Partial(&'s Solution),
}

pub struct Cooling<'a, const N: usize> {
    problem: &'a Problem,
    is_textbook: bool,
    /// Whether it leaves the work to other searches once there is a balance.
    is_only_for_a_first_balance: bool,
    units: Option<Arc<Units<N>>>,
    /// For the objective, and for the tie-break.
    rounds: [Option<Round<'a, N>>; 2],
    /// The seed as it was when the last round began.
    seen_seed: Option<Arc<Solution>>,
    /// The rounds that have lately ended for lack of time in the stations.
    failures: u32,
    /// Of a full round, in steps.
    length: u64,
}

impl<'a, const N: usize> Cooling<'a, N> {
    pub fn new(problem: &'a Problem, is_only_for_a_first_balance: bool) -> Self {
        let (is_textbook, rounds) = (problem.is_textbook(), [None, None]);
        Self {
            problem,
            is_textbook,
            is_only_for_a_first_balance,
            units: None,
            rounds,
            seen_seed: None,
            failures: 0,
            length: 0,
        }
    }

    /// Far above the bound the tasks would scatter, and never come together again. So it keeps within a part of the
    /// bound, which doubles with each failure.
    fn near_bound(&self, interval: &Interval) -> Value {
        let margin = (1 + interval.bound / tuning::MARGIN_DIVISOR).saturating_mul(1 << self.failures.min(u64::BITS));
        interval.bound.saturating_add(margin)
    }

    /// The stations on which to look for a first balance. Where places make the line longer than its work does,
    /// only the work gets a margin: spread over more stations, it would be drawn away from its places.
    fn first_stations(&self, interval: &Interval) -> Value {
        let problem = self.problem;
        let cycle = (interval.caps.most(Measure::CycleTime) as f64 / problem.resolution() as f64).max(1.0);
        let work: f64 = (0..problem.len()).map(|task| usual_work(problem, task)).sum();
        let for_work = (work / cycle / problem.width as f64).ceil() as Value;
        if problem.rules.reach as Value <= for_work {
            return self.near_bound(interval);
        }
        let margin = (for_work + for_work / tuning::MARGIN_DIVISOR - interval.bound).max(1);
        interval.bound.saturating_add(margin.saturating_mul(1 << self.failures.min(u64::BITS)))
    }

    /// The caps of a round, which has no more stations than it can make use of.
    fn caps_for(&self, turn: Turn) -> Caps {
        let (caps, measure) = (turn.caps(), turn.interval.measure);
        let useful = match &turn.interval.best {
            _ if measure == Measure::Stations => usize::MAX,
            Some(best) if measure != Measure::CycleTime => best.length(),
            _ => useful_stations(self.problem, &caps, measure) << self.failures.min(u16::BITS),
        };
        Caps { stations: Some(caps.most_stations().min(useful)), ..caps }
    }

    /// Past this length, more rounds do better than longer ones.
    fn longest_round(&self) -> u64 {
        let units = self.problem.groups().units.count();
        let is_rugged = !self.is_textbook && units <= tuning::RUGGED_UNITS;
        let per_unit = if is_rugged { tuning::LONGEST_RUGGED_ROUND_PER_UNIT } else { tuning::LONGEST_ROUND_PER_UNIT };
        tuning::FIRST_ROUND + per_unit * units as u64
    }

    fn origin<'s>(
        &self,
        interval: &'s Interval,
        caps: &Caps,
        last: Option<&Round<N>>,
        random: &mut Random,
    ) -> Origin<'s> {
        let problem = self.problem;
        let is_new = |seed: &&Arc<Solution>| self.seen_seed.as_ref().is_none_or(|seen| !Arc::ptr_eq(seen, seed));
        let new_seed = interval.seed.as_ref().filter(is_new);
        // Work takes long to spread into stations that a seed leaves empty, or along a long line that is uneven.
        let Some(best) = &interval.best else {
            let least_length = caps.most_stations() - caps.most_stations() / tuning::UNEVEN_DIVISOR as usize;
            let is_useful = |seed: &&Arc<Solution>| {
                seed.length() >= least_length && seed.is_whole(problem) && seed.broken(problem).is_empty()
            };
            return match new_seed.filter(is_useful).filter(|_| problem.description.max_copies == 1) {
                Some(seed) => Origin::Solution(seed),
                None if last.is_some_and(|last| last.caps.stations == caps.stations) => Origin::Last,
                None => Origin::Fresh,
            };
        };
        if let Some(seed) = new_seed.filter(|seed| !seed.is_whole(problem)) {
            return Origin::Partial(seed);
        }
        let packed = interval.seed.as_ref().filter(|seed| seed.length() >= best.length().min(caps.most_stations()));
        let has_packed_seeds = self.is_textbook && problem.times.weights.len() > 1;
        if let Some(seed) =
            packed.filter(|_| has_packed_seeds && (last.is_none() || random.chance(tuning::PACKED_ODDS)))
        {
            return Origin::Packed(seed);
        }
        let is_fresh = if caps.most_stations() > tuning::LONG_LINE {
            last.is_none() && interval.value - interval.bound > interval.bound / tuning::UNEVEN_DIVISOR
        } else {
            self.length == self.longest_round() && random.chance(tuning::FRESH_ODDS)
        };
        if is_fresh { Origin::Fresh } else { Origin::Solution(best) }
    }

    fn schedule(&self, origin: &Origin, has_a_balance: bool, random: &mut Random) -> Schedule {
        let units = self.problem.groups().units.count() as u64;
        let usual_heat = ((self.length / units) as f64 / tuning::FULL_HEAT_STEPS).sqrt().clamp(tuning::LEAST_HEAT, 1.0);
        let is_plain = self.is_textbook && self.problem.rules.all.is_empty();
        let may_melt = self.length == self.longest_round() || (usual_heat == 1.0 && !is_plain);
        let heat = if may_melt && random.chance(tuning::MELT_ODDS) {
            1.0 + tuning::MOST_MELT * random.unit()
        } else {
            usual_heat
        };
        let (hot, length) = match origin {
            Origin::Fresh | Origin::Last | Origin::Solution(_) => (heat * tuning::HOT, self.length),
            Origin::Packed(_) => (heat * tuning::WARM, self.length),
            Origin::Partial(_) => (tuning::WARM, tuning::SHORT_ROUND_PER_UNIT * units),
        };
        let patience = length as f64 * if has_a_balance { tuning::PATIENCE } else { tuning::FIRST_PATIENCE };
        Schedule { hot, length, patience: patience as u64, begins_pressed: matches!(origin, Origin::Packed(_)) }
    }

    fn next_round(
        &mut self,
        last: Option<Round<'a, N>>,
        turn: Turn,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Round<'a, N> {
        let (problem, interval, caps) = (self.problem, turn.interval, self.caps_for(turn));
        let units = self.units.get_or_insert_with(|| Arc::new(Units::new(problem))).clone();
        if last.as_ref().is_none_or(|last| last.is_over() && last.schedule.length == self.length) {
            let first = tuning::FIRST_ROUND + tuning::FIRST_ROUND_PER_UNIT * units.all.len() as u64;
            self.length = (self.length * tuning::ROUND_GROWTH).clamp(first, self.longest_round());
        }
        let origin = self.origin(interval, &caps, last.as_ref(), random);
        self.seen_seed = interval.seed.clone();
        let last = last.map(|last| last.annealer.state).filter(|_| matches!(origin, Origin::Last));
        let mut solution = match (&origin, &last) {
            (Origin::Solution(solution) | Origin::Packed(solution) | Origin::Partial(solution), _) => {
                Solution::clone(solution)
            }
            (_, Some(last)) => last.solution(),
            (_, None) => spread(problem, caps.most_stations(), budget),
        };
        if matches!(origin, Origin::Fresh | Origin::Last) {
            copy_for_loads(problem, &mut solution, &caps, 1.0 + tuning::COPY_MARGIN * f64::from(1 + self.failures));
        }
        budget.spend(SET_UP_STEPS_PER_TASK * problem.len());
        let mut weights = Weights::default();
        if problem.has_setups() || problem.workers().is_some() {
            weights.finish = tuning::LEAST_FINISH_WEIGHT + tuning::MORE_FINISH_WEIGHT * random.unit() * random.unit();
        }
        let mut annealer = Annealer::new(problem, &units, None, (&solution, &caps), weights, random);
        last.inspect(|last| annealer.state.penalties.take_prices_of(&last.penalties));
        Round::new(annealer, caps, self.schedule(&origin, interval.best.is_some(), random))
    }
}

impl<const N: usize> Search for Cooling<'_, N> {
    fn trial(&mut self, interval: &Interval, _: &mut Random) -> Option<Value> {
        if interval.best.is_some() && self.is_only_for_a_first_balance {
            return None;
        }
        if interval.measure == Measure::CycleTime {
            return Some(interval.value - 1);
        }
        // Each number of stations or operators is a fresh start, so it takes long strides while they succeed.
        let round = self.rounds[usize::from(interval.is_tie_break)].as_ref().filter(|round| !round.is_over());
        let current = round.map(|round| round.caps.most(interval.measure));
        let stride = ((interval.value - interval.bound) >> self.failures.min(Value::BITS - 1)) / 2;
        let fresh = match interval.best {
            None if interval.measure == Measure::Stations => self.first_stations(interval),
            None => interval.value - 1,
            Some(_) => interval.value - stride.max(1),
        };
        current.filter(|trial| (interval.bound..interval.value).contains(trial)).or(Some(fresh))
    }

    /// With each shorter cycle time that it finds it aims lower, and goes on to the end of its turn.
    fn run(&mut self, turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Solution> {
        let (problem, interval, caps) = (self.problem, turn.interval, turn.caps());
        let (is_of_time, has_a_balance) = (interval.measure == Measure::CycleTime, interval.best.is_some());
        let is_current = |round: &Round<N>| {
            let is_same_trial = is_of_time || round.caps.most(interval.measure) == turn.trial;
            !round.is_over() && is_same_trial && caps.cover(&Caps { cycle_time: caps.cycle_time, ..round.caps })
        };
        let mut round = match self.rounds[usize::from(interval.is_tie_break)].take() {
            Some(round) if is_current(&round) => round,
            last => self.next_round(last, turn, random, budget),
        };
        let cycle = caps.most(Measure::CycleTime);
        let pressure = match (is_of_time, has_a_balance) {
            (true, true) => [interval.bound, interval.value],
            (true, false) => [interval.bound, self.near_bound(interval)],
            (false, true) => [cycle; 2],
            (false, false) => [cycle - cycle / tuning::PRESSURE_DIVISOR, cycle],
        };
        round.aim_at(cycle, pressure);
        let end = budget.spent() + turn.steps.max(LEAST_TURN_STEPS_PER_TASK * problem.len() as u64);
        let mut found = None;
        while budget.spent() < end && !round.is_over() && !budget.is_out() {
            if !round.advance(random, budget) {
                continue;
            }
            found = Some(round.annealer.state.solution());
            budget.spend(problem.len() / EFFORT_PER_STEP);
            let shorter = round.annealer.state.cycle().min(round.cycle()) - 1;
            if !is_of_time || shorter < interval.bound {
                break;
            }
            round.aim_at(shorter, pressure);
        }
        let state = &round.annealer.state;
        if found.is_some() {
            self.failures = self.failures.saturating_sub(1);
        } else if round.is_over() {
            // A long line that lacks a balance for a few broken rules would gain nothing from more room.
            let allowed_faults = state.stations.len() / tuning::STATIONS_PER_FAULT;
            let is_late = state.faulty.iter().any(|&station| state.stations[station].overrun > 0.0);
            self.failures += u32::from(has_a_balance || is_late || state.faulty.len() >= allowed_faults);
        }
        // Without any balance, the end of a round is the closest attempt.
        let is_attempt = (round.is_over() || budget.is_out()) && !has_a_balance;
        let found = found.or_else(|| is_attempt.then(|| state.solution()));
        self.rounds[usize::from(interval.is_tie_break)] = Some(round);
        found.into()
    }
}
