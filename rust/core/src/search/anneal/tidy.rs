//! Breaks the ties among balances that are equal by all that was asked. Every change keeps the balance valid, within
//! its cycle time, and on its workplaces.

use std::sync::Arc;

use super::propose::Proposer;
use super::state::{State, Units, Weights};
use super::{Annealer, tuning::BATCH};
use crate::budget::Budget;
use crate::model::{Positions, Problem, Solution, Station};
use crate::question::{Today, Value};
use crate::random::Random;
use crate::search::construct::conformed;
use crate::search::tuning::tidy as tuning;
use crate::station::with_lanes;

/// Less set-up time and fewer changes of class, and then even loads, within a cycle time. It cools in ever longer
/// rounds while the budget lasts.
pub fn tidied(
    problem: &Problem,
    solution: &Solution,
    cycle: Value,
    random: &mut Random,
    budget: &mut Budget,
) -> Solution {
    let mut best = solution.clone();
    with_lanes!(problem, N => {
        let Some(mut annealer) = Annealer::<N>::rigid(problem, None, solution) else { return best };
        let has_classes = !problem.description.changeovers.is_empty();
        let change = if has_classes { tuning::CHANGE * annealer.state.units.mean_time } else { 0.0 };
        let ticks = (cycle as f64 / problem.resolution() as f64).max(1.0);
        let squared_finish = tuning::EVENNESS / ticks;
        annealer.aim_rigidly(cycle, Weights { setup: 1.0, change, squared_finish, ..Weights::default() });
        let hot = if problem.has_setups() || has_classes { tuning::HOT } else { 0.0 };
        let (mut least, mut steps) = (annealer.untidiness(), tuning::FIRST_ROUND_PER_TASK * problem.len() as u64);
        while !budget.is_out() {
            annealer.cool(hot, steps, random, budget);
            if annealer.state.fits() && annealer.untidiness() < least {
                (best, least) = (annealer.state.solution(), annealer.untidiness());
            }
            steps *= 2;
        }
    });
    best
}

/// The same tasks at the same workplaces, with today's workers and working orders as far as the cycle time allows.
pub fn like_today(
    problem: &Problem,
    today: &Today,
    solution: &Solution,
    random: &mut Random,
    budget: &mut Budget,
) -> Solution {
    let cycle = solution.cycle(problem);
    let solution = &in_todays_order(problem, today, solution, cycle);
    with_lanes!(problem, N => {
        let Some(mut annealer) = Annealer::<N>::rigid(problem, Some(today), solution) else { return solution.clone() };
        let inversion = annealer.state.units.mean_time;
        annealer.aim_rigidly(cycle, Weights { inversion, displaced_worker: tuning::DISPLACED_WORKER * inversion, ..Weights::default() });
        annealer.proposer.keeps_workplaces = true;
        annealer.proposer.suspect_odds = 1.0;
        for _ in 0..tuning::BATCHES_FOR_TODAY {
            let untidy = annealer.state.stations.iter().filter(|station| station.untidiness > 0.0);
            annealer.proposer.suspects = untidy.flat_map(|station| &station.units).map(|&unit| unit as usize).collect();
            if annealer.proposer.suspects.is_empty() || budget.is_out() {
                break;
            }
            annealer.run(BATCH, 0.0, &|_| false, random, budget);
        }
        if annealer.state.fits() { annealer.state.solution() } else { solution.clone() }
    })
}

/// Each station takes today's order as a whole, if that keeps the cycle time.
fn in_todays_order(problem: &Problem, today: &Today, solution: &Solution, cycle: Value) -> Solution {
    let mut rows: Vec<_> = solution.rows().collect();
    for own in rows.chunk_by_mut(|a, b| a.workplace == b.workplace) {
        let stays = |&at: &usize| !own[at].is_helper && today.homes[own[at].task] == Some(own[at].workplace);
        let places: Vec<usize> = (0..own.len()).filter(stays).collect();
        let mut staying: Vec<_> = places.iter().map(|&at| own[at]).collect();
        staying.sort_by_key(|row| today.ranks[row.task]);
        places.into_iter().zip(staying).for_each(|(at, row)| own[at] = row);
    }
    let copies: Vec<usize> = solution.stations.iter().map(|station| station.copies).collect();
    let Ok(mut sorted) = Solution::from_rows(problem, &rows, &copies) else { return solution.clone() };
    let verdicts = sorted.station_cycles(problem);
    for ((new, old), (own_cycle, violations)) in sorted.stations.iter_mut().zip(&solution.stations).zip(verdicts) {
        if own_cycle > cycle || violations > 0 {
            new.clone_from(old);
        }
    }
    sorted
}

impl<'a, const N: usize> Annealer<'a, N> {
    /// Only the workplaces that hold a task get an operator. `None` if the annealer cannot hold the solution.
    fn rigid(problem: &'a Problem, today: Option<&'a Today>, solution: &Solution) -> Option<Self> {
        let held = conformed(problem, solution, solution.length());
        let staffed: Vec<Positions> = held.stations.iter().map(Station::manned).collect();
        let state = State::new(problem, Arc::new(Units::new(problem)), today, &held, &staffed);
        (held.workplaces(problem) == solution.workplaces(problem)).then(|| Self {
            proposer: Proposer::new(&state),
            state,
            steps: 0,
        })
    }

    /// With prices that no gain could pay.
    fn aim_rigidly(&mut self, cycle: Value, weights: Weights) {
        let state = &mut self.state;
        state.aim_at(cycle, Weights { lateness: state.units.mean_time, ..weights });
        state.penalties.set_prices(|_, _| tuning::RIGID_PRICE);
        for station in &mut state.stations {
            (station.time_price, station.rule_price) = (tuning::RIGID_PRICE, tuning::RIGID_PRICE);
        }
    }

    fn untidiness(&self) -> f64 {
        self.state.stations.iter().map(|station| station.untidiness).sum()
    }

    /// The temperature falls evenly, and is 0 for the last part of the steps.
    fn cool(&mut self, hot: f64, steps: u64, random: &mut Random, budget: &mut Budget) {
        let begin = budget.spent();
        while budget.spent() - begin < steps && !budget.is_out() {
            let warmth = 1.0 - (budget.spent() - begin) as f64 / (tuning::WARM_PART * steps as f64);
            self.run(BATCH, hot * warmth.max(0.0), &|_| false, random, budget);
        }
    }
}
