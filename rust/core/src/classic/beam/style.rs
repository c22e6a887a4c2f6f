//! How one run of the beam ranks tasks and partial lines. Lines differ in what suits them, so each run draws its own.

use super::tuning::{drawn, first, packing};
use crate::classic::{Direction, Prepared};
use crate::random::Random;

/// The order in which stations are filled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ends {
    /// All in one direction.
    One(Direction),
    /// In turn, starting with the front.
    Both,
    /// This many in a hundred in the first direction, and then the rest in the other.
    Split { first: Direction, percent: usize },
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub ends: Ends,
    /// What a tick of a task is worth beyond its time: for each cycle of work that must follow it, for being long,
    /// and for being bound to the left or to the right.
    pub for_urgency: f32,
    pub for_length: f32,
    pub for_sidedness: [f32; 2],
    /// In mean task times: the worth of a task with partners, and the most that chance adds to any task's.
    pub for_partners: f32,
    pub jitter: f32,
    /// How far a task's urgency goes by its start in the guide, rather than by its deadline.
    pub for_guide: f32,
    /// The share of a rank that goes by the room before the tightest deadline, rather than by idle time.
    pub for_slack: f32,
    /// The share of a cycle by which an operator costs more or less than it seems, when operators are counted.
    pub for_operator: f32,
    /// Whether the operators of each station are then settled before the run.
    pub has_fixed_staffing: bool,
    /// Otherwise, the share of stations at which a side may stay empty. A station of one side never waits, so a run
    /// that is free to choose would spend all its empty sides at once.
    pub skipping: f64,
    /// The sweep's half-filled stations for each partial line that is kept.
    pub breadth: f32,
    /// The idle time that the sweep expects of the end of a side that no ready task fills, for each tick that it is
    /// short.
    pub caution: f32,
    /// The price of each tick of a station's forced work, when that takes up all the rest of its cycle.
    pub for_forced_work: f32,
    /// Whether the states with forced work are kept in buckets of their own.
    pub has_forced_lane: bool,
    /// The sweep leaves room for this many niches, or for none. States are of one niche if they have the same tasks
    /// with partners, and the same that take `long` mean task times or more.
    pub niches: Option<u32>,
    pub long: f32,
    /// Whether the tasks of a cluster are done back to back by one operator, where they can be.
    pub bundles: bool,
    /// In cycles, the worth of a task that takes all that a workplace may hold of a sum.
    pub for_amount: f32,
    /// What a tick is worth beyond its time in a task that belongs to a variety's group.
    pub for_group: f32,
    /// The idle time that the sweep expects for each tick of a side that its sums are unlikely to leave room for.
    pub thrift: f32,
    /// In mean task times, the price of each workplace that a spread takes.
    pub for_spread: f32,
    /// The price of a tick of the work that a gap brings forward.
    pub for_gap_work: f32,
    /// Whether tasks with a largest gap share a station where they can, so that no task is forced.
    pub is_wary: bool,
}

impl Style {
    /// For the first quick runs. The more a line must idle, the less idle time says and the more urgency does.
    pub fn first(ends: Ends, idle_share: f32) -> Self {
        let for_urgency = (first::URGENCY_PER_IDLE_SHARE * idle_share).clamp(first::LEAST_URGENCY, first::MOST_URGENCY);
        Self { ends, for_urgency, ..first::STYLE }
    }

    pub fn drawn(ends: Ends, idle_share: f32, random: &mut Random) -> Self {
        let scale = idle_share.clamp(drawn::LEAST_SCALE, drawn::MOST_SCALE);
        Self {
            ends,
            for_urgency: scale * random.pick(drawn::FOR_URGENCY),
            for_length: random.pick(drawn::FOR_LENGTH),
            for_sidedness: std::array::from_fn(|_| scale * random.pick(drawn::FOR_SIDEDNESS)),
            for_partners: random.pick(drawn::FOR_PARTNERS),
            jitter: first::STYLE.jitter + scale * random.pick(drawn::JITTER),
            for_guide: random.pick(drawn::FOR_GUIDE),
            for_slack: random.pick(drawn::FOR_SLACK),
            for_operator: random.pick(drawn::FOR_OPERATOR),
            has_fixed_staffing: random.pick(drawn::HAS_FIXED_STAFFING),
            skipping: random.pick(drawn::SKIPPING),
            breadth: random.pick(drawn::BREADTH),
            caution: random.pick(drawn::CAUTION),
            for_forced_work: random.pick(drawn::FOR_FORCED_WORK),
            has_forced_lane: random.pick(drawn::HAS_FORCED_LANE),
            niches: random.pick(drawn::NICHES),
            long: random.pick(drawn::LONG),
            bundles: random.pick(drawn::BUNDLES),
            for_amount: random.pick(drawn::FOR_AMOUNT),
            for_group: random.pick(drawn::FOR_GROUP),
            thrift: random.pick(drawn::THRIFT),
            for_spread: random.pick(drawn::FOR_SPREAD),
            for_gap_work: random.pick(drawn::FOR_GAP_WORK),
            is_wary: random.pick(drawn::IS_WARY),
        }
    }

    /// Urgency adds up over the cycles of a long line until idle time counts for nothing, and where an operator gets
    /// only two or three tasks, the short ones must be saved for the ends of the sides. This makes up for both.
    pub fn for_packing(self, prepared: &Prepared, stations: usize) -> Self {
        let tasks = if self.bundles { prepared.clusters.count() } else { prepared.line.len() };
        let tasks_per_workplace = tasks as f32 / (prepared.line.sides * stations) as f32;
        let for_short_ones = if tasks_per_workplace < packing::FEW_TASKS { packing::FOR_LENGTH } else { 0.0 };
        let damping = (packing::LONG_LINE / stations as f32).min(1.0).powi(2);
        Self { for_urgency: self.for_urgency * damping, for_length: self.for_length + for_short_ones, ..self }
    }

    /// For another try after a dead end. It leaves the worths alone, and changes how clusters are gone about.
    pub fn varied(self, random: &mut Random) -> Self {
        Self { bundles: random.pick(drawn::BUNDLES), has_forced_lane: random.pick(&[false, true]), ..self }
    }

    /// The share of a rank that goes by idle time.
    #[inline(always)]
    pub fn for_idle(&self) -> f32 {
        1.0 - self.for_slack
    }

    /// The station at which the run ends.
    pub fn last_filled(&self, stations: usize) -> usize {
        (0..stations - 1).filter(|&depth| self.direction(depth, stations) == Direction::Forward).count()
    }

    /// The direction in which the run goes on once it has filled `depth` stations.
    pub fn direction(&self, depth: usize, stations: usize) -> Direction {
        match self.ends {
            Ends::One(direction) => direction,
            Ends::Both => Direction::BOTH[depth % 2],
            Ends::Split { first, percent } if 100 * depth < percent * stations => first,
            Ends::Split { first, .. } => first.reversed(),
        }
    }
}
