//! A large-neighbourhood search for fewer moves at one cycle time.
//!
//! Each round sends a few related tasks back home and keeps the other moves. The complete search then puts right what
//! that breaks, with any tasks, at no greater cost than before.

use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::exhaustive::orders::Orders;
use crate::exhaustive::{Decision, Search, Strategy};
use crate::line::Line;
use crate::question::{Caps, Today};
use crate::random::Random;

pub fn knob(_: usize, default: f32) -> f32 {
    default
}

/// A task that is not where it is today.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Move {
    task: usize,
    /// Today's seat, or for a new task its own.
    from: usize,
    to: usize,
    cost: u64,
}

pub struct Walk<'a> {
    today: &'a Today,
    /// But for that on moves.
    pub caps: Caps,
    search: Search<'a>,
    moves: Vec<Move>,
    /// Whether the moves make a balance within the caps.
    fits: bool,
    /// Until they do: the rounds that have failed.
    failures: u64,
    /// How many moves a round takes back.
    size: f32,
    mean_cost: u64,
}

impl<'a> Walk<'a> {
    /// From today's balance.
    pub fn new(line: &'a Line, today: &'a Today, caps: Caps) -> Self {
        let caps = Caps { moves: Some(u64::MAX), ..caps };
        let search = Search::new(line, &caps, Some(today), Strategy::HardestFirst);
        let mean_cost = today.costs.iter().sum::<u64>().div_ceil(line.len() as u64);
        Self { today, caps, search, moves: vec![], fits: false, failures: 0, size: 3.0, mean_cost }
    }

    /// Goes on from the same moves under other caps.
    pub fn aim_at(&mut self, line: &'a Line, caps: Caps) {
        *self = Self { moves: std::mem::take(&mut self.moves), size: self.size, ..Self::new(line, self.today, caps) };
    }

    /// Goes on from the moves of a balance, which need not keep the caps.
    pub fn jump_to(&mut self, balance: &Balance) {
        self.moves = moves_to(self.today, balance.slots.iter().map(|slot| slot.seat()));
        self.fits = false;
        self.failures = 0;
    }

    /// What its moves cost, if they make a balance within the caps.
    pub fn cost(&self) -> Option<u64> {
        self.fits.then(|| self.spent())
    }

    fn spent(&self) -> u64 {
        self.moves.iter().map(|it| it.cost).sum()
    }

    /// The balance that the last round found.
    pub fn balance(&mut self, orders: &mut Orders, budget: &mut Budget) -> Option<Balance> {
        self.search.balance(orders, budget)
    }

    /// Returns whether it found other moves.
    pub fn round(&mut self, orders: &mut Orders, random: &mut Random, budget: &mut Budget) -> bool {
        let size =
            if self.fits || self.failures > 0 { 1 + (2.0 * self.size * random.unit() as f32) as usize } else { 0 };
        let size = size.min(self.moves.len());
        self.put_related_first(size, random);
        budget.spend(size * self.moves.len() / 8);
        let kept = self.moves[size..].iter().map(|it| Decision::Take { task: it.task, seat: it.to });
        let spent = self.spent();
        let mut steps = knob(0, 10000.0) as u64;
        if !self.fits {
            let extra = (2 + self.failures) as f32 * (1.0 + knob(1, 4.0) * random.unit() as f32);
            steps += steps * (self.failures + 2) / 2;
            self.search.restart(spent + extra as u64 * self.mean_cost, kept);
        } else if spent > 0 && (random.unit() as f32) < knob(2, 0.3) {
            self.search.restart(spent - 1, kept);
        } else {
            // One move must change, or the same balance would be found again.
            let changed = self.moves.first().map(|it| Decision::Avoid { task: it.task, seat: it.to });
            let uphill = u64::from((random.unit() as f32) < knob(3, 0.0));
            self.search.restart(spent + uphill * self.mean_cost, kept.chain(changed));
        }
        self.search.set_noise(knob(4, 0.5) * random.unit() as f32);
        let is_found =
            budget.part(steps, |budget| self.search.find_seats(orders, random, budget)) == Verdict::Found(());
        if self.fits && !budget.is_out() {
            let is_too_hard = !is_found && !self.search.has_run_out();
            let change = if is_too_hard { -knob(5, 0.1) } else { knob(6, 0.05) };
            self.size = (self.size + change).clamp(1.0, self.moves.len().max(1) as f32);
        }
        if is_found {
            self.moves = moves_to(self.today, self.search.seats());
            budget.spend(self.today.costs.len() / 16);
            self.fits = true;
        }
        self.failures += u64::from(!self.fits);
        is_found
    }

    /// Begins with any move, and adds those whose seats lie nearest to the seats of the last few.
    fn put_related_first(&mut self, count: usize, random: &mut Random) {
        let mut distances = vec![0.0; self.moves.len()];
        let blur = knob(7, 6.0) * random.unit() as f32;
        for place in 0..count {
            let blurred = |other: usize| distances[other] + (0.01 + blur) * random.unit() as f32;
            let nearest = (place..self.moves.len()).map(blurred).zip(place..).min_by(|a, b| a.0.total_cmp(&b.0));
            let nearest = nearest.map_or(place, |(_, other)| other);
            self.moves.swap(place, nearest);
            distances.swap(place, nearest);
            for other in place + 1..self.moves.len() {
                let distance = self.moves[place].distance_to(&self.moves[other]);
                distances[other] = if place == 0 { distance } else { distance.min(distances[other]) };
            }
        }
    }
}

impl Move {
    /// 0 if they share a seat, 1 if they share a mated-station, and so on.
    fn distance_to(&self, other: &Self) -> f32 {
        let between = |a: usize, b: usize| usize::from(a != b) + (a / 2).abs_diff(b / 2);
        let from_seat = |seat: usize| between(seat, other.from).min(between(seat, other.to));
        from_seat(self.from).min(from_seat(self.to)) as f32
    }
}

fn moves_to(today: &Today, seats: impl Iterator<Item = usize>) -> Vec<Move> {
    let moved = |(task, to): (usize, usize)| {
        let home = today.balance.slots[task];
        if home.is_placed() {
            (home.seat() != to).then(|| Move { task, from: home.seat(), to, cost: today.costs[task] })
        } else {
            Some(Move { task, from: to, to, cost: 0 })
        }
    };
    seats.enumerate().filter_map(moved).collect()
}
