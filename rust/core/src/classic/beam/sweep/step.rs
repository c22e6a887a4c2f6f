//! One step from a half-filled mated-station, and the time that it takes.

use super::gauge::Gauge;
use super::pool::{NO_UNIT, Pool};
use super::set::Set;
use super::state::State;
use crate::classic::beam::stage::Stage;
use crate::classic::{Direction, Side};
use crate::model::Time;

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub rank: f32,
    from: u32,
    /// With `NO_UNIT`, the side that is free waits for the other, or both wait for the end of the cycle.
    pub unit: u16,
    pub side: Side,
}

impl Step {
    #[inline(always)]
    pub fn new(from: usize, unit: usize, side: Side, rank: f32) -> Self {
        Self { rank, from: from as u32, unit: unit as u16, side }
    }

    #[inline(always)]
    pub fn wait(from: usize, rank: f32) -> Self {
        Self::new(from, NO_UNIT.into(), Side::Left, rank)
    }

    /// The number of the state that it starts from.
    #[inline(always)]
    pub fn from(&self) -> usize {
        self.from as usize
    }
}

/// The finishes after a step, and how long it idles.
pub struct Timing {
    pub finish: [Time; 2],
    pub idle: Time,
}

impl<const N: usize, G: Gauge<N>> State<N, G> {
    /// The units that wait for what the side opposite is busy with.
    #[inline(always)]
    pub fn held_up(&self, pool: &Pool<N>, side: Side) -> Set<N> {
        let is_busy = self.finish[side.opposite()] > self.finish[side];
        let waiting = pool.after.get(usize::from(self.last[side.opposite()]));
        waiting.filter(|_| is_busy).map_or(Set::EMPTY, |&waiting| waiting)
    }

    #[inline(always)]
    pub fn timed(&self, stage: &Stage, pool: &Pool<N>, step: Step) -> Timing {
        let [left, right] = self.finish;
        let later = left.max(right);
        let Some(unit) = pool.get(step.unit) else {
            let until = if left == right { stage.cycle } else { later };
            return Timing { finish: [until; 2], idle: 2 * until - left - right };
        };
        if unit.partner == NO_UNIT {
            let mut finish = self.finish;
            finish[step.side] += unit.time;
            return Timing { finish, idle: 0 };
        }
        let mut pair = [usize::from(unit.partner); 2];
        pair[step.side] = step.unit.into();
        let times = pair.map(|at| pool.units[at].time);
        let earliest_end = |side: Side| {
            let start = if self.held_up(pool, side).has(pair[side]) { later } else { self.finish[side] };
            start + times[side]
        };
        let finish = match stage.direction {
            Direction::Forward => times.map(|time| later + time),
            // Seen from the back, synchronous tasks end together.
            Direction::Backward => [earliest_end(Side::Left).max(earliest_end(Side::Right)); 2],
        };
        Timing { finish, idle: finish.iter().sum::<Time>() - left - right - times.iter().sum::<Time>() }
    }
}
