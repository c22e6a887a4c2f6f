//! Balances in about linear time: a first one from a priority order, and any one with its needless waits removed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::closing::{Choice, Closers};
use super::{FORWARD, Prepared};
use crate::balance::{Balance, Slot};
use crate::line::{Line, Time};

/// Where a first balance opens its mated-stations.
pub enum Cut<'a> {
    /// Each cluster's is given.
    Given(&'a [usize]),
    /// The next opens when no task would finish by this time, up to the last. That may break restrictions.
    Full(Time, usize),
}

/// Of the few ready tasks of highest priority, takes the one that can start first, on the side where it can. On an
/// unrestricted line, any ready task that fills the rest of a side goes before them.
pub fn list_schedule(prepared: &Prepared, cut: Cut) -> Balance {
    const CHOICES: usize = 24;
    let (line, starts, weights) = (&prepared.line, &prepared.starts, prepared.weights(FORWARD));
    let given = |task: usize| if let Cut::Given(stations) = cut { stations[prepared.clusters.part[task]] } else { 0 };
    let entry =
        |start: usize| (starts.members.of(start).map(|task| (Reverse(given(task)), weights[task])).max(), start);
    let choice_of = |start: usize, release: (usize, Time)| {
        let time = starts.members.of(start).map(|task| line.times[task]).max().unwrap_or(0);
        let sides = if let &[task] = starts.members.row(start) { line.directions[task as usize] } else { 0 };
        Choice { start, time, release, sides }
    };
    let (cycle, last) = if let Cut::Full(cycle, last) = cut { (cycle, last) } else { (0, 0) };
    // A side is full enough at the mean load, or where that is not known, within a hundredth of the cycle.
    let enough = if last == usize::MAX { cycle / 100 } else { cycle - line.work / ((last + 1) * line.sides) as Time };
    let arcs = starts.contract(&line.successors);
    let mut pending = arcs.in_degrees();
    let mut queue: BinaryHeap<_> = (0..starts.count()).filter(|&start| pending[start] == 0).map(entry).collect();
    let (mut slots, mut decided) = (vec![Slot::default(); line.len()], vec![0u8; line.len()]);
    let (mut release, mut is_placed) = (vec![(0, 0); starts.count()], vec![false; starts.count()]);
    let (mut station, mut finish, mut choices) = (0, [0; 2], Vec::<Choice>::new());
    let mut closers = (last > 0 && line.restrictions.is_empty()).then(Closers::default);
    closers.iter_mut().for_each(|closers| queue.iter().for_each(|next| closers.insert(choice_of(next.1, (0, 0)))));
    let longest = line.longest();
    loop {
        while let Some(next) = queue.peek_mut().filter(|_| choices.len() < CHOICES) {
            let (start, lead) = (next.1, starts.members.row(next.1)[0] as usize);
            if given(lead) > station && !choices.is_empty() {
                break;
            } else if given(lead) > station {
                (station, finish) = (given(lead), [0; 2]);
            }
            PeekMut::pop(next);
            choices.extend((!is_placed[start]).then(|| choice_of(start, release[start])));
        }
        let limit = if station < last { cycle } else { Time::MAX };
        let fits = |choice: &&Choice| choice.begin(station, finish) + choice.time <= limit || finish == [0; 2];
        let soonest = choices.iter().filter(fits).min_by_key(|choice| choice.begin(station, finish)).copied();
        let is_late = limit - finish[0].max(finish[1]) - enough.max(0) <= longest;
        let closer = closers.as_ref().filter(|_| is_late).and_then(|closers| closers.closest(station, finish, limit));
        let closer = closer.filter(|&(over, _)| over <= enough || soonest.is_none()).map(|(_, choice)| choice);
        let Some(mut choice) = closer.or(soonest) else {
            if choices.is_empty() {
                return Balance { slots };
            }
            (station, finish) = (station + 1, [0; 2]);
            continue;
        };
        choices.retain(|other| other.start != choice.start);
        closers.iter_mut().for_each(|closers| closers.remove(choice));
        is_placed[choice.start] = true;
        for task in starts.members.of(choice.start) {
            if decided[task] == 0 {
                let sides = Some(prepared.sides_at(task, station).bits()).filter(|&sides| sides != 0);
                let sides = sides.unwrap_or(line.directions[task]);
                let side = if sides == 3 { 1 + u8::from(finish[1] < finish[0]) } else { sides };
                prepared
                    .links
                    .following(task, crate::sides::SideSet::from_bits(side))
                    .for_each(|(other, side)| decided[other] = side.bits());
            }
            choice.sides &= decided[task];
        }
        let begin = choice.begin(station, finish);
        for task in starts.members.of(choice.start) {
            slots[task] = Slot { station, side: decided[task] as usize - 1, start: begin };
            finish[slots[task].side] = finish[slots[task].side].max(begin + line.times[task]);
        }
        for next in arcs.of(choice.start) {
            (release[next], pending[next]) = (release[next].max((station, begin + choice.time)), pending[next] - 1);
            if pending[next] == 0 {
                queue.push(entry(next));
                closers.iter_mut().for_each(|closers| closers.insert(choice_of(next, release[next])));
            }
        }
    }
}

/// Starts every task of a valid balance as early as its place in its station allows.
pub fn compact(line: &Line, balance: &mut Balance) {
    let (old, slots) = (balance.slots.clone(), &mut balance.slots);
    let mut order = line.order.clone();
    order.sort_by_key(|&task| (old[task].station, old[task].start, line.times[task] > 0));
    slots.iter_mut().for_each(|slot| slot.start = 0);
    for station in order.chunk_by(|&a, &b| old[a].station == old[b].station) {
        let mut settled = [0; 2];
        // Tasks that started together may be synchronous, and so hold each other up until nothing moves.
        for together in station.chunk_by(|&a, &b| old[a].start == old[b].start) {
            loop {
                let (mut finish, mut moved) = (settled, false);
                for &task in together {
                    let before = line.predecessors.of(task).filter(|&other| old[other].station == old[task].station);
                    let ends = before.map(|other| slots[other].start + line.times[other]);
                    let partners = line.rules.synchronous.of(task).map(|other| slots[other].start);
                    let start = ends.chain(partners).fold(finish[old[task].side], Time::max);
                    moved |= std::mem::replace(&mut slots[task].start, start) != start;
                    finish[old[task].side] = start + line.times[task];
                }
                if !moved || together.len() == 1 {
                    settled = finish;
                    break;
                }
            }
        }
    }
}
