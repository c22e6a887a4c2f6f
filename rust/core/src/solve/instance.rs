//! A problem and a question as the searches take them, with the textbook lines that relax the problem.

use std::cmp::Reverse;
use std::sync::OnceLock;

use crate::balance::Balance;
use crate::line::models::Models;
use crate::line::{LONGEST_LINE, Line, Time};
use crate::model::{Problem, Solution};
use crate::prepare::Prepared;
use crate::question::{Measure, Question, Value};
use crate::rules::{Feature, Features};
use crate::search::bounds::Counting;
use crate::{beam, proof};

/// A line of mean times is scaled to about this much work: fine enough, and short enough for every engine's fast path.
const MEAN_LINE_WORK: Value = 1 << 28;

pub struct Instance<'a> {
    pub problem: &'a Problem,
    /// The cycle time and the stations always have a cap: the most that any balance could need, if none was given.
    pub question: Question,
    pub textbook: Option<Textbook>,
    /// Where the textbook line is not the whole problem.
    pub counting: Option<Counting>,
    reversed: OnceLock<Option<Problem>>,
    without_workers: OnceLock<Option<Problem>>,
}

/// The problem's textbook line, and simpler ones for the searches that cannot take that.
pub struct Textbook {
    /// With models its times are the longest, so no bound may be drawn from them.
    pub whole: Relaxation,
    /// With models they have the tightest [`Timing`].
    pub for_beam: Option<Relaxation>,
    pub for_proof: Option<Relaxation>,
}

/// What is impossible for it is impossible for the problem.
pub struct Relaxation {
    pub prepared: Prepared,
    /// A balance of the problem with the cycle value `v` takes at most `v / unit` here.
    pub unit: Value,
    /// Whether it has just the problem's balances.
    pub is_exact: bool,
}

impl<'a> Instance<'a> {
    /// `None` if the rules contradict each other at any number of stations.
    pub fn new(problem: &'a Problem, mut question: Question) -> Option<Self> {
        // Where moves count on a long line, no search of the textbook line would repay the time that it takes to make.
        let wants_textbook = !question.counts(Measure::Moves) || problem.len() <= proof::MOST_TASKS;
        let is_exact = wants_textbook && problem.is_textbook();
        if !is_exact && problem.groups().contradict(problem) {
            return None;
        }
        let textbook = match wants_textbook.then(|| Line::relaxing(problem)).flatten() {
            Some(line) => Some(Textbook::new(problem, line, is_exact, question.counts(Measure::Moves))?),
            None => None,
        };
        let caps = &mut question.caps;
        caps.cycle_time = Some(caps.most(Measure::CycleTime).min(Value::from(problem.horizon) * problem.resolution()));
        let clusters = textbook.as_ref().map_or(problem.len(), |textbook| textbook.whole.prepared.clusters.count());
        let manned =
            clusters.min(caps.operators.unwrap_or(usize::MAX)).min(problem.workers().map_or(usize::MAX, <[_]>::len));
        let enough = problem.rules.reach + manned.max(1) + problem.rules.most_empty_stations(manned);
        let listed = Some(problem.description.layout.len()).filter(|&stations| stations > 0);
        let stations = *caps.stations.get_or_insert(listed.unwrap_or(enough.min(LONGEST_LINE)));
        caps.operators = caps.operators.filter(|&most| most < stations * problem.width * problem.most_copies());
        let counting = (!is_exact).then(|| Counting::new(problem));
        Some(Self {
            problem,
            question,
            textbook,
            counting,
            reversed: OnceLock::new(),
            without_workers: OnceLock::new(),
        })
    }

    /// The most that the measure can be in any answer.
    pub fn ceiling(&self, measure: Measure) -> Value {
        let (problem, Question { caps, today, .. }) = (self.problem, &self.question);
        let natural = match measure {
            Measure::CycleTime | Measure::Stations => Value::MAX,
            Measure::Operators => {
                let crews: usize = problem.description.tasks.iter().map(|task| task.crew).sum();
                (crews.min(caps.most_stations() * problem.width) * problem.most_copies()) as Value
            }
            Measure::Moves => today.iter().flat_map(|today| &today.costs).map(|&cost| Value::from(cost)).sum(),
        };
        natural.min(caps.most(measure))
    }

    /// The textbook line, if that is the whole problem.
    pub fn exact_line(&self) -> Option<&Relaxation> {
        self.textbook.as_ref().map(|textbook| &textbook.whole).filter(|whole| whole.is_exact)
    }

    /// Whether a search of the textbook line that takes these features is handed the whole problem and question.
    pub fn suits(&self, takes: Features) -> bool {
        let knows_moves = takes.has(Feature::Moves) || !self.question.counts(Measure::Moves);
        knows_moves && self.exact_line().is_some_and(|whole| takes.includes(whole.prepared.line.features()))
    }

    /// The problem itself, or its relaxation to the fastest workers.
    pub fn without_workers(&self) -> Option<&Problem> {
        let relaxed = || Problem::new(self.problem.with_fastest_workers()).ok();
        self.problem.workers().map_or(Some(self.problem), |_| self.without_workers.get_or_init(relaxed).as_ref())
    }

    pub fn reversed(&self) -> Option<&Problem> {
        let is_wanted = !self.question.counts(Measure::Moves);
        self.reversed.get_or_init(|| self.problem.reversed().filter(|_| is_wanted)).as_ref()
    }
}

impl Textbook {
    /// Its times are divided by their greatest common divisor.
    fn new(problem: &Problem, line: Line, is_exact: bool, counts_moves: bool) -> Option<Self> {
        let (step, features) = (line.step(), line.features());
        let unit = problem.resolution() / line.resolution() * Value::from(step);
        let whole = Relaxation { prepared: Prepared::new(line.divided(step))?, unit, is_exact };
        let tightest = whole.prepared.line.models().map(|models| Timing::tightest_first(models).swap_remove(0));
        let simpler = |takes: Features| match takes.includes(features) && !counts_moves {
            true => Some(None),
            false => whole.simplified(takes, tightest.clone()).map(Some),
        };
        Some(Self { for_beam: simpler(beam::TAKES)?, for_proof: simpler(proof::TAKES)?, whole })
    }
}

impl Relaxation {
    pub fn solution(&self, problem: &Problem, balance: &Balance) -> Option<Solution> {
        balance.solution(&self.prepared.line, problem).ok()
    }

    /// With only these features, no moves, and the times of a `timing` if one is given.
    pub fn simplified(&self, takes: Features, timing: Option<Timing>) -> Option<Self> {
        let line = self.prepared.line.relaxed(takes);
        let (line, unit) = match timing {
            Some(Timing { times, unit }) => (line.with_times(times), unit),
            None => (line, 1),
        };
        Some(Self { prepared: Prepared::new(line)?, unit: self.unit * unit, is_exact: false })
    }
}

/// One model's worth of times that says something of all the models of a line.
#[derive(Clone)]
pub struct Timing {
    times: Vec<Time>,
    unit: Value,
}

impl Timing {
    /// The weighted mean, and each model alone.
    pub fn tightest_first(models: &Models) -> Vec<Self> {
        let alone = models.list.iter().map(|model| Self { times: model.times.clone(), unit: models.peak_unit });
        let mut all: Vec<Self> = std::iter::once(Self::mean(models)).chain(alone).collect();
        all.sort_by_cached_key(|timing| Reverse(timing.least_value()));
        all
    }

    /// A finish is the longest of some sums of times, so the finish on mean times is at most the mean of the finishes.
    /// Rounding the times down keeps that true.
    fn mean(models: &Models) -> Self {
        let weighted: Vec<Value> = (0..models.list[0].times.len()).map(|task| models.weighted_time(task)).collect();
        let (divisor, unit) = if models.mean_unit == 0 {
            (models.total_weight(), models.peak_unit)
        } else {
            let divisor = (weighted.iter().sum::<Value>() / MEAN_LINE_WORK).max(1);
            (divisor, models.mean_unit * divisor)
        };
        Self { times: weighted.into_iter().map(|time| (time / divisor) as Time).collect(), unit }
    }

    /// The cycle value if one operator did everything.
    fn least_value(&self) -> Value {
        Value::from(self.times.iter().sum::<Time>()) * self.unit
    }
}
