use std::sync::Arc;

use super::Annealer;
use super::state::{State, Units, Weights};
use crate::budget::Budget;
use crate::enumeration::{any_today, plain_cycle, tiny_problem};
use crate::model::Problem;
use crate::question::{Caps, Value};
use crate::random::{Random, for_seeds};
use crate::station::with_lanes;

/// All that a change updates in place.
fn figures<const N: usize>(state: &State<N>) -> impl PartialEq + std::fmt::Debug + use<N> {
    let of_station = |(number, it): (usize, &super::state::Station<N>)| {
        let operators: Vec<_> = it.operators.iter().map(|operator| (operator.load, operator.finish)).collect();
        (operators, it.overrun, it.violation, it.untidiness, state.usage.excess(number), state.faulty.contains(&number))
    };
    let stations: Vec<_> = state.stations.iter().enumerate().map(of_station).collect();
    (stations, state.moves, state.reach.clone(), state.penalties.excesses(), state.penalties.all_hold())
}

fn anneal<const N: usize>(problem: &Problem, stations: usize, random: &mut Random) {
    let (units, today) = (Arc::new(Units::<N>::new(problem)), any_today(random, problem, stations));
    let (cycle, operators) = ((5 + random.below(30)) as Value * problem.resolution(), random.pick(&[None, Some(3)]));
    let caps = Caps { cycle_time: Some(cycle), stations: Some(stations), operators, moves: None };
    let weights = Weights { finish: 0.25, moves: 0.5, ..Weights::default() };
    let mut annealer = Annealer::new(problem, &units, Some(&today), (&today.solution, &caps), weights, random);
    for _ in 0..20 {
        annealer.run(20, 1.0, &|_| false, random, &mut Budget::new(u64::MAX, &|| false));
        let (state, solution) = (&annealer.state, annealer.state.solution());
        let staffed: Vec<_> = state.stations.iter().map(|station| station.staffed).collect();
        let mut fresh = State::new(problem, units.clone(), Some(&today), &solution, &staffed);
        fresh.aim_at(cycle, weights);
        assert_eq!(figures(state), figures(&fresh));
        assert!(!state.fits() || plain_cycle(problem, &solution).is_some_and(|own| own <= cycle));
    }
}

#[test]
fn the_state_after_many_changes_equals_a_fresh_one_and_fits_only_if_it_is_a_balance() {
    for_seeds(1000, |seed| {
        let random = &mut Random::new(seed);
        let (problem, stations) = tiny_problem(random, 1 << 22);
        if !problem.groups().contradict(&problem) {
            with_lanes!(problem, N => anneal::<N>(&problem, stations, random));
        }
    });
}
