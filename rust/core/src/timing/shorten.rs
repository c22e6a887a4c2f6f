//! A shorter order for one mated-station. The best is NP-hard to find, so rules of thumb come first, and then seeded
//! moves of single steps.

use rand_mt::Mt;

use super::station::{Cost, MatedStation};
use super::{Moment, orders};

/// The most steps that are placed in trials for one mated-station.
const STATION_EFFORT: usize = 150_000;
/// A small mated-station gets no more than this times the cube of its steps.
const EFFORT_PER_CUBE: usize = 30;
const MOST_MOVES_AT_ONCE: usize = 3;
const CHANCE_OF_A_WORSE_TRIAL: f64 = 0.005;

/// Changes the order to one that keeps the given starts and ends by `target`, or to the closest found. Returns the
/// effort spent.
pub fn shorten(station: &MatedStation, order: &mut Vec<usize>, target: Moment, effort: usize) -> usize {
    let is_enough = |cost: Cost| cost.late == 0 && cost.cycle_time <= target;
    let mut best = station.cost(order);
    if is_enough(best) {
        return 0;
    }
    let effort = effort.min(STATION_EFFORT).min(order.len().saturating_pow(3).saturating_mul(EFFORT_PER_CUBE));
    let mut trial = best_by_rule(station, order, target);
    let mut cost = station.cost(&trial);
    let mut draws = Draws::new();
    let mut spent = 0;
    loop {
        if (cost.late, cost.cycle_time) < (best.late, best.cycle_time) {
            order.clone_from(&trial);
            best = cost;
        }
        if is_enough(best) || spent >= effort {
            return spent;
        }
        spent += order.len();
        let mut moved = trial.clone();
        for _ in 0..=draws.below(MOST_MOVES_AT_ONCE) {
            move_one(station, &mut moved, &mut draws);
        }
        let moved_cost = station.cost(&moved);
        if moved_cost <= cost || draws.unit() < CHANCE_OF_A_WORSE_TRIAL {
            trial = moved;
            cost = moved_cost;
        }
    }
}

fn best_by_rule(station: &MatedStation, order: &[usize], target: Moment) -> Vec<usize> {
    let mean = (station.models.len() > 1).then(|| station.mean_times());
    let by_rule =
        station.models.iter().chain(&mean).flat_map(|times| orders::by_urgency(station, times, order, target));
    std::iter::once(order.to_vec()).chain(by_rule).min_by_key(|order| station.cost(order)).unwrap_or_default()
}

/// Moves a random step to a random place between those that it waits for and those that wait for it.
fn move_one(station: &MatedStation, order: &mut Vec<usize>, draws: &mut Draws) {
    let number = order.remove(draws.below(order.len()));
    let mut position = vec![0; station.steps.len()];
    order.iter().enumerate().for_each(|(at, &other)| position[other] = at);
    let step = &station.steps[number];
    let first = step.before.iter().map(|&(other, _)| position[other] + 1).max().unwrap_or(0);
    let last = step.after.iter().map(|&(other, _)| position[other]).min().unwrap_or(order.len());
    order.insert(first + draws.below(last - first + 1), number);
}

/// The numbers of Python's `random.Random(0)`. The verdict on a stored balance rests on them, so they never change.
struct Draws(Mt);

impl Draws {
    fn new() -> Self {
        Self(Mt::new_with_key([0]))
    }

    /// A number from 0 up to 1, of 53 random bits.
    fn unit(&mut self) -> f64 {
        let high = u64::from(self.0.next_u32() >> 5);
        let low = u64::from(self.0.next_u32() >> 6);
        (high << 26 | low) as f64 / (1u64 << 53) as f64
    }

    fn below(&mut self, limit: usize) -> usize {
        (self.unit() * limit as f64) as usize
    }
}
