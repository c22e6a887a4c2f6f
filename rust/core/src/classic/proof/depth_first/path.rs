//! The tasks that the search has placed so far, and those that this makes ready.

use crate::bits::{self, flip, has, mix};
use crate::classic::Slot;
use crate::graph::Graph;

/// The kinds of fact that go into the hash of a state.
#[derive(Clone, Copy)]
pub enum Fact {
    Shape,
    Placed,
    OperatorsLeft,
    PartnerSide,
    MannedSides,
    Station,
    Moment,
}

impl Fact {
    /// Digits of pi, for the two halves.
    const SALTS: [u64; 2] = [0x243f_6a88_85a3_08d3, 0x1319_8a2e_0370_7345];

    #[inline]
    pub fn hash(self, value: u64) -> u128 {
        let [low, high] = Self::SALTS.map(|salt| mix(mix(value ^ salt).wrapping_add((self as u64).wrapping_mul(salt))));
        u128::from(high) << 64 | u128::from(low)
    }
}

pub struct Path<'a> {
    after: &'a Graph,
    /// The tasks in the order in which they are tried, which respects precedence, and each task's *rank* in it.
    pub order: Vec<usize>,
    pub rank: Vec<usize>,
    /// How many unplaced tasks each one waits for.
    pending: Vec<u32>,
    /// By rank.
    pub ready: Vec<u64>,
    pub placed: Vec<u64>,
    /// Of the search's shape, and of that with the placed tasks.
    shape: u128,
    hash: u128,
    hashes: Vec<u128>,
    pub slots: Vec<Slot>,
    /// In the order in which they were placed.
    pub tasks: Vec<usize>,
}

impl<'a> Path<'a> {
    /// Paths of different `shape` share no hash.
    pub fn new(after: &'a Graph, order: Vec<usize>, shape: u64) -> Self {
        let count = order.len();
        let mut rank = vec![0; count];
        order.iter().enumerate().for_each(|(at, &task)| rank[task] = at);
        let pending = after.in_degrees();
        let mut ready = bits::empty(count);
        (0..count).filter(|&task| pending[task] == 0).for_each(|task| flip(&mut ready, rank[task]));
        let hashes = (0..count).map(|task| Fact::Placed.hash(task as u64)).collect();
        let slots = vec![Slot::UNPLACED; count];
        let shape = Fact::Shape.hash(shape);
        let placed = bits::empty(count);
        Self { after, order, rank, pending, ready, placed, shape, hash: shape, hashes, slots, tasks: vec![] }
    }

    pub fn is_complete(&self) -> bool {
        self.tasks.len() == self.order.len()
    }

    /// Of the placed tasks, and of the operators that are left where those are limited.
    #[inline]
    pub fn hash(&self, operators_left: Option<usize>) -> u128 {
        self.hash ^ operators_left.map_or(0, |left| Fact::OperatorsLeft.hash(left as u64))
    }

    #[inline]
    pub fn hash_of(&self, task: usize) -> u128 {
        self.hashes[task]
    }

    #[inline]
    pub fn ready_ranks(&self) -> impl Iterator<Item = usize> + '_ {
        bits::members(self.ready.iter().copied())
    }

    #[inline]
    pub fn push(&mut self, task: usize, slot: Slot) {
        self.toggle(task);
        self.slots[task] = slot;
        self.tasks.push(task);
        for next in self.after.of(task) {
            self.pending[next] -= 1;
            if self.pending[next] == 0 {
                flip(&mut self.ready, self.rank[next]);
            }
        }
    }

    #[inline]
    pub fn pop(&mut self) {
        let Some(task) = self.tasks.pop() else { return };
        for next in self.after.of(task) {
            if self.pending[next] == 0 {
                flip(&mut self.ready, self.rank[next]);
            }
            self.pending[next] += 1;
        }
        self.slots[task] = Slot::UNPLACED;
        self.toggle(task);
    }

    #[inline]
    fn toggle(&mut self, task: usize) {
        flip(&mut self.ready, self.rank[task]);
        flip(&mut self.placed, task);
        self.hash ^= self.hashes[task];
    }

    /// Whether all that is kept up step by step agrees with the slots.
    pub fn is_consistent(&self) -> bool {
        let is_placed = |task: usize| self.slots[task].is_placed();
        let mut pending = vec![0; self.order.len()];
        self.after.arcs().filter(|&(task, _)| !is_placed(task)).for_each(|(_, next)| pending[next] += 1);
        let agrees = |task: usize| {
            let is_ready = pending[task] == 0 && !is_placed(task);
            has(&self.placed, task) == is_placed(task) && has(&self.ready, self.rank[task]) == is_ready
        };
        let hash = self.tasks.iter().fold(self.shape, |hash, &task| hash ^ self.hashes[task]);
        pending == self.pending && hash == self.hash && (0..self.order.len()).all(agrees)
    }
}

#[test]
fn a_hash_tells_shapes_tasks_and_operators_apart() {
    let no_arcs = Graph::new(5, []);
    let mut hashes = vec![];
    for shape in 0..200 {
        let mut path = Path::new(&no_arcs, (0..5).collect(), shape);
        for task in 0..5 {
            path.push(task, Slot::default());
            hashes.extend([None, Some(0), Some(1), Some(2)].map(|operators| path.hash(operators)));
        }
    }
    crate::random::assert_evenly_spread(&hashes);
}
