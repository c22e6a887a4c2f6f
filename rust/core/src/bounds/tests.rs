//! Each bound against the brute force, and on a line that it alone decides.

use super::packing::{is_too_round, pigeonhole, strongest};
use super::{StationCaps, Target, Wide};
use crate::budget::Budget;
use crate::line::{Line, Sides, Time};
use crate::prepare::{FORWARD, Prepared};
use crate::proof::brute_force::{BruteForce, Set, holds};
use crate::proof::small_lines::{ONE_SIDED, SHAPES, small_line};
use crate::random::Random;
use crate::samples::{for_seeds, sample};

fn target(prepared: &Prepared, goal: StationCaps) -> Option<Target> {
    Target::new(prepared, goal, &mut Budget::new(u64::MAX, &|| false))
}

fn passes(line: Line, cycle: Time, stations: usize) -> bool {
    target(&Prepared::new(line).unwrap(), StationCaps::uniform(cycle, stations)).is_some()
}

#[test]
fn a_known_balance_lies_within_the_windows() {
    for_seeds(1500, |seed| {
        let sample = sample(seed, 30, 6);
        let (line, slots) = (&sample.line, &sample.balance.slots);
        let mut cycles = vec![0; sample.stations];
        for (slot, time) in slots.iter().zip(&line.times) {
            cycles[slot.station] = cycles[slot.station].max(slot.start + time);
        }
        let goal = StationCaps { cycles, operators: Some(sample.balance.operators()) };
        let target = target(&Prepared::new(line.clone()).unwrap(), goal).unwrap();
        let [front, back] = &target.views;
        for (task, slot) in slots.iter().enumerate() {
            let start = front.edges[slot.station] + Wide::from(slot.start);
            assert!(start + Wide::from(line.times[task]) <= front.deadline[task]);
            assert!(front.edges[sample.stations] - start <= back.deadline[task]);
            assert!(slot.station <= front.last[task] && sample.stations - 1 - slot.station <= back.last[task]);
        }
    });
}

/// Walks along random optimal balances, and holds every load that leads on to one against the slack.
#[test]
fn no_load_of_an_optimal_balance_idles_for_longer_than_the_slack() {
    for (shape, seed) in SHAPES.into_iter().flat_map(|shape| (0..60).map(move |seed| (shape, seed))) {
        let random = &mut Random::new(seed);
        let (line, stations) = small_line(shape, random);
        let mut brute = BruteForce::new(&line);
        let Some(cycle) = brute.cycle_time(stations) else { continue };
        let prepared = Prepared::new(line.clone()).unwrap();
        let target = target(&prepared, StationCaps::uniform(cycle, stations)).unwrap();
        let (mut placed, mut partial): (Set, _) = (0, target.root(&prepared));
        for station in 0..stations {
            let slack = target.slack(FORWARD, &[placed.into()], &partial).unwrap();
            let mut loads: Vec<Set> = brute.loads(placed, station, cycle).iter().map(|it| it[0] | it[1]).collect();
            loads.sort_unstable();
            loads.dedup();
            loads.retain(|load| brute.operators_to_finish(placed | load, station + 1, &target.goal.cycles).is_some());
            let room = cycle * Time::from(line.rules.open_sides(station).count_ones());
            assert!(loads.iter().all(|&load| room - brute.work(load) <= slack), "{shape:?}, seed {seed}");
            let load = random.pick(&loads);
            placed |= load;
            partial.filled[FORWARD] += 1;
            partial.work -= brute.work(load);
            partial.size -= (0..line.len()).filter(|&it| holds(load, it)).map(|it| target.size(it)).sum::<u64>();
        }
    }
}

#[test]
fn the_packing_bounds_hold_for_every_load_and_every_packing() {
    for seed in 0..200 {
        let (line, operators) = small_line(ONE_SIDED, &mut Random::new(seed));
        let line = Line::new(&line.times[..line.len().min(9)], None, &[]).unwrap();
        let mut brute = BruteForce::new(&line);
        let cycle = brute.cycle_time(operators).unwrap();
        assert!(pigeonhole(line.times.iter().copied(), operators) <= cycle);
        assert!(!is_too_round(&line, cycle, operators));
        for cycle in [cycle, (cycle - 1).max(line.longest())] {
            let Some(packing) = strongest(&line, cycle) else { continue };
            for [load, _] in brute.loads(0, 0, cycle) {
                let size: u32 = (0..line.len()).filter(|&task| holds(load, task)).map(|task| packing.sizes[task]).sum();
                assert!(size <= packing.capacity, "seed {seed}");
            }
        }
    }
}

#[test]
fn some_operator_gets_two_of_the_longest_tasks() {
    assert_eq!(pigeonhole([9, 8, 7, 1].into_iter(), 2), 15);
}

#[test]
fn rounding_counts_a_task_of_over_half_the_cycle_as_a_whole() {
    let packing = strongest(&Line::new(&[6, 6, 6], None, &[]).unwrap(), 10).unwrap();
    assert_eq!(packing.total, 3 * u64::from(packing.capacity));
}

#[test]
fn no_task_of_a_chain_straddles_two_stations() {
    let chain = || Line::new(&[2, 4, 2], None, &[(0, 1), (1, 2)]).unwrap();
    assert!(!passes(chain(), 5, 2) && passes(chain(), 6, 2));
}

#[test]
fn a_task_waits_until_the_operators_have_had_time_for_its_ancestors() {
    let funnel = || Line::new(&[2; 5], Some(&[Sides::Either; 5]), &[(0, 4), (1, 4), (2, 4), (3, 4)]).unwrap();
    assert!(!passes(funnel(), 5, 1) && passes(funnel(), 6, 1));
}

#[test]
fn the_tasks_of_one_side_need_that_side() {
    let lopsided =
        || Line::new(&[2, 2, 2, 1], Some(&[Sides::Left, Sides::Left, Sides::Left, Sides::Right]), &[]).unwrap();
    assert!(!passes(lopsided(), 5, 1) && passes(lopsided(), 6, 1));
}
