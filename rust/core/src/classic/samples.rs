//! Random lines for the tests, each drawn around a balance that it is known to allow.

use crate::classic::balance::{Balance, Slot};
use crate::classic::line::{Line, Sides};
use crate::classic::rules::restriction::{Place, Restriction};
use crate::model::{Model, Overload, Time};
use crate::random::Random;

pub struct Sample {
    pub line: Line,
    pub balance: Balance,
    pub stations: usize,
}

/// Up to this many tasks and restrictions. The seed also decides the sides, the density, and the size of the times.
pub fn sample(seed: u64, most_tasks: usize, restrictions: usize) -> Sample {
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
    let own = |task: usize| [Sides::Left, Sides::Right][slots[task].side];
    let directions: Vec<Sides> = (0..count).map(|task| random.pick(&[own(task), Sides::Either])).collect();
    let is_before = |&(a, b): &(usize, usize)| {
        (slots[a].station, slots[a].start + times[a], a) < (slots[b].station, slots[b].start, b)
    };
    let tries = count * random.pick(&[0, 2, 5, 30]);
    let arcs: Vec<_> = (0..tries).map(|_| (random.below(count), random.below(count))).filter(is_before).collect();
    let free = Line::new(&times, (sides == 2).then_some(&directions), &arcs).unwrap();
    let (balance, mut rules) = (Balance { slots: slots.clone() }, vec![]);
    for _ in 0..random.below(restrictions + 1) {
        let (kind, sides) = (random.below(5), random.pick(&[Sides::Left, Sides::Right, Sides::Either]));
        let drawn = |_| {
            let (a, b, first) = (random.below(count), random.below(count), random.below(stations));
            match kind {
                0 => Restriction::Fixed(a, vec![Place { first, last: first + random.below(2), sides }]),
                1 => Restriction::SameStation(a, b),
                2 => Restriction::Apart(a, b),
                3 => Restriction::Synchronous(a, b),
                _ => Restriction::Closed(first, sides),
            }
        };
        let holds = |rule: &Restriction| {
            free.clone().with_restrictions(vec![rule.clone()]).is_ok_and(|line| balance.broken(&line).is_empty())
        };
        rules.extend((0..200).map(drawn).find(holds));
    }
    let line = free.with_restrictions(rules).unwrap();
    assert!(balance.is_valid(&line));
    Sample { line, balance, stations }
}

/// A restriction of any kind. A pair may name one task twice, which a line refuses.
pub fn any_restriction(random: &mut Random, tasks: usize, stations: usize) -> Restriction {
    let (a, b) = (random.below(tasks), random.below(tasks));
    let some_sides = |random: &mut Random| random.pick(&[Sides::Left, Sides::Right, Sides::Either]);
    let some_tasks = |random: &mut Random| (0..tasks).filter(|_| random.below(tasks) < 3).collect::<Vec<_>>();
    let some_places = |random: &mut Random| {
        let count = 1 + random.below(2);
        let place = |_| {
            let first = random.below(stations);
            Place { first, last: first + random.below(2), sides: some_sides(random) }
        };
        (0..count).map(place).collect()
    };
    match random.below(10) {
        0 => Restriction::Fixed(a, some_places(random)),
        1 => Restriction::SameStation(a, b),
        2 => Restriction::Apart(a, b),
        3 => Restriction::Synchronous(a, b),
        4 => Restriction::Closed(random.below(stations), some_sides(random)),
        5 => Restriction::Forbidden(a, some_places(random)),
        6 => {
            let min = random.below(4);
            Restriction::Distance { tasks: (a, b), min, max: random.pick(&[None, Some(min), Some(min + 1)]) }
        }
        7 => {
            let amounts = some_tasks(random).into_iter().map(|task| (task, random.below(6) as i64)).collect();
            Restriction::Capacity { max: 3 + random.below(6) as i64, amounts }
        }
        8 => Restriction::Tool { count: 1 + random.below(3), tasks: some_tasks(random) },
        _ => Restriction::ToolsPerStation {
            max: 1 + random.below(2),
            tools: (0..3).map(|_| some_tasks(random)).collect(),
        },
    }
}

/// Like [`sample`], with restrictions of every kind, and with up to this many models.
pub fn plant_sample(seed: u64, most_tasks: usize, restrictions: usize, models: usize) -> Sample {
    let Sample { line: plain, balance, stations } = sample(seed, most_tasks, 0);
    let random = &mut Random::new(!seed);
    let holds = |rule: &Restriction| {
        plain.clone().with_restrictions(vec![rule.clone()]).is_ok_and(|line| balance.broken(&line).is_empty())
    };
    let count = random.below(restrictions + 1);
    let rules = (0..20 * count).map(|_| any_restriction(random, plain.len(), stations)).filter(holds).take(count);
    let line = plain.clone().with_restrictions(rules.collect()).unwrap();
    let count = 1 + random.below(models);
    if count == 1 {
        return Sample { line, balance, stations };
    }
    let model = |_| Model {
        weight: 1 + random.below(5) as u64,
        times: plain.times.iter().map(|&time| random.pick(&[time, time, time / 2, 0])).collect(),
    };
    let models: Vec<Model> = (0..count).map(model).collect();
    let overload = Overload { numerator: random.pick(&[0, 1, 3]), denominator: 10 };
    let mixed = line.clone().with_models(&models, overload).unwrap();
    // With models, the starts only tell the working order.
    let (mut order, mut balance) = (line.order.clone(), balance);
    order.sort_by_key(|&task| (balance.slots[task].station, balance.slots[task].start, line.times[task] > 0));
    order.into_iter().zip(0..).for_each(|(task, rank)| balance.slots[task].start = rank);
    if mixed.models().is_none() {
        let starts = balance.timetables(&mixed, &[&mixed.times]).unwrap().remove(0);
        balance.slots.iter_mut().zip(starts).for_each(|(slot, start)| slot.start = start);
    }
    assert!(balance.is_valid(&mixed));
    Sample { line: mixed, balance, stations }
}
