//! The times of a decode on a line with models.
//!
//! Each model is timed by itself. Wherever the published decoder has a workplace's finish or its load, this one has the
//! workplace's *need*: the cycle time that it needs if its models finish at those times, or have those loads.

use super::refill;
use crate::classic::textbook::models::Models;
use crate::classic::{Side, Textbook};
use crate::model::{MAX_WORK, Time};
use crate::question::Value;

/// A line's models, laid out by task.
#[derive(Clone, Debug)]
pub(super) struct Mix {
    models: Models,
    /// By task, then model.
    pub times: Vec<Time>,
    /// How many [`Value`]s make one of the decoder's units of time. It is 1 unless those would outgrow a [`Time`].
    pub grain: Value,
    /// With a grain of 1, a need is the larger of the finishes weighted with these and the latest times `peak_weight`.
    pub weights: Vec<Time>,
    pub peak_weight: Time,
}

impl Mix {
    pub fn new(line: &Textbook) -> Option<Self> {
        let models = line.models()?.clone();
        let times = (0..line.len()).flat_map(|task| models.list.iter().map(move |model| model.times[task])).collect();
        let grain = 1 + Value::from(line.work) * line.resolution() / (Value::from(MAX_WORK) + 1);
        let weights = models.list.iter().map(|model| (models.mean_unit * Value::from(model.weight)) as Time).collect();
        Some(Self { peak_weight: models.peak_unit as Time, models, times, grain, weights })
    }

    /// The need of a workplace whose models finish at these times, rounded up to the decoder's units.
    #[inline(always)]
    pub fn need(&self, finishes: impl Iterator<Item = Time>) -> Time {
        if self.grain > 1 {
            return ((self.models.cycle_value(finishes) + self.grain - 1) / self.grain) as Time;
        }
        let add =
            |(sum, peak): (Time, Time), (finish, weight): (Time, &Time)| (sum + finish * weight, peak.max(finish));
        let (sum, peak) = finishes.zip(&self.weights).fold((0, 0), add);
        sum.max(peak * self.peak_weight)
    }

    /// What a workplace needs that does the whole line.
    pub fn work(&self) -> Time {
        self.need(self.models.list.iter().map(|model| model.times.iter().sum()))
    }

    /// No task adds more than this to what a workplace needs, unless it waits.
    pub fn longest(&self) -> Time {
        self.times.chunks(self.weights.len()).map(|times| self.need(times.iter().copied())).max().unwrap_or(0)
    }

    #[inline(always)]
    pub fn row<'a>(&self, by_task: &'a [Time], task: usize) -> &'a [Time] {
        &by_task[task * self.weights.len()..][..self.weights.len()]
    }
}

/// The open station, by side and then by model. Without models all of it is empty.
#[derive(Clone, Debug, Default)]
pub(super) struct ModelTimes {
    pub finishes: [Vec<Time>; 2],
    pub loads: [Vec<Time>; 2],
    /// By task, then model: its predecessors' latest finish on the running clock.
    releases: Vec<Time>,
    /// The running clock at the start of the open station.
    opened: Time,
}

impl ModelTimes {
    pub fn reset(&mut self, mix: &Mix) {
        self.finishes.iter_mut().chain(&mut self.loads).for_each(|times| refill(times, mix.weights.len(), 0));
        refill(&mut self.releases, mix.times.len(), 0);
        self.opened = 0;
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.finishes.clone_from(&other.finishes);
        self.loads.clone_from(&other.loads);
        self.releases.clone_from(&other.releases);
        self.opened = other.opened;
    }

    pub fn open(&mut self) {
        self.opened += self.finishes.iter().flatten().max().unwrap_or(&0);
        self.finishes.iter_mut().chain(&mut self.loads).for_each(|times| times.fill(0));
    }

    /// What a side would need with a ready task and `more` ticks after it, and whether it would wait in any model.
    #[inline(always)]
    pub fn timing(&self, mix: &Mix, task: usize, side: Side, more: Time) -> (Time, bool) {
        let mut waits = false;
        let end = |((release, &finish), time): ((&Time, &Time), &Time)| {
            waits |= release - self.opened > finish;
            finish.max(release - self.opened) + time + more
        };
        let releases = mix.row(&self.releases, task).iter();
        let need = mix.need(releases.zip(&self.finishes[side]).zip(mix.row(&mix.times, task)).map(end));
        (need, waits)
    }

    /// When one task, or two on opposite sides, can start in a model.
    #[inline(always)]
    pub fn start(&self, mix: &Mix, tasks: &[(usize, Side)], model: usize) -> Time {
        let earliest = |&(task, side): &(usize, Side)| {
            self.finishes[side][model].max(mix.row(&self.releases, task)[model] - self.opened)
        };
        tasks.iter().map(earliest).max().unwrap_or(0)
    }

    pub fn place(&mut self, mix: &Mix, line: &Textbook, tasks: &[(usize, Side)]) {
        let count = mix.weights.len();
        for model in 0..count {
            let start = self.start(mix, tasks, model);
            for &(task, side) in tasks {
                let time = mix.times[task * count + model];
                self.finishes[side][model] = start + time;
                self.loads[side][model] += time;
            }
        }
        for &(task, side) in tasks {
            for next in line.successors.of(task) {
                for (release, finish) in self.releases[next * count..].iter_mut().zip(&self.finishes[side]) {
                    *release = (self.opened + finish).max(*release);
                }
            }
        }
    }
}
