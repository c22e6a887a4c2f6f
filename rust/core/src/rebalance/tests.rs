use std::sync::atomic::AtomicBool;

use super::renumbering::{likeliest, renumbered};
use super::{Rebalanced, Rebalancing, rebalance, rebalance_front};
use crate::classic::balance::{Balance, Slot};
use crate::classic::line::Line;
use crate::exhaustive::plain::{all_seatings, any_today, tangled_line};
use crate::model::Time;
use crate::question::{Today, Value};
use crate::random::{Random, for_seeds};
use crate::solve::{Options, Status};

fn until_proven() -> Options {
    Options { time_limit: None, ..Options::default() }
}

/// Each set of mated-stations of the longer line that is as large as the shorter line.
fn all_renumberings(old: usize, new: usize) -> Vec<Vec<Option<usize>>> {
    let sets = (0u32..1 << old.max(new)).filter(|set| set.count_ones() as usize == old.min(new));
    let renumbering = |set: u32| {
        let members: Vec<usize> = (0..old.max(new)).filter(|station| set >> station & 1 == 1).collect();
        let number = |station| if old <= new { Some(members[station]) } else { members.binary_search(&station).ok() };
        (0..old).map(number).collect()
    };
    sets.map(renumbering).collect()
}

/// A line, a rebalancing of it, and the moves and cycle time of every answer.
fn case(random: &mut Random) -> (Line, Rebalancing, Vec<(Value, Value)>) {
    let (line, stations) = tangled_line(random);
    let today_stations = (stations + random.below(4)).saturating_sub(2).max(1);
    let mut rebalancing = Rebalancing::new(any_today(random, &line, today_stations - 1), today_stations);
    rebalancing.caps.stations = Some(stations);
    let homes = rebalancing.today.balance.slots.clone();
    rebalancing.locked = (0..line.len()).filter(|&task| homes[task].is_placed() && random.below(10) == 0).collect();
    let seatings = all_seatings(&line, stations);
    let mut answers = vec![];
    for renumbering in all_renumberings(today_stations, stations) {
        let today = renumbered(&rebalancing.today, &renumbering, stations);
        for (balance, cycle) in &seatings {
            if rebalancing.locked.iter().all(|&task| balance.slots[task].seat() == today.balance.slots[task].seat()) {
                answers.push((today.moves(balance).into(), *cycle));
            }
        }
    }
    (line, rebalancing, answers)
}

fn measures(line: &Line, rebalancing: &Rebalancing, found: &Rebalanced) -> Option<(Value, Value)> {
    assert_eq!(
        found.outcome.status,
        if found.outcome.balance.is_some() { Status::Optimal } else { Status::Infeasible }
    );
    let balance = found.outcome.balance.as_ref()?;
    assert!(balance.is_valid(line));
    let today = renumbered(&rebalancing.today, &found.renumbering, rebalancing.stations());
    Some((today.moves(balance).into(), balance.cycle_value(line)))
}

#[test]
fn both_questions_are_answered_exactly_over_all_renumberings() {
    for_seeds(200, |seed| {
        let random = &mut Random::new(seed);
        let (line, rebalancing, answers) = case(random);
        let (moves, cycle) = answers.get(random.below(answers.len())).copied().unwrap_or((2, 9));

        let mut for_takt = rebalancing.clone();
        for_takt.caps.cycle_time = Some(cycle);
        let fewest = answers.iter().copied().filter(|answer| answer.1 <= cycle).min();
        assert_eq!(measures(&line, &for_takt, &rebalance(&line, &for_takt, &until_proven()).unwrap()), fewest);

        let mut for_moves = rebalancing;
        let most = (moves - 1).max(0);
        for_moves.caps.moves = Some(most as u64);
        let shortest = answers.iter().copied().filter(|answer| answer.0 <= most).min_by_key(|it| (it.1, it.0));
        assert_eq!(measures(&line, &for_moves, &rebalance(&line, &for_moves, &until_proven()).unwrap()), shortest);
    });
}

#[test]
fn the_front_holds_every_answer_that_no_other_beats() {
    for_seeds(100, |seed| {
        let (line, rebalancing, mut answers) = case(&mut Random::new(seed));
        answers.sort_unstable();
        answers.dedup_by(|later, kept| later.1 >= kept.1);
        let front = rebalance_front(&line, &rebalancing, &until_proven(), &AtomicBool::new(false), &|_| {}).unwrap();
        assert_eq!(front.iter().filter_map(|point| measures(&line, &rebalancing, point)).collect::<Vec<_>>(), answers);
    });
}

/// Operators on the left, each with these tasks in this order.
fn one_sided(stations: &[&[usize]]) -> Rebalancing {
    let mut slots = vec![Slot::UNPLACED; stations.concat().len()];
    for (station, tasks) in stations.iter().enumerate() {
        tasks.iter().zip(0..).for_each(|(&task, start)| slots[task] = Slot { station, side: 0, start });
    }
    Rebalancing::new(Today { costs: vec![1; slots.len()], balance: Balance { slots } }, stations.len())
}

#[test]
fn the_tasks_that_stay_keep_their_order() {
    let line = Line::new(&[1, 2, 3, 9, 1], None, &[(0, 3), (1, 3), (2, 3)]).unwrap();
    let mut rebalancing = one_sided(&[&[1, 2, 0, 3], &[4]]);
    rebalancing.caps.cycle_time = Some(10);
    let balance = rebalance(&line, &rebalancing, &until_proven()).unwrap().outcome.balance.unwrap();
    assert_eq!(balance.slots[..3].iter().map(|slot| slot.start).collect::<Vec<Time>>(), [5, 0, 2]);
}

#[test]
fn with_too_many_renumberings_to_list_the_bound_holds_for_all() {
    let tasks: Vec<[usize; 2]> = (0..40).map(|station| [2 * station, 2 * station + 1]).collect();
    let mut rebalancing = one_sided(&tasks.iter().map(|pair| &pair[..]).collect::<Vec<_>>());
    let times: Vec<Time> = (0..80).map(|task| if task < 12 { 6 } else { 5 }).collect();
    let line = Line::new(&times, None, &[]).unwrap();
    rebalancing.caps.stations = Some(46);
    rebalancing.caps.cycle_time = Some(10);
    assert!(!likeliest(&line, &rebalancing).1);
    let options = Options { iterations: Some(300), ..until_proven() };
    let found = rebalance(&line, &rebalancing, &options).unwrap();
    assert_eq!((found.outcome.bound, measures(&line, &rebalancing, &found)), (6, Some((6, 10))));
}
