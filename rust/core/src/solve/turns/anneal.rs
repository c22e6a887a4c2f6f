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
    /// Whether the seeds are the beam's balances of the heaviest model, and so worth going back to.
    has_good_seeds: bool,
    shape: Option<Arc<Shape<'a, N>>>,
    /// For the objective, and for the tie-break.
    rounds: [Option<Round<'a, N>>; 2],
    /// The seed as it was when the last round began.
    seen_seed: Option<Arc<Balance>>,
}

struct Round<'a, const N: usize> {
    annealer: Annealer<'a, N>,
    /// A seed is often well packed where the line is hardest to fill, and under a loose cycle time that would melt
    /// away for good. So a round from a seed begins cooler, and at the bound, from which it eases towards the aim.
    is_pressed: bool,
    length: u64,
    spent: u64,
}

impl<'a, const N: usize> AnnealTurns<'a, N> {
    fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            is_only_for_a_first_balance: problem.suits(Features::TEXTBOOK),
            has_good_seeds: problem.line().models().is_some() && !problem.question.counts(Measure::Moves),
            shape: None,
            rounds: [None, None],
            seen_seed: None,
        }
    }

    fn next_round(&mut self, last: Option<Round<'a, N>>, turn: Turn, random: &mut Random) -> Round<'a, N> {
        let (problem, contest) = (self.problem, turn.contest);
        let is_new = |seed: &&Arc<Balance>| self.seen_seed.as_ref().is_none_or(|seen| !Arc::ptr_eq(seen, seed));
        let seed = match contest.best {
            Some(_) if self.has_good_seeds && random.chance(tuning::SEED_ODDS) => contest.seed.as_ref(),
            Some(_) => None,
            None => contest.seed.as_ref().filter(is_new),
        };
        self.seen_seed = contest.seed.clone();
        let origin = match (seed.or(contest.best.as_ref()), &last) {
            (Some(balance), _) => Balance::clone(balance),
            (None, Some(last)) => last.annealer.balance(),
            (None, None) => rough_balance(problem),
        };
        let shape = self.shape.get_or_insert_with(|| Arc::new(Shape::new(&problem.prepared)));
        let first_length = tuning::FIRST_ROUND * problem.line().len() as f32;
        Round {
            annealer: Annealer::new(shape, &origin, contest.caps_at(turn.aim), problem.question.today.as_ref()),
            is_pressed: seed.is_some() && contest.best.is_some() && contest.measure == Measure::CycleTime,
            length: last.map_or(first_length, |last| last.length as f32 * tuning::ROUND_GROWTH) as u64,
            spent: 0,
        }
    }
}

impl<const N: usize> Round<'_, N> {
    fn progress(&self) -> f32 {
        self.spent as f32 / self.length as f32
    }

    /// In mean task times. It falls about geometrically, by arithmetic that is the same on every machine.
    fn temperature(&self) -> f32 {
        let first = if self.is_pressed { tuning::WARM } else { tuning::HOT };
        let cooling = 1.0 + self.progress() * ((first / tuning::COLD).sqrt() - 1.0);
        first / (cooling * cooling)
    }

    fn aim_at(&mut self, contest: &Contest, aim: Value) {
        let depth = if self.is_pressed { (1.0 - self.progress() / tuning::EASING).max(0.0) } else { 0.0 };
        let pressed = aim - ((aim - contest.bound) as f32 * depth) as Value;
        self.annealer.aim_at(contest.caps_at(pressed.max(contest.bound)));
    }

    /// Runs one batch. Returns whether the balance now meets the aim.
    fn advance(&mut self, turn: Turn, mean_time: f32, random: &mut Random, budget: &mut Budget) -> bool {
        let before = budget.spent();
        let fits = self.annealer.run_batch(self.temperature() * mean_time, random, budget);
        self.spent += budget.spent() - before;
        if fits || !self.is_pressed {
            return fits;
        }
        self.aim_at(turn.contest, turn.aim);
        self.annealer.keeps_rules() && self.annealer.cycle() <= turn.aim
    }
}

impl<const N: usize> Turns for AnnealTurns<'_, N> {
    fn aim(&mut self, contest: &Contest, _: &mut Random) -> Option<Value> {
        let is_wanted = contest.best.is_none() || !self.is_only_for_a_first_balance;
        is_wanted.then_some(contest.value - 1)
    }

    /// With each balance that it finds it aims lower, and goes on to the end of its turn.
    fn run(&mut self, mut turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let (line, question, contest) = (self.problem.line(), &self.problem.question, turn.contest);
        let mut round = match self.rounds[usize::from(contest.is_tie_break)].take() {
            Some(round) if round.spent < round.length => round,
            last => {
                budget.spend(SET_UP_STEPS_PER_TASK * line.len());
                self.next_round(last, turn, random)
            }
        };
        round.aim_at(contest, turn.aim);
        let end = budget.spent() + turn.steps.max(LEAST_TURN_STEPS_PER_TASK * line.len() as u64);
        let (mean_time, mut found) = (line.mean_time(), None);
        while budget.spent() < end && round.spent < round.length && !budget.is_out() {
            if !round.advance(turn, mean_time, random, budget) {
                continue;
            }
            let balance = found.insert(round.annealer.balance());
            budget.spend(line.len() / tuning::EFFORT_PER_STEP);
            let reached = match contest.measure {
                Measure::CycleTime => round.annealer.cycle(),
                measure => question.measure(measure, line, balance),
            };
            turn.aim = turn.aim.min(reached) - 1;
            if turn.aim < contest.bound {
                break;
            }
            round.aim_at(contest, turn.aim);
        }
        self.rounds[usize::from(contest.is_tie_break)] = Some(round);
        found.map(|balance| balance.carried(line, line)).into()
    }
}
