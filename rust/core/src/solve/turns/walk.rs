//! Turns of the search for fewer moves. Where the cycle time is at stake, it aims below the best and may use more moves
//! than are allowed, until it has brought them down.

use super::{Turn, Turns};
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::exhaustive::{self, orders::Orders};
use crate::question::{Caps, Measure, Today, Value};
use crate::random::Random;
use crate::rebalance::walk::{Walk, knob};
use crate::solve::problem::Problem;
use crate::solve::standing::Contest;

/// Of a worker's steps at the outset.
pub const SHARE: f64 = 2.0;

pub struct WalkTurns<'a> {
    problem: &'a Problem,
    today: &'a Today,
    orders: Orders<'a>,
    /// For the objective and for the tie-break.
    walks: [Option<Going<'a>>; 2],
}

struct Going<'a> {
    walk: Walk<'a>,
    /// The least that its moves have cost under its caps, and the steps since then and before.
    least: u64,
    steps_since: u64,
    steps_before: u64,
    /// The contest's value when it last looked.
    seen: Value,
}

impl<'a> WalkTurns<'a> {
    /// `None` unless moves count.
    pub fn new(problem: &'a Problem) -> Option<Self> {
        let (line, question) = (problem.line(), &problem.question);
        let today = question.today.as_ref().filter(|_| question.counts(Measure::Moves))?;
        let is_possible = problem.suits(exhaustive::TAKES) && exhaustive::is_in_reach(line, &question.caps);
        is_possible.then(|| Self { problem, today, orders: Orders::new(line), walks: [None, None] })
    }
}

impl Turns for WalkTurns<'_> {
    fn aim(&mut self, contest: &Contest, _: &mut Random) -> Option<Value> {
        if contest.is_tie_break && knob(30, 0.0) > 0.0 {
            return None;
        }
        Some(contest.value - 1)
    }

    fn run(&mut self, turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let (line, contest) = (self.problem.line(), turn.contest);
        let caps = contest.caps_at(turn.aim);
        let most = caps.moves.unwrap_or(u64::MAX);
        let going = self.walks[usize::from(contest.is_tie_break)].get_or_insert_with(|| Going {
            walk: Walk::new(line, self.today, caps),
            least: u64::MAX,
            steps_since: 0,
            steps_before: 0,
            seen: Value::MAX,
        });
        let is_new = std::mem::replace(&mut going.seen, contest.value) != contest.value;
        if going.walk.caps != (Caps { moves: going.walk.caps.moves, ..caps }) {
            going.walk.aim_at(line, caps);
            contest.best.iter().for_each(|best| going.walk.jump_to(best));
            going.least = u64::MAX;
        } else if let Some(best) = contest.best.as_ref().filter(|_| is_new) {
            let is_worth_it = going
                .walk
                .cost()
                .map_or(going.steps_since > knob(8, 300000.0) as u64, |cost| Value::from(cost) > contest.value);
            if is_worth_it {
                going.walk.jump_to(best);
                going.least = u64::MAX;
            } else if going.walk.cost().is_none() {
                going.seen = Value::MAX;
            }
        }
        let end = budget.spent() + turn.steps;
        while budget.spent() < end && !budget.is_out() {
            let before = budget.spent();
            let is_found = going.walk.round(&mut self.orders, random, budget);
            going.steps_since += budget.spent() - before;
            let Some(cost) = going.walk.cost().filter(|&cost| is_found && cost < going.least) else { continue };
            going.least = cost;
            going.steps_before += std::mem::take(&mut going.steps_since);
            if knob(31, 0.0) > 0.0 {
                eprintln!("walk {:?} {} at {}", caps.cycle_time, cost, going.steps_before);
            }
            if cost <= most {
                return going.walk.balance(&mut self.orders, budget).into();
            }
        }
        Verdict::Unknown
    }
}
