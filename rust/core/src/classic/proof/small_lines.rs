//! Random lines that are small enough for the brute force, with the questions that lie on the edge of what they allow.

use super::brute_force::BruteForce;
use crate::classic::bounds::StationCaps;
use crate::classic::samples::{ANY_SIDES, EITHER, LEFT, RIGHT, restricted, textbook};
use crate::classic::{Slot, Textbook};
use crate::model::{Place, Positions, Restriction, Time};
use crate::random::Random;

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub sides: usize,
    pub most_tasks: usize,
    pub most_restrictions: usize,
    /// The shortest and the longest time. Each line draws one of these pairs.
    pub time_ranges: &'static [(usize, usize)],
}

pub const ONE_SIDED: Shape = Shape { sides: 1, most_tasks: 11, most_restrictions: 0, time_ranges: &TIME_RANGES };
pub const TWO_SIDED: Shape = Shape { sides: 2, most_tasks: 8, ..ONE_SIDED };
pub const ONE_SIDED_RESTRICTED: Shape = Shape { most_tasks: 9, most_restrictions: 4, ..ONE_SIDED };
pub const TWO_SIDED_RESTRICTED: Shape = Shape { most_restrictions: 4, ..TWO_SIDED };
pub const SHAPES: [Shape; 4] = [ONE_SIDED, TWO_SIDED, ONE_SIDED_RESTRICTED, TWO_SIDED_RESTRICTED];

/// With times of 0, with many ties, with few tasks to an operator, and with times that overflow if handled carelessly.
const TIME_RANGES: [(usize, usize); 7] = [(0, 2), (0, 6), (1, 4), (1, 9), (1, 30), (20, 60), (1 << 44, 1 << 48)];

/// A line and a number of stations. Its restrictions may leave it no balance.
pub fn small_line(shape: Shape, random: &mut Random) -> (Textbook, usize) {
    let count = shape.most_tasks - random.below(shape.most_tasks / 2);
    let stations = 1 + random.below(1 + count / (1 + shape.sides)) + usize::from(count > 7);
    let (shortest, longest) = random.pick(shape.time_ranges);
    let times: Vec<Time> = (0..count).map(|_| (shortest + random.below(longest - shortest + 1)) as Time).collect();
    let sides: Vec<Positions> = (0..count).map(|_| random.pick(&ANY_SIDES)).collect();
    // Arcs follow a random order, so that no rule can lean on the numbers of the tasks.
    let place: Vec<u64> = (0..count).map(|_| random.bits()).collect();
    let tries = count * random.pick(&[1, 2, 3, 6]);
    let pairs = (0..tries).map(|_| (random.below(count), random.below(count)));
    let arcs: Vec<_> = pairs.filter(|&(a, b)| place[a] < place[b]).collect();
    let rules = if shape.most_restrictions == 0 { 0 } else { 1 + random.below(shape.most_restrictions) };
    let restrictions = (0..rules).map(|_| restriction(shape, count, stations, random)).collect();
    (restricted(&times, (shape.sides == 2).then_some(&sides), &arcs, restrictions), stations)
}

fn restriction(shape: Shape, tasks: usize, stations: usize, random: &mut Random) -> Restriction {
    let task = random.below(tasks);
    let other = (task + 1 + random.below(tasks - 1)) % tasks;
    let sides = if shape.sides == 2 { random.pick(&ANY_SIDES) } else { EITHER };
    let first = random.below(stations);
    let place = Place { first, last: first + random.below(2), positions: sides };
    match random.below(if shape.sides == 2 { 7 } else { 5 }) {
        0 => Restriction::Fixed(task, vec![place]),
        1 => Restriction::Fixed(task, vec![place, Place { first: first + 2, last: first + 2, positions: EITHER }]),
        2 => Restriction::SameStation(task, other),
        3 => Restriction::Apart(task, other),
        4 => Restriction::Closed(first, sides),
        _ => Restriction::Synchronous(task, other),
    }
}

/// Caps that just fit and caps that just do not, each with the truth: around the shortest cycle time, around the fewest
/// stations and operators for a longer one, and with cycle times that differ between stations.
pub fn edge_caps(line: &Textbook, stations: usize, random: &mut Random) -> Vec<(StationCaps, bool)> {
    let mut brute = BruteForce::new(line);
    let Some(optimum) = brute.cycle_time(stations) else {
        return vec![(StationCaps::uniform(line.work, stations), false)];
    };
    let spread = 2 + optimum as usize / 3;
    let longer = optimum + random.below(spread) as Time;
    let uneven = (0..stations).map(|_| (optimum + random.below(2 * spread) as Time - spread as Time).max(0)).collect();
    let mut all_cycles = vec![vec![optimum; stations], vec![longer; stations], uneven, vec![optimum; stations + 1]];
    if optimum > 0 {
        all_cycles.insert(0, vec![optimum - 1; stations]);
        all_cycles.push(vec![optimum - 1; stations + 1]);
    }
    if stations > 1 {
        all_cycles.insert(0, vec![longer; stations - 1]);
    }
    let mut edge = vec![];
    for cycles in all_cycles {
        let fewest = brute.operators(&cycles);
        if let Some(fewest) = fewest {
            edge.push((StationCaps { cycles: cycles.clone(), operators: Some(fewest - 1) }, false));
            edge.push((StationCaps { cycles: cycles.clone(), operators: Some(fewest) }, true));
        }
        edge.push((StationCaps { cycles, operators: None }, fewest.is_some()));
    }
    edge
}

/// Loads that fill every operator exactly, with arcs that they keep. Any rule that cuts too much loses such a balance.
pub fn planted(sides: usize, stations: usize, cycle: Time, random: &mut Random) -> Textbook {
    let (mut slots, mut times) = (vec![], vec![]);
    for workplace in 0..sides * stations {
        let mut start = 0;
        while start < cycle {
            let time = (cycle / 5 + random.below(cycle as usize / 2) as Time).min(cycle - start);
            slots.push(Slot { station: workplace / sides, side: workplace % sides, start });
            times.push(time);
            start += time;
        }
    }
    let own = |slot: &Slot| random.pick(&[[LEFT, RIGHT][slot.side], EITHER]);
    let directions: Vec<Positions> = slots.iter().map(own).collect();
    let is_kept =
        |&(a, b): &(usize, usize)| (slots[a].station, slots[a].start + times[a]) <= (slots[b].station, slots[b].start);
    let pairs = (0..3 * times.len()).map(|_| (random.below(times.len()), random.below(times.len())));
    let arcs: Vec<_> = pairs.filter(is_kept).collect();
    textbook(&times, (sides == 2).then_some(&directions), &arcs)
}
