//! The states from which the depth-first search has failed, within a fixed size.

use crate::model::Time;

const WAYS: usize = 4;
const FIRST_BUCKETS: usize = 64;

/// How far the line had come with some set of tasks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moment {
    pub station: u16,
    /// The task that ends last, if one side ends later than the other. Its successors wait for it on both sides.
    pub running: u16,
    /// From when each side is free.
    pub free: [Time; 2],
}

impl Moment {
    pub fn opening(station: usize) -> Self {
        Self { station: station as u16, ..Self::default() }
    }

    /// Whether every task could start as soon from here as from the `other`.
    #[inline]
    fn is_no_later_than(&self, other: &Self) -> bool {
        if self.station != other.station {
            return self.station < other.station;
        }
        let ([left, right], [other_left, other_right]) = (self.free, other.free);
        let holds_up_no_more = self.running == other.running || left.max(right) <= other_left.min(other_right);
        left <= other_left && right <= other_right && holds_up_no_more
    }
}

/// A state is known by 96 bits of hash. With under 2^40 look-ups in buckets of four, the odds that two different
/// states are ever confused stay below 2^-50.
#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    low: u64,
    /// Never 0, which marks an empty entry.
    high: u32,
    station: u16,
    running: u16,
    free: [Time; 2],
    /// It fails at this cycle time and below.
    cycle: Time,
}

impl Entry {
    #[inline]
    fn new(hash: u128, Moment { station, running, free }: Moment, cycle: Time) -> Self {
        Self { low: hash as u64, high: (hash >> 64) as u32 | 1, station, running, free, cycle }
    }

    #[inline]
    fn moment(&self) -> Moment {
        Moment { station: self.station, running: self.running, free: self.free }
    }

    #[inline]
    fn implies(&self, other: &Self) -> bool {
        let is_same_state = self.low == other.low && self.high == other.high;
        is_same_state && other.cycle <= self.cycle && self.moment().is_no_later_than(&other.moment())
    }
}

#[derive(Debug)]
pub struct Memory {
    buckets: Vec<[Entry; WAYS]>,
    stored: usize,
    most_buckets: usize,
}

impl Memory {
    /// It starts small, and grows up to this size.
    pub fn new(bytes: usize) -> Self {
        let most_buckets = bytes / size_of::<[Entry; WAYS]>();
        Self { buckets: vec![Default::default(); FIRST_BUCKETS], stored: 0, most_buckets }
    }

    #[inline]
    fn bucket(&self, entry: &Entry) -> usize {
        entry.low as usize & (self.buckets.len() - 1)
    }

    #[inline]
    pub fn fails(&self, hash: u128, moment: Moment, cycle: Time) -> bool {
        let asked = Entry::new(hash, moment, cycle);
        self.buckets[self.bucket(&asked)].iter().any(|entry| entry.implies(&asked))
    }

    pub fn remember(&mut self, hash: u128, moment: Moment, cycle: Time) {
        self.stored += 1;
        let is_half_full = 2 * self.stored > WAYS * self.buckets.len();
        if is_half_full && 2 * self.buckets.len() <= self.most_buckets {
            self.grow();
        }
        let entry = Entry::new(hash, moment, cycle);
        let at = self.bucket(&entry);
        let bucket = &mut self.buckets[at];
        // The newest goes first. It pushes out one that it implies, or else the oldest.
        let out = bucket.iter().position(|old| entry.implies(old)).unwrap_or(WAYS - 1);
        bucket.copy_within(..out, 1);
        bucket[0] = entry;
    }

    /// Each bucket splits in two.
    fn grow(&mut self) {
        self.buckets.extend_from_within(..);
        let mask = self.buckets.len() - 1;
        for (at, bucket) in self.buckets.iter_mut().enumerate() {
            let mut own = (*bucket).into_iter().filter(|entry| entry.low as usize & mask == at);
            *bucket = std::array::from_fn(|_| own.next().unwrap_or_default());
        }
    }
}

#[test]
fn a_failure_speaks_only_for_states_that_are_no_better_off() {
    let at = |station, running, free| Moment { station, running, free };
    let mut memory = Memory::new(0);
    memory.remember(7, at(2, 5, [3, 6]), 10);
    let worse_off = [at(2, 5, [3, 6]), at(2, 5, [4, 7]), at(2, 5, [7, 6]), at(2, 4, [6, 8]), at(3, 0, [0, 0])];
    let not_worse_off = [at(2, 5, [2, 6]), at(2, 5, [3, 5]), at(2, 4, [3, 6]), at(2, 4, [5, 9]), at(1, 5, [9, 9])];
    assert!(worse_off.iter().all(|&moment| memory.fails(7, moment, 10) && memory.fails(7, moment, 9)));
    assert!(!not_worse_off.iter().any(|&moment| memory.fails(7, moment, 10)));
    let other_states = [0, 7 + FIRST_BUCKETS as u128, 7 | 2 << 64];
    assert!(
        !other_states.iter().any(|&hash| memory.fails(hash, worse_off[0], 0)) && !memory.fails(7, worse_off[0], 11)
    );
}

#[test]
fn it_keeps_its_entries_as_it_grows_and_stays_within_its_size() {
    let mut memory = Memory::new(1 << 16);
    (0..500).for_each(|hash| memory.remember(hash, Moment::opening(1), 5));
    assert!((0..500).all(|hash| memory.fails(hash, Moment::opening(1), 5)));
    (500..9000).for_each(|hash| memory.remember(hash, Moment::opening(1), 5));
    assert!(size_of_val(&memory.buckets[..]) <= 1 << 16);
}
