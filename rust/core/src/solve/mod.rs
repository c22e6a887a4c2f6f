//! The whole search: a first balance and a bound, then the workers, then a pass that evens out the loads.

mod standing;
mod start;
mod team;
#[cfg(test)]
mod tests;
mod turns;
mod worker;

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::error::{Error, ensure};
use crate::line::{Line, MAX_WORK, Time, ensure_stations};
use crate::prepare::{Prepared, schedule};
use crate::random::Random;
use crate::window::even::even_out;
use standing::{Finding, Standing};
use team::Team;
use worker::Worker;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// The shortest cycle time on these mated-stations.
    CycleTime { stations: usize },
    /// The fewest mated-stations within this cycle time, and then the fewest operators.
    Stations { cycle_time: Time },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The beam and the repair, with the complete search beside them.
    Auto,
    Beam,
    /// No search: the bounds, a conflict if there is one, and the first balance as it comes.
    Bounds,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub method: Method,
    pub time_limit: Option<Duration>,
    /// A limit on work, which makes the result the same on every machine for one seed and number of threads.
    pub iterations: Option<u64>,
    pub seed: u64,
    pub threads: usize,
    /// A valid balance to begin from.
    pub start: Option<Balance>,
}

impl Default for Options {
    fn default() -> Self {
        let time_limit = Some(Duration::from_secs(10));
        Self { method: Method::Auto, time_limit, iterations: None, seed: 0, threads: 1, start: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    Feasible,
    Infeasible,
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    pub status: Status,
    pub balance: Option<Balance>,
    /// A cycle time or a number of mated-stations, as the objective is.
    pub lower_bound: Time,
    /// With the objective `Stations`: a bound on the operators of balances with no more stations than this one.
    pub operator_bound: usize,
    /// By number. With `Infeasible`, some that cannot hold together; with `Unknown`, those the closest attempt broke.
    pub restrictions: Vec<usize>,
}

/// The steps of each thread that make one iteration: some tenths of a millisecond.
const ITERATION: u64 = 10_000;
/// One worker starts alone, for this many steps: small lines are done before more threads could help.
const ALONE: u64 = 50_000;
/// How long past the time limit a conflict may still be narrowed.
const GRACE: Duration = Duration::from_millis(10);

pub fn solve(line: &Line, objective: Objective, options: &Options) -> Result<Outcome, Error> {
    solve_with(line, objective, options, &AtomicBool::new(false), &|_| {})
}

/// Like [`solve`], but it ends early once `cancel` is set, and tells `on_best` of each better balance, from any thread.
pub fn solve_with(
    line: &Line,
    objective: Objective,
    options: &Options,
    cancel: &AtomicBool,
    on_best: &(dyn Fn(Outcome) + Sync),
) -> Result<Outcome, Error> {
    let began = Instant::now();
    let within = |balance: &Balance| match objective {
        Objective::CycleTime { stations } => balance.stations() <= stations,
        Objective::Stations { cycle_time } => balance.cycle_time(line) <= cycle_time,
    };
    ensure!(
        options.start.as_ref().is_none_or(|start| start.is_valid(line) && within(start)),
        "the start breaks a rule"
    );
    // Every search works in the times' greatest common divisor.
    let step = line.step();
    let objective = match objective {
        Objective::CycleTime { stations } => ensure_stations(stations).map(|()| objective)?,
        Objective::Stations { cycle_time } => {
            ensure!(cycle_time >= 0, "the cycle time is negative");
            Objective::Stations { cycle_time: cycle_time.min(MAX_WORK).min(line.work) / step }
        }
    };
    let run = Run { objective, options, step, began, cancel, on_best };
    let mut reduced = line.clone();
    reduced.times.iter_mut().for_each(|time| *time /= step);
    reduced.work /= step;
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(team::stack_bytes(line)).spawn_scoped(scope, || run.solve(&reduced));
        let thread = thread.map_err(|cause| Error(format!("cannot start a thread: {cause}")))?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

struct Run<'a> {
    objective: Objective,
    options: &'a Options,
    step: Time,
    began: Instant,
    cancel: &'a AtomicBool,
    on_best: &'a (dyn Fn(Outcome) + Sync),
}

impl Run<'_> {
    /// Says when to stop, by a time limit that is changed in some way.
    fn clock(&self, change: impl Fn(Duration) -> Duration) -> impl Fn() -> bool + Sync {
        let limit = self.options.time_limit.map(change);
        move || self.cancel.load(Relaxed) || limit.is_some_and(|limit| self.began.elapsed() >= limit)
    }

    fn solve(&self, line: &Line) -> Outcome {
        let Some(prepared) = Prepared::new(line.clone()) else { return self.infeasible(line) };
        let steps = self.options.iterations.map(|iterations| iterations.saturating_mul(ITERATION));
        let must_stop = self.clock(|limit| limit - (limit / 50).min(Duration::from_millis(200)));
        let on_best = |standing: &Standing| (self.on_best)(self.outcome(standing));
        let mut standing = start::standing(&prepared, self.objective);
        if let Some(mut start) = self.options.start.clone() {
            // The order inside each station is all that counts, and the line's own times keep it when divided.
            let mut whole = line.clone();
            whole.times.iter_mut().for_each(|time| *time *= self.step);
            schedule::compact(&whole, &mut start);
            start.slots.iter_mut().for_each(|slot| slot.start /= self.step);
            standing.take(line, Finding::Balance(start));
        }
        let mut budget = Budget::new(steps.map_or(u64::MAX, |steps| steps.max(100 * ITERATION)), &must_stop);
        let placing = if standing.best.is_some() && !line.restrictions.is_empty() { 0 } else { u64::MAX };
        match budget.part(placing, |budget| start::first_balance(&prepared, self.objective, budget)) {
            Verdict::Found(balance) => _ = standing.take(line, Finding::Balance(balance)),
            Verdict::Impossible => return self.infeasible(line),
            Verdict::Unknown => {}
        }
        standing.best.as_ref().inspect(|_| on_best(&standing));
        start::raise_bound(&prepared, &mut standing, &mut budget);
        let mut random = Random::new(self.options.seed);
        let team = Team { line, standing: Mutex::new(standing), must_stop: &must_stop, on_best: &on_best };
        if self.options.method != Method::Bounds && !must_stop() {
            let mut worker =
                |number| Worker::new(&prepared, self.objective, self.options.method, number, random.bits());
            let mut workers = vec![worker(0)];
            if steps.is_none() && line.len() < 500 {
                team.run_freely(&mut workers, ALONE);
            }
            if !team.standing().is_proven() {
                workers.extend((1..self.options.threads).take_while(|_| !must_stop()).map(worker));
                match steps {
                    Some(steps) => team.run_in_step(&mut workers, steps),
                    None => team.run_freely(&mut workers, u64::MAX),
                }
            }
        }
        let mut standing = team.standing().clone();
        match standing.best.as_deref() {
            Some(best) if self.options.method != Method::Bounds => {
                let (mut balance, must_stop) = (best.clone(), self.clock(|limit| limit));
                let (stations, keep_operators) = match self.objective {
                    Objective::CycleTime { stations } => (stations, false),
                    Objective::Stations { .. } => (balance.stations(), true),
                };
                let mut budget = Budget::new(steps.unwrap_or(u64::MAX).min(2000 * line.len() as u64), &must_stop);
                even_out(&prepared, &mut balance, stations, keep_operators, &mut random, &mut budget);
                standing.best = None;
                standing.take(line, Finding::Balance(balance));
            }
            None if standing.is_proven() => return self.infeasible(line),
            None => {
                return Outcome {
                    restrictions: start::closest_breaches(&prepared, self.objective),
                    ..self.outcome(&standing)
                };
            }
            Some(_) => {}
        }
        self.outcome(&standing)
    }

    fn infeasible(&self, line: &Line) -> Outcome {
        let must_stop = self.clock(|limit| limit.saturating_add(GRACE));
        let restrictions = start::conflict(line, self.objective, &mut Budget::new(u64::MAX, &must_stop));
        Outcome { status: Status::Infeasible, balance: None, lower_bound: 0, operator_bound: 0, restrictions }
    }

    fn outcome(&self, standing: &Standing) -> Outcome {
        let mut balance = standing.best.as_deref().cloned();
        balance.iter_mut().flat_map(|balance| &mut balance.slots).for_each(|slot| slot.start *= self.step);
        let status = match balance {
            Some(_) if standing.is_proven() => Status::Optimal,
            Some(_) => Status::Feasible,
            None => Status::Unknown,
        };
        let unit = if matches!(self.objective, Objective::CycleTime { .. }) { self.step } else { 1 };
        Outcome {
            status,
            balance,
            lower_bound: standing.bound * unit,
            operator_bound: standing.operator_bound,
            restrictions: vec![],
        }
    }
}
