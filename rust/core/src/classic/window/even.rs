//! Evens out the loads and the waits of a balance, without raising its cycle time or adding an operator.

use std::ops::Range;

use super::tuning::even::{EFFORT, IDLE_DIVISOR, IDLE_SHARE, MOST_FAILURES, TRIAL_DIVISOR, TRIALS, WORKPLACES};
use super::tuning::work::LOADS_PER_STEP;
use super::{Load, Window, loads, operators};
use crate::budget::Budget;
use crate::classic::beam::Beam;
use crate::classic::beam::style::{Ends, Style};
use crate::classic::bounds::{StationCaps, Target};
use crate::classic::{Balance, Direction, Side, Textbook};
use crate::model::{Time, ceil_div};
use crate::random::{Random, around};

/// Solves windows around the lightest workplaces again at a shorter cycle, which leaves none of them nearly empty.
pub fn even_out(line: &Textbook, balance: &mut Balance, random: &mut Random, budget: &mut Budget) {
    let stations = balance.stations();
    let mut evening = Evening { line, loads: loads(line, balance, stations), balance, failures: vec![0; stations] };
    // The whole line first, to carry work a long way; then narrow windows, which are easier to solve well.
    let mut size = stations;
    while let Some(lightest) = evening.lightest().filter(|_| budget.spend(1 + 2 * stations / LOADS_PER_STEP)) {
        evening.failures[lightest] += 1;
        evening.improve(around(lightest, size, stations, random), random, budget);
        size = random.pick(WORKPLACES) / line.sides;
    }
}

struct Evening<'a> {
    line: &'a Textbook,
    balance: &'a mut Balance,
    loads: Vec<Load>,
    /// By station, the windows around it since it last changed.
    failures: Vec<u32>,
}

impl Evening<'_> {
    /// The station with the idlest operator, where every failure halves the idle time.
    fn lightest(&self) -> Option<usize> {
        let cycle = self.loads.iter().map(Load::latest).max()?;
        let idle =
            |at: usize| self.loads[at].manned.iter().map(|side| cycle - self.loads[at].work[side]).max().unwrap_or(0);
        let is_worth_it = |&at: &usize| self.failures[at] < MOST_FAILURES && idle(at) > 1 + cycle / IDLE_DIVISOR;
        (0..self.loads.len()).filter(is_worth_it).max_by_key(|&at| idle(at) >> self.failures[at])
    }

    /// Tries a few shorter cycle times on a window, and keeps each balance that is less rough.
    fn improve(&mut self, stations: Range<usize>, random: &mut Random, budget: &mut Budget) {
        let Some(window) = Window::new(self.line, self.balance, stations.clone(), budget) else { return };
        let size = stations.len();
        let here = &mut self.loads[stations.clone()];
        let workplaces = operators(here);
        let open: usize = stations.clone().map(|station| self.line.rules.places.open(station).len()).sum();
        let mut high = here.iter().map(Load::latest).max().unwrap_or(0);
        // A long task would hold up the whole window, so its station keeps the time for it.
        let mut longest = vec![0; size];
        for (slot, &time) in window.part(self.balance).slots.iter().zip(&window.line().times) {
            longest[slot.station] = time.max(longest[slot.station]);
        }
        let mean = window.line().work / workplaces as Time;
        let above_mean: Time = longest.iter().map(|time| (time - mean).max(0)).sum();
        let mut low = ceil_div(window.line().work - above_mean, workplaces as Time).min(high);
        let beam = Beam::new(&window.prepared);
        for _ in 0..TRIALS {
            let trial = low + (high - low) / TRIAL_DIVISOR;
            let cycles = longest.iter().map(|&time| time.max(trial)).collect();
            let caps = StationCaps { cycles, operators: (workplaces < open).then_some(workplaces) };
            let style = Style::first(Ends::One(random.pick(&Direction::BOTH)), IDLE_SHARE);
            let target = Target::new(&window.prepared, caps, budget);
            if let Some(part) = target.and_then(|target| beam.run(&target, style, None, EFFORT, random, budget)) {
                let new = loads(window.line(), &part, size);
                if operators(&new) <= operators(here) && roughness(&new) < roughness(here) {
                    window.paste(&part, self.balance);
                    here.copy_from_slice(&new);
                    self.failures[stations.clone()].fill(0);
                }
                high = trial - 1;
            } else {
                low = trial + 1;
            }
            if low > high || budget.is_out() {
                return;
            }
        }
    }
}

/// The work is fixed, so the sum of the squared loads falls as they grow alike. Waits count as squares too.
fn roughness(loads: &[Load]) -> i128 {
    let square = |time: Time| i128::from(time).pow(2);
    let of_side = |load: &Load, side: Side| square(load.work[side]) + square(load.finish[side] - load.work[side]);
    loads.iter().flat_map(|load| Side::BOTH.map(|side| of_side(load, side))).sum()
}
