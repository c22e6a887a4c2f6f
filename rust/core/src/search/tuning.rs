//! The numbers that steer the general searches. None of them bears on what is valid or proven.

macro_rules! knob {
    ($($(#[$doc:meta])* $name:ident $env:literal = $value:expr;)*) => {$(
        $(#[$doc])* pub static $name: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| std::env::var($env).map_or($value, |it| it.parse().unwrap()));
    )*};
}

pub mod construct {
    /// How often the clusters are spaced out anew, and how often they are drawn together each time.
    pub const SMOOTHING_ROUNDS: usize = 12;
    pub const SMOOTHING_PASSES: usize = 6;
    /// How hard a single tool draws its tasks together, where an arc draws with 1.
    pub const TOOL_WEIGHT: f64 = 4.0;
    /// The part of the way to its places that a cluster goes in each pass.
    pub const ANCHOR_WEIGHT: f64 = 1.0;
    /// The tasks that a seed lacks are spread over up to so many of the stations that it leaves empty.
    pub const MOST_VACANT: usize = 32;
    /// Under a cycle time, a first solution has so many times the stations that one operator each would fill.
    pub const SPARE_FACTOR: f64 = 1.25;
}

/// Temperatures and prices are in mean times of a unit.
pub mod anneal {
    knob! {
    /// The temperature at the beginning and at the end of a round.
    HOT "HOT" = 0.12;
    COLD "COLD" = 0.008;
    /// A round with fewer steps for each unit than these begins cooler, but at no less than this part of the heat.
    FULL_HEAT_STEPS "FULL_HEAT_STEPS" = 800.0;
    LEAST_HEAT "LEAST_HEAT" = 0.35;
    /// The odds that a round begins from a balance of the heaviest model, and its temperature then.
    SEED_ODDS "SEED_ODDS" = 0.5;
    WARM "WARM" = 0.08;
    /// The overrun of a mean station that the pressure is steered towards as a round begins, in temperatures. It falls
    /// to nothing by the round's end.
    WANTED_OVERRUN "WANTED_OVERRUN" = 1.0;
    /// The part of a round that the pressed cycle time takes to rise from the bound to the cap, and to fall as far.
    EASING "EASING" = 0.7;
    PRESSING "PRESSING" = 0.3;
    /// The steps of the first round: a base, and some for each unit. Each round is some times longer than the last.
    FIRST_ROUND "FIRST_ROUND" = 150_000.0;
    FIRST_ROUND_PER_UNIT "FIRST_ROUND_PER_UNIT" = 40.0;
    ROUND_GROWTH "ROUND_GROWTH" = 2.0;
    /// Past this many steps for each unit, more rounds do better than longer ones.
    LONGEST_ROUND_PER_UNIT "LONGEST_ROUND_PER_UNIT" = 30_000.0;
    /// A cold round ends once this part of its length has brought no fewer faults.
    PATIENCE "PATIENCE" = 0.15;
    /// The odds that a round begins hotter, to leave the best balance behind, and by what factor. Only rounds of the
    /// longest length do so, and under restrictions, which hold the search more firmly, all that have the full heat.
    MELT_ODDS "MELT_ODDS" = 0.5;
    MELT "MELT" = 2.5;
    /// Until there is a balance it keeps within this part of the bound, on the cycle time and on the stations.
    CYCLE_MARGIN_DIVISOR "CYCLE_MARGIN_DIVISOR" = 8.0;
    STATION_MARGIN_DIVISOR "STATION_MARGIN_DIVISOR" = 8.0;
    /// What a tick of an operator's finish costs, where set-ups or workers make the total vary, and where only waits do.
    BUSY_WEIGHT "BUSY_WEIGHT" = 0.3;
    WAIT_WEIGHT "WAIT_WEIGHT" = 0.0;

    /// The least and the most that a rule's price may be, and what it is multiplied by while the rule is broken and
    /// while it holds.
    LEAST_PRICE "LEAST_PRICE" = 0.3;
    LEAST_COLD_PRICE "LEAST_COLD" = 2.0;
    FAR_DIVISOR "FAR_DIV" = 20.0;
    MOST_PRICE "MOST_PRICE" = 200.0;
    PRICE_RISE "PRICE_RISE" = 1.03;
    PRICE_FALL "PRICE_FALL" = 0.99;
    /// The same for a station's overrun, once a round is cold.
    MOST_TIME_PRICE "MOST_TIME_PRICE" = 50.0;
    TIME_PRICE_RISE "TIME_PRICE_RISE" = 1.05;
    TIME_PRICE_FALL "TIME_PRICE_FALL" = 0.98;

    /// The odds that the unit to move has a part in a broken rule.
    SUSPECT_ODDS "SUSPECT_ODDS" = 0.3;
    /// The odds that it is otherwise taken from a faulty station: while a round cools, and once it is cold.
    FAULTY_ODDS "FAULTY_ODDS" = 0.3;
    COLD_FAULTY_ODDS "COLD_FAULTY_ODDS" = 0.8;
    /// The odds that a unit which is dragged takes those along that share a counted tool with it.
    GATHER_ODDS "GATHER_ODDS" = 0.5;
    /// What a tick of work without an operator counts as, in ticks of a broken rule.
    UNSTAFFED "UNSTAFFED" = 0.6;
    /// The steps for each unit of a round that begins from a partial line of the beam.
    MENDING_STEPS "MENDING" = 500.0;
    MENDING_ODDS "MENDING_ODDS" = 1.0;
    MENDING_HEAT "MENDING_HEAT" = 0.08;
    /// The patience is so many times longer while there is no balance.
    FIRST_PATIENCE "FIRST_PATIENCE" = 3.0;
    WORST_RISE "WORST_RISE" = 1.08;
    EVICT_UNTIL "EVICT_UNTIL" = 0.6;
    FRESH_ODDS "FRESH_ODDS" = 0.2;
    RUGGED_ROUND "RUGGED" = 6000.0;
    WORST_FALL "WORST_FALL" = 0.975;
    MOST_WORST "MOST_WORST" = 20.0;
    /// The odds that they take their tasks along.
    CARRY_ODDS "CARRY_ODDS" = 0.5;
    /// The part of an operator's set-ups that a change is not expected to save.
    LASTING_SETUPS "LASTING" = 0.5;
    /// The odds that two workers change places.
    WORKER_ODDS "WORKER_ODDS" = 0.05;
    /// The odds that a unit only takes another place in its list, and that this is any place rather than the best.
    REORDER_ODDS "REORDER_ODDS" = 0.1;
    BLIND_ODDS "BLIND_ODDS" = 0.3;
    /// The odds that a unit which has left today's workplace is sent back to it.
    HOME_ODDS "HOME_ODDS" = 0.55;
    /// The odds that a unit drags others along, rather than keeping within its reach.
    DRAG_ODDS "DRAG_ODDS" = 0.25;
    /// The odds that a unit which could go alone changes places with another.
    SWAP_ODDS "SWAP_ODDS" = 0.5;
    /// The odds that it goes no further than `NEAR_STATIONS`.
    NEAR_ODDS "NEAR_ODDS" = 0.3;
    FAR_STATIONS "FAR" = 16.0;
    }
    /// On each side of a site of a tool, so many are looked at for one that could take its tasks.
    pub const SITES_BESIDE: usize = 6;
    /// The stations that a task counts for if no site of its tool could take it.
    pub const NO_WAY: usize = 1000;
    /// More sites too many than these are given up all at once.
    pub const MOST_SITES_IN_TURN: usize = 5;
    pub const WAY_OF_A_FURTHER_SITE: usize = 50;
    /// A line is short of time if one in so many stations is faulty at the end of a round, or if it has fewer.
    pub const CRAMPED_STATIONS: usize = 20;
    pub const LONG_LINE: usize = 50;
    pub const NEAR_STATIONS: usize = 3;
    /// The most units that one drags along, beside those that are tied. A suspect may have no other way to mend its rule.
    pub const LONGEST_DRAG: usize = 6;
    pub const LONGEST_SUSPECT_DRAG: usize = 24;
    /// By how many stations a unit is dragged, and how many units are dragged the other way. One of each is drawn.
    pub const DRAG_DISTANCES: [isize; 12] = [-1, 1, -1, 1, -1, 1, -2, 2, -3, 3, 0, 0];
    pub const DRAGS_BACK: [usize; 4] = [0, 1, 1, 2];

    /// The changes that are proposed at one temperature: this many, and more on a long line.
    pub const BATCH: usize = 128;
    pub const BATCH_PER_STATION: usize = 2;
    /// Prices change after a batch, but no more often than once in this many steps for each rule.
    pub const STEPS_PER_PRICE: usize = 2;
    /// How many tasks are timed in one step of the budget.
    pub const EFFORT_PER_STEP: usize = 8;
    pub const SET_UP_STEPS_PER_TASK: usize = 16;
    /// A turn ends by checking its best balance, which must stay a small part of it.
    pub const LEAST_TURN_STEPS_PER_TASK: u64 = 64;
}

pub mod repair {
    knob! {
    /// What a mean move costs, and the temperature.
    MOVE_WEIGHT "R_MOVE" = 1.5;
    TEMPERATURE "R_T" = 0.33;
    /// Any overrun counts as this much more, since even the least takes a move to be rid of.
    LATENESS "R_LATE" = 0.06;
    /// What a tick of an operator's finish costs, which keeps the orders free of waits.
    FINISH_WEIGHT "R_FINISH" = 0.0;
    /// What a price is multiplied by under a fault, without one, and while there are too many moves.
    PRICE_RISE "R_RISE" = 1.35;
    PRICE_FALL "R_FALL" = 0.97;
    PRICE_CUT "R_CUT" = 0.87;
    LEAST_RULE_PRICE "R_RULE" = 2.0;
    /// The prices change after so many proposals for each unit.
    PROPOSALS_PER_UNIT "R_BATCH" = 4.0;
    /// The odds that the unit to move has moved already, and otherwise that it is one of a faulty station.
    MOVED_ODDS "R_MOVED" = 0.3;
    FAULTY_ODDS "R_FAULTY" = 0.75;
    /// The steps for each unit of a stretch: to make it fit, and to save moves once it does.
    FITTING_STEPS "R_FIT" = 400.0;
    SAVING_STEPS "R_SAVE" = 200.0;
    /// It starts afresh after so many steps in vain for each task, and waits that much longer each time.
    PATIENCE_PER_TASK "R_PATIENCE" = 3000.0;
    }
    pub const MOST_PRICE: f64 = 1500.0;
    pub const LARGEST_BATCH: usize = 4000;
    /// What it costs if a worker leaves today's workplace.
    pub const DISPLACED_WORKER: f64 = 0.3;
    /// A line of more stations than these is worked on in stretches, of one of these lengths.
    pub const SHORT_LINE: usize = 32;
    pub const STRETCHES: &[usize] = &[4, 8, 12];
    /// The units or rules that are looked through in one step.
    pub const SCANNED_PER_STEP: usize = 8;
    /// The cycle time that is tried lies one in so many parts of the way from the best to the bound. Each turn without
    /// a balance makes the parts so many times finer.
    pub const FIRST_PARTS: i128 = 4;
    pub const FINER_PARTS: i128 = 3;
    /// It goes before all other searches until so many turns have brought nothing.
    pub const URGENT_TURNS_IN_VAIN: usize = 4;
}

pub mod tidy {
    knob! {
    /// The temperature at the beginning.
    HOT "T_HOT" = 0.05;
    /// What a change of class costs.
    CHANGE "T_CHANGE" = 0.1;
    /// What the square of a finish costs, for each tick of the cycle time. A tick of set-ups costs 1.
    EVENNESS "T_EVEN" = 0.02;
    }
    /// The part of the steps by whose end the temperature is 0.
    pub const WARM_PART: f64 = 0.7;
    pub const RIGID_PRICE: f64 = 1e6;
    /// What a displaced worker costs, in pairs of tasks that are not in today's order.
    pub const DISPLACED_WORKER: f64 = 100.0;
    pub const BATCHES_FOR_TODAY: usize = 40;
}

pub mod beam {
    knob! {
    /// The steps that may go into the loads of one opening: a base, and more for each doubling of the width.
    FIRST_EFFORT "B_EFFORT" = 50.0;
    EFFORT_GROWTH "B_GROWTH" = 1.05;
    /// The most by which a task that takes a whole cycle, and one that all others follow, count for more.
    PACKING "B_PACK" = 0.2;
    URGENCY "B_URGE" = 0.2;
    /// The most that the second fastest of the free workers counts in a task's estimate.
    SECOND_WORKER "B_SECOND" = 0.3;
    /// What the width is multiplied by after a pass that failed.
    WIDTH_GROWTH "B_WIDTH" = 1.4;
    NOISE "B_NOISE" = 0.01;
    SHARE "B_SHARE" = 1.0;
    ANNEAL_SHARE "A_SHARE" = 1.0;
    KEPT_LOADS "B_KEPT" = 3.0;
    LEAST_SECOND "B_SECOND0" = 0.3;
    GAIN "B_GAIN" = 1.0;
    A_ALWAYS "A_ALWAYS" = 0.3;
    WORKER_GAIN "B_WGAIN" = 0.5;
    ORDER_EFFORT "B_ORDER" = 8.0;
    TB_SHARE "TB_SHARE" = 1.0;
    }
    /// With the effort for more loads of one opening than these, all are kept.
    pub const MOST_KEPT_LOADS: usize = 64;
    pub const MOST_WIDTH: f64 = 50_000.0;
    /// On a line of up to so many tasks it may well list every load, and so prove what it does not find.
    pub const PROVABLE_TASKS: usize = 16;
    /// It takes no line of more tasks.
    pub const MOST_TASKS: usize = 1_000;
    /// The states that are remembered while the loads of a station are listed.
    pub const MEMORY_BITS: u32 = 16;
}

pub mod exhaustive {
    /// Its share of a searcher's steps: on a line of up to so many tasks, where moves count, and otherwise.
    pub const SMALL_LINE_TASKS: usize = 40;
    pub const SMALL_LINE_SHARE: f64 = 2.0;
    pub const SHARE_UNDER_MOVES: f64 = 1.5;
    pub const LARGE_LINE_SHARE: f64 = 0.3;
    /// A larger line is seldom proven without the help of a cap on moves. Once it has a balance, the search stops after
    /// so many steps in vain for each task.
    pub const PROVABLE_TASKS: usize = 60;
    pub const STEPS_IN_VAIN_PER_TASK: u64 = 300;
    /// The most means of the models whose loads are counted, and the most numbers that a search may keep for them.
    pub const MOST_MEANS: usize = 8;
    pub const MOST_NUMBERS: usize = 1 << 20;

    /// A shorter turn would not get past the first look at every station.
    pub const LEAST_TURN_STEPS_PER_TASK: u64 = 50;
    /// A tree begins again after these steps, and then each time after so many times more.
    pub const FIRST_PATIENCE: u64 = 20_000;
    pub const PATIENCE_GROWTH: u64 = 3;
    /// The stride above the bound doubles after a verdict in less than one in so many parts of the patience, and is
    /// divided by so much when the patience runs out.
    pub const QUICK_VERDICT_PARTS: u64 = 16;
    pub const STRIDE_CUT: i128 = 4;

    /// Counting takes a pass over all bundles, which pays only while at least one in so many is unassigned.
    pub const UNASSIGNED_FOR_COUNTING: usize = 8;
    /// How hard a bundle that fills a workplace is to assign, where each of its rules and dead ends counts 1.
    pub const SIZE_WEIGHT: f32 = 4.0;
    /// Beyond so many of a bundle's stations, the rest are taken to be open.
    pub const STATIONS_COUNTED: usize = 8;
    /// The most violations whose moves are counted at one node.
    pub const VIOLATIONS_COMPARED: usize = 3;
    /// What a move's rank gains, in moves: for each move that it forces on other bundles, for each mean bundle of
    /// excess that it leaves, and for each mean bundle of room that is left where it goes, up to so many.
    pub const DRAG_WEIGHT: f32 = 0.5;
    pub const EXCESS_WEIGHT: f32 = 0.5;
    pub const SLACK_WEIGHT: f32 = 0.02;
    pub const MOST_SLACK: f32 = 4.0;

    /// The steps for the order of a station: at any node, for each pair of its tasks, and once a balance hangs on it.
    pub const SHORT_ORDER_STEPS_PER_PAIR: u64 = 32;
    pub const LONG_ORDER_STEPS: u64 = 1_000_000;
    /// The most stations whose verdicts are remembered, at about 50 bytes each.
    pub const REMEMBERED_STATIONS: usize = 400_000;
}

/// A trial times one order of a station, and costs as many steps as the station has.
pub mod reorder {
    /// A station gets so many trials for each pair of its steps, but at most half of the line's spare steps.
    pub const TRIALS_PER_PAIR: usize = 100;
    pub const SPARE_STEPS: usize = 4_000_000;
    pub const LEAST_TRIALS: usize = 500;
    /// The odds that the step which makes way for another goes to where that one was.
    pub const EXCHANGE: f32 = 0.5;
    /// After so many trials without a gain for each step, a worse order is taken.
    pub const PATIENCE: usize = 3;
}

/// The order of a day's products. A step times one operator on one product.
pub mod sequence {
    pub const STEPS_PER_ITERATION: u64 = 10_000;
    /// The products are timed for so many tasks, whatever the time limit.
    pub const UNWATCHED_TASKS: usize = 500_000;
    /// The part of the budget that may go to the overrun. The rest evens out the spread.
    pub const OVERRUN_PART: f64 = 0.85;
    /// The steps for each product in the first round, which is cold, and the heat of the others, in most drifts.
    pub const FIRST_ROUND: u64 = 60_000;
    pub const HEAT: f64 = 0.05;
    /// The search is stuck after so many steps for each product, in which the gap to the bound kept this part.
    pub const PATIENCE: u64 = 200_000;
    pub const KEPT_GAP: f64 = 0.99;
    /// The odds that a change begins near one overrun, and the changes after which another is chosen.
    pub const FOCUS: f32 = 0.3;
    pub const CHANGES_PER_FOCUS: usize = 64;
    /// In slots: how far a change usually bears on the overrun, and the longest stretch that is moved.
    pub const NEAR: usize = 5;
    pub const REACH: usize = 200;
    /// The longest stretches that are changed for an even spread, and the tries for each product without a gain.
    pub const SPREAD_REACHES: [usize; 4] = [2, 4, 10, 40];
    pub const SPREAD_PATIENCE: usize = 100;
    /// Unless the search persists, the spread gets so many steps for each product.
    pub const SPREAD_STEPS: u64 = 100_000;
}
