//! Task times, raised by the idle time that they force.
//!
//! If the tasks that may join a task cannot fill the rest of the cycle, its operator idles for what is left, and the
//! task may as well be that much longer. One task is raised after another, so whatever fitted an operator still does.

use super::company::Company;
use super::packing::{self, Packing};
use crate::bits;
use crate::budget::Budget;
use crate::model::Time;

/// Longer cycles are divided into at most this many parts.
const MOST_PARTS: Time = 1 << 14;

/// The raised times as sizes, rounded further if that says more. `None` if no time could be raised.
pub fn packing(company: &Company, budget: &mut Budget) -> Option<Packing> {
    let part = company.cycle / MOST_PARTS + 1;
    let cycle = company.cycle / part;
    // Rounded down, so that what fits in ticks fits in parts.
    let mut by_rank: Vec<Time> = company.times.iter().map(|time| time / part).collect();
    let before: Time = by_rank.iter().sum();
    for rank in (0..company.len()).rev() {
        let mates = bits::members(company.mates.of(rank).iter().copied()).map(|mate| by_rank[mate]);
        by_rank[rank] = cycle - fullest(mates, cycle - by_rank[rank], budget);
        if budget.is_out() {
            break;
        }
    }
    if by_rank.iter().sum::<Time>() == before {
        return None;
    }
    let times = company.by_task(&by_rank);
    let plain = Packing::of(times.iter().map(|&time| time as u32).collect(), cycle as u32);
    Packing::strongest(packing::rounded(&times, cycle).into_iter().chain([plain]))
}

/// The largest sum of some of the times that fits the room.
fn fullest(times: impl Iterator<Item = Time>, room: Time, budget: &mut Budget) -> Time {
    let room = room as usize;
    let mut sums = bits::empty(room + 1);
    bits::flip(&mut sums, 0);
    for time in times.map(|time| time as usize).filter(|&time| time <= room) {
        bits::add_shifted(&mut sums, time);
        budget.spend(1 + sums.len() / 16);
        if bits::has(&sums, room) {
            break;
        }
    }
    bits::members_below(room + 1, |word| sums[word]).next().unwrap_or(0) as Time
}
