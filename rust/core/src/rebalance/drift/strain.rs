//! By how many mean tasks a seating is over its limits.

use std::ops::Range;

use super::seating::Seating;
use crate::budget::Budget;
use crate::exhaustive::orders::Orders;
use crate::sides::{Side, seat_at};

/// Any excess counts as this many mean tasks more, since even the least takes a move to be rid of.
const LEAST_STRAIN: f32 = 0.06;
/// For the orders of a mated-station whose loads fit.
pub const EFFORT: u64 = 5;

impl Seating<'_> {
    /// Of one mated-station. It is 0 only if that keeps every limit, and has working orders that fit.
    pub fn strain(&self, station: usize, orders: &mut Orders, budget: &mut Budget) -> f32 {
        let Seating { setting, tally, tasks, .. } = self;
        let seats = Side::BOTH.map(|side| seat_at(station, side));
        let mut strain = 0.0;
        for seat in seats {
            strain += setting.excess(tally.loads.at(seat).iter().copied());
            let groups = setting.line.rules.meters.varieties.iter().zip(tally.groups.at(seat));
            strain += groups.map(|(variety, &held)| (held as usize).saturating_sub(variety.max)).sum::<usize>() as f32;
        }
        if seats.iter().all(|&seat| !tasks[seat].is_empty()) || setting.line.resolution() > 1 {
            let members = self.members(station);
            let effort = if strain > 0.0 { 1 } else { EFFORT };
            let overrun = orders.overrun(tally.keys[station], members, setting.cycle, effort, budget);
            let mean_task = setting.line.mean_time() * setting.line.resolution() as f32;
            strain = strain.max(overrun as f32 / mean_task);
        }
        felt(strain)
    }

    /// What a mean one of these mated-stations has left of the tightest time. It is negative where they run over.
    pub fn mean_spare_time(&self, stations: Range<usize>) -> f32 {
        let Seating { setting, tally, .. } = self;
        let spare = |station: usize| {
            let sides = setting.line.rules.places.open(station).iter();
            sides.map(move |side| (setting.resources[0].limit - tally.loads.at(seat_at(station, side))[0]) as f32)
        };
        stations.clone().flat_map(spare).sum::<f32>() / stations.len() as f32
    }

    /// The fewest tasks that must leave their seats for every spread to keep its limit.
    pub fn spread_strain(&self) -> f32 {
        let Seating { setting, tally, .. } = self;
        let mut strain = 0;
        for (spread, (&limit, &seats)) in setting.spread_limits.iter().zip(&tally.spread_seats).enumerate() {
            let too_many = (seats as usize).saturating_sub(limit);
            if too_many > 0 {
                let counts = (0..setting.seats()).map(|seat| tally.in_spread.at(seat)[spread]);
                let mut counts: Vec<i64> = counts.filter(|&count| count > 0).collect();
                counts.sort_unstable();
                strain += counts[..too_many].iter().sum::<i64>();
            }
        }
        strain as f32
    }
}

#[inline]
pub fn felt(excess: f32) -> f32 {
    if excess > 0.0 { LEAST_STRAIN + excess } else { 0.0 }
}
