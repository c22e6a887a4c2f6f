//! The numbers that steer the general searches. None of them bears on what is valid or proven.
//!
//! The annealer's temperatures and prices are in mean times of a unit.

pub mod construct {
    /// How often the clusters are spaced out anew, and how often they are drawn together each time.
    pub const SMOOTHING_ROUNDS: usize = 12;
    pub const SMOOTHING_PASSES: usize = 6;
    /// How hard a single tool draws its tasks together, where an arc draws with 1.
    pub const TOOL_WEIGHT: f64 = 4.0;
    /// The tasks that a seed lacks are spread over up to so many of the stations that it leaves empty.
    pub const MOST_VACANT: usize = 32;
    /// Under a cycle time, a first solution has so many times the stations that one operator each would fill.
    pub const SPARE_FACTOR: f64 = 1.25;
    /// How much harder than any other a task is to move from its workplace, if it is bound to a position or to places.
    pub const SIDED_FACTOR: f64 = 2.0;
    pub const PLACED_FACTOR: f64 = 20.0;
}

pub mod anneal {
    /// The changes that are proposed at one temperature: this many, and more on a long line.
    pub const BATCH: usize = 128;
    pub const BATCH_PER_STATION: usize = 2;
    /// How many tasks are timed in one step of the budget.
    pub const EFFORT_PER_STEP: usize = 8;
    pub const SET_UP_STEPS_PER_TASK: usize = 16;
    /// A turn ends by checking its best balance, which must stay a small part of it.
    pub const LEAST_TURN_STEPS_PER_TASK: u64 = 64;

    /// What a rule's price is multiplied by while the rule is broken and while it holds, and the most that it may be.
    pub const PRICE_RISE: f64 = 1.03;
    pub const PRICE_FALL: f64 = 0.99;
    pub const MOST_PRICE: f64 = 200.0;
    /// Prices change after a batch, but no more often than once in this many steps for each rule.
    pub const STEPS_PER_PRICE: usize = 2;
    /// What a tick of work without an operator counts as, in ticks of a broken rule.
    pub const UNSTAFFED: f64 = 0.6;
    /// The part of an operator's set-ups that a change is not expected to save.
    pub const LASTING_SETUPS: f64 = 0.5;
    /// On each side of a site of a tool, so many are looked at for one that could take its tasks.
    pub const SITES_BESIDE: usize = 6;
    /// The stations that a task counts for if no site of its tool could take it.
    pub const NO_WAY: usize = 1000;
    /// More sites too many than these are given up all at once, and each further one counts for so many stations.
    pub const MOST_SITES_IN_TURN: usize = 5;
    pub const WAY_OF_A_FURTHER_SITE: usize = 50;
}

pub mod propose {
    /// The odds that the unit to move has a part in a broken rule, and otherwise that it is one of a faulty station.
    pub const SUSPECT_ODDS: f32 = 0.3;
    pub const FAULTY_ODDS: f32 = 0.3;
    /// The odds that two workers change places, and that they take their tasks along.
    pub const WORKER_ODDS: f32 = 0.08;
    pub const CARRY_ODDS: f32 = 0.5;
    /// The odds that a unit only takes another place in its list, and that this is any place rather than the best.
    pub const REORDER_ODDS: f32 = 0.1;
    pub const BLIND_ODDS: f32 = 0.3;
    /// The odds that a unit which has left today's workplace is sent back to it.
    pub const HOME_ODDS: f32 = 0.55;
    /// The odds that a unit drags others along rather than keeping within its reach, and the most that it drags beside
    /// those that are tied to it. A suspect may have no other way to mend its rule.
    pub const DRAG: (f32, usize) = (0.25, 6);
    pub const SUSPECT_DRAG: (f32, usize) = (0.5, 24);
    /// The odds that it also takes the units along that share a counted tool with it.
    pub const GATHER_ODDS: f32 = 0.5;
    /// By how many stations a unit is dragged, and how many units are dragged the other way. One of each is drawn.
    pub const DRAG_DISTANCES: [isize; 12] = [-1, 1, -1, 1, -1, 1, -2, 2, -3, 3, 0, 0];
    pub const DRAGS_BACK: [usize; 4] = [0, 1, 1, 2];
    /// The most stations that a unit goes within its reach. One of these is drawn.
    pub const TRADE_DISTANCES: [usize; 3] = [3, 16, 16];
    /// The odds that a unit which could go alone changes places with another.
    pub const SWAP_ODDS: f32 = 0.5;
}

pub mod round {
    /// The temperature at the end.
    pub const COLD: f64 = 0.008;
    /// The overrun of a mean station that the pressure is steered towards at first, in temperatures. It falls to
    /// nothing by the end.
    pub const WANTED_OVERRUN: f64 = 1.0;
    /// The part of a round that the pressed cycle time takes to rise from the bound to the cap, and to fall as far.
    pub const EASING: f64 = 0.7;
    pub const PRESSING: f64 = 0.3;
    /// The least price of a rule at first, and what that gains by the end.
    pub const LEAST_HOT_PRICE: f64 = 0.3;
    pub const LEAST_COLD_PRICE: f64 = 2.0;
    /// What the price of overrun is multiplied by in the station that runs over most, and in the others.
    pub const BOTTLENECK_RISE: f64 = 1.08;
    pub const BOTTLENECK_FALL: f64 = 0.975;
    /// At this price that station loses a unit by force, until this part of the round has passed.
    pub const EVICTION_PRICE: f64 = 20.0;
    pub const LAST_EVICTION: f64 = 0.6;
    /// Once it is cold: the odds that the unit to move is one of a faulty station, what the price of overrun is
    /// multiplied by in a station with any and in one without, and the most that it may be.
    pub const COLD_FAULTY_ODDS: f32 = 0.8;
    pub const COLD_RISE: f64 = 1.05;
    pub const COLD_FALL: f64 = 0.98;
    pub const MOST_COLD_PRICE: f64 = 50.0;
}

pub mod cooling {
    /// The first temperature of a round, and of one that begins from another search's work.
    pub const HOT: f64 = 0.12;
    pub const WARM: f64 = 0.08;
    /// A round with fewer steps for each unit than these begins cooler, but with no less than this part of the heat.
    pub const FULL_HEAT_STEPS: f64 = 800.0;
    pub const LEAST_HEAT: f64 = 0.35;
    /// The odds that a round begins hotter, to leave the best balance behind, and by up to how many times its heat. On
    /// a line without rules only rounds of the longest length do so.
    pub const MELT_ODDS: f32 = 0.5;
    pub const MOST_MELT: f64 = 3.0;
    /// The odds that a round begins from a balance of the heaviest model, and that one of the longest begins afresh.
    pub const PACKED_ODDS: f32 = 0.5;
    pub const FRESH_ODDS: f32 = 0.25;

    /// The steps of the first round: a base, and some for each unit. Each round is some times longer than the last.
    pub const FIRST_ROUND: u64 = 150_000;
    pub const FIRST_ROUND_PER_UNIT: u64 = 40;
    pub const ROUND_GROWTH: u64 = 2;
    pub const LONGEST_ROUND_PER_UNIT: u64 = 30_000;
    /// A plant's line of no more units than these has deep local optima, and gains more from many short rounds.
    pub const RUGGED_UNITS: usize = 200;
    pub const LONGEST_RUGGED_ROUND_PER_UNIT: u64 = 4_000;
    /// Of a round that finishes a partial line.
    pub const SHORT_ROUND_PER_UNIT: u64 = 500;
    /// A cold round ends once this part of its length has brought no fewer faults, or that while there is no balance.
    pub const PATIENCE: f64 = 0.15;
    pub const FIRST_PATIENCE: f64 = 0.45;

    /// Until there is a balance it keeps within this part of the bound, on the cycle time and on the stations.
    pub const MARGIN_DIVISOR: i128 = 8;
    /// Until then it also presses up to this part below a cycle time that is only a cap.
    pub const PRESSURE_DIVISOR: i128 = 10;
    /// Where stations may be copied, a fresh round allows this much more than the loads, and again for each failure.
    pub const COPY_MARGIN: f64 = 0.15;
    /// A line is short of room if one in so many stations is faulty at the end of a round.
    pub const STATIONS_PER_FAULT: usize = 20;
    /// A line of more stations is long. Its balance is uneven if that lies more than this part above the bound.
    pub const LONG_LINE: usize = 50;
    pub const UNEVEN_DIVISOR: i128 = 20;
    /// What a tick of an operator's finish costs where set-ups or workers make the total vary: the least, and up to so
    /// much more, which is drawn for each round.
    pub const LEAST_FINISH_WEIGHT: f64 = 0.045;
    pub const MORE_FINISH_WEIGHT: f64 = 0.3;
}

pub mod repair {
    /// What a mean move costs, and the temperature.
    pub const MOVE_WEIGHT: f64 = 1.5;
    pub const TEMPERATURE: f64 = 0.33;
    /// Any overrun counts as this much more, since even the least takes a move to be rid of.
    pub const LATENESS: f64 = 0.06;
    /// What it costs if a worker leaves today's workplace.
    pub const DISPLACED_WORKER: f64 = 0.3;
    /// What a price is multiplied by under a fault, without one, and while there are too many moves.
    pub const PRICE_RISE: f64 = 1.35;
    pub const PRICE_FALL: f64 = 0.97;
    pub const PRICE_CUT: f64 = 0.87;
    pub const LEAST_RULE_PRICE: f64 = 2.0;
    pub const MOST_PRICE: f64 = 1500.0;
    /// The prices change after so many proposals for each unit, but no more than so many in all.
    pub const PROPOSALS_PER_UNIT: usize = 4;
    pub const LARGEST_BATCH: usize = 4000;
    /// The odds that the unit to move has moved already, and otherwise that it is one of a faulty station.
    pub const MOVED_ODDS: f32 = 0.3;
    pub const FAULTY_ODDS: f32 = 0.75;

    /// A line of more stations than these is worked on in stretches, of one of these lengths.
    pub const SHORT_LINE: usize = 32;
    pub const STRETCHES: &[usize] = &[4, 8, 12];
    /// A stretch grows by this part at each end, until its stations have this share of the usual spare time.
    pub const GROWTH_DIVISOR: usize = 8;
    pub const SPARE_SHARE: f64 = 0.8;
    /// The steps for each unit of a stretch: to make it fit, and to save moves once it does.
    pub const FITTING_STEPS: u64 = 400;
    pub const SAVING_STEPS: u64 = 200;
    /// The units or rules that are looked through in one step.
    pub const SCANNED_PER_STEP: usize = 8;

    /// The cycle time that is tried lies one in so many parts of the way from the best to the bound. Each turn without
    /// a balance makes the parts so many times finer.
    pub const FIRST_PARTS: i128 = 4;
    pub const FINER_PARTS: i128 = 3;
    /// It goes before all other searches until so many turns have brought nothing.
    pub const URGENT_TURNS_IN_VAIN: usize = 4;
    /// It starts afresh after so many steps in vain for each task, and waits that much longer each time.
    pub const PATIENCE_PER_TASK: u64 = 3000;
}

pub mod tidy {
    /// The temperature at the beginning, and the part of a round by whose end it is 0.
    pub const HOT: f64 = 0.04;
    pub const WARM_PART: f64 = 0.7;
    /// The steps of the first round for each task. Each further one is twice as long.
    pub const FIRST_ROUND_PER_TASK: u64 = 40;
    /// What a change of class costs.
    pub const CHANGE: f64 = 0.1;
    /// What the square of a finish costs, for each tick of the cycle time. A tick of set-ups costs 1.
    pub const EVENNESS: f64 = 0.02;
    pub const RIGID_PRICE: f64 = 1e6;
    /// What a displaced worker costs, in pairs of tasks that are not in today's order.
    pub const DISPLACED_WORKER: f64 = 100.0;
    pub const BATCHES_FOR_TODAY: usize = 80;
}

pub mod beam {
    /// On a line of up to so many tasks it may well list every load, and so prove what it does not find.
    pub const PROVABLE_TASKS: usize = 16;
    /// It takes no line of more tasks.
    pub const MOST_TASKS: usize = 1_000;
    /// The steps that may go into the loads of one opening at first: with workers, who multiply the openings, and
    /// without.
    pub const FIRST_EFFORT_WITH_WORKERS: f64 = 50.0;
    pub const FIRST_EFFORT: f64 = 400.0;
    /// What the width and the effort are multiplied by after a pass that failed: usually, if the width was enough, and
    /// on a line that may be proven.
    pub const GROWTH: [f64; 2] = [1.4, 1.05];
    pub const GROWTH_IF_WIDE: [f64; 2] = [1.0, 2.0];
    pub const GROWTH_IF_PROVABLE: [f64; 2] = [4.0, 4.0];
    /// The most partial lines that a pass keeps, at about 150 bytes each, and the fewest lengths that they are for.
    pub const MOST_NODES: f64 = 500_000.0;
    pub const LEAST_LEVELS: usize = 10;
    /// A partial line gets so many choices of workers for each step of effort.
    pub const OPENINGS_PER_EFFORT: usize = 4;
    /// Below this width a success makes the next trial value stride further.
    pub const STRIDING_WIDTH: f64 = 8.0;
    /// With workers, an opening offers one load for so many steps of effort, until it could offer more than so many.
    pub const EFFORT_PER_LOAD: usize = 16;
    pub const MOST_LOADS: usize = 64;
    /// The most states that are remembered while the loads of a station are listed.
    pub const MOST_REMEMBERED: usize = 1 << 17;

    /// Each pass draws by how much, up to these, a task counts for more: if it takes a whole cycle, if all others
    /// follow it, and by chance.
    pub const PACKING: f64 = 0.2;
    pub const URGENCY: f64 = 0.2;
    pub const NOISE: f64 = 0.01;
    /// A task's estimate looks at so many of the fastest free workers. Each pass draws the odds that one is passed
    /// over, from the first of these to their sum.
    pub const WORKERS_COMPARED: usize = 4;
    pub const PASSING_ODDS: [f64; 2] = [0.45, 0.25];
    /// How much more than a tick the rest of a load is taken to save for each tick, where workers differ: always, and
    /// at most for the tasks at which the station's workers are the fastest.
    pub const WORKER_GAIN: f64 = 0.1;
    pub const MOST_SKILL_GAIN: f64 = 0.5;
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
    /// On a line of more tasks than these it stops so even without a balance.
    pub const MOST_TASKS: usize = 1_500;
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
