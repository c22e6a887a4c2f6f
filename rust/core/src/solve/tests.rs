use super::*;
use crate::enumeration::{all_balances, plain_cycle, tiny_problem};
use crate::model::{Description, Model, Positions, Time};
use crate::question::{Caps, Measure};
use crate::random::{Random, for_seeds};

fn limited(problem: &Problem, objective: Measure, caps: Caps, method: Method, iterations: u64) -> Outcome {
    let options = Options { method, time_limit: None, iterations: Some(iterations), ..Options::default() };
    solve(problem, &Question { caps, ..Question::minimising(objective) }, &options).unwrap()
}

fn on_stations(stations: usize) -> Caps {
    Caps { stations: Some(stations), ..Caps::default() }
}

/// By station, on the first model.
fn loads(problem: &Problem, outcome: Outcome) -> Vec<Time> {
    let time = |task: usize| problem.description.models[0].times[task];
    let stations = outcome.solution.unwrap().stations.into_iter();
    stations.map(|station| station.steps.iter().map(|step| time(step.task())).sum()).filter(|&load| load > 0).collect()
}

#[test]
fn every_question_is_answered_as_by_the_enumeration() {
    for_seeds(500, |seed| {
        let random = &mut Random::new(seed);
        let (problem, stations) = tiny_problem(random, 2000);
        let objective = random.pick(&[Measure::CycleTime, Measure::Stations, Measure::Operators]);
        let cycle_time = (objective != Measure::CycleTime).then(|| random.below(30) as Value * problem.resolution());
        let caps = Caps { cycle_time, operators: random.pick(&[None, None, Some(2)]), ..on_stations(stations) };
        let measures = all_balances(&problem, stations).into_iter().map(|(_, measures)| measures);
        let least = measures.filter(|measures| caps.cover(measures)).map(|measures| measures.most(objective)).min();

        let outcome = limited(&problem, objective, caps, Method::Auto, 1000);
        let expected = least.map_or((Status::Infeasible, 0), |least| (Status::Optimal, least));
        assert_eq!((outcome.status, outcome.bound), expected);
        assert!(outcome.solution.is_none_or(|solution| plain_cycle(&problem, &solution).is_some()));
    });
}

#[test]
fn the_restrictions_of_a_conflict_have_no_balance_and_each_is_needed() {
    for_seeds(500, |seed| {
        let (problem, stations) = tiny_problem(&mut Random::new(seed), 1000);
        if !all_balances(&problem, stations).is_empty() {
            return;
        }
        let conflict = conflict::conflict(&problem, on_stations(stations), &[], None, &AtomicBool::new(false)).unwrap();
        let has_balance_without = |left_out: Option<usize>| {
            let kept = conflict.restrictions.iter().filter(|&&number| Some(number) != left_out);
            let restrictions = kept.map(|&number| problem.description.restrictions[number].clone()).collect();
            let part = Problem::new(Description { restrictions, ..problem.description.clone() }).unwrap();
            let caps = on_stations(if conflict.limits.is_empty() { 20 } else { stations });
            limited(&part, Measure::Stations, caps, Method::Auto, 100).status != Status::Infeasible
        };
        assert!(!has_balance_without(None));
        assert!(conflict.restrictions.iter().all(|&number| has_balance_without(Some(number))));
    });
}

#[test]
fn the_first_balance_of_a_loose_line_is_close_to_its_bound() {
    let random = &mut Random::new(0);
    let times: Vec<Time> = (0..5000).map(|_| 1 + random.below(100) as Time).collect();
    let sides: Vec<_> = times.iter().map(|_| Positions(1 + random.below(3) as u16)).collect();
    let arcs: Vec<_> = (200..5000).map(|task| (task - 1 - random.below(200), task)).collect();
    let problem = Problem::new(Description::new(&times, Some(&sides), &arcs)).unwrap();
    let outcome = limited(&problem, Measure::CycleTime, on_stations(100), Method::Bounds, 0);
    assert!(outcome.solution.unwrap().cycle(&problem) * 100 <= outcome.bound * 103);
}

#[test]
fn loads_are_evened_out_under_a_cycle_time_that_one_task_sets() {
    // Filled from the front, the 24 short tasks would make loads of 10, 10 and 4.
    let times: Vec<Time> = [10].into_iter().chain([1; 24]).collect();
    let arcs: Vec<_> = (1..25).map(|task| (task - 1, task)).collect();
    let problem = Problem::new(Description::new(&times, None, &arcs)).unwrap();
    assert_eq!(
        loads(&problem, limited(&problem, Measure::CycleTime, on_stations(5), Method::Auto, 100)),
        [10, 8, 8, 8]
    );
}

#[test]
fn with_models_the_loads_under_a_given_cycle_time_are_evened_out() {
    // Filled from the front, the twelve tasks would make loads of 10 and 2 on the first model.
    let models = [vec![1; 12], [2, 0].repeat(6)].map(|times| Model { weight: 1, times }).into();
    let problem = Problem::new(Description { models, ..Description::new(&[0; 12], None, &[]) }).unwrap();
    let caps = Caps { cycle_time: Some(10), ..Caps::default() };
    assert_eq!(loads(&problem, limited(&problem, Measure::Stations, caps, Method::Auto, 10)), [6, 6]);
}
