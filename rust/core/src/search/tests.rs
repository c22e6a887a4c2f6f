//! The bounds and the complete searches against the enumeration.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::beam::Beam;
use super::bounds::{Counting, Mean, least_setups, least_setups_by_operation};
use super::exhaustive::{Exhaustive, least_departures};
use super::{Interval, Search, Turn};
use crate::budget::{Budget, Verdict};
use crate::enumeration::{all_balances, any_today, finishes, for_balances, measures_from, plain_cycle, tiny_problem};
use crate::model::{Problem, Solution, Time};
use crate::question::{Caps, Measure, Question, Value};
use crate::random::{Random, for_seeds};
use crate::station::with_lanes;

#[test]
fn counting_and_the_groups_allow_every_balance() {
    for_balances(|problem, balance, measures, _| {
        let (counting, groups) = (Counting::new(problem), problem.groups());
        assert!(counting.allows(problem, &measures) && !groups.contradict(problem));
        assert!(Some(counting.least_cycle(problem, &measures)) <= measures.cycle_time);
        for (station, step) in balance.steps() {
            let (first, last) = groups.span_of(step.task());
            assert!((first..=last).contains(&station) && groups.positions_of(step.task()).has(step.position()));
        }
    });
}

#[test]
fn each_operator_has_time_for_the_least_setups_on_every_mean() {
    for_balances(|problem, balance, measures, _| {
        for (station, position) in balance.stations.iter().flat_map(|it| it.manned().iter().map(move |at| (it, at))) {
            let led = || station.steps.iter().filter(|step| step.position() == position).map(|step| step.task());
            for (model, least) in (0..problem.times.weights.len()).flat_map(|model| {
                [least_setups(problem, model), least_setups_by_operation(problem, model)].map(|least| (model, least))
            }) {
                let busy: Time = led().map(|task| problem.times.least(task, model) + least[task]).sum();
                assert!(busy <= finishes(problem.description(), station, model).unwrap()[position]);
            }
            let skill = problem.times.skill(station.worker(position).unwrap_or(0));
            for mean in Mean::tightest_first(problem) {
                let setups = mean.setups(problem, least_setups_by_operation);
                let busy: f64 = led().map(|task| mean.time(problem, skill, task) + setups[task]).sum();
                assert!(busy <= mean.limit(measures.most(Measure::CycleTime), station.copies));
            }
        }
    });
}

#[test]
fn each_station_of_today_loses_at_least_its_departures() {
    for_balances(|problem, balance, measures, random| {
        let (stations, mut lost) = (balance.stations.len(), vec![0; balance.stations.len()]);
        let today = any_today(random, problem, stations);
        for (station, step) in balance.steps() {
            today.homes[step.task()].inspect(|home| lost[home.station] += today.cost(step.task(), step.at(station)));
        }
        let least = least_departures(problem, &today, stations, measures.most(Measure::CycleTime));
        assert!(least.iter().zip(&lost).all(|(least, lost)| least <= lost));
    });
}

/// What a search makes of some caps, in as many turns as it wants.
fn verdict(problem: &Problem, mut search: impl Search, caps: Caps) -> Verdict<Solution> {
    let (measure, random, trial) = (Measure::CycleTime, &mut Random::new(0), caps.most(Measure::CycleTime));
    let (bound, value) = (trial, trial + 1);
    let interval = &Interval { measure, caps, bound, value, is_tie_break: false, best: None, seed: None };
    while search.trial(interval, random).is_some() {
        let verdict = search.run(Turn { interval, trial, steps: 100 }, random, &mut Budget::new(u64::MAX, &|| false));
        match verdict {
            Verdict::Unknown => {}
            Verdict::Found(partial) if !partial.is_whole(problem) => {}
            verdict => return verdict,
        }
    }
    Verdict::Unknown
}

/// Whether the beam and the exhaustive search each find a balance within the question's caps, if they can tell.
fn answers(problem: &Problem, question: &Question) -> [Option<bool>; 2] {
    let relaxed = Problem::new(problem.with_fastest_workers()).unwrap();
    let (today, caps) = (question.today.as_ref(), question.caps);
    let beam = with_lanes!(problem, N => verdict(problem, Beam::<N>::new(problem, None, today, false), caps));
    let answers = [beam, verdict(problem, Exhaustive::new(problem, &relaxed, question, true).unwrap(), caps)].map(
        |it| match it {
            Verdict::Found(found) => {
                assert!(plain_cycle(problem, &found).is_some_and(|cycle| Some(cycle) <= caps.cycle_time));
                question.admitted(problem, &found).map(|_| true)
            }
            Verdict::Impossible => Some(false),
            Verdict::Unknown => None,
        },
    );
    let has_crews = problem.description.tasks.iter().any(|task| task.crew > 1);
    let miscounts_operators = caps.operators.is_some() && (has_crews || problem.description.max_copies > 1);
    assert!(answers[0].is_some() && (answers[1].is_some() || problem.workers().is_some() || miscounts_operators));
    answers
}

fn any_question(random: &mut Random, problem: &Problem, stations: usize) -> Question {
    let (operators, moves) = (random.chance(0.3).then(|| 1 + random.below(4)), random.below(6) as u64);
    let caps =
        Caps { cycle_time: None, stations: Some(stations), operators, moves: random.chance(0.6).then_some(moves) };
    Question { caps, today: Some(any_today(random, problem, stations)), ..Question::minimising(Measure::CycleTime) }
}

#[test]
fn the_complete_searches_find_the_shortest_cycle_and_refute_the_next() {
    let refuted = AtomicUsize::new(0);
    for_seeds(1000, |seed| {
        let random = &mut Random::new(seed);
        let (problem, stations) = tiny_problem(random, 2000);
        let balances = all_balances(&problem, stations);
        for _ in (0..3).filter(|_| !problem.groups().contradict(&problem)) {
            let mut question = any_question(random, &problem, stations);
            let measures = measures_from(question.today.as_ref().unwrap(), &balances);
            let shortest = measures.iter().filter(|it| question.caps.cover(it)).filter_map(|it| it.cycle_time).min();
            let cycles = shortest.map_or([-1, 1000 * problem.resolution()], |cycle| [cycle, cycle - 1]);
            for (cycle, exists) in cycles.into_iter().zip([true, false]).filter(|&(cycle, _)| cycle >= 0) {
                question.caps.cycle_time = Some(cycle);
                let answers = answers(&problem, &question);
                assert!(answers.into_iter().flatten().all(|answer| answer == exists), "{answers:?} {question:?}");
                refuted.fetch_add(usize::from(shortest.is_some() && answers[1] == Some(false)), Relaxed);
            }
        }
    });
    assert!(refuted.into_inner() > 500);
}

#[test]
fn the_complete_searches_agree_on_lines_beyond_the_enumeration() {
    for_seeds(200, |seed| {
        let random = &mut Random::new(seed);
        let (problem, stations) = tiny_problem(random, 1 << 18);
        let mut question = any_question(random, &problem, stations);
        let (mut low, mut high): (Value, Value) = (0, 64 * problem.resolution());
        while low < high && !problem.groups().contradict(&problem) {
            question.caps.cycle_time = Some(low.midpoint(high));
            let [beam, exhaustive] = answers(&problem, &question);
            assert!(exhaustive.is_none() || exhaustive == beam, "{beam:?} {question:?}");
            if beam == Some(true) { high = low.midpoint(high) } else { low = low.midpoint(high) + 1 }
        }
    });
}
