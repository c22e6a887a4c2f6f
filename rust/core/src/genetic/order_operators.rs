//! Crossover and mutation of task orders. Children of orders that respect precedence respect it too.

use crate::Line;
use crate::random::Random;

pub(super) fn random_order(line: &Line, random: &mut Random) -> Vec<u32> {
    let keys: Vec<u64> = (0..line.len()).map(|_| random.bits()).collect();
    line.successors.sorted_by(|task| keys[task]).into_iter().map(|task| task as u32).collect()
}

/// Crosses a copy of one parent with the other, if there is one, and mutates it. `rank` has a place for each task.
pub(super) fn vary(
    line: &Line,
    child: &mut [u32],
    other: Option<&[u32]>,
    moves: usize,
    random: &mut Random,
    rank: &mut [u32],
) {
    child.iter().zip(0..).for_each(|(&task, position)| rank[task as usize] = position);
    if let Some(other) = other {
        let cuts = [(); 2].map(|()| random.below(child.len() + 1));
        cross(child, other, cuts[0].min(cuts[1]), cuts[0].max(cuts[1]), rank);
    }
    (0..moves).for_each(|_| shift(line, child, random, rank));
}

/// Two-point order crossover: the tasks between the cuts take the order that they have in the other parent.
pub(super) fn cross(child: &mut [u32], other: &[u32], from: usize, to: usize, rank: &mut [u32]) {
    let mut position = from;
    for &task in other {
        if (from..to).contains(&(rank[task as usize] as usize)) {
            (child[position], rank[task as usize]) = (task, position as u32);
            position += 1;
        }
    }
}

/// Moves a random task to a random position between its immediate predecessors and successors.
fn shift(line: &Line, order: &mut [u32], random: &mut Random, rank: &mut [u32]) {
    let from = random.below(order.len());
    let (task, position) = (order[from] as usize, |task: usize| rank[task] as usize);
    let first = line.predecessors.of(task).map(|other| position(other) + 1).max().unwrap_or(0).min(from);
    let end = line.successors.of(task).map(position).min().unwrap_or(order.len()).max(from + 1);
    let to = first + random.below(end - first);
    let span = &mut order[from.min(to)..=from.max(to)];
    if from < to {
        span.rotate_left(1)
    } else {
        span.rotate_right(1)
    }
    span.iter().zip(from.min(to) as u32..).for_each(|(&task, position)| rank[task as usize] = position);
}
