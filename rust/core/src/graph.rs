//! Directed graphs over tasks. Nothing here recurses, so a chain of any length is safe.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::Time;

/// Each node's neighbours, ascending and without repeats.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    first: Vec<u32>,
    heads: Vec<u32>,
}

impl Graph {
    pub fn new(nodes: usize, arcs: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let arcs: Vec<(u32, u32)> = arcs.into_iter().map(|(from, to)| (from as u32, to as u32)).collect();
        let (mut first, mut heads) = (vec![0; nodes + 1], vec![0; arcs.len()]);
        arcs.iter().for_each(|&(from, _)| first[from as usize] += 1);
        (0..nodes).for_each(|node| first[node + 1] += first[node]);
        for &(from, to) in arcs.iter().rev() {
            first[from as usize] -= 1;
            heads[first[from as usize] as usize] = to;
        }
        let mut kept = 0;
        for node in 0..nodes {
            let (row, begin) = (first[node] as usize..first[node + 1] as usize, kept);
            heads[row.clone()].sort_unstable();
            first[node] = begin as u32;
            for at in row {
                if kept == begin || heads[kept - 1] != heads[at] {
                    heads[kept] = heads[at];
                    kept += 1;
                }
            }
        }
        first[nodes] = kept as u32;
        heads.truncate(kept);
        Self { first, heads }
    }

    pub fn undirected(nodes: usize, pairs: impl IntoIterator<Item = (usize, usize)>) -> Self {
        Self::new(nodes, pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]))
    }

    pub fn nodes(&self) -> usize {
        self.first.len() - 1
    }

    pub fn arc_count(&self) -> usize {
        self.heads.len()
    }

    #[inline]
    pub fn row(&self, node: usize) -> &[u32] {
        &self.heads[self.first[node] as usize..self.first[node + 1] as usize]
    }

    #[inline]
    pub fn of(&self, node: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.row(node).iter().map(|&head| head as usize)
    }

    #[inline]
    pub fn degree(&self, node: usize) -> usize {
        self.row(node).len()
    }

    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.nodes()).flat_map(|from| self.of(from).map(move |to| (from, to)))
    }

    pub fn reversed(&self) -> Self {
        Self::new(self.nodes(), self.arcs().map(|(from, to)| (to, from)))
    }

    /// How many arcs lead to each node.
    pub fn in_degrees(&self) -> Vec<u32> {
        let mut degrees = vec![0; self.nodes()];
        self.heads.iter().for_each(|&head| degrees[head as usize] += 1);
        degrees
    }

    /// The nodes along the arcs, the lowest key first wherever there is a choice. Nodes on or after a loop are missing.
    pub fn sorted_by<K: Ord>(&self, key: impl Fn(usize) -> K) -> Vec<usize> {
        let mut pending = self.in_degrees();
        let entry = |node| Reverse((key(node), node));
        let mut ready: BinaryHeap<_> = (0..self.nodes()).filter(|&node| pending[node] == 0).map(entry).collect();
        let mut order = Vec::with_capacity(self.nodes());
        while let Some(Reverse((_, node))) = ready.pop() {
            order.push(node);
            for next in self.of(node) {
                pending[next] -= 1;
                if pending[next] == 0 {
                    ready.push(entry(next));
                }
            }
        }
        order
    }

    /// The strongly connected components, numbered so that no arc leads to a lower number.
    pub fn components(&self) -> Partition {
        let mut finished = Vec::with_capacity(self.nodes());
        let mut seen = vec![false; self.nodes()];
        let mut path = Vec::new();
        for root in (0..self.nodes()).rev() {
            if !std::mem::replace(&mut seen[root], true) {
                path.push((root, self.of(root)));
            }
            while let Some((node, rest)) = path.last_mut() {
                if let Some(next) = rest.find(|&next| !std::mem::replace(&mut seen[next], true)) {
                    path.push((next, self.of(next)));
                } else {
                    finished.push(*node);
                    path.pop();
                }
            }
        }
        let (backwards, mut part, mut count) = (self.reversed(), vec![usize::MAX; self.nodes()], 0);
        let mut open = Vec::new();
        for root in finished.into_iter().rev() {
            if part[root] != usize::MAX {
                continue;
            }
            open.push(root);
            while let Some(node) = open.pop() {
                part[node] = count;
                open.extend(backwards.of(node).filter(|&next| part[next] == usize::MAX));
            }
            count += 1;
        }
        Partition { members: Graph::new(count, part.iter().copied().zip(0..)), part }
    }
}

/// Nodes in disjoint parts.
#[derive(Clone, Debug)]
pub struct Partition {
    pub part: Vec<usize>,
    pub members: Graph,
}

impl Partition {
    /// Each node a part of its own, numbered in this order.
    pub fn singletons(order: &[usize]) -> Self {
        let mut part = vec![0; order.len()];
        order.iter().enumerate().for_each(|(number, &node)| part[node] = number);
        Self { part, members: Graph::new(order.len(), order.iter().copied().enumerate()) }
    }

    /// The nodes that share a part with this one, itself included.
    #[inline]
    pub fn with(&self, node: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.members.of(self.part[node])
    }

    pub fn count(&self) -> usize {
        self.members.nodes()
    }

    /// The arcs of a graph that run between different parts.
    pub fn contract(&self, graph: &Graph) -> Graph {
        Graph::new(self.count(), graph.arcs().map(|(a, b)| (self.part[a], self.part[b])).filter(|(a, b)| a != b))
    }
}

const WORDS: usize = 4;
const BLOCK: usize = 64 * WORDS;

/// Ranked positional weights: a task's time plus the times of all that must follow it. They take linear time, and are
/// exact up to 1,024 tasks, and beyond that from an even sample of the followers.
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
