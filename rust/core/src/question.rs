//! What is asked of a line: caps that a balance must keep, and the measures to minimise.

use crate::balance::Balance;
use crate::error::{Error, ensure};
use crate::line::{LONGEST_LINE, Line, MAX_WORK, Time, ensure_stations};

/// The value of a [`Measure`]: a count, a sum of costs, or a cycle time in ticks times [`Line::resolution`].
pub type Value = i128;

/// Something about a balance that can be capped or minimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// The cycle time.
    CycleTime,
    /// The mated-stations up to the last that holds a task.
    Stations,
    /// The stations that hold a task.
    Operators,
    /// The summed costs of the tasks whose station or side differs from today's.
    Moves,
}

impl Measure {
    pub(crate) const ALL: [Self; 4] = [Self::CycleTime, Self::Stations, Self::Operators, Self::Moves];
}

/// The most that each measure may be. The default caps nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Caps {
    /// In ticks times [`Line::resolution`].
    pub cycle_time: Option<Value>,
    /// The mated-stations that the line has.
    pub stations: Option<usize>,
    /// The stations that may hold a task.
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
    /// It may break any rule, and its starts only give each operator's order. A new task is [`Slot::UNPLACED`].
    ///
    /// [`Slot::UNPLACED`]: crate::Slot::UNPLACED
    pub balance: Balance,
    /// What it costs to move each task: 1, to count the moves.
    pub costs: Vec<u64>,
}

impl Today {
    /// The summed costs of the tasks that the balance moves.
    pub fn moves(&self, balance: &Balance) -> u64 {
        let tasks = self.balance.slots.iter().zip(&balance.slots).zip(&self.costs);
        tasks.filter(|((home, slot), _)| home.is_placed() && home.seat() != slot.seat()).map(|(_, cost)| cost).sum()
    }

    fn ensure_fits(&self, line: &Line) -> Result<(), Error> {
        ensure_slots(&self.balance, line)?;
        ensure!(self.costs.len() == line.len(), "there must be a move cost for every task");
        let total = self.costs.iter().fold(0, |sum: u64, &cost| sum.saturating_add(cost));
        ensure!(total <= MAX_WORK as u64, "the move costs add up to more than 2^53");
        Ok(())
    }
}

/// That a balance from outside, which may break rules, at least speaks of this line.
pub(crate) fn ensure_slots(balance: &Balance, line: &Line) -> Result<(), Error> {
    ensure!(balance.slots.len() == line.len(), "a balance must have a slot for every task");
    for slot in balance.slots.iter().filter(|slot| slot.is_placed()) {
        ensure!(slot.station < LONGEST_LINE && slot.side < 2, "a balance names a station that cannot exist");
        ensure!((0..=2 * MAX_WORK).contains(&slot.start), "a start lies outside 0 to 2^54");
    }
    Ok(())
}

/// Asks for the balance within some caps that has the least of one measure.
///
/// ```
/// use talbp_core::{Line, Measure, Options, Question, Status, answer};
///
/// // The shortest cycle time for two operators, on any number of stations.
/// let line = Line::new(&[4, 3, 5, 2], None, &[(0, 1), (0, 2), (2, 3)])?;
/// let mut question = Question::minimising(Measure::CycleTime);
/// question.caps.operators = Some(2);
/// let outcome = answer(&line, &question, &Options::default())?;
/// assert_eq!((outcome.status, outcome.lower_bound), (Status::Optimal, 7));
/// # Ok::<(), talbp_core::Error>(())
/// ```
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

    /// One measure of a balance.
    pub fn measure(&self, measure: Measure, line: &Line, balance: &Balance) -> Value {
        match measure {
            Measure::CycleTime => balance.cycle_value(line),
            Measure::Stations => balance.stations() as Value,
            Measure::Operators => balance.operators() as Value,
            Measure::Moves => self.today.as_ref().map_or(0, |today| today.moves(balance).into()),
        }
    }

    /// Whether a balance keeps every rule of the line and every cap.
    pub fn admits(&self, line: &Line, balance: &Balance) -> bool {
        let keeps = |measure| self.caps.get(measure).is_none_or(|most| self.measure(measure, line, balance) <= most);
        balance.is_valid(line) && Measure::ALL.into_iter().all(keeps)
    }

    /// Whether the measure is capped or minimised.
    pub(crate) fn counts(&self, measure: Measure) -> bool {
        self.caps.get(measure).is_some() || self.objective == measure || self.tie_break == Some(measure)
    }

    pub(crate) fn ensure_fits(&self, line: &Line) -> Result<(), Error> {
        self.caps.stations.map_or(Ok(()), ensure_stations)?;
        ensure!(self.caps.most(Measure::CycleTime) >= 0, "the cycle time is negative");
        ensure!(self.tie_break != Some(self.objective), "the objective cannot break its own ties");
        ensure!(
            self.today.is_some() || !self.counts(Measure::Moves),
            "moves cannot be counted without today's balance"
        );
        self.today.as_ref().map_or(Ok(()), |today| today.ensure_fits(line))
    }
}

/// The two questions of the textbook.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// The shortest cycle time.
    CycleTime {
        /// The mated-stations that the line has.
        stations: usize,
    },
    /// The fewest mated-stations, and then the fewest operators.
    Stations {
        /// The cycle time that the balance must keep, in ticks.
        cycle_time: Time,
    },
}

impl Objective {
    /// The same, as a question that can be given further caps.
    pub fn question(self, line: &Line) -> Question {
        let (objective, tie_break, capped, most) = match self {
            Self::CycleTime { stations } => (Measure::CycleTime, None, Measure::Stations, stations as Value),
            Self::Stations { cycle_time } => {
                let most = Value::from(cycle_time.clamp(-1, MAX_WORK)) * line.resolution();
                (Measure::Stations, Some(Measure::Operators), Measure::CycleTime, most)
            }
        };
        Question { caps: Caps::default().with(capped, most), objective, tie_break, today: None }
    }
}
