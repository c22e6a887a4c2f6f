//! The same search on one stretch of a long line after another.
//!
//! The search keeps straying over the limits, so a long line would never fit everywhere at once, and a gain in one place
//! would be lost with a loss in another. A stretch keeps its own best seats while the rest of the line stands still.

use std::ops::Range;

use super::Drift;
use crate::budget::Budget;
use crate::exhaustive::orders::Orders;
use crate::random::Random;
use crate::sides::station_of;
use crate::window::around;

/// A line of more mated-stations than these is long.
const SHORT_LINE: usize = 32;
/// The mated-stations of a stretch. It is half as long again for each time that its centre could not be made to fit.
const SIZES: &[usize] = &[4, 8, 12];
/// It also grows, by this part at each end, until its mated-stations have this share of the usual spare time.
const GROWTH_DIVISOR: usize = 8;
const SPARE_SHARE: f32 = 0.8;
/// The steps for each task of a stretch: to make it fit, and to save moves in one that does.
const FITTING_STEPS: u64 = 400;
const SAVING_STEPS: u64 = 200;
/// For going through the whole line between two stretches.
const TASKS_PER_SCAN_STEP: usize = 8;

impl Drift<'_> {
    pub fn is_long(&self) -> bool {
        self.seating.setting.stations > SHORT_LINE
    }

    /// Makes the seats fit, and then saves moves until they cost at most `enough`. Begins no stretch after `steps`.
    /// Returns whether the line has gained: fewer mated-stations under strain, or as many for a lower cost.
    pub fn run_in_stretches(
        &mut self,
        enough: u64,
        steps: u64,
        orders: &mut Orders,
        random: &mut Random,
        budget: &mut Budget,
    ) -> bool {
        let before = (self.strained.len(), self.cost());
        let end = budget.spent() + steps;
        while !self.meets(enough) && budget.spent() < end && !budget.is_out() {
            let Some(stretch) = self.next_stretch(random) else { break };
            self.focus_on(stretch);
            if self.fits() {
                self.save_moves(orders, random, budget);
            } else {
                let steps = FITTING_STEPS * self.seating.movable.len() as u64;
                budget.part(steps, |budget| self.run(u64::MAX, orders, random, budget));
            }
            self.focus_on(0..self.seating.setting.stations);
            budget.spend(1 + self.seating.seats.len() / TASKS_PER_SCAN_STEP);
        }
        (self.strained.len(), self.cost()) < before
    }

    /// Around a mated-station under strain, or else around a task that has moved. `None` if there is neither.
    fn next_stretch(&mut self, random: &mut Random) -> Option<Range<usize>> {
        let stations = self.seating.setting.stations;
        let size = random.pick(SIZES);
        if !self.strained.is_empty() {
            let centre = random.pick(&self.strained);
            let size = size + size * self.tries[centre] / 2;
            self.tries[centre] += 1;
            return Some(self.widened(around(centre, size, stations, random)));
        }
        if !self.fits() {
            // Only a spread is broken, and that is a matter of the whole line.
            return Some(0..stations);
        }
        let moved = *self.seating.away.get(random.below(self.seating.away.len()))?;
        Some(around(station_of(self.seating.seats[moved]), size, stations, random))
    }

    /// Work cannot leave a stretch, so it grows until it has a fair part of the line's spare time.
    fn widened(&self, mut stretch: Range<usize>) -> Range<usize> {
        let line = 0..self.seating.setting.stations;
        let wanted = SPARE_SHARE * self.seating.mean_spare_time(line.clone());
        while stretch != line && self.seating.mean_spare_time(stretch.clone()) < wanted {
            let growth = stretch.len().div_ceil(GROWTH_DIVISOR);
            stretch = stretch.start.saturating_sub(growth)..line.end.min(stretch.end + growth);
        }
        stretch
    }

    fn focus_on(&mut self, stretch: Range<usize>) {
        self.strained = stretch.clone().filter(|&station| self.strains[station] > 0.0).collect();
        self.seating.focus_on(stretch);
    }

    /// The stretch fits, and is left with the cheapest seats that were found to fit.
    fn save_moves(&mut self, orders: &mut Orders, random: &mut Random, budget: &mut Budget) {
        let mut best = self.seating.movable_seats();
        budget.part(SAVING_STEPS * best.len() as u64, |budget| {
            while self.cost() > 0 && self.run(self.cost() - 1, orders, random, budget) {
                best = self.seating.movable_seats();
            }
        });
        self.seating.return_to(best);
        self.strains[self.seating.stretch.clone()].fill(0.0);
        self.strains[self.seating.setting.stations] = 0.0;
    }
}
