//! Each bound against the brute force or a known balance, and on a line that it alone decides.

use super::compatibility::CompatibilityGraph;
use super::counting::{is_too_round, pigeonhole};
use super::linear::Programme;
use super::packing::{Packing, raised, rounded, rounding};
use super::{Findings, Partial, StationCaps, Target, Wide};
use crate::bits;
use crate::classic::proof::brute_force::{BruteForce, Set, holds};
use crate::classic::proof::small_lines::{ONE_SIDED, SHAPES, small_line};
use crate::classic::samples::{EITHER, LEFT, RIGHT, plant_sample, restricted, textbook, unlimited};
use crate::classic::{Direction, Prepared, SideSet, Textbook};
use crate::model::{Restriction, Time};
use crate::random::{Random, for_seeds};

fn target(prepared: &Prepared, caps: StationCaps) -> Option<Target> {
    Target::new(prepared, caps, &mut unlimited())
}

fn passes(line: Textbook, cycle: Time, stations: usize) -> bool {
    target(&Prepared::new(line).unwrap(), StationCaps::uniform(cycle, stations)).is_some()
}

fn graph(line: &Textbook, cycle: Time) -> CompatibilityGraph {
    CompatibilityGraph::new(&Prepared::new(line.clone()).unwrap(), cycle, &mut unlimited()).unwrap()
}

fn solved(line: &Textbook, cycle: Time) -> Programme {
    let mut programme = Programme::new(graph(line, cycle), &mut unlimited());
    while !programme.is_solved() {
        programme.improve(&mut unlimited());
    }
    programme
}

fn size_of(set: Set, packing: &Packing) -> u32 {
    packing.sizes.iter().enumerate().filter(|&(task, _)| holds(set, task)).map(|(_, size)| size).sum()
}

#[test]
fn a_known_balance_lies_within_the_windows() {
    for_seeds(1000, |seed| {
        let sample = plant_sample(seed, 30, 6, 1);
        let (line, slots) = (&sample.line, &sample.balance.slots);
        let mut cycles = vec![0; sample.stations];
        for (slot, time) in slots.iter().zip(&line.times) {
            cycles[slot.station] = cycles[slot.station].max(slot.start + time);
        }
        let packing = (seed % 4 == 0).then(|| solved(line, sample.balance.cycle_time(line)).packing().clone());
        let caps = StationCaps { cycles, operators: Some(sample.balance.operators()) };
        let findings = Findings { packing, ..Findings::default() };
        let target = Target::knowing(&Prepared::new(line.clone()).unwrap(), caps, &findings, &mut unlimited()).unwrap();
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
            let slack = target.slack(Direction::Forward, &[placed.into()], &partial).unwrap();
            let mut loads: Vec<Set> = brute.loads(placed, station, cycle).iter().map(|it| it[0] | it[1]).collect();
            loads.sort_unstable();
            loads.dedup();
            loads.retain(|load| brute.operators_to_finish(placed | load, station + 1, &target.caps.cycles).is_some());
            let room = cycle * line.rules.places.open(station).len() as Time;
            assert!(loads.iter().all(|&load| room - brute.work(load) <= slack), "{shape:?}, seed {seed}");
            let load = random.pick(&loads);
            placed |= load;
            partial.filled[Direction::Forward] += 1;
            partial.work -= brute.work(load);
            partial.size -= (0..line.len()).filter(|&it| holds(load, it)).map(|it| target.size(it)).sum::<u64>();
        }
    }
}

/// Every load that an operator can have in some partial line, whether or not that leads on to a balance.
fn all_loads(line: &Textbook, stations: usize, cycle: Time) -> Vec<Set> {
    let mut brute = BruteForce::new(line);
    let mut reached = vec![0];
    let mut loads = vec![];
    for station in 0..stations {
        for placed in std::mem::take(&mut reached) {
            for [left, right] in brute.loads(placed, station, cycle) {
                loads.extend([left, right]);
                reached.push(placed | left | right);
            }
        }
        reached.sort_unstable();
        reached.dedup();
    }
    loads.sort_unstable();
    loads.dedup();
    loads
}

#[test]
fn no_load_is_over_the_capacity_of_any_packing() {
    for (shape, seed) in SHAPES.into_iter().flat_map(|shape| (0..50).map(move |seed| (shape, seed))) {
        let random = &mut Random::new(seed);
        let (line, stations) = small_line(shape, random);
        let Some(prepared) = Prepared::new(line.clone()) else { continue };
        let cycle = prepared.least_cycle + random.below(1 + line.longest() as usize) as Time;
        let mut programme = solved(&line, cycle);
        let mut packings = vec![programme.packing().clone()];
        packings.push(programme.for_rest(&[random.bits() & random.bits()], 0, &mut unlimited()));
        packings.extend(raised(&graph(&line, cycle), &mut unlimited()));
        packings.extend(rounded(&line.times, cycle));
        for parts in (1..5).filter(|_| cycle > 0) {
            packings.push(rounding(&line.times, cycle, parts, random.below(1 + cycle as usize / 2) as Time));
        }
        for load in all_loads(&line, stations, cycle) {
            assert!(packings.iter().all(|it| size_of(load, it) <= it.capacity), "{shape:?}, seed {seed}");
        }
    }
}

#[test]
fn the_programme_is_a_proof_wherever_it_stops() {
    let random = &mut Random::new(0);
    // So many short tasks make the search for the dearest load give up.
    let times: Vec<Time> = (0..60).map(|_| 50 + random.below(200) as Time).collect();
    let arcs: Vec<_> = (0..59).filter(|_| random.below(3) > 0).map(|task| (task, task + 1)).collect();
    let line = textbook(&times, None, &arcs);
    for steps in [1, 40, 900, u64::MAX] {
        let mut programme = Programme::new(graph(&line, 1000), &mut unlimited());
        (0..5).for_each(|_| unlimited().part(steps, |budget| programme.improve(budget)));
        let packing = programme.packing();
        // The arcs join neighbours, so any run of tasks that fits is a load.
        for (first, last) in (0..60).flat_map(|last| (0..=last).map(move |first| (first, last))) {
            let fits = times[first..=last].iter().sum::<Time>() <= 1000;
            assert!(!fits || packing.sizes[first..=last].iter().sum::<u32>() <= packing.capacity);
        }
    }
}

#[test]
fn counting_lets_every_packing_pass() {
    for seed in 0..200 {
        let (line, operators) = small_line(ONE_SIDED, &mut Random::new(seed));
        let line = textbook(&line.times[..line.len().min(8)], None, &[]);
        let cycle = BruteForce::new(&line).cycle_time(operators).unwrap();
        assert!(pigeonhole(&line.times, operators) <= cycle && !is_too_round(&line, cycle, operators));
    }
}

#[test]
fn the_programme_reaches_the_value_of_a_known_linear_programme() {
    // Only neighbours in the chain can share an operator, and the long tasks cut it into runs of three.
    let line = textbook(&[4, 4, 4, 9, 4, 4, 4], None, &[(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6)]);
    assert!((solved(&line, 10).packing().strength() - 5.0).abs() < 0.01);
    // Any two of three fit, so each pair is used by half.
    let line = textbook(&[4, 4, 4], None, &[]);
    assert!((solved(&line, 10).packing().strength() - 1.5).abs() < 0.01);
}

#[test]
fn a_task_is_raised_by_the_room_that_nothing_can_fill() {
    let line = textbook(&[70, 20, 45, 45], None, &[]);
    let packing = raised(&graph(&line, 100), &mut unlimited()).unwrap();
    assert_eq!(packing.strength(), 2.0);
    assert!(raised(&graph(&textbook(&[6, 4], None, &[]), 10), &mut unlimited()).is_none());
}

#[test]
fn some_operator_gets_two_of_the_longest_tasks() {
    assert_eq!(pigeonhole(&[9, 8, 7, 1], 2), 15);
}

#[test]
fn rounding_counts_a_task_of_over_half_the_cycle_as_a_whole() {
    assert_eq!(rounded(&[6, 6, 6], 10).unwrap().strength(), 3.0);
}

#[test]
fn rounding_counts_whole_shares_and_gives_the_shortest_tasks_to_the_longest() {
    let sizes = |short| rounding(&[10, 7, 5, 4, 3], 12, 2, short).sizes;
    assert_eq!([sizes(0), sizes(5)], [[6, 3, 3, 2, 0], [6, 3, 3, 0, 0]]);
    assert_eq!(rounding(&[8, 7], 12, 2, 5).sizes, [6, 3]);
}

#[test]
fn an_odd_cycle_time_needs_an_odd_task_for_every_full_operator() {
    let line = |times: &[Time]| textbook(times, None, &[]);
    // 2 + 2 + 1 and 2 + 3 fill two operators. With no odd task, each idles for 1.
    assert!(!is_too_round(&line(&[2, 2, 1, 2, 3]), 5, 2));
    assert!(is_too_round(&line(&[2, 2, 2, 2, 2]), 5, 2));
    assert!(!is_too_round(&line(&[2, 2, 2, 2]), 5, 2));
    // Of three operators at 13, two have only tens and fives, and idle for 3.
    assert!(is_too_round(&line(&[10, 5, 5, 5, 5, 4]), 13, 3));
}

#[test]
fn distances_capacities_and_tools_need_stations() {
    let fewest = |arcs: &[(usize, usize)], restrictions: Vec<Restriction>| {
        let line = restricted(&[1; 5], None, arcs, restrictions);
        (1..9).find(|&stations| passes(line.clone(), 9, stations))
    };
    let at_least = |tasks, min| Restriction::Distance { tasks, min, max: None };
    assert_eq!(fewest(&[(0, 1), (1, 2), (2, 3)], vec![at_least((0, 2), 2), at_least((3, 2), 3)]), Some(6));
    let capacity =
        |amount| Restriction::Capacity { max: 10, at: vec![], amounts: (0..5).map(|task| (task, amount)).collect() };
    assert_eq!([5, 6].map(|amount| fewest(&[], vec![capacity(amount)])), [Some(3), Some(5)]);
    let tools = Restriction::ToolsPerStation { max: 2, tools: (0..5).map(|task| vec![task]).collect() };
    assert_eq!(fewest(&[], vec![tools]), Some(3));
}

#[test]
fn no_task_of_a_chain_straddles_two_stations() {
    let chain = || textbook(&[2, 4, 2], None, &[(0, 1), (1, 2)]);
    assert!(!passes(chain(), 5, 2) && passes(chain(), 6, 2));
}

#[test]
fn a_task_waits_until_the_operators_have_had_time_for_its_ancestors() {
    let funnel = || textbook(&[2; 5], Some(&[EITHER; 5]), &[(0, 4), (1, 4), (2, 4), (3, 4)]);
    assert!(!passes(funnel(), 5, 1) && passes(funnel(), 6, 1));
}

#[test]
fn the_tasks_of_one_side_need_that_side() {
    let lopsided = || textbook(&[2, 2, 2, 1], Some(&[LEFT, LEFT, LEFT, RIGHT]), &[]);
    assert!(!passes(lopsided(), 5, 1) && passes(lopsided(), 6, 1));
}

#[test]
fn the_programme_sees_what_no_rounding_does() {
    // Each task may share an operator only with its two neighbours in a ring, so five of them need two and a half.
    let apart = (0..5).map(|task| Restriction::Apart(task, (task + 2) % 5)).collect();
    let line = restricted(&[3; 5], None, &[], apart);
    let mut programme = solved(&line, 9);
    assert!((programme.packing().strength() - 2.5).abs() < 0.02);
    // Without the tasks 0 and 2, the task 1 is left alone, and 3 shares with 4.
    let rest = programme.for_rest(&[0b101], 1, &mut unlimited());
    assert_eq!((rest.operators(), rest.sizes[0], rest.sizes[2]), (2, 0, 0));
}

#[test]
fn two_tasks_share_an_operator_only_if_their_sides_rules_and_paths_allow() {
    let can_share = |line: Textbook| {
        let graph = graph(&line, 10);
        let rank = |task| graph.tasks.iter().position(|&it| it == task).unwrap();
        bits::has(graph.compatible.of(rank(0)), rank(1))
    };
    let line = |times: &[Time], arcs: &[(usize, usize)]| textbook(times, Some(&[EITHER; 5]), arcs);
    let under = |rule| restricted(&[1; 5], Some(&[EITHER; 5]), &[], vec![rule]);
    let capacity = |max| Restriction::Capacity { max, at: vec![], amounts: vec![(0, 3), (1, 2), (2, 1)] };
    assert!(can_share(under(capacity(5))) && !can_share(under(capacity(4))));
    assert!(!can_share(under(Restriction::Apart(0, 1))) && !can_share(under(Restriction::Synchronous(0, 1))));
    assert!(!can_share(textbook(&[1, 1], Some(&[LEFT, RIGHT]), &[])));
    for (first, last) in [(0, 1), (1, 0)] {
        let fan: Vec<_> = (2..5).flat_map(|between| [(first, between), (between, last)]).collect();
        assert!(can_share(line(&[2, 2, 4, 4, 4], &fan)));
        assert!(!can_share(line(&[2, 2, 4, 4, 5], &fan)) && !can_share(line(&[2, 2, 7, 1, 1], &fan)));
    }
}

#[test]
fn a_task_starts_after_what_one_side_negative_zoning_and_packing_ask() {
    let head = |line: Textbook, findings: &Findings| {
        let (last, caps) = (line.len() - 1, StationCaps::uniform(10, 4));
        let target = Target::knowing(&Prepared::new(line).unwrap(), caps, findings, &mut unlimited()).unwrap();
        target.head(Direction::Forward, last)
    };
    let funnel = [(0, 3), (1, 3), (2, 3)];
    let nothing = &Findings::default();
    assert_eq!(head(textbook(&[2, 2, 2, 1], Some(&[LEFT; 4]), &funnel), nothing), 6);
    assert_eq!(head(restricted(&[2, 2, 2, 1], None, &funnel, vec![Restriction::Apart(0, 3)]), nothing), 10);
    let one_each = &Findings { packing: Some(Packing::of(vec![1, 1, 1, 0], 1)), ..Findings::default() };
    assert_eq!(head(textbook(&[6, 6, 6, 1], None, &funnel), one_each), 20);
}

/// The slack by its definition, in which every sum is counted afresh.
fn plain_slack(
    line: &Textbook,
    target: &Target,
    direction: Direction,
    left: &[usize],
    partial: &Partial,
) -> Option<Time> {
    let view = &target.views[direction];
    let (next, end) = (partial.filled[direction], target.stations() - partial.filled[direction.reversed()]);
    let open = |station| line.rules.places.open(target.real(direction, station));
    let room = |moment: Wide, sides: SideSet| -> Wide {
        let inside = |at: usize| moment.clamp(view.edges[at], view.edges[at + 1]) - view.edges[at];
        (next..target.stations()).map(|at| inside(at) * (open(at) & sides).len() as Wide).sum()
    };
    let workplaces = (next..end).map(|at| open(at).len()).sum::<usize>();
    let workplaces =
        workplaces.min(target.most_operators().map_or(Some(workplaces), |most| most.checked_sub(partial.operators))?);
    let has_size = target.packing.as_ref().is_none_or(|it| partial.size <= u64::from(it.capacity) * workplaces as u64);
    let is_in_reach = left.iter().all(|&task| view.last[task] >= next);
    (next < end && has_size && is_in_reach && partial.work <= target.cycle(0) * workplaces as Time).then_some(())?;
    let mut slack = Wide::MAX;
    for moment in left.iter().map(|&task| view.deadline[task].min(view.edges[end])).chain([view.edges[end]]) {
        let due = |sides: SideSet| -> Wide {
            let is_due = |&&task: &&usize| view.deadline[task].min(view.edges[end]) <= moment;
            let bound = left.iter().filter(is_due).filter(|&&task| line.sides_of(task).without(sides).is_empty());
            bound.map(|&task| Wide::from(line.times[task])).sum()
        };
        [SideSet::LEFT, SideSet::RIGHT, SideSet::BOTH].iter().all(|&it| due(it) <= room(moment, it)).then_some(())?;
        slack = slack.min(room(moment.max(view.edges[next + 1]), SideSet::BOTH) - due(SideSet::BOTH));
    }
    Some(slack as Time)
}

#[test]
fn the_slack_is_that_of_its_definition() {
    let mut passed = 0;
    for seed in 0..1000 {
        let (sample, random) = (plant_sample(seed, 20, 6, 1), &mut Random::new(seed));
        let prepared = Prepared::new(sample.line.clone()).unwrap();
        let line = &prepared.line;
        let operators = (seed % 2 == 0).then(|| sample.balance.operators());
        let caps = StationCaps { operators, ..StationCaps::uniform(sample.balance.cycle_time(line), sample.stations) };
        let target = target(&prepared, caps).unwrap();
        let front = random.below(sample.stations);
        let filled = [front, random.below(sample.stations - front)];
        // The tasks that the known balance leaves, but for a few.
        let empty = front..sample.stations - filled[Direction::Backward];
        let is_left = |&task: &usize| empty.contains(&sample.balance.slots[task].station) != (random.below(3) == 0);
        let left: Vec<usize> = (0..line.len()).filter(is_left).collect();
        let partial = Partial {
            filled,
            operators: random.below(1 + line.sides * front),
            work: left.iter().map(|&task| line.times[task]).sum(),
            size: left.iter().map(|&task| target.size(task)).sum(),
        };
        let placed = [left.iter().fold(u64::MAX, |placed, task| placed ^ 1 << task)];
        for direction in Direction::BOTH {
            let slack = target.slack(direction, &placed, &partial);
            assert_eq!(slack, plain_slack(line, &target, direction, &left, &partial), "seed {seed}");
            passed += usize::from(slack.is_some());
        }
    }
    assert!((400..1800).contains(&passed), "{passed} partial lines passed");
}

#[test]
fn a_checkpoint_is_the_tightest_deadline_of_its_stretch() {
    let line = textbook(&[7, 2, 5, 3], None, &[(0, 2), (1, 2), (2, 3)]);
    let target = target(&Prepared::new(line).unwrap(), StationCaps::uniform(10, 2)).unwrap();
    let view = &target.views[Direction::Forward];
    assert_eq!(view.deadline, [10, 12, 17, 20]);
    let found = |placed| view.checkpoints(&[placed], 0).map(|it| (it.rank != u32::MAX).then_some((it.rank, it.slack)));
    // The stretches end at 12, 17 and 30.
    assert_eq!(found(0), [Some((2, 3)), Some((3, 3)), Some((4, 3)), None]);
    assert_eq!(found(0b10), [None, Some((3, 5)), Some((4, 5)), None]);
}
