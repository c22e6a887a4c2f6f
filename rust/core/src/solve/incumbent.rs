//! What is known so far: the best balance, and the bounds.

use std::cmp::Ordering;
use std::sync::Arc;

use super::instance::Instance;
use crate::model::Solution;
use crate::question::{Caps, Measure};
use crate::search::Interval;

#[derive(Clone, Debug)]
pub enum Finding {
    /// It becomes the seed unless it is a new best.
    Balance(Candidate),
    /// No balance keeps these caps.
    Impossible(Caps),
}

/// A solution that has been checked against the whole problem. No other can become the best.
#[derive(Clone, Debug)]
pub struct Candidate {
    solution: Arc<Solution>,
    /// Its measures, if it keeps every rule and cap.
    measures: Option<Caps>,
}

impl Candidate {
    pub fn new(instance: &Instance, solution: Solution) -> Self {
        let solution = solution.with_earliest_starts(instance.problem);
        Self { measures: instance.question.admitted(instance.problem, &solution), solution: Arc::new(solution) }
    }

    /// Whether it keeps every rule and cap.
    pub fn is_answer(&self) -> bool {
        self.measures.is_some()
    }
}

#[derive(Clone, Debug)]
pub struct Incumbent {
    pub objective: Interval,
    /// Among the balances that are no worse than the best by the objective. It is closed until there is a best.
    pub tie_break: Option<Interval>,
    /// Those of the best balance.
    pub measures: Option<Caps>,
}

impl Incumbent {
    pub fn new(instance: &Instance) -> Self {
        let question = &instance.question;
        let interval = |measure: Measure, is_tie_break: bool| Interval {
            measure,
            caps: question.caps,
            bound: matches!(measure, Measure::Stations | Measure::Operators).into(),
            value: if is_tie_break { 0 } else { instance.ceiling(measure) + 1 },
            is_tie_break,
            best: None,
            seed: None,
        };
        let tie_break = question.tie_break.map(|measure| interval(measure, true));
        Self { objective: interval(question.objective, false), tie_break, measures: None }
    }

    /// An interval on a further measure, among the balances that are as good as the best. `None` without a best, or if
    /// that measure has its interval already.
    pub fn continued_by(&self, measure: Measure) -> Option<Self> {
        let measures = self.measures.filter(|_| self.intervals().all(|interval| interval.measure != measure))?;
        let caps = self.intervals().fold(self.objective.caps, |caps, it| caps.with(it.measure, it.value));
        let objective =
            Interval { measure, caps, bound: 0, value: measures.most(measure), seed: None, ..self.objective.clone() };
        Some(Self { objective, tie_break: None, measures: self.measures })
    }

    pub fn best(&self) -> Option<&Solution> {
        self.objective.best.as_deref()
    }

    pub fn intervals(&self) -> impl Iterator<Item = &Interval> {
        std::iter::once(&self.objective).chain(&self.tie_break)
    }

    fn intervals_mut(&mut self) -> impl Iterator<Item = &mut Interval> {
        std::iter::once(&mut self.objective).chain(&mut self.tie_break)
    }

    pub fn is_proven(&self) -> bool {
        !self.intervals().any(Interval::is_open)
    }

    /// Whether a verdict on these caps, for this measure, can still bring anything.
    pub fn is_open_at(&self, measure: Measure, caps: &Caps) -> bool {
        self.intervals().any(|interval| interval.measure == measure && interval.is_narrowed_by(caps))
    }

    /// Returns whether it is a new best balance.
    pub fn take(&mut self, instance: &Instance, finding: Finding) -> bool {
        match finding {
            Finding::Impossible(caps) => {
                self.intervals_mut().for_each(|interval| refute(instance, interval, caps));
                false
            }
            Finding::Balance(candidate) if self.compare(&candidate).is_some_and(Ordering::is_lt) => {
                self.set_best(&candidate);
                true
            }
            Finding::Balance(candidate) => {
                self.intervals_mut().for_each(|interval| interval.seed = Some(candidate.solution.clone()));
                false
            }
        }
    }

    /// Takes another answer for the best, if it is no worse.
    pub fn prefer(&mut self, candidate: &Candidate) {
        if self.compare(candidate).is_some_and(Ordering::is_le) {
            self.set_best(candidate);
        }
    }

    /// How an answer stands to the best.
    fn compare(&self, candidate: &Candidate) -> Option<Ordering> {
        let measures = candidate.measures.filter(|measures| self.objective.caps.cover(measures))?;
        Some(self.intervals().map(|it| measures.most(it.measure)).cmp(self.intervals().map(|it| it.value)))
    }

    fn set_best(&mut self, Candidate { solution, measures }: &Candidate) {
        self.measures = *measures;
        for interval in self.intervals_mut() {
            interval.best = Some(solution.clone());
            interval.value = measures.unwrap_or_default().most(interval.measure);
        }
        if let Some(tie_break) = &mut self.tie_break {
            tie_break.caps = self.objective.caps_at(self.objective.value);
        }
    }
}

/// Raises the bound, if the refuted `caps` are no tighter than the interval's on the other measures.
fn refute(instance: &Instance, interval: &mut Interval, caps: Caps) {
    let refuted = caps.most(interval.measure).min(instance.ceiling(interval.measure));
    if caps.cover(&interval.caps_at(refuted)) {
        let next =
            if interval.measure == Measure::CycleTime { instance.problem.cycle_above(refuted) } else { refuted + 1 };
        interval.bound = interval.bound.max(next);
    }
}
