//! Crossover and mutation, of task orders and of station genes. Children of parents that respect precedence respect it
//! too.

use std::ops::RangeInclusive;

use crate::classic::Textbook;
use crate::classic::greedy::ranking::Ranking;
use crate::model::Time;
use crate::random::Random;

/// How many tasks a mutation draws in search of one that can move, and then of one that can take its place.
const DRAWS: usize = 32;

pub(super) fn random_order(line: &Textbook, random: &mut Random) -> Vec<u32> {
    let keys: Vec<u64> = (0..line.len()).map(|_| random.bits()).collect();
    line.successors.sorted_by(|task| keys[task]).into_iter().map(|task| task as u32).collect()
}

/// Crosses a copy of one parent with the other, if there is one, and mutates it.
pub(super) fn vary_order(
    line: &Textbook,
    child: &mut Ranking,
    other: Option<&[u32]>,
    moves: usize,
    random: &mut Random,
) {
    if let Some(other) = other {
        let cuts = [(); 2].map(|()| random.below(other.len() + 1));
        cross_orders(child, other, cuts[0].min(cuts[1]), cuts[0].max(cuts[1]));
    }
    (0..moves).for_each(|_| shift(line, child, random));
}

/// Two-point order crossover: the tasks between the cuts take the order that they have in the other parent.
pub(super) fn cross_orders(child: &mut Ranking, other: &[u32], from: usize, to: usize) {
    let mut position = from;
    for &task in other {
        if (from..to).contains(&child.position(task as usize)) {
            (child.order[position], child.rank[task as usize]) = (task, position as u32);
            position += 1;
        }
    }
}

/// Moves a random task to a random position between its immediate predecessors and successors.
fn shift(line: &Textbook, child: &mut Ranking, random: &mut Random) {
    let from = random.below(line.len());
    let task = child.order[from] as usize;
    let first = line.predecessors.of(task).map(|other| child.position(other) + 1).max().unwrap_or(0).min(from);
    let end = line.successors.of(task).map(|other| child.position(other)).min().unwrap_or(line.len()).max(from + 1);
    child.shift(task, first + random.below(end - first));
}

/// Cuts an order into runs of about equal work. A task goes where its middle falls.
pub(super) fn cut(line: &Textbook, order: &[u32], stations: usize) -> Vec<u32> {
    let (mut genes, mut done) = (vec![0; order.len()], 0);
    for &task in order {
        let time = line.times[task as usize];
        genes[task as usize] = (i128::from(2 * done + time) * stations as i128 / i128::from(2 * line.work + 1)) as u32;
        done += time;
    }
    genes
}

/// Crosses a copy of one parent with the other, if there is one, and mutates it.
pub(super) fn vary_stations(
    line: &Textbook,
    stations: usize,
    child: &mut [u32],
    other: Option<&[u32]>,
    moves: usize,
    random: &mut Random,
) {
    if let Some(other) = other.filter(|_| stations > 1) {
        cross_stations(line, stations, child, other, random.below(stations - 1) as u32);
    }
    (0..moves).for_each(|_| reassign(line, stations, child, random));
}

/// The child keeps its stations up to `last`, and takes the later ones from the other parent. Each task that this
/// leaves out goes to the least loaded station that precedence allows.
pub(super) fn cross_stations(line: &Textbook, stations: usize, child: &mut [u32], other: &[u32], last: u32) {
    let (mut loads, mut left_out) = (vec![0 as Time; stations], vec![]);
    for &task in &line.order {
        if child[task] > last {
            if other[task] <= last {
                // Until its turn it stands just after the cut, which is where none of its neighbours forbids it.
                child[task] = last + 1;
                left_out.push(task);
                continue;
            }
            child[task] = other[task];
        }
        loads[child[task] as usize] += line.times[task];
    }
    for task in left_out {
        child[task] = window(line, stations, child, task).min_by_key(|&gene| loads[gene as usize]).unwrap_or(last + 1);
        loads[child[task] as usize] += line.times[task];
    }
}

/// Moves a random task to another station. Every other time a task from there takes its place.
fn reassign(line: &Textbook, stations: usize, genes: &mut [u32], random: &mut Random) {
    let movable = |task: usize| Some((task, window(line, stations, genes, task))).filter(|(_, w)| w.start() < w.end());
    let Some((task, allowed)) = (0..DRAWS).map(|_| random.below(genes.len())).find_map(movable) else { return };
    let (home, drawn) =
        (genes[task], allowed.start() + random.below((allowed.end() - allowed.start()) as usize) as u32);
    genes[task] = drawn + u32::from(drawn >= home);
    if random.below(2) == 0 {
        let fits =
            |&b: &usize| b != task && genes[b] == genes[task] && window(line, stations, genes, b).contains(&home);
        if let Some(other) = (0..DRAWS * stations).take(4 * genes.len()).map(|_| random.below(genes.len())).find(fits) {
            genes[other] = home;
        }
    }
}

/// The stations between a task's immediate predecessors and successors.
fn window(line: &Textbook, stations: usize, genes: &[u32], task: usize) -> RangeInclusive<u32> {
    let first = line.predecessors.of(task).map(|other| genes[other]).max().unwrap_or(0);
    first..=line.successors.of(task).map(|other| genes[other]).min().unwrap_or(stations as u32 - 1)
}
