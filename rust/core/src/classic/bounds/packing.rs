//! Bin-packing bounds: the operators that the task times need.

use super::compatibility::CompatibilityGraph;
use super::tuning::packing::{DIVISIONS, MOST_PARTS, MOST_RAISED_PARTS, MOST_ROUNDINGS, WORTH_KEEPING};
use crate::bits;
use crate::budget::Budget;
use crate::model::Time;

/// New sizes for the tasks under which whatever fitted one operator still fits `capacity`.
#[derive(Clone, Debug)]
pub struct Packing {
    pub sizes: Vec<u32>,
    pub capacity: u32,
    pub total: u64,
}

impl Packing {
    pub fn of(sizes: Vec<u32>, capacity: u32) -> Self {
        Self { total: sizes.iter().map(|&size| u64::from(size)).sum(), sizes, capacity }
    }

    /// No balance has fewer.
    pub fn operators(&self) -> usize {
        self.total.div_ceil(self.capacity.into()) as usize
    }

    /// The same before it is rounded up.
    pub fn strength(&self) -> f64 {
        self.total as f64 / f64::from(self.capacity)
    }

    pub fn strongest(all: impl IntoIterator<Item = Self>) -> Option<Self> {
        all.into_iter().max_by(|a, b| a.strength().total_cmp(&b.strength()))
    }
}

/// The strongest of Fekete and Schepers' roundings, with or without the shortest tasks given to the longest, if it
/// says about as much as the plain sum. No task may be longer than `cycle`.
pub fn rounded(times: &[Time], cycle: Time) -> Option<Packing> {
    // Rounding gains nothing where an operator takes four of any tasks.
    if cycle == 0 || times.iter().all(|time| 4 * time <= cycle) {
        return None;
    }
    let mut shorts: Vec<Time> = times.iter().map(|time| cycle + 1 - time).filter(|short| 2 * short <= cycle).collect();
    shorts.sort_unstable();
    shorts.dedup();
    let roundings = (DIVISIONS / times.len()).clamp(2, MOST_ROUNDINGS);
    let stride = shorts.len().div_ceil(roundings.div_ceil(MOST_PARTS)).max(1);
    let shorts = [0].into_iter().chain(shorts.into_iter().step_by(stride));
    let all_parts = 1..=roundings.min(MOST_PARTS) as Time;
    let all = shorts.flat_map(|short| all_parts.clone().map(move |parts| rounding(times, cycle, parts, short)));
    let by_sum = times.iter().sum::<Time>() as f64 / cycle as f64;
    Packing::strongest(all).filter(|best| best.strength() > WORTH_KEEPING * by_sum)
}

/// A task under `short` counts for nothing, and one that leaves room only for such tasks counts for a whole cycle. Then
/// a task that takes more than `k` of `parts + 1` shares of the cycle counts for `k` of `parts`.
pub(super) fn rounding(times: &[Time], cycle: Time, parts: Time, short: Time) -> Packing {
    let size = |&time: &Time| {
        let time = match time {
            _ if time > cycle - short => cycle,
            _ if time < short => 0,
            _ => time,
        };
        let shares = time * (parts + 1) / cycle;
        let is_exact = time * (parts + 1) % cycle == 0;
        (shares * if is_exact { parts } else { parts + 1 }) as u32
    };
    Packing::of(times.iter().map(size).collect(), (parts * (parts + 1)) as u32)
}

/// The task times raised by the idle time that they force, and rounded further if that says more. `None` if no time
/// could be raised.
///
/// If the tasks that may join a task cannot fill the rest of the cycle, its operator idles for what is left, and the
/// task may as well be that much longer. One task is raised after another, so whatever fitted an operator still does.
pub fn raised(graph: &CompatibilityGraph, budget: &mut Budget) -> Option<Packing> {
    let part = graph.cycle / MOST_RAISED_PARTS + 1;
    let cycle = graph.cycle / part;
    // Rounded down, so that what fits in ticks fits in parts.
    let mut by_rank: Vec<Time> = graph.times.iter().map(|time| time / part).collect();
    let before: Time = by_rank.iter().sum();
    for rank in (0..graph.len()).rev() {
        let compatible = bits::members(graph.compatible.of(rank).iter().copied()).map(|other| by_rank[other]);
        by_rank[rank] = cycle - fullest(compatible, cycle - by_rank[rank], budget);
        if budget.is_out() {
            break;
        }
    }
    if by_rank.iter().sum::<Time>() == before {
        return None;
    }
    let times = graph.by_task(&by_rank);
    let plain = Packing::of(times.iter().map(|&time| time as u32).collect(), cycle as u32);
    Packing::strongest(rounded(&times, cycle).into_iter().chain([plain]))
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
