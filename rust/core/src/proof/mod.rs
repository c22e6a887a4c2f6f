//! A complete search: it finds a balance that meets a target, or proves that there is none.
//!
//! Tasks are placed in the order of their starts, on either side, so every deliberate wait is tried. Each rule that
//! cuts a branch keeps a completion whose starts have the least sum on the running clock. No rule looks further back
//! than a remembered state, so a remembered failure is a fact about that state, and holds at shorter cycle times too.

#[cfg(test)]
pub(crate) mod brute_force;
pub(crate) mod memory;
mod one_side;
mod pruning;
#[cfg(test)]
pub(crate) mod small_lines;
#[cfg(test)]
mod tests;
mod two_sides;

use crate::balance::{Balance, Slot};
use crate::bits::{self, flip, mix};
use crate::bounds::{Partial, Target};
use crate::budget::{Budget, Verdict};
use crate::line::Time;
use crate::prepare::{FORWARD, Prepared, schedule};
use memory::Memory;
use pruning::{Pruning, Rule};

/// The features for which every pruning rule is sound. It must be handed no line with others.
pub const TAKES: crate::rules::Features = crate::rules::Features::TEXTBOOK;
/// Larger lines are out of reach, and would need a deep stack.
pub const MOST_TASKS: usize = 1500;

/// Whether a search in this direction is complete. From the back, synchronous starts would need rules of their own.
pub fn can_prove(prepared: &Prepared, direction: crate::sides::Direction) -> bool {
    prepared.line.len() <= MOST_TASKS && (direction == FORWARD || prepared.line.rules.synchronous.arc_count() == 0)
}

/// The `memory` must hold failures of this line alone.
pub fn search(
    prepared: &Prepared,
    target: &Target,
    direction: crate::sides::Direction,
    memory: &mut Memory,
    budget: &mut Budget,
) -> Verdict<Balance> {
    search_with(Pruning::ALL, prepared, target, direction, memory, budget)
}

fn search_with(
    pruning: Pruning,
    prepared: &Prepared,
    target: &Target,
    direction: crate::sides::Direction,
    memory: &mut Memory,
    budget: &mut Budget,
) -> Verdict<Balance> {
    let (line, view, cycles) = (&prepared.line, &target.views[direction], &target.goal.cycles);
    // Urgent tasks first. A stable sort keeps precedence among those of no time.
    let mut order = prepared.order_in(direction);
    order.sort_by_key(|&task| view.deadline[task] - i128::from(line.times[task]));
    let mut rank = vec![0; line.len()];
    order.iter().enumerate().for_each(|(at, &task)| rank[task] = at);
    let pending: Vec<u32> = (0..line.len()).map(|task| prepared.before(direction).degree(task) as u32).collect();
    let mut ready = bits::empty(line.len());
    (0..line.len()).filter(|&task| pending[task] == 0).for_each(|task| flip(&mut ready, rank[task]));
    let shape = cycles.iter().fold(direction as u64, |hash, cycle| mix(hash ^ (cycle - cycles[0]) as u64));
    let mut search = Search {
        dominators: one_side::dominators(prepared, direction, budget),
        pruning,
        prepared,
        target,
        direction,
        memory,
        budget,
        order,
        rank,
        pending,
        ready,
        placed: bits::empty(line.len()),
        hash: key(shape, 0),
        left: line.len(),
        slots: vec![UNPLACED; line.len()],
        moves: vec![],
        path: vec![],
    };
    match search.station(target.root(prepared)) {
        Ok(()) => Verdict::Impossible,
        Err(Stop::OutOfBudget) => Verdict::Unknown,
        Err(Stop::Found) => {
            let mut balance = Balance { slots: search.slots };
            for (slot, time) in balance.slots.iter_mut().zip(&line.times).filter(|_| direction != FORWARD) {
                slot.station = target.real(direction, slot.station);
                slot.start = cycles[slot.station] - slot.start - time;
            }
            schedule::compact(line, &mut balance);
            debug_assert!(balance.is_valid(line));
            Verdict::Found(balance)
        }
    }
}

const UNPLACED: Slot = Slot { station: usize::MAX, side: 0, start: 0 };

enum Stop {
    Found,
    OutOfBudget,
}

/// `Ok` means that the branch was searched to its end, in vain.
type Searched = Result<(), Stop>;

/// The open mated-station.
struct Station {
    /// Counted from the search's end, and the line's own number.
    number: usize,
    real: usize,
    cycle: Time,
    open_sides: u8,
    most_idle: Time,
    /// Before it.
    partial: Partial,
    /// The length of the path before it.
    depth: usize,
}

struct Search<'a, 'b> {
    pruning: Pruning,
    prepared: &'a Prepared,
    target: &'a Target,
    direction: crate::sides::Direction,
    memory: &'a mut Memory,
    budget: &'a mut Budget<'b>,
    order: Vec<usize>,
    rank: Vec<usize>,
    dominators: Vec<Vec<u64>>,
    pending: Vec<u32>,
    /// By rank.
    ready: Vec<u64>,
    placed: Vec<u64>,
    hash: u128,
    left: usize,
    slots: Vec<Slot>,
    path: Vec<usize>,
    /// The branches of every level, one list after another: start, rank and side.
    moves: Vec<(Time, u32, u8)>,
}

/// A 128-bit hash of one fact of some kind.
#[inline]
fn key(value: u64, kind: u64) -> u128 {
    let [low, high] = [0x243f_6a88_85a3_08d3_u64, 0x1319_8a2e_0370_7345]
        .map(|salt| mix(mix(value ^ salt).wrapping_add(kind.wrapping_mul(salt))));
    u128::from(high) << 64 | u128::from(low)
}

impl Search<'_, '_> {
    fn station(&mut self, mut partial: Partial) -> Searched {
        let rules = &self.prepared.line.rules;
        if self.left == 0 {
            return if self.target.most_operators().is_none_or(|most| partial.operators <= most) {
                Err(Stop::Found)
            } else {
                Ok(())
            };
        }
        let (first, level) = (partial.filled[self.direction], self.target.cycle(0));
        let hash = self.hash ^ self.operators_left(partial.operators);
        // A mated-station that stays empty leads to the next in this loop, so that the stack grows with tasks alone.
        while !(self.pruning.has(Rule::Memory) && self.memory.fails(hash, partial.filled[self.direction], level)) {
            self.spend(2 + self.slots.len() / 16)?;
            let Some(most_idle) = self.target.slack(self.direction, &self.placed, &partial) else { break };
            let most_idle = if self.pruning.has(Rule::Idle) { most_idle } else { Time::MAX };
            let number = partial.filled[self.direction];
            let real = self.target.real(self.direction, number);
            let (cycle, open_sides) = (self.target.cycle(real), rules.open_sides(real));
            let station = Station { number, real, cycle, open_sides, most_idle, partial, depth: self.path.len() };
            match open_sides {
                3 => self.both_sides(&station, two_sides::Progress::default())?,
                0 => {}
                _ => self.one_side(&station, 0, 0)?,
            }
            let are_all_alike =
                self.target.is_uniform && rules.reach <= if self.direction == FORWARD { real } else { 0 };
            if self.pruning.has(Rule::NoEmptyStation) && are_all_alike
                || self.pruning.has(Rule::MaximalLoad) && self.could_take_free_task(&station)
            {
                break;
            }
            partial.filled[self.direction] += 1;
        }
        self.memory.remember(hash, first, level);
        Ok(())
    }

    /// Whether some ready task would do better in this empty mated-station than anywhere after it.
    fn could_take_free_task(&self, station: &Station) -> bool {
        let line = &self.prepared.line;
        let fits =
            |task: usize| line.times[task] <= station.cycle && self.prepared.own_sides(task, station.real).bits() != 0;
        self.target.most_operators().is_none()
            && self.ready_tasks().any(|task| !line.rules.has_partner(task) && fits(task))
    }

    /// Closes a mated-station that holds a task, if no partner is left behind, and searches on from the next.
    fn close(&mut self, station: &Station) -> Searched {
        let (line, mut partial, mut used) = (&self.prepared.line, station.partial, 0u8);
        for &task in &self.path[station.depth..] {
            let mut partners = line.rules.same.of(task).chain(line.rules.synchronous.of(task));
            if partners.any(|partner| self.slots[partner] == UNPLACED) {
                return Ok(());
            }
            partial.work -= line.times[task];
            partial.size -= self.target.size(task);
            used |= 1 << self.slots[task].side;
        }
        partial.filled[self.direction] += 1;
        partial.operators += used.count_ones() as usize;
        if used == 0 { Ok(()) } else { self.station(partial) }
    }

    fn operators_left(&self, used: usize) -> u128 {
        self.target.most_operators().map_or(0, |most| key(most.wrapping_sub(used) as u64, 1))
    }

    #[inline]
    fn spend(&mut self, steps: usize) -> Searched {
        if self.budget.spend(steps) { Ok(()) } else { Err(Stop::OutOfBudget) }
    }

    #[inline]
    fn ready_tasks(&self) -> impl Iterator<Item = usize> + '_ {
        bits::members(self.ready.iter().copied()).map(|rank| self.order[rank])
    }

    /// The sides of the open mated-station that a ready task may take, given where its partners are.
    #[inline]
    fn sides(&self, station: &Station, task: usize) -> u8 {
        let line = &self.prepared.line;
        if line.restrictions.is_empty() {
            return line.directions[task];
        }
        if line.rules.apart.of(task).any(|other| self.slots[other].station == station.number) {
            return 0;
        }
        let placed = self.prepared.links.agreed(task, |other| match self.slots[other] {
            UNPLACED => crate::sides::SideSet::BOTH,
            slot => crate::sides::SideSet::only(slot.on()),
        });
        (placed & self.prepared.sides_at(task, station.real)).bits()
    }

    /// The latest finish of a task in the open mated-station, and whether that is its last.
    #[inline]
    fn deadline(&self, station: &Station, task: usize) -> (Time, bool) {
        let view = &self.target.views[self.direction];
        if view.last[task] > station.number {
            return (station.cycle, false);
        }
        ((view.deadline[task] - view.edges[station.number]) as Time, true)
    }

    /// Places a task, searches on, and takes it back unless that ends the search.
    #[inline]
    fn with_placed(&mut self, task: usize, slot: Slot, search: impl FnOnce(&mut Self) -> Searched) -> Searched {
        let after = self.prepared.after(self.direction);
        self.toggle(task);
        (self.slots[task], self.left) = (slot, self.left - 1);
        self.path.push(task);
        for next in after.of(task) {
            self.pending[next] -= 1;
            if self.pending[next] == 0 {
                flip(&mut self.ready, self.rank[next]);
            }
        }
        search(self)?;
        for next in after.of(task) {
            if self.pending[next] == 0 {
                flip(&mut self.ready, self.rank[next]);
            }
            self.pending[next] += 1;
        }
        self.path.pop();
        (self.slots[task], self.left) = (UNPLACED, self.left + 1);
        self.toggle(task);
        Ok(())
    }

    #[inline]
    fn toggle(&mut self, task: usize) {
        flip(&mut self.ready, self.rank[task]);
        flip(&mut self.placed, task);
        self.hash ^= key(task as u64, 2);
    }
}
