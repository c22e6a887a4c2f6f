//! A random stream that gives the same numbers on every machine and in every release.

use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

#[derive(Clone, Debug)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    #[inline]
    pub fn below(&mut self, limit: usize) -> usize {
        ((u128::from(self.bits()) * limit as u128) >> 64) as usize
    }

    /// A number from 0 up to 1.
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// True with these odds, from 0 to 1.
    #[inline]
    pub fn chance(&mut self, odds: f32) -> bool {
        (self.bits() as u32) < (odds * u32::MAX as f32) as u32
    }

    /// A draw from about the exponential distribution of mean 1. The bits of a float are close to its logarithm, and
    /// unlike `ln` they are the same on every machine.
    #[inline]
    pub fn exponential(&mut self) -> f32 {
        const MANTISSA: f32 = (1 << (f32::MANTISSA_DIGITS - 1)) as f32;
        let unit = (self.unit() as f32).max(f32::EPSILON * f32::EPSILON);
        (1f32.to_bits() - unit.to_bits()) as f32 * (std::f32::consts::LN_2 / MANTISSA)
    }

    /// A draw from the standard normal distribution.
    #[inline]
    pub fn normal(&mut self) -> f64 {
        StandardNormal.sample(&mut self.0)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
