//! One question, asked under each renumbering of the stations, by successive halving.
//!
//! The likeliest renumberings get a short search each, and the better half goes on to a longer one, until one is left.
//! Once that is settled, every other must show that it can do better. The bound is the least of all their bounds.

use std::sync::{Mutex, PoisonError};

use super::allowance::Allowance;
use super::{Rebalanced, Rebalancer, Rebalancing};
use crate::error::Error;
use crate::model::{Problem, Restriction};
use crate::question::{Measure, Question, Value};
use crate::search::bounds::Counting;
use crate::search::exhaustive::least_departures;
use crate::solve::{Outcome, Status, solve_with};

/// The renumberings in the first round are at most so many, and together have at most so many tasks.
const MOST_CONTENDERS: usize = 32;
const MOST_CONTENDING_TASKS: usize = 8_000;
/// The last one left gets as much time as this many rounds.
const FINAL_ROUNDS: usize = 3;
/// A challenge that others leave time for is repeated, up to so many in all.
const CHALLENGES: usize = 2;

const NO_BALANCE: Value = Value::MAX;

/// What is known under one renumbering.
#[derive(Clone, Default)]
struct Contender {
    best: Option<(Value, Rebalanced)>,
    /// Its latest outcome without a balance.
    failure: Option<Rebalanced>,
    bound: Value,
}

impl Contender {
    fn value(&self) -> Value {
        self.best.as_ref().map_or(NO_BALANCE, |(value, _)| *value)
    }
}

pub struct Halving<'a> {
    rebalancer: &'a Rebalancer<'a>,
    /// Without today's balance, which hangs on the renumbering.
    question: Question,
    /// One for each of the first renumberings.
    contenders: Vec<Contender>,
    /// A bound for the renumberings that have none.
    unlisted_bound: Value,
    has_searched: bool,
    /// The best value that `on_best` has heard of.
    told: Mutex<Value>,
}

impl<'a> Halving<'a> {
    pub fn new(rebalancer: &'a Rebalancer, question: Question) -> Self {
        let (problem, renumberings) = (rebalancer.problem, &rebalancer.renumberings);
        // Only moves and locks tell renumberings apart.
        let are_alike = !question.counts(Measure::Moves) && rebalancer.rebalancing.locked.is_empty();
        let count = if are_alike { 1 } else { renumberings.listed.len() };
        let shared_bound = match question.objective {
            _ if are_alike || (count == 1 && renumberings.unlisted.is_none()) => 0,
            Measure::Moves => least_moves(problem, rebalancer.rebalancing, question.caps.most(Measure::CycleTime)),
            _ => Counting::new(problem).least_cycle(problem, &question.caps),
        };
        let bound = |forced: u64| match question.objective {
            _ if count > 1 && Value::from(forced) > question.caps.most(Measure::Moves) => NO_BALANCE,
            Measure::Moves => shared_bound.max(forced.into()),
            _ => shared_bound,
        };
        let contender = |&(_, forced): &(_, u64)| Contender { bound: bound(forced), ..Contender::default() };
        Self {
            contenders: renumberings.listed.iter().take(count).map(contender).collect(),
            unlisted_bound: renumberings.unlisted.filter(|_| !are_alike).map_or(NO_BALANCE, bound),
            has_searched: false,
            told: Mutex::new(NO_BALANCE),
            rebalancer,
            question,
        }
    }

    pub fn run(&mut self, mut allowance: Allowance) -> Result<(), Error> {
        let most = (MOST_CONTENDING_TASKS / self.rebalancer.problem.len()).clamp(2, MOST_CONTENDERS);
        let mut left: Vec<usize> =
            (0..self.contenders.len()).filter(|&number| self.is_open(number)).take(most).collect();
        while left.len() > 1 {
            let mut round = allowance.take(left.len().next_power_of_two().ilog2() as usize + FINAL_ROUNDS);
            for (place, &number) in left.iter().enumerate() {
                self.search(number, false, round.take(left.len() - place))?;
            }
            left.sort_by_key(|&number| self.contenders[number].value());
            left.truncate(left.len().div_ceil(2));
        }
        let has_rivals = self.contenders.len() > 1;
        if let Some(&winner) = left.first() {
            // Iterations that a search leaves unspent are lost, so some are kept back for the others.
            self.search(winner, false, allowance.take(if has_rivals { 2 } else { 1 }))?;
        }
        (0..CHALLENGES).filter(|_| has_rivals).try_for_each(|_| self.challenge(&mut allowance))
    }

    /// Gives each open contender a search for a balance that is better than the best.
    fn challenge(&mut self, allowance: &mut Allowance) -> Result<(), Error> {
        let mut open: Vec<usize> = (0..self.contenders.len()).filter(|&number| self.is_open(number)).collect();
        open.sort_by_key(|&number| self.contenders[number].value());
        for (place, &number) in open.iter().enumerate() {
            // While the best may still improve, it is worth more than all the rest.
            let leads = self.contenders[number].best.is_some() && self.contenders[number].value() == self.best_value();
            let parts = (open.len() - place).min(if leads { 2 } else { MOST_CONTENDERS });
            if self.is_open(number) {
                self.search(number, true, allowance.take(parts))?;
            }
        }
        Ok(())
    }

    fn best(&self) -> Option<&(Value, Rebalanced)> {
        self.contenders.iter().filter_map(|contender| contender.best.as_ref()).min_by_key(|(value, _)| *value)
    }

    fn best_value(&self) -> Value {
        self.best().map_or(NO_BALANCE, |(value, _)| *value)
    }

    /// Whether a contender could still bring something better than the best of all.
    fn is_open(&self, number: usize) -> bool {
        self.contenders[number].bound < self.best_value()
    }

    /// With `must_win`, only balances that are better than the best of all are looked for. The first search is made
    /// however little is left for it.
    fn search(&mut self, number: usize, must_win: bool, mut allowance: Allowance) -> Result<(), Error> {
        let (rebalancer, objective) = (self.rebalancer, self.question.objective);
        if std::mem::replace(&mut self.has_searched, true)
            && (allowance.is_too_short_for(rebalancer.problem) || !self.is_open(number))
        {
            return Ok(());
        }
        let renumbering = &rebalancer.renumberings.listed[number].0;
        let mut question = Question { today: Some(rebalancer.today(renumbering)), ..self.question.clone() };
        let locked = self.with_locks(&question)?;
        // The leader keeps its own balance in reach, to go on from.
        if must_win && self.best_value() < self.contenders[number].value() {
            question.caps = question.caps.with(objective, self.best_value() - 1);
        }
        let start = self.contenders[number].best.as_ref().or(self.best());
        allowance.start_from(start.and_then(|(_, best)| best.outcome.solution.as_ref()));
        let value_of = |outcome: &Outcome| Some(rebalancer.measure(objective, renumbering, outcome.solution.as_ref()?));
        let with_locks_apart = |mut outcome: Outcome| {
            let first_lock = rebalancer.problem.description.restrictions.len();
            let locks = outcome.restrictions.iter().filter_map(|number| number.checked_sub(first_lock)).collect();
            outcome.restrictions.retain(|&number| number < first_lock);
            Rebalanced { outcome, renumbering: renumbering.clone(), locks }
        };
        let on_best = |outcome: Outcome| {
            let mut told = self.told.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(value) = value_of(&outcome).filter(|value| *value < *told) {
                *told = value;
                let bound = self.bound_without(Some(number)).min(outcome.bound.max(self.contenders[number].bound));
                (rebalancer.on_best)(with_bound(with_locks_apart(outcome), value, bound));
            }
        };
        let cancel = allowance.cancel;
        let mut options = allowance.options();
        options.least_objective = self.contenders[number].bound;
        let outcome = solve_with(locked.as_ref().unwrap_or(rebalancer.problem), &question, &options, cancel, &on_best)?;
        let contender = &mut self.contenders[number];
        let refuted =
            if outcome.status == Status::Infeasible { question.caps.most(objective).saturating_add(1) } else { 0 };
        contender.bound = contender.bound.max(outcome.bound).max(refuted);
        match value_of(&outcome) {
            Some(value) if value <= contender.value() => contender.best = Some((value, with_locks_apart(outcome))),
            Some(_) => {}
            None => contender.failure = Some(with_locks_apart(outcome)),
        }
        Ok(())
    }

    /// The problem with a further restriction for each locked task, if there are any.
    fn with_locks(&self, question: &Question) -> Result<Option<Problem>, Error> {
        let locked = &self.rebalancer.rebalancing.locked;
        let Some(today) = question.today.as_ref().filter(|_| !locked.is_empty()) else { return Ok(None) };
        let mut description = self.rebalancer.problem.description.clone();
        let lock = |&task: &usize| Restriction::Fixed(task, today.homes[task].into_iter().map(Into::into).collect());
        description.restrictions.extend(locked.iter().map(lock));
        Problem::new(description).map(Some)
    }

    fn bound_without(&self, left_out: Option<usize>) -> Value {
        let others = self.contenders.iter().enumerate().filter(|&(number, _)| Some(number) != left_out);
        others.map(|(_, contender)| contender.bound).fold(self.unlisted_bound, Value::min)
    }

    pub fn result(&self) -> Rebalanced {
        let bound = self.bound_without(None);
        if let Some((value, best)) = self.best() {
            return with_bound(best.clone(), *value, bound);
        }
        let mut failures = self.contenders.iter().filter_map(|contender| contender.failure.as_ref());
        if let Some(open) = failures.find(|failure| failure.outcome.status == Status::Unknown) {
            return with_bound(open.clone(), NO_BALANCE, bound);
        }
        let status = if bound < NO_BALANCE { Status::Unknown } else { Status::Infeasible };
        Rebalanced { outcome: Outcome::without_a_balance(status), renumbering: vec![], locks: vec![] }
    }
}

/// Under any renumbering, a station loses the work that it has too much of, or all its work if it is closed.
fn least_moves(problem: &Problem, rebalancing: &Rebalancing, cycle: Value) -> Value {
    let Rebalancing { today, today_stations, .. } = rebalancing;
    let departures = least_departures(problem, today, *today_stations, cycle);
    let mut to_close = vec![0; *today_stations];
    today.solution.steps().for_each(|(station, step)| to_close[station] += today.costs[step.task()]);
    to_close.iter_mut().zip(&departures).for_each(|(cost, departing)| *cost -= departing);
    to_close.sort_unstable();
    to_close.truncate(today_stations.saturating_sub(rebalancing.stations()));
    departures.into_iter().chain(to_close).map(Value::from).sum()
}

/// One contender's finding, with what is known of all.
fn with_bound(mut found: Rebalanced, value: Value, bound: Value) -> Rebalanced {
    found.outcome.bound = bound;
    if found.outcome.solution.is_some() {
        found.outcome.status = if bound >= value { Status::Optimal } else { Status::Feasible };
    }
    found
}
