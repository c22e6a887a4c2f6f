use super::*;
use crate::Sides::Either;
use crate::classic::samples::{plant_sample, sample};
use crate::classic::window::loads;
use crate::model::Time;
use crate::question::Measure;
use crate::random::{Random, for_seeds};

fn limited(method: Method, iterations: u64, seed: u64) -> Options {
    Options { method, time_limit: None, iterations: Some(iterations), seed, ..Options::default() }
}

#[test]
fn no_bound_or_proof_goes_against_a_balance_that_exists() {
    for_seeds(400, |seed| {
        let drawn = sample(seed, [10, 30, 150][seed as usize % 3], 10);
        let (line, cycle_time) = (&drawn.line, drawn.balance.cycle_time(&drawn.line));
        let known = (drawn.balance.stations(), drawn.balance.operators());
        let options = Options { threads: 1 + seed as usize % 2, ..limited(Method::Auto, 3, seed) };

        let shortest = solve(line, Objective::CycleTime { stations: drawn.stations }, &options).unwrap();
        let balance = shortest.balance.unwrap();
        assert!(balance.is_valid(line) && balance.stations() <= drawn.stations);
        assert!(shortest.lower_bound <= cycle_time.min(balance.cycle_time(line)));
        assert_eq!(shortest.status == Status::Optimal, shortest.lower_bound == balance.cycle_time(line));

        let fewest = solve(line, Objective::Stations { cycle_time }, &options).unwrap();
        assert!(fewest.status != Status::Infeasible && fewest.lower_bound <= known.0 as Time);
        if let Some(balance) = fewest.balance {
            assert!(balance.is_valid(line) && balance.cycle_time(line) <= cycle_time);
            assert!(fewest.status != Status::Optimal || (balance.stations(), balance.operators()) <= known);
        }
    });
}

#[test]
fn the_first_balance_of_a_loose_line_is_close_to_its_bound() {
    let random = &mut Random::new(0);
    let times: Vec<Time> = (0..5000).map(|_| 1 + random.below(100) as Time).collect();
    let sides: Vec<_> = times.iter().map(|_| random.pick(&[crate::Sides::Left, crate::Sides::Right, Either])).collect();
    let arcs: Vec<_> = (200..5000).map(|task| (task - 1 - random.below(200), task)).collect();
    let line = Line::new(&times, Some(&sides), &arcs).unwrap();
    let outcome = solve(&line, Objective::CycleTime { stations: 100 }, &limited(Method::Bounds, 0, 0)).unwrap();
    assert!(outcome.balance.unwrap().cycle_time(&line) * 100 <= outcome.lower_bound * 103);
}

#[test]
fn loads_are_evened_out_under_a_cycle_time_that_one_task_sets() {
    // Filled from the front, the 24 short tasks would make loads of 10, 10, 4 and 0.
    let times: Vec<Time> = [10].into_iter().chain([1; 24]).collect();
    let arcs: Vec<_> = (1..25).map(|task| (task - 1, task)).collect();
    let line = Line::new(&times, None, &arcs).unwrap();
    let outcome = solve(&line, Objective::CycleTime { stations: 5 }, &limited(Method::Auto, 100, 0)).unwrap();
    let loads: Vec<Time> = loads(&line, &outcome.balance.unwrap(), 5).iter().map(|load| load.work[0]).collect();
    assert_eq!((outcome.status, loads), (Status::Optimal, vec![10, 8, 8, 8, 0]));
}

#[test]
fn under_any_rules_and_models_no_bound_goes_against_a_balance_that_exists() {
    for_seeds(200, |seed| {
        let (drawn, random) = (plant_sample(seed, [8, 40][seed as usize % 2], 6, 3), &mut Random::new(seed));
        let measures = [Measure::CycleTime, Measure::Stations, Measure::Operators];
        let mut question = Question::minimising(random.pick(&measures));
        let known = measures.map(|measure| (measure, question.measure(measure, &drawn.line, &drawn.balance)));
        for (measure, value) in known.into_iter().filter(|&(measure, _)| measure != question.objective) {
            question.caps = if random.below(4) == 0 { question.caps } else { question.caps.with(measure, value) };
        }
        let value_of = |balance: &Balance| question.measure(question.objective, &drawn.line, balance);
        let outcome = answer(&drawn.line, &question, &limited(Method::Auto, 3, seed)).unwrap();
        assert!(outcome.status != Status::Infeasible && outcome.bound <= value_of(&drawn.balance));
        if let Some(balance) = outcome.balance {
            assert!(question.admits(&drawn.line, &balance));
            assert_eq!(outcome.status == Status::Optimal, outcome.bound == value_of(&balance));
        }
    });
}

#[test]
fn with_models_the_loads_under_a_given_cycle_time_are_evened_out() {
    // Filled from the front, the twelve tasks would make loads of 10 and 2 on the first model.
    let models = [vec![1; 12], [1, 0].repeat(6)].map(|times| crate::Model { weight: 1, times });
    let line = Line::new(&[0; 12], None, &[]).unwrap().with_models(&models, crate::Overload::NONE).unwrap();
    let outcome = solve(&line, Objective::Stations { cycle_time: 10 }, &limited(Method::Auto, 10, 0)).unwrap();
    let balance = outcome.balance.unwrap();
    assert_eq!((balance.stations(), balance.cycle_time(&line)), (2, 6));
}
