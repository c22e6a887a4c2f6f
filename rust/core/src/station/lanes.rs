//! One time for each model, worked on all at once.

use std::ops::{Add, AddAssign, Sub};

use crate::model::Problem;
use crate::question::Value;

/// The most models. With options each model of a plant is two.
pub const MAX_LANES: usize = 64;
/// What a tick of the models' mean over the cycle time weighs in an overrun, where a tick of one model weighs 1.
const MEAN_WEIGHT: f64 = 2.0;

/// Up to so many lanes, the arithmetic is written out wherever it is used.
const MOST_INLINED_LANES: usize = 8;

/// The fewest lanes that hold so many models, among the widths that [`with_lanes`] knows.
pub fn lanes_for(models: usize) -> usize {
    [1, 4, 8, 16].into_iter().find(|&lanes| models <= lanes).unwrap_or(MAX_LANES)
}

/// Evaluates an expression in which the constant `$n` is a problem's number of lanes.
macro_rules! with_lanes {
    ($problem:expr, $n:ident => $body:expr) => {
        $crate::station::with_lanes!($problem, $n => $body, 1 4 8 16)
    };
    ($problem:expr, $n:ident => $body:expr, $($width:literal)+) => {
        match $problem.times.lanes {
            $($width => {
                const $n: usize = $width;
                $body
            })+
            _ => {
                const $n: usize = $crate::station::MAX_LANES;
                $body
            }
        }
    };
}
pub(crate) use with_lanes;

/// Whole numbers of ticks. A float holds them exactly, and unlike a 64-bit integer has a vector maximum everywhere.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(transparent)]
pub struct Lanes<const N: usize>(pub [f64; N]);

/// Unlike `f64::max` it is one instruction, since it need not mind a NaN.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl<const N: usize> Lanes<N> {
    pub const ZERO: Self = Self([0.0; N]);

    #[inline]
    pub fn view(times: &[f64]) -> &[Self] {
        let (arrays, _) = times.as_chunks::<N>();
        // SAFETY: `Lanes` is a transparent wrapper of such an array.
        unsafe { std::slice::from_raw_parts(arrays.as_ptr().cast(), arrays.len()) }
    }

    #[inline(always)]
    pub fn splat(time: f64) -> Self {
        Self([time; N])
    }

    #[inline(always)]
    pub fn with(mut self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        #[inline(never)]
        fn in_a_loop(own: &mut [f64], others: &[f64], combine: impl Fn(f64, f64) -> f64) {
            own.iter_mut().zip(others).for_each(|(own, &other)| *own = combine(*own, other));
        }
        if N > MOST_INLINED_LANES {
            in_a_loop(&mut self.0, &other.0, combine);
        } else {
            (0..N).for_each(|lane| self.0[lane] = combine(self.0[lane], other.0[lane]));
        }
        self
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.with(other, larger)
    }

    /// By halves, so that the lanes are added side by side.
    #[inline(always)]
    pub fn sum(mut self) -> f64 {
        #[inline(never)]
        fn in_a_loop(lanes: &[f64]) -> f64 {
            lanes.as_chunks().0.iter().fold(Lanes::<4>::ZERO, |sum, &chunk| sum + Lanes(chunk)).sum()
        }
        if N > MOST_INLINED_LANES {
            return in_a_loop(&self.0);
        }
        for level in (0..N.ilog2()).rev() {
            let half = 1 << level;
            (0..half).for_each(|lane| self.0[lane] += self.0[lane + half]);
        }
        self.0[0]
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> f64 {
        self.with(other, |a, b| a * b).sum()
    }

    /// Whether any lane is above the other's.
    #[inline(always)]
    pub fn exceeds(self, other: Self) -> bool {
        (self - other).max(Self::ZERO).sum() > 0.0
    }

    /// The models' shares of the demand, which add up to 1.
    pub fn shares(problem: &Problem) -> Self {
        let total = problem.times.weights.iter().sum::<u64>() as f64;
        Self::weights(problem).with(Self::ZERO, |weight, _| weight / total)
    }

    fn weights(problem: &Problem) -> Self {
        Self(std::array::from_fn(|lane| problem.times.weights.get(lane).map_or(0.0, |&weight| weight as f64)))
    }
}

impl<const N: usize> Add for Lanes<N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.with(other, |a, b| a + b)
    }
}

impl<const N: usize> AddAssign for Lanes<N> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<const N: usize> Sub for Lanes<N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.with(other, |a, b| a - b)
    }
}

/// A cycle time, as the limits that it sets on the finishes of one operator.
#[derive(Clone, Copy, Debug)]
pub struct Limit<const N: usize> {
    /// On each model's finish.
    pub peak: f64,
    /// On the sum of the finishes, each times its weight.
    weighted: f64,
    weights: Lanes<N>,
    /// What one unit over that sum weighs. It is 0 without an overload, since the mean then never decides.
    weighted_price: f64,
    cycle: Value,
    copies: usize,
}

impl<const N: usize> Limit<N> {
    /// With 0 copies, all work runs over.
    pub fn new(problem: &Problem, cycle: Value, copies: usize) -> Self {
        let (times, weights) = (&problem.times, Lanes::weights(problem));
        let in_ticks = |unit: Value| (cycle.saturating_mul(copies as Value) / unit.max(1)) as f64;
        Self {
            peak: in_ticks(times.peak_unit),
            weighted: in_ticks(times.mean_unit),
            weights,
            weighted_price: if times.mean_unit > 0 { MEAN_WEIGHT / weights.sum() } else { 0.0 },
            cycle,
            copies,
        }
    }

    /// The ticks by which each model runs over, and those by which their mean does. It steers searches, and may be
    /// wrong about a mean of very large times.
    #[inline(always)]
    pub fn overrun(&self, finishes: Lanes<N>) -> f64 {
        let of_models = (finishes - Lanes::splat(self.peak)).max(Lanes::ZERO).sum();
        if N == 1 || self.weighted_price == 0.0 {
            return of_models;
        }
        of_models + self.weighted_price * larger(finishes.dot(self.weights) - self.weighted, 0.0)
    }

    /// Whether the finishes keep the cycle time. It is exact.
    #[inline(always)]
    pub fn admits(&self, problem: &Problem, finishes: Lanes<N>) -> bool {
        let mean_decides = N > 1 && self.weighted_price > 0.0;
        !finishes.exceeds(Lanes::splat(self.peak))
            && (!mean_decides || problem.times.cycle_value(&finishes.0, self.copies) <= self.cycle)
    }
}
