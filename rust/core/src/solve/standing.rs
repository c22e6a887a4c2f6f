//! What is known so far: the best balance, and the bounds.

use std::sync::Arc;

use super::problem::Problem;
use crate::balance::Balance;
use crate::question::{Caps, Measure, Value};

/// The values of one measure that are still open, while the other measures keep their caps. A balance lowers `value`,
/// and a refutation raises `bound`.
#[derive(Clone, Debug)]
pub struct Contest {
    pub measure: Measure,
    pub caps: Caps,
    pub bound: Value,
    /// That of the best balance. Without one, it lies just above the most that any balance would need.
    pub value: Value,
    pub is_tie_break: bool,
    pub best: Option<Arc<Balance>>,
    /// The latest balance that did not become the best. It may break rules and caps, and lack tasks.
    pub seed: Option<Arc<Balance>>,
}

impl Contest {
    /// The caps that ask for this value or less.
    pub fn caps_at(&self, aim: Value) -> Caps {
        self.caps.with(self.measure, aim)
    }

    pub fn is_open(&self) -> bool {
        self.bound < self.value
    }
}

#[derive(Clone, Debug)]
pub enum Finding {
    /// It becomes the seed unless it is a new best.
    Balance(Candidate),
    /// No balance keeps these caps.
    Impossible(Caps),
}

/// A balance that has been checked against the whole problem. No other can become the best.
#[derive(Clone, Debug)]
pub struct Candidate {
    balance: Arc<Balance>,
    is_answer: bool,
}

impl Candidate {
    pub fn new(problem: &Problem, balance: Balance) -> Self {
        Self { is_answer: problem.question.admits(problem.line(), &balance), balance: Arc::new(balance) }
    }

    /// Whether it keeps every rule and cap.
    pub fn is_answer(&self) -> bool {
        self.is_answer
    }
}

#[derive(Clone, Debug)]
pub struct Standing {
    pub objective: Contest,
    /// Among the balances that are no worse than the best by the objective. It is closed until there is a best.
    pub tie_break: Option<Contest>,
}

impl Standing {
    pub fn new(problem: &Problem) -> Self {
        let question = &problem.question;
        let contest = |measure: Measure, is_tie_break: bool| Contest {
            measure,
            caps: question.caps,
            bound: 0,
            value: if is_tie_break { 0 } else { problem.ceiling(measure) + 1 },
            is_tie_break,
            best: None,
            seed: None,
        };
        let tie_break = question.tie_break.map(|measure| contest(measure, true));
        Self { objective: contest(question.objective, false), tie_break }
    }

    /// A contest on a further measure, among the balances that are as good as the best. `None` without a best, or if
    /// that measure has its contest already.
    pub fn continued_by(&self, problem: &Problem, measure: Measure) -> Option<Self> {
        let best = self.best().filter(|_| self.contests().all(|contest| contest.measure != measure))?;
        let caps = self.contests().fold(self.objective.caps, |caps, contest| caps.with(contest.measure, contest.value));
        let value = problem.question.measure(measure, problem.line(), best);
        let objective = Contest { measure, caps, bound: 0, value, seed: None, ..self.objective.clone() };
        Some(Self { objective, tie_break: None })
    }

    pub fn best(&self) -> Option<&Balance> {
        self.objective.best.as_deref()
    }

    pub fn contests(&self) -> impl Iterator<Item = &Contest> {
        std::iter::once(&self.objective).chain(&self.tie_break)
    }

    fn contests_mut(&mut self) -> impl Iterator<Item = &mut Contest> {
        std::iter::once(&mut self.objective).chain(&mut self.tie_break)
    }

    pub fn is_proven(&self) -> bool {
        !self.contests().any(Contest::is_open)
    }

    /// Whether a search for this aim, in a contest as it stood earlier, can still bring anything.
    pub fn is_open_at(&self, earlier: &Contest, aim: Value) -> bool {
        let is_same = |contest: &&Contest| contest.measure == earlier.measure && contest.caps == earlier.caps;
        self.contests().find(is_same).is_some_and(|contest| (contest.bound..contest.value).contains(&aim))
    }

    /// Returns whether it is a new best balance.
    pub fn take(&mut self, problem: &Problem, finding: Finding) -> bool {
        match finding {
            Finding::Impossible(caps) => {
                self.contests_mut().for_each(|contest| refute(problem, contest, caps));
                false
            }
            Finding::Balance(candidate) => {
                let values = || self.contests().map(|contest| contest.value);
                let score = self.score(problem, &candidate).filter(|score| score.iter().copied().lt(values()));
                match &score {
                    Some(score) => self.set_best(&candidate.balance, score),
                    None => self.contests_mut().for_each(|contest| contest.seed = Some(candidate.balance.clone())),
                }
                score.is_some()
            }
        }
    }

    /// Takes another answer for the best, if it is no worse.
    pub fn prefer(&mut self, problem: &Problem, candidate: Candidate) {
        let values = || self.contests().map(|contest| contest.value);
        if let Some(score) = self.score(problem, &candidate).filter(|score| score.iter().copied().le(values())) {
            self.set_best(&candidate.balance, &score);
        }
    }

    /// The value in each contest, if the balance is an answer.
    fn score(&self, problem: &Problem, candidate: &Candidate) -> Option<Vec<Value>> {
        let value = |contest: &Contest| problem.question.measure(contest.measure, problem.line(), &candidate.balance);
        candidate.is_answer.then(|| self.contests().map(value).collect())
    }

    fn set_best(&mut self, best: &Arc<Balance>, score: &[Value]) {
        for (contest, &value) in self.contests_mut().zip(score) {
            contest.best = Some(best.clone());
            contest.value = value;
        }
        if let Some(tie_break) = &mut self.tie_break {
            tie_break.caps = self.objective.caps_at(self.objective.value);
        }
    }
}

/// Raises the bound, if the refuted `caps` are no tighter than the contest's on the other measures.
fn refute(problem: &Problem, contest: &mut Contest, caps: Caps) {
    let refuted = caps.most(contest.measure).min(problem.ceiling(contest.measure));
    if caps.cover(&contest.caps_at(refuted)) {
        let next =
            if contest.measure == Measure::CycleTime { problem.line().cycle_above(refuted) } else { refuted + 1 };
        contest.bound = contest.bound.max(next);
    }
}
