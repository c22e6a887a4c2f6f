//! A line and a question as the searches take them, with the simpler lines that stand in for it.

use std::cmp::Reverse;

use crate::line::models::Models;
use crate::line::{LONGEST_LINE, Line, Time};
use crate::prepare::Prepared;
use crate::question::{Measure, Question, Value};
use crate::rules::{Feature, Features};
use crate::{beam, proof};

/// A line of mean times is scaled to about this much work: fine enough, and short enough for every engine's fast path.
const MEAN_LINE_WORK: Value = 1 << 28;

pub struct Problem {
    /// The whole line. With models its times are the longest, so no bound may be drawn from them.
    pub prepared: Prepared,
    /// The cycle time and the stations always have a cap: the most that any balance could need, if none was given.
    pub question: Question,
    /// For the engines that cannot take the problem itself. With models they have the tightest [`Timing`].
    pub for_beam: Option<StandIn>,
    pub for_proof: Option<StandIn>,
}

/// A line with one model, no moves, and perhaps fewer rules. What is impossible for it is impossible for the problem.
pub struct StandIn {
    pub prepared: Prepared,
    /// A balance of the problem with the cycle value `v` takes at most `v / unit` here.
    pub unit: Value,
}

impl Problem {
    /// `None` if the restrictions contradict each other at any number of stations.
    pub fn new(line: Line, mut question: Question) -> Option<Self> {
        let prepared = Prepared::new(line)?;
        let (line, caps) = (&prepared.line, &mut question.caps);
        let longest_cycle = Value::from(line.work) * line.resolution();
        caps.cycle_time = Some(caps.most(Measure::CycleTime).min(longest_cycle));
        let stations = *caps.stations.get_or_insert(most_stations_needed(&prepared, caps.operators));
        caps.operators = caps.operators.filter(|&most| most < stations * line.sides);
        let mut problem = Self { prepared, question, for_beam: None, for_proof: None };
        let tightest = problem.line().models().map(|models| Timing::tightest_first(models).swap_remove(0));
        if !problem.suits(beam::TAKES) {
            problem.for_beam = Some(problem.stand_in(beam::TAKES, tightest.clone())?);
        }
        if !problem.suits(proof::TAKES) {
            problem.for_proof = Some(problem.stand_in(proof::TAKES, tightest)?);
        }
        Some(problem)
    }

    pub fn line(&self) -> &Line {
        &self.prepared.line
    }

    /// Whether an engine that takes these features can be handed the problem as it is.
    pub fn suits(&self, takes: Features) -> bool {
        takes.includes(self.line().features()) && (takes.has(Feature::Moves) || !self.question.counts(Measure::Moves))
    }

    /// With the line's own times, unless a `timing` is given.
    pub fn stand_in(&self, takes: Features, timing: Option<Timing>) -> Option<StandIn> {
        let line = self.line().relaxed(takes);
        Some(match timing {
            Some(Timing { times, unit }) => StandIn { prepared: Prepared::new(line.with_times(times))?, unit },
            None => StandIn { prepared: Prepared::new(line)?, unit: 1 },
        })
    }

    /// The most that the measure can be in any answer.
    pub fn ceiling(&self, measure: Measure) -> Value {
        let (line, Question { caps, today, .. }) = (self.line(), &self.question);
        let natural = match measure {
            Measure::CycleTime | Measure::Stations => Value::MAX,
            Measure::Operators => line.len().min(caps.most_stations() * line.sides) as Value,
            Measure::Moves => today.iter().flat_map(|today| &today.costs).map(|&cost| Value::from(cost)).sum(),
        };
        natural.min(caps.most(measure))
    }
}

/// Past the last mated-station that a rule names, one is left empty only to keep a least distance.
fn most_stations_needed(prepared: &Prepared, operators: Option<usize>) -> usize {
    let rules = &prepared.line.rules;
    let manned = prepared.clusters.count().min(operators.unwrap_or(usize::MAX)).max(1);
    let empty_runs = rules.gaps.all.iter().map(|gap| gap.min.saturating_sub(1));
    let empty = empty_runs.clone().sum::<usize>().min(manned * empty_runs.max().unwrap_or(0));
    (rules.reach + manned + empty).min(LONGEST_LINE)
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
