//! The rules by which the complete search cuts branches. Each can be switched off, to test it against the others.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// A state from which the search has failed is not searched again.
    Memory,
    /// A mated-station idles for no longer than the tasks that are left can spare.
    Idle,
    /// A mated-station is not closed, or left empty, while a free task would still fit.
    MaximalLoad,
    /// No operator waits for so long that a free task would fit the gap.
    FilledGap,
    /// A load does not hold a task where a longer one with all its followers would fit instead.
    Jackson,
    /// Where the mated-stations that are left are all alike, the next is not left empty.
    NoEmptyStation,
}

/// A set of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pruning(u32);

impl Pruning {
    pub const ALL: Self = Self(u32::MAX);

    #[inline]
    pub fn has(self, rule: Rule) -> bool {
        self.0 >> rule as u32 & 1 == 1
    }
}

#[cfg(test)]
impl Pruning {
    pub const NONE: Self = Self(0);
    pub const RULES: [Rule; 6] =
        [Rule::Memory, Rule::Idle, Rule::MaximalLoad, Rule::FilledGap, Rule::Jackson, Rule::NoEmptyStation];

    pub fn toggled(self, rule: Rule) -> Self {
        Self(self.0 ^ 1 << rule as u32)
    }
}
