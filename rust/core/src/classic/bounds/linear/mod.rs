//! Bin packing at the strength of its linear programme, by column generation.
//!
//! A load is a set of tasks that fit the cycle time together, and of which any two may share an operator. So the bound
//! also sees sides, zoning, and what precedence traps between two tasks. The programme's prices become the sizes of a
//! [`Packing`].

mod cover;
mod pricing;
mod seeds;

use super::company::Company;
use super::packing::Packing;
use super::raised;
use crate::bits::has;
use crate::budget::Budget;
use crate::model::Time;
use crate::random::Random;
use cover::Cover;
use pricing::{CAPACITY, Pricing};

/// With more tasks to an operator than this, the programme says no more than the plain sum.
pub const MOST_TASKS_EACH: usize = 5;
const GREEDY_PACKINGS: usize = 8;
/// A round is some sweeps over the known loads, and then a search for new ones.
const SWEEPS: usize = 20;
const MOST_ROUNDS: usize = 120;
/// A low penalty keeps the prices calm while loads are missing, and a high one moves them fast afterwards.
const RISING_ROUNDS: usize = 24;
const PENALTY_GROWTH: f32 = 1.15;
/// The programme is solved once so many rounds have gained less than so many operators.
const PATIENCE: usize = 10;
const LEAST_GAIN: f64 = 0.005;
/// It is given up if after so many rounds it seems to say no more than the plain sum, by this factor.
const TRIAL_ROUNDS: usize = 6;
const LEAST_LEAD: f64 = 1.0005;
/// It is also given up after so many steps for each task, since many short tasks make the rounds slow.
const MOST_STEPS_A_TASK: u64 = 4_000;
/// The sweeps and rounds for the rest of a partial line, which starts from the solution for the whole.
const REST_SWEEPS: usize = 15;
const REST_ROUNDS: usize = 6;

#[derive(Debug)]
pub struct Programme {
    company: Company,
    pricing: Pricing,
    whole: Cover,
    /// Of the tasks that a partial line leaves.
    rest: Cover,
    best: Packing,
    rounds: usize,
    last_gain: usize,
    steps: u64,
    /// The operators by the plain sum of the times.
    by_sum: f64,
}

impl Programme {
    pub fn new(company: Company, budget: &mut Budget) -> Self {
        let mut whole = Cover::new(company.times.iter().map(|&time| time as f32 / company.cycle.max(1) as f32));
        let random = &mut Random::new(0);
        for _ in 0..GREEDY_PACKINGS {
            seeds::pack_greedily(&company, random, |load| whole.add(load));
            budget.spend(4 * company.len());
        }
        let best = raised::packing(&company, budget).unwrap_or_else(|| Packing::of(vec![0; company.len()], CAPACITY));
        let by_sum = company.times.iter().sum::<Time>() as f64 / company.cycle.max(1) as f64;
        Self {
            by_sum,
            steps: 0,
            pricing: Pricing::new(&company),
            whole,
            rest: Cover::default(),
            best,
            rounds: 0,
            last_gain: 0,
            company,
        }
    }

    pub fn cycle(&self) -> Time {
        self.company.cycle
    }

    /// The strongest sizes so far. They are a proof after any number of rounds.
    pub fn packing(&self) -> &Packing {
        &self.best
    }

    /// Whether it says more than the plain sum, as far as one can tell yet.
    pub fn is_promising(&self) -> bool {
        self.rounds < TRIAL_ROUNDS || f64::from(self.whole.value()) > LEAST_LEAD * self.by_sum
    }

    /// Whether it is as good as it is worth making.
    pub fn is_solved(&self) -> bool {
        let is_too_slow = self.steps > MOST_STEPS_A_TASK * self.company.len() as u64;
        is_too_slow
            || !self.is_promising()
            || self.rounds >= MOST_ROUNDS
            || self.rounds >= RISING_ROUNDS.max(self.last_gain + PATIENCE)
    }

    /// One round.
    pub fn improve(&mut self, budget: &mut Budget) {
        let before = budget.spent();
        let packing = round(&mut self.whole, SWEEPS, &mut self.pricing, &self.company, budget);
        self.rounds += 1;
        let gain = packing.strength() - self.best.strength();
        let is_unsettled = f64::from(self.whole.value()) > packing.strength() + LEAST_GAIN;
        if gain > LEAST_GAIN || is_unsettled {
            self.last_gain = self.rounds;
        }
        if gain > 0.0 {
            self.best = packing;
        }
        if self.rounds <= RISING_ROUNDS {
            self.whole.raise_penalty(PENALTY_GROWTH);
        }
        budget.spend(self.whole.weed());
        self.steps += budget.spent() - before;
    }

    /// Sizes for the tasks that are not `placed`, worked out until they need more than these operators or seem not to.
    pub fn for_rest(&mut self, placed: &[u64], operators: usize, budget: &mut Budget) -> Packing {
        budget.spend(self.rest.narrow(&self.whole, |rank| !has(placed, self.company.tasks[rank])));
        let mut next = |rest: &mut Cover| round(rest, REST_SWEEPS, &mut self.pricing, &self.company, budget);
        let mut best = next(&mut self.rest);
        for _ in 1..REST_ROUNDS {
            if best.operators() > operators {
                break;
            }
            best = std::cmp::max_by_key(best, next(&mut self.rest), |packing| packing.total);
            if self.rest.value() < operators as f32 {
                break;
            }
        }
        best
    }
}

fn round(cover: &mut Cover, sweeps: usize, pricing: &mut Pricing, company: &Company, budget: &mut Budget) -> Packing {
    for _ in 0..sweeps {
        budget.spend(cover.sweep());
    }
    let mut by_rank: Vec<u32> = cover.prices().map(|price| (price * CAPACITY as f32).ceil() as u32).collect();
    pricing.settle(company, &mut by_rank, |load| cover.add(load), budget);
    Packing::of(company.by_task(&by_rank), CAPACITY)
}
