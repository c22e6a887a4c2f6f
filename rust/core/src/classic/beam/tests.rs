use std::cell::Cell;

use super::style::Ends;
use super::*;
use crate::classic::Textbook;
use crate::classic::bounds::StationCaps;
use crate::classic::samples::{EITHER, LEFT, RIGHT, Sample, plant_sample, restricted, sample, textbook};
use crate::model::Restriction;
use crate::random::for_seeds;

const FORWARD: Ends = Ends::One(Direction::Forward);
const BACKWARD: Ends = Ends::One(Direction::Backward);
const WAYS: [Ends; 4] = [FORWARD, BACKWARD, Ends::Both, Ends::Split { first: Direction::Backward, percent: 40 }];

/// The caps must be ones that some balance meets.
fn run(line: &Textbook, caps: StationCaps, style: Style, guide: Option<&Balance>, may_sweep: bool) -> Option<Balance> {
    let prepared = Prepared::new(line.clone()).unwrap();
    let budget = &mut Budget::new(u64::MAX, &|| false);
    let target = Target::new(&prepared, caps, budget).expect("no bound rules out a balance that exists");
    let mut beam = Beam::new(&prepared);
    beam.may_sweep &= may_sweep;
    beam.run(&target, style, guide, 16.0, &mut Random::new(0), budget)
}

/// Of 200 lines, those on which a drawn style meets the caps of a known balance. It must never break them.
fn successes(draw: impl Fn(u64, usize) -> Sample, may_sweep: bool) -> usize {
    let found = Cell::new(0);
    for_seeds(200, |seed| {
        let Sample { line, balance: known, stations } = draw(seed, [12, 60, 300][seed as usize % 3]);
        let random = &mut Random::new(seed);
        let cycle = known.cycle_time(&line);
        let operators = random.pick(&[None, None, Some(known.operators())]);
        let style = Style::drawn(random.pick(&WAYS), 0.05, random);
        let caps = StationCaps { operators, ..StationCaps::uniform(cycle, stations) };
        let Some(balance) = run(&line, caps, style, Some(&known), may_sweep) else { return };
        assert!(balance.is_valid(&line) && balance.cycle_time(&line) <= cycle);
        assert!(balance.stations() <= stations && operators.is_none_or(|most| balance.operators() <= most));
        found.update(|count| count + 1);
    });
    found.get()
}

#[test]
fn every_style_keeps_the_textbook_rules_and_mostly_meets_the_caps() {
    for (may_sweep, least) in [(true, 180), (false, 165)] {
        let found = successes(|seed, tasks| sample(seed, tasks, 12), may_sweep);
        assert!(found >= least, "{found} of 200");
    }
}

#[test]
fn every_style_keeps_gaps_and_resource_limits_and_mostly_meets_the_caps() {
    for (may_sweep, least) in [(true, 170), (false, 140)] {
        let found = successes(|seed, tasks| plant_sample(seed, tasks, 12, 1), may_sweep);
        assert!(found >= least, "{found} of 200");
    }
}

fn starts(balance: &Balance) -> Vec<i64> {
    balance.slots.iter().map(|slot| slot.start).collect()
}

#[test]
fn the_sweep_waits_on_purpose() {
    // The right side could start task 3 at once, but only meets 5 by waiting for task 0.
    let line = textbook(&[1, 1, 3, 3], Some(&[LEFT, RIGHT, LEFT, RIGHT]), &[(0, 1), (1, 2)]);
    let balance = run(&line, StationCaps::uniform(5, 1), Style::first(FORWARD, 0.1), None, true).unwrap();
    assert_eq!(starts(&balance), [0, 1, 2, 2]);
}

#[test]
fn a_synchronous_pair_shares_its_start_from_either_end() {
    // Only 2 + 5 facing 2 + 1 + 4 fits 7, with the 5 and the 1 together.
    let rules = vec![Restriction::Synchronous(2, 3)];
    let line = restricted(&[2, 2, 5, 1, 4], Some(&[EITHER; 5]), &[(0, 2), (1, 3), (3, 4)], rules);
    for ends in [FORWARD, BACKWARD] {
        let balance = run(&line, StationCaps::uniform(7, 1), Style::first(ends, 0.0), None, true).unwrap();
        assert_eq!(starts(&balance), [0, 0, 2, 2, 3]);
    }
}

#[test]
fn a_least_distance_leaves_stations_empty_and_a_largest_draws_a_partner_in() {
    let far = Restriction::Distance { tasks: (0, 1), min: 3, max: None };
    let near = Restriction::Distance { tasks: (0, 2), min: 0, max: Some(4) };
    let line = restricted(&[4, 4, 4], None, &[(0, 1), (1, 2)], vec![far, near]);
    for ends in WAYS {
        let balance = run(&line, StationCaps::uniform(4, 5), Style::first(ends, 0.0), None, true).unwrap();
        assert_eq!(balance.slots.iter().map(|slot| slot.station).collect::<Vec<_>>(), [0, 3, 4]);
    }
}

#[test]
fn the_narrowest_sweep_does_not_take_on_two_clusters_that_are_apart() {
    // The long tasks are tempting together, but each brings a short one, and those may not meet.
    let rules = vec![Restriction::SameStation(0, 1), Restriction::SameStation(2, 3), Restriction::Apart(1, 3)];
    let prepared = Prepared::new(restricted(
        &[5, 1, 5, 1, 3, 3],
        Some(&[LEFT, LEFT, RIGHT, RIGHT, RIGHT, LEFT]),
        &[(0, 1), (2, 3)],
        rules,
    ))
    .unwrap();
    let budget = &mut Budget::new(u64::MAX, &|| false);
    let target = Target::new(&prepared, StationCaps::uniform(6, 2), budget).unwrap();
    let style = Style { bundles: false, for_length: 1.0, breadth: 1.0, ..Style::first(FORWARD, 0.0) };
    assert!(Beam::new(&prepared).run(&target, style, None, 0.0, &mut Random::new(0), budget).is_some());
}
