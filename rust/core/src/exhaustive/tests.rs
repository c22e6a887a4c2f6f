use super::orders::Orders;
use super::plain::{all_seatings, any_today, tangled_line};
use super::propagate::Decision;
use super::room::{Room, meters_suffice};
use super::setting::Setting;
use super::state::State;
use super::troubles::Troubles;
use super::ways::Ways;
use super::{Search, Strategy};
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::line::Line;
use crate::question::{Caps, Measure, Question, Today, Value};
use crate::random::Random;
use crate::samples::for_seeds;

fn measures(balance: &Balance, cycle: Value, today: &Today) -> Caps {
    Caps {
        cycle_time: Some(cycle),
        stations: Some(balance.stations()),
        operators: Some(balance.operators()),
        moves: Some(today.moves(balance)),
    }
}

/// In slices of a few steps, so that it stops and goes on at every kind of point.
fn search(line: &Line, caps: Caps, today: &Today, strategy: Strategy, orders: &mut Orders) -> Option<Balance> {
    let mut search = Search::new(line, &caps, Some(today), strategy);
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
        let mut orders = Orders::new(&line);
        for objective in Measure::ALL {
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
