//! What happens in one lane now and then: a station is full or stuck, or a synchronous pair is due.

use super::{Batch, Row, each_lane};
use crate::classic::Side;
use crate::classic::greedy::decoder::Decoder;
use crate::model::Time;

impl<R: Row> Batch<R> {
    /// Sets the limits of a lane's new station.
    #[inline(always)]
    pub(super) fn open(&mut self, decoder: &Decoder, lane: usize) {
        let limit = if self.stations[lane] + 1 >= decoder.stations { R::MAX } else { self.trial };
        let open_sides = decoder.line.rules.places.open(self.stations[lane]);
        for side in Side::BOTH {
            self.limits[side].put(lane, if open_sides.has(side) { limit } else { -1 });
            for (capacity, sum) in self.capacities.iter_mut().zip(&decoder.limits().sums) {
                capacity.room[side].put(lane, sum.max as i32);
            }
        }
    }

    #[inline(always)]
    pub(super) fn close<const MODELS: bool, const RULES: bool>(&mut self, decoder: &Decoder, lane: usize) {
        let models = if MODELS { &mut self.models[..] } else { &mut self.models[..1] };
        for side in Side::BOTH {
            let finish = decoder.need(models.iter().map(|model| model.finish[side].at(lane).into()));
            let work = decoder.need(models.iter().map(|model| model.work[side].at(lane).into()));
            self.totals[lane].add_workplace(finish, work);
        }
        let (count, mut latest) = (self.slots.count(lane), 0);
        for model in models {
            latest = model.finish.iter().fold(latest, |latest, finish| finish.at(lane).max(latest));
            model.finish.iter_mut().for_each(|row| row.put(lane, 0));
            model.work.iter_mut().for_each(|row| row.put(lane, 0));
            model.releases.0[..count].iter_mut().for_each(|row| row.put(lane, 0));
        }
        if RULES && !decoder.line.restrictions.is_empty() {
            let listener = self.slots.listener(lane, self.one_gain);
            self.totals[lane].violations += self.rules[lane].close(&decoder.restricted, listener).0;
            self.pairing |= u32::from(self.rules[lane].ready_pairs() > 0) << lane;
        }
        self.opened[lane] += latest;
        self.stations[lane] += 1;
        self.running &= !(u32::from(count == 0) << lane);
        self.open(decoder, lane);
    }

    /// A stuck last station takes the best-ranked ready task, whatever it breaks.
    #[cold]
    pub(super) fn force(&mut self, decoder: &Decoder, lane: usize) {
        let Some(task) = self.slots.tasks(lane).max_by_key(|&task| self.cell(task, lane).rank) else { return };
        let side = decoder.line.sides_of(task).single().unwrap_or(self.first_side(decoder, lane));
        let is_closed = self.limits[side].at(lane) < 0;
        self.rules[lane].violations.misplaced += u32::from(is_closed && !decoder.info[task].is_restricted);
        self.rules[lane].violations.unzoned += u32::from(!self.has_room(decoder, lane, task, side));
        self.start_together(decoder, lane, &[(task, side)]);
    }

    /// A pair goes before single tasks. One step places its left task, and the next its right.
    #[inline(never)]
    pub(super) fn choose_pairs(&mut self, decoder: &Decoder) {
        for lane in each_lane(self.pairing) {
            if let Some(right) = self.partners[lane].take() {
                self.impose(lane, right, Side::Right);
            } else if let Some(pair) = self.best_pair(decoder, lane) {
                self.start_together(decoder, lane, &pair);
                self.partners[lane] = Some(pair[Side::Right].0);
            } else {
                self.pairing &= !(1 << lane);
            }
        }
    }

    /// Lets one task, or two on opposite sides, start as early as all of them can. The next step places the first.
    fn start_together(&mut self, decoder: &Decoder, lane: usize, tasks: &[(usize, Side)]) {
        // With models, tasks count as starting together only if they are chosen at once.
        self.starts[lane] = if decoder.mix.is_some() { tasks[0].0 as Time } else { self.start(lane, tasks, 0).into() };
        for slot in tasks.iter().filter_map(|&(task, _)| self.slots.find(lane, task)) {
            for model in 0..self.models.len() {
                let start = self.start(lane, tasks, model);
                self.models[model].releases.0[slot].put(lane, start);
            }
        }
        self.impose(lane, tasks[0].0, tasks[0].1);
    }

    fn impose(&mut self, lane: usize, task: usize, side: Side) {
        self.imposed_slots.put(lane, self.slots.find(lane, task).unwrap_or_default() as i32);
        self.imposed[side] |= 1 << lane;
    }

    fn best_pair(&self, decoder: &Decoder, lane: usize) -> Option<[(usize, Side); 2]> {
        let rank = |task: usize| u32::from(!self.cell(task, lane).rank);
        let fits = |pair: &[(usize, Side); 2]| {
            pair.iter().all(|&(task, side)| {
                let end = |model| Time::from(self.start(lane, pair, model)) + decoder.time(task, model);
                let need = decoder.need((0..self.models.len()).map(end));
                need <= self.limits[side].at(lane).into() && self.has_room(decoder, lane, task, side)
            })
        };
        self.rules[lane].best_pair(&decoder.restricted, self.first_side(decoder, lane), rank, fits)
    }

    fn has_room(&self, decoder: &Decoder, lane: usize, task: usize, side: Side) -> bool {
        self.capacities.iter().zip(decoder.amounts(task)).all(|(capacity, &own)| own <= capacity.room[side].at(lane))
    }

    fn first_side(&self, decoder: &Decoder, lane: usize) -> Side {
        let need = |side: Side| decoder.need(self.models.iter().map(|model| model.finish[side].at(lane).into()));
        Side::numbered(usize::from(need(Side::Right) < need(Side::Left)))
    }

    /// When one task, or two on opposite sides, can start in a model.
    #[inline(always)]
    fn start(&self, lane: usize, tasks: &[(usize, Side)], model: usize) -> i32 {
        let earliest = |&(task, side): &(usize, Side)| {
            self.models[model].finish[side].at(lane).max(self.release(task, lane, model) - self.opened[lane])
        };
        tasks.iter().map(earliest).max().unwrap_or(0)
    }
}
