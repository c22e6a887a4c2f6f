//! One thread's share of the search: it takes turns at its searches, and moves work to those that find balances.

use super::Method;
use super::problem::Problem;
use super::proof_boost::ProofBoost;
use super::standing::{Candidate, Contest, Finding, Standing};
use super::turns::{Entrant, Role, Turn, entrants};
use crate::budget::{Budget, Verdict};
use crate::question::Value;
use crate::random::Random;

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
    entrant: usize,
    is_urgent: bool,
    pub contest: Contest,
    pub aim: Value,
}

/// The steps that a search has had.
#[derive(Clone, Copy, Debug, Default)]
struct Account {
    spent: u64,
    /// The same steps, each divided by the search's share at its time. The search with the fewest is due.
    used: f64,
}

pub struct Worker<'a> {
    problem: &'a Problem,
    random: Random,
    entrants: Vec<Entrant<'a>>,
    accounts: Vec<Account>,
    boost: ProofBoost,
}

impl<'a> Worker<'a> {
    pub fn new(problem: &'a Problem, method: Method, number: usize, workers: usize, seed: u64) -> Self {
        let entrants = entrants(problem, method, number, workers);
        let boost = ProofBoost::new(problem);
        Self { problem, random: Random::new(seed), accounts: vec![Account::default(); entrants.len()], entrants, boost }
    }

    /// `None` if no search has anything left to try.
    pub fn plan(&mut self, standing: &Standing) -> Option<Job> {
        self.boost.see(standing);
        let objective = &standing.objective;
        if objective.is_open()
            && let Some(urgent) = self.entrants.iter_mut().position(|entrant| entrant.turns.is_urgent(objective))
            && let Some(job) = self.job(urgent, objective)
        {
            return Some(Job { is_urgent: true, ..job });
        }
        let mut contests: Vec<&Contest> = standing.contests().filter(|contest| contest.is_open()).collect();
        let odds = if objective.value - objective.bound <= NARROW_GAP { TIE_BREAK_ODDS } else { EARLY_TIE_BREAK_ODDS };
        if contests.len() > 1 && self.random.below(odds) == 0 {
            contests.reverse();
        }
        contests.into_iter().find_map(|contest| self.due_job(contest))
    }

    fn due_job(&mut self, contest: &Contest) -> Option<Job> {
        let mut queue: Vec<usize> = (0..self.entrants.len()).collect();
        queue.sort_by(|&a, &b| self.accounts[a].used.total_cmp(&self.accounts[b].used));
        let (place, job) = queue.iter().enumerate().find_map(|(place, &due)| Some((place, self.job(due, contest)?)))?;
        // A search that passes saves nothing up for later.
        for &passed in &queue[..place] {
            self.accounts[passed].used = self.accounts[job.entrant].used;
        }
        Some(job)
    }

    fn job(&mut self, entrant: usize, contest: &Contest) -> Option<Job> {
        let aim = self.entrants[entrant].turns.aim(contest, &mut self.random)?;
        Some(Job {
            entrant,
            is_urgent: false,
            contest: contest.clone(),
            aim: aim.clamp(contest.bound, contest.value - 1),
        })
    }

    pub fn work(&mut self, job: &Job, budget: &mut Budget) -> Option<Finding> {
        let (entrant, account) = (&mut self.entrants[job.entrant], &mut self.accounts[job.entrant]);
        let before = budget.spent();
        budget.spend(LEAST_JOB_STEPS);
        let turn = Turn { contest: &job.contest, aim: job.aim, steps: FIRST_TURN_STEPS + account.spent / TURN_DIVISOR };
        let verdict = entrant.turns.run(turn, &mut self.random, budget);
        let steps = budget.spent() - before;
        account.spent += steps;
        self.boost.count(steps);
        if !job.is_urgent {
            let boost = if entrant.role == Role::Prover { self.boost.factor() } else { 1.0 };
            account.used += steps as f64 / (entrant.share * boost);
        }
        match verdict {
            Verdict::Found(balance) => {
                let candidate = Candidate::new(self.problem, balance);
                if !job.is_urgent && candidate.is_answer() {
                    self.reward(job.entrant);
                }
                Some(Finding::Balance(candidate))
            }
            Verdict::Impossible => Some(Finding::Impossible(job.contest.caps_at(job.aim))),
            Verdict::Unknown => None,
        }
    }

    /// The beam does best where few stations need an exact fit, and the repair where waits abound or the times are
    /// large. So work moves to whichever search finds the better balances.
    fn reward(&mut self, winner: usize) {
        self.boost.reward(self.entrants[winner].role);
        if self.entrants[winner].role == Role::Prover {
            return;
        }
        let is_finder = |entrant: &Entrant| entrant.role == Role::Finder;
        let pool: f64 = self.entrants.iter().filter(|it| is_finder(it)).map(|entrant| entrant.share).sum();
        let old = self.entrants[winner].share;
        if old < WINNER_PART * pool {
            let new = old + LEARNING_RATE * (WINNER_PART * pool - old);
            for finder in self.entrants.iter_mut().filter(|it| is_finder(it)) {
                finder.share *= (pool - new) / (pool - old);
            }
            self.entrants[winner].share = new;
        }
    }
}
