//! Evens out the loads and the waits of a balance without raising its cycle time.

use super::{Load, Window, loads};
use crate::balance::Balance;
use crate::beam::Beam;
use crate::beam::style::{Ends, Style};
use crate::budget::Budget;
use crate::line::{Time, ceil_div};
use crate::prepare::Prepared;
use crate::random::Random;
use crate::target::{Goal, Target};

/// Solves windows around the lightest stations again at a shorter cycle, which leaves none of them nearly empty.
/// With `keep_operators`, no window gets more operators than it had.
pub fn even_out(
    prepared: &Prepared,
    balance: &mut Balance,
    stations: usize,
    keep_operators: bool,
    random: &mut Random,
    budget: &mut Budget,
) {
    let line = &prepared.line;
    let mut all = loads(line, balance, stations);
    let mut failures = vec![0u32; stations];
    let open = |at: usize, load: &Load| if keep_operators { load.used } else { line.rules.open_sides(at) };
    for turn in 0.. {
        let cycle = all.iter().map(Load::latest).max().unwrap_or(0);
        let idle = |at: usize| {
            (0..2).filter(|side| open(at, &all[at]) >> side & 1 == 1).map(|side| cycle - all[at].work[side]).max()
        };
        let worth_it = (0..stations).filter(|&at| failures[at] < 4 && idle(at) > Some(1 + cycle / 100));
        let Some(lightest) = worth_it.max_by_key(|&at| idle(at).map(|idle| idle >> failures[at])) else { return };
        if !budget.spend(stations / 4) {
            return;
        }
        // Wide windows first, to carry work a long way; then narrow ones, which are easier to solve well.
        let size = if turn == 0 { stations } else { (random.pick(&[2, 2, 3, 4, 8]) * 2 / line.sides).min(stations) };
        let first = (lightest + 1).saturating_sub(1 + random.below(size)).min(stations - size);
        failures[lightest] += 1;
        let Some(window) = Window::new(line, balance, first..first + size, budget) else { continue };
        let (part_line, here) = (&window.prepared.line, &mut all[first..first + size]);
        let seats: usize = here.iter().zip(first..).map(|(load, at)| open(at, load).count_ones() as usize).sum();
        let mut high = here.iter().map(Load::latest).max().unwrap_or(0);
        let mut low = ceil_div(part_line.work, seats as Time).max(window.prepared.least_cycle).min(high);
        let mut beam = Beam::new(&window.prepared);
        for _ in 0..4 {
            let middle = low + (high - low) / 3;
            let goal = Goal { operators: keep_operators.then_some(seats), ..Goal::uniform(middle, size) };
            let style = Style { noise: 1.0, ..Style::first(Ends::One(random.below(2)), 0.01) };
            let target = Target::new(&window.prepared, goal, budget);
            if let Some(part) = target.and_then(|target| beam.run(&target, style, None, 1.0, random, budget)) {
                let new = loads(part_line, &part, size);
                if roughness(&new) < roughness(here) {
                    window.paste(&part, balance);
                    here.copy_from_slice(&new);
                    failures[first..first + size].fill(0);
                }
                high = middle - 1;
            } else {
                low = middle + 1;
            }
            if low > high {
                break;
            }
        }
    }
}

/// The work is fixed, so the sum of the squared loads falls as they grow alike. Waits count as squares too.
fn roughness(loads: &[Load]) -> i128 {
    let square = |time: Time| i128::from(time).pow(2);
    loads
        .iter()
        .flat_map(|load| (0..2).map(|side| square(load.work[side]) + square(load.finish[side] - load.work[side])))
        .sum()
}
