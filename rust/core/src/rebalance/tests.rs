use std::sync::atomic::AtomicBool;

use super::renumbering::{Renumberings, renumbered};
use super::{Rebalanced, Rebalancing, rebalance, rebalance_front};
use crate::enumeration::{all_balances, any_today, measures_from, plain_cycle, tiny_problem};
use crate::model::{Description, Problem, Solution, Station, Step, Time};
use crate::question::{Measure, Today, Value};
use crate::random::{Random, for_seeds};
use crate::solve::{Options, Status};

fn until_proven() -> Options {
    Options { time_limit: None, ..Options::default() }
}

/// Each set of stations of the longer line that is as large as the shorter line.
fn all_renumberings(old: usize, new: usize) -> Vec<Vec<Option<usize>>> {
    let sets = (0u32..1 << old.max(new)).filter(|set| set.count_ones() as usize == old.min(new));
    let renumbering = |set: u32| {
        let members: Vec<usize> = (0..old.max(new)).filter(|station| set >> station & 1 == 1).collect();
        let number = |station| if old <= new { Some(members[station]) } else { members.binary_search(&station).ok() };
        (0..old).map(number).collect()
    };
    sets.map(renumbering).collect()
}

/// A problem, a rebalancing of it, and the moves and cycle time of every answer.
fn case(random: &mut Random) -> (Problem, Rebalancing, Vec<(Value, Value)>) {
    let (problem, stations) = tiny_problem(random, 2000);
    let today_stations = (stations + random.below(4)).saturating_sub(2).max(1);
    let mut rebalancing = Rebalancing::new(any_today(random, &problem, today_stations), today_stations);
    rebalancing.caps.stations = Some(stations);
    let homes = &rebalancing.today.homes;
    rebalancing.locked = (0..problem.len()).filter(|&task| homes[task].is_some() && random.below(10) == 0).collect();
    let (balances, mut answers) = (all_balances(&problem, stations), vec![]);
    // The stations of a layout keep their numbers, as they do in the first renumbering.
    let count = if problem.description.layout.is_empty() { usize::MAX } else { 1 };
    for renumbering in all_renumberings(today_stations, stations).into_iter().take(count) {
        let today = renumbered(&problem, &rebalancing.today, &renumbering, stations);
        for ((balance, _), measures) in balances.iter().zip(measures_from(&today, &balances)) {
            if rebalancing.locked.iter().all(|&task| balance.workplaces(&problem)[task] == today.homes[task]) {
                answers.push((measures.most(Measure::Moves), measures.most(Measure::CycleTime)));
            }
        }
    }
    (problem, rebalancing, answers)
}

fn measures(problem: &Problem, rebalancing: &Rebalancing, found: &Rebalanced) -> Option<(Value, Value)> {
    let solution = found.outcome.solution.as_ref();
    assert_eq!(found.outcome.status, if solution.is_some() { Status::Optimal } else { Status::Infeasible });
    let today = renumbered(problem, &rebalancing.today, &found.renumbering, rebalancing.stations());
    Some((today.moves(solution?).into(), plain_cycle(problem, solution?).unwrap()))
}

#[test]
fn both_questions_are_answered_exactly_over_all_renumberings() {
    for_seeds(150, |seed| {
        let random = &mut Random::new(seed);
        let (problem, rebalancing, answers) = case(random);
        let (moves, cycle) = answers.get(random.below(answers.len())).copied().unwrap_or((2, 9));
        let answer =
            |asked: &Rebalancing| measures(&problem, asked, &rebalance(&problem, asked, &until_proven()).unwrap());

        let mut for_takt = rebalancing.clone();
        for_takt.caps.cycle_time = Some(cycle);
        assert_eq!(answer(&for_takt), answers.iter().copied().filter(|answer| answer.1 <= cycle).min());

        let (mut for_moves, most) = (rebalancing, (moves - 1).max(0));
        for_moves.caps.moves = Some(most as u64);
        let shortest = answers.iter().copied().filter(|answer| answer.0 <= most).min_by_key(|it| (it.1, it.0));
        assert_eq!(answer(&for_moves), shortest);
    });
}

#[test]
fn the_front_holds_every_answer_that_no_other_beats() {
    for_seeds(100, |seed| {
        let (problem, asked, mut answers) = case(&mut Random::new(seed));
        answers.sort_unstable();
        answers.dedup_by(|later, kept| later.1 >= kept.1);
        let front = rebalance_front(&problem, &asked, &until_proven(), &AtomicBool::new(false), &|_| {}).unwrap();
        assert_eq!(front.iter().filter_map(|point| measures(&problem, &asked, point)).collect::<Vec<_>>(), answers);
    });
}

/// For a cycle time of 10, from operators on the left who each have these tasks in this order.
fn one_sided(problem: &Problem, stations: &[&[usize]]) -> Rebalancing {
    let steps = |tasks: &[usize]| tasks.iter().map(|&task| Step::new(task, 0)).collect();
    let solution =
        Solution { stations: stations.iter().map(|it| Station { steps: steps(it), ..Station::empty(1) }).collect() };
    let mut rebalancing =
        Rebalancing::new(Today::new(problem, solution, vec![1; problem.len()]).unwrap(), stations.len());
    rebalancing.caps.cycle_time = Some(10);
    rebalancing
}

#[test]
fn the_tasks_that_stay_keep_their_order() {
    let problem = Problem::new(Description::new(&[1, 2, 3, 9, 1], None, &[(0, 3), (1, 3), (2, 3)])).unwrap();
    let found = rebalance(&problem, &one_sided(&problem, &[&[1, 2, 0, 3], &[4]]), &until_proven()).unwrap();
    assert_eq!(found.outcome.solution.unwrap().starts(&problem)[..3], [5, 0, 2]);
}

#[test]
fn with_too_many_renumberings_to_list_the_bound_holds_for_all() {
    let times: Vec<Time> = (0..80).map(|task| if task < 12 { 6 } else { 5 }).collect();
    let problem = Problem::new(Description::new(&times, None, &[])).unwrap();
    let mut rebalancing = one_sided(&problem, &problem.order.chunks(2).collect::<Vec<_>>());
    rebalancing.caps.stations = Some(46);
    assert!(Renumberings::likeliest(&problem, &rebalancing).unlisted.is_some());
    let found = rebalance(&problem, &rebalancing, &Options { iterations: Some(300), ..until_proven() }).unwrap();
    assert_eq!((found.outcome.bound, measures(&problem, &rebalancing, &found)), (6, Some((6, 10))));
}
