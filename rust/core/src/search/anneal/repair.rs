//! Annealing for a balance with few moves from today's.
//!
//! The temperature stays the same, and moves have a fixed cost. The price of a station's overrun rises while it lasts,
//! and all prices fall while there are too many moves, so the search keeps straying over the limits. A long line would
//! therefore never fit everywhere at once. It is worked on in stretches, each of which keeps its own best.

use std::ops::Range;
use std::sync::Arc;

use super::Annealer;
use super::change::{Change, Shift};
use super::state::{State, Station, Units, Weights};
use crate::budget::{Budget, Verdict};
use crate::model::{Problem, Solution, Step};
use crate::question::{Caps, Measure, Today, Value};
use crate::random::{Random, around};
use crate::search::tuning::anneal::{LEAST_TURN_STEPS_PER_TASK, SET_UP_STEPS_PER_TASK};
use crate::search::tuning::repair as tuning;
use crate::search::{Interval, Search, Turn};

pub struct Repair<'a, const N: usize> {
    problem: &'a Problem,
    today: &'a Today,
    units: Arc<Units<N>>,
    /// With the caps that it was made for.
    annealer: Option<(Caps, Annealer<'a, N>)>,
    /// By station: the stretches that were laid around it for its faults.
    tries: Vec<usize>,
    /// A cycle time is tried that lies one in so many parts of the way from the best to the bound.
    parts: Value,
    turns_in_vain: usize,
    /// Since the last gain or fresh start.
    steps_in_vain: u64,
    restarts: u64,
}

impl<'a, const N: usize> Repair<'a, N> {
    pub fn new(problem: &'a Problem, today: &'a Today) -> Self {
        let units = Arc::new(Units::new(problem));
        let parts = tuning::FIRST_PARTS;
        Self {
            problem,
            today,
            units,
            annealer: None,
            tries: vec![],
            parts,
            turns_in_vain: 0,
            steps_in_vain: 0,
            restarts: 0,
        }
    }

    /// Goes on from where it is. Fresh starts take turns between today's balance and the best.
    fn annealer_for(
        &mut self,
        caps: Caps,
        interval: &Interval,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Annealer<'a, N> {
        let is_alike = |known: &Caps| (known.stations, known.operators) == (caps.stations, caps.operators);
        if let Some((_, mut annealer)) = self.annealer.take().filter(|(known, _)| is_alike(known)) {
            annealer.state.press(caps.most(Measure::CycleTime));
            return annealer;
        }
        budget.spend(SET_UP_STEPS_PER_TASK * self.problem.len());
        let is_from_best = self.restarts.is_multiple_of(2) == (interval.measure == Measure::CycleTime);
        let near_today =
            || Solution { stations: self.today.solution.stations.iter().take(caps.most_stations()).cloned().collect() };
        let origin = interval.best.as_deref().filter(|_| is_from_best).cloned().unwrap_or_else(near_today);
        let mean_cost = self.today.costs.iter().sum::<u64>().max(1) as f64 / self.units.all.len() as f64;
        let moves = tuning::MOVE_WEIGHT * self.units.mean_time / mean_cost;
        let displaced_worker =
            if self.problem.workers().is_some() { tuning::DISPLACED_WORKER * self.units.mean_time } else { 0.0 };
        let lateness = tuning::LATENESS * self.units.mean_time;
        let weights = Weights { moves, displaced_worker, lateness, ..Weights::default() };
        self.tries = vec![0; caps.most_stations()];
        let mut annealer =
            Annealer::new(self.problem, &self.units, Some(self.today), (&origin, &caps), weights, random);
        annealer.proposer.faulty_odds = tuning::FAULTY_ODDS;
        annealer.proposer.suspect_odds = tuning::MOVED_ODDS;
        annealer
    }

    /// Around a fault, or else around a task that has moved. It grows with each try on the same fault.
    fn next_stretch(&mut self, state: &State<N>, random: &mut Random) -> Option<Range<usize>> {
        let station_of = |task: usize| state.station_of[state.groups.units.part[task]] as usize;
        let mut centres: Vec<usize> =
            state.penalties.culprits().map(station_of).chain(state.faulty.iter().copied()).collect();
        let mut size = random.pick(tuning::STRETCHES);
        if centres.is_empty() {
            centres.extend(moved(state, 0..state.stations.len()).map(|unit| state.station_of[unit] as usize));
        }
        let centre = *centres.get(random.below(centres.len()))?;
        if state.fits() {
            return Some(around(centre, size, state.stations.len(), random));
        }
        size += size * self.tries[centre] / 2;
        self.tries[centre] += 1;
        Some(widened(state, around(centre, size, state.stations.len(), random)))
    }
}

/// Work cannot leave a stretch, so it grows until it has a fair part of the line's spare time.
fn widened<const N: usize>(state: &State<N>, mut stretch: Range<usize>) -> Range<usize> {
    let spare_time = |stations: Range<usize>| {
        let operators = state.stations[stations.clone()].iter().flat_map(|station| &station.operators);
        let spare = operators.map(|it| state.limits[it.copies as usize].peak - it.load.dot(state.shares));
        spare.sum::<f64>() / stations.len() as f64
    };
    let line = 0..state.stations.len();
    let wanted = tuning::SPARE_SHARE * spare_time(line.clone());
    while stretch != line && spare_time(stretch.clone()) < wanted {
        let growth = stretch.len().div_ceil(tuning::GROWTH_DIVISOR);
        stretch = stretch.start.saturating_sub(growth)..line.end.min(stretch.end + growth);
    }
    stretch
}

/// The units of some stations that have left today's workplace.
fn moved<const N: usize>(state: &State<N>, stations: Range<usize>) -> impl Iterator<Item = usize> {
    stations.flat_map(move |station| {
        let is_away = move |step: &Step| state.today.is_some_and(|today| today.cost(step.task(), step.at(station)) > 0);
        let units = state.stations[station].units.iter().map(|&unit| unit as usize);
        units.filter(move |&unit| state.steps_of(unit).iter().any(is_away))
    })
}

impl<const N: usize> Annealer<'_, N> {
    /// Returns true, at once, when the stretch fits, no more than `broken` rules between stations are broken, and the
    /// moves cost at most `most`.
    fn fit_stretch(&mut self, most: u64, broken: usize, random: &mut Random, budget: &mut Budget) -> bool {
        let stretch = self.proposer.stretch.clone();
        let units: usize = self.state.stations[stretch.clone()].iter().map(|station| station.units.len()).sum();
        let batch = (tuning::PROPOSALS_PER_UNIT * units).clamp(1, tuning::LARGEST_BATCH);
        let is_done = |state: &State<N>| {
            state.moves <= most
                && state.penalties.broken() <= broken
                && !state.faulty.iter().any(|it| stretch.contains(it))
        };
        while !budget.is_out() {
            if self.run(batch, tuning::TEMPERATURE, &is_done, random, budget) {
                return true;
            }
            let has_too_many_moves = self.state.moves > most;
            let adapted = |price: f64, is_broken: bool| {
                let factor = if has_too_many_moves {
                    tuning::PRICE_CUT
                } else if is_broken {
                    tuning::PRICE_RISE
                } else {
                    tuning::PRICE_FALL
                };
                (price * factor).clamp(1.0, tuning::MOST_PRICE)
            };
            for station in &mut self.state.stations[stretch.clone()] {
                station.time_price = adapted(station.time_price, station.overrun > 0.0);
                station.rule_price = adapted(station.rule_price, station.violation > 0.0);
            }
            let Self { state, proposer, .. } = self;
            state.penalties.set_prices(|price, is_broken| adapted(price, is_broken).max(tuning::LEAST_RULE_PRICE));
            let culprits = state.penalties.culprits().map(|task| state.groups.units.part[task]);
            proposer.suspects.clear();
            proposer.suspects.extend(culprits.filter(|&unit| stretch.contains(&(state.station_of[unit] as usize))));
            proposer.suspects.extend(moved(state, stretch.clone()));
            budget.spend((units + state.penalties.len()) / tuning::SCANNED_PER_STEP);
        }
        false
    }

    /// Makes a stretch fit. A valid balance comes first, so only once the whole line fits does it save moves there, and
    /// leave the stretch at its best.
    fn improve_stretch(&mut self, stretch: Range<usize>, random: &mut Random, budget: &mut Budget) {
        let state = &self.state;
        let units =
            state.stations[stretch.clone()].iter().map(|station| station.units.len() as u64).sum::<u64>().max(1);
        self.proposer.stretch = stretch.clone();
        self.proposer.suspects.clear();
        if !state.fits() {
            let is_inside = |task: usize| stretch.contains(&(state.station_of[state.groups.units.part[task]] as usize));
            let broken = state.penalties.broken_outside(is_inside);
            budget.part(tuning::FITTING_STEPS * units, |budget| self.fit_stretch(u64::MAX, broken, random, budget));
            return;
        }
        let mut best = Snapshot::of(state, stretch.clone());
        budget.part(tuning::SAVING_STEPS * units, |budget| {
            while self.state.moves > 0 && self.fit_stretch(self.state.moves - 1, 0, random, budget) {
                best = Snapshot::of(&self.state, stretch.clone());
            }
        });
        best.restore(&mut self.state);
    }
}

/// A stretch as it was.
struct Snapshot<const N: usize> {
    first: usize,
    stations: Vec<Station<N>>,
    /// It takes every unit back to its station and its steps.
    change: Change,
    spare_workers: Vec<u32>,
    moves: u64,
}

impl<const N: usize> Snapshot<N> {
    fn of(state: &State<N>, stretch: Range<usize>) -> Self {
        let mut change = Change::default();
        for station in stretch.clone() {
            for unit in state.stations[station].units.iter().map(|&unit| unit as usize) {
                change.shifts.push(Shift { unit, from: station, to: station });
                change.steps.extend(state.steps_of(unit));
            }
        }
        let stations = state.stations[stretch.clone()].to_vec();
        Self { first: stretch.start, stations, change, spare_workers: state.spare_workers.clone(), moves: state.moves }
    }

    fn restore(mut self, state: &mut State<N>) {
        self.change.shifts.iter_mut().for_each(|shift| shift.from = state.station_of[shift.unit] as usize);
        state.exchange(&mut self.change);
        for shift in self.change.shifts.iter().filter(|shift| shift.from != shift.to) {
            state.update_reach_around(shift.unit);
        }
        for (offset, station) in self.stations.into_iter().enumerate() {
            state.trials[0] = station;
            state.adopt_trial(0, self.first + offset);
        }
        (state.spare_workers, state.moves) = (self.spare_workers, self.moves);
    }
}

impl<const N: usize> Search for Repair<'_, N> {
    fn trial(&mut self, interval: &Interval, _: &mut Random) -> Option<Value> {
        let highest = interval.value - 1;
        let is_pressed = interval.measure == Measure::CycleTime && interval.best.is_some();
        Some(if is_pressed { highest - (highest - interval.bound) / self.parts } else { highest })
    }

    fn run(&mut self, turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Solution> {
        let (caps, interval) = (turn.caps(), turn.interval);
        let mut annealer = self.annealer_for(caps, interval, random, budget);
        let steps = turn.steps.max(LEAST_TURN_STEPS_PER_TASK * self.problem.len() as u64);
        let most = caps.moves.unwrap_or(u64::MAX);
        let meets = |state: &State<N>, most: u64| state.fits() && state.moves <= most;
        let has_gained = if annealer.state.stations.len() > tuning::SHORT_LINE {
            let score = |state: &State<N>| (state.faulty.len() + state.penalties.broken(), state.moves);
            let enough = if interval.measure == Measure::Moves && interval.best.is_some() {
                interval.bound as u64
            } else {
                most
            };
            let (before, end) = (score(&annealer.state), budget.spent() + steps);
            while !meets(&annealer.state, enough) && budget.spent() < end && !budget.is_out() {
                let Some(stretch) = self.next_stretch(&annealer.state, random) else { break };
                annealer.improve_stretch(stretch, random, budget);
                budget.spend(1 + self.problem.len() / tuning::SCANNED_PER_STEP);
            }
            score(&annealer.state) < before || meets(&annealer.state, most)
        } else {
            budget.part(steps, |budget| annealer.fit_stretch(most, 0, random, budget))
        };
        let fits = meets(&annealer.state, most);
        let found = (fits || interval.best.is_none()).then(|| annealer.state.solution());
        self.parts = if fits {
            (self.parts / 2).max(tuning::FIRST_PARTS)
        } else {
            self.parts.saturating_mul(tuning::FINER_PARTS)
        };
        self.steps_in_vain = if has_gained { 0 } else { self.steps_in_vain + steps };
        self.turns_in_vain += usize::from(!has_gained);
        if self.steps_in_vain > tuning::PATIENCE_PER_TASK * self.problem.len() as u64 * (1 + self.restarts) {
            self.steps_in_vain = 0;
            self.restarts += 1;
        } else {
            self.annealer = Some((caps, annealer));
        }
        found.into()
    }

    /// At the outset it gains faster than any other search.
    fn is_urgent(&mut self, _: &Interval) -> bool {
        self.turns_in_vain < tuning::URGENT_TURNS_IN_VAIN
    }
}
