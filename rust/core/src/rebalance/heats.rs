//! One question, asked under each renumbering of the mated-stations.
//!
//! The likeliest renumberings get a short search each, and the better half goes on to a longer one, until one is left.
//! Once that is settled, every other must show that it can do better. The bound is the least of all their bounds.

use std::sync::{Mutex, PoisonError};

use super::Rebalanced;
use super::purse::Purse;
use super::race::Race;
use crate::error::Error;
use crate::question::{Measure, Question, Value};
use crate::solve::{Outcome, Status, answer_with};

/// The renumberings in the first heat are at most so many, and together have at most so many tasks.
const MOST_RUNNERS: usize = 32;
const MOST_RUNNING_TASKS: usize = 8_000;
/// The winner of the heats gets as much time as this many of them.
const FINAL_HEATS: usize = 3;
/// A challenge that others leave time for is repeated, up to so many in all.
const CHALLENGES: usize = 2;

const NO_BALANCE: Value = Value::MAX;

/// What is known under one renumbering.
#[derive(Clone, Default)]
struct Runner {
    best: Option<(Value, Rebalanced)>,
    /// Its latest outcome without a balance.
    failure: Option<Rebalanced>,
    bound: Value,
    /// Whether it can bring nothing better than the best of all.
    is_settled: bool,
}

impl Runner {
    fn score(&self) -> Value {
        self.best.as_ref().map_or(NO_BALANCE, |(score, _)| *score)
    }
}

pub struct Heats<'a> {
    race: &'a Race<'a>,
    /// Without today's balance, which hangs on the renumbering.
    question: Question,
    runners: Vec<Runner>,
    /// A bound for the renumberings that are not listed.
    unlisted_bound: Value,
    /// The best score that `on_best` has heard of.
    told: Mutex<Value>,
}

impl<'a> Heats<'a> {
    /// With the first `count` of the race's renumberings, which may be all that matter, and a `bound` for any at all.
    pub fn new(race: &'a Race, question: Question, count: usize, are_all: bool, bound: Value) -> Self {
        let unlisted_bound = if are_all { Value::MAX } else { bound };
        let runner = Runner { bound, ..Runner::default() };
        Self { race, question, runners: vec![runner; count], unlisted_bound, told: Mutex::new(NO_BALANCE) }
    }

    pub fn run(&mut self, mut purse: Purse) -> Result<(), Error> {
        let most_runners = (MOST_RUNNING_TASKS / self.race.line.len()).clamp(2, MOST_RUNNERS);
        let mut field: Vec<usize> = (0..self.runners.len().min(most_runners)).collect();
        let mut has_run = false;
        while field.len() > 1 {
            let mut heat = purse.take(field.len().next_power_of_two().ilog2() as usize + FINAL_HEATS);
            for (place, &runner) in field.iter().enumerate() {
                if !has_run || !(heat.is_empty() || self.runners[runner].is_settled) {
                    self.search(runner, false, heat.take(field.len() - place))?;
                    has_run = true;
                }
            }
            field.sort_by_key(|&runner| self.runners[runner].score());
            field.truncate(field.len().div_ceil(2));
        }
        if let Some(&winner) =
            field.first().filter(|&&it| !has_run || !(purse.is_empty() || self.runners[it].is_settled))
        {
            // Iterations that a search leaves unspent are lost, so some are kept back for the others.
            let parts = if self.runners.len() > 1 { 2 } else { 1 };
            self.search(winner, false, purse.take(parts))?;
        }
        let challenges = if self.runners.len() > 1 { CHALLENGES } else { 0 };
        (0..challenges).try_for_each(|_| self.challenge(&mut purse))
    }

    /// Gives each open runner a search for a balance that is better than the best.
    fn challenge(&mut self, purse: &mut Purse) -> Result<(), Error> {
        let mut open: Vec<usize> = (0..self.runners.len()).filter(|&runner| !self.runners[runner].is_settled).collect();
        open.sort_by_key(|&runner| self.runners[runner].score());
        for (place, &runner) in open.iter().enumerate() {
            // While the best may still improve, it is worth more than all the rest.
            let leads = self.runners[runner].best.is_some() && self.runners[runner].score() == self.best_score();
            let parts = if leads { (open.len() - place).min(2) } else { (open.len() - place).min(MOST_RUNNERS) };
            if !purse.is_empty() && !self.runners[runner].is_settled {
                self.search(runner, true, purse.take(parts))?;
            }
        }
        Ok(())
    }

    fn best(&self) -> Option<&(Value, Rebalanced)> {
        self.runners.iter().filter_map(|runner| runner.best.as_ref()).min_by_key(|(score, _)| *score)
    }

    fn best_score(&self) -> Value {
        self.best().map_or(NO_BALANCE, |(score, _)| *score)
    }

    /// With `must_win`, only balances that are better than the best of all are looked for.
    fn search(&mut self, number: usize, must_win: bool, mut purse: Purse) -> Result<(), Error> {
        let (race, renumbering) = (self.race, &self.race.renumberings[number]);
        let today = race.today(renumbering);
        let line = race.with_locks(&today);
        let mut question = Question { today: Some(today), ..self.question.clone() };
        // The leader keeps its own balance in reach, to go on from.
        if let Some((value, _)) = self.best().filter(|&(value, _)| must_win && *value < self.runners[number].score()) {
            question.caps = question.caps.with(question.objective, *value - 1);
        }
        let start = self.runners[number].best.as_ref().or(self.best());
        purse.start_from(start.and_then(|(_, best)| best.outcome.balance.as_ref()));
        let score = |outcome: &Outcome| Some(question.measure(question.objective, &line, outcome.balance.as_ref()?));
        let on_best = |outcome: Outcome| {
            let mut told = self.told.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(score) = score(&outcome).filter(|score| *score < *told) {
                *told = score;
                let bound = self.bound_without(Some(number)).min(outcome.bound.max(self.runners[number].bound));
                (race.on_best)(self.with_bound(race.rebalanced(outcome, renumbering), score, bound));
            }
        };
        let cancel = purse.cancel;
        let mut options = purse.options();
        options.narrows_conflicts = self.runners.len() == 1;
        let outcome = answer_with(&line, &question, &options, cancel, &on_best)?;
        let runner = &mut self.runners[number];
        if outcome.status == Status::Infeasible {
            runner.bound = runner.bound.max(question.caps.most(question.objective).saturating_add(1));
        }
        runner.bound = runner.bound.max(outcome.bound);
        match score(&outcome) {
            Some(score) if score <= runner.score() => {
                runner.best = Some((score, race.rebalanced(outcome, renumbering)));
            }
            Some(_) => {}
            None => runner.failure = Some(race.rebalanced(outcome, renumbering)),
        }
        let best = self.best_score();
        self.runners.iter_mut().for_each(|runner| runner.is_settled |= runner.bound >= best);
        Ok(())
    }

    fn bound_without(&self, left_out: Option<usize>) -> Value {
        let others = self.runners.iter().enumerate().filter(|&(number, _)| Some(number) != left_out);
        others.map(|(_, runner)| runner.bound).fold(self.unlisted_bound, Value::min)
    }

    /// One runner's balance, with what is known of all.
    fn with_bound(&self, mut found: Rebalanced, value: Value, bound: Value) -> Rebalanced {
        let outcome = &mut found.outcome;
        let is_time = self.question.objective == Measure::CycleTime;
        outcome.set_bound(bound.min(value), if is_time { self.race.line.resolution() } else { 1 });
        if outcome.balance.is_some() {
            outcome.status = if bound >= value { Status::Optimal } else { Status::Feasible };
        }
        found
    }

    pub fn result(&self) -> Rebalanced {
        let bound = self.bound_without(None);
        if let Some((score, best)) = self.best() {
            return self.with_bound(best.clone(), *score, bound);
        }
        let mut failures = self.runners.iter().filter_map(|runner| runner.failure.as_ref());
        if let Some(open) = failures.clone().find(|failure| failure.outcome.status == Status::Unknown) {
            return self.with_bound(open.clone(), NO_BALANCE, bound);
        }
        if let (Some(only), 1) = (failures.next(), self.runners.len()) {
            return only.clone();
        }
        // Each renumbering may fail for reasons of its own, so only all the rules together are sure to conflict.
        let Race { line, rebalancing, .. } = self.race;
        let mut outcome = Outcome::infeasible(line.restrictions.iter().map(|rule| rule.restriction).collect());
        outcome.restrictions.dedup();
        let mut locks = (0..rebalancing.locked.len()).collect();
        if self.unlisted_bound < Value::MAX || self.runners.iter().any(|runner| !runner.is_settled) {
            outcome = Outcome { status: Status::Unknown, ..Outcome::infeasible(vec![]) };
            locks = vec![];
        }
        Rebalanced { outcome, renumbering: vec![], locks }
    }
}
