//! Ranked positional weights: a task's time plus the times of all that must follow it.

use super::Time;
use super::graph::Graph;

const WORDS: usize = 4;
const BLOCK: usize = 64 * WORDS;

/// Weights in linear time: exact up to 1,024 tasks, and beyond that from an even sample of the followers.
/// `last_first` has every task after those that its `arcs` lead to.
pub fn positional(times: &[Time], arcs: &Graph, last_first: &[usize]) -> Vec<Time> {
    let stride = times.len().div_ceil(4 * BLOCK);
    let sample: Vec<_> = last_first.chunks(stride).map(|run| (run[0], run.iter().map(|&t| times[t]).sum())).collect();
    let mut weights = vec![0; times.len()];
    sample.chunks(BLOCK).for_each(|parts| add_reached(arcs, last_first, parts, &mut weights));
    for &task in last_first {
        weights[task] = weights[task].max(times[task] + arcs.of(task).map(|next| weights[next]).max().unwrap_or(0));
    }
    weights
}

/// Adds to each task's weight those of up to `BLOCK` parts that it is or leads to.
fn add_reached(arcs: &Graph, last_first: &[usize], parts: &[(usize, Time)], weights: &mut [Time]) {
    let mut reached = vec![[0u64; WORDS]; weights.len()];
    let mut nibble_sums = [[0; 16]; BLOCK / 4];
    for (bit, &(task, weight)) in parts.iter().enumerate() {
        reached[task][bit / 64] |= 1 << (bit % 64);
        (0..16).filter(|nibble| nibble >> (bit % 4) & 1 == 1).for_each(|nibble| nibble_sums[bit / 4][nibble] += weight);
    }
    for &task in last_first {
        let set = arcs.of(task).fold(reached[task], |set, next| std::array::from_fn(|w| set[w] | reached[next][w]));
        reached[task] = set;
        for (word, sums) in set.into_iter().zip(nibble_sums.chunks(16)).filter(|(word, _)| *word != 0) {
            weights[task] += sums.iter().enumerate().map(|(k, sum)| sum[(word >> (4 * k) & 15) as usize]).sum::<Time>();
        }
    }
}
