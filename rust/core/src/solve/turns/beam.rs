//! Runs of the beam: first a few quick ones to get close, then ever wider ones in ever new styles.

use super::targets::Targets;
use super::{Turn, Turns};
use crate::balance::Balance;
use crate::beam::Beam;
use crate::beam::style::{Ends, Style};
use crate::budget::{Budget, Verdict};
use crate::line::Line;
use crate::prepare::{BACKWARD, FORWARD, Prepared};
use crate::question::Value;
use crate::random::Random;
use crate::solve::standing::Contest;

const LEAST_EFFORT: f32 = 4.0;

pub struct BeamTurns<'a> {
    line: &'a Line,
    beam: Beam<'a>,
    targets: Targets<'a>,
    /// The direction that the quick runs try first.
    direction: usize,
    /// While the quick runs go on, the highest value at which they have failed.
    descent: Option<Value>,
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
            targets: Targets::new(prepared),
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
    fn quick_aim(&mut self, standing: &Contest) -> Option<Value> {
        let (bound, value) = (standing.bound, standing.value);
        let low = bound.max(self.descent? + 1);
        self.descent = self.descent.filter(|_| low < value && value - low > (low - bound) / 4);
        self.descent.map(|_| low + (2 * (low - bound) + bound / 100).min((value - low) / 2))
    }

    /// Mostly just below the best value. A lower aim fails more often, but cuts off more of what leads nowhere.
    fn later_aim(&self, standing: &Contest, random: &mut Random) -> Value {
        let chance = random.unit();
        let depth = if self.has_just_won { chance } else { (chance * chance) * (chance * chance) };
        let depth = if random.unit() < 0.1 { 1.0 } else { depth };
        standing.value - 1 - ((standing.value - standing.bound) as f64 * depth) as Value
    }

    fn ends(credit: &[f64; 4], random: &mut Random) -> Ends {
        let split = Ends::Split(random.below(2), 10 + random.below(80));
        let mut dice = random.unit() * credit.iter().sum::<f64>();
        let drawn = [Ends::One(FORWARD), Ends::One(BACKWARD), Ends::Both].into_iter().find(|&ends| {
            dice -= credit[way(ends)];
            dice < 0.0
        });
        drawn.unwrap_or(split)
    }
}

impl Turns for BeamTurns<'_> {
    fn is_urgent(&mut self, contest: &Contest) -> bool {
        self.quick_aim(contest).is_some()
    }

    fn aim(&mut self, contest: &Contest, random: &mut Random) -> Option<Value> {
        if contest.is_tie_break {
            self.descent = None;
            return Some(contest.value - 1);
        }
        Some(self.quick_aim(contest).unwrap_or_else(|| self.later_aim(contest, random)))
    }

    fn run(&mut self, turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let Turn { contest: standing, aim: value, .. } = turn;
        let Some(target) = self.targets.within(standing.caps_at(value), budget) else { return Verdict::Impossible };
        if self.descent.is_some() {
            let first = |direction| Style::first(Ends::One(direction), target.idle_share());
            let styles = [first(self.direction).for_packing(self.line, target.stations()), first(1 - self.direction)];
            let found = styles.into_iter().find_map(|style| self.beam.run(target, style, None, 1.0, random, budget));
            self.descent = if found.is_some() { self.descent } else { Some(value) };
            return found.into();
        }
        let style = match self.favourite {
            Some(favourite) if self.has_just_won || random.unit() < 0.25 => favourite,
            _ => {
                let style = Style::drawn(Self::ends(&self.credit, random), target.idle_share(), random);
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
        found.into()
    }
}

fn way(ends: Ends) -> usize {
    match ends {
        Ends::One(direction) => direction,
        Ends::Both => 2,
        Ends::Split(..) => 3,
    }
}
