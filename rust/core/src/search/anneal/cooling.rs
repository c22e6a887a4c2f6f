//! Rounds of annealing, each longer than the last. A round cools from hot to cold over many turns.
//!
//! A line of many stations never fits its cycle time while it is hot, however loose that is. So a round does not wait
//! for a fit before it asks for less: it presses the cycle time down while the overrun is small for the temperature,
//! and eases it while the overrun is large. Once it is cold it works on the faulty stations alone, and raises their
//! prices until they give way.

use std::sync::Arc;

use super::state::{Units, Weights};
use super::{Annealer, tuning};
use crate::budget::{Budget, Verdict};
use crate::model::{Problem, Solution};
use crate::question::{Caps, Measure, Value};
use crate::random::Random;
use crate::search::construct::{spread, useful_stations};
use crate::search::{Interval, Search, Turn};

struct Round<'a, const N: usize> {
    annealer: Annealer<'a, N>,
    /// What a balance must keep to count.
    caps: Caps,
    /// The shortest and the longest cycle time to press for, which are no longer than that of the caps.
    floor: Value,
    ceiling: Value,
    pressed: f64,
    hot: f64,
    /// In steps, of the cooling.
    length: u64,
    spent: u64,
    /// The steps that it goes on for once it is cold, since it last had fewer faults.
    patience: u64,
    /// The fewest faults since it got cold, and the steps that it had spent by then.
    fewest_faults: (usize, u64),
}

impl<const N: usize> Round<'_, N> {
    fn is_over(&self) -> bool {
        self.spent >= self.length.max(self.fewest_faults.1) + self.patience
    }

    fn cycle(&self) -> Value {
        self.caps.most(Measure::CycleTime)
    }

    /// It presses for the cycle times `between` two, as far as they are below `cycle`.
    fn aim_at(&mut self, cycle: Value, between: [Value; 2]) {
        self.caps.cycle_time = Some(cycle);
        [self.floor, self.ceiling] = between.map(|value| value.min(cycle));
        self.press(0.0);
    }

    fn press(&mut self, change: f64) {
        self.pressed = (self.pressed + change).clamp(self.floor as f64, self.ceiling as f64);
        self.annealer.state.press((self.pressed.round() as Value).clamp(self.floor, self.ceiling));
    }

    /// Runs one batch. Returns whether the state now keeps the caps.
    fn advance(&mut self, random: &mut Random, budget: &mut Budget) -> bool {
        // The temperature falls about geometrically, by arithmetic that is the same on every machine.
        let progress = (self.spent as f64 / self.length as f64).min(1.0);
        let cooling = 1.0 + progress * ((self.hot / *tuning::COLD).sqrt() - 1.0);
        let temperature = self.hot / (cooling * cooling);
        let (before, stations) = (budget.spent(), self.annealer.state.stations.len());
        let batch = tuning::BATCH.max(tuning::BATCH_PER_STATION * stations);
        let fits = self.annealer.run(batch, temperature, &|state| state.fits(), random, budget);
        let steps = budget.spent() - before;
        self.spent += steps;
        self.annealer.adapt_rule_prices(*tuning::LEAST_PRICE + *tuning::LEAST_COLD_PRICE * progress * progress);
        if self.spent >= self.length {
            self.work_on_faults();
        } else {
            self.press_the_worst(random);
        }
        if fits || self.floor == self.cycle() {
            return fits;
        }
        let state = &self.annealer.state;
        let overrun: f64 = state.faulty.iter().map(|&station| state.stations[station].overrun).sum();
        let wanted = *tuning::WANTED_OVERRUN * temperature * state.units.mean_time * (1.0 - progress);
        let stride = (self.ceiling - self.floor) as f64 * steps as f64 / self.length as f64;
        self.press(if overrun < wanted * stations as f64 {
            -stride / *tuning::PRESSING
        } else {
            stride / *tuning::EASING
        });
        self.annealer.state.keeps_rules() && self.annealer.state.cycle() <= self.cycle()
    }

    /// A station that keeps running over more than any other is a bottleneck, and is made dearer until it gives way.
    fn press_the_worst(&mut self, random: &mut Random) {
        let Annealer { state, proposer, .. } = &mut self.annealer;
        let worst = state.faulty.iter().copied().max_by_key(|&station| state.stations[station].overrun.to_bits());
        for (number, station) in state.stations.iter_mut().enumerate() {
            let factor = if Some(number) == worst { *tuning::WORST_RISE } else { *tuning::WORST_FALL };
            station.time_price = (station.time_price * factor).clamp(1.0, *tuning::MOST_WORST);
        }
        let is_early = (self.spent as f64) < *tuning::EVICT_UNTIL * self.length as f64;
        if let Some(worst) = worst.filter(|&worst| is_early && state.stations[worst].time_price == *tuning::MOST_WORST)
        {
            let b = state.stations[worst].overrun;
            proposer.evict(state, worst, random);
            if std::env::var_os("TRACE2").is_some() {
                eprintln!(
                    "evict {worst} {b} -> {} at {:.2} pressed {:.0} cycle {}",
                    state.stations[worst].overrun,
                    self.spent as f64 / self.length as f64,
                    self.pressed,
                    state.cycle()
                );
            }
            state.stations[worst].time_price = *tuning::MOST_WORST / 2.0;
        }
    }

    fn work_on_faults(&mut self) {
        let Annealer { state, proposer, .. } = &mut self.annealer;
        proposer.faulty_odds = *tuning::COLD_FAULTY_ODDS as f32;
        for station in &mut state.stations {
            let factor = if station.overrun > 0.0 { *tuning::TIME_PRICE_RISE } else { *tuning::TIME_PRICE_FALL };
            station.time_price = (station.time_price * factor).clamp(1.0, *tuning::MOST_TIME_PRICE);
        }
        let faults = state.faulty.len() + state.penalties.culprits().count();
        if faults < self.fewest_faults.0 {
            self.fewest_faults = (faults, self.spent);
        }
    }
}

pub struct Cooling<'a, const N: usize> {
    problem: &'a Problem,
    /// Whether it leaves the work to other searches once there is a balance.
    is_only_for_a_first_balance: bool,
    units: Option<Arc<Units<N>>>,
    /// For the objective, and for the tie-break.
    rounds: [Option<Round<'a, N>>; 2],
    /// The seed as it was when the last round began.
    seen_seed: Option<Arc<Solution>>,
    /// The rounds that have ended on a turn which found nothing.
    failures: u32,
    /// Of the next round that is not a short one, in steps.
    length: f64,
}

impl<'a, const N: usize> Cooling<'a, N> {
    pub fn new(problem: &'a Problem, is_only_for_a_first_balance: bool) -> Self {
        Self {
            problem,
            is_only_for_a_first_balance,
            units: None,
            rounds: [None, None],
            seen_seed: None,
            failures: 0,
            length: 0.0,
        }
    }

    /// Far above the bound the tasks would scatter, and never come together again. So it keeps within a part of the
    /// bound, which doubles with each failure.
    fn near_bound(&self, interval: &Interval, divisor: f64) -> Value {
        let margin = (1 + interval.bound / divisor as Value).saturating_mul(1 << self.failures.min(u64::BITS));
        interval.bound.saturating_add(margin)
    }

    /// The caps of a round, which has no more stations than it can make use of.
    fn caps_for(&self, turn: Turn) -> Caps {
        let caps = turn.caps();
        if turn.interval.measure == Measure::Stations {
            return caps;
        }
        let useful = match &turn.interval.best {
            Some(best) if turn.interval.measure != Measure::CycleTime => best.length(),
            _ => useful_stations(self.problem, &caps, turn.interval.measure) << self.failures.min(u16::BITS),
        };
        Caps { stations: Some(caps.most_stations().min(useful)), ..caps }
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
        let size = units.all.len() as f64;
        let longest = *tuning::FIRST_ROUND
            + size
                * if problem.is_textbook() || size > 200.0 {
                    *tuning::LONGEST_ROUND_PER_UNIT
                } else {
                    *tuning::RUGGED_ROUND
                };
        if last.as_ref().is_none_or(|last| last.is_over() && last.length == self.length as u64) {
            let first = *tuning::FIRST_ROUND + *tuning::FIRST_ROUND_PER_UNIT * size;
            self.length = (self.length * *tuning::ROUND_GROWTH).clamp(first, longest);
        }
        let length = self.length;
        let usual_heat = (length / size / *tuning::FULL_HEAT_STEPS).sqrt().clamp(*tuning::LEAST_HEAT, 1.0);
        let may_melt =
            length == longest || (usual_heat == 1.0 && !(problem.rules.all.is_empty() && problem.is_textbook()));
        let heat = if may_melt && random.chance(*tuning::MELT_ODDS as f32) {
            1.0 + (*tuning::MELT - 1.0) * 2.0 * random.unit()
        } else {
            usual_heat
        };

        // A balance of the heaviest model alone is often well packed where the line is hardest to fill. Under a loose
        // cycle time that would melt away for good, so such a round begins cooler, and at the floor.
        let is_new = |seed: &&Arc<Solution>| self.seen_seed.as_ref().is_none_or(|seen| !Arc::ptr_eq(seen, seed));
        let has_good_seeds = problem.times.weights.len() > 1 && problem.is_textbook();
        let partial =
            interval.seed.as_ref().filter(is_new).filter(|seed| interval.best.is_some() && !seed.is_whole(problem));
        let partial = partial.filter(|_| random.chance(*tuning::MENDING_ODDS as f32));
        let length = if partial.is_some() { *tuning::MENDING_STEPS * size } else { length };
        let seed = match &interval.best {
            _ if partial.is_some() => partial,
            Some(best) if has_good_seeds && (last.is_none() || random.chance(*tuning::SEED_ODDS as f32)) => {
                interval.seed.as_ref().filter(|seed| seed.length() >= best.length().min(caps.most_stations()))
            }
            Some(_) => None,
            None => interval
                .seed
                .as_ref()
                .filter(is_new)
                .filter(|seed| seed.is_whole(problem) && seed.broken(problem).is_empty()),
        };
        self.seen_seed = interval.seed.clone();
        let is_packed = seed.is_some() && interval.best.is_some();
        // Work spreads too slowly along a long line for an uneven balance to be a good origin.
        let is_far = interval.value - interval.bound > interval.bound / *tuning::FAR_DIVISOR as Value;
        let is_fresh = if caps.most_stations() > tuning::LONG_LINE {
            last.is_none() && is_far
        } else {
            length == longest && random.chance(*tuning::FRESH_ODDS as f32)
        };
        let last = last.filter(|last| last.caps.stations == caps.stations && interval.best.is_none() && seed.is_none());
        let best = interval.best.as_ref().filter(|_| !is_fresh);
        let origin = match (seed.or(best), &last) {
            (Some(solution), _) => Solution::clone(solution),
            (None, Some(last)) => last.annealer.state.solution(),
            (None, _) => spread(problem, caps.most_stations(), budget),
        };
        budget.spend(tuning::SET_UP_STEPS_PER_TASK * problem.len());
        let varies = problem.has_setups() || problem.workers().is_some();
        let weights = Weights {
            finish: if varies {
                *tuning::BUSY_WEIGHT * (0.15 + random.unit() * random.unit())
            } else {
                *tuning::WAIT_WEIGHT
            },
            ..Weights::default()
        };
        let cycle = caps.most(Measure::CycleTime);
        let mut annealer = Annealer::new(problem, &units, None, (&origin, &caps), weights, random);
        if let Some(last) = last {
            annealer.state.penalties.take_prices_of(&last.annealer.state.penalties);
        }
        Round {
            annealer,
            caps,
            floor: cycle,
            ceiling: cycle,
            pressed: if is_packed && partial.is_none() { 0.0 } else { f64::MAX },
            hot: if partial.is_some() {
                *tuning::MENDING_HEAT
            } else {
                heat * if is_packed { *tuning::WARM } else { *tuning::HOT }
            },
            length: length as u64,
            spent: 0,
            patience: (*tuning::PATIENCE * length * if interval.best.is_none() { *tuning::FIRST_PATIENCE } else { 1.0 })
                as u64,
            fewest_faults: (usize::MAX, 0),
        }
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
            None if interval.measure == Measure::Operators => interval.value - 1,
            None => self.near_bound(interval, *tuning::STATION_MARGIN_DIVISOR),
            Some(_) => interval.value - stride.max(1),
        };
        current.filter(|trial| (interval.bound..interval.value).contains(trial)).or(Some(fresh))
    }

    /// With each shorter cycle time that it finds it aims lower, and goes on to the end of its turn.
    fn run(&mut self, turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Solution> {
        let (problem, interval, caps) = (self.problem, turn.interval, turn.caps());
        let is_current = |round: &Round<N>| {
            let is_same_trial =
                interval.measure == Measure::CycleTime || round.caps.most(interval.measure) == turn.trial;
            !round.is_over() && is_same_trial && caps.cover(&Caps { cycle_time: caps.cycle_time, ..round.caps })
        };
        let mut round = match self.rounds[usize::from(interval.is_tie_break)].take() {
            Some(round) if is_current(&round) => round,
            last => self.next_round(last, turn, random, budget),
        };
        let pressure = match interval.measure {
            Measure::CycleTime if interval.best.is_some() => [interval.bound, interval.value],
            Measure::CycleTime => [interval.bound, self.near_bound(interval, *tuning::CYCLE_MARGIN_DIVISOR)],
            // Where the cycle time is only a cap, there is no use in pressing below it.
            _ => [Value::MAX; 2],
        };
        round.aim_at(caps.most(Measure::CycleTime), pressure);
        let end = budget.spent() + turn.steps.max(tuning::LEAST_TURN_STEPS_PER_TASK * problem.len() as u64);
        let mut found = None;
        while budget.spent() < end && !round.is_over() && !budget.is_out() {
            if !round.advance(random, budget) {
                continue;
            }
            found = Some(round.annealer.state.solution());
            budget.spend(problem.len() / tuning::EFFORT_PER_STEP);
            let cycle = round.annealer.state.cycle().min(round.cycle()) - 1;
            if interval.measure != Measure::CycleTime || cycle < interval.bound {
                break;
            }
            round.aim_at(cycle, pressure);
            round.fewest_faults.0 = usize::MAX;
        }
        // While there is no balance, more room is of use only if time is short.
        let state = &round.annealer.state;
        let is_cramped = interval.best.is_some()
            || state.faulty.len() * tuning::CRAMPED_STATIONS > state.stations.len()
            || state.stations.len() < tuning::CRAMPED_STATIONS;
        self.failures += u32::from(round.is_over() && found.is_none() && is_cramped);
        if std::env::var_os("TRACE").is_some()
            && (round.is_over() || (found.is_some() && interval.measure != Measure::CycleTime))
        {
            let s = &round.annealer.state;
            if std::env::var_os("TRACE2").is_some() {
                s.penalties.describe();
            }
            eprintln!(
                "round len {} spent {} hot {:.3} trial {} st {} pressed {:.1} faulty {} viol {} culprits {} found {} value {}",
                round.length,
                round.spent,
                round.hot,
                turn.trial,
                s.stations.len(),
                round.pressed / problem.resolution() as f64,
                s.faulty.len(),
                s.stations.iter().filter(|s| s.violation > 0.0).count(),
                s.penalties.culprits().count(),
                found.is_some(),
                interval.value
            );
        }
        // Without any balance, the end of a round is the closest attempt.
        let attempt = (round.is_over() || budget.is_out()) && interval.best.is_none();
        let found = found.or_else(|| attempt.then(|| round.annealer.state.solution()));
        self.rounds[usize::from(interval.is_tie_break)] = Some(round);
        found.into()
    }
}
