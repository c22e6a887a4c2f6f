//! Every number that steers the beam and its turns. None of them bears on whether a balance is valid.

/// One run of the beam.
pub mod run {
    /// About the most memory that a run takes.
    pub const MEMORY_BYTES: usize = 48 << 20;
    /// The effort of each unit of width: with the sweep, fixed and for each unit of breadth; and with list schedules.
    pub const SWEEP_BASE_COST: f32 = 0.125;
    pub const SWEEP_BREADTH_COST: f32 = 0.25;
    pub const LISTING_COST: f32 = 5.0;
    /// A level gathers this many times its width, and some more, before it picks out the best.
    pub const UNSORTED_WIDTHS: usize = 3;
    pub const SPARE_CHILDREN: usize = 16;
    /// A run may repeat one level of the usual width for every so many stations.
    pub const STATIONS_PER_RETRY: usize = 2;
    /// From this depth on there is much to lose, and each new level earns one more.
    pub const LONG_RUN: usize = 50;
    /// So many dead ends that get no further end a run.
    pub const MOST_FAILURES: usize = 10;
    /// The levels that it goes back by after a dead end, and how many times wider it then is.
    pub const LEAST_BACK: usize = 2;
    pub const FURTHEST_BACK: usize = 12;
    pub const LEAST_WIDENING: usize = 2;
    pub const MOST_WIDENING: usize = 4;
    /// The latest layers, to which it can still go back.
    pub const KEPT_LAYERS: usize = 2 * FURTHEST_BACK;
}

pub mod rating {
    /// A synchronous task counts as this many with partners.
    pub const SYNCHRONOUS_PARTNERS: f32 = 2.0;
    /// What each tick of a task that was due gains at a dead end.
    pub const DUE_BONUS: f32 = 0.04;
    /// How often urgency is handed on along gaps, spreads and precedence.
    pub const PULL_ROUNDS: usize = 2;
}

pub mod staffing {
    /// The chance that one of the guide's operators goes to another station.
    pub const MOVE_CHANCE: f64 = 0.5;
}

pub mod candidates {
    /// Bundles lose more than they gain on a line that has this many clusters for each task, and no more than
    /// these tasks in a chain of partners.
    pub const FEW_JOINED: f32 = 0.75;
    pub const SMALL_GROUP: usize = 4;
    /// A task that a gap forces into one of the next so many stations is listed before all others.
    pub const GAP_FORESIGHT: usize = 2;
}

pub mod sweep {
    /// The most tasks in a mean load that leave a pool room to choose, and the mean loads that a pool should hold.
    pub const SUITABLE_LOAD: usize = 170;
    pub const LOADS_POOLED: usize = 5;
    /// Buckets to a mean task time, and the most to a side's cycle.
    pub const BUCKETS_PER_TASK: f32 = 2.5;
    pub const MOST_BUCKETS_PER_SIDE: f32 = 1000.0;
    /// The mean task times at the end of a side in which buckets have their full width. Others are this much narrower.
    pub const ENDGAME_TASKS: f32 = 3.5;
    pub const EARLY_NARROWING: usize = 3;
    /// The loads that are offered to the level, as a multiple of its width.
    pub const CLOSED_WIDTHS: usize = 2;
    /// The most that chance adds to a step's rank, in mean task times.
    pub const SCATTER: f32 = 0.01;
    /// The mean task times before the end of a side from which the sweep looks for a task to fill it.
    pub const FORESIGHT_TASKS: f32 = 2.0;
    /// A side counts as filled within this many shares of the slack, and at most this part of a mean task time.
    pub const TOLERATED_SHARES: f32 = 1.5;
    pub const MOST_TOLERANCE: f32 = 0.25;
    /// The amounts for each tick that a side can get by with, as a share of the mean of the tasks that are left.
    pub const LEANEST_AMOUNTS: f32 = 0.7;
    /// The memory for each unit of breadth that does not grow with the loads.
    pub const FIXED_BYTES: usize = 1024;
}

/// The list schedules that replace the sweep where it does not suit the line.
pub mod listing {
    /// The mean loads that its candidates make up, and the fewest tasks.
    pub const LOADS_LISTED: usize = 3;
    pub const FEWEST_TASKS: usize = 256;
    /// The loads for each partial line, usually and at most.
    pub const TRIES: usize = 5;
    pub const MOST_TRIES: usize = 80;
    /// The pairs of a task and a side that a step chooses from.
    pub const CHOICES: usize = 24;
    /// The share of the candidates by which chance may move a task back.
    pub const NOISE: &[f32] = &[0.01, 0.05, 0.2];
}

/// What each part charges to the budget. A step should take about as long in every search.
pub mod work {
    pub const TASKS_PER_SCAN_STEP: usize = 32;
    pub const STEPS_PER_POOLED_TASK: usize = 3;
    pub const STEPS_PER_LISTED_TASK: usize = 4;
    pub const USAGE_STEPS: usize = 4;
    /// The sweep counts in a finer unit: for a state, a glance at a unit, its rank, a step made on trial, and the
    /// resource usage of that step.
    pub const EFFORT_PER_STEP: usize = 16;
    pub const STATE_EFFORT: usize = 24;
    pub const GLANCE_EFFORT: usize = 1;
    pub const RANK_EFFORT: usize = 3;
    pub const TRIAL_EFFORT: usize = 20;
    pub const USAGE_EFFORT: usize = 10;
}

/// The style of the first quick runs. [`Style`](super::style::Style) says what each number means.
pub mod first {
    use crate::classic::beam::style::{Ends, Style};

    pub const URGENCY_PER_IDLE_SHARE: f32 = 3.0;
    pub const LEAST_URGENCY: f32 = 0.01;
    pub const MOST_URGENCY: f32 = 1.0;
    pub const STYLE: Style = Style {
        ends: Ends::Both,
        for_urgency: LEAST_URGENCY,
        for_length: 0.03,
        for_sidedness: [0.002; 2],
        for_partners: 0.02,
        jitter: 0.001,
        for_guide: 0.0,
        for_slack: 0.3,
        for_operator: 0.0,
        has_fixed_staffing: false,
        skipping: 1.0,
        breadth: 2.0,
        caution: 0.1,
        for_forced_work: 0.1,
        has_forced_lane: false,
        niches: None,
        long: 0.0,
        bundles: true,
        for_amount: 0.1,
        for_group: 0.05,
        thrift: 0.1,
        for_spread: 0.3,
        for_gap_work: 0.03,
        is_wary: true,
    };
}

/// What the later styles are drawn from. Urgency, sidedness and jitter are multiples of the share of idle time, which
/// is first brought between the two scales.
pub mod drawn {
    pub const LEAST_SCALE: f32 = 0.001;
    pub const MOST_SCALE: f32 = 0.15;
    pub const FOR_URGENCY: &[f32] = &[0.7, 2.0, 4.0, 7.0, 12.0, 30.0];
    pub const FOR_LENGTH: &[f32] = &[0.0, 0.003, 0.01, 0.03, 0.1, 0.3];
    pub const FOR_SIDEDNESS: &[f32] = &[0.0, 0.0, 0.3, 1.0, 3.0];
    pub const FOR_PARTNERS: &[f32] = &[0.0, 0.01, 0.02, 0.05];
    pub const JITTER: &[f32] = &[0.0, 0.3, 2.0];
    pub const FOR_GUIDE: &[f32] = &[0.0, 0.0, 0.5, 1.0];
    pub const FOR_SLACK: &[f32] = &[0.1, 0.3, 0.3, 0.8];
    pub const FOR_OPERATOR: &[f32] = &[-0.3, -0.1, -0.02, 0.0, 0.02, 0.1];
    pub const HAS_FIXED_STAFFING: &[bool] = &[false, true];
    pub const SKIPPING: &[f64] = &[0.25, 0.5, 1.0];
    pub const BREADTH: &[f32] = &[0.7, 1.5, 4.0];
    pub const CAUTION: &[f32] = &[0.03, 0.1, 0.3];
    pub const FOR_FORCED_WORK: &[f32] = &[0.1, 0.1, 0.4];
    pub const HAS_FORCED_LANE: &[bool] = &[false, false, true];
    pub const NICHES: &[Option<u32>] = &[None, None, Some(4), Some(4), Some(16)];
    pub const LONG: &[f32] = &[0.3, 1.2, 2.0];
    pub const BUNDLES: &[bool] = &[false, true];
    pub const FOR_AMOUNT: &[f32] = &[0.01, 0.03, 0.1, 0.3];
    pub const FOR_GROUP: &[f32] = &[0.0, 0.02, 0.05, 0.2];
    pub const THRIFT: &[f32] = &[0.0, 0.03, 0.1, 0.3];
    pub const FOR_SPREAD: &[f32] = &[0.03, 0.1, 0.3, 1.0];
    pub const IS_WARY: &[bool] = &[false, true];
    pub const FOR_GAP_WORK: &[f32] = &[0.0, 0.01, 0.03, 0.1];
}

/// How a style is changed for lines that are more a matter of packing than of precedence.
pub mod packing {
    /// Urgency is damped on lines of more stations.
    pub const LONG_LINE: f32 = 50.0;
    /// Where an operator gets fewer tasks than this, length is worth so much more.
    pub const FEW_TASKS: f32 = 3.2;
    pub const FOR_LENGTH: f32 = 0.3;
}

/// The trial values, styles and efforts of a searcher's runs.
pub mod turns {
    /// A quick run's trial value lies above the last failure by this many times its distance from the bound, and a
    /// share of the bound. They end when what is left open is less than a share of that distance.
    pub const QUICK_STRIDE: f64 = 2.0;
    pub const QUICK_MARGIN: f64 = 0.01;
    pub const QUICK_PRECISION: f64 = 0.25;
    pub const QUICK_EFFORT: f32 = 1.0;
    /// After a failure, the share of the gap that a trial value lies below the best value is a random number to this
    /// power.
    pub const TRIAL_CAUTION: usize = 4;
    /// The chances that a run tries the bound, repeats the last style that won, and has a style for packing.
    pub const AT_BOUND: f64 = 0.1;
    pub const FAVOURITE: f64 = 0.25;
    pub const FOR_PACKING: f64 = 0.5;
    /// The share of its turns that the beam takes while gaps or spreads have kept it from any balance.
    pub const TURNS_WHEN_LOST: f64 = 0.1;
    /// On a line of more stations, every searcher leaves the first balance to the annealer where the beam may be lost.
    pub const MOST_LOST_STATIONS: usize = 50;
    /// The targets that are kept from turn to turn.
    pub const KEPT_TARGETS: usize = 4;
    /// Of a line with more tasks than this, only the last target is kept.
    pub const MANY_TASKS: usize = 5000;
    /// The effort of the wide runs: its limits, and its factors after a success and after a failure.
    pub const LEAST_EFFORT: f32 = 4.0;
    pub const MOST_EFFORT: f32 = 1e4;
    pub const EASING: f32 = 0.93;
    pub const GROWTH: f32 = 1.15;
    /// A narrow run has this many times the root of that effort.
    pub const NARROW_EFFORT: f32 = 4.0;
    /// The credit of each kind of ends begins at 1. At a win, this share of what it has beyond that is kept, and the
    /// winner gains.
    pub const CREDIT_KEPT: f64 = 0.7;
    pub const CREDIT_GAINED: f64 = 3.0;
    /// A run from both ends turns round after at least this many in a hundred stations, and at most the rest.
    pub const LEAST_SPLIT: usize = 10;
}
