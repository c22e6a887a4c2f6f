//! The complete search inside a station that stands alone, where only the set of tasks matters and not their order.

use super::{Rule, Search, Searched, Station};
use crate::balance::Slot;
use crate::bits::{self, flip, has, members};
use crate::budget::Budget;
use crate::line::Time;
use crate::prepare::Prepared;

/// Jackson's rule, for plain one-sided lines: for each task, those that are no shorter and come before all that it
/// comes before. A load gains nothing by holding the task where one of them would fit instead.
pub(super) fn dominators(
    prepared: &Prepared,
    direction: crate::sides::Direction,
    budget: &mut Budget,
) -> Vec<Vec<u64>> {
    let line = &prepared.line;
    let applies = line.sides == 1 && line.restrictions.is_empty() && line.len() <= 400;
    let Some(followers) = prepared.ancestors(direction.reversed()).filter(|_| applies) else { return vec![] };
    budget.spend(line.len() * line.len() / 16);
    let covers = |a: usize, b: usize| {
        line.times[a] >= line.times[b] && followers.of(a).iter().zip(followers.of(b)).all(|(a, b)| b & !a == 0)
    };
    let of = |task: usize| {
        let mut set = bits::empty(line.len());
        let better = (0..line.len()).filter(|&other| covers(other, task) && (other < task || !covers(task, other)));
        better.for_each(|other| flip(&mut set, other));
        set
    };
    (0..line.len()).map(of).collect()
}

impl Search<'_, '_> {
    /// Takes tasks by rising rank, from `first` on.
    pub(super) fn one_side(&mut self, station: &Station, finish: Time, first: usize) -> Searched {
        let (line, side, from) = (&self.prepared.line, station.open_sides as usize >> 1, self.moves.len());
        let (mut may_close, mut is_due) = (true, false);
        for rank in members(self.ready.iter().copied()) {
            let task = self.order[rank];
            let fits = finish + line.times[task] <= station.cycle && self.sides(station, task) != 0;
            if fits && rank >= first && !is_due {
                self.moves.push((finish, rank as u32, side as u8));
            }
            // No task of a later rank may pass over one that has to be here.
            is_due |= self.deadline(station, task).1;
            may_close &= !is_due && (!fits || !self.pruning.has(Rule::MaximalLoad) || line.rules.has_partner(task));
        }
        self.spend(1 + (self.moves.len() - from) / 4)?;
        for at in from..self.moves.len() {
            let (rank, slot) = (self.moves[at].1 as usize, Slot { station: station.number, side, start: finish });
            let task = self.order[rank];
            self.with_placed(task, slot, |search| search.one_side(station, finish + line.times[task], rank + 1))?;
        }
        self.moves.truncate(from);
        let idle = station.cycle - finish;
        if may_close && idle <= station.most_idle && !self.is_dominated(station, idle) {
            self.close(station)
        } else {
            Ok(())
        }
    }

    fn is_dominated(&self, station: &Station, idle: Time) -> bool {
        let times = &self.prepared.line.times;
        let replaces =
            |other: usize, task: usize| times[other] - times[task] <= idle && has(&self.dominators[task], other);
        self.pruning.has(Rule::Jackson)
            && !self.dominators.is_empty()
            && self.ready_tasks().any(|other| self.path[station.depth..].iter().any(|&task| replaces(other, task)))
    }
}
