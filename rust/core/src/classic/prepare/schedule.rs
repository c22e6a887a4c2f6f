//! Removes the needless waits from a balance.

use crate::classic::{Balance, Slot, Textbook};
use crate::model::Time;

/// Starts every task of a valid balance as early as its place in its station allows.
pub fn compact(line: &Textbook, balance: &mut Balance) {
    let old = balance.slots.clone();
    let mut order = line.order.clone();
    order.sort_by_key(|&task| (old[task].station, old[task].start, line.times[task] > 0));
    balance.slots.iter_mut().for_each(|slot| slot.start = 0);
    for station in order.chunk_by(|&a, &b| old[a].station == old[b].station) {
        let mut finish = [0; 2];
        for together in station.chunk_by(|&a, &b| old[a].start == old[b].start) {
            finish = settle(line, together, finish, &mut balance.slots);
        }
    }
}

/// Times tasks that started together, on sides that are free from `free`, and returns the sides' finishes. They may be
/// synchronous, and so hold each other up until nothing moves.
fn settle(line: &Textbook, together: &[usize], free: [Time; 2], slots: &mut [Slot]) -> [Time; 2] {
    loop {
        let mut finish = free;
        let mut has_moved = false;
        for &task in together {
            let slot = slots[task];
            let before = line.predecessors.of(task).filter(|&other| slots[other].station == slot.station);
            let ends = before.map(|other| slots[other].start + line.times[other]);
            let partners = line.rules.synchronous.of(task).map(|other| slots[other].start);
            let start = ends.chain(partners).fold(finish[slot.on()], Time::max);
            has_moved |= start != slot.start;
            slots[task].start = start;
            finish[slot.on()] = start + line.times[task];
        }
        if !has_moved || together.len() == 1 {
            return finish;
        }
    }
}
