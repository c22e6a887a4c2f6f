//! How one run of the beam ranks tasks and partial lines. Lines differ in what suits them, so each run draws its own.

use crate::balance::Balance;
use crate::bits::mix;
use crate::line::{Line, Time};
use crate::prepare::{BACKWARD, FORWARD, Prepared};
use crate::random::Random;
use crate::target::{Target, Wide};

/// The order in which mated-stations are filled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ends {
    /// All in one direction.
    One(usize),
    /// In turn, starting with the front.
    Both,
    /// This many in a hundred from one direction's end, then the rest from the other.
    Split(usize, usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub ends: Ends,
    /// Whether loads come from the sweep, where it suits the line, or from depth-first searches.
    pub sweeps: bool,
    /// What a tick of a task is worth beyond its time: for each cycle of work that must follow it, for being long,
    /// and for being bound to one side.
    pub for_urgency: f32,
    pub for_length: f32,
    pub for_sidedness: [f32; 2],
    /// In mean task times: the worth of a task with partners, and the most that chance adds to any task's.
    pub for_partners: f32,
    pub jitter: f32,
    /// The share of a rank that goes by the room before the tightest deadline, rather than by idle time.
    pub for_slack: f32,
    /// The share of a cycle by which an operator costs more or less than it seems, when operators are counted.
    pub for_operator: f32,
    /// The share of mated-stations at which a side may then stay empty. A station of one side never waits, so a run
    /// that is free to choose would spend all its empty sides at once.
    pub skipping: f64,
    /// The sweep's half-filled stations for each partial line that is kept.
    pub ratio: f32,
    /// The idle time that the sweep expects of a gap that no ready task fills, for each tick that it is short.
    pub caution: f32,
    /// What a task's priority in a depth-first search owes to its deadline, its length and chance.
    pub urgency: f32,
    pub length: f32,
    pub noise: f32,
    /// How many dead ends a depth-first search may meet.
    pub dead_ends: usize,
    /// The sweep leaves room for this many niches, or for none. States are of one niche if they have the same tasks
    /// with partners, and the same that take `long` mean task times or more.
    pub niches: Option<u32>,
    pub long: f32,
    /// How far a task's urgency goes by its start in the guide, rather than by its deadline.
    pub for_guide: f32,
}

/// What a style makes of the tasks, seen from one end.
pub struct Rating {
    /// In the depth-first search.
    pub priorities: Vec<f32>,
    /// In ticks.
    pub worths: Vec<f32>,
    /// For the sweep: the most urgent first, and each after those that it waits for.
    pub clusters: Vec<usize>,
}

impl Style {
    /// For the first quick runs. The more a line must idle, the less idle time says and the more urgency does.
    pub fn first(ends: Ends, idle_share: f32) -> Self {
        Self {
            ends,
            sweeps: true,
            for_urgency: (3.0 * idle_share).clamp(0.01, 1.0),
            for_length: 0.03,
            for_sidedness: [0.002; 2],
            for_partners: 0.02,
            jitter: 0.001,
            for_slack: 0.3,
            for_operator: 0.0,
            skipping: 1.0,
            ratio: 2.0,
            caution: 0.1,
            urgency: 1.0,
            length: 0.5,
            noise: 0.3,
            dead_ends: 30,
            niches: None,
            long: 0.0,
            for_guide: 0.0,
        }
    }

    pub fn drawn(ends: Ends, idle_share: f32, random: &mut Random) -> Self {
        let scale = idle_share.clamp(0.001, 0.15);
        Self {
            ends,
            sweeps: random.unit() < 0.9,
            for_urgency: scale * random.pick(&[0.7, 2.0, 4.0, 7.0, 12.0, 30.0]),
            for_length: random.pick(&[0.0, 0.003, 0.01, 0.03, 0.1, 0.3]),
            for_sidedness: [(); 2].map(|()| scale * random.pick(&[0.0, 0.0, 0.3, 1.0, 3.0])),
            for_partners: random.pick(&[0.0, 0.01, 0.02, 0.05]),
            jitter: 0.001 + scale * random.pick(&[0.0, 0.3, 2.0]),
            for_slack: random.pick(&[0.1, 0.3, 0.3, 0.8]),
            for_operator: random.pick(&[-0.3, -0.1, -0.02, 0.0, 0.02, 0.1]),
            skipping: random.pick(&[0.25, 0.5, 1.0]),
            ratio: random.pick(&[0.7, 1.5, 4.0]),
            caution: random.pick(&[0.03, 0.1, 0.3]),
            urgency: random.pick(&[0.3, 1.0, 1.0, 3.0, 6.0]),
            length: random.pick(&[0.0, 0.3, 1.0, 3.0]),
            noise: random.pick(&[0.3, 0.6, 1.0, 3.0]),
            dead_ends: random.pick(&[8, 15, 30, 50, 100]),
            niches: random.pick(&[None, None, Some(4), Some(4), Some(16)]),
            long: random.pick(&[0.3, 1.2, 2.0]),
            for_guide: random.pick(&[0.0, 0.0, 0.5, 1.0]),
        }
    }

    /// Urgency adds up over the cycles of a long line until idle time counts for nothing, and where an operator gets
    /// only two or three tasks, the short ones must be saved for the gaps. This makes up for both.
    pub fn for_packing(self, line: &Line, stations: usize) -> Self {
        let is_coarse = 5 * line.len() < 16 * line.sides * stations;
        Self {
            for_urgency: self.for_urgency * (50.0 / stations as f32).min(1.0).powi(2),
            for_length: self.for_length + if is_coarse { 0.3 } else { 0.0 },
            ..self
        }
    }

    /// The mated-station at which the run ends.
    pub fn last_filled(&self, stations: usize) -> usize {
        (0..stations - 1).filter(|&level| self.direction(level, stations) == FORWARD).count()
    }

    pub fn direction(&self, level: usize, stations: usize) -> usize {
        match self.ends {
            Ends::One(direction) => direction,
            Ends::Both => level % 2,
            Ends::Split(first, share) => first ^ usize::from(100 * level >= share * stations),
        }
    }

    pub fn rate(
        &self,
        prepared: &Prepared,
        target: &Target,
        direction: usize,
        salt: u64,
        guide: Option<&Balance>,
    ) -> Rating {
        let (line, view) = (&prepared.line, &target.views[direction]);
        let (horizon, longest, mean) = (view.edges[target.stations()], line.longest().max(1) as f32, line.mean_time());
        let cycle = (horizon as f32 / target.stations() as f32).max(1.0);
        // Without the ancestors' work in them, deadlines are far too kind; positional weights then stand in.
        let weights = prepared.ancestors(direction).is_none().then(|| prepared.weights(direction));
        let tail = |task: usize| {
            let by_weight = weights.map_or(0, |weights| weights[task] / line.sides as Time);
            (horizon - view.deadline[task] + Wide::from(line.times[task])).min(Time::MAX.into()).max(by_weight.into())
                as Time
        };
        let mut tails: Vec<Time> = (0..line.len()).map(tail).collect();
        if let Some(guide) = guide {
            for (task, slot) in guide.slots.iter().enumerate() {
                let start = slot.station as f32 * cycle + slot.start as f32;
                let tail = if direction == FORWARD { horizon as f32 - start } else { start + line.times[task] as f32 };
                tails[task] += (self.for_guide * (tail - tails[task] as f32)) as Time;
            }
        }
        let rate = |task: usize| {
            let (time, urgency) = (line.times[task] as f32, tails[task] as f32 / cycle);
            let (length, sided) = (time / longest, f32::from(line.sides == 2 && line.directions[task] != 3));
            let partners = line.rules.same.degree(task).min(1) + 2 * line.rules.synchronous.degree(task).min(1);
            let chance = f32::from((mix(salt ^ task as u64) >> 48) as u16) / 65536.0 - 0.5;
            let worth = time
                * (self.for_urgency * urgency
                    + self.for_length * length
                    + self.for_sidedness[usize::from(line.directions[task] == 2)] * sided)
                + mean * (self.for_partners * partners as f32 + self.jitter * chance);
            (self.urgency * urgency + self.length * length + 0.2 * sided, worth)
        };
        let (priorities, worths) = (0..line.len()).map(rate).unzip();
        let key = |cluster: usize| prepared.clusters.members.of(cluster).map(|task| -tails[task]).min();
        let clusters = match (self.sweeps, direction) {
            (false, _) => vec![],
            (true, BACKWARD) => prepared.cluster_arcs.reversed().sorted_by(key),
            (true, _) => prepared.cluster_arcs.sorted_by(key),
        };
        Rating { priorities, worths, clusters }
    }
}
