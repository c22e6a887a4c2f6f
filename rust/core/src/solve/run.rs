//! The whole search: a first balance and a bound, then the portfolio, then the ties.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::first_bounds::raise_bounds;
use super::incumbent::{Candidate, Finding, Incumbent};
use super::instance::Instance;
use super::portfolio::Portfolio;
use super::searcher::Searcher;
use super::{Method, Options, Outcome, Status};
use crate::budget::{Budget, Verdict};
use crate::classic::beam;
use crate::classic::first_balance::first_balance;
use crate::classic::window::even::even_out;
use crate::model::{Problem, Solution};
use crate::question::{Measure, Question};
use crate::random::Random;
use crate::search::anneal::tidy::tidied;
use crate::search::construct::{spread, useful_stations};

/// The steps of each thread that make one iteration: some tenths of a millisecond.
const ITERATION: u64 = 10_000;
/// Under a limit on iterations, the first balance and the first bounds get at least this many.
const OPENING_ITERATIONS: u64 = 100;
/// On a line of fewer tasks one searcher starts alone, for these steps: it is often done before more could help.
const SMALL_LINE_TASKS: usize = 500;
const ALONE_STEPS: u64 = 50_000;
/// The ties get this part of the time limit, up to a longest time. Tidying takes so many steps for each task, up to a most.
const TIES_DIVISOR: u32 = 50;
const LONGEST_TIES: Duration = Duration::from_millis(200);
const TIDYING_STEPS_PER_TASK: u64 = 2600;
const MOST_TIDYING_STEPS: u64 = 5_000_000;
/// The most steps that go into saving operators at the shortest cycle time: once that is proven, and otherwise.
const SAVING_STEPS: u64 = 4_000_000;
const HASTY_SAVING_STEPS: u64 = 100_000;

pub struct Run<'a> {
    pub problem: &'a Problem,
    pub question: &'a Question,
    pub options: &'a Options,
    pub began: Instant,
    pub cancel: &'a AtomicBool,
    pub on_best: &'a (dyn Fn(Outcome) + Sync),
}

impl Run<'_> {
    pub fn solve(&self) -> Outcome {
        let Some(instance) = Instance::new(self.problem, self.question.clone()) else {
            return Outcome::without_a_balance(Status::Infeasible);
        };
        let mut random = Random::new(self.options.seed);
        let mut incumbent = self.search(&instance, self.opening(&instance), &mut random);
        if incumbent.best().is_some() {
            if self.options.method != Method::Bounds && !self.question.counts(Measure::Moves) {
                self.break_ties(&instance, &mut incumbent, &mut random);
            }
            Outcome::of(&incumbent)
        } else if incumbent.is_proven() {
            Outcome::without_a_balance(Status::Infeasible)
        } else {
            let attempt = incumbent.objective.seed.as_deref().filter(|seed| seed.is_whole(self.problem)).cloned();
            let closest = attempt.unwrap_or_else(|| rough_solution(&instance, &mut Budget::new(0, &|| true)));
            Outcome { restrictions: closest.broken(self.problem), closest: Some(closest), ..Outcome::of(&incumbent) }
        }
    }

    fn steps(&self) -> Option<u64> {
        self.options.iterations.map(|iterations| iterations.saturating_mul(ITERATION))
    }

    /// Says when to stop, by a time limit that is changed in some way.
    fn clock(&self, change: impl Fn(Duration) -> Duration) -> impl Fn() -> bool + Sync {
        let limit = self.options.time_limit.map(change);
        move || self.cancel.load(Relaxed) || limit.is_some_and(|limit| self.began.elapsed() >= limit)
    }

    fn search_clock(&self) -> impl Fn() -> bool + Sync {
        let has_ties = !self.question.counts(Measure::Moves);
        self.clock(move |limit| if has_ties { limit - (limit / TIES_DIVISOR).min(LONGEST_TIES) } else { limit })
    }

    /// What is known before any search.
    fn opening(&self, instance: &Instance) -> Incumbent {
        let must_stop = self.search_clock();
        let steps = self.steps().map_or(u64::MAX, |steps| steps.max(OPENING_ITERATIONS * ITERATION));
        let mut budget = Budget::new(steps, &must_stop);
        let mut incumbent = Incumbent::new(instance);
        incumbent.objective.bound = incumbent.objective.bound.max(self.options.least_objective);
        let today = self.question.today.as_ref().map(|today| &today.solution);
        let given = today.into_iter().chain(&self.options.start);
        let given: Vec<Candidate> = given.map(|solution| Candidate::new(instance, solution.clone())).collect();
        let is_answered = given.iter().any(Candidate::is_answer);
        let placing = if is_answered && !self.problem.rules.all.is_empty() { 0 } else { u64::MAX };
        if self.question.objective != Measure::Moves {
            budget.part(placing, |budget| take_first_solution(instance, &mut incumbent, budget));
        }
        // Among equals the caller's own balance wins, and it is the better seed too.
        for candidate in given {
            incumbent.take(instance, Finding::Balance(candidate.clone()));
            incumbent.prefer(&candidate);
        }
        if incumbent.best().is_some() {
            // The caller hears of it at once, with the bound that counting gives.
            budget.part(0, |budget| raise_bounds(instance, &mut incumbent, budget));
            (self.on_best)(Outcome::of(&incumbent));
        }
        raise_bounds(instance, &mut incumbent, &mut budget);
        incumbent
    }

    fn search(&self, instance: &Instance, incumbent: Incumbent, random: &mut Random) -> Incumbent {
        let must_stop = self.search_clock();
        if self.options.method == Method::Bounds || incumbent.is_proven() || must_stop() {
            return incumbent;
        }
        let on_best = |incumbent: &Incumbent| (self.on_best)(Outcome::of(incumbent));
        let portfolio =
            Portfolio { instance, incumbent: Mutex::new(incumbent), must_stop: &must_stop, on_best: &on_best };
        let mut searcher =
            |number| Searcher::new(instance, self.options.method, number, self.options.threads, random.bits());
        let mut searchers = vec![searcher(0)];
        if self.steps().is_none() && self.problem.len() < SMALL_LINE_TASKS {
            portfolio.run_freely(&mut searchers, ALONE_STEPS);
        }
        if !portfolio.incumbent().is_proven() {
            searchers.extend((1..self.options.threads).take_while(|_| !must_stop()).map(searcher));
            match self.steps() {
                Some(steps) => portfolio.run_in_step(&mut searchers, steps),
                None => portfolio.run_freely(&mut searchers, u64::MAX),
            }
        }
        portfolio.incumbent().clone()
    }

    /// Fewer operators, then less set-up time and fewer changes of class, then even loads.
    fn break_ties(&self, instance: &Instance, incumbent: &mut Incumbent, random: &mut Random) {
        let must_stop = self.clock(|limit| limit);
        let mut budget = Budget::new(self.steps().unwrap_or(u64::MAX), &must_stop);
        let saving = if incumbent.is_proven() { SAVING_STEPS } else { HASTY_SAVING_STEPS };
        if let Some(fewer) =
            budget.part(saving, |budget| self.with_fewer_operators(instance, incumbent, random, budget))
        {
            incumbent.prefer(&Candidate::new(instance, fewer));
        }
        let (Some(best), Some(measures)) = (incumbent.best(), incumbent.measures) else { return };
        let steps = self
            .steps()
            .unwrap_or(u64::MAX)
            .min(TIDYING_STEPS_PER_TASK * self.problem.len() as u64)
            .min(MOST_TIDYING_STEPS);
        let mut budget = Budget::new(steps, &must_stop);
        let has_classes = !self.problem.description.changeovers.is_empty();
        let tidy = match instance.exact_line().filter(|_| instance.suits(beam::TAKES) && !has_classes) {
            Some(whole) => {
                let mut balance = best.balance(&whole.prepared.line);
                even_out(&whole.prepared.line, &mut balance, random, &mut budget);
                whole.solution(self.problem, &balance).unwrap_or_default()
            }
            None => {
                let is_free = self.question.objective == Measure::CycleTime;
                let cycle = if is_free { measures } else { instance.question.caps }.most(Measure::CycleTime);
                tidied(self.problem, best, cycle, random, &mut budget)
            }
        };
        incumbent.prefer(&Candidate::new(instance, tidy));
    }

    /// `None` if the operators have been minimised already.
    fn with_fewer_operators(
        &self,
        instance: &Instance,
        incumbent: &Incumbent,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Option<Solution> {
        let mut incumbent = incumbent.continued_by(Measure::Operators)?;
        raise_bounds(instance, &mut incumbent, budget);
        let mut searcher = (!incumbent.is_proven() && budget.spend(1))
            .then(|| Searcher::new(instance, self.options.method, 0, 1, random.bits()))?;
        while budget.spend(1) {
            let Some(job) = searcher.plan(&incumbent) else { break };
            if let Some(finding) = searcher.work(&job, budget) {
                incumbent.take(instance, finding);
            }
        }
        incumbent.best().cloned()
    }
}

/// A first solution in about linear time, which may break rules, or a proof that there is none.
pub fn take_first_solution(instance: &Instance, incumbent: &mut Incumbent, budget: &mut Budget) {
    let verdict = match instance.exact_line() {
        Some(whole) => {
            first_balance(whole, &instance.question, budget).and_then(|it| whole.solution(instance.problem, &it))
        }
        None => Verdict::Found(rough_solution(instance, budget)),
    };
    match verdict {
        Verdict::Found(solution) => incumbent.take(instance, Finding::Balance(Candidate::new(instance, solution))),
        Verdict::Impossible => incumbent.take(instance, Finding::Impossible(instance.question.caps)),
        Verdict::Unknown => false,
    };
}

fn rough_solution(instance: &Instance, budget: &mut Budget) -> Solution {
    spread(
        instance.problem,
        useful_stations(instance.problem, &instance.question.caps, instance.question.objective),
        budget,
    )
}
