use std::cell::Cell;

use super::even::even_out;
use super::repair::Repair;
use super::shrink::shrunk;
use super::*;
use crate::classic::samples::{Sample, plant_sample, unlimited};
use crate::question::{Caps, Measure};
use crate::random::{Random, around, for_seeds};

fn caps_of(line: &Textbook, balance: &Balance) -> Caps {
    let cycle_time = Some(balance.cycle_value(line));
    Caps { cycle_time, stations: Some(balance.stations()), operators: Some(balance.operators()), moves: None }
}

#[test]
fn a_window_allows_just_the_changes_that_keep_every_rule_of_the_line() {
    let verdicts = [Cell::new(0), Cell::new(0)];
    for_seeds(1500, |seed| {
        let Sample { line, balance, stations } = plant_sample(seed, 20, 8, 1);
        let random = &mut Random::new(seed);
        let range = around(random.below(stations), 1 + random.below(4), stations, random);
        let Some(window) = Window::new(&line, &balance, range.clone(), &mut unlimited()) else {
            return assert!(balance.slots.iter().all(|slot| !range.contains(&slot.station)));
        };
        assert!(window.part(&balance).is_valid(window.line()));
        for _ in 0..20 {
            let mut part = window.part(&balance);
            for _ in 0..=random.below(2) {
                let slot = &mut part.slots[random.below(window.tasks.len())];
                slot.station = random.below(range.len());
                slot.side = random.below(line.sides);
            }
            let mut whole = balance.clone();
            window.paste(&part, &mut whole);
            assert_eq!(part.broken(window.line()), whole.broken(&line));
            verdicts[usize::from(whole.broken(&line).is_empty())].update(|count| count + 1);
        }
    });
    assert!(verdicts.iter().all(|count| count.get() > 3000), "{verdicts:?}");
}

#[test]
fn the_repair_keeps_every_rule_and_the_operators_and_mostly_gains() {
    let gains = Cell::new(0);
    for_seeds(150, |seed| {
        let Sample { line, balance, .. } = plant_sample(seed, 60, 12, 1);
        let prepared = Prepared::new(line.clone()).unwrap();
        let caps = caps_of(&line, &balance);
        let mut repair = Repair::new(&prepared, balance.clone(), caps);
        repair.set_trial(caps.cycle() * 9 / 10);
        let before = repair.overrun();
        repair.run(4, 2.0, &mut Random::new(seed), &mut Budget::new(50_000, &|| false));
        assert!(repair.balance().is_valid(&line) && repair.overrun() <= before);
        assert!(repair.balance().stations() <= balance.stations());
        assert!(repair.balance().operators() <= balance.operators());
        gains.update(|count| count + usize::from(repair.overrun() < before));
    });
    assert!(gains.get() >= 100, "{} of 150", gains.get());
}

#[test]
fn a_shrunk_balance_keeps_every_rule_with_a_station_or_an_operator_fewer() {
    for measure in [Measure::Stations, Measure::Operators] {
        let found = Cell::new(0);
        for_seeds(200, |seed| {
            let Sample { line, balance, .. } = plant_sample(seed, 60, 6, 1);
            let own = caps_of(&line, &balance);
            let caps = own.with(measure, own.most(measure) - 1);
            let Some(less) = shrunk(&line, &balance, caps, &mut Random::new(seed), &mut unlimited()) else { return };
            assert!(less.is_valid(&line));
            assert!(Some(less.stations()) <= caps.stations && Some(less.operators()) <= caps.operators);
            found.update(|count| count + 1);
        });
        assert!(found.get() >= 80, "{} of 200", found.get());
    }
}

#[test]
fn evening_out_keeps_every_rule_and_adds_no_time_or_operator() {
    let changed = Cell::new(0);
    for_seeds(150, |seed| {
        let Sample { line, balance, .. } = plant_sample(seed, 60, 12, 1);
        let mut even = balance.clone();
        even_out(&line, &mut even, &mut Random::new(seed), &mut Budget::new(30_000, &|| false));
        assert!(even.is_valid(&line) && caps_of(&line, &balance).cover(&caps_of(&line, &even)));
        changed.update(|count| count + usize::from(even != balance));
    });
    assert!(changed.get() >= 100, "{} of 150", changed.get());
}
