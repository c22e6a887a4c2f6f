//! Simulated annealing: the local search that takes any problem and any question.
//!
//! It holds an ordered list of units for each station, where a *unit* is an operation, a synchronous group or a single
//! task. A change moves a few units or workers within or between two stations, and only those two are timed again.
//! Precedence and the groups of tasks always hold. All else has a price: each tick over the cycle time, and each unit
//! by which a rule is broken. The allowance for a change is drawn before the change is, so most changes are dropped by
//! their loads alone.
//!
//! Three schedules drive it: [`Cooling`] looks for a balance within caps, [`Repair`] for one with few moves from
//! today's, and [`tidy`] breaks the ties among equal balances.

mod change;
mod cooling;
mod insertion;
mod penalties;
mod propose;
mod repair;
mod round;
mod state;
#[cfg(test)]
mod tests;
pub mod tidy;

use std::sync::Arc;

use super::construct::{conformed, staffed};
use super::tuning::anneal as tuning;
use crate::budget::Budget;
use crate::model::{Problem, Solution};
use crate::question::{Caps, Measure, Today};
use crate::random::Random;
pub use cooling::Cooling;
use propose::Proposer;
pub use repair::Repair;
use state::{State, Units, Weights};

pub struct Annealer<'a, const N: usize> {
    state: State<'a, N>,
    proposer: Proposer,
    /// Since the prices of the rules last changed.
    steps: usize,
}

impl<'a, const N: usize> Annealer<'a, N> {
    /// On the stations and with the operators that the caps allow. The seed may break any rule, and lack tasks.
    fn new(
        problem: &'a Problem,
        units: &Arc<Units<N>>,
        today: Option<&'a Today>,
        (seed, caps): (&Solution, &Caps),
        weights: Weights,
        random: &mut Random,
    ) -> Self {
        let mut solution = conformed(problem, seed, caps.most_stations());
        let staffed = staffed(problem, &mut solution, caps, random);
        let mut state = State::new(problem, units.clone(), today, &solution, &staffed);
        state.aim_at(caps.most(Measure::CycleTime), weights);
        Self { proposer: Proposer::new(&state), state, steps: 0 }
    }

    /// Tries so many changes at a temperature in mean unit times. Returns true, at once, when the state is `done`.
    #[inline]
    fn run(
        &mut self,
        proposals: usize,
        temperature: f64,
        is_done: &dyn Fn(&State<N>) -> bool,
        random: &mut Random,
        budget: &mut Budget,
    ) -> bool {
        let Self { state, proposer, .. } = self;
        let (mut proposed, mut has_ended) = (0, is_done(state));
        while proposed < proposals && !has_ended {
            let allowed = temperature * state.units.mean_time * f64::from(random.exponential());
            if proposer.propose(state, allowed, random) && state.try_change(&mut proposer.change, allowed, random) {
                has_ended = is_done(state);
            }
            proposed += 1;
        }
        let steps = 1 + proposed + std::mem::take(&mut state.effort) / tuning::EFFORT_PER_STEP;
        budget.spend(steps);
        self.steps += steps;
        has_ended
    }

    /// Raises the price of each rule that is broken and lowers the others, and lists the units that are to blame.
    fn adapt_rule_prices(&mut self, least: f64) {
        let Self { state, proposer, .. } = self;
        if self.steps < tuning::STEPS_PER_PRICE * state.penalties.len() {
            return;
        }
        self.steps = 0;
        let adapted = |price: f64, is_broken: bool| {
            (price * if is_broken { tuning::PRICE_RISE } else { tuning::PRICE_FALL }).clamp(least, tuning::MOST_PRICE)
        };
        for station in &mut state.stations[proposer.stretch.clone()] {
            station.rule_price = adapted(station.rule_price, station.violation > 0.0);
        }
        state.penalties.set_prices(adapted);
        let culprits = state.penalties.culprits().map(|task| state.groups.units.part[task]);
        proposer.suspects.clear();
        proposer
            .suspects
            .extend(culprits.filter(|&unit| proposer.stretch.contains(&(state.station_of[unit] as usize))));
        for station in state.stations[proposer.stretch.clone()].iter().filter(|station| station.violation > 0.0) {
            proposer.suspects.extend(station.units.iter().map(|&unit| unit as usize));
        }
    }
}
