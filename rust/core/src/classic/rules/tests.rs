use std::collections::HashSet;

use crate::classic::balance::{Balance, Slot};
use crate::classic::samples::any_restriction;
use crate::random::{Random, for_seeds};
use crate::{Line, Place, Restriction, Sides};

/// The definition of each kind, with no primitive in it.
fn holds(restriction: &Restriction, slots: &[Slot]) -> bool {
    let at = |task: usize| (slots[task].station, slots[task].side);
    let is_in = |task: usize, place: &Place| {
        (place.first..=place.last).contains(&at(task).0) && place.sides as u8 >> at(task).1 & 1 == 1
    };
    let mut stations = (0..slots.len()).map(at);
    match restriction {
        Restriction::Fixed(task, places) => places.iter().any(|place| is_in(*task, place)),
        Restriction::Forbidden(task, places) => !places.iter().any(|place| is_in(*task, place)),
        &Restriction::Closed(station, sides) => {
            !(0..slots.len()).any(|task| is_in(task, &Place { first: station, last: station, sides }))
        }
        &Restriction::SameStation(a, b) => at(a) == at(b),
        &Restriction::Apart(a, b) => at(a).0 != at(b).0,
        &Restriction::Synchronous(a, b) => slots[a] == Slot { side: 1 - slots[b].side, ..slots[b] },
        &Restriction::Distance { tasks: (a, b), min, max } => {
            (min..=max.unwrap_or(usize::MAX)).contains(&at(a).0.abs_diff(at(b).0))
        }
        Restriction::Capacity { max, amounts } => {
            stations.all(|here| amounts.iter().filter(|it| at(it.0) == here).map(|it| it.1).sum::<i64>() <= *max)
        }
        Restriction::Tool { count, tasks } => {
            tasks.iter().map(|&task| at(task)).collect::<HashSet<_>>().len() <= *count
        }
        Restriction::ToolsPerStation { max, tools } => {
            stations.all(|here| tools.iter().filter(|tasks| tasks.iter().any(|&task| at(task) == here)).count() <= *max)
        }
    }
}

#[test]
fn the_primitives_of_a_restriction_hold_exactly_when_it_does() {
    const TASKS: usize = 5;
    const STATIONS: usize = 4;
    for_seeds(3000, |seed| {
        let random = &mut Random::new(seed);
        let restriction = any_restriction(random, TASKS, STATIONS);
        let free = Line::new(&[1; TASKS], Some(&[Sides::Either; TASKS]), &[]).unwrap();
        let Ok(line) = free.with_restrictions(vec![restriction.clone()]) else { return };
        for _ in 0..10 {
            let slot =
                |_| Slot { station: random.below(STATIONS + 1), side: random.below(2), start: random.pick(&[0, 1]) };
            let balance = Balance { slots: (0..TASKS).map(slot).collect() };
            assert_eq!(balance.broken(&line).is_empty(), holds(&restriction, &balance.slots), "{restriction:?}");
            let by_look_up =
                |(task, slot): (usize, &Slot)| line.rules.places.allowed(task, slot.station).has(slot.on());
            if matches!(restriction, Restriction::Fixed(..) | Restriction::Forbidden(..)) {
                assert_eq!(balance.slots.iter().enumerate().all(by_look_up), holds(&restriction, &balance.slots));
            }
        }
    });
}
