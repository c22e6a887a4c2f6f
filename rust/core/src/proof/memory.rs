//! The states from which a complete search has failed, within a fixed size.

use crate::line::Time;

/// A state is known by 96 bits of hash. With under 2^40 look-ups in buckets of four, the odds that two different
/// states are ever confused stay below 2^-50.
#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    key: (u64, u32),
    /// It fails from this mated-station on, at this cycle time and below.
    station: u32,
    cycle: Time,
}

#[derive(Debug)]
pub struct Memory {
    buckets: Vec<[Entry; 4]>,
    stored: usize,
    most_buckets: usize,
}

impl Memory {
    /// It starts small, and grows up to this size.
    pub fn new(bytes: usize) -> Self {
        Self { buckets: vec![Default::default(); 64], stored: 0, most_buckets: bytes / size_of::<[Entry; 4]>() }
    }

    #[inline]
    fn bucket(&self, key: (u64, u32)) -> usize {
        key.0 as usize & (self.buckets.len() - 1)
    }

    #[inline]
    pub fn fails(&self, hash: u128, station: usize, cycle: Time) -> bool {
        let key = key(hash);
        self.buckets[self.bucket(key)].iter().any(|e| e.key == key && e.station as usize <= station && cycle <= e.cycle)
    }

    pub fn remember(&mut self, hash: u128, station: usize, cycle: Time) {
        self.stored += 1;
        if self.stored > 2 * self.buckets.len() && 2 * self.buckets.len() <= self.most_buckets {
            self.grow();
        }
        let entry = Entry { key: key(hash), station: station as u32, cycle };
        let at = self.bucket(entry.key);
        let bucket = &mut self.buckets[at];
        // The newest goes first. It pushes out an older word on the same state, or else the oldest.
        let out = bucket.iter().position(|old| old.key == entry.key).unwrap_or(3);
        bucket.copy_within(..out, 1);
        bucket[0] = entry;
    }

    /// Each bucket splits in two. Entries that are left in the wrong half do no harm, and age out.
    fn grow(&mut self) {
        self.buckets.extend_from_within(..);
        let mask = self.buckets.len() - 1;
        for (at, bucket) in self.buckets.iter_mut().enumerate() {
            let mut own = bucket.map(|entry| entry).into_iter().filter(|entry| entry.key.0 as usize & mask == at);
            *bucket = std::array::from_fn(|_| own.next().unwrap_or_default());
        }
    }
}

/// Never that of an empty entry.
#[inline]
fn key(hash: u128) -> (u64, u32) {
    (hash as u64, (hash >> 64) as u32 | 1)
}
