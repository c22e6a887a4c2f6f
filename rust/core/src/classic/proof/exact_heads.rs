//! Narrows the windows of a target by solving parts of the line exactly.
//!
//! A task starts no earlier than its ancestors can all be done. The bounds only estimate that time; here the complete
//! search finds it, on the line of the ancestors alone. It pays at bottlenecks, the tasks with little that can run
//! beside them. Without it, the search would find out about each bottleneck anew for every way to get there.

use super::depth_first;
use super::memory::Memory;
use super::pruning::Pruning;
use super::tuning::exact_heads::{
    FIRST_BOTTLENECKS, FIRST_STEPS, MEMORY_BYTES, MORE_BOTTLENECKS, MOST_PASSES, STEP_GROWTH,
};
use crate::bits;
use crate::budget::{Budget, Verdict};
use crate::classic::bounds::{Findings, StationCaps, Target, Wide};
use crate::classic::{Direction, Prepared};
use crate::model::Time;

/// Goes over the bottlenecks of one target in passes of rising effort.
#[derive(Default)]
pub struct ExactHeads {
    passes: u32,
    /// Of this pass, the next one last.
    waiting: Vec<(Direction, usize)>,
    /// Their heads are known to be the earliest.
    settled: Vec<(Direction, usize)>,
}

impl ExactHeads {
    /// Tries one bottleneck, and returns whether that added to the findings. `None` if no task is left to try.
    pub fn try_next(
        &mut self,
        prepared: &Prepared,
        target: &Target,
        findings: &mut Findings,
        budget: &mut Budget,
    ) -> Option<bool> {
        // On one side the search would use Jackson's rule, which could move a task past a deadline of the whole line.
        while self.waiting.is_empty() && self.passes < MOST_PASSES && prepared.line.sides == 2 {
            self.begin_pass(prepared, budget);
        }
        let (direction, task) = self.waiting.pop()?;
        budget.spend(16 * prepared.line.len());
        let head = target.head(direction, task);
        let latest = target.views[direction].deadline[task] - Wide::from(prepared.line.times[task]);
        let steps = FIRST_STEPS * STEP_GROWTH.pow(self.passes - 1);
        let earliest = Ancestry::new(prepared, task, direction)?.earliest_end(target, head, latest, steps, budget);
        if earliest.is_exact {
            self.settled.push((direction, task));
        }
        findings.earliest[direction].resize(prepared.line.len(), 0);
        findings.earliest[direction][task] = earliest.end;
        Some(earliest.end > head)
    }

    fn begin_pass(&mut self, prepared: &Prepared, budget: &mut Budget) {
        let most = FIRST_BOTTLENECKS + MORE_BOTTLENECKS * self.passes as usize;
        for direction in Direction::BOTH {
            let tasks = bottlenecks(prepared, direction, most).into_iter().rev().map(|task| (direction, task));
            self.waiting.extend(tasks.filter(|it| !self.settled.contains(it)));
        }
        budget.spend(prepared.line.len().pow(2) / 32);
        self.passes += 1;
    }
}

struct Earliest {
    end: Wide,
    /// Whether the ancestors are known to make it.
    is_exact: bool,
}

/// The tasks that are worth the trouble, in the order of a direction. With one predecessor a task just follows it.
fn bottlenecks(prepared: &Prepared, direction: Direction, most: usize) -> Vec<usize> {
    let line = &prepared.line;
    let related = |task: usize| -> Time {
        let sets = Direction::BOTH.into_iter().filter_map(|direction| prepared.ancestors(direction));
        let others = sets.flat_map(|all| bits::members(all.of(task).iter().copied()));
        others.chain([task]).map(|other| line.times[other]).sum()
    };
    let order = prepared.order_in(direction).into_iter().enumerate();
    let mut joins: Vec<_> = order.filter(|&(_, task)| prepared.before(direction).degree(task) > 1).collect();
    joins.sort_by_cached_key(|&(_, task)| -related(task));
    joins.truncate(most);
    joins.sort_unstable();
    joins.into_iter().map(|(_, task)| task).collect()
}

/// The ancestors of a task as a line of their own, filled in the same direction.
struct Ancestry {
    prepared: Prepared,
    /// The whole line's number for each of its tasks.
    tasks: Vec<usize>,
    direction: Direction,
    memory: Memory,
}

impl Ancestry {
    fn new(whole: &Prepared, task: usize, direction: Direction) -> Option<Self> {
        let tasks: Vec<usize> = bits::members(whole.ancestors(direction)?.of(task).iter().copied()).collect();
        let part = whole.line.part(&tasks, whole.after(direction))?;
        Some(Self { prepared: Prepared::new(part)?, tasks, direction, memory: Memory::new(MEMORY_BYTES) })
    }

    /// The earliest time from `low` up to `high` by which they may all be done, as far as `steps` for each try show.
    /// It is above `high` if they cannot.
    fn earliest_end(
        &mut self,
        target: &Target,
        mut low: Wide,
        mut high: Wide,
        steps: u64,
        budget: &mut Budget,
    ) -> Earliest {
        let mut stride = 0;
        let mut is_exact = true;
        while low <= high && !budget.is_out() {
            let end = (low + stride).min(low.midpoint(high));
            match self.can_end_by(target, end, steps, budget) {
                Verdict::Impossible => {
                    low = end + 1;
                    stride = (4 * stride + 1).min(high);
                }
                verdict => {
                    high = end - 1;
                    is_exact = verdict != Verdict::Unknown;
                }
            }
        }
        Earliest { end: low, is_exact: is_exact && low > high }
    }

    fn can_end_by(&mut self, whole: &Target, end: Wide, steps: u64, budget: &mut Budget) -> Verdict<()> {
        let edges = &whole.views[self.direction].edges;
        let opened = edges.partition_point(|&edge| edge < end).max(1);
        let cycles = edges[..=opened].windows(2).map(|pair| (pair[1].min(end) - pair[0]) as Time).collect();
        let mut findings = Findings::default();
        findings.earliest[Direction::Forward] =
            self.tasks.iter().map(|&task| whole.head(self.direction, task)).collect();
        let latest = |&task: &usize| (end - whole.views[self.direction].deadline[task]).max(0);
        findings.earliest[Direction::Backward] = self.tasks.iter().map(latest).collect();
        let caps = StationCaps { cycles, operators: None };
        let Some(target) = Target::knowing(&self.prepared, caps, &findings, budget) else { return Verdict::Impossible };
        for direction in [Direction::Backward, Direction::Forward] {
            let search = |budget: &mut Budget| {
                depth_first::search(Pruning::ALL, &self.prepared, &target, direction, &mut self.memory, budget)
            };
            match budget.part(steps / 2, search) {
                Verdict::Found(_) => return Verdict::Found(()),
                Verdict::Impossible => return Verdict::Impossible,
                Verdict::Unknown => {}
            }
        }
        Verdict::Unknown
    }
}
