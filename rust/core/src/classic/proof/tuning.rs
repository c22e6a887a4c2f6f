//! Every number that steers the complete searches. None of them bears on whether a verdict is true.

/// The memory and the steps of the prover.
pub mod prover {
    /// For the depth-first search's failures, and for the states of all best-first searches together.
    pub const FAILURE_BYTES: usize = 48 << 20;
    pub const STATE_BYTES: usize = 128 << 20;
    /// One to raise the bound, one to prove the best balance, and one for the tie-break.
    pub const KEPT_ATTEMPTS: usize = 3;
    pub const KEPT_PROGRAMMES: usize = 2;
    /// The first steps at any caps from each end go to the depth-first search, which needs no setting up.
    pub const QUICK_STEPS: u64 = 5_000;
    /// The searches get this many steps for each that goes into exact heads.
    pub const SEARCH_STEPS_EACH: u64 = 2;
}

/// The passes over the bottlenecks.
pub mod exact_heads {
    pub const MEMORY_BYTES: usize = 8 << 20;
    /// The first pass takes so many bottlenecks from each end, and gives each search so many steps. Later ones take
    /// more.
    pub const FIRST_BOTTLENECKS: usize = 6;
    pub const MORE_BOTTLENECKS: usize = 3;
    pub const FIRST_STEPS: u64 = 5_000;
    pub const STEP_GROWTH: u64 = 4;
    pub const MOST_PASSES: u32 = 16;
}

/// Choosing the set of a station's tasks before their order.
pub mod exact_fit {
    /// It pays where the idle time is under this part of the mean task time, and a station holds few tasks.
    pub const IDLE_PARTS: f32 = 4.0;
    pub const MOST_MEAN_TASKS: f32 = 12.0;
    /// A longer cycle would make the table of sums too large.
    pub const LONGEST_CYCLE: i64 = 1 << 13;
}

/// The best-first search, and the linear programme inside it.
pub mod best_first {
    /// A state gives way to the others when it has had its part of the partial loads for one dive down the line. Its
    /// cost then rises by some share of a station.
    pub const VISITS_A_DIVE: usize = 1_500_000;
    pub const VISITS_A_TURN: std::ops::RangeInclusive<usize> = 1_000..=10_000;
    pub const COST_OF_A_TURN: f32 = 0.002;
    pub const VISITS_A_CHILD: usize = 5;
    /// Beside the sizes that a state leaves, its cost counts this share of the work that it leaves.
    pub const WEIGHT_OF_WORK: f64 = 0.2;
    /// The same work packs better in many short tasks. Each lowers the cost by this share of the mean task time.
    pub const WORTH_OF_A_TASK: f64 = 0.06;
    /// Likewise for each task that is ready, since it gives the next station one more choice.
    pub const WORTH_OF_A_CHOICE: f64 = 0.004;
    /// The programme gets this share of all steps.
    pub const SHARE: f64 = 0.35;
    /// A solution that refutes a state is charged only this share of its steps.
    pub const CHARGE_FOR_REFUTING: f64 = 0.3;
}

/// A searcher's turns of the prover.
pub mod turns {
    /// Of a searcher's steps, at the outset. On a plain one-sided line the prover also finds good balances.
    pub const SHARE: f64 = 0.3;
    pub const ONE_SIDED_SHARE: f64 = 0.5;
    /// Of this many turns from each end, one goes to raising the bound.
    pub const TURNS_A_RAISE: usize = 3;
}
