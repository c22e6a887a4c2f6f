//! The complete search inside a station that has to be filled almost to the tick.
//!
//! Nearly every order of tasks then ends in a gap that nothing fills. So the set of tasks is chosen first, by its sum,
//! and only a set that leads to a new state is given sides and starts. This needs a line with no restriction and no cap
//! on operators, where all that is left of a closed station is its set.

use super::timetable::{Job, Mask, Timetable};
use super::{Rule, Search, Searched, Station};
use crate::bits::{self, has};
use crate::classic::SideSet;
use crate::classic::proof::memory::Moment;
use crate::classic::proof::tuning::exact_fit::{IDLE_PARTS, LONGEST_CYCLE, MOST_MEAN_TASKS};
use crate::model::Time;

/// The tasks that the station could reach, by rising rank. A mask has a bit for each.
pub(super) struct Pool {
    tasks: Vec<usize>,
    jobs: Vec<Job>,
    due: Mask,
    /// One row for each task: the rooms that it and the later ones could fill closely enough, precedence aside.
    fillable: Vec<u64>,
    words: usize,
}

/// A set in the making.
#[derive(Clone, Copy, Default)]
struct Load {
    members: Mask,
    bound_to: [Time; 4],
    /// Of both sides together.
    room: Time,
    hash: u128,
}

impl Pool {
    /// Whether the tasks from this one on could bring the room down to what may stay idle.
    #[inline]
    fn can_fill(&self, first: usize, room: Time) -> bool {
        room >= 0 && has(&self.fillable[first * self.words..], room as usize)
    }
}

impl Search<'_, '_> {
    /// `None` if this way does not suit the station.
    pub(super) fn pool(&self, station: &Station) -> Option<Pool> {
        let line = &self.prepared.line;
        let applies = line.restrictions.is_empty() && self.target.most_operators().is_none();
        let pays = IDLE_PARTS * (station.most_idle as f32) < line.mean_time()
            && 2.0 * station.cycle as f32 <= MOST_MEAN_TASKS * line.mean_time();
        if !(self.pruning.has(Rule::ExactFit) && applies && pays && station.cycle <= LONGEST_CYCLE) {
            return None;
        }
        let words = (2 * station.cycle as usize + 1).div_ceil(64);
        let mut pool = Pool { tasks: vec![], jobs: vec![], due: 0, fillable: vec![], words };
        self.gather(station, &mut pool)?;
        let mut rooms = vec![0; words];
        (0..=station.most_idle.min(2 * station.cycle)).for_each(|idle| bits::flip(&mut rooms, idle as usize));
        pool.fillable.resize(words * (pool.jobs.len() + 1), 0);
        for (first, row) in pool.fillable.chunks_mut(words).enumerate().rev() {
            bits::add_shifted(&mut rooms, pool.jobs.get(first).map_or(0, |job| job.time as usize));
            row.copy_from_slice(&rooms);
        }
        Some(pool)
    }

    /// `None` if there are too many tasks for a mask.
    fn gather(&self, station: &Station, pool: &mut Pool) -> Option<()> {
        let line = &self.prepared.line;
        let is_unplaced = |task: &usize| !has(&self.path.placed, *task);
        // By task, if it is in the pool: its bit, and the end of its longest chain.
        let mut reached: Vec<Option<(Mask, Time)>> = vec![None; line.len()];
        for task in self.path.order.iter().copied().filter(is_unplaced) {
            let mut waits_for = self.prepared.before(self.direction).of(task).filter(is_unplaced);
            let joined = waits_for.try_fold((0, 0), |(before, start), other| {
                reached[other].map(|(bit, end)| (before | bit, Time::max(start, end)))
            });
            let time = line.times[task];
            if let Some((before, start)) = joined.filter(|(_, start)| start + time <= station.cycle) {
                let bit = Mask::checked_shl(1, pool.tasks.len() as u32)?;
                reached[task] = Some((bit, start + time));
                pool.tasks.push(task);
                pool.jobs.push(Job { time, sides: line.sides_of(task), before });
                pool.due |= if self.due_by(station, task).is_some() { bit } else { 0 };
            }
        }
        Some(())
    }

    pub(super) fn exact_fit(&mut self, station: &Station, pool: &Pool) -> Searched {
        self.spend(self.path.order.len() + pool.fillable.len() / 8)?;
        let empty = Load { room: 2 * station.cycle, hash: self.hash(&station.partial), ..Load::default() };
        self.fill(station, pool, empty, 0)
    }

    /// Adds tasks by rising rank, from `first` on.
    fn fill(&mut self, station: &Station, pool: &Pool, load: Load, first: usize) -> Searched {
        self.spend(1 + (pool.jobs.len() - first) / 16)?;
        for (at, job) in pool.jobs.iter().enumerate().skip(first) {
            if job.before & !load.members == 0 && pool.can_fill(at + 1, load.room - job.time) {
                let mut with = load;
                with.members |= 1 << at;
                with.room -= job.time;
                with.bound_to[job.sides] += job.time;
                with.hash ^= self.path.hash_of(pool.tasks[at]);
                if with.bound_to[SideSet::LEFT].max(with.bound_to[SideSet::RIGHT]) <= station.cycle {
                    self.fill(station, pool, with, at + 1)?;
                }
            }
            if pool.due >> at & 1 == 1 {
                return Ok(());
            }
        }
        if load.room <= station.most_idle { self.try_load(station, pool, load) } else { Ok(()) }
    }

    fn try_load(&mut self, station: &Station, pool: &Pool, load: Load) -> Searched {
        self.spend(2)?;
        if self.has_failed(load.hash, Moment::opening(station.number + 1)) {
            return Ok(());
        }
        let mut timetable = Timetable::new(&pool.jobs, load.members, station.cycle);
        let is_found = timetable.find(self.budget);
        // A search that the budget cut short proves nothing.
        self.spend(1)?;
        if is_found {
            timetable.slots(station.number).for_each(|(at, slot)| self.path.push(pool.tasks[at], slot));
            debug_assert_eq!(load.hash, self.hash(&station.partial));
            self.close(station)?;
            (0..load.members.count_ones()).for_each(|_| self.path.pop());
        }
        Ok(())
    }
}
