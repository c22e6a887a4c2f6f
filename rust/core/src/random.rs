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

/// Some `size` neighbouring stations that include this one, out of so many `stations`.
pub fn around(station: usize, size: usize, stations: usize, random: &mut Random) -> std::ops::Range<usize> {
    let size = size.min(stations);
    let first = station.saturating_sub(random.below(size)).min(stations - size);
    first..first + size
}

/// Runs a property on the same seeds every time.
#[cfg(test)]
pub fn for_seeds(cases: u32, property: impl Fn(u64)) {
    use proptest::test_runner::{Config, RngSeed, TestRunner};
    let config = Config { cases, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(Config { max_shrink_iters: 0, ..config }).run(&proptest::num::u64::ANY, |seed| {
        property(seed);
        Ok(())
    });
    outcome.unwrap();
}

/// That the hashes differ in each half, and that each of their bits is set about half of the time. Proofs rest on that.
#[cfg(test)]
pub fn assert_evenly_spread(hashes: &[u128]) {
    for shift in [0, u64::BITS] {
        let halves: std::collections::HashSet<u64> = hashes.iter().map(|hash| (hash >> shift) as u64).collect();
        assert_eq!(halves.len(), hashes.len());
    }
    for bit in 0..u128::BITS {
        let set = hashes.iter().filter(|&hash| hash >> bit & 1 == 1).count();
        assert!((40..60).contains(&(100 * set / hashes.len())), "bit {bit} is set in {set} of {}", hashes.len());
    }
}
