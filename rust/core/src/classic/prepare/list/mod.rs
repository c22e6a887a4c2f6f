//! A balance in about linear time: stations are filled in turn, a cluster at a time.
//!
//! Of the few ready clusters of highest priority, the one that can start first is placed. Near the end of the cycle,
//! any ready cluster that fills the rest of a side goes before them. Precedence, sides and ties always hold. Places,
//! negative zoning, sums, varieties, least distances and the cycle time hold but for a cluster at its last station,
//! which is placed whatever it breaks. Largest distances and spreads hold only by chance.

mod closing;
mod queue;
mod station;
pub(crate) mod trials;

use super::Prepared;
use crate::classic::prepare::tuning::list::{CHOICES, MOST_REFUSALS};
use crate::classic::{Balance, Slot};
use crate::model::Time;
use closing::Choice;
use queue::Queue;
use station::Station;

/// What a list schedule must meet. The lists are by cluster, and never fall along an arc.
pub struct Plan<'a> {
    /// The station before which a cluster is not placed, and that after which it is not.
    pub first: &'a [usize],
    pub last: &'a [usize],
    /// The lowest goes first, and among equals the one with the most work behind it.
    pub priority: &'a [usize],
    pub cycle: Time,
    /// A side that idles no longer than this at its end is full enough.
    pub tolerance: Time,
}

impl<'a> Plan<'a> {
    /// Each cluster in the given station, however long that takes.
    pub fn placed(stations: &'a [usize]) -> Self {
        Self { first: stations, last: stations, priority: stations, cycle: crate::model::MAX_WORK, tolerance: 0 }
    }
}

pub fn list_schedule(prepared: &Prepared, plan: &Plan) -> Balance {
    let mut balance = Balance { slots: vec![Slot::UNPLACED; prepared.line.len()] };
    let mut queue = Queue::new(prepared, plan);
    let mut station = Station::new(prepared, plan.cycle);
    let longest = prepared.least_cycle;
    while let Some(number) = queue.advance(station.number) {
        station.open(number);
        let mut refusals = 0;
        loop {
            queue.fill(number, CHOICES);
            let due = queue.soonest_due(&station);
            let wanted = || (refusals < MOST_REFUSALS).then(|| wanted(&queue, &station, plan, longest)).flatten();
            let Some(choice) = due.or_else(wanted) else { break };
            if station.place(queue.tasks_of(choice.cluster), due.is_some(), &mut balance.slots) {
                queue.note_placed(choice, &balance.slots);
            } else {
                queue.put_off(choice);
                refusals += 1;
            }
        }
        station.number += 1;
    }
    balance
}

/// The cluster to try next, when none is due. None is expected to take more than `longest`.
fn wanted(queue: &Queue, station: &Station, plan: &Plan, longest: Time) -> Option<Choice> {
    let begin = |choice: &Choice| choice.begin(station.number, station.finish);
    let fits = |choice: &Choice| begin(choice) + choice.time <= plan.cycle || station.is_empty();
    let soonest = queue.choices().filter(fits).min_by_key(begin);
    let [left, right] = station.finish;
    let is_late = plan.cycle - left.max(right) - plan.tolerance.max(0) <= longest;
    let closer = if is_late { queue.closers.closest(station.number, station.finish, plan.cycle) } else { None };
    match closer {
        Some((over, choice)) if over <= plan.tolerance || soonest.is_none() => Some(choice),
        _ => soonest,
    }
}
