//! A complete search for an order of steps within a cycle time.
//!
//! Steps are taken one by one, each as early as it can start in every model. A step that has been tried falls asleep
//! until one of its operators takes another, so each pair of working orders is met once. If any order fits, one with the
//! least sum of starts does; so an order is dropped once a step could be moved forward without delaying any other.

use super::steps::{Steps, refill};
use super::tails::Tails;
use crate::budget::{Budget, Verdict};
use crate::exhaustive::keys::{Key, KeySet};
use crate::line::Time;
use crate::line::models::Models;
use crate::question::Value;
use crate::sides::{Side, SideSet};

const AWAKE: usize = usize::MAX;
/// The most dead ends that are remembered.
const MEMORY: usize = 1 << 17;
/// How many tasks and models are looked at in one step of the budget.
const LOOKS_PER_STEP: usize = 4;

/// The search's memory, which serves one mated-station after another.
#[derive(Debug, Default)]
pub struct Scratch {
    /// The steps that are taken, each with its start in the first model.
    pub order: Vec<(usize, Time)>,
    /// The bound before any step is taken.
    pub first_bound: Value,
    /// For each set of sides whose finish counts, one for each model.
    tails: Vec<Tails>,
    /// By model: when each operator is free.
    free: Vec<[Time; 2]>,
    /// By step and then by model: when the steps that it waits for let it start, as far as they are taken.
    releases: Vec<Time>,
    /// By step.
    is_done: Vec<bool>,
    awaited: Vec<usize>,
    urgency: Vec<Time>,
    /// The `turn` of each step when it fell asleep.
    slept_at: Vec<usize>,
    /// The steps that wait for no other, in no order.
    ready: Vec<usize>,
    /// By side: the steps that it has taken.
    taken: [usize; 2],
    /// Old values, to go back to.
    old_free: Vec<[Time; 2]>,
    old_releases: Vec<Time>,
    old_sleep: Vec<(usize, usize)>,
    dead_ends: KeySet,
}

pub struct Search<'a> {
    pub steps: &'a Steps,
    pub models: Option<&'a Models>,
    pub cap: Value,
    pub at: &'a mut Scratch,
}

impl Search<'_> {
    /// Gives the cycle time that the order found needs, and leaves that order in the scratch.
    pub fn run(mut self, budget: &mut Budget) -> Verdict<Value> {
        self.begin();
        self.at.first_bound = self.bound();
        budget.spend(self.steps.len() * self.at.tails.len());
        if self.at.first_bound > self.cap {
            return Verdict::Impossible;
        }
        match !budget.is_out() && (self.dive(budget) || self.descend(budget)) {
            true => Verdict::Found(self.bound()),
            false if budget.is_out() => Verdict::Unknown,
            false => Verdict::Impossible,
        }
    }

    fn begin(&mut self) {
        let (steps, at) = (self.steps, &mut *self.at);
        // A mean is taken over one operator's finishes, so where it counts each side is bounded by itself.
        let has_mean = self.models.is_some_and(|models| models.mean_unit > 0);
        let watched: &[SideSet] = if has_mean { &[SideSet::LEFT, SideSet::RIGHT] } else { &[SideSet::BOTH] };
        at.tails.resize_with(watched.len() * steps.models, Tails::default);
        refill(&mut at.urgency, steps.len(), 0);
        for (number, tails) in at.tails.iter_mut().enumerate() {
            tails.build(steps, number % steps.models, watched[number / steps.models]);
            at.urgency.iter_mut().zip(&tails.spans).for_each(|(urgency, &span)| *urgency += span.max(0));
        }
        refill(&mut at.free, steps.models, [0; 2]);
        refill(&mut at.releases, steps.len() * steps.models, 0);
        refill(&mut at.is_done, steps.len(), false);
        refill(&mut at.slept_at, steps.len(), AWAKE);
        refill(&mut at.awaited, steps.len(), 0);
        steps.waits.iter().for_each(|wait| at.awaited[wait.to] += 1);
        at.ready.clear();
        at.ready.extend((0..steps.len()).filter(|&step| at.awaited[step] == 0));
        at.taken = [0; 2];
        at.order.clear();
        at.old_free.clear();
        at.old_releases.clear();
        at.old_sleep.clear();
        at.dead_ends.clear();
    }

    /// Takes the most pressing step each time, with no look at the bound. Most mated-stations that fit do so at once.
    fn dive(&mut self, budget: &mut Budget) -> bool {
        while let Some(step) = self.most_pressing() {
            if !budget.spend((1 + self.at.ready.len() / LOOKS_PER_STEP) * self.steps.models) {
                return false;
            }
            self.take(step);
        }
        if self.bound() <= self.cap {
            return true;
        }
        while let Some(&(step, _)) = self.at.order.last() {
            self.take_back(step);
        }
        false
    }

    /// Returns whether the order so far can be completed, and if so completes it.
    fn descend(&mut self, budget: &mut Budget) -> bool {
        if !budget.spend(1 + self.steps.len() * self.at.tails.len() / LOOKS_PER_STEP) || self.bound() > self.cap {
            return false;
        }
        if self.at.ready.is_empty() {
            return true;
        }
        if !self.at.dead_ends.is_empty() && self.at.dead_ends.contains(&self.key()) {
            return false;
        }
        let slept_before = self.at.old_sleep.len();
        while let Some(step) = self.most_pressing() {
            if !self.is_needlessly_early(step) {
                self.take(step);
                if self.descend(budget) {
                    return true;
                }
                self.take_back(step);
            }
            if budget.is_out() || self.costs_nothing(step) {
                break;
            }
            self.at.old_sleep.push((step, self.at.slept_at[step]));
            self.at.slept_at[step] = self.turn(step);
        }
        for (step, old) in self.at.old_sleep.drain(slept_before..) {
            self.at.slept_at[step] = old;
        }
        if self.at.dead_ends.len() < MEMORY && budget.spend(self.steps.len() / LOOKS_PER_STEP) {
            self.at.dead_ends.insert(self.key());
        }
        false
    }

    /// No completion needs a shorter cycle time. Once every step is taken, this is the cycle time.
    fn bound(&self) -> Value {
        let of_sides = |tails: &[Tails]| {
            let mut finishes = tails.iter().zip(&self.at.free).map(|(it, &free)| it.finish(free, &self.at.is_done));
            match self.models {
                Some(models) => models.cycle_value(finishes),
                None => finishes.next().unwrap_or(0).into(),
            }
        };
        self.at.tails.chunks(self.steps.models).map(of_sides).max().unwrap_or(0)
    }

    #[inline]
    fn start(&self, step: usize, model: usize) -> Time {
        let [left, right] = self.at.free[model];
        let free = match self.steps.takes[step] {
            SideSet::LEFT => left,
            SideSet::RIGHT => right,
            _ => left.max(right),
        };
        free.max(self.at.releases[step * self.steps.models + model])
    }

    #[inline]
    fn end(&self, step: usize, model: usize, side: Side) -> Time {
        self.start(step, model) + self.steps.time(step, model)[side]
    }

    /// A count that rises whenever one of the step's operators takes a step.
    #[inline]
    fn turn(&self, step: usize) -> usize {
        self.steps.takes[step].single().map_or(self.at.order.len(), |side| self.at.taken[side])
    }

    #[inline]
    fn is_asleep(&self, step: usize) -> bool {
        self.at.slept_at[step] == self.turn(step)
    }

    /// Of the steps that can start first, that with the most work after it.
    fn most_pressing(&self) -> Option<usize> {
        let starts = |step: usize| (0..self.steps.models).map(|model| self.start(step, model)).sum::<Time>();
        let awake = self.at.ready.iter().copied().filter(|&step| !self.is_asleep(step));
        awake.min_by_key(|&step| (starts(step), -self.at.urgency[step], step))
    }

    /// Whether the step takes no time and makes nobody wait, so that no other need be tried in its place.
    fn costs_nothing(&self, step: usize) -> bool {
        let is_prompt = |side| (0..self.steps.models).all(|model| self.start(step, model) == self.at.free[model][side]);
        self.steps.timed[step].is_empty() && self.steps.takes[step].single().is_some_and(is_prompt)
    }

    /// Whether taking the step now leaves a gap in which another would fit in every model.
    fn is_needlessly_early(&self, step: usize) -> bool {
        let models = || 0..self.steps.models;
        let ready_on = |side: Side| {
            self.at.ready.iter().copied().filter(move |&other| self.steps.takes[other] == SideSet::only(side))
        };
        let fits_before = |other: usize, side: Side| {
            models().all(|model| self.end(other, model, side) <= self.start(step, model))
                && models().any(|model| self.start(other, model) < self.end(step, model, side))
        };
        let has_gap = |side: Side| models().any(|model| self.at.free[model][side] < self.start(step, model));
        if self.steps.takes[step].iter().any(|side| has_gap(side) && ready_on(side).any(|it| fits_before(it, side))) {
            return true;
        }
        // An operator who has passed over all that is ready will now wait at least until the end of this step.
        let Some(side) = self.steps.takes[step].single() else { return false };
        let idle = side.opposite();
        let fits_beside = |other: usize| {
            self.steps.timed[other].has(idle)
                && models().all(|model| self.end(other, model, idle) <= self.end(step, model, side))
        };
        ready_on(idle).all(|other| self.is_asleep(other)) && ready_on(idle).any(fits_beside)
    }

    fn take(&mut self, step: usize) {
        let steps = self.steps;
        self.at.order.push((step, self.start(step, 0)));
        for model in 0..steps.models {
            let start = self.start(step, model);
            let at = &mut *self.at;
            at.old_free.push(at.free[model]);
            steps.takes[step].iter().for_each(|side| at.free[model][side] = start + steps.time(step, model)[side]);
            for wait in steps.waits_for(step) {
                let release = &mut at.releases[wait.to * steps.models + model];
                at.old_releases.push(*release);
                *release = (*release).max(start + steps.lag(wait, model));
            }
        }
        let at = &mut *self.at;
        at.is_done[step] = true;
        steps.takes[step].iter().for_each(|side| at.taken[side] += 1);
        at.ready.retain(|&other| other != step);
        for wait in steps.waits_for(step) {
            at.awaited[wait.to] -= 1;
            if at.awaited[wait.to] == 0 {
                at.ready.push(wait.to);
            }
        }
    }

    fn take_back(&mut self, step: usize) {
        let (steps, at) = (self.steps, &mut *self.at);
        at.order.pop();
        for model in (0..steps.models).rev() {
            at.free[model] = at.old_free.pop().unwrap_or_default();
            for wait in steps.waits_for(step).iter().rev() {
                at.releases[wait.to * steps.models + model] = at.old_releases.pop().unwrap_or_default();
            }
        }
        at.is_done[step] = false;
        steps.takes[step].iter().for_each(|side| at.taken[side] -= 1);
        steps.waits_for(step).iter().for_each(|wait| at.awaited[wait.to] += 1);
        at.ready.retain(|&other| at.awaited[other] == 0);
        at.ready.push(step);
    }

    /// Stands for all that the rest of the search hangs on.
    fn key(&self) -> Key {
        let mut key = self.at.free.iter().flatten().fold(Key::EMPTY, |key, &moment| key.then(moment as u64));
        for step in (0..self.steps.len()).filter(|&step| !self.at.is_done[step]) {
            key = key.then(step as u64).then(self.is_asleep(step).into());
            key = (0..self.steps.models).fold(key, |key, model| key.then(self.start(step, model) as u64));
        }
        key
    }
}
