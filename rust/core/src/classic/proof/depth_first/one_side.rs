//! The complete search inside a workplace that stands alone, where only the set of tasks matters and not their order.

use super::{Move, Rule, Search, Searched, Station};
use crate::bits::members;
use crate::classic::Side;
use crate::model::Time;

impl Search<'_, '_> {
    /// Takes tasks by rising rank, from `first` on.
    pub(super) fn one_side(&mut self, station: &Station, side: Side, finish: Time, first: usize) -> Searched {
        let line = &self.prepared.line;
        let from = self.moves.len();
        let mut is_any_due = false;
        let mut has_room = false;
        for rank in self.path.ready_ranks() {
            let task = self.path.order[rank];
            let fits = finish + line.times[task] <= station.cycle && !self.sides(station, task).is_empty();
            // No task of a later rank may pass over one that has to be here.
            if fits && rank >= first && !is_any_due {
                self.moves.push(Move { start: finish, rank: rank as u32, side });
            }
            is_any_due |= self.due_by(station, task).is_some();
            has_room |= fits && !line.rules.has_partner(task);
        }
        self.spend(1 + (self.moves.len() - from) / 4)?;
        for at in from..self.moves.len() {
            let step = self.moves[at];
            let rank = step.rank as usize;
            let finish = finish + line.times[self.path.order[rank]];
            self.with_move(station, step, |search| search.one_side(station, side, finish, rank + 1))?;
        }
        self.moves.truncate(from);
        let idle = station.cycle - finish;
        let is_wasteful = self.pruning.has(Rule::MaximalLoad) && has_room || idle > station.most_idle;
        if is_any_due || is_wasteful || self.is_dominated(station, idle) { Ok(()) } else { self.close(station) }
    }

    /// Jackson's rule. It moves a task to a later station, which only a plain one-sided line is sure to allow.
    fn is_dominated(&self, station: &Station, idle: Time) -> bool {
        let (line, path) = (&self.prepared.line, &self.path);
        let applies = self.pruning.has(Rule::Jackson) && line.sides == 1 && line.restrictions.is_empty();
        let Some(dominators) = self.dominators.as_ref().filter(|_| applies) else { return false };
        path.tasks[station.depth..].iter().any(|&task| {
            let ready = dominators.of(path.rank[task]).iter().zip(&path.ready).map(|(better, ready)| better & ready);
            members(ready).any(|rank| line.times[path.order[rank]] - line.times[task] <= idle)
        })
    }
}
