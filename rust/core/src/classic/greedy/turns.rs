//! Which searches over orders answer a question, and whose turn it is to take an iteration.

use std::ops::Range;

use super::orders::{Host, Orders, Search, Settings};
use crate::classic::Textbook;
use crate::error::Error;
use crate::model::MAX_STATIONS;
use crate::question::Value;

/// A time limit beyond this is none, and is not shared out.
const ENDLESS_SECONDS: f64 = 1e9;

/// What the caller does next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Turn {
    /// The number of the search that takes an iteration.
    pub search: usize,
    /// With this order, a new search begins in place of any that had the number.
    pub start: Option<Vec<u32>>,
}

#[derive(Debug, Default)]
pub(super) struct Turns {
    /// Empty until the first turn.
    start: Vec<u32>,
    /// Where searches run one after another: the numbers of stations still to try, and the time kept for them.
    rising: Range<usize>,
    seconds_kept: f64,
    /// Where two take turns: the one that waits, the number of the other, and the iterations of all so far.
    waiting: Option<Search>,
    number: usize,
    iterations: u64,
}

impl Settings {
    /// Without a limit, one for each task after those that restrictions name, and room for every least distance.
    pub(super) fn most_stations(&self, line: &Textbook) -> usize {
        let named = line.rules.gaps.all.iter().fold(line.rules.reach, |sum, gap| sum.saturating_add(gap.min));
        self.stations.unwrap_or(named.min(MAX_STATIONS) + line.len() + 1)
    }
}

impl<H: Host> Orders<H> {
    /// `None` once the question is answered, or the limits are reached.
    pub fn next_turn(&mut self) -> Result<Option<Turn>, Error> {
        let Settings { cycle_time, stations, operators, guided, .. } = self.settings;
        let is_downwards = cycle_time.is_some() && (guided || stations.is_some() || operators.is_some());
        if self.turns.start.is_empty() {
            self.prepare(is_downwards)?;
            if cycle_time.is_none() {
                return Ok(Some(self.turn(false)));
            }
        }
        if is_downwards { self.next_downwards() } else { self.next_in_sequence() }
    }

    /// With stations to spare, the start order alone gives a balance, unless it breaks a restriction.
    fn prepare(&mut self, is_downwards: bool) -> Result<(), Error> {
        let (fewest, most) = (self.settings.bound.max(1) as usize, self.search.decoder.stations);
        let is_fixed = self.settings.cycle_time.is_none() || self.settings.stations.is_some();
        let start = self.guide.start(if is_fixed { most } else { fewest });
        self.turns.start.clone_from(&start);
        if self.settings.cycle_time.is_none() {
            return if self.settings.bisect { self.bisect(&start) } else { Ok(()) };
        }
        self.evaluate(start)?;
        if !is_downwards {
            self.turns.rising = fewest..self.settings.incumbent.as_ref().map_or(most, |balance| balance.stations());
        } else if let Some(fallback) = self.settings.fallback.clone().filter(|_| self.settings.guided) {
            self.offer(fallback);
        }
        Ok(())
    }

    fn turn(&mut self, may_start_from_best: bool) -> Turn {
        self.search.turns_taken += 1;
        let start = self.best_order.as_ref().filter(|_| may_start_from_best).unwrap_or(&self.turns.start);
        Turn { search: self.turns.number, start: (self.search.turns_taken == 1).then(|| start.clone()) }
    }

    /// One search for the shortest cycle time, or the published way to the fewest stations: a search for each number
    /// from the bound up, with half the time that is left.
    fn next_in_sequence(&mut self) -> Result<Option<Turn>, Error> {
        let (seconds, taken) = (self.host.seconds_left(), self.search.turns_taken);
        if taken > 0 && self.is_done() {
            return Ok(None);
        }
        if taken > 0 && self.settings.iterations != Some(taken - 1) && seconds > self.turns.seconds_kept {
            self.end_iteration();
            return Ok(Some(self.turn(false)));
        }
        let Some(stations) = self.turns.rising.next().filter(|_| seconds > 0.0) else { return Ok(None) };
        let is_last = self.turns.rising.is_empty() && self.settings.incumbent.is_some();
        self.turns.seconds_kept = if is_last || seconds > ENDLESS_SECONDS { 0.0 } else { seconds / 2.0 };
        self.search = Search::new(&self.guide, &self.settings, stations, None)?;
        Ok(Some(self.turn(false)))
    }

    /// Searches in turns for a balance with one station fewer than the incumbent, and with one operator fewer.
    fn next_downwards(&mut self) -> Result<Option<Turn>, Error> {
        if self.must_stop() {
            return Ok(None);
        }
        if self.search.turns_taken == 0 || self.is_done() {
            let (guide, settings) = (&self.guide, &self.settings);
            let limits = self.better_limits().into_iter().flatten();
            let mut searches = limits.map(|(stations, operators)| Search::new(guide, settings, stations, operators));
            let Some(first) = searches.next().transpose()? else { return Ok(None) };
            (self.turns.waiting, self.search, self.turns.number) = (searches.next().transpose()?, first, 0);
        } else if let Some(waiting) = &mut self.turns.waiting {
            std::mem::swap(&mut self.search, waiting);
            self.turns.number ^= 1;
        }
        // The first turn of a search is its start, which is no iteration.
        self.turns.iterations += u64::from(self.search.turns_taken > 0);
        Ok(self.settings.iterations.is_none_or(|most| self.turns.iterations <= most).then(|| self.turn(true)))
    }

    /// The stations and operators on which a balance would be a new best, and that no bound rules out.
    fn better_limits(&self) -> [Option<(usize, Option<usize>)>; 2] {
        let settings = &self.settings;
        let Some(incumbent) = &settings.incumbent else {
            return [Some((settings.most_stations(&self.line), settings.operators)), None];
        };
        let one_fewer = |count: usize, bound: Value| (count as Value > bound.max(1)).then(|| count - 1);
        let (stations, operators) = (incumbent.stations(), incumbent.operators());
        match settings.stations {
            Some(most) => [one_fewer(operators, settings.bound).map(|fewer| (most, Some(fewer))), None],
            None => [
                one_fewer(stations, settings.bound).map(|fewer| (fewer, settings.operators)),
                one_fewer(operators, settings.operator_bound).map(|fewer| (stations, Some(fewer))),
            ],
        }
    }
}
