//! Simulated annealing: the search that takes any mix of rules, models and caps.
//!
//! It holds an ordered list of tasks for each mated-station. A change moves a few tasks within or between two of them,
//! and only those two are timed again, for all models at once. Precedence, sides and ties always hold. All else has a
//! price: each tick over the cycle time that is aimed at, and each unit by which a rule or a cap is broken. A balance
//! that costs nothing is an answer.
//!
//! The allowance for a change is drawn before the change is, so most changes are dropped by their loads alone.

mod accounts;
mod breaches;
mod changes;
mod clock;
mod lanes;
mod layout;
mod quota;
mod round;
mod seed;
mod shape;
#[cfg(test)]
mod tests;
mod trial;
pub mod tuning;

use std::sync::Arc;

use crate::balance::Balance;
use crate::budget::Budget;
use crate::question::{Caps, Measure, Today, Value};
use crate::random::Random;
use crate::rules::{Feature, Features};
use changes::Proposer;
use lanes::Limits;
use layout::Layout;
pub use round::Round;
pub use shape::Shape;

/// The features of the lines and questions that it may be handed.
pub const TAKES: Features = Features::TEXTBOOK.and(&[
    Feature::Gaps,
    Feature::Sums,
    Feature::Varieties,
    Feature::Spreads,
    Feature::Models,
    Feature::Moves,
]);

pub struct Annealer<'a, const N: usize> {
    layout: Layout<'a, N>,
    proposer: Proposer<'a>,
    today: Option<&'a Today>,
    caps: Caps,
    /// Counts batches up to the next change of prices.
    batches: usize,
}

impl<'a, const N: usize> Annealer<'a, N> {
    /// The seed may break any rule, and lack tasks.
    pub fn new(shape: &Arc<Shape<'a, N>>, seed: &Balance, caps: Caps, today: Option<&'a Today>) -> Self {
        let largest_bundle = (0..shape.bundles.count()).map(|it| shape.bundles.members.degree(it)).max().unwrap_or(1);
        let balance = seed::conformed(shape.prepared, seed, caps.most_stations());
        let layout = Layout::new(shape, &balance, &caps, today);
        Self { layout, proposer: Proposer::new(today, largest_bundle), today, caps, batches: 0 }
    }

    /// From now on a balance must keep these caps.
    pub fn aim_at(&mut self, caps: Caps) {
        let cycle = caps.most(Measure::CycleTime);
        if caps != self.caps.with(Measure::CycleTime, cycle) {
            *self = Self::new(&self.layout.shape, &self.layout.balance(), caps, self.today);
        }
        self.caps = caps;
        self.layout.limit(Limits::new(self.layout.shape.line, cycle));
    }

    /// Its starts are only ranks.
    pub fn balance(&self) -> Balance {
        self.layout.balance()
    }

    /// Whether it keeps every rule and cap but the cycle time.
    pub fn keeps_rules(&self) -> bool {
        self.layout.breaches.all_hold()
    }

    /// In ticks, of a mean mated-station.
    pub fn mean_overrun(&self) -> f32 {
        let Layout { late, stations, .. } = &self.layout;
        late.iter().map(|&at| stations[at].overrun).sum::<f32>() / stations.len() as f32
    }

    pub fn cycle(&self) -> Value {
        self.layout.cycle()
    }

    /// Tries a batch of changes. Returns true, at once, when the balance keeps every rule and cap.
    pub fn run_batch(&mut self, temperature: f32, random: &mut Random, budget: &mut Budget) -> bool {
        let Self { layout, proposer, .. } = self;
        let batch = tuning::BATCH.max(tuning::BATCH_PER_STATION * layout.stations.len());
        let mut proposed = 0;
        while proposed < batch && !layout.fits() {
            let allowed = temperature * random.exponential();
            if proposer.propose(layout, allowed, random) {
                layout.try_change(&proposer.change, allowed, random);
            }
            proposed += 1;
        }
        budget.spend(1 + proposed + std::mem::take(&mut layout.effort) / tuning::EFFORT_PER_STEP);
        self.batches += 1;
        if self.batches * batch >= tuning::PROPOSALS_PER_PRICE * layout.breaches.len() {
            self.batches = 0;
            layout.breaches.adapt_prices();
            proposer.culprits = layout.breaches.culprits(|task| layout.seat(task));
        }
        debug_assert!(layout.is_consistent(&self.caps, self.today));
        layout.fits()
    }
}
