//! Amounts by key, of which only so many keys may be in use.

use crate::sides::{side_of, station_of};

/// The stations that hold a tool, say, with the number of its tasks in each. It is a plain list, since it is short.
#[derive(Clone, Debug)]
pub struct Quota {
    most: usize,
    entries: Vec<(u32, i64)>,
}

impl Quota {
    pub fn new(most: usize) -> Self {
        Self { most, entries: vec![] }
    }

    /// The amount may be negative, to take back what was added.
    pub fn add(&mut self, key: usize, amount: i64) {
        let Some(at) = self.entries.iter().position(|entry| entry.0 == key as u32) else {
            return self.entries.push((key as u32, amount));
        };
        self.entries[at].1 += amount;
        if self.entries[at].1 == 0 {
            self.entries.swap_remove(at);
        }
    }

    pub fn is_exceeded(&self) -> bool {
        self.entries.len() > self.most
    }

    /// Where the keys are seats: how many mated-stations lie between those that are best merged, each along its own
    /// side. Unlike the excess, it falls while a task is still on its way to the others.
    pub fn distance(&mut self) -> i64 {
        if !self.is_exceeded() {
            return 0;
        }
        self.entries.sort_unstable_by_key(|&(seat, _)| (side_of(seat as usize), seat));
        let neighbours = self.entries.windows(2).map(|pair| (pair[0].0 as usize, pair[1].0 as usize));
        let on_one_side = neighbours.filter(|&(first, second)| side_of(first) == side_of(second));
        let mut gaps: Vec<usize> = on_one_side.map(|(first, second)| station_of(second) - station_of(first)).collect();
        gaps.sort_unstable();
        gaps.iter().take(self.entries.len() - self.most).sum::<usize>() as i64
    }

    /// The least amount that must go for few enough keys to be in use. Unlike the number of keys, it falls with every
    /// task that leaves a station which is being cleared.
    pub fn excess(&mut self) -> i64 {
        match self.entries.len().saturating_sub(self.most) {
            0 => 0,
            1 => self.entries.iter().map(|entry| entry.1).min().unwrap_or(0),
            surplus => {
                self.entries.select_nth_unstable_by_key(surplus - 1, |entry| entry.1);
                self.entries[..surplus].iter().map(|entry| entry.1).sum()
            }
        }
    }
}
