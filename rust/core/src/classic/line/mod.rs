//! The line to balance, validated once.

pub(crate) mod models;
mod relaxation;

use crate::classic::rules::restriction::Restriction;
use crate::classic::rules::{Feature, Features, Rule, Rules};
use crate::classic::sides::SideSet;
pub use crate::classic::sides::Sides;
use crate::error::{Error, ErrorKind, ensure};
use crate::graph::Graph;
use crate::model::times::common_divisor;
use crate::model::{MAX_ARCS, MAX_TASKS, MAX_WORK, Model, Overload, Time};
use crate::question::Value;
use models::Models;

/// Tasks with their times, sides and precedence, and the restrictions that a balance of them must keep.
///
/// ```
/// use talbp_core::{Line, Restriction, Sides};
///
/// let sides = [Sides::Left, Sides::Either, Sides::Right];
/// let line = Line::new(&[40, 25, 30], Some(&sides), &[(0, 1)])?;
/// let line = line.with_restrictions(vec![Restriction::Distance { tasks: (0, 1), min: 2, max: None }])?;
/// assert_eq!(line.step(), 5);
/// assert!(Line::new(&[1, 1], None, &[(0, 1), (1, 0)]).is_err());
/// # Ok::<(), talbp_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Line {
    /// With models, each task's longest time.
    pub(crate) times: Vec<Time>,
    /// A one-sided line is all left.
    pub(crate) task_sides: Vec<SideSet>,
    pub(crate) sides: usize,
    pub(crate) successors: Graph,
    pub(crate) predecessors: Graph,
    /// The tasks in an order that respects precedence.
    pub(crate) order: Vec<usize>,
    /// Lowered, in the order in which they were given.
    pub(crate) restrictions: Vec<Rule>,
    pub(crate) rules: Rules,
    pub(crate) work: Time,
    models: Option<Models>,
}

impl Line {
    /// Tasks are numbered from 0. Without `sides` the line is one-sided.
    pub fn new(times: &[Time], sides: Option<&[Sides]>, precedence: &[(usize, usize)]) -> Result<Self, Error> {
        let count = times.len();
        ensure!((1..=MAX_TASKS).contains(&count), "a line has 1 to {MAX_TASKS} tasks, not {count}");
        ensure!(precedence.len() <= MAX_ARCS, "a line has at most {MAX_ARCS} arcs");
        ensure!(sides.is_none_or(|sides| sides.len() == count), "there must be as many sides as times");
        ensure!(times.iter().all(|&time| time >= 0), "a task time is negative");
        let work = times.iter().fold(0, |sum: Time, &time| sum.saturating_add(time));
        ensure!(work <= MAX_WORK, "the task times add up to more than 2^53");
        ensure!(precedence.iter().all(|&(a, b)| a.max(b) < count), "an arc names a task that does not exist");
        let successors = Graph::new(count, precedence.iter().copied());
        let order = successors.sorted_by(|_| ());
        if order.len() < count {
            return Err(Error::new(ErrorKind::Loop, "the precedence relations hold a loop"));
        }
        let line = Self {
            times: times.to_vec(),
            task_sides: sides.map_or(vec![SideSet::LEFT; count], |sides| sides.iter().map(|&it| it.into()).collect()),
            sides: 1 + usize::from(sides.is_some()),
            predecessors: successors.reversed(),
            successors,
            order,
            restrictions: vec![],
            rules: Rules::default(),
            work,
            models: None,
        };
        Ok(line.under(vec![]))
    }

    /// The same line under these restrictions, in place of any that it had.
    pub fn with_restrictions(self, restrictions: Vec<Restriction>) -> Result<Self, Error> {
        let mut rules = vec![];
        for (number, restriction) in restrictions.iter().enumerate() {
            let primitives = restriction.lowered(&self).map_err(|cause| cause.of_restriction(number))?;
            rules.extend(primitives.into_iter().map(|primitive| Rule { restriction: number, primitive }));
        }
        Ok(self.under(rules))
    }

    /// The same line, with the times of these models in place of its own.
    ///
    /// ```
    /// use talbp_core::{Line, Model, Overload};
    ///
    /// let models = [Model { weight: 3, times: vec![10, 0] }, Model { weight: 1, times: vec![10, 8] }];
    /// let line = Line::new(&[0, 0], None, &[])?.with_models(&models, Overload { numerator: 1, denominator: 5 })?;
    /// assert_eq!(line.times(), [10, 8]);
    /// # Ok::<(), talbp_core::Error>(())
    /// ```
    pub fn with_models(self, models: &[Model], overload: Overload) -> Result<Self, Error> {
        let models = Models::new(models, overload, self.len())?;
        let line = self.with_times(models.longest_times());
        Ok(Self { models: (models.list.len() > 1).then_some(models), ..line })
    }

    pub(crate) fn under(mut self, restrictions: Vec<Rule>) -> Self {
        self.restrictions = restrictions;
        self.rules = Rules::new(&self);
        self
    }

    /// The ascending `tasks` as a line of their own, with one model, no restrictions, and the `arcs` that join them.
    pub(crate) fn part(&self, tasks: &[usize], arcs: &Graph) -> Option<Self> {
        let mut inner_arcs = vec![];
        for (number, &task) in tasks.iter().enumerate() {
            inner_arcs.extend(arcs.of(task).filter_map(|next| Some((number, tasks.binary_search(&next).ok()?))));
        }
        let times: Vec<Time> = tasks.iter().map(|&task| self.times[task]).collect();
        let task_sides = tasks.iter().map(|&task| self.sides_of(task)).collect();
        let part = Self { task_sides, sides: self.sides, ..Self::new(&times, None, &inner_arcs).ok()? };
        Some(part.under(vec![]))
    }

    /// The same line with one model, of these times.
    pub(crate) fn with_times(self, times: Vec<Time>) -> Self {
        Self { work: times.iter().sum(), times, models: None, ..self }
    }

    /// The same line in a coarser tick, which must divide every time.
    pub(crate) fn divided(mut self, step: Time) -> Self {
        let of_models = self.models.iter_mut().flat_map(|models| &mut models.list).flat_map(|model| &mut model.times);
        self.times.iter_mut().chain(of_models).for_each(|time| *time /= step);
        self.work /= step;
        self
    }

    /// The line without the restrictions that need other features than these. Every balance of the line is one of the
    /// relaxed line, so what is impossible there is impossible here. Models stay.
    pub(crate) fn relaxed(&self, takes: Features) -> Self {
        if takes.and(&[Feature::Models]).includes(self.features()) {
            return self.clone();
        }
        let known = self.restrictions.iter().filter(|rule| takes.has(rule.primitive.feature()));
        self.clone().under(known.cloned().collect())
    }

    pub(crate) fn features(&self) -> Features {
        let of_rules = self.restrictions.iter().map(|rule| rule.primitive.feature());
        of_rules.chain(self.models.as_ref().map(|_| Feature::Models)).collect()
    }

    /// Each task's time. With models, its longest.
    pub fn times(&self) -> &[Time] {
        &self.times
    }

    /// The number of mated-stations up to the last that a restriction names.
    pub fn reach(&self) -> usize {
        self.rules.reach
    }

    /// How many of the [`Value`]s that cycle times are given in make one tick. It is 1 unless models may run over the
    /// cycle, since only then is a cycle time a weighted mean.
    pub fn resolution(&self) -> Value {
        self.models.as_ref().map_or(1, |models| models.resolution)
    }

    /// `None` unless there are two or more that differ.
    #[inline]
    pub(crate) fn models(&self) -> Option<&Models> {
        self.models.as_ref()
    }

    /// The times of each model, or the line's own.
    pub(crate) fn times_by_model(&self) -> Vec<&[Time]> {
        self.models().map_or(vec![&self.times], |models| models.list.iter().map(|model| &model.times[..]).collect())
    }

    pub(crate) fn len(&self) -> usize {
        self.times.len()
    }

    /// The sides that a task may take, restrictions aside.
    #[inline(always)]
    pub(crate) fn sides_of(&self, task: usize) -> SideSet {
        self.task_sides[task]
    }

    /// The sides that the line has.
    pub(crate) fn all_sides(&self) -> SideSet {
        if self.sides == 2 { SideSet::BOTH } else { SideSet::LEFT }
    }

    /// At least one tick.
    pub(crate) fn mean_time(&self) -> f32 {
        (self.work as f32 / self.len() as f32).max(1.0)
    }

    pub(crate) fn longest(&self) -> Time {
        self.times.iter().copied().max().unwrap_or(0)
    }

    /// The greatest common divisor of the times, and so of every finish.
    pub fn step(&self) -> Time {
        self.times_by_model().into_iter().flatten().copied().fold(0, common_divisor).max(1)
    }
}
