//! The kinds of restriction, as a caller gives them.

use super::rules::ENDLESS;
use super::{Positions, Workplace};
use crate::error::{Error, ensure};
use crate::model::{MAX_STATIONS, MAX_WORK};

/// The stations `first..=last`, at some positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// The first station.
    pub first: usize,
    /// The last station.
    pub last: usize,
    /// The positions of each of them.
    pub positions: Positions,
}

impl Place {
    #[inline]
    pub(crate) fn positions_at(&self, station: usize) -> Positions {
        if (self.first..=self.last).contains(&station) { self.positions } else { Positions::NONE }
    }

    #[inline]
    pub(crate) fn holds(&self, workplace: Workplace) -> bool {
        self.positions_at(workplace.station).has(workplace.position)
    }

    /// The stations from this one on are all inside the place, or all outside it.
    pub(crate) fn reach(&self) -> usize {
        if self.last == ENDLESS { self.first } else { self.last + 1 }
    }

    pub(super) fn ensure_sound(places: &[Self]) -> Result<(), Error> {
        ensure!(places.iter().all(|place| place.last < MAX_STATIONS), "lies beyond station {MAX_STATIONS}");
        ensure!(places.iter().all(|place| place.first <= place.last), "has an empty range of stations");
        Ok(())
    }
}

impl From<Workplace> for Place {
    fn from(Workplace { station, position }: Workplace) -> Self {
        Self { first: station, last: station, positions: Positions::only(position) }
    }
}

/// A rule that a balance must keep. It concerns the lead of a crew alone, except for `Closed` and `Capacity`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Restriction {
    /// Positional: the task is at one of these places.
    Fixed(usize, Vec<Place>),
    /// The task is at none of these places.
    Forbidden(usize, Vec<Place>),
    /// Nobody works at these positions of this station.
    Closed(usize, Positions),
    /// Positive zoning: the same workplace.
    SameStation(usize, usize),
    /// Negative zoning: different stations.
    Apart(usize, usize),
    /// The same start, at different positions of one station.
    Synchronous(usize, usize),
    /// The stations of two tasks differ by a number within limits, either way round.
    Distance {
        /// The two tasks.
        tasks: (usize, usize),
        /// The least difference.
        min: usize,
        /// The largest difference, if there is one.
        max: Option<usize>,
    },
    /// The amounts of the tasks at one workplace have a limit.
    Capacity {
        /// The most that they may add up to.
        max: i64,
        /// Other limits, of which the first that names a workplace holds there.
        at: Vec<(Place, i64)>,
        /// Each task that uses the capacity, with its amount.
        amounts: Vec<(usize, i64)>,
    },
    /// The tasks that need a tool stand where it is installed, and in no more workplaces than there are of it.
    Tool {
        /// How many of the tool there are, if that is limited.
        count: Option<usize>,
        /// Whether one serves every position of its station.
        is_shared: bool,
        /// Where it is installed. With no place, it goes wherever it is needed.
        at: Vec<Place>,
        /// The tasks that need it.
        tasks: Vec<usize>,
    },
    /// A workplace needs only so many different tools.
    ToolsPerStation {
        /// The most tools at one workplace.
        max: usize,
        /// For each tool, the tasks that need it.
        tools: Vec<Vec<usize>>,
    },
}

impl Restriction {
    /// The tasks that it names, perhaps with repeats.
    pub fn tasks(&self) -> Vec<usize> {
        match self {
            Self::Fixed(task, _) | Self::Forbidden(task, _) => vec![*task],
            Self::Closed(..) => vec![],
            &(Self::SameStation(a, b) | Self::Apart(a, b) | Self::Synchronous(a, b)) => vec![a, b],
            &Self::Distance { tasks: (a, b), .. } => vec![a, b],
            Self::Capacity { amounts, .. } => amounts.iter().map(|&(task, _)| task).collect(),
            Self::Tool { tasks, .. } => tasks.clone(),
            Self::ToolsPerStation { tools, .. } => tools.concat(),
        }
    }

    /// On a line of so many tasks. An error completes the words "restriction 3 ...".
    pub(super) fn ensure_sound(&self, count: usize) -> Result<(), Error> {
        let mut tasks = self.tasks();
        tasks.sort_unstable();
        ensure!(tasks.last().is_none_or(|&last| last < count), "names an unknown task");
        let has_repeats = tasks.windows(2).any(|pair| pair[0] == pair[1]);
        match self {
            Self::Fixed(_, places) | Self::Forbidden(_, places) => {
                ensure!(!places.is_empty(), "has an empty range of stations");
                Place::ensure_sound(places)?;
            }
            Self::Closed(station, _) => {
                ensure!(*station < MAX_STATIONS, "lies beyond station {MAX_STATIONS}");
            }
            Self::SameStation(..) | Self::Apart(..) | Self::Synchronous(..) => {
                ensure!(!has_repeats, "pairs a task with itself");
            }
            &Self::Distance { min, max, .. } => {
                ensure!(!has_repeats, "pairs a task with itself");
                ensure!(min <= MAX_STATIONS, "asks for a distance beyond {MAX_STATIONS} stations");
                ensure!(max.is_none_or(|max| min <= max), "has a least distance above its largest");
            }
            Self::Capacity { max, at, amounts } => {
                let limits = at.iter().map(|(_, limit)| limit).chain([max]);
                let amounts = amounts.iter().map(|(_, amount)| amount);
                ensure!(limits.chain(amounts.clone()).all(|&amount| amount >= 0), "has a negative amount");
                let total = amounts.fold(0, |sum: i64, &amount| sum.saturating_add(amount));
                ensure!(total <= MAX_WORK, "has amounts that add up to more than 2^53");
                ensure!(!has_repeats, "gives a task two amounts");
                at.iter().try_for_each(|&(place, _)| Place::ensure_sound(&[place]))?;
            }
            Self::Tool { count, at, .. } => {
                ensure!(*count != Some(0), "has a count of 0");
                Place::ensure_sound(at)?;
            }
            Self::ToolsPerStation { .. } => {}
        }
        Ok(())
    }
}
