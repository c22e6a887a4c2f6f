use std::cell::Cell;

use super::orders::Orders;
use super::plain::{all_seatings, any_today, free_line, tangled_line};
use super::propagate::Decision;
use super::room::{Room, meters_suffice};
use super::setting::Setting;
use super::state::State;
use super::sweep::Sweep;
use super::troubles::Troubles;
use super::ways::Ways;
use super::{Search, Strategy, debts};
use crate::balance::{Balance, Slot};
use crate::budget::{Budget, Verdict};
use crate::exhaustive::Today;
use crate::line::{Line, Sides};
use crate::question::{Caps, Measure, Question, Value};
use crate::random::Random;
use crate::rules::restriction::Restriction;
use crate::samples::for_seeds;

fn measures(balance: &Balance, cycle: Value, today: &Today) -> Caps {
    Caps {
        cycle_time: Some(cycle),
        stations: Some(balance.stations()),
        operators: Some(balance.operators()),
        moves: Some(today.moves(balance)),
    }
}

/// In slices of a few steps and from the least effort up, so that it stops and goes on at every kind of point.
fn search(line: &Line, caps: Caps, today: &Today, strategy: Strategy, orders: &mut Orders) -> Option<Balance> {
    let mut search = Search::new(line, &caps, Some(today), strategy).with_least_effort();
    for slice in 1.. {
        match search.run(orders, &mut Budget::new(10 * slice, &|| false)) {
            Verdict::Found(balance) => return Some(balance),
            Verdict::Impossible => break,
            Verdict::Unknown if search.has_run_out() => search.try_harder(),
            Verdict::Unknown => {}
        }
    }
    None
}

#[test]
fn it_finds_the_least_of_every_measure_and_refutes_less() {
    for_seeds(1500, |seed| {
        let random = &mut Random::new(seed);
        let (line, stations) = tangled_line(random);
        let today = any_today(random, &line, stations);
        let all: Vec<Caps> =
            all_seatings(&line, stations).iter().map(|(it, cycle)| measures(it, *cycle, &today)).collect();
        for objective in Measure::ALL {
            let mut orders = Orders::new(&line);
            // The other caps are those of some balance, or none.
            let mut caps = Caps { stations: Some(stations), ..Caps::default() };
            let some = all.get(random.below(all.len())).copied().unwrap_or(caps);
            for measure in Measure::ALL.into_iter().filter(|&it| it != objective && random.below(2) == 0) {
                caps = some.get(measure).map_or(caps, |most| caps.with(measure, most));
            }
            let least = all.iter().filter(|it| caps.cover(it)).map(|it| it.most(objective)).min();
            for strategy in [Strategy::HardestFirst, Strategy::StationByStation] {
                let mut within = |caps: Caps| search(&line, caps, &today, strategy, &mut orders);
                let Some(least) = least else {
                    assert_eq!(within(caps), None);
                    continue;
                };
                let caps = caps.with(objective, least);
                let question = Question { caps, today: Some(today.clone()), ..Question::minimising(objective) };
                assert!(within(caps).is_some_and(|balance| question.admits(&line, &balance)), "{objective:?}");
                assert!(least == 0 || within(caps.with(objective, least - 1)).is_none(), "{objective:?}");
            }
        }
    });
}

/// Under the tightest caps that a balance keeps, its tasks are given their seats one by one.
#[test]
fn no_propagation_and_no_bound_rules_out_a_balance() {
    for_seeds(1500, |seed| {
        let random = &mut Random::new(seed);
        let (line, stations) = tangled_line(random);
        let all = all_seatings(&line, stations);
        let mut orders = Orders::new(&line);
        for _ in 0..all.len().min(20) {
            let (balance, cycle) = &all[random.below(all.len())];
            let mut today = any_today(random, &line, stations);
            let stays = today.balance.slots.iter_mut().zip(&balance.slots).filter(|_| random.below(2) == 0);
            stays.for_each(|(home, slot)| *home = *slot);
            let caps = Caps { stations: Some(stations), ..measures(balance, *cycle, &today) };
            let moves = today.moves(balance);
            let mut state = State::new(Setting::new(&line, &caps, Some(&today)));
            if balance.stations() > state.setting.stations {
                continue;
            }
            assert!(state.begin());
            let (mut troubles, mut ways) = (Troubles::new(state.setting.stations, u64::MAX), Ways::new(&state));
            let mut tasks = line.order.clone();
            tasks.sort_by_cached_key(|_| random.bits());
            for &task in &tasks {
                assert!(state.revise_afloat() && state.adds_up());
                assert!(meters_suffice(&state) && Room::default().suffices(&state));
                assert!(troubles.survey(&mut state, moves, &mut orders, &mut Budget::new(u64::MAX, &|| false)));
                let leaves = |&task: &usize| state.setting.homes[task] != Some(balance.slots[task].seat());
                assert!(troubles.list.iter().all(|&trouble| state.suspects(trouble).iter().any(leaves)));
                let seat = balance.slots[task].seat();
                if !state.is_placed(task) && leaves(&task) {
                    let mut listed = vec![];
                    ways.list(&state, &troubles, task, moves, &mut listed);
                    assert!(listed.iter().any(|way| way.seat == seat));
                }
                assert!(state.decide(Decision::Take { task, seat }));
            }
        }
    });
}

/// A line whose rules reach from one mated-station into the next, and which names none of them.
fn far_reaching_line(random: &mut Random) -> (Line, usize) {
    let is_two_sided = random.below(2) == 0;
    let line = free_line(random, 4, is_two_sided);
    let rule = |random: &mut Random| {
        let (task, min) = (random.below(3), random.below(4));
        let max = random.pick(&[None, Some(min), Some(min + 1)]);
        let distance = Restriction::Distance { tasks: (task, 3), min, max };
        if random.below(3) == 0 {
            Restriction::Tool { count: 2, tasks: vec![task, (task + 1) % 3, 3] }
        } else {
            distance
        }
    };
    let rules = (0..random.below(3)).map(|_| rule(random)).collect();
    (line.with_restrictions(rules).unwrap(), if is_two_sided { 4 } else { 6 })
}

/// The first so many mated-stations of one balance, and then those of another from a later or the same one on.
fn grafted((front, kept): (&Balance, usize), (back, first): (&Balance, usize)) -> Balance {
    let slot = |(own, other): (&Slot, &Slot)| {
        assert_eq!(own.station < kept, other.station < first);
        if own.station < kept { *own } else { Slot { station: other.station - first + kept, ..*other } }
    };
    Balance { slots: front.slots.iter().zip(&back.slots).map(slot).collect() }
}

#[test]
fn the_sweep_drops_a_border_only_if_another_has_as_good_a_way_on() {
    let (cut, covered) = (Cell::new(0), Cell::new(0));
    for_seeds(500, |seed| {
        let random = &mut Random::new(seed);
        let (line, stations) = far_reaching_line(random);
        let all = all_seatings(&line, stations);
        let housed = random.pick(&[1, 1, stations]);
        let today = any_today(random, &line, housed - 1);
        let operators = random.pick(&[None, Some(line.len())]);
        let caps = Caps { stations: Some(stations), operators, ..Caps::default() };
        let is_no_worse = |new: &Balance, old: &Balance| {
            let keeps_operators = operators.is_none() || new.operators() <= old.operators();
            new.broken(&line).is_empty() && today.moves(new) <= today.moves(old) && keeps_operators
        };
        let mut borders = vec![];
        for _ in 0..all.len().min(30) {
            let (balance, _) = &all[random.below(all.len())];
            let mut state = State::new(Setting::new(&line, &caps, Some(&today)));
            let station = 1 + random.below(stations - 1);
            if balance.stations() > state.setting.stations || balance.stations() <= station {
                continue;
            }
            let decision = |(task, slot): (usize, &Slot)| match slot.station < station {
                true => Decision::Take { task, seat: slot.seat() },
                false => Decision::Pass { task, station: station - 1 },
            };
            assert!(state.begin() && balance.slots.iter().enumerate().all(|it| state.decide(decision(it))));
            if let Some(border) = Sweep::new(&state.setting).border(&state, station) {
                borders.push((balance, station, state, border));
            } else {
                assert!(is_no_worse(&grafted((balance, station - 1), (balance, station)), balance));
                cut.update(|count| count + 1);
            }
        }
        for &(dead, dead_station, ref state, border) in &borders {
            let mut sweep = Sweep::new(&state.setting);
            sweep.remember(border);
            for (balance, station, ..) in borders.iter().filter(|it| sweep.border(&it.2, it.1).is_none()) {
                assert!(dead_station <= *station);
                assert!(is_no_worse(&grafted((dead, dead_station), (balance, *station)), balance));
                covered.update(|count| count + usize::from(dead != *balance));
            }
        }
    });
    assert!(cut.get() > 500 && covered.get() > 500, "{cut:?} were cut out, and {covered:?} covered");
}

#[test]
fn counting_refutes_what_the_seats_have_no_room_for() {
    let suffices = |sides: [Sides; 5], rules: Vec<Restriction>, caps: Caps| {
        let line = Line::new(&[4; 5], Some(&sides), &[]).unwrap().with_restrictions(rules).unwrap();
        let mut state = State::new(Setting::new(&line, &caps, None));
        assert!(state.begin());
        meters_suffice(&state) && Room::default().suffices(&state)
    };
    let caps = |cycle, operators| Caps { cycle_time: Some(cycle), stations: Some(2), operators, moves: None };
    let (either, left) = ([Sides::Either; 5], [Sides::Left; 5]);
    assert!(suffices(either, vec![], caps(5, None)) && !suffices(either, vec![], caps(4, None)));
    assert!(suffices(either, vec![], caps(7, Some(3))) && !suffices(either, vec![], caps(6, Some(3))));
    for one_side in [left, [Sides::Right; 5]] {
        assert!(suffices(one_side, vec![], caps(10, None)) && !suffices(one_side, vec![], caps(9, None)));
    }
    let tool = || vec![Restriction::Tool { count: 2, tasks: (0..5).collect() }];
    assert!(suffices(either, tool(), caps(10, None)) && !suffices(either, tool(), caps(9, None)));
    let one_each = || vec![Restriction::ToolsPerStation { max: 1, tools: (0..3).map(|task| vec![task]).collect() }];
    assert!(suffices(either, one_each(), caps(20, Some(3))) && !suffices(either, one_each(), caps(20, Some(2))));
}

#[test]
fn a_mated_station_owes_the_fewest_tasks_that_must_leave_it() {
    let line = Line::new(&[5, 4, 3, 3, 2], None, &[]).unwrap();
    let slots = [0, 0, 0, 0, 1].map(|station| Slot { station, side: 0, start: 0 });
    let today = Today { balance: Balance { slots: slots.to_vec() }, costs: vec![1; 5] };
    let owed = |cycle| debts(&line, &Caps { cycle_time: Some(cycle), stations: Some(2), ..Caps::default() }, &today);
    assert_eq!([15, 10, 9].map(owed), [[0, 0], [1, 0], [2, 0]]);
}
