//! The changes that the annealer proposes.

use super::layout::{Layout, Seat};
use super::trial::{Change, Step};
use super::tuning;
use crate::question::Today;
use crate::random::Random;
use crate::sides::Side;

pub struct Proposer<'a> {
    pub change: Change,
    /// The tasks that had a part in some breach when the prices last changed.
    pub culprits: Vec<usize>,
    today: Option<&'a Today>,
    largest_bundle: usize,
    /// The most tasks that the task in hand may drag along.
    longest_drag: usize,
}

impl<'a> Proposer<'a> {
    pub fn new(today: Option<&'a Today>, largest_bundle: usize) -> Self {
        Self { change: Change::default(), culprits: vec![], today, largest_bundle, longest_drag: 0 }
    }

    /// Leaves a change in `change`, if it finds one whose loads could cost no more than `allowed`.
    #[inline]
    pub fn propose<const N: usize>(&mut self, layout: &mut Layout<N>, allowed: f32, random: &mut Random) -> bool {
        self.change.steps.clear();
        self.change.is_blind = false;
        let (task, longest_drag) = if !self.culprits.is_empty() && random.chance(tuning::CULPRIT_ODDS) {
            (random.pick(&self.culprits), tuning::LONGEST_CULPRIT_DRAG)
        } else {
            (pick_task(layout, random), tuning::LONGEST_DRAG)
        };
        self.longest_drag = longest_drag + 2 * self.largest_bundle;
        if let Some(home) = self.home_of(task, layout).filter(|_| random.chance(tuning::HOME_ODDS)) {
            self.drag_and_trade(layout, task, home, random)
        } else if layout.shape.has_waits() && random.chance(tuning::REORDER_ODDS) {
            self.reorder(layout, task, random)
        } else if random.chance(tuning::DRAG_ODDS) || layout.shape.nodes[task].is_tied {
            let to = neighbouring_seat(layout, task, random);
            to != layout.seat(task) && self.drag_and_trade(layout, task, to, random)
        } else {
            self.trade(layout, task, allowed, random)
        }
    }

    /// The task's seat of today, if it has left it and could go back.
    fn home_of<const N: usize>(&self, task: usize, layout: &Layout<N>) -> Option<Seat> {
        let slot = self.today?.balance.slots[task];
        let (home, now) = (Seat { station: slot.station, side: slot.on() }, layout.seat(task));
        let is_possible = home.station < layout.stations.len() && may_take(layout, task, home.side);
        (is_possible && home != now).then_some(home)
    }

    /// The task takes another place in its list.
    fn reorder<const N: usize>(&mut self, layout: &Layout<N>, task: usize, random: &mut Random) -> bool {
        let lead = layout.shape.nodes[task].lead as usize;
        let seat = layout.seat(lead);
        self.change.stations = [seat.station; 2];
        self.change.steps.push(Step { task: lead, from: seat, to: seat });
        self.change.is_blind = random.chance(tuning::BLIND_ODDS);
        true
    }

    /// A task that is tied to none goes to another seat within its reach, alone or for a task that evens the loads.
    #[inline]
    fn trade<const N: usize>(
        &mut self,
        layout: &mut Layout<N>,
        task: usize,
        allowed: f32,
        random: &mut Random,
    ) -> bool {
        let (shape, from) = (&*layout.shape, layout.seat(task));
        let [first, last] = layout.reach[task];
        let station = first + random.below(last - first + 1);
        let to = Seat { station, side: any_side(layout, task, random) };
        if to == from {
            return false;
        }
        self.change.stations = [from.station, to.station];
        self.change.steps.push(Step { task, from, to });
        let (source, target) = (&layout.stations[from.station], &layout.stations[to.station]);
        let emptied = source.loads[from.side] - shape.times[task];
        let filled = target.loads[to.side] + shape.times[task];
        let saved = source.overrun + if from.station == to.station { 0.0 } else { target.overrun };
        let room = allowed + saved + layout.breaches.stake(task);
        if layout.limits.overrun(emptied) + layout.limits.overrun(filled) <= room && random.below(2) == 0 {
            return true;
        }
        let (early, late) = target.list.split_at(random.below(target.list.len()));
        layout.effort += target.list.len() / 2;
        for other in late.iter().chain(early).map(|&other| other as usize) {
            let [first, last] = layout.reach[other];
            let node = &shape.nodes[other];
            let can_come = (layout.side_of[other] == to.side) & (first <= from.station) & (from.station <= last);
            if can_come & !node.is_tied & (node.can_cross | (from.side == to.side)) {
                let time = shape.times[other];
                if layout.limits.overrun(emptied + time) + layout.limits.overrun(filled - time) <= room {
                    self.change.steps.push(Step { task: other, from: to, to: from });
                    return self.keeps_precedence(layout);
                }
            }
        }
        false
    }

    /// The task goes to a seat with all that must go with it, and perhaps a task from there goes the other way.
    fn drag_and_trade<const N: usize>(
        &mut self,
        layout: &Layout<N>,
        task: usize,
        to: Seat,
        random: &mut Random,
    ) -> bool {
        let from = layout.seat(task);
        self.change.stations = [from.station, to.station];
        if !self.drag(layout, task, to) {
            return false;
        }
        let others = &layout.stations[to.station].list;
        for _ in 0..random.pick(&tuning::DRAGS_BACK).min(others.len()) {
            let other = random.pick(others) as usize;
            let back = Seat { station: from.station, side: any_side(layout, other, random) };
            let kept = self.change.steps.len();
            if back == layout.seat(other) || self.is_moving(other) || !self.drag(layout, other, back) {
                self.change.steps.truncate(kept);
            }
        }
        self.keeps_precedence(layout)
    }

    /// Adds the steps of a task, of its bundle, and of the tasks in its mated-station that it would otherwise pass.
    fn drag<const N: usize>(&mut self, layout: &Layout<N>, task: usize, to: Seat) -> bool {
        let (line, from, begin) = (layout.shape.line, layout.seat(task), self.change.steps.len());
        self.add_bundle(layout, task, to.station, to.side != from.side);
        let ahead = if to.station > from.station { &line.successors } else { &line.predecessors };
        let mut next = begin;
        while next < self.change.steps.len() && to.station != from.station {
            for other in ahead.of(self.change.steps[next].task) {
                let station = layout.seat(other).station;
                if station.abs_diff(from.station) >= to.station.abs_diff(from.station) || self.is_moving(other) {
                    continue;
                }
                if station != from.station || self.change.steps.len() - begin >= self.longest_drag {
                    return false;
                }
                self.add_bundle(layout, other, to.station, false);
            }
            next += 1;
        }
        true
    }

    fn add_bundle<const N: usize>(&mut self, layout: &Layout<N>, task: usize, station: usize, crosses: bool) {
        for member in layout.shape.bundles.with(task) {
            let from = layout.seat(member);
            let side = if crosses { from.side.opposite() } else { from.side };
            self.change.steps.push(Step { task: member, from, to: Seat { station, side } });
        }
    }

    fn is_moving(&self, task: usize) -> bool {
        self.change.steps.iter().any(|step| step.task == task)
    }

    /// Each step keeps precedence with the tasks that stay. This is whether two that pass each other do.
    fn keeps_precedence<const N: usize>(&self, layout: &Layout<N>) -> bool {
        let steps = &self.change.steps;
        let precedes = |a: usize, b: usize| layout.shape.line.successors.row(a).contains(&(b as u32));
        let mut forward = steps.iter().filter(|step| step.to.station > step.from.station);
        forward.all(|a| !steps.iter().any(|b| b.to.station < b.from.station && precedes(a.task, b.task)))
    }
}

/// Any task, or one of a mated-station that runs over.
#[inline]
fn pick_task<const N: usize>(layout: &Layout<N>, random: &mut Random) -> usize {
    if !layout.late.is_empty() && random.chance(tuning::LATE_ODDS) {
        let station = random.pick(&layout.late);
        return random.pick(&layout.stations[station].list) as usize;
    }
    random.below(layout.station_of.len())
}

fn may_take<const N: usize>(layout: &Layout<N>, task: usize, side: Side) -> bool {
    layout.shape.nodes[task].can_cross || layout.side_of[task] == side
}

#[inline]
fn any_side<const N: usize>(layout: &Layout<N>, task: usize, random: &mut Random) -> Side {
    if layout.shape.nodes[task].can_cross { random.pick(&Side::BOTH) } else { layout.side_of[task] }
}

/// Mostly in the mated-station before or after the task's own.
fn neighbouring_seat<const N: usize>(layout: &Layout<N>, task: usize, random: &mut Random) -> Seat {
    let distance = random.pick(&tuning::DRAG_DISTANCES);
    let station = layout.seat(task).station.saturating_add_signed(distance).min(layout.stations.len() - 1);
    Seat { station, side: any_side(layout, task, random) }
}
