//! Once one task of a gap is placed, the other is *forced* into some stations.

use std::ops::Range;

use super::stage::Stage;
use crate::bits::{flip, has};
use crate::budget::Budget;
use crate::classic::Direction;
use crate::classic::bounds::Wide;
use crate::model::rules::Gap;

#[derive(Clone, Copy, Debug)]
pub struct ForcedTask {
    /// The task that is not placed.
    pub task: usize,
    /// Its partner's station, in the line's own numbers.
    pub anchor: usize,
    pub gap: Gap,
}

impl ForcedTask {
    pub fn allows(&self, station: usize) -> bool {
        self.gap.excess(self.anchor, station) == 0
    }

    /// Whether it rules out any of the `empty` stations. The anchor lies outside them, so their ends tell.
    pub fn binds(&self, empty: &Range<usize>) -> bool {
        !self.allows(empty.start) || !self.allows(empty.end.saturating_sub(1))
    }

    /// Whether it allows one of the `empty` stations that the task's window does.
    pub fn has_a_place(&self, stage: &Stage, empty: &Range<usize>) -> bool {
        let window = stage.window_of(self.task);
        self.reach(stage.direction, &(empty.start.max(window.start)..empty.end.min(window.end))) > 0
    }

    /// How many of the `empty` stations, from one end, reach to the last that it allows.
    pub fn reach(&self, direction: Direction, empty: &Range<usize>) -> usize {
        let first = self.anchor.saturating_sub(self.gap.max).max(empty.start);
        let end = self.anchor.saturating_add(self.gap.max).saturating_add(1).min(empty.end);
        let mut allowed = (first..end).filter(|&station| self.allows(station));
        match direction {
            Direction::Forward => allowed.next_back().map_or(0, |last| last + 1 - empty.start),
            Direction::Backward => allowed.next().map_or(0, |last| empty.end - last),
        }
    }
}

/// The work for each station that the forced tasks and all that they wait for make, up to the forced task where that is
/// most. The `empty` stations begin with the stage's own, or with the next. `None` if it cannot be done.
pub fn gap_work(
    forced_tasks: &[ForcedTask],
    stage: &Stage,
    placed: &[u64],
    empty: &Range<usize>,
    budget: &mut Budget,
) -> Option<f32> {
    let reaches = forced_tasks.iter().map(|forced| (forced.reach(stage.direction, empty), forced.task));
    let mut pressing: Vec<_> = reaches.filter(|&(reach, _)| reach < empty.len()).collect();
    if pressing.is_empty() {
        return Some(0.0);
    }
    pressing.sort_unstable();
    let line = stage.line();
    let edges = &stage.view().edges[stage.station + usize::from(!empty.contains(&stage.real()))..];
    let mut counted = placed.to_vec();
    let mut work: Wide = 0;
    let mut densest: f32 = 0.0;
    for (reach, task) in pressing {
        let room = (edges[reach] - edges[0]) * line.sides as Wide;
        let mut open = vec![task];
        while let Some(task) = open.pop() {
            if !has(&counted, task) {
                flip(&mut counted, task);
                work += Wide::from(line.times[task]);
                (work <= room && budget.spend(1)).then_some(())?;
                open.extend(stage.before().of(task).chain(line.rules.same.of(task)));
            }
        }
        densest = densest.max(work as f32 / reach.max(1) as f32);
    }
    Some(densest)
}
