//! The front: the shortest cycle time for each number of moves.

use super::allowance::Allowance;
use super::{Rebalanced, Rebalancer};
use crate::error::Error;
use crate::question::{Caps, Measure, Value};
use crate::solve::Status;

/// The search for the far end of the front, where any task may move, gets one in so many parts of the time.
const FAR_END_PARTS: usize = 6;
/// That for the near end, the fewest moves at any cycle time, gets one in so many.
const NEAR_END_PARTS: usize = 4;
/// Unless the far end is proven, at least so many moves are tried.
const LEAST_REACH: u64 = 32;
/// Where proofs are out of reach, each cap on moves is larger than the last by a quarter. From this cap on, where
/// further moves gain little, it is larger by three quarters.
const MANY_MOVES: u64 = 16;

struct Point {
    moves: u64,
    cycle: Value,
    found: Rebalanced,
}

/// The balances found so far, and for some caps on moves a bound on the cycle time.
struct Findings<'a> {
    rebalancer: &'a Rebalancer<'a>,
    points: Vec<Point>,
    bounds: Vec<(u64, Value)>,
}

pub fn front(rebalancer: &Rebalancer, mut allowance: Allowance) -> Result<Vec<Rebalanced>, Error> {
    let caps = rebalancer.rebalancing.caps;
    let mut findings = Findings { rebalancer, points: vec![], bounds: vec![] };
    // Its bounds are on the moves, so its progress is not that of the front.
    let silent = Rebalancer { on_best: &|_| {}, ..rebalancer.clone() };
    let nearest = silent.least(caps, Measure::Moves, allowance.take(NEAR_END_PARTS))?;
    if nearest.outcome.status == Status::Infeasible {
        return Ok(vec![nearest]);
    }
    findings.add_point(&nearest);
    let mut most = findings.points.first().map_or(nearest.outcome.bound as u64, |point| point.moves);
    allowance.start_from(nearest.outcome.solution.as_ref());
    let mut last = rebalancer.best(Caps { moves: None, ..caps }, Measure::CycleTime, allowance.take(FAR_END_PARTS))?;
    if last.outcome.status == Status::Infeasible {
        return Ok(vec![last]);
    }
    findings.add(u64::MAX, &last);
    let every_move: u64 = rebalancer.rebalancing.today.costs.iter().sum();
    let far_end = findings.best_within(u64::MAX).map_or(every_move, |point| point.moves);
    // A far end that is not proven may lie too near.
    let least_reach = if last.outcome.status == Status::Optimal { 0 } else { 2 * most + LEAST_REACH };
    let furthest = far_end.max(least_reach).min(every_move).min(caps.moves.unwrap_or(u64::MAX));
    loop {
        allowance.start_from(findings.best_within(most).and_then(|point| point.found.outcome.solution.as_ref()));
        let caps_left = std::iter::successors(Some(most), |&cap| (cap < furthest).then(|| after(cap))).count();
        let part = allowance.take(caps_left);
        last = rebalancer.least(Caps { moves: Some(most), ..caps }, Measure::CycleTime, part)?;
        findings.add(most, &last);
        let is_lowest = findings.best_within(most).is_some_and(|point| point.cycle <= findings.bound_at(furthest));
        if most >= furthest || is_lowest || allowance.is_too_short_for(rebalancer.problem) {
            break;
        }
        let is_proven = matches!(last.outcome.status, Status::Optimal | Status::Infeasible);
        most = furthest.min(if is_proven { most + 1 } else { after(most) });
    }
    let front = findings.front(caps.moves.unwrap_or(u64::MAX));
    if front.is_empty() && most < furthest {
        // What was proven holds only for fewer moves than are allowed.
        last.outcome.status = Status::Unknown;
        last.outcome.bound = findings.bound_at(furthest);
    }
    Ok(if front.is_empty() { vec![last] } else { front })
}

fn after(cap: u64) -> u64 {
    cap + 1 + if cap < MANY_MOVES { cap / 4 } else { cap - cap / 4 }
}

impl Findings<'_> {
    fn add(&mut self, most_moves: u64, found: &Rebalanced) {
        self.bounds.push((most_moves, found.outcome.bound));
        self.add_point(found);
    }

    fn add_point(&mut self, found: &Rebalanced) {
        if let Some(balance) = &found.outcome.solution {
            let moves = self.rebalancer.today(&found.renumbering).moves(balance);
            self.points.push(Point { moves, cycle: balance.cycle(self.rebalancer.problem), found: found.clone() });
        }
    }

    fn best_within(&self, most_moves: u64) -> Option<&Point> {
        self.points.iter().filter(|point| point.moves <= most_moves).min_by_key(|point| (point.cycle, point.moves))
    }

    /// What more moves cannot beat, fewer cannot.
    fn bound_at(&self, moves: u64) -> Value {
        self.bounds.iter().filter(|&&(most, _)| most >= moves).map(|&(_, bound)| bound).max().unwrap_or(0)
    }

    fn front(&self, most_moves: u64) -> Vec<Rebalanced> {
        let with_fewer_moves = |point: &&Point| self.best_within(point.moves.checked_sub(1)?);
        let with_bound = |point: &Point| {
            let mut found = point.found.clone();
            let bound = self.bound_at(point.moves);
            found.outcome.bound = bound;
            found.outcome.status = if bound >= point.cycle { Status::Optimal } else { Status::Feasible };
            found
        };
        let mut front: Vec<_> =
            std::iter::successors(self.best_within(most_moves), with_fewer_moves).map(with_bound).collect();
        front.reverse();
        front
    }
}
