//! Every number that steers the packing bounds. None of them bears on whether a bound is true.

/// The rounded and the raised times.
pub mod packing {
    /// A rounding is kept if it needs this share of the operators that the plain sum does. Part of a line may need
    /// more.
    pub const WORTH_KEEPING: f64 = 0.97;
    /// The roundings that are tried take about so many divisions in all.
    pub const DIVISIONS: usize = 20_000;
    pub const MOST_ROUNDINGS: usize = 200;
    pub const MOST_PARTS: usize = 24;
    /// For the raised times, longer cycles are divided into at most this many parts.
    pub const MOST_RAISED_PARTS: i64 = 1 << 14;
}

/// The linear programme.
pub mod programme {
    /// With more tasks to an operator than this, the programme says no more than the plain sum.
    pub const MOST_TASKS_EACH: usize = 5;
    pub const GREEDY_PACKINGS: usize = 8;
    /// A round is some sweeps over the known loads, and then a search for new ones.
    pub const SWEEPS: usize = 20;
    pub const MOST_ROUNDS: usize = 120;
    /// A low penalty keeps the prices calm while loads are missing, and a high one moves them fast afterwards.
    pub const RISING_ROUNDS: usize = 24;
    pub const PENALTY_GROWTH: f32 = 1.15;
    /// The programme is solved once so many rounds have gained less than so many operators.
    pub const PATIENCE: usize = 10;
    pub const LEAST_GAIN: f64 = 0.005;
    /// It is given up if after so many rounds it seems to say no more than the plain sum, by this factor.
    pub const TRIAL_ROUNDS: usize = 6;
    pub const LEAST_LEAD: f64 = 1.0005;
    /// It is also given up after so many steps for each task, since many short tasks make the rounds slow.
    pub const MOST_STEPS_A_TASK: u64 = 4_000;
    /// The sweeps and rounds for the rest of a partial line, which starts from the solution for the whole.
    pub const REST_SWEEPS: usize = 15;
    pub const REST_ROUNDS: usize = 6;
    /// In a greedy packing, each task of a load is one of so many longest that still fit.
    pub const GREEDY_CHOICES: usize = 4;
}

/// The method of multipliers.
pub mod cover {
    /// At first: how far a price moves in a sweep if its task is not covered at all.
    pub const PENALTY: f32 = 0.01;
    /// The share of that move that is made. Whole moves may swing for ever.
    pub const DAMPING: f32 = 0.8;
    /// An unused load is kept while its price is within this much of its cost, which is 1.
    pub const MARGIN: f32 = 0.02;
    /// A step sweeps about so many members of loads.
    pub const MEMBERS_A_STEP: usize = 12;
}

/// The search for the dearest load.
pub mod pricing {
    /// The knapsack table divides the cycle into at most this many parts.
    pub const TABLE_PARTS: i64 = 1024;
    /// After this many partial loads of one task, the table's estimate replaces the search.
    pub const MOST_VISITS: usize = 2000;
    /// About so many cells of the table are filled in one step.
    pub const CELLS_A_STEP: usize = 128;
}
