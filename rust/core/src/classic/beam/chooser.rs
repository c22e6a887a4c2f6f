//! Chooses the style and the effort of each run, by how the earlier ones went.

use super::style::{Ends, Style};
use super::tuning::turns::{
    CREDIT_GAINED, CREDIT_KEPT, EASING, FAVOURITE, FOR_PACKING, GROWTH, LEAST_EFFORT, LEAST_SPLIT, MOST_EFFORT,
    NARROW_EFFORT,
};
use crate::classic::bounds::Target;
use crate::classic::{Direction, Prepared};
use crate::random::Random;

const KINDS_OF_ENDS: usize = 4;

#[derive(Clone, Copy)]
pub struct Attempt {
    pub style: Style,
    pub effort: f32,
    is_narrow: bool,
}

/// Wide runs share the work evenly with narrow ones, which try more styles.
pub struct Chooser {
    /// That of the wide runs. It grows while they fail.
    effort: f32,
    wide_steps: u64,
    narrow_steps: u64,
    /// How well each kind of [`Ends`] has done.
    credit: [f64; KINDS_OF_ENDS],
    /// The last run that found a balance, and whether that was the last run of all.
    favourite: Option<Attempt>,
    has_just_won: bool,
}

impl Chooser {
    pub fn new() -> Self {
        let credit = [1.0; KINDS_OF_ENDS];
        Self { effort: LEAST_EFFORT, wide_steps: 0, narrow_steps: 0, credit, favourite: None, has_just_won: false }
    }

    pub fn has_just_won(&self) -> bool {
        self.has_just_won
    }

    pub fn next(&self, prepared: &Prepared, target: &Target, random: &mut Random) -> Attempt {
        let narrow_is_due = self.narrow_steps < self.wide_steps;
        let (style, is_narrow) = match self.favourite {
            Some(favourite) if self.has_just_won => (favourite.style, favourite.is_narrow),
            Some(favourite) if random.unit() < FAVOURITE => (favourite.style, narrow_is_due),
            _ => (self.new_style(prepared, target, random), narrow_is_due),
        };
        let effort = if is_narrow { self.effort.min(NARROW_EFFORT * self.effort.sqrt()) } else { self.effort };
        Attempt { style, effort, is_narrow }
    }

    pub fn learn(&mut self, attempt: Attempt, has_won: bool, steps: u64) {
        *if attempt.is_narrow { &mut self.narrow_steps } else { &mut self.wide_steps } += steps;
        self.has_just_won = has_won;
        if has_won {
            self.favourite = Some(attempt);
            self.credit = self.credit.map(|credit| 1.0 + CREDIT_KEPT * (credit - 1.0));
            self.credit[kind_of(attempt.style.ends)] += CREDIT_GAINED;
            self.effort = (self.effort * EASING).max(LEAST_EFFORT);
        } else if !attempt.is_narrow {
            self.effort = (self.effort * GROWTH).min(MOST_EFFORT);
        }
    }

    fn new_style(&self, prepared: &Prepared, target: &Target, random: &mut Random) -> Style {
        let style = Style::drawn(self.new_ends(random), target.idle_share(), random);
        if random.unit() < FOR_PACKING { style.for_packing(prepared, target.stations()) } else { style }
    }

    /// Each kind is as likely as its share of the credit.
    fn new_ends(&self, random: &mut Random) -> Ends {
        let mut dice = random.unit() * self.credit.iter().sum::<f64>();
        for ends in [Ends::One(Direction::Forward), Ends::One(Direction::Backward), Ends::Both] {
            dice -= self.credit[kind_of(ends)];
            if dice < 0.0 {
                return ends;
            }
        }
        Ends::Split { first: random.pick(&Direction::BOTH), percent: LEAST_SPLIT + random.below(100 - 2 * LEAST_SPLIT) }
    }
}

fn kind_of(ends: Ends) -> usize {
    match ends {
        Ends::One(Direction::Forward) => 0,
        Ends::One(Direction::Backward) => 1,
        Ends::Both => 2,
        Ends::Split { .. } => 3,
    }
}
