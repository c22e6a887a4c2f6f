//! Every number that steers the first balances. None of them bears on whether a balance is valid.

/// The search for a station for each cluster.
pub mod placement {
    /// The failures after which the search first starts again. Each time it bears twice as many.
    pub const FIRST_PATIENCE: u64 = 32;
    /// The clusters from which a clique is grown.
    pub const CLIQUE_SEEDS: usize = 32;
    pub const STEPS_PER_CLUSTER: usize = 4;
}

/// One list schedule.
pub mod list {
    /// The ready clusters that a step chooses from.
    pub const CHOICES: usize = 24;
    /// A station is closed once it has turned so many clusters down.
    pub const MOST_REFUSALS: usize = 96;
    /// The longest fitting clusters that are looked at for one that needs no wait.
    pub const LOOKS: usize = 4;
}

/// List schedules at several cycle times.
pub mod trials {
    /// The first trial cycle time lies this part of the bound above it. A given one counts as filled within this part.
    pub const MARGIN_DIVISOR: i64 = 100;
    /// The most trials, and those after which a cycle time within a part of the last failure is close enough.
    pub const MOST_TRIALS: usize = 12;
    pub const EXACT_TRIALS: usize = 5;
    pub const CLOSE_DIVISOR: i64 = 200;
    /// A last station that runs over by this part of the cycle is worth a second trial, however short the time.
    pub const LOPSIDED_DIVISOR: i64 = 10;
    /// After a trial that broke a rule, the next is longer by at least this part of a mean cluster.
    pub const LEAST_STRIDE_DIVISOR: i64 = 4;
    /// What a trial charges to the budget.
    pub const STEPS_PER_TASK: usize = 2;
    pub const ARCS_PER_STEP: usize = 4;
}
