//! Runs of the beam: first a few quick ones to get close, then ever wider ones in ever new styles.

use crate::balance::Balance;
use crate::beam::Beam;
use crate::beam::style::{Ends, Style};
use crate::budget::Budget;
use crate::line::{Line, Time};
use crate::prepare::{BACKWARD, FORWARD, Prepared};
use crate::random::Random;
use crate::solve::standing::Standing;
use crate::target::Target;

const LEAST_EFFORT: f32 = 4.0;

pub struct BeamTurns<'a> {
    line: &'a Line,
    beam: Beam<'a>,
    /// The direction that the quick runs try first.
    direction: usize,
    /// While the quick runs go on, the highest value at which they have failed.
    descent: Option<Time>,
    effort: f32,
    /// Runs of that effort share the work with narrower ones, which try more styles: the steps of each kind, and the
    /// kind of the last run.
    spent: [u64; 2],
    is_narrow: bool,
    /// How well each kind of [`Ends`] has done.
    credit: [f64; 4],
    /// The style of the last run that found a balance, and whether that was the last run of all.
    favourite: Option<Style>,
    has_just_won: bool,
}

impl<'a> BeamTurns<'a> {
    pub fn new(prepared: &'a Prepared, direction: usize) -> Self {
        let (beam, effort) = (Beam::new(prepared), LEAST_EFFORT);
        Self {
            line: &prepared.line,
            beam,
            direction,
            descent: Some(0),
            effort,
            spent: [0; 2],
            is_narrow: false,
            credit: [1.0; 4],
            favourite: None,
            has_just_won: false,
        }
    }

    /// The value for the next quick run, while they go on: close above what failed, since most lines end near their
    /// bound.
    pub fn quick_aim(&mut self, standing: &Standing) -> Option<Time> {
        let (bound, value) = (standing.bound, standing.value);
        let low = bound.max(self.descent? + 1);
        self.descent = self.descent.filter(|_| low < value && value - low > (low - bound) / 4);
        self.descent.map(|_| low + (2 * (low - bound) + bound / 100).min((value - low) / 2))
    }

    pub fn is_descending(&self) -> bool {
        self.descent.is_some()
    }

    /// Mostly just below the best value. A lower aim fails more often, but cuts off more of what leads nowhere.
    pub fn aim(&self, standing: &Standing, random: &mut Random) -> Time {
        let chance = random.unit();
        let depth = if self.has_just_won { chance } else { (chance * chance) * (chance * chance) };
        let depth = if random.unit() < 0.1 { 1.0 } else { depth };
        standing.value - 1 - ((standing.value - standing.bound) as f64 * depth) as Time
    }

    pub fn run(
        &mut self,
        target: &Target,
        value: Time,
        standing: &Standing,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Option<Balance> {
        if self.descent.is_some() {
            let first = |direction| Style::first(Ends::One(direction), target.idle_share());
            let styles = [first(self.direction).for_packing(self.line, target.stations()), first(1 - self.direction)];
            let found = styles.into_iter().find_map(|style| self.beam.run(target, style, None, 1.0, random, budget));
            self.descent = if found.is_some() { self.descent } else { Some(value) };
            return found;
        }
        let style = match self.favourite {
            Some(favourite) if self.has_just_won || random.unit() < 0.25 => favourite,
            _ => {
                let style = Style::drawn(self.ends(random), target.idle_share(), random);
                if random.unit() < 0.5 { style.for_packing(self.line, target.stations()) } else { style }
            }
        };
        if !self.has_just_won {
            self.is_narrow = self.spent[1] < self.spent[0];
        }
        let effort = if self.is_narrow { self.effort.min(4.0 * self.effort.sqrt()) } else { self.effort };
        let before = budget.spent();
        let found = self.beam.run(target, style, standing.best.as_deref(), effort, random, budget);
        self.spent[usize::from(self.is_narrow)] += budget.spent() - before;
        self.has_just_won = found.is_some();
        if found.is_some() {
            self.favourite = Some(style);
            self.credit = self.credit.map(|credit| 0.3 + 0.7 * credit);
            self.credit[way(style.ends)] += 3.0;
            self.effort = (self.effort * 0.93).max(LEAST_EFFORT);
        } else if !budget.is_out() && !self.is_narrow {
            self.effort = (self.effort * 1.15).min(1e4);
        }
        found
    }

    fn ends(&self, random: &mut Random) -> Ends {
        let split = Ends::Split(random.below(2), 10 + random.below(80));
        let mut dice = random.unit() * self.credit.iter().sum::<f64>();
        let drawn = [Ends::One(FORWARD), Ends::One(BACKWARD), Ends::Both].into_iter().find(|&ends| {
            dice -= self.credit[way(ends)];
            dice < 0.0
        });
        drawn.unwrap_or(split)
    }
}

fn way(ends: Ends) -> usize {
    match ends {
        Ends::One(direction) => direction,
        Ends::Both => 2,
        Ends::Split(..) => 3,
    }
}
