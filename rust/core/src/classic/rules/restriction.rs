//! The kinds of restriction, and the primitives that each is lowered to. No other file of the core knows a kind.

use super::{Primitive, Region, Spread, Sum, Variety};
use crate::classic::line::Line;
use crate::classic::sides::{SideSet, Sides};
use crate::error::{Error, ensure};
use crate::model::rules::Gap;
use crate::model::{MAX_STATIONS, MAX_WORK};

/// The mated-stations `first..=last`, counted from 0, on the given sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// The first mated-station.
    pub first: usize,
    /// The last mated-station.
    pub last: usize,
    /// The sides of each of them.
    pub sides: Sides,
}

/// A rule that a balance must keep, beside precedence and sides. Tasks are given by number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Restriction {
    /// Positional: the task is at one of these places.
    Fixed(usize, Vec<Place>),
    /// Positive zoning: the same mated-station and the same side.
    SameStation(usize, usize),
    /// Negative zoning: different mated-stations.
    Apart(usize, usize),
    /// The same start, on opposite sides of one mated-station.
    Synchronous(usize, usize),
    /// Nobody works on these sides of this mated-station.
    Closed(usize, Sides),
    /// The task is at none of these places.
    Forbidden(usize, Vec<Place>),
    /// The mated-stations of two tasks differ by a number within limits, either way round.
    Distance {
        /// The two tasks.
        tasks: (usize, usize),
        /// The least difference.
        min: usize,
        /// The largest difference, if there is one.
        max: Option<usize>,
    },
    /// The amounts of the tasks in one station have a limit.
    Capacity {
        /// The most that they may add up to.
        max: i64,
        /// Each task that uses the capacity, with its amount.
        amounts: Vec<(usize, i64)>,
    },
    /// The tasks that need a tool stand in no more stations than there are of it.
    Tool {
        /// How many of the tool there are.
        count: usize,
        /// The tasks that need it.
        tasks: Vec<usize>,
    },
    /// A station needs only so many different tools.
    ToolsPerStation {
        /// The most tools in one station.
        max: usize,
        /// For each tool, the tasks that need it.
        tools: Vec<Vec<usize>>,
    },
}

impl Restriction {
    /// Primitives that all hold exactly when it does. An error completes the words "restriction 3 ...".
    pub(crate) fn lowered(&self, line: &Line) -> Result<Vec<Primitive>, Error> {
        Ok(match *self {
            Self::Fixed(task, ref places) => {
                vec![Primitive::Within { task: known(line, task)?, regions: regions(places)? }]
            }
            Self::Forbidden(task, ref places) => {
                vec![Primitive::Within { task: known(line, task)?, regions: Region::outside(&regions(places)?) }]
            }
            Self::Closed(station, sides) => {
                ensure!(station < MAX_STATIONS, "lies beyond station {MAX_STATIONS}");
                vec![Primitive::Closed { station, sides: sides.into() }]
            }
            Self::SameStation(a, b) => vec![Primitive::Same(pair(line, a, b)?)],
            Self::Apart(a, b) => vec![Primitive::Apart(pair(line, a, b)?)],
            Self::Synchronous(a, b) => {
                ensure!(line.sides == 2, "is a synchronous pair, which needs a two-sided line");
                vec![Primitive::Synchronous(pair(line, a, b)?)]
            }
            Self::Distance { tasks: (a, b), min, max } => {
                ensure!(min <= MAX_STATIONS, "asks for a distance beyond {MAX_STATIONS} stations");
                ensure!(max.is_none_or(|max| min <= max), "has a least distance above its largest");
                Gap { tasks: pair(line, a, b)?, min, max: max.unwrap_or(usize::MAX) }.simplified()
            }
            Self::Capacity { max, ref amounts } => {
                ensure!(max >= 0 && amounts.iter().all(|&(_, amount)| amount >= 0), "has a negative amount");
                let total = amounts.iter().fold(0, |sum: i64, &(_, amount)| sum.saturating_add(amount));
                ensure!(total <= MAX_WORK, "has amounts that add up to more than 2^53");
                let tasks: Vec<usize> = amounts.iter().map(|&(task, _)| task).collect();
                ensure!(task_set(line, &tasks)?.len() == tasks.len(), "gives a task two amounts");
                Sum { max, amounts: amounts.clone() }.simplified()
            }
            Self::Tool { count, ref tasks } => {
                ensure!(count > 0, "has a count of 0");
                Spread { max: count, tasks: task_set(line, tasks)? }.simplified()
            }
            Self::ToolsPerStation { max, ref tools } => {
                let groups = tools.iter().map(|tasks| task_set(line, tasks)).collect::<Result<_, _>>()?;
                Variety { max, groups }.simplified()
            }
        })
    }
}

fn known(line: &Line, task: usize) -> Result<usize, Error> {
    ensure!(task < line.len(), "names an unknown task");
    Ok(task)
}

fn pair(line: &Line, a: usize, b: usize) -> Result<[usize; 2], Error> {
    let tasks = [known(line, a)?, known(line, b)?];
    ensure!(a != b, "pairs a task with itself");
    Ok(tasks)
}

/// Ascending, and without repeats.
fn task_set(line: &Line, tasks: &[usize]) -> Result<Vec<usize>, Error> {
    let mut set = tasks.iter().map(|&task| known(line, task)).collect::<Result<Vec<_>, _>>()?;
    set.sort_unstable();
    set.dedup();
    Ok(set)
}

fn regions(places: &[Place]) -> Result<Vec<Region>, Error> {
    ensure!(places.iter().all(|place| place.last < MAX_STATIONS), "lies beyond station {MAX_STATIONS}");
    let are_ranges = !places.is_empty() && places.iter().all(|place| place.first <= place.last);
    ensure!(are_ranges, "has an empty range of stations");
    let region = |place: &Place| Region { first: place.first, last: place.last, sides: SideSet::from(place.sides) };
    Ok(places.iter().map(region).collect())
}
