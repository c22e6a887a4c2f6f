//! A problem and a question as the searches take them, with the textbook lines that relax the problem.

use std::sync::OnceLock;

use crate::classic::relaxations::{Relaxation, Relaxations};
use crate::classic::rules::Features;
use crate::classic::{Textbook, proof};
use crate::model::{LONGEST_LINE, Problem};
use crate::question::{Measure, Question, Value};
use crate::search::bounds::Counting;

pub struct Instance<'a> {
    pub problem: &'a Problem,
    /// The cycle time and the stations always have a cap: the most that any balance could need, if none was given.
    pub question: Question,
    pub textbook: Option<Relaxations>,
    /// Where the textbook line is not the whole problem.
    pub counting: Option<Counting>,
    reversed: OnceLock<Option<Problem>>,
    without_workers: OnceLock<Option<Problem>>,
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
        let textbook = match wants_textbook.then(|| Textbook::relaxing(problem)).flatten() {
            Some(line) => Some(Relaxations::new(problem, line, is_exact, question.counts(Measure::Moves))?),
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
        let takes_line = |whole: &Relaxation| takes.includes(whole.prepared.line.features());
        !self.question.counts(Measure::Moves) && self.exact_line().is_some_and(takes_line)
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
