//! Gaps: limits on how many mated-stations lie between two tasks.

use super::Primitive;
use crate::graph::Graph;
use crate::model::rules::Gap;

impl Gap {
    /// The same rule, with what it implies in the primitives that more engines take.
    pub fn simplified(self) -> Vec<Primitive> {
        let apart = (self.min > 0).then_some(Primitive::Apart(self.tasks));
        let rest = (self.min > 1 || self.max != usize::MAX).then_some(Primitive::Gap(self));
        apart.into_iter().chain(rest).collect()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Gaps {
    pub all: Vec<Gap>,
    by_task: Graph,
}

impl Gaps {
    pub(super) fn new(tasks: usize, all: Vec<Gap>) -> Self {
        let ends = all.iter().enumerate().flat_map(|(number, gap)| gap.tasks.map(|task| (task, number)));
        Self { by_task: Graph::new(tasks, ends), all }
    }

    #[inline]
    pub fn of(&self, task: usize) -> impl ExactSizeIterator<Item = &Gap> + Clone {
        self.by_task.of(task).map(|number| &self.all[number])
    }
}
