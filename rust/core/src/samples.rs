//! Random lines for the tests, each drawn around a balance that it is known to allow.

use crate::balance::{Balance, Slot};
use crate::line::restriction::{Place, Restriction};
use crate::line::{Line, Sides, Time};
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

/// Runs a property on the same seeds every time.
pub fn for_seeds(cases: u32, property: impl Fn(u64)) {
    use proptest::test_runner::{Config, RngSeed, TestRunner};
    let config = Config { cases, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(Config { max_shrink_iters: 0, ..config }).run(&proptest::num::u64::ANY, |seed| {
        property(seed);
        Ok(())
    });
    outcome.unwrap();
}
