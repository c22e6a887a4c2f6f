//! The balance that the annealer holds.

use std::sync::Arc;

use super::breaches::Breaches;
use super::clock::Clock;
use super::lanes::{Lanes, Limits};
use super::shape::Shape;
use crate::balance::{Balance, Slot};
use crate::line::{Line, Time};
use crate::question::{Caps, Measure, Today, Value};
use crate::sides::{Side, seat_at};

#[derive(Clone, Debug)]
pub struct MatedStation<const N: usize> {
    /// The lead of each start group. Where operators wait, each follows its predecessors, and each side works in
    /// this order.
    pub list: Vec<u32>,
    pub loads: [Lanes<N>; 2],
    pub finishes: [Lanes<N>; 2],
    pub overrun: f32,
}

/// Where a task is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seat {
    pub station: usize,
    pub side: Side,
}

impl Seat {
    #[inline]
    pub fn number(self) -> usize {
        seat_at(self.station, self.side)
    }
}

pub struct Layout<'a, const N: usize> {
    pub shape: Arc<Shape<'a, N>>,
    pub stations: Vec<MatedStation<N>>,
    pub station_of: Vec<u32>,
    pub side_of: Vec<Side>,
    /// The first and last mated-station that each task could take if no other moved.
    pub reach: Vec<[usize; 2]>,
    /// The mated-stations that run over.
    pub late: Vec<usize>,
    pub limits: Limits<N>,
    pub breaches: Breaches<'a>,
    /// The work done, in tasks timed.
    pub effort: usize,
    pub clock: Clock<N>,
    /// The two mated-stations as a change would leave them.
    pub trials: [MatedStation<N>; 2],
    pub is_moving: Vec<bool>,
}

impl<'a, const N: usize> Layout<'a, N> {
    /// The balance must be [`conformed`](super::seed::conformed) to the caps.
    pub fn new(shape: &Arc<Shape<'a, N>>, balance: &Balance, caps: &Caps, today: Option<&Today>) -> Self {
        let (line, slots) = (shape.line, &balance.slots);
        let seats: Vec<Seat> = slots.iter().map(|slot| Seat { station: slot.station, side: slot.on() }).collect();
        let empty = MatedStation { list: vec![], loads: [Lanes::ZERO; 2], finishes: [Lanes::ZERO; 2], overrun: 0.0 };
        let mut layout = Self {
            shape: shape.clone(),
            stations: vec![empty.clone(); caps.most_stations()],
            station_of: seats.iter().map(|seat| seat.station as u32).collect(),
            side_of: seats.iter().map(|seat| seat.side).collect(),
            reach: vec![],
            late: vec![],
            limits: Limits::new(line, caps.most(Measure::CycleTime)),
            breaches: Breaches::new(line, caps, today, &seats),
            effort: 0,
            clock: Clock::new(line.len()),
            trials: [empty.clone(), empty],
            is_moving: vec![false; line.len()],
        };
        layout.reach = (0..line.len()).map(|task| layout.reach_of(task)).collect();
        let mut leads: Vec<usize> = (0..line.len()).filter(|&task| shape.nodes[task].lead as usize == task).collect();
        leads.sort_by_key(|&task| slots[task].start);
        leads.into_iter().for_each(|task| layout.stations[slots[task].station].list.push(task as u32));
        for at in 0..layout.stations.len() {
            layout.stations[at].loads = layout.loads_of(&layout.stations[at].list);
            let station = &mut layout.stations[at];
            station.finishes = layout.clock.finishes(shape, &layout.side_of, &station.list);
        }
        layout.limit(layout.limits);
        layout
    }

    pub fn limit(&mut self, limits: Limits<N>) {
        self.limits = limits;
        for station in &mut self.stations {
            station.overrun = limits.overrun_of_both(station.finishes);
        }
        self.late = (0..self.stations.len()).filter(|&at| self.stations[at].overrun > 0.0).collect();
    }

    pub fn fits(&self) -> bool {
        self.late.is_empty() && self.breaches.all_hold()
    }

    /// It is exact as far as single floats are.
    pub fn cycle(&self) -> Value {
        self.stations.iter().map(|station| cycle_value(self.shape.line, station.finishes)).max().unwrap_or(0)
    }

    #[inline]
    pub fn seat(&self, task: usize) -> Seat {
        Seat { station: self.station_of[task] as usize, side: self.side_of[task] }
    }

    /// Its starts are only ranks.
    pub fn balance(&self) -> Balance {
        let slot = |task: usize| Slot { station: self.seat(task).station, side: self.side_of[task].number(), start: 0 };
        let mut slots: Vec<Slot> = (0..self.station_of.len()).map(slot).collect();
        for station in self.stations.iter().filter(|_| self.shape.has_waits()) {
            for (rank, &lead) in station.list.iter().enumerate() {
                self.shape.joined(lead as usize).for_each(|task| slots[task].start = rank as Time);
            }
        }
        if !self.shape.has_waits() {
            self.shape.line.order.iter().zip(0..).for_each(|(&task, rank)| slots[task].start = rank);
        }
        Balance { slots }
    }

    pub fn reach_of(&self, task: usize) -> [usize; 2] {
        let line = self.shape.line;
        let first = line.predecessors.of(task).map(|other| self.station_of[other]).max();
        let last = line.successors.of(task).map(|other| self.station_of[other]).min();
        [first.map_or(0, |first| first as usize), last.map_or(self.stations.len() - 1, |last| last as usize)]
    }

    fn loads_of(&self, list: &[u32]) -> [Lanes<N>; 2] {
        let mut loads = [Lanes::ZERO; 2];
        for task in list.iter().flat_map(|&lead| self.shape.joined(lead as usize)) {
            loads[self.side_of[task]] = loads[self.side_of[task]] + self.shape.times[task];
        }
        loads
    }

    /// Whether all that is kept up change by change is what a fresh count gives. Sums of large times are only rounded.
    pub fn is_consistent(&self, caps: &Caps, today: Option<&Today>) -> bool {
        let fresh = Self::new(&self.shape, &self.balance(), caps, today);
        let is_exact = self.shape.line.work < 1 << f32::MANTISSA_DIGITS;
        let are_timed_alike =
            |(a, b): (&MatedStation<N>, &MatedStation<N>)| (a.loads, a.finishes) == (b.loads, b.finishes);
        let late = (0..self.stations.len()).filter(|&at| self.stations[at].overrun > 0.0);
        let line = self.shape.line;
        line.rules.same.arcs().all(|(a, b)| self.seat(a) == self.seat(b))
            && line.rules.synchronous.arcs().all(|(a, b)| self.seat(a).number() ^ 1 == self.seat(b).number())
            && fresh.reach == self.reach
            && fresh.breaches.excesses() == self.breaches.excesses()
            && (!is_exact || fresh.stations.iter().zip(&self.stations).all(are_timed_alike))
            && late.clone().count() == self.late.len()
            && late.into_iter().all(|at| self.late.contains(&at))
    }
}

#[inline]
fn cycle_value<const N: usize>(line: &Line, [left, right]: [Lanes<N>; 2]) -> Value {
    match line.models() {
        Some(models) if models.mean_unit > 0 => models.cycle_value(left.ticks()).max(models.cycle_value(right.ticks())),
        _ => (left.max(right).largest() as Time).into(),
    }
}
