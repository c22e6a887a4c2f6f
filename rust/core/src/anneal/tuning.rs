//! The numbers that steer the annealer.

/// The temperature at the beginning and at the end of a round, in mean task times.
pub const HOT: f32 = 0.12;
pub const COLD: f32 = 0.008;
/// A round with fewer steps for each task than these begins cooler, but at no less than this part of the temperature.
pub const FULL_HEAT_STEPS: f32 = 800.0;
pub const LEAST_HEAT: f32 = 0.35;
/// The odds that a round begins from the beam's balance of the heaviest model, and its temperature then.
pub const SEED_ODDS: f32 = 0.5;
pub const WARM: f32 = 0.08;
/// The overrun of a mean mated-station that the pressure is steered towards as a round begins, in temperatures. It
/// falls to nothing by the round's end.
pub const WANTED_OVERRUN: f32 = 1.0;
/// The part of a round that the pressed cycle time takes to rise from the bound to the aim, and to fall as far.
pub const EASING: f32 = 0.7;
pub const PRESSING: f32 = 0.3;
/// The steps of the first round: a base, and some for each task. Each round is some times longer than the last.
pub const FIRST_ROUND: f32 = 150_000.0;
pub const FIRST_ROUND_PER_TASK: f32 = 40.0;
pub const ROUND_GROWTH: f32 = 2.0;
/// Past this many steps for each task, more rounds do better than longer ones.
pub const LONGEST_ROUND_PER_TASK: f32 = 30_000.0;
/// The odds that a round begins hotter, to leave the best balance behind, and by what factor. Only rounds of the
/// longest length do so, and under restrictions, which hold the search more firmly, all that have the full heat.
pub const MELT_ODDS: f32 = 0.5;
pub const MELT: f32 = 2.5;
/// At first it keeps within this part of the bound: on the cycle time that it presses for while there is no balance,
/// and on the mated-stations.
pub const CYCLE_MARGIN_DIVISOR: i128 = 8;
pub const STATION_MARGIN_DIVISOR: i128 = 50;
/// The changes that are proposed at one temperature: this many, and more on a long line.
pub const BATCH: usize = 256;
pub const BATCH_PER_STATION: usize = 4;
/// How many tasks are timed in one step of the budget.
pub const EFFORT_PER_STEP: usize = 8;

/// What a tick of the models' mean over the cycle time costs, where a tick of one model costs 1.
pub const MEAN_PRICE: f32 = 2.0;
/// What it usually costs if one task breaks a rule, in mean task times.
pub const USUAL_PRICE: f32 = 1.0;
/// The least and the most that a rule's price may be, as multiples of its usual price.
pub const PRICE_RANGE: [f32; 2] = [0.05, 200.0];
/// What a price is multiplied by while its rule is broken, and while it holds.
pub const PRICE_RISE: f32 = 1.03;
pub const PRICE_FALL: f32 = 0.99;
/// Prices change after a batch, but no more often than once in this many proposals for each rule.
pub const PROPOSALS_PER_PRICE: usize = 4;

/// The odds that the task to move is a culprit, which has a part in a broken rule.
pub const CULPRIT_ODDS: f32 = 0.3;
/// The odds that it is otherwise taken from a mated-station that runs over, rather than from the whole line.
pub const LATE_ODDS: f32 = 0.3;
/// The odds that a task which has left today's seat is sent back to it.
pub const HOME_ODDS: f32 = 0.7;
/// The odds that a task only takes another place in its list, and that this is any place rather than the best.
pub const REORDER_ODDS: f32 = 0.1;
pub const BLIND_ODDS: f32 = 0.3;
/// The odds that a task drags others along, rather than keeping within its reach.
pub const DRAG_ODDS: f32 = 0.25;
/// The most tasks that one task drags along, beside the bundles. A culprit may have no other way to mend its rule.
pub const LONGEST_DRAG: usize = 6;
pub const LONGEST_CULPRIT_DRAG: usize = 24;
/// By how many mated-stations a task is dragged, and how many tasks are dragged the other way. One of each is drawn.
pub const DRAG_DISTANCES: [isize; 12] = [-1, 1, -1, 1, -1, 1, -2, 2, -3, 3, 0, 0];
pub const DRAGS_BACK: [usize; 4] = [0, 1, 1, 2];
