//! How a line's gaps and meters steer the sweep. On a line without them, all of it compiles away.

use super::pool::Pool;
use super::state::State;
use crate::budget::Budget;
use crate::classic::Side;
use crate::classic::beam::level::Level;
use crate::model::Time;

pub trait Gauge<const N: usize>: Sized {
    /// What a state carries along for it.
    type Reading: Copy + Default;
    /// What it adds to the effort of making a step.
    const EFFORT: usize;

    /// Adds the units that it must hear of to the pool's tied ones.
    fn new(level: &Level, pool: &mut Pool<N>, budget: &mut Budget) -> Self;
    /// Brings what the state's parent has pledged to bear on the empty mated-station.
    fn open(&self, level: &Level, pool: &Pool<N>, state: &mut State<N, Self>);
    /// Hears that a tied unit has been placed.
    fn record(&self, pool: &Pool<N>, state: &mut State<N, Self>, unit: usize, side: Side);
    /// The idle time that it expects of a state with this reading and these finishes.
    fn strain(&self, reading: &Self::Reading, finish: [Time; 2]) -> f32;
}

pub struct Unmetered;

impl<const N: usize> Gauge<N> for Unmetered {
    type Reading = ();
    const EFFORT: usize = 0;

    fn new(_: &Level, _: &mut Pool<N>, _: &mut Budget) -> Self {
        Self
    }

    fn open(&self, _: &Level, _: &Pool<N>, _: &mut State<N, Self>) {}

    #[inline(always)]
    fn record(&self, _: &Pool<N>, _: &mut State<N, Self>, _: usize, _: Side) {}

    #[inline(always)]
    fn strain(&self, (): &(), _: [Time; 2]) -> f32 {
        // Adding minus zero changes no number, so the compiler drops the sum.
        -0.0
    }
}
