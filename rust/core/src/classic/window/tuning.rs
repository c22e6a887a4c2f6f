//! Every number that steers the repair, its turns, and evening out. None of them bears on whether a balance is valid.

/// What cutting a window charges to the budget: for going through the whole line, and for what the window holds.
pub mod work {
    pub const TASKS_PER_SCAN_STEP: usize = 16;
    pub const RULES_PER_STEP: usize = 4;
    pub const STEPS_PER_TASK: usize = 16;
    pub const STEPS_PER_ARC: usize = 2;
    /// For finding the station to work on.
    pub const LOADS_PER_STEP: usize = 8;
}

/// One move of the repair.
pub mod repair {
    use crate::classic::beam::style::Ends;
    use crate::classic::sides::Direction::{Backward, Forward};

    /// The workplaces of a window.
    pub const WORKPLACES: &[usize] = &[4, 4, 6, 6, 8, 12];
    /// With a given cycle time, windows grow until they are as if each operator had this many tasks, up to a limit.
    pub const PACKING_TASKS_PER_WORKPLACE: usize = 14;
    pub const MOST_SCALE: usize = 8;
    pub const ENDS: &[Ends] =
        &[Ends::One(Forward), Ends::One(Backward), Ends::One(Forward), Ends::One(Backward), Ends::Both];
    /// Multiples of the turn's effort.
    pub const EFFORTS: &[f32] = &[0.5, 1.0, 4.0];
    /// After each success, the overrun that is allowed falls by at least this part of it, and by this many times the
    /// last fall.
    pub const FIRST_FALL_DIVISOR: i64 = 16;
    pub const FALL_GROWTH: i64 = 3;
}

/// Doing without a station or an operator.
pub mod shrink {
    /// The workplaces of the window that gives it up, and the cycles that the station which takes its work may run to.
    pub const WORKPLACES: &[usize] = &[4, 6, 8, 12];
    pub const SINK_CYCLES: i64 = 3;
    pub const EFFORT: f32 = 4.0;
    pub const IDLE_SHARE: f32 = 0.01;
    /// The window lies around the lightest of so many stations that are drawn.
    pub const DRAWS: usize = 4;
}

/// A searcher's turns of repair.
pub mod turns {
    /// On fewer stations, a window would be the whole line.
    pub const FEWEST_STATIONS: usize = 3;
    /// The beam's effort is this much in a turn of the usual steps, grows with their root, and stays within limits.
    pub const USUAL_EFFORT: f32 = 4.0;
    pub const USUAL_STEPS: f32 = 1e5;
    pub const LEAST_EFFORT: f32 = 2.0;
    pub const MOST_EFFORT: f32 = 64.0;
    /// A turn has at least these steps for each task of a mean load.
    pub const LEAST_STEPS_PER_TASK: u64 = 500;
    /// The moves without a gain after which a repair has stalled: for each station, and in any case.
    pub const PATIENCE_PER_STATION: usize = 4;
    pub const LEAST_PATIENCE: usize = 8;
    /// A stalled repair eases its cycle time by at least this part of the way to the best.
    pub const EASING_DIVISOR: i64 = 3;
}

pub mod even {
    /// A workplace is worth a window if it idles for more than this part of the cycle, until so many have failed.
    pub const IDLE_DIVISOR: i64 = 100;
    pub const MOST_FAILURES: u32 = 4;
    /// The workplaces of a window.
    pub const WORKPLACES: &[usize] = &[4, 4, 6, 8, 16];
    /// The cycle times that are tried in each, every one this part of the way up from the lowest that is open.
    pub const TRIALS: usize = 4;
    pub const TRIAL_DIVISOR: i64 = 3;
    pub const EFFORT: f32 = 1.0;
    pub const IDLE_SHARE: f32 = 0.01;
}
