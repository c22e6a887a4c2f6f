//! A time for every model at once, and what it costs to finish late.

use std::ops::{Add, Sub};

use super::tuning;
use crate::line::{Line, Time};
use crate::question::Value;

/// One lane for each model, and zeros after them. Single floats are exact up to 2^24 ticks, and every processor has
/// vectors of them. Beyond that they only steer: a balance is timed exactly before it counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lanes<const N: usize>([f32; N]);

/// Unlike `f32::max`, this is one instruction.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

impl<const N: usize> Lanes<N> {
    pub const ZERO: Self = Self([0.0; N]);

    pub fn of(values: impl Iterator<Item = f32>) -> Self {
        let mut lanes = Self::ZERO;
        lanes.0.iter_mut().zip(values).for_each(|(lane, value)| *lane = value);
        lanes
    }

    #[inline(always)]
    fn with(mut self, other: Self, operation: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..N {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.with(other, larger)
    }

    /// By halves, which takes a few vector steps. `N` is a power of two.
    #[inline(always)]
    pub fn sum(mut self) -> f32 {
        let mut width = N / 2;
        while width > 0 {
            for lane in 0..width {
                self.0[lane] += self.0[lane + width];
            }
            width /= 2;
        }
        self.0[0]
    }

    #[inline(always)]
    pub fn largest(self) -> f32 {
        self.0.into_iter().fold(0.0, larger)
    }

    #[inline(always)]
    pub fn ticks(self) -> impl Iterator<Item = Time> {
        self.0.into_iter().map(|lane| lane as Time)
    }

    #[inline(always)]
    fn dot(self, other: Self) -> f32 {
        self.with(other, |a, b| a * b).sum()
    }
}

impl<const N: usize> Add for Lanes<N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.with(other, |a, b| a + b)
    }
}

impl<const N: usize> Sub for Lanes<N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.with(other, |a, b| a - b)
    }
}

/// A cycle time, as the limits that it sets on a station's finishes.
#[derive(Clone, Copy, Debug)]
pub struct Limits<const N: usize> {
    /// On each model's finish.
    peak: Lanes<N>,
    /// On the sum of the finishes, each times its weight. Without an overload there is none.
    weighted: Option<f32>,
    weights: Lanes<N>,
    /// What one unit over that sum costs, where a tick over the peak costs 1.
    weighted_price: f32,
}

impl<const N: usize> Limits<N> {
    pub fn new(line: &Line, cycle: Value) -> Self {
        let models = line.models();
        let peak = (cycle / models.map_or(1, |models| models.peak_unit)) as f32;
        Self {
            peak: Lanes([peak; N]),
            weighted: models.filter(|models| models.mean_unit > 0).map(|models| (cycle / models.mean_unit) as f32),
            weights: Lanes::of(models.iter().flat_map(|models| &models.list).map(|model| model.weight as f32)),
            weighted_price: tuning::MEAN_PRICE / models.map_or(1, |models| models.total_weight()) as f32,
        }
    }

    #[inline(always)]
    pub fn overrun_of_both(&self, [left, right]: [Lanes<N>; 2]) -> f32 {
        self.overrun(left) + self.overrun(right)
    }

    /// The ticks by which a station with these finishes runs over: those of each model, and those of their mean.
    #[inline(always)]
    pub fn overrun(&self, finishes: Lanes<N>) -> f32 {
        let of_models = (finishes - self.peak).max(Lanes::ZERO).sum();
        match self.weighted {
            Some(most) if N > 1 => of_models + self.weighted_price * larger(finishes.dot(self.weights) - most, 0.0),
            _ => of_models,
        }
    }
}
