//! Which sides a run may man at each station, where operators are counted.
//!
//! A run that chooses as it goes must compare partial lines of different operators, which idle time does badly. So some
//! runs settle beforehand how many operators each station gets: as the guide has them, or nearly.

use std::ops::Range;

use super::style::Style;
use super::tuning::staffing::MOVE_CHANCE;
use crate::classic::bounds::{Target, Wide};
use crate::classic::{Balance, SideSet, Textbook};
use crate::model::Time;
use crate::random::Random;

const ALL_SETS: [SideSet; 4] = [SideSet::BOTH, SideSet::LEFT, SideSet::RIGHT, SideSet::NONE];

pub struct Staffing {
    /// By station, its operators, if they are settled.
    operators: Option<Vec<usize>>,
}

impl Staffing {
    pub fn new(line: &Textbook, target: &Target, style: &Style, guide: Option<&Balance>, random: &mut Random) -> Self {
        let Some(most) = target.most_operators().filter(|_| style.has_fixed_staffing) else {
            return Self { operators: None };
        };
        let open: Vec<usize> = (0..target.stations()).map(|station| line.rules.places.open(station).len()).collect();
        let mut operators = open.clone();
        if let Some(manned) = guide.map(Balance::manned) {
            operators = (0..open.len()).map(|station| manned.get(station).map_or(0, |sides| sides.len())).collect();
        }
        let moves = usize::from(random.unit() < MOVE_CHANCE);
        let kept = most.min(operators.iter().sum()).saturating_sub(moves);
        let mut workplaces = workplaces_of(operators.iter().copied());
        while workplaces.len() > kept {
            operators[workplaces.swap_remove(random.below(workplaces.len()))] -= 1;
        }
        let mut vacancies =
            workplaces_of(open.iter().zip(&operators).map(|(open, manned)| open.saturating_sub(*manned)));
        for _ in 0..vacancies.len().min(most - kept) {
            operators[vacancies.swap_remove(random.below(vacancies.len()))] += 1;
        }
        Self { operators: Some(operators) }
    }

    /// The sets of sides that may be manned at a station with these `open` ones, if operators count. Without a settled
    /// number, all are manned unless the run `may_skip`.
    pub fn choices(&self, station: usize, open: SideSet, may_skip: bool) -> Vec<SideSet> {
        let is_wanted = |sides: SideSet| match &self.operators {
            Some(operators) => sides.len() == operators[station].min(open.len()),
            None => may_skip || sides == open,
        };
        ALL_SETS.into_iter().filter(|&sides| sides & open == sides && is_wanted(sides)).collect()
    }
}

/// The number of each station, as often as it is counted.
fn workplaces_of(counts: impl Iterator<Item = usize>) -> Vec<usize> {
    counts.enumerate().flat_map(|(station, count)| std::iter::repeat_n(station, count)).collect()
}

/// The longest that so many operators can work in these stations.
pub fn most_time(target: &Target, stations: Range<usize>, sides: usize, operators: usize) -> Wide {
    if target.is_uniform {
        return Wide::from(target.cycle(0)) * operators as Wide;
    }
    let mut cycles: Vec<Time> = stations.flat_map(|it| std::iter::repeat_n(target.cycle(it), sides)).collect();
    cycles.sort_unstable();
    cycles.into_iter().rev().take(operators).map(Wide::from).sum()
}
