//! The times of a decode on a line with models.
//!
//! Each model is timed by itself. Wherever the published decoder has a station's finish or its load, this one has the
//! cycle time that a station needs whose models finish at those times, or have those loads.

use crate::line::models::Models;
use crate::line::{Line, MAX_WORK, Time};
use crate::question::Value;
use crate::sides::Side;

/// A line's models, laid out by task.
#[derive(Clone, Debug)]
pub(super) struct Mix {
    models: Models,
    /// By task, then model.
    times: Vec<Time>,
    /// How many [`Value`]s make one of the decoder's units of time. It is 1 unless those would outgrow a [`Time`].
    pub grain: Value,
}

impl Mix {
    pub fn new(line: &Line) -> Option<Self> {
        let models = line.models()?.clone();
        let times = (0..line.len()).flat_map(|task| models.list.iter().map(move |model| model.times[task])).collect();
        let grain = 1 + Value::from(line.work) * line.resolution() / (Value::from(MAX_WORK) + 1);
        Some(Self { models, times, grain })
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.models.list.len()
    }

    /// The cycle time of a station whose models finish at these times, rounded up to the decoder's units.
    #[inline(always)]
    pub fn need(&self, finishes: impl Iterator<Item = Time>) -> Time {
        let value = self.models.cycle_value(finishes);
        (if self.grain == 1 { value } else { (value + self.grain - 1) / self.grain }) as Time
    }

    /// What a station needs that does the whole line.
    pub fn work(&self) -> Time {
        self.need(self.models.list.iter().map(|model| model.times.iter().sum()))
    }

    /// No task adds more than this to what a station needs, unless it waits.
    pub fn longest(&self) -> Time {
        self.times.chunks(self.count()).map(|times| self.need(times.iter().copied())).max().unwrap_or(0)
    }

    #[inline(always)]
    fn row<'a>(&self, by_task: &'a [Time], task: usize) -> &'a [Time] {
        &by_task[task * self.count()..][..self.count()]
    }
}

/// The open mated-station, by side and then by model. Without models all of it is empty.
#[derive(Clone, Debug, Default)]
pub(super) struct Clocks {
    finishes: [Vec<Time>; 2],
    loads: [Vec<Time>; 2],
    /// By task, then model: its predecessors' latest finish on the running clock.
    releases: Vec<Time>,
    /// The running clock at the start of the open mated-station.
    opened: Time,
}

impl Clocks {
    pub fn reset(&mut self, mix: &Mix) {
        for times in self.finishes.iter_mut().chain(&mut self.loads) {
            times.clear();
            times.resize(mix.count(), 0);
        }
        self.releases.clear();
        self.releases.resize(mix.times.len(), 0);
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

    pub fn finish(&self, mix: &Mix, side: Side) -> Time {
        mix.need(self.finishes[side].iter().copied())
    }

    pub fn work(&self, mix: &Mix, side: Side) -> Time {
        mix.need(self.loads[side].iter().copied())
    }

    /// By model, when a ready task could start on a side.
    #[inline(always)]
    fn starts(&self, mix: &Mix, task: usize, side: Side) -> impl Iterator<Item = Time> {
        let releases = mix.row(&self.releases, task).iter().map(|release| release - self.opened);
        releases.zip(&self.finishes[side]).map(|(release, &finish)| release.max(finish))
    }

    #[inline(always)]
    pub fn ends(&self, mix: &Mix, task: usize, side: Side) -> impl Iterator<Item = Time> {
        self.starts(mix, task, side).zip(mix.row(&mix.times, task)).map(|(start, time)| start + time)
    }

    /// What a side would need with one more task, and whether it would wait for the task in any model.
    #[inline(always)]
    pub fn timing(&self, mix: &Mix, task: usize, side: Side) -> (Time, bool) {
        let waits = self.starts(mix, task, side).zip(&self.finishes[side]).any(|(start, &finish)| start > finish);
        (mix.need(self.ends(mix, task, side)), waits)
    }

    /// The most that either side would need with a synchronous pair.
    pub fn pair_finish(&self, mix: &Mix, [left, right]: [usize; 2]) -> Time {
        let need = |task: usize| {
            let starts = self.starts(mix, left, Side::Left).zip(self.starts(mix, right, Side::Right));
            mix.need(starts.zip(mix.row(&mix.times, task)).map(|((left, right), time)| left.max(right) + time))
        };
        need(left).max(need(right))
    }

    /// Starts one task, or two on opposite sides, as early as all of them can in each model.
    pub fn place(&mut self, mix: &Mix, line: &Line, tasks: &[(usize, Side)]) {
        let count = mix.count();
        for model in 0..count {
            let earliest = |&(task, side): &(usize, Side)| {
                self.finishes[side][model].max(self.releases[task * count + model] - self.opened)
            };
            let start = tasks.iter().map(earliest).max().unwrap_or(0);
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
