//! One thread's share of the search: it takes turns at its searches, and moves work to those that find balances.

use super::Method;
use super::incumbent::{Candidate, Finding, Incumbent};
use super::instance::Instance;
use super::members::{Member, Role, members};
use super::proof_boost::ProofBoost;
use crate::budget::{Budget, Verdict};
use crate::question::Value;
use crate::random::Random;
use crate::search::{Interval, Turn};

/// A turn grows with the search's work so far, so that short runs switch often and long ones lose little by switching.
const FIRST_TURN_STEPS: u64 = 5_000;
const TURN_DIVISOR: u64 = 8;
/// Even a job that ends at once is charged, or it would stay due for ever.
const LEAST_JOB_STEPS: usize = 100;
/// While the objective is open, one turn in this many goes to the tie-break.
const TIE_BREAK_ODDS: usize = 3;
/// The odds are longer while more values of the objective than these are open, since the best will hardly last.
const NARROW_GAP: Value = 3;
const EARLY_TIE_BREAK_ODDS: usize = 12;
/// With each better balance, the finder's part of the finders' steps moves this far towards the winner's part.
const LEARNING_RATE: f64 = 0.15;
const WINNER_PART: f64 = 0.83;

#[derive(Clone, Debug)]
pub struct Job {
    member: usize,
    is_urgent: bool,
    pub interval: Interval,
    pub trial: Value,
}

/// The steps that a search has had.
#[derive(Clone, Copy, Debug, Default)]
struct StepUsage {
    spent: u64,
    /// The same steps, each divided by the search's share at its time. The search with the fewest is due.
    used: f64,
}

pub struct Searcher<'a> {
    instance: &'a Instance<'a>,
    random: Random,
    members: Vec<Member<'a>>,
    usages: Vec<StepUsage>,
    boost: ProofBoost,
}

impl<'a> Searcher<'a> {
    pub fn new(instance: &'a Instance<'a>, method: Method, number: usize, searchers: usize, seed: u64) -> Self {
        let members = members(instance, method, number, searchers);
        let boost = ProofBoost::new(instance);
        Self { instance, random: Random::new(seed), usages: vec![StepUsage::default(); members.len()], members, boost }
    }

    /// `None` if no search has anything left to try.
    pub fn plan(&mut self, incumbent: &Incumbent) -> Option<Job> {
        self.boost.see(incumbent);
        let objective = &incumbent.objective;
        if objective.is_open()
            && let Some(urgent) = self.members.iter_mut().position(|member| member.search.is_urgent(objective))
            && let Some(job) = self.job(urgent, objective)
        {
            return Some(Job { is_urgent: true, ..job });
        }
        let mut intervals: Vec<&Interval> = incumbent.intervals().filter(|interval| interval.is_open()).collect();
        let odds = if objective.value - objective.bound <= NARROW_GAP { TIE_BREAK_ODDS } else { EARLY_TIE_BREAK_ODDS };
        if intervals.len() > 1 && self.random.below(odds) == 0 {
            intervals.reverse();
        }
        intervals.into_iter().find_map(|interval| self.due_job(interval))
    }

    fn due_job(&mut self, interval: &Interval) -> Option<Job> {
        let mut queue: Vec<usize> = (0..self.members.len()).collect();
        queue.sort_by(|&a, &b| self.usages[a].used.total_cmp(&self.usages[b].used));
        let (place, job) =
            queue.iter().enumerate().find_map(|(place, &due)| Some((place, self.job(due, interval)?)))?;
        // A search that passes saves nothing up for later.
        for &passed in &queue[..place] {
            self.usages[passed].used = self.usages[job.member].used;
        }
        Some(job)
    }

    fn job(&mut self, member: usize, interval: &Interval) -> Option<Job> {
        let trial = self.members[member].search.trial(interval, &mut self.random)?;
        Some(Job {
            member,
            is_urgent: false,
            interval: interval.clone(),
            trial: trial.clamp(interval.bound, interval.value - 1),
        })
    }

    pub fn work(&mut self, job: &Job, budget: &mut Budget) -> Option<Finding> {
        let (member, usage) = (&mut self.members[job.member], &mut self.usages[job.member]);
        let before = budget.spent();
        budget.spend(LEAST_JOB_STEPS);
        let turn =
            Turn { interval: &job.interval, trial: job.trial, steps: FIRST_TURN_STEPS + usage.spent / TURN_DIVISOR };
        let verdict = member.search.run(turn, &mut self.random, budget);
        let steps = budget.spent() - before;
        usage.spent += steps;
        self.boost.count(steps);
        if !job.is_urgent {
            let boost = if member.role == Role::Prover { self.boost.factor() } else { 1.0 };
            usage.used += steps as f64 / (member.share * boost);
        }
        match verdict {
            Verdict::Found(balance) => {
                let candidate = Candidate::new(self.instance, balance);
                if !job.is_urgent && candidate.is_answer() {
                    self.reward(job.member);
                }
                Some(Finding::Balance(candidate))
            }
            Verdict::Impossible => Some(Finding::Impossible(job.interval.caps_at(job.trial))),
            Verdict::Unknown => None,
        }
    }

    /// The beam does best where few stations need an exact fit, and the repair where waits abound or the times are
    /// large. So work moves to whichever search finds the better balances.
    fn reward(&mut self, winner: usize) {
        self.boost.reward(self.members[winner].role);
        if self.members[winner].role == Role::Prover {
            return;
        }
        let is_finder = |member: &Member| member.role == Role::Finder;
        let pool: f64 = self.members.iter().filter(|it| is_finder(it)).map(|member| member.share).sum();
        let old = self.members[winner].share;
        if old < WINNER_PART * pool {
            let new = old + LEARNING_RATE * (WINNER_PART * pool - old);
            for finder in self.members.iter_mut().filter(|it| is_finder(it)) {
                finder.share *= (pool - new) / (pool - old);
            }
            self.members[winner].share = new;
        }
    }
}
