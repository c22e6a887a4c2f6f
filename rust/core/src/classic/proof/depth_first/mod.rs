//! The complete search for lines of one side or two, with the textbook's restrictions.
//!
//! Tasks are placed in the order of their starts, on either side, so every deliberate wait is tried. Each rule that
//! cuts a branch keeps a completion whose starts have the least sum on the running clock. No rule looks further back
//! than a remembered state, so a remembered failure is a fact about that state, and holds at shorter cycle times too.

mod deadlines;
mod exact_fit;
mod one_side;
mod path;
mod progress;
mod timetable;
mod two_sides;

use super::memory::{Memory, Moment};
use super::pruning::{Pruning, Rule, dominators};
use crate::bits::{Matrix, has, mix};
use crate::budget::{Budget, Verdict};
use crate::classic::bounds::{AMPLE, Due, Partial, Target, Wide};
use crate::classic::{Balance, Direction, Prepared, Side, SideSet, Slot, balance};
use crate::graph::Graph;
use crate::model::Time;
use path::Path;

/// Larger lines go without the rules that compare tasks, which take quadratic time to set up.
const MOST_COMPARED: usize = 400;

/// The `memory` must hold failures of this line alone.
pub fn search(
    pruning: Pruning,
    prepared: &Prepared,
    target: &Target,
    direction: Direction,
    memory: &mut Memory,
    budget: &mut Budget,
) -> Verdict<Balance> {
    let line = &prepared.line;
    debug_assert!(super::TAKES.includes(line.features()) && super::can_prove(prepared, direction));
    // Urgent tasks first. A stable sort keeps precedence among those of no time.
    let mut order = prepared.order_in(direction);
    order.sort_by_key(|&task| target.views[direction].deadline[task] - Wide::from(line.times[task]));
    // The shape tells apart the directions, and the targets whose cycle times differ in other ways than by a shift.
    let differences = (0..target.stations()).map(|station| target.cycle(station) - target.cycle(0));
    let shape = differences.fold(direction as u64, |hash, by| mix(hash ^ by as u64));
    let path = Path::new(prepared.after(direction), order, shape);
    let dominators = (line.len() <= MOST_COMPARED).then(|| {
        budget.spend(line.len() * line.len() / 32);
        let arcs = prepared.after(direction).arcs().map(|(a, b)| (path.rank[a], path.rank[b]));
        let times: Vec<Time> = path.order.iter().map(|&task| line.times[task]).collect();
        dominators(&Graph::new(line.len(), arcs), &times)
    });
    let mut search =
        Search { pruning, prepared, target, direction, memory, budget, path, dominators, moves: vec![], dues: vec![] };
    match search.station(target.root(prepared)) {
        Ok(()) => Verdict::Impossible,
        Err(Stop::OutOfBudget) => Verdict::Unknown,
        Err(Stop::Found) => Verdict::Found(search.into_balance()),
    }
}

enum Stop {
    Found,
    OutOfBudget,
}

/// `Ok` means that the branch was searched to its end, in vain.
type Searched = Result<(), Stop>;

/// The open station.
struct Station {
    /// Counted from the search's end, and the line's own number.
    number: usize,
    real: usize,
    cycle: Time,
    most_idle: Time,
    /// Before it.
    partial: Partial,
    /// How many tasks and `dues` there were before it.
    depth: usize,
    first_due: usize,
}

/// A branch. They sort by their starts, and then the urgent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    start: Time,
    rank: u32,
    side: Side,
}

struct Search<'a, 'b> {
    pruning: Pruning,
    prepared: &'a Prepared,
    target: &'a Target,
    direction: Direction,
    memory: &'a mut Memory,
    budget: &'a mut Budget<'b>,
    path: Path<'a>,
    /// By rank.
    dominators: Option<Matrix>,
    /// One list after another: the branches of every task on the path, and the deadlines of every station.
    moves: Vec<Move>,
    dues: Vec<Due<Time>>,
}

impl Search<'_, '_> {
    fn station(&mut self, mut partial: Partial) -> Searched {
        debug_assert!(self.path.is_consistent() && self.is_left_by(&partial));
        if self.path.is_complete() {
            let has_operators = self.target.most_operators().is_none_or(|most| partial.operators <= most);
            return if has_operators { Err(Stop::Found) } else { Ok(()) };
        }
        let first = Moment::opening(partial.filled[self.direction]);
        let hash = self.hash(&partial);
        // A station that stays empty leads to the next in this loop, so that the stack grows with tasks alone.
        while !self.has_failed(hash, Moment::opening(partial.filled[self.direction])) {
            self.spend(2 + self.path.order.len() / 16)?;
            let Some(station) = self.open(partial) else { break };
            match self.prepared.line.rules.places.open(station.real) {
                SideSet::BOTH => self.both_sides(&station)?,
                open => open.iter().try_for_each(|side| self.one_side(&station, side, 0, 0))?,
            }
            if !self.may_stay_empty(&station) {
                break;
            }
            partial.filled[self.direction] += 1;
        }
        self.memory.remember(hash, first, self.target.cycle(0));
        Ok(())
    }

    /// The next station, unless the tasks that are left cannot fit.
    fn open(&self, partial: Partial) -> Option<Station> {
        let slack = self.target.slack(self.direction, &self.path.placed, &partial)?;
        let number = partial.filled[self.direction];
        let real = self.target.real(self.direction, number);
        Some(Station {
            number,
            real,
            cycle: self.target.cycle(real),
            most_idle: if self.pruning.has(Rule::Idle) { slack } else { AMPLE },
            partial,
            depth: self.path.tasks.len(),
            first_due: self.dues.len(),
        })
    }

    fn may_stay_empty(&self, station: &Station) -> bool {
        let line = &self.prepared.line;
        let lowest_left = if self.direction == Direction::Forward { station.real } else { 0 };
        let are_all_alike = self.target.is_uniform && line.rules.reach <= lowest_left;
        let belongs_here = |task: usize| {
            let fits = line.times[task] <= station.cycle && !self.prepared.own_sides(task, station.real).is_empty();
            fits && !line.rules.has_partner(task)
        };
        let mut ready = self.path.ready_ranks().map(|rank| self.path.order[rank]);
        let has_taker = self.target.most_operators().is_none() && ready.any(belongs_here);
        !(self.pruning.has(Rule::NoEmptyStation) && are_all_alike || self.pruning.has(Rule::MaximalLoad) && has_taker)
    }

    /// Closes a station that holds a task, if no partner is left behind, and searches on from the next.
    fn close(&mut self, station: &Station) -> Searched {
        let line = &self.prepared.line;
        let mut partial = station.partial;
        let mut manned = SideSet::NONE;
        for &task in &self.path.tasks[station.depth..] {
            let mut partners = line.rules.same.of(task).chain(line.rules.synchronous.of(task));
            if partners.any(|partner| !self.path.slots[partner].is_placed()) {
                return Ok(());
            }
            partial.work -= line.times[task];
            partial.size -= self.target.size(task);
            manned |= SideSet::only(self.path.slots[task].on());
        }
        partial.filled[self.direction] += 1;
        partial.operators += manned.len();
        if manned.is_empty() { Ok(()) } else { self.station(partial) }
    }

    /// Whether the partial line's sums are those of the unplaced tasks.
    fn is_left_by(&self, partial: &Partial) -> bool {
        let left = (0..self.path.order.len()).filter(|&task| !has(&self.path.placed, task));
        left.clone().map(|task| self.prepared.line.times[task]).sum::<Time>() == partial.work
            && left.map(|task| self.target.size(task)).sum::<u64>() == partial.size
    }

    /// Of the placed tasks, and of the operators that the closed stations leave.
    #[inline]
    fn hash(&self, partial: &Partial) -> u128 {
        self.path.hash(self.target.most_operators().map(|most| most.wrapping_sub(partial.operators)))
    }

    #[inline]
    fn has_failed(&self, hash: u128, moment: Moment) -> bool {
        self.pruning.has(Rule::Memory) && self.memory.fails(hash, moment, self.target.cycle(0))
    }

    #[inline]
    fn spend(&mut self, steps: usize) -> Searched {
        if self.budget.spend(steps) { Ok(()) } else { Err(Stop::OutOfBudget) }
    }

    /// The sides of the open station that a ready task may take, given where its partners are.
    #[inline]
    fn sides(&self, station: &Station, task: usize) -> SideSet {
        let (line, slots) = (&self.prepared.line, &self.path.slots);
        if line.restrictions.is_empty() {
            return line.sides_of(task);
        }
        if line.rules.apart.of(task).any(|other| slots[other].station == station.number) {
            return SideSet::NONE;
        }
        let taken =
            |other: usize| if slots[other].is_placed() { SideSet::only(slots[other].on()) } else { SideSet::BOTH };
        self.prepared.links.agreed(task, taken) & self.prepared.sides_at(task, station.real)
    }

    /// The latest finish of a task in the open station, if that is its last.
    #[inline]
    fn due_by(&self, station: &Station, task: usize) -> Option<Time> {
        let view = &self.target.views[self.direction];
        (view.last[task] <= station.number).then(|| (view.deadline[task] - view.edges[station.number]) as Time)
    }

    /// Makes a move, searches on, and takes it back unless that ends the search.
    #[inline]
    fn with_move(&mut self, station: &Station, step: Move, search: impl FnOnce(&mut Self) -> Searched) -> Searched {
        let slot = Slot { station: station.number, side: step.side.number(), start: step.start };
        self.path.push(self.path.order[step.rank as usize], slot);
        search(self)?;
        self.path.pop();
        Ok(())
    }

    fn into_balance(self) -> Balance {
        let line = &self.prepared.line;
        let mut balance = Balance { slots: self.path.slots };
        if self.direction == Direction::Backward {
            for (slot, time) in balance.slots.iter_mut().zip(&line.times) {
                slot.station = self.target.real(self.direction, slot.station);
                slot.start = self.target.cycle(slot.station) - slot.start - time;
            }
        }
        balance::compact(line, &mut balance);
        debug_assert!(balance.is_valid(line));
        balance
    }
}
