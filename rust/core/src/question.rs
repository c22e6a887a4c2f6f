//! What is asked of a line: caps that a balance must keep, and the measures to minimise.

use crate::error::{Error, ensure};
use crate::model::{LONGEST_LINE, MAX_WORK, Problem, Solution, Station, Time, Workplace, ensure_stations};

/// The value of a [`Measure`]: a count, a sum of costs, or a cycle time in ticks times [`Problem::resolution`].
pub type Value = i128;

/// Something about a balance that can be capped or minimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// The cycle time.
    CycleTime,
    /// The stations up to the last that holds a task.
    Stations,
    /// The workplaces that hold a task, each counted once for every copy.
    Operators,
    /// The summed costs of the tasks whose workplace differs from today's.
    Moves,
}

impl Measure {
    pub(crate) const ALL: [Self; 4] = [Self::CycleTime, Self::Stations, Self::Operators, Self::Moves];
}

/// The most that each measure may be. The default caps nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Caps {
    /// In ticks times [`Problem::resolution`].
    pub cycle_time: Option<Value>,
    /// The stations that the line has.
    pub stations: Option<usize>,
    /// The operators that the line may have.
    pub operators: Option<usize>,
    /// The summed costs of the tasks that may move.
    pub moves: Option<u64>,
}

impl Caps {
    /// The cap on one measure.
    pub fn get(&self, measure: Measure) -> Option<Value> {
        match measure {
            Measure::CycleTime => self.cycle_time,
            Measure::Stations => self.stations.map(|most| most as Value),
            Measure::Operators => self.operators.map(|most| most as Value),
            Measure::Moves => self.moves.map(Value::from),
        }
    }

    /// The same caps, but for this one. A negative count is taken for 0.
    pub fn with(self, measure: Measure, most: Value) -> Self {
        let count = most.clamp(0, u64::MAX.into()) as u64;
        match measure {
            Measure::CycleTime => Self { cycle_time: Some(most), ..self },
            Measure::Stations => Self { stations: Some(count as usize), ..self },
            Measure::Operators => Self { operators: Some(count as usize), ..self },
            Measure::Moves => Self { moves: Some(count), ..self },
        }
    }

    /// The cap on one measure, or more than any balance has.
    pub(crate) fn most(&self, measure: Measure) -> Value {
        self.get(measure).unwrap_or(Value::MAX)
    }

    /// The cap on the cycle time of a line with one model.
    pub(crate) fn cycle(&self) -> Time {
        self.most(Measure::CycleTime).min(MAX_WORK.into()) as Time
    }

    pub(crate) fn most_stations(&self) -> usize {
        self.stations.unwrap_or(LONGEST_LINE)
    }

    /// Whether every balance within the `other` caps is within these.
    pub(crate) fn cover(&self, other: &Self) -> bool {
        Measure::ALL.into_iter().all(|measure| self.most(measure) >= other.most(measure))
    }
}

/// The balance that a line has today, from which moves are counted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Today {
    pub(crate) solution: Solution,
    /// By task: where its lead stands, unless it is new, what it costs to move it, and its turn in the lists.
    pub(crate) homes: Vec<Option<Workplace>>,
    pub(crate) costs: Vec<u64>,
    pub(crate) ranks: Vec<usize>,
    /// By worker.
    worker_homes: Vec<Option<Workplace>>,
}

impl Today {
    /// The solution may break any rule, and lack tasks. With `costs` of 1, moves are counted.
    pub fn new(problem: &Problem, solution: Solution, costs: Vec<u64>) -> Result<Self, Error> {
        ensure!(costs.len() == problem.len(), "there must be a move cost for every task");
        let total = costs.iter().fold(0, |sum: u64, &cost| sum.saturating_add(cost));
        ensure!(total <= MAX_WORK as u64, "the move costs add up to more than 2^53");
        Ok(Self::with_sound_costs(problem, solution, costs))
    }

    pub(crate) fn with_sound_costs(problem: &Problem, solution: Solution, costs: Vec<u64>) -> Self {
        let mut ranks = vec![0; problem.len()];
        solution.steps().enumerate().for_each(|(rank, (_, step))| ranks[step.task()] = rank);
        let mut worker_homes = vec![None; problem.workers().map_or(0, <[_]>::len)];
        for (station, Station { workers, .. }) in solution.stations.iter().enumerate() {
            workers.iter().for_each(|&(position, worker)| worker_homes[worker] = Some(Workplace { station, position }));
        }
        Self { homes: solution.workplaces(problem), solution, costs, ranks, worker_homes }
    }

    /// What it costs to have a task at a workplace.
    #[inline]
    pub(crate) fn cost(&self, task: usize, workplace: Workplace) -> u64 {
        if self.homes[task].is_some_and(|home| home != workplace) { self.costs[task] } else { 0 }
    }

    /// The summed costs of the tasks that a solution moves.
    pub fn moves(&self, solution: &Solution) -> u64 {
        solution.steps().map(|(station, step)| self.cost(step.task(), step.at(station))).sum()
    }

    /// Whether a worker has another workplace today.
    pub(crate) fn displaces(&self, worker: usize, workplace: Workplace) -> bool {
        self.worker_homes.get(worker).is_some_and(|home| home.is_some_and(|home| home != workplace))
    }

    /// The pairs of tasks that stay at a workplace, and are in another order there than today.
    pub(crate) fn inversions(&self, workplace: Workplace, tasks: impl Iterator<Item = usize> + Clone) -> usize {
        let ranks = tasks.filter(|&task| self.homes[task] == Some(workplace)).map(|task| self.ranks[task]);
        ranks
            .clone()
            .enumerate()
            .map(|(turn, rank)| ranks.clone().take(turn).filter(|&earlier| earlier > rank).count())
            .sum()
    }
}

/// Asks for the balance within some caps that has the least of one measure.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Question {
    /// What every answer must keep.
    pub caps: Caps,
    /// What is minimised.
    pub objective: Measure,
    /// What is minimised among the balances that are equally good by the objective.
    pub tie_break: Option<Measure>,
    /// It is needed where moves are capped or minimised.
    pub today: Option<Today>,
}

impl Question {
    /// With no caps yet.
    pub fn minimising(objective: Measure) -> Self {
        Self { caps: Caps::default(), objective, tie_break: None, today: None }
    }

    /// The measures of a solution, if it keeps every rule of the problem and every cap.
    pub(crate) fn admitted(&self, problem: &Problem, solution: &Solution) -> Option<Caps> {
        let measures = Caps {
            cycle_time: Some(solution.cycle_if_valid(problem)?),
            stations: Some(solution.length()),
            operators: Some(solution.operators()),
            moves: Some(self.today.as_ref().map_or(0, |today| today.moves(solution))),
        };
        self.caps.cover(&measures).then_some(measures)
    }

    /// Whether the measure is capped or minimised.
    pub(crate) fn counts(&self, measure: Measure) -> bool {
        self.caps.get(measure).is_some() || self.objective == measure || self.tie_break == Some(measure)
    }

    pub(crate) fn ensure_sound(&self) -> Result<(), Error> {
        self.caps.stations.map_or(Ok(()), ensure_stations)?;
        ensure!(self.caps.most(Measure::CycleTime) >= 0, "the cycle time is negative");
        ensure!(self.tie_break != Some(self.objective), "the objective cannot break its own ties");
        ensure!(
            self.today.is_some() || !self.counts(Measure::Moves),
            "moves cannot be counted without today's balance"
        );
        Ok(())
    }
}
