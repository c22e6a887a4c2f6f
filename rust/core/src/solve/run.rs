//! The whole search: a first balance and a bound, then the workers, then a pass that evens out the loads.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::conflict::conflict;
use super::first_balance::{first_balance, rough_balance};
use super::first_bounds::raise_bounds;
use super::problem::Problem;
use super::standing::{Candidate, Finding, Standing};
use super::team::Team;
use super::worker::Worker;
use super::{Method, Options, Outcome};
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::line::{Line, Time};
use crate::question::{Measure, Question, Value};
use crate::random::Random;
use crate::window::even::even_out;

/// The steps of each thread that make one iteration: some tenths of a millisecond.
const ITERATION: u64 = 10_000;
/// Under a limit on iterations, the first balance and the first bounds get at least this many.
const OPENING_ITERATIONS: u64 = 100;
/// On a line of fewer tasks one worker starts alone, for these steps: it is often done before more threads could help.
const SMALL_LINE_TASKS: usize = 500;
const ALONE_STEPS: u64 = 50_000;
/// Evening out gets this part of the time limit, up to a longest time and a most steps for each task.
const EVENING_DIVISOR: u32 = 50;
const LONGEST_EVENING: Duration = Duration::from_millis(200);
const EVENING_STEPS_PER_TASK: u64 = 2000;
/// How long past the time limit a conflict may still be narrowed.
const GRACE: Duration = Duration::from_millis(10);

pub struct Run<'a> {
    pub line: &'a Line,
    pub question: &'a Question,
    pub options: &'a Options,
    /// Every search works in this unit, the times' greatest common divisor.
    pub step: Time,
    pub began: Instant,
    pub cancel: &'a AtomicBool,
    pub on_best: &'a (dyn Fn(Outcome) + Sync),
}

impl Run<'_> {
    pub fn solve(&self) -> Outcome {
        let Some(problem) = Problem::new(self.divided_line(), self.divided_question()) else {
            return self.infeasible();
        };
        let Some(standing) = self.opening(&problem) else { return self.infeasible() };
        let mut random = Random::new(self.options.seed);
        let mut standing = self.search(&problem, standing, &mut random);
        if standing.best().is_some() {
            self.even_out(&problem, &mut standing, &mut random);
            self.outcome(&standing)
        } else if standing.is_proven() {
            self.infeasible()
        } else {
            let whole =
                standing.objective.seed.as_deref().filter(|seed| seed.slots.iter().all(|slot| slot.is_placed()));
            let closest = whole.cloned().unwrap_or_else(|| rough_balance(&problem));
            Outcome { restrictions: closest.broken(problem.line()), ..self.outcome(&standing) }
        }
    }

    fn divided_line(&self) -> Line {
        self.line.clone().divided(self.step)
    }

    fn divided_question(&self) -> Question {
        let mut question = self.question.clone();
        question.caps.cycle_time = question.caps.cycle_time.map(|most| most / Value::from(self.step));
        question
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
        self.clock(|limit| limit - (limit / EVENING_DIVISOR).min(LONGEST_EVENING))
    }

    /// What is known before any search. `None` if that rules every balance out.
    fn opening(&self, problem: &Problem) -> Option<Standing> {
        let must_stop = self.search_clock();
        let steps = self.steps().map_or(u64::MAX, |steps| steps.max(OPENING_ITERATIONS * ITERATION));
        let mut budget = Budget::new(steps, &must_stop);
        let mut standing = Standing::new(problem);
        let today = self.question.today.as_ref().map(|today| &today.balance);
        let given = today.into_iter().chain(&self.options.start);
        let given: Vec<Candidate> = given.map(|it| Candidate::new(problem, self.divided(problem, it))).collect();
        let is_answered = given.iter().any(Candidate::is_answer);
        let placing = if is_answered && !problem.line().restrictions.is_empty() { 0 } else { u64::MAX };
        match budget.part(placing, |budget| first_balance(problem, budget)) {
            Verdict::Found(first) => _ = standing.take(problem, Finding::Balance(Candidate::new(problem, first))),
            Verdict::Impossible => return None,
            Verdict::Unknown => {}
        }
        // Among equals the caller's own balance wins, and it is the better seed too.
        for candidate in given {
            standing.take(problem, Finding::Balance(candidate.clone()));
            standing.prefer(problem, candidate);
        }
        if standing.best().is_some() {
            // The caller hears of it at once, with the bound that counting gives.
            budget.part(0, |budget| raise_bounds(problem, &mut standing, budget));
            (self.on_best)(self.outcome(&standing));
        }
        raise_bounds(problem, &mut standing, &mut budget);
        Some(standing)
    }

    /// A balance from outside, in the problem's unit. The order inside each station is all that counts.
    fn divided(&self, problem: &Problem, balance: &Balance) -> Balance {
        let is_whole = balance.slots.iter().all(|slot| slot.is_placed());
        if is_whole { balance.carried(self.line, problem.line()) } else { balance.clone() }
    }

    fn search(&self, problem: &Problem, standing: Standing, random: &mut Random) -> Standing {
        let must_stop = self.search_clock();
        if self.options.method == Method::Bounds || standing.is_proven() || must_stop() {
            return standing;
        }
        let on_best = |standing: &Standing| (self.on_best)(self.outcome(standing));
        let team = Team { problem, standing: Mutex::new(standing), must_stop: &must_stop, on_best: &on_best };
        let mut worker =
            |number| Worker::new(problem, self.options.method, number, self.options.threads, random.bits());
        let mut workers = vec![worker(0)];
        if self.steps().is_none() && self.line.len() < SMALL_LINE_TASKS {
            team.run_freely(&mut workers, ALONE_STEPS);
        }
        if !team.standing().is_proven() {
            workers.extend((1..self.options.threads).take_while(|_| !must_stop()).map(worker));
            match self.steps() {
                Some(steps) => team.run_in_step(&mut workers, steps),
                None => team.run_freely(&mut workers, u64::MAX),
            }
        }
        team.standing().clone()
    }

    fn even_out(&self, problem: &Problem, standing: &mut Standing, random: &mut Random) {
        let is_wanted = self.options.method != Method::Bounds;
        let Some(mut balance) = standing.best().filter(|_| is_wanted).cloned() else { return };
        let must_stop = self.clock(|limit| limit);
        let steps = self.steps().unwrap_or(u64::MAX).min(EVENING_STEPS_PER_TASK * self.line.len() as u64);
        let mut budget = Budget::new(steps, &must_stop);
        if problem.for_beam.is_none() {
            even_out(problem.line(), &mut balance, random, &mut budget);
        } else if let Some(shorter) = with_shorter_cycle(problem, standing, random, &mut budget) {
            balance = shorter;
        }
        standing.prefer(problem, Candidate::new(problem, balance));
    }

    fn infeasible(&self) -> Outcome {
        if !self.options.narrows_conflicts {
            return Outcome::infeasible(vec![]);
        }
        let must_stop = self.clock(|limit| limit.saturating_add(GRACE));
        let mut budget = Budget::new(u64::MAX, &must_stop);
        Outcome::infeasible(conflict(&self.divided_line(), &self.divided_question(), &mut budget))
    }

    fn outcome(&self, standing: &Standing) -> Outcome {
        Outcome::of(standing, self.line, self.step)
    }
}

/// Where the beam cannot even out the loads, a shorter cycle time does, unless that has been searched for already.
fn with_shorter_cycle(
    problem: &Problem,
    standing: &Standing,
    random: &mut Random,
    budget: &mut Budget,
) -> Option<Balance> {
    let mut standing = standing.continued_by(problem, Measure::CycleTime)?;
    raise_bounds(problem, &mut standing, budget);
    let mut worker = Worker::new(problem, Method::Beam, 0, 1, random.bits());
    while budget.spend(1) {
        let Some(job) = worker.plan(&standing) else { break };
        if let Some(finding) = worker.work(&job, budget) {
            standing.take(problem, finding);
        }
    }
    standing.best().cloned()
}
