//! The compatibility graph: which two tasks one operator can do within a cycle time.

use crate::bits::{self, Matrix, has};
use crate::budget::Budget;
use crate::classic::{Direction, Prepared};
use crate::model::{Time, ceil_div};

/// The tasks are numbered by rising time here; such a number is a *rank*.
#[derive(Debug)]
pub struct CompatibilityGraph {
    pub cycle: Time,
    /// By rank.
    pub tasks: Vec<usize>,
    pub times: Vec<Time>,
    /// By rank: the other ranks that may share its operator.
    pub compatible: Matrix,
}

impl CompatibilityGraph {
    /// `None` if the line is too large, or the budget runs out. No task may be longer than `cycle`.
    pub fn new(prepared: &Prepared, cycle: Time, budget: &mut Budget) -> Option<Self> {
        let line = &prepared.line;
        let pairs = Pairs {
            prepared,
            ancestors: prepared.ancestors(Direction::Forward)?,
            followers: prepared.ancestors(Direction::Backward)?,
        };
        let mut tasks: Vec<usize> = (0..line.len()).collect();
        tasks.sort_by_key(|&task| line.times[task]);
        let times: Vec<Time> = tasks.iter().map(|&task| line.times[task]).collect();
        let mut compatible = Matrix::new(line.len());
        for longer in 0..line.len() {
            let fitting = times[..longer].partition_point(|time| time + times[longer] <= cycle);
            for shorter in 0..fitting {
                if pairs.can_share(tasks[shorter], tasks[longer], cycle - times[shorter] - times[longer]) {
                    compatible.insert(longer, shorter);
                    compatible.insert(shorter, longer);
                }
            }
            if !budget.spend(1 + fitting / 2) {
                return None;
            }
        }
        Some(Self { cycle, tasks, times, compatible })
    }

    pub fn len(&self) -> usize {
        self.tasks.len()
    }

    pub fn by_task<T: Copy + Default>(&self, by_rank: &[T]) -> Vec<T> {
        let mut by_task = vec![T::default(); self.len()];
        self.tasks.iter().zip(by_rank).for_each(|(&task, &value)| by_task[task] = value);
        by_task
    }
}

struct Pairs<'a> {
    prepared: &'a Prepared,
    ancestors: &'a Matrix,
    followers: &'a Matrix,
}

impl Pairs<'_> {
    /// `spare` is what the two leave of the cycle.
    fn can_share(&self, a: usize, b: usize, spare: Time) -> bool {
        let line = &self.prepared.line;
        let has_time = match (has(self.followers.of(a), b), has(self.followers.of(b), a)) {
            (true, _) => self.fits_between(a, b, spare),
            (_, true) => self.fits_between(b, a, spare),
            _ => true,
        };
        has_time && !(line.sides_of(a) & line.sides_of(b)).is_empty() && self.rules_allow(a, b)
    }

    /// The tasks on the paths between two of one station are done there too, after the one and before the other.
    fn fits_between(&self, first: usize, last: usize, spare: Time) -> bool {
        let line = &self.prepared.line;
        let between =
            self.followers.of(first).iter().zip(self.ancestors.of(last)).map(|(after, before)| after & before);
        let mut work = 0;
        bits::members(between).all(|task| {
            work += line.times[task];
            line.times[task] <= spare && ceil_div(work, line.sides as Time) <= spare
        })
    }

    fn rules_allow(&self, a: usize, b: usize) -> bool {
        let (line, clusters) = (&self.prepared.line, &self.prepared.clusters);
        if line.restrictions.is_empty() {
            return true;
        }
        let resources = &line.rules.resources;
        let overfills = |(sum, amount): (usize, i64)| {
            resources.amounts_of(b).any(|(other, more)| other == sum && amount + more > resources.sums[sum].max)
        };
        let apart = self.prepared.cluster_apart.row(clusters.part[a]);
        apart.binary_search(&(clusters.part[b] as u32)).is_err()
            && !line.rules.synchronous.of(a).any(|partner| partner == b)
            && !resources.amounts_of(a).any(overfills)
    }
}
