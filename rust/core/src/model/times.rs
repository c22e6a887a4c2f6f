//! Task times by worker and model, and how an operator's finishes make a cycle time.

use super::{Description, MAX_WORK, Place, Workplace};
use crate::error::{Error, ensure};
use crate::question::Value;
use crate::station::{Lanes, MAX_LANES, lanes_for};

/// A time in whole ticks.
pub type Time = i64;

/// With these limits every cycle time is an exact [`Value`].
const MAX_WEIGHT: u64 = 1 << 40;
const MAX_OVERLOAD_TERM: u64 = 1 << 31;
/// The most times that are kept, which are those of each task for each model and each worker who is like no other.
const MAX_TIMES: usize = 1 << 25;

/// One variant of the product.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    /// Its share of the demand, as a whole number that is held against the weights of the others.
    pub weight: u64,
    /// Its time for each task, and 0 for one that it skips.
    pub times: Vec<Time>,
}

/// The fraction of the cycle time by which one model may run over, so long as each operator keeps up on average.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overload {
    /// The fraction's numerator.
    pub numerator: u64,
    /// The fraction's denominator.
    pub denominator: u64,
}

impl Overload {
    /// Every model fits the cycle.
    pub const NONE: Self = Self { numerator: 0, denominator: 1 };
}

/// One person, who can staff one workplace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Worker {
    /// The numerator and denominator of the factor on the task times. Each product is rounded up.
    pub time_factor: (u64, u64),
    /// Tasks with a time of the worker's own for each model.
    pub times: Vec<(usize, Vec<Time>)>,
    /// The tasks that the worker is never given, not even as a helper.
    pub cannot: Vec<usize>,
    /// The worker stands at one of these places, or anywhere if there is none.
    pub at: Vec<Place>,
}

impl Worker {
    #[inline]
    pub(crate) fn may_stand(&self, workplace: Workplace) -> bool {
        self.at.is_empty() || self.at.iter().any(|place| place.holds(workplace))
    }

    fn works_like(&self, other: &Self) -> bool {
        (self.time_factor, &self.times, &self.cannot) == (other.time_factor, &other.times, &other.cannot)
    }
}

/// Workers who take the same times and can do the same tasks have the same *skill*. Without workers there is one.
#[derive(Clone, Debug)]
pub struct Times {
    /// By skill, task and lane. They are whole numbers, and so exact.
    table: Vec<f64>,
    /// By skill and task.
    cannot: Vec<bool>,
    tasks: usize,
    /// The first are the models', and the rest are 0.
    pub lanes: usize,
    /// By worker.
    skills: Vec<usize>,
    /// By model.
    pub weights: Vec<u64>,
    /// An operator's cycle time is `mean_unit` times the weighted sum of the models' finishes, or `peak_unit` times the
    /// latest of them, whichever is more, divided by the copies. Without an overload `mean_unit` is 0.
    pub mean_unit: Value,
    pub peak_unit: Value,
    /// How many values make a tick.
    pub resolution: Value,
    /// Each number of copies that a station may have.
    copies: Vec<usize>,
    /// The sum of each task's longest time.
    pub most_work: Time,
    /// It divides every time.
    pub step: Time,
}

impl Times {
    pub(super) fn new(description: &Description) -> Result<Self, Error> {
        let (models, tasks) = (&description.models, description.tasks.len());
        ensure!((1..=MAX_LANES).contains(&models.len()), "a line has 1 to {MAX_LANES} models, not {}", models.len());
        ensure!(models.iter().all(|model| model.times.len() == tasks), "a model must have a time for every task");
        let mut times = Self {
            table: vec![],
            cannot: vec![],
            tasks,
            lanes: lanes_for(models.len()),
            skills: vec![],
            weights: models.iter().map(|model| model.weight).collect(),
            mean_unit: 0,
            peak_unit: 1,
            resolution: 1,
            copies: description.layout.iter().map(|layout| layout.copies).chain(1..=description.max_copies).collect(),
            most_work: 0,
            step: 0,
        };
        let anybody = [Worker { time_factor: (1, 1), times: vec![], cannot: vec![], at: vec![] }];
        let mut unlike: Vec<&Worker> = vec![];
        for worker in description.workers.as_deref().filter(|workers| !workers.is_empty()).unwrap_or(&anybody) {
            let skill = unlike.iter().position(|other| other.works_like(worker)).unwrap_or(unlike.len());
            if skill == unlike.len() {
                unlike.push(worker);
                times.add_skill(description, worker)?;
            }
            Place::ensure_sound(&worker.at)?;
            times.skills.push(skill);
        }
        let longest = |task: usize| (0..unlike.len()).flat_map(|skill| times.of(skill, task)).max().unwrap_or(0);
        times.most_work = (0..tasks).map(longest).fold(0, Time::saturating_add);
        times.step = times.table.iter().fold(0, |step, &time| common_divisor(time as Time, step));
        times.set_units(description.overload)?;
        Ok(times)
    }

    fn add_skill(&mut self, description: &Description, worker: &Worker) -> Result<(), Error> {
        let (first, (numerator, denominator)) = (self.table.len(), worker.time_factor);
        ensure!(first + self.tasks * self.lanes <= MAX_TIMES, "the workers and models have more than 2^25 task times");
        ensure!(denominator > 0, "a time factor has a denominator of 0");
        self.table.resize(first + self.tasks * self.lanes, 0.0);
        let mut set = |task: usize, model: usize, time: i128| {
            ensure!(time >= 0, "a task time is negative");
            ensure!(time <= MAX_WORK.into(), "the task times add up to more than 2^53");
            self.table[first + task * self.lanes + model] = time as i64 as f64;
            Ok(())
        };
        let scaled = |time: Time| match numerator == denominator {
            true => i128::from(time),
            false => (i128::from(time) * i128::from(numerator) + i128::from(denominator - 1)) / i128::from(denominator),
        };
        for (number, model) in description.models.iter().enumerate() {
            model.times.iter().enumerate().try_for_each(|(task, &time)| set(task, number, scaled(time)))?;
        }
        for (task, times) in &worker.times {
            let is_sound = *task < self.tasks && times.len() == description.models.len();
            ensure!(is_sound, "a worker's times must be for a task of the line, one for each model");
            times.iter().enumerate().try_for_each(|(model, &time)| set(*task, model, time.into()))?;
        }
        ensure!(worker.cannot.iter().all(|&task| task < self.tasks), "a worker names a task that does not exist");
        let first = self.cannot.len();
        self.cannot.resize(first + self.tasks, false);
        worker.cannot.iter().for_each(|task| self.cannot[first + task] = true);
        Ok(())
    }

    fn set_units(&mut self, overload: Overload) -> Result<(), Error> {
        let weight = self.weights.iter().fold(0, |sum: u64, &weight| sum.saturating_add(weight));
        ensure!((1..=MAX_WEIGHT).contains(&weight), "the weights of the models must add up to between 1 and 2^40");
        let allowed = overload.denominator.saturating_add(overload.numerator);
        ensure!(overload.denominator > 0, "the overload has a denominator of 0");
        ensure!(allowed <= MAX_OVERLOAD_TERM, "the terms of the overload add up to more than 2^31");
        self.copies.sort_unstable();
        self.copies.dedup();
        let least_multiple =
            |multiple: Time, copies: Time| multiple.checked_mul(copies / common_divisor(multiple, copies));
        let per_copy = self.copies.iter().map(|&copies| copies as Time).try_fold(1, least_multiple);
        ensure!(per_copy.is_some_and(|it| it <= MAX_WORK), "there are too many different numbers of copies");
        let per_copy = Value::from(per_copy.unwrap_or(1));
        let differ = |lanes: &[f64]| lanes[..self.weights.len()].iter().any(|&time| time != lanes[0]);
        (self.peak_unit, self.resolution) = (per_copy, per_copy);
        if overload.numerator > 0 && self.by_task().any(differ) {
            self.mean_unit = per_copy * Value::from(allowed);
            self.peak_unit = per_copy * Value::from(weight) * Value::from(overload.denominator);
            self.resolution = self.mean_unit * Value::from(weight);
        }
        Ok(())
    }

    /// Each task's times for one skill. `N` must be the number of lanes.
    #[inline]
    pub fn lanes_of<const N: usize>(&self, skill: usize) -> &[Lanes<N>] {
        Lanes::view(&self.table[skill * self.tasks * N..][..self.tasks * N])
    }

    /// A task's time for each model.
    pub fn of(&self, skill: usize, task: usize) -> impl Iterator<Item = Time> + Clone {
        self.table[(skill * self.tasks + task) * self.lanes..][..self.weights.len()].iter().map(|&time| time as Time)
    }

    /// The lanes of every task, for each skill in turn.
    pub fn by_task(&self) -> impl Iterator<Item = &[f64]> {
        self.table.chunks(self.lanes)
    }

    /// A task's mean time over the models.
    pub fn mean(&self, skill: usize, task: usize) -> f64 {
        let weighted = self.of(skill, task).zip(&self.weights).map(|(time, &weight)| time as f64 * weight as f64);
        weighted.sum::<f64>() / self.weights.iter().sum::<u64>() as f64
    }

    /// On a line without workers, every operator is worker 0.
    #[inline]
    pub fn skill(&self, worker: usize) -> usize {
        self.skills[worker]
    }

    pub fn skill_count(&self) -> usize {
        self.cannot.len() / self.tasks
    }

    /// By task.
    #[inline]
    pub fn cannot(&self, skill: usize) -> &[bool] {
        &self.cannot[skill * self.tasks..][..self.tasks]
    }

    /// The skills that can do a task.
    pub fn able(&self, task: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.skill_count()).filter(move |&skill| !self.cannot(skill)[task])
    }

    /// A task's shortest time for one model, whoever does it.
    pub fn least(&self, task: usize, model: usize) -> Time {
        let time = |skill: usize| self.table[(skill * self.tasks + task) * self.lanes + model] as Time;
        self.able(task).map(time).min().unwrap_or(0)
    }

    /// The cycle time that an operator needs who finishes the models at these times.
    #[inline]
    pub fn cycle_value(&self, finishes: &[f64], copies: usize) -> Value {
        let (mut sum, mut latest) = (0, 0);
        for (&weight, &finish) in self.weights.iter().zip(finishes) {
            sum += Value::from(weight) * Value::from(finish as Time);
            latest = latest.max(finish as Time);
        }
        let value = (self.mean_unit * sum).max(self.peak_unit * Value::from(latest));
        if copies == 1 { value } else { value / copies as Value }
    }

    /// Every cycle time is a multiple of one of these.
    pub fn units(&self) -> impl Iterator<Item = Value> {
        let units = [self.mean_unit, self.peak_unit].into_iter().filter(|&unit| unit > 0);
        units.flat_map(|unit| self.copies.iter().map(move |&copies| unit / copies as Value))
    }
}

pub fn common_divisor(mut a: Time, mut b: Time) -> Time {
    while a != 0 && b != 1 {
        (a, b) = (b % a, a);
    }
    b
}

/// Division of a time that is not negative, rounded up.
pub fn ceil_div(time: Time, by: Time) -> Time {
    (time + by - 1) / by
}
