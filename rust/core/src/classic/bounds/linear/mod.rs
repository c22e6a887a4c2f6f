//! Bin packing at the strength of its linear programme, by column generation.
//!
//! A load is a set of tasks that fit the cycle time together, and of which any two may share an operator. So the bound
//! also sees sides, zoning, and what precedence traps between two tasks. The programme's prices become the sizes of a
//! [`Packing`].

mod cover;
mod pricing;

use super::packing::{self, Packing};
use crate::bits::{self, flip, has};
use crate::budget::Budget;
use crate::classic::bounds::compatibility::CompatibilityGraph;
use crate::classic::bounds::tuning::programme::{
    GREEDY_CHOICES, GREEDY_PACKINGS, LEAST_GAIN, LEAST_LEAD, MOST_ROUNDS, MOST_STEPS_A_TASK, PATIENCE, PENALTY_GROWTH,
    REST_ROUNDS, REST_SWEEPS, RISING_ROUNDS, SWEEPS, TRIAL_ROUNDS,
};
use crate::model::Time;
use crate::random::Random;
use cover::Cover;
use pricing::{CAPACITY, Pricing};

#[derive(Debug)]
pub struct Programme {
    graph: CompatibilityGraph,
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
    pub fn new(graph: CompatibilityGraph, budget: &mut Budget) -> Self {
        let mut whole = Cover::new(graph.times.iter().map(|&time| time as f32 / graph.cycle.max(1) as f32));
        let random = &mut Random::new(0);
        for _ in 0..GREEDY_PACKINGS {
            pack_greedily(&graph, random, |load| whole.add(load));
            budget.spend(4 * graph.len());
        }
        let best = packing::raised(&graph, budget).unwrap_or_else(|| Packing::of(vec![0; graph.len()], CAPACITY));
        let by_sum = graph.times.iter().sum::<Time>() as f64 / graph.cycle.max(1) as f64;
        Self {
            by_sum,
            steps: 0,
            pricing: Pricing::new(&graph),
            whole,
            rest: Cover::default(),
            best,
            rounds: 0,
            last_gain: 0,
            graph,
        }
    }

    pub fn cycle(&self) -> Time {
        self.graph.cycle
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
        let is_too_slow = self.steps > MOST_STEPS_A_TASK * self.graph.len() as u64;
        is_too_slow
            || !self.is_promising()
            || self.rounds >= MOST_ROUNDS
            || self.rounds >= RISING_ROUNDS.max(self.last_gain + PATIENCE)
    }

    /// One round.
    pub fn improve(&mut self, budget: &mut Budget) {
        let before = budget.spent();
        let packing = round(&mut self.whole, SWEEPS, &mut self.pricing, &self.graph, budget);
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
        budget.spend(self.rest.narrow(&self.whole, |rank| !has(placed, self.graph.tasks[rank])));
        let mut next = |rest: &mut Cover| round(rest, REST_SWEEPS, &mut self.pricing, &self.graph, budget);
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

fn round(
    cover: &mut Cover,
    sweeps: usize,
    pricing: &mut Pricing,
    graph: &CompatibilityGraph,
    budget: &mut Budget,
) -> Packing {
    for _ in 0..sweeps {
        budget.spend(cover.sweep());
    }
    let mut by_rank: Vec<u32> = cover.prices().map(|price| (price * CAPACITY as f32).ceil() as u32).collect();
    pricing.settle(graph, &mut by_rank, |load| cover.add(load), budget);
    Packing::of(graph.by_task(&by_rank), CAPACITY)
}

/// The first loads. Without loads that cover every task well, the prices would swing wildly.
///
/// Packs every task once, about as best fit decreasing would. Tells `on_load` the ranks of each load.
fn pack_greedily(graph: &CompatibilityGraph, random: &mut Random, mut on_load: impl FnMut(&[usize])) {
    let mut left = bits::empty(graph.len());
    (0..graph.len()).for_each(|rank| flip(&mut left, rank));
    let mut load = vec![];
    let mut room = graph.cycle;
    loop {
        let fitting = graph.times.partition_point(|&time| time <= room);
        let may_join = |word: usize| load.iter().fold(left[word], |all, &rank| all & graph.compatible.of(rank)[word]);
        match bits::members_below(fitting, may_join).take(1 + random.below(GREEDY_CHOICES)).last() {
            Some(rank) => {
                flip(&mut left, rank);
                room -= graph.times[rank];
                load.push(rank);
            }
            None if load.is_empty() => return,
            None => {
                on_load(&load);
                load.clear();
                room = graph.cycle;
            }
        }
    }
}
