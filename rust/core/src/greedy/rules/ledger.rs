//! Where one decode stands with the restrictions.
//!
//! A ready task's offer changes only when a partner is placed or a mated-station opens. The ledger works it out then
//! and tells a listener, so that a step costs a restricted task no more than any other. Only sums and varieties are
//! left out of the offers, since any task may change them: ask [`Ledger::has_room`].

mod offers;

use super::book::{Bond, Book, Link};
use super::meters::Readings;
use super::{Breaches, Listener, Offer};
use crate::bits::mix;
use crate::greedy::copy_list;
use crate::line::Time;
use crate::sides::{Side, SideSet};

/// The seat of a task that is not placed.
const NOWHERE: u32 = u32::MAX;

/// What the ledger knows of one entry of the book.
#[derive(Clone, Copy, Debug)]
struct Spot {
    start: Time,
    offer: Offer,
    /// Twice the mated-station plus the side.
    seat: u32,
    is_ready: bool,
    is_unsettled: bool,
}

const UNTOUCHED: Spot = Spot { start: 0, offer: Offer::NONE, seat: NOWHERE, is_ready: false, is_unsettled: false };

#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger {
    station: u32,
    pub open_sides: SideSet,
    spots: Vec<Spot>,
    /// Every ready entry that is synchronous, or whose offer may be another in the next mated-station.
    unsettled: Vec<u32>,
    /// The synchronous pairs of which both entries are ready.
    pairs: Vec<[u32; 2]>,
    /// The entries in the open mated-station.
    here: Vec<u32>,
    breaches: Breaches,
    /// A hash of the mated-stations of the entries that are remembered.
    history: u64,
    readings: Readings,
}

impl Ledger {
    pub fn reset(&mut self, book: &Book) {
        self.station = 0;
        self.open_sides = book.line.rules.places.open(0);
        self.spots.clear();
        self.spots.resize(book.entries.len(), UNTOUCHED);
        self.unsettled.clear();
        self.pairs.clear();
        self.here.clear();
        self.breaches = Breaches::default();
        self.history = 0;
        if book.has_meters {
            self.readings.reset(&book.line.rules.meters);
        }
    }

    pub fn copy_from(&mut self, book: &Book, other: &Self) {
        self.station = other.station;
        self.open_sides = other.open_sides;
        copy_list(&mut self.spots, &other.spots);
        copy_list(&mut self.unsettled, &other.unsettled);
        copy_list(&mut self.pairs, &other.pairs);
        copy_list(&mut self.here, &other.here);
        self.breaches = other.breaches;
        self.history = other.history;
        if book.has_meters {
            self.readings.copy_from(&other.readings);
        }
    }

    /// Two decodes that open a mated-station with the same tasks placed and the same history go on alike.
    pub fn history(&self, book: &Book) -> u64 {
        if book.has_meters { self.history ^ self.readings.history() } else { self.history }
    }

    /// About how many entries the next step and the next opening look at.
    pub fn looks(&self) -> (usize, usize) {
        (self.pairs.len(), self.unsettled.len())
    }

    /// Of a ready task.
    #[inline(always)]
    pub fn offer(&self, book: &Book, task: usize) -> Offer {
        book.entry(task).map_or(Offer::new(book.line.sides_of(task), [0; 2]), |entry| self.spots[entry].offer)
    }

    /// Makes a restricted task ready.
    #[inline]
    pub fn admit(&mut self, book: &Book, task: usize, mut listener: impl Listener) {
        let Some(number) = book.entry(task) else { return };
        let entry = &book.entries[number];
        self.spots[number].is_ready = true;
        if let Some(link) = &entry.only_link {
            return self.revise_simple(book, number, link, &mut listener);
        }
        self.revise(book, number, &mut listener);
        if entry.is_synchronous {
            let partners = book.links_of(entry).iter().filter(|link| link.bond == Bond::Synchronous);
            let ready = partners.filter(|link| self.spots[link.partner as usize].is_ready);
            self.pairs.extend(ready.map(|link| [number as u32, link.partner]));
        }
    }

    /// Notes where a task went. It may be left out for an unrestricted task on an open side.
    #[inline]
    pub fn place(&mut self, book: &Book, task: usize, side: Side, start: Time, mut listener: impl Listener) {
        let mut allowed = self.open_sides;
        if let Some(number) = book.entry(task) {
            if book.entries[number].span.is_some() {
                allowed &= book.line.rules.places.allowed(task, self.station as usize);
            }
            self.seat(book, number, side, start, &mut listener);
        }
        self.breaches.misplaced += u32::from(!allowed.has(side));
    }

    #[inline(always)]
    fn seat(&mut self, book: &Book, number: usize, side: Side, start: Time, listener: &mut impl Listener) {
        let (entry, spot) = (&book.entries[number], &mut self.spots[number]);
        spot.seat = 2 * self.station + side.number() as u32;
        spot.start = start;
        spot.is_ready = false;
        self.here.push(number as u32);
        if let Some(link) = &entry.only_link {
            listener(entry.task as usize, std::mem::replace(&mut spot.offer, Offer::NONE), Offer::NONE);
            return self.revise_if_ready(book, link.partner as usize, listener);
        }
        self.change(entry, number, Offer::NONE, listener);
        if entry.is_synchronous {
            self.pairs.retain(|&[a, b]| a as usize != number && b as usize != number);
        }
        if entry.is_remembered {
            self.history ^= mix((number as u64) << u32::BITS | u64::from(self.station));
        }
        if entry.is_metered {
            self.meter(book, entry.task as usize, side, listener);
        }
        for link in book.links_of(entry) {
            self.revise_if_ready(book, link.partner as usize, listener);
        }
    }

    #[inline(never)]
    fn meter(&mut self, book: &Book, task: usize, side: Side, listener: &mut impl Listener) {
        let meters = &book.line.rules.meters;
        self.breaches.unzoned += u32::from(!self.readings.add(meters, task, side));
        for spread in meters.spreads_of(task) {
            let is_new = !self.readings.holds(spread, side);
            self.breaches.unzoned += u32::from(!self.readings.add_spread(meters, spread, side));
            for number in meters.spreads[spread].tasks.iter().take_while(|_| is_new).flat_map(|&task| book.entry(task))
            {
                self.revise_if_ready(book, number, listener);
            }
        }
    }

    /// Whether the sums and varieties of a side can take a task.
    #[inline(always)]
    pub fn has_room(&self, book: &Book, task: usize, side: Side) -> bool {
        !book.has_meters || self.readings.has_room(&book.line.rules.meters, task, side)
    }

    /// The time that a side must have left after a task, for the rest of a group that the task would begin there.
    pub fn reserve(&self, book: &Book, task: usize) -> Time {
        let Some(entry) = book.entry(task).map(|number| &book.entries[number]) else { return 0 };
        let is_begun = |link: &Link| {
            (link.bond == Bond::Same || link.max == 0) && self.spots[link.partner as usize].seat != NOWHERE
        };
        if entry.reserve == 0 || book.links_of(entry).iter().any(is_begun) { 0 } else { entry.reserve }
    }

    #[inline(always)]
    pub fn has_pairs(&self) -> bool {
        !self.pairs.is_empty()
    }

    /// The left and the right task of the best-ranked synchronous pair that is not barred and `fits` in time. Its
    /// better-ranked task takes the side `first` if it may.
    pub fn best_pair(
        &self,
        book: &Book,
        first: Side,
        rank: impl Fn(usize) -> u32,
        fits: impl Fn([usize; 2]) -> bool,
    ) -> Option<[usize; 2]> {
        let allows = |task: usize, side: Side| self.offer(book, task).allows(side) && self.has_room(book, task, side);
        let assignable = |pair: &[u32; 2]| {
            let [a, b] = pair.map(|number| book.entries[number as usize].task as usize);
            let [better, worse] = if rank(a) < rank(b) { [a, b] } else { [b, a] };
            let suits = |side: &Side| allows(better, *side) && allows(worse, side.opposite());
            let side = [first, first.opposite()].into_iter().find(suits)?;
            let tasks = if side == Side::Left { [better, worse] } else { [worse, better] };
            fits(tasks).then(|| ((rank(better), rank(worse)), tasks))
        };
        let pairs = if self.open_sides == SideSet::BOTH { &self.pairs[..] } else { &[] };
        pairs.iter().filter_map(assignable).min().map(|(_, tasks)| tasks)
    }

    /// Some of the ready tasks, among them all that are synchronous, barred from a side or drawn to one.
    pub fn unsettled_tasks(&mut self, book: &Book) -> impl Iterator<Item = usize> {
        self.unsettled.retain(|&number| self.spots[number as usize].is_ready);
        self.unsettled.iter().map(|&number| book.entries[number as usize].task as usize)
    }

    /// Opens the next mated-station, and returns the breaches of the one that is full.
    pub fn close(&mut self, book: &Book, mut listener: impl Listener) -> Breaches {
        let mut breaches = std::mem::take(&mut self.breaches);
        breaches.unzoned += self.here.iter().map(|&number| self.broken_bonds(book, number as usize)).sum::<u32>();
        self.here.clear();
        self.station += 1;
        self.open_sides = book.line.rules.places.open(self.station as usize);
        if book.has_meters {
            self.readings.open(&book.line.rules.meters);
        }
        let old = self.unsettled.len();
        for at in 0..old {
            let number = self.unsettled[at] as usize;
            self.spots[number].is_unsettled = false;
            self.revise_if_ready(book, number, &mut listener);
        }
        self.unsettled.drain(..old);
        breaches
    }

    /// How many kinds of bond an entry breaks, once its mated-station is full. A tied partner that is not here by now
    /// never will be. The partner of a gap counts only if it is placed, and else its own turn comes.
    #[inline(always)]
    fn broken_bonds(&self, book: &Book, number: usize) -> u32 {
        let (own, mut is_parted, mut is_out_of_step, mut is_out_of_range) = (self.spots[number], false, false, false);
        for link in book.links_of(&book.entries[number]) {
            let other = self.spots[link.partner as usize];
            let distance = self.station.wrapping_sub(other.seat / 2);
            // All three are worked out, since no processor could predict which is wanted.
            let is_beyond = (distance < link.min) | (distance > link.max);
            is_parted |= (link.bond == Bond::Same) & (other.seat != own.seat);
            is_out_of_step |=
                (link.bond == Bond::Synchronous) & ((other.seat != own.seat ^ 1) | (other.start != own.start));
            is_out_of_range |= is_beyond & (other.seat != NOWHERE);
        }
        u32::from(is_parted) + u32::from(is_out_of_step) + u32::from(is_out_of_range)
    }
}
