//! Rounds of annealing, each longer than the last. A round cools from hot to cold over many turns.

use std::sync::Arc;

use super::{Turn, Turns};
use crate::anneal::{Annealer, Shape, tuning};
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::question::{Measure, Value};
use crate::random::Random;
use crate::rules::Features;
use crate::solve::first_balance::rough_balance;
use crate::solve::problem::Problem;
use crate::solve::standing::Contest;

const SET_UP_STEPS_PER_TASK: usize = 16;
/// A turn ends by checking its best balance, which must stay a small part of it.
const LEAST_TURN_STEPS_PER_TASK: u64 = 64;

/// With as few lanes as hold the line's models.
pub fn turns(problem: &Problem) -> Box<dyn Turns + '_> {
    match problem.line().times_by_model().len() {
        1 => Box::new(AnnealTurns::<1>::new(problem)),
        2..=4 => Box::new(AnnealTurns::<4>::new(problem)),
        5..=8 => Box::new(AnnealTurns::<8>::new(problem)),
        9..=16 => Box::new(AnnealTurns::<16>::new(problem)),
        _ => Box::new(AnnealTurns::<{ crate::MAX_MODELS }>::new(problem)),
    }
}

struct AnnealTurns<'a, const N: usize> {
    problem: &'a Problem,
    /// Under the textbook's restrictions alone the beam does better, once there is a balance.
    is_only_for_a_first_balance: bool,
    shape: Option<Arc<Shape<'a, N>>>,
    /// For the objective, and for the tie-break.
    rounds: [Option<Round<'a, N>>; 2],
    /// The last seed that a round began from.
    used_seed: Option<Arc<Balance>>,
}

struct Round<'a, const N: usize> {
    annealer: Annealer<'a, N>,
    length: u64,
    spent: u64,
}

impl<'a, const N: usize> AnnealTurns<'a, N> {
    fn new(problem: &'a Problem) -> Self {
        let is_only_for_a_first_balance = problem.suits(Features::TEXTBOOK);
        Self { problem, is_only_for_a_first_balance, shape: None, rounds: [None, None], used_seed: None }
    }

    fn next_round(&mut self, last: Option<Round<'a, N>>, turn: Turn, budget: &mut Budget) -> Round<'a, N> {
        let (problem, contest) = (self.problem, turn.contest);
        let is_new = |seed: &&Arc<Balance>| self.used_seed.as_ref().is_none_or(|used| !Arc::ptr_eq(used, seed));
        let fresh_seed = contest.seed.as_ref().filter(is_new).filter(|_| last.is_none() || contest.best.is_none());
        self.used_seed = fresh_seed.cloned().or(self.used_seed.take());
        let origin = match (fresh_seed.or(contest.best.as_ref()), &last) {
            (Some(balance), _) => Balance::clone(balance),
            (None, Some(last)) => last.annealer.balance(),
            (None, None) => rough_balance(problem),
        };
        budget.spend(SET_UP_STEPS_PER_TASK * problem.line().len());
        let shape = self.shape.get_or_insert_with(|| Arc::new(Shape::new(&problem.prepared)));
        let annealer = Annealer::new(shape, &origin, contest.caps_at(turn.aim), problem.question.today.as_ref());
        let length = last.map_or((tuning::FIRST_ROUND * problem.line().len() as f32) as u64, |last| {
            (last.length as f32 * tuning::ROUND_GROWTH) as u64
        });
        Round { annealer, length, spent: 0 }
    }
}

impl<const N: usize> Round<'_, N> {
    /// In mean task times. It falls about geometrically, by arithmetic that is the same on every machine.
    fn temperature(&self) -> f32 {
        let progress = self.spent as f32 / self.length as f32;
        let cooling = 1.0 + progress * ((tuning::HOT / tuning::COLD).sqrt() - 1.0);
        tuning::HOT / (cooling * cooling)
    }
}

impl<const N: usize> Turns for AnnealTurns<'_, N> {
    fn aim(&mut self, contest: &Contest, _: &mut Random) -> Option<Value> {
        let is_wanted = contest.best.is_none() || !self.is_only_for_a_first_balance;
        is_wanted.then_some(contest.value - 1)
    }

    fn run(&mut self, turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let (line, question, contest) = (self.problem.line(), &self.problem.question, turn.contest);
        let mut round = match self.rounds[usize::from(contest.is_tie_break)].take() {
            Some(round) if round.spent < round.length => round,
            last => self.next_round(last, turn, budget),
        };
        let (mut aim, mut found) = (turn.aim, None);
        round.annealer.aim_at(contest.caps_at(aim));
        let end = budget.spent()
            + turn.steps.max(LEAST_TURN_STEPS_PER_TASK * line.len() as u64).min(round.length - round.spent);
        while budget.spent() < end && !budget.is_out() {
            let before = budget.spent();
            if round.annealer.run_batch(round.temperature() * line.mean_time(), random, budget) {
                let balance = round.annealer.balance();
                budget.spend(line.len() / tuning::EFFORT_PER_STEP);
                aim = aim.min(match contest.measure {
                    Measure::CycleTime => round.annealer.cycle(),
                    measure => question.measure(measure, line, &balance),
                }) - 1;
                found = Some(balance);
                if aim < contest.bound {
                    break;
                }
                round.annealer.aim_at(contest.caps_at(aim));
            }
            round.spent += budget.spent() - before;
        }
        self.rounds[usize::from(contest.is_tie_break)] = Some(round);
        found.map(|balance| balance.carried(line, line)).into()
    }
}
