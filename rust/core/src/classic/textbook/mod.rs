//! The textbook line, which is only ever made as a relaxation of a problem, or from another textbook line.

pub(crate) mod models;
mod relaxation;
#[cfg(test)]
mod tests;

use crate::classic::SideSet;
use crate::classic::rules::{Feature, Features, Rule, Rules};
use crate::graph::Graph;
use crate::model::Time;
use crate::model::times::common_divisor;
use crate::question::Value;
use models::Models;

/// Tasks of fixed times on one or two sides, with their precedence and restrictions. [`Self::relaxing`] makes one.
///
/// ```
/// use talbp_core::classic::Textbook;
/// use talbp_core::{Description, Problem};
///
/// let problem = Problem::new(Description::new(&[40, 25, 30], None, &[(0, 1)]))?;
/// assert!(problem.is_textbook());
/// assert_eq!(Textbook::relaxing(&problem).unwrap().times(), [40, 25, 30]);
/// # Ok::<(), talbp_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Textbook {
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

impl Textbook {
    pub(crate) fn under(mut self, restrictions: Vec<Rule>) -> Self {
        self.restrictions = restrictions;
        self.rules = Rules::new(&self);
        self
    }

    /// The ascending `tasks` as a line of their own, with one model, no restrictions, and the `arcs` that join them.
    /// `None` if there is no task.
    pub(crate) fn part(&self, tasks: &[usize], arcs: &Graph) -> Option<Self> {
        let mut inner_arcs = vec![];
        for (number, &task) in tasks.iter().enumerate() {
            inner_arcs.extend(arcs.of(task).filter_map(|next| Some((number, tasks.binary_search(&next).ok()?))));
        }
        let successors = (!tasks.is_empty()).then(|| Graph::new(tasks.len(), inner_arcs))?;
        let times: Vec<Time> = tasks.iter().map(|&task| self.times[task]).collect();
        let part = Self {
            work: times.iter().sum(),
            times,
            task_sides: tasks.iter().map(|&task| self.sides_of(task)).collect(),
            sides: self.sides,
            predecessors: successors.reversed(),
            order: successors.sorted_by(|_| ()),
            successors,
            restrictions: vec![],
            rules: Rules::default(),
            models: None,
        };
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
    pub(crate) fn step(&self) -> Time {
        self.times_by_model().into_iter().flatten().copied().fold(0, common_divisor).max(1)
    }
}
