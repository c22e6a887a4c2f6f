//! How the ledger works out what the restrictions bar and add to a ready task's priority.

use std::hint::select_unpredictable;

use super::{Ledger, NOWHERE, Spot};
use crate::greedy::rules::book::{Bond, Book, Entry, Link, UNLIMITED};
use crate::greedy::rules::{Listener, Offer};
use crate::rules::ENDLESS;
use crate::sides::{Side, SideSet};

impl Ledger {
    #[inline(always)]
    pub(super) fn revise_if_ready(&mut self, book: &Book, number: usize, listener: &mut impl Listener) {
        if self.spots[number].is_ready {
            match &book.entries[number].only_link {
                Some(link) => self.revise_simple(book, number, link, listener),
                None => self.revise(book, number, listener),
            }
        }
    }

    /// [`Self::revise`] without a branch, for an entry that has only this link.
    #[inline(always)]
    pub(super) fn revise_simple(&mut self, book: &Book, number: usize, link: &Link, listener: &mut impl Listener) {
        let entry = &book.entries[number];
        // 0 or 1 where the partner is on the left or the right of the open mated-station.
        let partner_side = self.spots[link.partner as usize].seat.wrapping_sub(2 * self.station);
        let is_here = partner_side < 2;
        let beside = SideSet::from_bits(1 << (partner_side & 1));
        let with_partner = select_unpredictable(book.holds_groups, beside, SideSet::BOTH);
        let left_open = select_unpredictable(link.bond == Bond::Gap, SideSet::NONE, with_partner);
        let sides = entry.sides & select_unpredictable(is_here, left_open, SideSet::BOTH);
        let offer = Offer::new(sides, [0, 1].map(|side| select_unpredictable(partner_side == side, book.pull, 0)));
        let spot = &mut self.spots[number];
        listener(entry.task as usize, std::mem::replace(&mut spot.offer, offer), offer);
        let is_newly_unsettled = is_here & !spot.is_unsettled;
        spot.is_unsettled |= is_here;
        self.unsettled.push(number as u32);
        self.unsettled.truncate(self.unsettled.len() - usize::from(!is_newly_unsettled));
    }

    /// Works out the offer of a ready entry anew.
    #[inline(never)]
    pub(super) fn revise(&mut self, book: &Book, number: usize, listener: &mut impl Listener) {
        let entry = &book.entries[number];
        let offer = self.fresh_offer(book, entry);
        self.change(entry, number, offer, listener);
        if (offer != Offer::new(entry.sides, [0; 2])) | entry.span.is_some() | entry.is_synchronous {
            self.unsettle(number);
        }
    }

    #[inline(always)]
    fn fresh_offer(&self, book: &Book, entry: &Entry) -> Offer {
        let (rules, task, station) = (&book.line.rules, entry.task as usize, self.station as usize);
        let (mut sides, mut gains) = (entry.sides, [0; 2]);
        match entry.span {
            Some((_, last)) if station > last => {}
            Some((first, _)) if station < first => return Offer::NONE,
            Some((_, last)) => {
                sides &= rules.places.allowed(task, station);
                gains = [i32::from(last != ENDLESS); 2];
            }
            None => {}
        }
        for link in book.links_of(entry) {
            let seat = self.spots[link.partner as usize].seat;
            let distance = select_unpredictable(seat == NOWHERE, UNLIMITED, self.station.wrapping_sub(seat / 2));
            let is_in_reach = (link.max != UNLIMITED) & (distance <= link.max);
            sides = select_unpredictable(distance < link.min, SideSet::NONE, sides);
            for side in Side::BOTH {
                let is_beside = (link.bond == Bond::Same) & (seat == 2 * self.station + side.number() as u32);
                sides &= select_unpredictable(is_beside & book.holds_groups, SideSet::only(side), SideSet::BOTH);
                gains[side] += book.pull * i32::from(is_in_reach | is_beside);
            }
        }
        if entry.is_metered {
            gains = Side::BOTH.map(|side| gains[side] + self.readings.pull(&rules.meters, task, side));
        }
        Offer::new(sides, gains)
    }

    #[inline(always)]
    pub(super) fn change(&mut self, entry: &Entry, number: usize, offer: Offer, listener: &mut impl Listener) {
        let old = std::mem::replace(&mut self.spots[number].offer, offer);
        if !entry.is_synchronous {
            listener(entry.task as usize, old, offer);
        }
    }

    #[inline(always)]
    fn unsettle(&mut self, number: usize) {
        if !std::mem::replace(&mut self.spots[number].is_unsettled, true) {
            self.unsettled.push(number as u32);
        }
    }

    /// Whether every offer is what working it out anew gives.
    pub fn is_up_to_date(&self, book: &Book) -> bool {
        let is_true = |(entry, spot): (&Entry, &Spot)| !spot.is_ready || spot.offer == self.fresh_offer(book, entry);
        book.entries.iter().zip(&self.spots).all(is_true)
    }
}
