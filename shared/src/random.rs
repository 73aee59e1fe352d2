//! Random streams whose output is the same on every platform and in every release.

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// A seeded random stream.
///
/// The draws are defined here and not taken from `rand`'s distributions, which may change between
/// versions and would then change what a seed means.
#[derive(Clone, Debug)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The stream of a seed.
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// An independent stream for each path, such as `[run seed, island, child]`.
    pub fn derived(path: &[u64]) -> Self {
        let mix = |state: u64, part: &u64| SplitMix64::seed_from_u64(state.rotate_left(17) ^ part).next_u64();
        Self::new(path.iter().fold(path.len() as u64, mix))
    }

    /// 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A whole number in `0..bound`, or 0 if `bound` is 0.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// A whole number in `low..=high`.
    #[inline]
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high - low + 1)
    }

    /// A number in `0.0..1.0`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// `true` with the given probability.
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// One element of a slice that is not empty.
    #[inline]
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// Puts the elements in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// A draw from the exponential distribution of mean 1, as annealing needs.
    ///
    /// The logarithm is a short series in plain arithmetic, since `ln` differs between platforms.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        let bits = self.bits() | 1;
        let halvings = bits.leading_zeros();
        let mantissa = ((bits << halvings) >> 11) as f64 / (1u64 << 53) as f64;
        let z = (1.0 - mantissa) / (1.0 + mantissa);
        let square = z * z;
        f64::from(halvings) * std::f64::consts::LN_2 + 2.0 * z * (1.0 + square * (1.0 / 3.0 + square / 5.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_that_differ_give_different_streams() {
        let paths: [&[u64]; 5] = [&[1, 2, 3], &[1, 3, 2], &[1, 2], &[1, 2, 0], &[0, 0, 0]];
        let firsts: std::collections::HashSet<_> = paths.iter().map(|p| Random::derived(p).bits()).collect();
        assert_eq!(firsts.len(), paths.len());
    }

    #[test]
    fn exponential_draws_have_the_right_mean_and_tail() {
        let mut random = Random::new(1);
        let draws: Vec<f64> = (0..100_000).map(|_| random.exponential()).collect();
        assert!((draws.iter().sum::<f64>() / 1e5 - 1.0).abs() < 0.02);
        let beyond_two = draws.iter().filter(|&&draw| draw > 2.0).count() as f64 / 1e5;
        assert!((beyond_two - 0.1353).abs() < 0.005);
    }
}
