//! Whether some operators have the time for the tasks, by counting alone.

use super::Wide;
use crate::classic::{Side, SideSet, Textbook};
use crate::model::{Time, ceil_div};

/// What times are commonly multiples of.
const ROUND_UNITS: [Time; 16] = [2, 3, 4, 5, 6, 10, 12, 15, 20, 25, 30, 50, 60, 100, 500, 1000];

pub fn may_fit(line: &Textbook, cycle: Time, operators: usize) -> bool {
    let for_side = |side: Side| {
        let bound = (0..line.len()).filter(|&task| line.sides_of(task) == SideSet::only(side));
        ceil_div(bound.map(|task| line.times[task]).sum(), cycle.max(1)) as usize
    };
    for_side(Side::Left) + for_side(Side::Right) <= operators
        && pigeonhole(&line.times, operators) <= cycle
        && !is_too_round(line, cycle, operators)
        && operators_for_resources(line) <= operators
}

/// Of the `k·operators + 1` longest tasks some operator has `k + 1`, so the cycle holds the shortest `k + 1` of them.
/// More finely, of any longest tasks the busiest operators hold more than their share.
pub fn pigeonhole(times: &[Time], operators: usize) -> Time {
    if operators == 0 {
        return 0;
    }
    let mut times = times.to_vec();
    times.sort_unstable_by(|a, b| b.cmp(a));
    let mut sums = vec![0];
    times.iter().for_each(|time| sums.push(sums[sums.len() - 1] + time));
    let busiest = |count: usize| {
        let most_tasks = count.div_ceil(operators);
        let with_most = count - (most_tasks - 1) * operators;
        ceil_div(sums[count] - sums[count - most_tasks * with_most], with_most as Time)
    };
    (1..=times.len()).map(busiest).max().unwrap_or(0)
}

/// Whether the operators must idle too long because most times are round and the cycle time is not. An operator whose
/// tasks leave less over, divided by some unit, than the cycle time does, idles for the difference.
pub fn is_too_round(line: &Textbook, cycle: Time, operators: usize) -> bool {
    let spare = Wide::from(cycle) * operators as Wide - Wide::from(line.work);
    ROUND_UNITS.into_iter().any(|unit| {
        let over = cycle % unit;
        let mut lacking = Wide::from(over) * operators as Wide - spare;
        line.times.iter().all(|time| {
            lacking -= Wide::from((time % unit).min(over));
            lacking > 0
        })
    })
}

/// The amounts of a capacity, and the tools of which a workplace holds only so many, need workplaces too.
fn operators_for_resources(line: &Textbook) -> usize {
    let resources = &line.rules.resources;
    let for_sums = resources.sums.iter().map(|sum| {
        let total: i64 = sum.amounts.iter().map(|&(_, amount)| amount).sum();
        let large = sum.amounts.iter().filter(|&&(_, amount)| 2 * amount > sum.max).count();
        large.max(ceil_div(total, sum.max.max(1)) as usize)
    });
    let for_varieties = resources.varieties.iter().map(|variety| variety.groups.len().div_ceil(variety.max.max(1)));
    for_sums.chain(for_varieties).max().unwrap_or(0)
}
