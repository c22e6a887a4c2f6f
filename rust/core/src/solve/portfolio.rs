//! Runs the searchers on their threads, over one shared incumbent.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::incumbent::{Finding, Incumbent};
use super::instance::Instance;
use super::searcher::Searcher;
use crate::budget::Budget;
use crate::model::Problem;

/// A round of searchers in step lasts for this part of the steps so far, within limits.
const ROUND_DIVISOR: u64 = 8;
const SHORTEST_ROUND: u64 = 20_000;
const LONGEST_ROUND: u64 = 2_000_000;
const BASE_STACK_BYTES: usize = 2 << 20;
const STACK_BYTES_PER_TASK: usize = 1536;

pub struct Portfolio<'a> {
    pub instance: &'a Instance<'a>,
    pub incumbent: Mutex<Incumbent>,
    pub must_stop: &'a (dyn Fn() -> bool + Sync),
    pub on_best: &'a (dyn Fn(&Incumbent) + Sync),
}

/// The stack that a search of this line needs: the searches recurse once for each task that they place.
pub fn stack_bytes(problem: &Problem) -> usize {
    BASE_STACK_BYTES + STACK_BYTES_PER_TASK * problem.len()
}

impl Portfolio<'_> {
    pub fn incumbent(&self) -> MutexGuard<'_, Incumbent> {
        self.incumbent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take(&self, finding: Option<Finding>) {
        let mut incumbent = self.incumbent();
        if finding.is_some_and(|finding| incumbent.take(self.instance, finding)) {
            (self.on_best)(&incumbent);
        }
    }

    fn open_incumbent(&self) -> Option<Incumbent> {
        Some(self.incumbent().clone()).filter(|incumbent| !incumbent.is_proven() && !(self.must_stop)())
    }

    /// Each searcher goes at its own pace, and drops a job that another has settled. It begins no job after `steps`.
    pub fn run_freely(&self, searchers: &mut [Searcher], steps: u64) {
        self.on_threads(searchers.iter_mut(), |searcher| {
            let mut spent = 0;
            while let Some(incumbent) = self.open_incumbent().filter(|_| spent < steps) {
                let Some(job) = searcher.plan(&incumbent) else { break };
                let must_stop = || {
                    (self.must_stop)()
                        || !self.incumbent().is_open_at(job.interval.measure, &job.interval.caps_at(job.trial))
                };
                let mut budget = Budget::new(u64::MAX, &must_stop);
                self.take(searcher.work(&job, &mut budget));
                spent += 1 + budget.spent();
            }
        });
    }

    /// Each searcher gets this many steps. They share what they find only between rounds, in their own order, so the
    /// result does not depend on how fast any of them runs.
    pub fn run_in_step(&self, searchers: &mut [Searcher], steps: u64) {
        let mut budgets: Vec<Budget> = searchers.iter().map(|_| Budget::new(steps, self.must_stop)).collect();
        while let Some(incumbent) = self.open_incumbent().filter(|_| budgets.iter_mut().any(|budget| budget.spend(1))) {
            let behind = budgets.iter().map(Budget::spent).min().unwrap_or(0);
            let round_end = behind + (behind / ROUND_DIVISOR).clamp(SHORTEST_ROUND, LONGEST_ROUND);
            let found = self.on_threads(searchers.iter_mut().zip(&mut budgets), |(searcher, budget)| {
                let (mut own, mut findings) = (incumbent.clone(), vec![]);
                while budget.spent() < round_end && !own.is_proven() && budget.spend(1) {
                    let Some(job) = searcher.plan(&own) else {
                        budget.spend((round_end.saturating_sub(budget.spent())) as usize);
                        break;
                    };
                    if let Some(finding) = searcher.work(&job, budget) {
                        own.take(self.instance, finding.clone());
                        findings.push(finding);
                    }
                }
                findings
            });
            found.into_iter().flatten().for_each(|finding| self.take(Some(finding)));
        }
    }

    /// The first item runs on this thread, as does any for which no thread can be had.
    fn on_threads<I: Send, T: Send>(&self, items: impl Iterator<Item = I>, work: impl Fn(I) -> T + Sync) -> Vec<T> {
        let items: Vec<Mutex<Option<I>>> = items.map(|item| Mutex::new(Some(item))).collect();
        let run = |at: usize| items[at].lock().ok().and_then(|mut item| item.take()).map(&work);
        std::thread::scope(|scope| {
            let spawn = |at| {
                std::thread::Builder::new()
                    .stack_size(stack_bytes(self.instance.problem))
                    .spawn_scoped(scope, move || run(at))
            };
            let threads: Vec<_> = (0..items.len()).map(|at| (at > 0).then(|| spawn(at).ok()).flatten()).collect();
            let finish = |(at, thread): (usize, Option<std::thread::ScopedJoinHandle<_>>)| match thread {
                Some(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                None => run(at),
            };
            threads.into_iter().enumerate().filter_map(finish).collect()
        })
    }
}
