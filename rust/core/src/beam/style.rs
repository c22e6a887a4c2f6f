//! How one run of the beam ranks tasks and partial lines. Lines differ in what suits them, so each run draws its own.

use crate::line::Time;
use crate::prepare::Prepared;
use crate::random::Random;
use crate::target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ends {
    Front,
    Back,
    /// In turn, starting with the front.
    Both,
    /// This many in a hundred from one direction's end, then the rest from the other.
    Split(usize, usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub ends: Ends,
    /// What a task's priority owes to its deadline, its length, its being bound to one side, and chance.
    pub urgency: f32,
    pub length: f32,
    pub sidedness: f32,
    pub noise: f32,
    /// What a partial line gains over its idle time by having placed urgent tasks, long tasks and one-sided tasks,
    /// and by the room that it leaves before the tightest deadline.
    pub for_urgency: f32,
    pub for_length: f32,
    pub for_sidedness: f32,
    pub for_slack: f32,
    /// The share of a cycle by which an empty side is worth more or less than it seems, when operators are counted.
    pub for_empty_side: f32,
    pub loads: usize,
    pub dead_ends: usize,
}

impl Style {
    pub fn first(ends: Ends) -> Self {
        Self {
            ends,
            urgency: 1.0,
            length: 0.5,
            sidedness: 0.2,
            noise: 0.3,
            for_urgency: 0.02,
            for_length: 0.02,
            for_sidedness: 0.0,
            for_slack: 0.3,
            for_empty_side: 0.0,
            loads: 2,
            dead_ends: 30,
        }
    }

    pub fn drawn(random: &mut Random) -> Self {
        let split = Ends::Split(random.below(2), 10 + random.below(80));
        Self {
            ends: random.pick(&[Ends::Front, Ends::Back, Ends::Both, split]),
            urgency: random.pick(&[0.1, 0.3, 1.0, 3.0]),
            length: random.pick(&[0.0, 0.3, 1.0, 3.0]),
            sidedness: random.pick(&[0.0, 0.2, 0.6]),
            noise: random.pick(&[0.3, 1.0, 2.0]),
            for_urgency: random.pick(&[0.0, 0.003, 0.02, 0.1, 0.5]),
            for_length: random.pick(&[0.0, 0.003, 0.02, 0.1, 0.5]),
            for_sidedness: random.pick(&[0.0, 0.002, 0.02]),
            for_slack: random.pick(&[0.0, 0.3, 0.9]),
            for_empty_side: random.pick(&[-0.1, -0.02, 0.0, 0.02, 0.1]),
            loads: random.pick(&[3, 6, 12, 24]),
            dead_ends: random.pick(&[5, 15, 50, 150]),
        }
    }

    pub fn direction(&self, level: usize, stations: usize) -> usize {
        match self.ends {
            Ends::Front => 0,
            Ends::Back => 1,
            Ends::Both => level % 2,
            Ends::Split(first, share) => first ^ usize::from(100 * level >= share * stations),
        }
    }

    /// For each task, its priority in a load and what placing it is worth, in ticks.
    pub fn rate(&self, prepared: &Prepared, target: &Target, direction: usize) -> (Vec<f32>, Vec<f32>) {
        let (line, view) = (&prepared.line, &target.views[direction]);
        let (stations, longest) = (target.stations() as f64, line.longest().max(1) as f32);
        let horizon = view.edges[target.stations()];
        let cycle = (horizon as f64 / stations).max(1.0);
        // Without the ancestors' work in them, deadlines are far too kind; positional weights then stand in.
        let weights = prepared.ancestors(direction).is_none().then(|| prepared.weights(direction));
        let rate = |task: usize| {
            let time = line.times[task];
            let by_weight = weights.map_or(0, |weights| weights[task] / line.sides as Time);
            let tail = (horizon - view.deadline[task] + i128::from(time)).max(by_weight.into());
            let (urgency, length) = ((tail as f64 / cycle) as f32, time as f32 / longest);
            let sided = f32::from(line.sides == 2 && line.directions[task] != 3);
            let priority = self.urgency * urgency + self.length * length + self.sidedness * sided;
            (
                priority,
                time as f32 * (self.for_urgency * urgency + self.for_length * length + self.for_sidedness * sided),
            )
        };
        (0..line.len()).map(rate).unzip()
    }
}
