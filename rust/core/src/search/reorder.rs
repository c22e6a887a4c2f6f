//! A short working order for a balance that comes without one, whatever rules it breaks. No task leaves its workplace.
//!
//! Stations do not affect each other, so each has a local search of its own.

use super::tuning::reorder as tuning;
use crate::model::{Problem, Solution, Station, Step};
use crate::random::Random;
use crate::station::{Evaluator, Lanes, with_lanes};

/// Of one order of a station. The fields compare in turn.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
struct Cost {
    violations: u32,
    cycle: f64,
    finishes: f64,
}

/// The cost of a station, and the cycle time that its operators would need without waits and set-ups.
type Judge<'a> = dyn FnMut(&Station) -> (Cost, f64) + 'a;

impl Solution {
    /// In the best orders found. A station keeps its own as far as that breaks no rule and lengthens no cycle time.
    pub fn reordered(&self, problem: &Problem) -> Self {
        with_lanes!(problem, N => {
            let mut evaluator = Evaluator::<N>::new(problem);
            reordered(problem, self, &mut |station| judged(problem, &mut evaluator, station))
        })
    }
}

fn judged<const N: usize>(problem: &Problem, evaluator: &mut Evaluator<N>, station: &Station) -> (Cost, f64) {
    evaluator.load(station);
    let needs = |finishes: Lanes<N>| problem.times.cycle_value(&finishes.0, 1) as f64 / station.copies as f64;
    let (mut cost, mut least) = (Cost { violations: evaluator.final_violations(), cycle: 0.0, finishes: 0.0 }, 0f64);
    for position in evaluator.manned().iter() {
        let own = station.steps.iter().filter(|step| step.crew().has(position));
        least = least.max(needs(own.fold(Lanes::ZERO, |work, step| work + evaluator.time(step.task(), position))));
        cost.cycle = cost.cycle.max(needs(evaluator.finish(position)));
        cost.finishes += evaluator.finish(position).sum();
    }
    (cost, least)
}

/// The longest station goes first, since the others need only be as short as that one gets.
fn reordered(problem: &Problem, listed: &Solution, judge: &mut Judge) -> Solution {
    let (costs, least): (Vec<Cost>, Vec<f64>) = listed.stations.iter().map(&mut *judge).unzip();
    let mut longest_first: Vec<usize> = (0..costs.len()).collect();
    longest_first.sort_by(|&a, &b| costs[b].cycle.total_cmp(&costs[a].cycle));
    let cycle = least.into_iter().fold(0.0, f64::max);
    let is_pulled = vec![false; problem.len()];
    let mut search = Search { problem, judge, cycle, spare_steps: tuning::SPARE_STEPS, is_pulled };
    let mut solution = listed.clone();
    for number in longest_first {
        if !search.is_short(costs[number]) {
            search.shorten(&mut solution.stations[number]);
        }
    }
    for (station, listed) in solution.stations.iter_mut().zip(&listed.stations).filter(|(new, old)| new != old) {
        search.restore(station, listed);
    }
    solution
}

struct Search<'a, 'b> {
    problem: &'a Problem,
    judge: &'a mut Judge<'b>,
    /// The line needs this cycle time anyway.
    cycle: f64,
    spare_steps: usize,
    /// By task. It is false between two calls of `pull`.
    is_pulled: Vec<bool>,
}

impl Search<'_, '_> {
    fn cost(&mut self, station: &Station) -> Cost {
        (self.judge)(station).0
    }

    fn is_short(&self, cost: Cost) -> bool {
        cost.violations == 0 && cost.cycle <= self.cycle
    }

    /// Takes each random change that is no worse, and any change once it has been stuck for a while.
    fn shorten(&mut self, best: &mut Station) {
        let (groups, count, mut random) = (self.problem.groups(), best.steps.len(), Random::new(0));
        let (mut current, mut trial, mut best_cost) = (best.clone(), best.clone(), self.cost(best));
        if best_cost.violations > 0 {
            current.steps.sort_by_key(|step| groups.units.part[step.task()]);
        }
        let (mut cost, mut stuck) = (self.cost(&current), 0);
        let affordable = (self.spare_steps / 2 / count).max(tuning::LEAST_TRIALS);
        for _ in 0..affordable.min(tuning::TRIALS_PER_PAIR * count * count) {
            if cost < best_cost {
                best.clone_from(&current);
                best_cost = cost;
            }
            if self.is_short(best_cost) {
                break;
            }
            let (a, b) = (random.below(count), random.below(count));
            trial.steps.clone_from(&current.steps);
            let group_of = random.pick(&[&groups.units.part, &groups.starts.part]);
            self.pull(&mut trial.steps[a.min(b)..], a.abs_diff(b), group_of);
            if random.chance(tuning::EXCHANGE) {
                self.push_back(&mut trial.steps[..=a.max(b)], current.steps[a.min(b)]);
            }
            let own = self.cost(&trial);
            let is_forced = stuck > tuning::PATIENCE * count && own.violations <= cost.violations && own > cost;
            stuck = if own < cost || is_forced { 0 } else { stuck + 1 };
            if own <= cost || is_forced {
                (cost, current, trial) = (own, trial, current);
            }
            self.spare_steps = self.spare_steps.saturating_sub(count);
        }
        self.cycle = self.cycle.max(best_cost.cycle);
    }

    /// Sorts the steps back into their listed order, as far as that does no harm.
    fn restore(&mut self, station: &mut Station, listed: &Station) {
        let (violations, cycle) = (self.cost(station).violations, self.cycle);
        let is_harmless = |cost: Cost| cost.violations <= violations && cost.cycle <= cycle;
        if is_harmless(self.cost(listed)) {
            return station.clone_from(listed);
        }
        // The listed order respects precedence, so no arc joins two neighbours that it has the other way round.
        let rank = |step: Step| listed.steps.iter().position(|&other| other == step);
        let (mut at, mut trials) = (1, tuning::LEAST_TRIALS);
        while at < station.steps.len() && trials > 0 {
            if rank(station.steps[at]) < rank(station.steps[at - 1]) {
                station.steps.swap(at - 1, at);
                trials -= 1;
                if is_harmless(self.cost(station)) {
                    at = (at - 1).max(1);
                    continue;
                }
                station.steps.swap(at - 1, at);
            }
            at += 1;
        }
    }

    /// Moves one step towards the end, as far as its successors allow.
    fn push_back(&self, steps: &mut [Step], step: Step) {
        let Some(at) = steps.iter().position(|&other| other == step) else { return };
        let waits = |other: &Step| self.problem.successors.of(step.task()).any(|next| next == other.task());
        let end = steps.iter().position(waits).unwrap_or(steps.len());
        steps[at..end].rotate_left(1);
    }

    /// Moves a step to the front, with its group and all that those wait for.
    fn pull(&mut self, steps: &mut [Step], at: usize, group_of: &[usize]) {
        let (is_pulled, Problem { successors, rules, .. }) = (&mut self.is_pulled, self.problem);
        let (group, mut has_grown) = (group_of[steps[at].task()], true);
        while std::mem::take(&mut has_grown) {
            for task in steps.iter().rev().map(|step| step.task()) {
                let mut waiting = successors.of(task).chain(rules.synchronous.of(task));
                if !is_pulled[task] && (group_of[task] == group || waiting.any(|other| is_pulled[other])) {
                    is_pulled[task] = true;
                    has_grown |= rules.synchronous.degree(task) > 0;
                }
            }
        }
        steps.sort_by_key(|step| !is_pulled[step.task()]);
        steps.iter().for_each(|step| is_pulled[step.task()] = false);
    }
}
