use super::Drift;
use crate::balance::{Balance, Slot};
use crate::budget::Budget;
use crate::exhaustive::Today;
use crate::exhaustive::orders::Orders;
use crate::exhaustive::plain::{all_seatings, any_today, tangled_line};
use crate::line::{Line, Time};
use crate::question::{Caps, Measure, Question};
use crate::random::Random;
use crate::samples::{Sample, for_seeds, plant_sample};

#[test]
fn from_any_balance_it_nearly_always_reaches_the_fewest_moves_and_breaks_no_rule() {
    let (runs, misses) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    for_seeds(400, |seed| {
        let random = &mut Random::new(seed);
        let (line, stations) = tangled_line(random);
        let all = all_seatings(&line, stations);
        let Some((some, cycle)) = all.get(random.below(all.len())) else { return };
        let today = any_today(random, &line, stations);
        let operators = Some(some.operators());
        let caps = Caps { cycle_time: Some(*cycle), stations: Some(stations), operators, moves: None };
        let answers = all.iter().filter(|(it, own)| own <= cycle && it.operators() <= some.operators());
        let fewest = answers.map(|(balance, _)| today.moves(balance)).min().unwrap();
        let (orders, budget) = (&mut Orders::new(&line), &mut Budget::new(20_000, &|| false));
        let origin = &all[random.below(all.len())].0;
        let Some(mut drift) = Drift::new(&line, &today, &caps, origin, orders, budget) else { return };
        runs.set(runs.get() + 1);
        if drift.run(fewest, orders, random, budget) {
            let balance = drift.balance(orders, &mut Budget::new(u64::MAX, &|| false)).unwrap();
            let caps = Caps { moves: Some(fewest), ..caps };
            assert!(
                Question { caps, today: Some(today), ..Question::minimising(Measure::Moves) }.admits(&line, &balance)
            );
        } else {
            misses.set(misses.get() + 1);
        }
    });
    assert!(runs.get() > 200 && 20 * misses.get() < runs.get(), "{misses:?} of {runs:?}");
}

#[test]
fn stretch_by_stretch_a_long_line_gets_the_fewest_moves() {
    // Every other station is one short task over the cycle time, and the next has just the room for it.
    const STATIONS: usize = 200;
    let loads = [&[5, 5, 2][..], &[4, 4]];
    let homes: Vec<usize> = (0..STATIONS).flat_map(|station| vec![station; loads[station % 2].len()]).collect();
    let times: Vec<Time> = (0..STATIONS).flat_map(|station| loads[station % 2].to_vec()).collect();
    let arcs: Vec<_> = (8..times.len()).map(|task| (task - 8, task)).collect();
    let line = Line::new(&times, None, &arcs).unwrap();
    let slots = homes.into_iter().map(|station| Slot { station, side: 0, start: 0 }).collect();
    let today = Today { balance: Balance { slots }, costs: vec![1; line.len()] };
    let caps = Caps { cycle_time: Some(10), stations: Some(STATIONS), ..Caps::default() };
    let (orders, budget) = (&mut Orders::new(&line), &mut Budget::new(u64::MAX, &|| false));
    let mut drift = Drift::new(&line, &today, &caps, &today.balance, orders, budget).unwrap();
    assert!(drift.is_long() && drift.run_in_stretches(100, 5_000_000, orders, &mut Random::new(0), budget));
    assert!(drift.meets(100));
    assert_eq!(today.moves(&drift.balance(orders, budget).unwrap()), 100);
}

#[test]
fn stretches_keep_every_rule_and_never_lose_a_fit() {
    let gains = std::cell::Cell::new(0);
    for_seeds(60, |seed| {
        let Sample { line, balance, stations } = plant_sample(seed, 150, 60, 2);
        let random = &mut Random::new(seed);
        let mut today = Today { balance: balance.clone(), costs: vec![1; line.len()] };
        today.balance.slots.iter_mut().for_each(|slot| slot.station = slot.station.saturating_sub(random.below(2)));
        let caps = Caps { cycle_time: Some(balance.cycle_value(&line)), stations: Some(stations), ..Caps::default() };
        let (orders, budget) = (&mut Orders::new(&line), &mut Budget::new(u64::MAX, &|| false));
        let Some(mut drift) = Drift::new(&line, &today, &caps, &balance, orders, budget).filter(Drift::fits) else {
            return;
        };
        let has_gained = drift.run_in_stretches(0, 30_000, orders, random, budget);
        assert!(drift.adds_up() && drift.meets(today.moves(&balance)));
        let found = drift.balance(orders, budget).unwrap();
        assert!(Question { caps, ..Question::minimising(Measure::Stations) }.admits(&line, &found));
        assert_eq!(has_gained, today.moves(&found) < today.moves(&balance));
        gains.update(|count| count + usize::from(has_gained));
    });
    assert!(gains.get() > 30, "{gains:?}");
}
