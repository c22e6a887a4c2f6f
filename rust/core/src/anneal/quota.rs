//! Amounts by key, of which only so many keys may be in use.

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
