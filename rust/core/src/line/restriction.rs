//! The kinds of restriction, and their look-up by task.

use super::graph::Graph;
use super::{Line, Sides};

/// The mated-stations `first..=last`, counted from 0, on the given sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub first: usize,
    pub last: usize,
    pub sides: Sides,
}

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
}

impl Restriction {
    pub(crate) fn tasks(&self) -> impl Iterator<Item = usize> {
        let (first, second) = match *self {
            Self::Fixed(task, _) => (Some(task), None),
            Self::SameStation(a, b) | Self::Apart(a, b) | Self::Synchronous(a, b) => (Some(a), Some(b)),
            Self::Closed(..) => (None, None),
        };
        first.into_iter().chain(second)
    }

    /// One past the last mated-station that it names.
    pub(crate) fn reach(&self) -> usize {
        match self {
            Self::Fixed(_, places) => places.iter().map(|place| place.last.saturating_add(1)).max().unwrap_or(0),
            Self::Closed(station, _) => station.saturating_add(1),
            _ => 0,
        }
    }
}

/// A line's restrictions by task. Sets of sides are bit masks: 1 is left, 2 is right.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    pub same: Graph,
    pub apart: Graph,
    pub synchronous: Graph,
    /// From a task to its entries in `places`, all of which must hold.
    fixings: Graph,
    places: Vec<Vec<Place>>,
    closed: Vec<u8>,
    all_sides: u8,
    /// Mated-stations from this one on are all alike.
    pub reach: usize,
}

impl Rules {
    pub fn new(line: &Line) -> Self {
        let (mut same, mut apart, mut synchronous, mut fixings) = (vec![], vec![], vec![], vec![]);
        let reach = line.restrictions.iter().map(Restriction::reach).max().unwrap_or(0);
        let (mut places, mut closed) = (vec![], vec![0; reach]);
        for restriction in &line.restrictions {
            match *restriction {
                Restriction::Fixed(task, ref allowed) => {
                    fixings.push((task, places.len()));
                    places.push(allowed.clone());
                }
                Restriction::SameStation(a, b) => same.push((a, b)),
                Restriction::Apart(a, b) => apart.push((a, b)),
                Restriction::Synchronous(a, b) => synchronous.push((a, b)),
                Restriction::Closed(station, sides) => closed[station] |= sides as u8,
            }
        }
        let [same, apart, synchronous] = [same, apart, synchronous].map(|pairs| Graph::undirected(line.len(), pairs));
        let all_sides = if line.sides == 2 { 3 } else { 1 };
        Self { same, apart, synchronous, fixings: Graph::new(line.len(), fixings), places, closed, all_sides, reach }
    }

    #[inline]
    pub fn is_fixed(&self, task: usize) -> bool {
        self.fixings.degree(task) > 0
    }

    pub fn has_partner(&self, task: usize) -> bool {
        self.same.degree(task) + self.apart.degree(task) + self.synchronous.degree(task) > 0
    }

    #[inline]
    pub fn open_sides(&self, station: usize) -> u8 {
        self.all_sides & !self.closed.get(station).unwrap_or(&0)
    }

    /// The sides of a mated-station that the task's positional restrictions allow.
    #[inline]
    pub fn fixed_sides(&self, task: usize, station: usize) -> u8 {
        self.fixings.of(task).fold(self.all_sides, |sides, fixing| {
            let here = self.places[fixing].iter().filter(|place| (place.first..=place.last).contains(&station));
            sides & here.fold(0, |allowed, place| allowed | place.sides as u8)
        })
    }

    /// The sides that the task's positional restrictions allow at some mated-station.
    pub fn fixed_sides_anywhere(&self, task: usize) -> u8 {
        let anywhere = |fixing: usize| self.places[fixing].iter().fold(0, |sides, place| sides | place.sides as u8);
        self.fixings.of(task).fold(self.all_sides, |sides, fixing| sides & anywhere(fixing))
    }

    /// The first and last mated-station of a task, as far as the outer ends of its places tell.
    pub fn span(&self, task: usize) -> (usize, usize) {
        self.fixings.of(task).map(|fixing| &self.places[fixing]).fold((0, usize::MAX), |(first, last), places| {
            let ends = places.iter().fold((usize::MAX, 0), |(a, b), place| (a.min(place.first), b.max(place.last)));
            (first.max(ends.0), last.min(ends.1))
        })
    }
}
