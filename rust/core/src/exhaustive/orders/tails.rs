//! A bound on when a mated-station can be done, from the work that must follow each step.

use super::steps::{Steps, refill};
use crate::line::Time;
use crate::sides::{Side, SideSet};

/// The span of a step on which the finish does not hang. No sum of times brings it up to zero.
const UNRELATED: Time = Time::MIN / 4;

/// A step's work on one side.
#[derive(Clone, Copy, Debug)]
struct Piece {
    step: usize,
    time: Time,
    /// The least time from its end to the finish.
    tail: Time,
}

/// Bounds the finish of some sides in one model.
#[derive(Debug, Default)]
pub struct Tails {
    sides: SideSet,
    /// By step: the least time from its start to the finish.
    pub spans: Vec<Time>,
    /// By side, the longest tail first.
    pieces: [Vec<Piece>; 2],
    /// By step: those that wait for it, directly or not, as far as they have a bit.
    followers: Vec<u128>,
}

const BITS: usize = u128::BITS as usize;

fn bit(step: usize) -> u128 {
    if step < BITS { 1 << step } else { 0 }
}

/// The least time until the finish, for an operator who has the chosen pieces to do. The longest tails go first.
#[inline]
fn until_finish(pieces: &[Piece], is_chosen: impl Fn(usize) -> bool) -> Time {
    let mut work = 0;
    let mut longest = UNRELATED;
    for piece in pieces.iter().filter(|piece| is_chosen(piece.step)) {
        work += piece.time;
        longest = longest.max(work + piece.tail);
    }
    longest
}

impl Tails {
    pub fn build(&mut self, steps: &Steps, model: usize, sides: SideSet) {
        self.sides = sides;
        refill(&mut self.spans, steps.len(), UNRELATED);
        refill(&mut self.followers, steps.len(), 0);
        self.pieces.iter_mut().for_each(Vec::clear);
        for step in (0..steps.len()).rev() {
            let time = steps.time(step, model);
            let mut span = (steps.takes[step] & sides).iter().map(|side| time[side]).fold(UNRELATED, Time::max);
            let mut least_lag = Time::MAX;
            let mut followers = 0;
            for wait in steps.waits_for(step) {
                let lag = steps.lag(wait, model);
                span = span.max(lag + self.spans[wait.to]);
                least_lag = least_lag.min(lag);
                followers |= bit(wait.to) | self.followers[wait.to];
            }
            if followers != 0 && steps.waits_for(step).len() > 1 {
                for pieces in &self.pieces {
                    span = span.max(least_lag + until_finish(pieces, |other| followers & bit(other) != 0));
                }
            }
            self.spans[step] = span;
            self.followers[step] = followers;
            for side in steps.takes[step].iter() {
                let piece = Piece { step, time: time[side], tail: span - time[side] };
                let pieces = &mut self.pieces[side];
                let at =
                    if step < BITS { pieces.partition_point(|other| other.tail >= piece.tail) } else { pieces.len() };
                pieces.insert(at, piece);
            }
            // The steps without a bit come first, and are sorted all at once.
            if step == BITS {
                self.pieces.iter_mut().for_each(|pieces| pieces.sort_unstable_by_key(|piece| -piece.tail));
            }
        }
    }

    /// No order ends sooner, if the operators are `free` from these moments on.
    #[inline]
    pub fn finish(&self, free: [Time; 2], is_done: &[bool]) -> Time {
        let so_far = self.sides.iter().map(|side| free[side]).fold(0, Time::max);
        let after = |side: Side| free[side] + until_finish(&self.pieces[side], |step| !is_done[step]);
        so_far.max(after(Side::Left)).max(after(Side::Right))
    }
}
