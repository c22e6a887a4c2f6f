//! Bin-packing bounds: the operators that the task times need, whatever the precedence.

use super::Wide;
use crate::line::{Line, Time};

/// New sizes for the tasks under which whatever fitted one operator still fits `capacity`.
#[derive(Clone, Debug)]
pub struct Packing {
    pub sizes: Vec<u32>,
    pub capacity: u32,
    pub total: u64,
}

impl Packing {
    fn new(line: &Line, capacity: u32, size: impl Fn(Time) -> u32) -> Self {
        let sizes: Vec<u32> = line.times.iter().map(|&time| size(time)).collect();
        Self { total: sizes.iter().map(|&size| u64::from(size)).sum(), sizes, capacity }
    }

    fn operators(&self) -> f64 {
        self.total as f64 / f64::from(self.capacity)
    }
}

/// The strongest of Fekete and Schepers' roundings, with or without the shortest tasks given to the longest, if it
/// says about as much as the plain sum. No task may be longer than `cycle`.
pub fn strongest(line: &Line, cycle: Time) -> Option<Packing> {
    if cycle == 0 || line.longest() * 4 <= cycle {
        return None;
    }
    let rounded = |parts: Time, short: Time| {
        Packing::new(line, (parts * (parts + 1)) as u32, |time| {
            let time = if time > cycle - short { cycle } else { time * Time::from(time >= short) };
            let (whole, rest) = (time * (parts + 1) / cycle, time * (parts + 1) % cycle);
            (if rest == 0 { whole * parts } else { whole * (parts + 1) }) as u32
        })
    };
    let mut shorts: Vec<Time> = line.times.iter().map(|&time| cycle + 1 - time).filter(|&s| 2 * s <= cycle).collect();
    shorts.sort_unstable();
    shorts.dedup();
    let effort = (20_000 / line.len()).clamp(2, 200);
    let stride = shorts.len().div_ceil(effort.div_ceil(24)).max(1);
    let shorts = [0].into_iter().chain(shorts.into_iter().step_by(stride));
    let all = shorts.flat_map(|short| (1..=effort.min(24) as Time).map(move |parts| (parts, short)));
    let best = all.map(|(parts, short)| rounded(parts, short)).max_by(|a, b| a.operators().total_cmp(&b.operators()));
    best.filter(|best| best.operators() > 0.97 * line.work as f64 / cycle as f64)
}

/// Of the `k·operators + 1` longest tasks some operator has `k + 1`, so the cycle holds the shortest `k + 1` of them.
/// More finely, of any longest tasks the busiest operators hold more than their share.
pub fn pigeonhole(times: impl Iterator<Item = Time>, operators: usize) -> Time {
    let mut times: Vec<Time> = times.collect();
    if operators == 0 {
        return 0;
    }
    times.sort_unstable_by(|a, b| b.cmp(a));
    let mut sums = vec![0];
    times.iter().for_each(|time| sums.push(sums[sums.len() - 1] + time));
    let busiest = |count: usize| {
        let (each, fuller) = ((count - 1) / operators + 1, (count - 1) % operators + 1);
        crate::line::ceil_div(sums[count] - sums[count - each * fuller], fuller as Time)
    };
    (1..=times.len()).map(busiest).max().unwrap_or(0)
}

/// Whether the operators must idle too long because most times are round and the cycle time is not. An operator whose
/// tasks leave less over, divided by some unit, than the cycle time does, idles for the difference.
pub fn is_too_round(line: &Line, cycle: Time, operators: usize) -> bool {
    let spare = Wide::from(cycle) * operators as Wide - Wide::from(line.work);
    [2, 3, 4, 5, 6, 10, 12, 15, 20, 25, 30, 50, 60, 100, 500, 1000].into_iter().any(|unit: Time| {
        let over = cycle % unit;
        let mut lacking = Wide::from(over) * operators as Wide - spare;
        line.times.iter().all(|time| {
            lacking -= Wide::from((time % unit).min(over));
            lacking > 0
        })
    })
}

#[test]
fn an_odd_cycle_time_needs_an_odd_task_for_every_full_operator() {
    let line = |times: &[Time]| Line::new(times, None, &[]).unwrap();
    // 2 + 2 + 1 and 2 + 3 fill two operators. With no odd task, each idles for 1.
    assert!(!is_too_round(&line(&[2, 2, 1, 2, 3]), 5, 2));
    assert!(is_too_round(&line(&[2, 2, 2, 2, 2]), 5, 2));
    assert!(!is_too_round(&line(&[2, 2, 2, 2]), 5, 2));
    // Of three operators at 13, two have only tens and fives, and idle for 3.
    assert!(is_too_round(&line(&[10, 5, 5, 5, 5, 4]), 13, 3));
}
