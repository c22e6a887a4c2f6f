//! Rounds of annealing, each longer than the last. A round cools from hot to cold over many turns.

use std::sync::Arc;

use super::{Turn, Turns};
use crate::anneal::{Annealer, Round, Shape, tuning};
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::question::{Measure, Value};
use crate::random::Random;
use crate::rules::Features;
use crate::solve::first_balance::{even_balance, rough_balance};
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
    /// The rounds that have ended on a turn which found nothing.
    failures: u32,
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
            failures: 0,
        }
    }

    /// Far above the bound the tasks would scatter, and never come together again. So it keeps within a part of the
    /// bound, which doubles with each failure.
    fn near_bound(&self, contest: &Contest, divisor: Value) -> Value {
        let margin = (1 + contest.bound / divisor).saturating_mul(1 << self.failures.min(u64::BITS));
        contest.bound.saturating_add(margin)
    }

    fn next_round(&mut self, last: Option<Round<'a, N>>, turn: Turn, random: &mut Random) -> Round<'a, N> {
        let (problem, contest) = (self.problem, turn.contest);
        let is_new = |seed: &&Arc<Balance>| self.seen_seed.as_ref().is_none_or(|seen| !Arc::ptr_eq(seen, seed));
        let seed = match &contest.best {
            Some(best) if self.has_good_seeds && (last.is_none() || random.chance(tuning::SEED_ODDS)) => {
                // Work takes long to spread into mated-stations that a seed leaves empty.
                let stations = best.stations().min(contest.caps_at(turn.aim).most_stations());
                contest.seed.as_ref().filter(|seed| seed.slots.iter().any(|slot| slot.station >= stations - 1))
            }
            Some(_) => None,
            None => contest.seed.as_ref().filter(is_new),
        };
        self.seen_seed = contest.seed.clone();
        // The seeds of a search for few stations or operators leave no room to spare where they are full.
        let is_saving = matches!(contest.measure, Measure::Stations | Measure::Operators);
        let origin = match (seed.or(contest.best.as_ref()), &last) {
            (_, None) if is_saving && contest.best.is_none() => {
                even_balance(problem, contest.caps_at(turn.aim).most_stations())
            }
            (Some(balance), _) => Balance::clone(balance),
            (None, Some(last)) => last.annealer.balance(),
            (None, None) => rough_balance(problem),
        };
        let shape = self.shape.get_or_insert_with(|| Arc::new(Shape::new(&problem.prepared)));
        let annealer = Annealer::new(shape, &origin, contest.caps_at(turn.aim), problem.question.today.as_ref());
        let round = Round::new(annealer, last.as_ref(), random);
        // A seed is often well packed where the line is hardest to fill, and under a loose cycle time that would melt
        // away for good.
        if seed.is_some() && contest.best.is_some() { round.pressed_from_the_start() } else { round }
    }
}

impl<const N: usize> Turns for AnnealTurns<'_, N> {
    fn aim(&mut self, contest: &Contest, _: &mut Random) -> Option<Value> {
        let is_wanted = contest.best.is_none() || !self.is_only_for_a_first_balance;
        if contest.measure != Measure::Stations {
            return is_wanted.then_some(contest.value - 1);
        }
        // Each number of mated-stations is a fresh start, so it takes long strides while they succeed.
        let is_current =
            |round: &&Round<N>| !round.is_over() && (contest.bound..contest.value).contains(&round.stations());
        let stride = ((contest.value - contest.bound) >> self.failures.min(Value::BITS - 1)) / 2;
        let current = self.rounds[usize::from(contest.is_tie_break)].as_ref().filter(is_current);
        let fresh = (contest.value - stride.max(1)).min(self.near_bound(contest, tuning::STATION_MARGIN_DIVISOR));
        is_wanted.then_some(current.map_or(fresh, Round::stations))
    }

    /// With each balance that it finds it aims lower, and goes on to the end of its turn.
    fn run(&mut self, turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let (line, question, contest) = (self.problem.line(), &self.problem.question, turn.contest);
        let stations = contest.caps_at(turn.aim).most(Measure::Stations);
        let mut round = match self.rounds[usize::from(contest.is_tie_break)].take() {
            Some(round) if !round.is_over() && round.stations() == stations => round,
            last => {
                budget.spend(SET_UP_STEPS_PER_TASK * line.len());
                self.next_round(last, turn, random)
            }
        };
        let pressure = match contest.measure {
            Measure::CycleTime if contest.best.is_some() => [contest.bound, contest.value],
            Measure::CycleTime => [contest.bound, self.near_bound(contest, tuning::CYCLE_MARGIN_DIVISOR)],
            // Where the cycle time is only a cap, there is no use in pressing below it.
            _ => [Value::MAX; 2],
        };
        round.aim_at(contest.caps_at(turn.aim), pressure);
        let end = budget.spent() + turn.steps.max(LEAST_TURN_STEPS_PER_TASK * line.len() as u64);
        let (mut aim, mut found) = (turn.aim, None);
        while budget.spent() < end && !round.is_over() && !budget.is_out() {
            if !round.advance(random, budget) {
                continue;
            }
            let balance = found.insert(round.annealer.balance());
            budget.spend(line.len() / tuning::EFFORT_PER_STEP);
            let reached = match contest.measure {
                Measure::CycleTime => round.annealer.cycle(),
                measure => question.measure(measure, line, balance),
            };
            aim = aim.min(reached) - 1;
            if aim < contest.bound || contest.measure == Measure::Stations {
                break;
            }
            round.aim_at(contest.caps_at(aim), pressure);
        }
        self.failures += u32::from(round.is_over() && found.is_none());
        self.rounds[usize::from(contest.is_tie_break)] = Some(round);
        found.map(|balance| balance.carried(line, line)).into()
    }
}
