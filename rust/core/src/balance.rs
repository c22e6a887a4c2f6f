//! A balance: where and when each task is done.

use crate::line::restriction::Restriction;
use crate::line::{Line, Time};

/// Mated-stations count from 0. Side 0 is the left, and 1 the right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slot {
    pub station: usize,
    pub side: usize,
    pub start: Time,
}

/// A slot for each task, by task number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Balance {
    pub slots: Vec<Slot>,
}

impl Balance {
    /// The latest finish.
    pub fn cycle_time(&self, line: &Line) -> Time {
        self.slots.iter().zip(&line.times).map(|(slot, time)| slot.start + time).max().unwrap_or(0)
    }

    /// The number of mated-stations up to the last that holds a task.
    pub fn stations(&self) -> usize {
        self.slots.iter().map(|slot| slot.station + 1).max().unwrap_or(0)
    }

    /// The number of stations that hold a task.
    pub fn operators(&self) -> usize {
        let mut used = vec![[false; 2]; self.stations()];
        self.slots.iter().for_each(|slot| used[slot.station][slot.side] = true);
        used.iter().flatten().filter(|&&used| used).count()
    }

    /// The numbers of the restrictions that it breaks.
    pub fn broken(&self, line: &Line) -> Vec<usize> {
        let slot = |task: &usize| self.slots[*task];
        let mut used = vec![0u8; self.stations()];
        self.slots.iter().for_each(|slot| used[slot.station] |= 1 << slot.side);
        let holds = |restriction: &Restriction| match restriction {
            Restriction::Fixed(task, places) => places.iter().any(|place| {
                (place.first..=place.last).contains(&slot(task).station)
                    && place.sides as u8 >> slot(task).side & 1 == 1
            }),
            Restriction::SameStation(a, b) => (slot(a).station, slot(a).side) == (slot(b).station, slot(b).side),
            Restriction::Apart(a, b) => slot(a).station != slot(b).station,
            Restriction::Synchronous(a, b) => slot(a) == Slot { side: 1 - slot(b).side, ..slot(b) },
            Restriction::Closed(station, sides) => used.get(*station).is_none_or(|used| used & *sides as u8 == 0),
        };
        (0..line.restrictions.len()).filter(|&number| !holds(&line.restrictions[number])).collect()
    }

    /// Whether it keeps every rule of the line.
    pub fn is_valid(&self, line: &Line) -> bool {
        let in_range = |(slot, sides): (&Slot, &u8)| {
            let station_exists = crate::line::ensure_stations(slot.station.saturating_add(1)).is_ok();
            station_exists && slot.side < 2 && sides >> slot.side & 1 == 1 && (0..=1 << 54).contains(&slot.start)
        };
        if self.slots.len() != line.len() || !self.slots.iter().zip(&line.directions).all(in_range) {
            return false;
        }
        let end = |task: usize| self.slots[task].start + line.times[task];
        let mut spans: Vec<_> =
            self.slots.iter().zip(0..).map(|(s, t)| ((s.station, s.side), s.start, end(t))).collect();
        spans.sort_unstable();
        let in_order =
            |(a, b): (usize, usize)| (self.slots[a].station, end(a)) <= (self.slots[b].station, self.slots[b].start);
        spans.windows(2).all(|pair| pair[0].0 != pair[1].0 || pair[0].2 <= pair[1].1)
            && line.successors.arcs().all(in_order)
            && self.broken(line).is_empty()
    }
}
