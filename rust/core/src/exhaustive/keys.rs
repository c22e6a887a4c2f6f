//! Hashes of 128 bits, which stand in for the states that a search remembers.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hash, Hasher};
use std::ops::BitXorAssign;

use crate::bits::mix;

/// So wide that no two states of any search that can be run are likely to share one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Key([u64; 2]);

impl Key {
    pub const EMPTY: Self = Self([0; 2]);

    #[inline]
    pub fn of(value: u64) -> Self {
        Self::EMPTY.then(value)
    }

    /// The key of a sequence with one more value.
    #[inline]
    pub fn then(self, value: u64) -> Self {
        let [first, second] = self.0;
        Self([mix(first ^ value), mix(second.wrapping_add(!value))])
    }
}

/// Adds a member to the key of a set, or takes it away.
impl BitXorAssign for Key {
    #[inline]
    fn bitxor_assign(&mut self, other: Self) {
        self.0 = [self.0[0] ^ other.0[0], self.0[1] ^ other.0[1]];
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0[0]);
    }
}

/// A key is well mixed already.
#[derive(Default)]
pub struct Unchanged(u64);

impl Hasher for Unchanged {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, _: &[u8]) {
        unreachable!("a key writes one word");
    }

    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }
}

pub type KeySet = HashSet<Key, BuildHasherDefault<Unchanged>>;
pub type KeyMap<T> = HashMap<Key, T, BuildHasherDefault<Unchanged>>;

#[test]
fn keys_tell_sets_and_sequences_apart() {
    let mut keys = vec![];
    for (first, second) in (0..40).flat_map(|first| (0..first).map(move |second| (first, second))) {
        let mut set = Key::of(first);
        set ^= Key::of(second);
        keys.extend([set, Key::of(first).then(second), Key::of(second).then(first)]);
    }
    let joined = |Key([high, low]): Key| u128::from(high) << u64::BITS | u128::from(low);
    crate::samples::assert_evenly_spread(&keys.into_iter().map(joined).collect::<Vec<_>>());
}
