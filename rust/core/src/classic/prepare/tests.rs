use std::cell::Cell;

use super::list::{Plan, list_schedule};
use super::placement::{Placement, last_stations};
use super::split::even_split;
use super::{Prepared, on_one_path};
use crate::bits::{Matrix, has};
use crate::budget::{Budget, Verdict};
use crate::classic::balance::compact;
use crate::classic::rules::{Feature, Features};
use crate::classic::samples::{EITHER, LEFT, Sample, plant_sample, restricted, sample};
use crate::graph::Graph;
use crate::model::{Positions, Restriction};
use crate::random::{Random, for_seeds};

/// In instalments of a few steps.
fn placed(prepared: &Prepared, stations: usize) -> Verdict<Vec<usize>> {
    let mut placement = Placement::new(prepared, stations, even_split(prepared, stations));
    let mut verdicts = std::iter::repeat_with(|| placement.run(&mut Budget::new(100, &|| false)));
    verdicts.find(|verdict| *verdict != Verdict::Unknown).unwrap()
}

#[test]
fn a_placement_is_found_where_one_exists_and_its_schedule_is_valid() {
    for_seeds(400, |seed| {
        let Sample { line, stations, .. } = sample(seed, 40, 20);
        let prepared = Prepared::new(line.clone()).unwrap();
        let Verdict::Found(stations) = placed(&prepared, stations) else { panic!("a balance exists") };
        assert!(list_schedule(&prepared, &Plan::placed(&stations)).is_valid(&line));
    });
}

#[test]
fn a_placement_is_refuted_only_where_no_choice_of_stations_keeps_the_rules() {
    const TASKS: usize = 7;
    const STATIONS: usize = 3;
    let refuted = Cell::new(0);
    for_seeds(600, |seed| {
        let random = &mut Random::new(seed);
        let mut pairs = |count: usize| -> Vec<(usize, usize)> {
            (0..count).map(|_| (random.below(TASKS), random.below(TASKS))).filter(|(a, b)| a < b).collect()
        };
        let (arcs, apart) = (pairs(5), pairs(32));
        let keeps_rules = |choice: usize| {
            let station = |task: usize| choice / STATIONS.pow(task as u32) % STATIONS;
            arcs.iter().all(|&(a, b)| station(a) <= station(b)) && apart.iter().all(|&(a, b)| station(a) != station(b))
        };
        let rules = apart.iter().map(|&(a, b)| Restriction::Apart(a, b)).collect();
        let line = restricted(&[1; TASKS], None, &arcs, rules);
        let is_refuted = placed(&Prepared::new(line).unwrap(), STATIONS) == Verdict::Impossible;
        assert_eq!(is_refuted, !(0..STATIONS.pow(TASKS as u32)).any(keeps_rules));
        refuted.update(|count| count + usize::from(is_refuted));
    });
    assert!((100..500).contains(&refuted.get()), "{refuted:?} of 600");
}

#[test]
fn of_many_pairs_those_are_on_one_path_that_the_closure_joins() {
    let random = &mut Random::new(0);
    let mut pairs = |count| (0..count).map(|_| (random.below(60), random.below(60))).filter(|(a, b)| a < b).collect();
    let [arcs, pairs] = [150, 400].map(|count| Graph::new(60, Vec::into_iter(pairs(count))));
    let followers = Matrix::closure(&arcs, (0..60).rev());
    let joined: Vec<_> = pairs.arcs().filter(|&(a, b)| has(followers.of(a), b)).collect();
    assert_eq!(on_one_path(&arcs, &pairs).arcs().collect::<Vec<_>>(), joined);
}

#[test]
fn a_cluster_needs_the_time_of_its_longest_chain_and_of_each_operator() {
    let least_cycle = |sides: Positions, arcs: &[(usize, usize)], rules| {
        let line = restricted(&[3, 4, 5], Some(&[sides; 3]), arcs, rules);
        Prepared::new(line).unwrap().least_cycle
    };
    let together = || (0..2).map(|task| Restriction::Distance { tasks: (task, 2), min: 0, max: Some(0) }).collect();
    assert_eq!(least_cycle(EITHER, &[], together()), 6);
    assert_eq!(least_cycle(EITHER, &[(0, 2)], together()), 8);
    assert_eq!(least_cycle(LEFT, &[], together()), 12);
    assert_eq!(least_cycle(EITHER, &[], vec![Restriction::SameStation(0, 1)]), 7);
}

#[test]
fn an_odd_ring_of_tasks_that_are_apart_needs_three_stations() {
    let ring = (0..7).map(|task| Restriction::Apart(task, (task + 1) % 7)).collect();
    let prepared = Prepared::new(restricted(&[1; 7], None, &[], ring)).unwrap();
    assert_eq!(placed(&prepared, 2), Verdict::Impossible);
    assert!(matches!(placed(&prepared, 3), Verdict::Found(_)));
}

#[test]
fn a_list_schedule_always_keeps_ties_and_with_stations_to_spare_mostly_the_resource_limits() {
    let kept = Cell::new(0);
    for_seeds(400, |seed| {
        let Sample { line, balance, .. } = plant_sample(seed, 60, 10, 1);
        let prepared = Prepared::new(line.clone()).unwrap();
        let first: Vec<usize> = (0..prepared.clusters.count()).map(|cluster| prepared.span(cluster).0).collect();
        let last = last_stations(&prepared, 100).unwrap();
        let cycle = balance.cycle_time(&line) / Random::new(seed).pick(&[1, 1, 3]);
        let listed =
            list_schedule(&prepared, &Plan { first: &first, last: &last, priority: &last, cycle, tolerance: 0 });
        let ties = Features::of(&[Feature::Same, Feature::Synchronous]);
        assert!(listed.is_valid(&line.relaxed(ties.and(&[Feature::Places]))));
        let is_kept = listed.is_valid(&line.relaxed(Features::TEXTBOOK.and(&[Feature::Sums, Feature::Varieties])));
        kept.update(|count| count + usize::from(is_kept));
    });
    assert!(kept.get() >= 360, "{} of 400", kept.get());
}

#[test]
fn compacting_gives_the_earliest_starts_that_the_orders_allow() {
    for_seeds(400, |seed| {
        let Sample { line, mut balance, .. } = sample(seed, 30, 10);
        let earliest = balance.timetables(&line, &[&line.times]).unwrap().remove(0);
        compact(&line, &mut balance);
        assert_eq!(balance.slots.iter().map(|slot| slot.start).collect::<Vec<_>>(), earliest);
    });
}
