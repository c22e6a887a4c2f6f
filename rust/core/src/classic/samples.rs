//! Random lines for the tests, each drawn around a balance that it is known to allow.

use std::collections::HashSet;

use crate::budget::Budget;
use crate::classic::{Balance, Slot, Textbook};
use crate::model::{Description, Model, Overload, Place, Positions, Problem, Restriction, Time};
use crate::random::Random;

pub const LEFT: Positions = Positions::LEFT;
pub const RIGHT: Positions = Positions::RIGHT;
pub const EITHER: Positions = Positions::EITHER;
pub const ANY_SIDES: [Positions; 3] = [LEFT, RIGHT, EITHER];

pub fn relaxed(description: Description) -> Textbook {
    Textbook::relaxing(&Problem::new(description).unwrap()).unwrap()
}

/// Without `sides` the line is one-sided.
pub fn textbook(times: &[Time], sides: Option<&[Positions]>, arcs: &[(usize, usize)]) -> Textbook {
    restricted(times, sides, arcs, vec![])
}

pub fn restricted(
    times: &[Time],
    sides: Option<&[Positions]>,
    arcs: &[(usize, usize)],
    rules: Vec<Restriction>,
) -> Textbook {
    relaxed(Description { restrictions: rules, ..Description::new(times, sides, arcs) })
}

pub struct Sample {
    pub line: Textbook,
    pub balance: Balance,
    pub stations: usize,
}

impl Sample {
    fn new((description, balance, stations): (Description, Balance, usize)) -> Self {
        let line = relaxed(description);
        assert!(balance.is_valid(&line));
        Self { line, balance, stations }
    }
}

/// Up to this many tasks and restrictions. The seed also decides the sides, the density, and the size of the times.
pub fn sample(seed: u64, most_tasks: usize, restrictions: usize) -> Sample {
    Sample::new(described(seed, most_tasks, restrictions))
}

fn described(seed: u64, most_tasks: usize, restrictions: usize) -> (Description, Balance, usize) {
    let random = &mut Random::new(seed);
    let (count, sides) = (1 + random.below(most_tasks), random.pick(&[1, 2, 2, 2]));
    let (stations, longest) = (1 + random.below(1 + count / 3).min(11), random.pick(&[1, 3, 20, 1000, 1 << 40]));
    let times: Vec<Time> = (0..count).map(|_| random.below(longest + 1) as Time).collect();
    let (mut finish, mut slots) = (vec![[0; 2]; stations], vec![Slot::default(); count]);
    for (slot, time) in slots.iter_mut().zip(&times) {
        let (station, side) = (random.below(stations), random.below(sides));
        let start = finish[station][if random.below(3) == 0 { 1 - side } else { side }].max(finish[station][side]);
        (*slot, finish[station][side]) = (Slot { station, side, start }, start + time);
    }
    let own = |task: usize| [LEFT, RIGHT][slots[task].side];
    let directions: Vec<Positions> = (0..count).map(|task| random.pick(&[own(task), EITHER])).collect();
    let is_before = |&(a, b): &(usize, usize)| {
        (slots[a].station, slots[a].start + times[a], a) < (slots[b].station, slots[b].start, b)
    };
    let tries = count * random.pick(&[0, 2, 5, 30]);
    let arcs: Vec<_> = (0..tries).map(|_| (random.below(count), random.below(count))).filter(is_before).collect();
    let mut description = Description::new(&times, (sides == 2).then_some(&directions), &arcs);
    for _ in 0..random.below(restrictions + 1) {
        let (kind, sides) = (random.below(5), random.pick(&ANY_SIDES));
        let drawn = |_| {
            let (a, b, first) = (random.below(count), random.below(count), random.below(stations));
            match kind {
                0 => Restriction::Fixed(a, vec![Place { first, last: first + random.below(2), positions: sides }]),
                1 => Restriction::SameStation(a, b),
                2 => Restriction::Apart(a, b),
                3 => Restriction::Synchronous(a, b),
                _ => Restriction::Closed(first, sides),
            }
        };
        description.restrictions.extend((0..200).map(drawn).find(|rule| is_sound(rule) && holds(rule, &slots)));
    }
    (description, Balance { slots }, stations)
}

pub fn is_sound(restriction: &Restriction) -> bool {
    use Restriction::{Apart, Distance, SameStation, Synchronous};
    match restriction {
        SameStation(a, b) | Apart(a, b) | Synchronous(a, b) | Distance { tasks: (a, b), .. } => a != b,
        _ => true,
    }
}

/// The definition of each kind, with no primitive in it.
pub fn holds(restriction: &Restriction, slots: &[Slot]) -> bool {
    let at = |task: usize| (slots[task].station, slots[task].side);
    let is_in = |task: usize, place: &Place| {
        (place.first..=place.last).contains(&at(task).0) && place.positions.0 >> at(task).1 & 1 == 1
    };
    let mut stations = (0..slots.len()).map(at);
    match restriction {
        Restriction::Fixed(task, places) => places.iter().any(|place| is_in(*task, place)),
        Restriction::Forbidden(task, places) => !places.iter().any(|place| is_in(*task, place)),
        &Restriction::Closed(station, positions) => {
            !(0..slots.len()).any(|task| is_in(task, &Place { first: station, last: station, positions }))
        }
        &Restriction::SameStation(a, b) => at(a) == at(b),
        &Restriction::Apart(a, b) => at(a).0 != at(b).0,
        &Restriction::Synchronous(a, b) => slots[a] == Slot { side: 1 - slots[b].side, ..slots[b] },
        &Restriction::Distance { tasks: (a, b), min, max } => {
            (min..=max.unwrap_or(usize::MAX)).contains(&at(a).0.abs_diff(at(b).0))
        }
        Restriction::Capacity { max, amounts, .. } => {
            stations.all(|here| amounts.iter().filter(|it| at(it.0) == here).map(|it| it.1).sum::<i64>() <= *max)
        }
        Restriction::Tool { count, tasks, .. } => {
            tasks.iter().map(|&task| at(task)).collect::<HashSet<_>>().len() <= count.unwrap()
        }
        Restriction::ToolsPerStation { max, tools } => {
            stations.all(|here| tools.iter().filter(|tasks| tasks.iter().any(|&task| at(task) == here)).count() <= *max)
        }
    }
}

/// A restriction of any kind. A pair may name one task twice, which is not sound.
pub fn any_restriction(random: &mut Random, tasks: usize, stations: usize) -> Restriction {
    let (a, b) = (random.below(tasks), random.below(tasks));
    let some_tasks = |random: &mut Random| (0..tasks).filter(|_| random.below(tasks) < 3).collect::<Vec<_>>();
    let some_places = |random: &mut Random| {
        let count = 1 + random.below(2);
        let place = |_| {
            let first = random.below(stations);
            Place { first, last: first + random.below(2), positions: random.pick(&ANY_SIDES) }
        };
        (0..count).map(place).collect()
    };
    match random.below(10) {
        0 => Restriction::Fixed(a, some_places(random)),
        1 => Restriction::SameStation(a, b),
        2 => Restriction::Apart(a, b),
        3 => Restriction::Synchronous(a, b),
        4 => Restriction::Closed(random.below(stations), random.pick(&ANY_SIDES)),
        5 => Restriction::Forbidden(a, some_places(random)),
        6 => {
            let min = random.below(4);
            Restriction::Distance { tasks: (a, b), min, max: random.pick(&[None, Some(min), Some(min + 1)]) }
        }
        7 => {
            let amounts = some_tasks(random).into_iter().map(|task| (task, random.below(6) as i64)).collect();
            Restriction::Capacity { max: 3 + random.below(6) as i64, at: vec![], amounts }
        }
        8 => Restriction::Tool {
            count: Some(1 + random.below(3)),
            is_shared: false,
            at: vec![],
            tasks: some_tasks(random),
        },
        _ => Restriction::ToolsPerStation {
            max: 1 + random.below(2),
            tools: (0..3).map(|_| some_tasks(random)).collect(),
        },
    }
}

/// Like [`sample`], with restrictions of every kind, and with up to this many models.
pub fn plant_sample(seed: u64, most_tasks: usize, restrictions: usize, models: usize) -> Sample {
    let (mut description, mut balance, stations) = described(seed, most_tasks, 0);
    let (random, times) = (&mut Random::new(!seed), description.models[0].times.clone());
    let count = random.below(restrictions + 1);
    let drawn = (0..20 * count).map(|_| any_restriction(random, times.len(), stations));
    description.restrictions = drawn.filter(|rule| is_sound(rule) && holds(rule, &balance.slots)).take(count).collect();
    let count = 1 + random.below(models);
    if count > 1 {
        let model = |_| Model {
            weight: 1 + random.below(5) as u64,
            times: times.iter().map(|&time| random.pick(&[time, time, time / 2, 0])).collect(),
        };
        description.models = (0..count).map(model).collect();
        description.overload = Overload { numerator: random.pick(&[0, 1, 3]), denominator: 10 };
        // With models, the starts only tell the working order.
        let line = relaxed(description.clone());
        let mut order = line.order.clone();
        order.sort_by_key(|&task| (balance.slots[task].station, balance.slots[task].start, times[task] > 0));
        order.into_iter().zip(0..).for_each(|(task, rank)| balance.slots[task].start = rank);
        if line.models().is_none() {
            let starts = balance.timetables(&line, &[&line.times]).unwrap().remove(0);
            balance.slots.iter_mut().zip(starts).for_each(|(slot, start)| slot.start = start);
        }
    }
    Sample::new((description, balance, stations))
}

pub fn unlimited() -> Budget<'static> {
    Budget::new(u64::MAX, &|| false)
}
