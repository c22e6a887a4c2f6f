//! Runs of the beam: first a few quick ones to get close, then ever wider ones in ever new styles.

use crate::budget::{Budget, Verdict};
use crate::classic::beam::Beam;
use crate::classic::beam::chooser::Chooser;
use crate::classic::beam::style::{Ends, Style};
use crate::classic::beam::tuning::turns::{
    AT_BOUND, KEPT_TARGETS, MANY_TASKS, MOST_LOST_STATIONS, QUICK_EFFORT, QUICK_MARGIN, QUICK_PRECISION, QUICK_STRIDE,
    TRIAL_CAUTION, TURNS_WHEN_LOST,
};
use crate::classic::bounds::{StationCaps, Target};
use crate::classic::window::shrink::closed_up;
use crate::classic::{Balance, Direction, Prepared};
use crate::question::{Caps, Measure, Value};
use crate::random::Random;
use crate::search::{Interval, Search, Turn};

pub struct BeamTurns<'a> {
    prepared: &'a Prepared,
    beam: Beam<'a>,
    targets: Targets<'a>,
    /// Whether its searcher's number is odd.
    is_odd: bool,
    /// The direction that the quick runs try first.
    direction: Direction,
    /// While the quick runs go on, the highest value at which they have failed.
    quick_failure: Option<Value>,
    chooser: Chooser,
}

impl<'a> BeamTurns<'a> {
    /// Searchers of odd and even numbers begin from different ends.
    pub fn new(prepared: &'a Prepared, searcher: usize) -> Self {
        Self {
            prepared,
            beam: Beam::new(prepared),
            targets: Targets::new(prepared),
            is_odd: searcher % 2 == 1,
            direction: Direction::BOTH[searcher % 2],
            quick_failure: Some(0),
            chooser: Chooser::new(),
        }
    }

    /// The value for the next quick run, while they go on: close above what failed, since most lines end near their
    /// bound.
    fn quick_trial(&mut self, interval: &Interval<Balance>) -> Option<Value> {
        let low = interval.bound.max(self.quick_failure? + 1);
        let failed = (low - interval.bound) as f64;
        let open = interval.value - low;
        if open <= (QUICK_PRECISION * failed) as Value {
            self.quick_failure = None;
            return None;
        }
        let stride = QUICK_STRIDE * failed + QUICK_MARGIN * interval.bound as f64;
        Some(low + (stride as Value).min(open / 2))
    }

    /// Gaps and spreads can doom a partial line long before it ends. The annealer finds a first balance sooner then.
    fn is_lost(&self, interval: &Interval<Balance>) -> bool {
        let rules = &self.prepared.line.rules;
        interval.best.is_none() && !(rules.gaps.all.is_empty() && rules.resources.spreads.is_empty())
    }

    /// A run on a long line cannot be cut short, so every other searcher leaves the first balance to the annealer.
    fn gives_way(&self, interval: &Interval<Balance>) -> bool {
        self.is_lost(interval) && (self.is_odd || interval.caps_at(interval.bound).most_stations() > MOST_LOST_STATIONS)
    }

    /// Mostly just below the best value. A lower trial value fails more often, but cuts off more of what leads nowhere.
    fn later_trial(&self, interval: &Interval<Balance>, random: &mut Random) -> Value {
        let caution = if self.chooser.has_just_won() { 1 } else { TRIAL_CAUTION };
        let chance = random.unit();
        let depth = if random.unit() < AT_BOUND { 1.0 } else { (0..caution).map(|_| chance).product() };
        interval.value - 1 - ((interval.value - interval.bound) as f64 * depth) as Value
    }

    fn search(&mut self, turn: Turn<Balance>, random: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let Some(target) = self.targets.within(turn.caps(), budget) else {
            return Verdict::Impossible;
        };
        if self.quick_failure.is_some() {
            let first = |direction| Style::first(Ends::One(direction), target.idle_share());
            let for_packing = first(self.direction).for_packing(self.prepared, target.stations());
            let freer = Style { bundles: false, is_wary: false, ..first(self.direction.reversed()) };
            let mut styles = [for_packing, freer].into_iter();
            let found = styles.find_map(|style| self.beam.run(target, style, None, QUICK_EFFORT, random, budget));
            if found.is_none() {
                self.quick_failure = Some(turn.trial);
            }
            return found.into();
        }
        let attempt = self.chooser.next(self.prepared, target, random);
        let before = budget.spent();
        let found = self.beam.run(target, attempt.style, turn.interval.best.as_deref(), attempt.effort, random, budget);
        if found.is_some() || !budget.is_out() {
            self.chooser.learn(attempt, found.is_some(), budget.spent() - before);
        }
        found.into()
    }
}

impl Search<Balance> for BeamTurns<'_> {
    fn is_urgent(&mut self, interval: &Interval<Balance>) -> bool {
        !self.gives_way(interval) && self.quick_trial(interval).is_some()
    }

    fn trial(&mut self, interval: &Interval<Balance>, random: &mut Random) -> Option<Value> {
        if interval.is_tie_break {
            self.quick_failure = None;
            return Some(interval.value - 1);
        }
        if self.gives_way(interval) {
            return None;
        }
        if let Some(trial) = self.quick_trial(interval) {
            return Some(trial);
        }
        (!self.is_lost(interval) || random.unit() < TURNS_WHEN_LOST).then(|| self.later_trial(interval, random))
    }

    fn run(&mut self, turn: Turn<Balance>, random: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        match self.search(turn, random, budget) {
            // A run may place every task before it reaches the other end.
            Verdict::Found(balance) if turn.interval.measure == Measure::Stations || turn.interval.is_tie_break => {
                Verdict::Found(closed_up(&self.prepared.line, balance))
            }
            verdict => verdict,
        }
    }
}

/// The last few targets, kept because they take long to work out.
struct Targets<'a> {
    prepared: &'a Prepared,
    /// The latest first.
    known: Vec<(Caps, Target)>,
}

impl<'a> Targets<'a> {
    fn new(prepared: &'a Prepared) -> Self {
        Self { prepared, known: vec![] }
    }

    /// `None` proves that no balance keeps the caps.
    fn within(&mut self, caps: Caps, budget: &mut Budget) -> Option<&Target> {
        let target = match self.known.iter().position(|known| known.0 == caps) {
            Some(at) => self.known.remove(at).1,
            None => Target::new(self.prepared, StationCaps::within(&caps), budget)?,
        };
        self.known.insert(0, (caps, target));
        self.known.truncate(if self.prepared.line.len() > MANY_TASKS { 1 } else { KEPT_TARGETS });
        Some(&self.known[0].1)
    }
}
