//! Crossover and mutation: the paper's (section 3.4), and the default search's small shake.

use gyre_shared::Random;

use super::build::repaired;
use crate::model::{Car, Model};

/// The paper's probability that a bit of a gene flips.
const FLIP_RATE: f64 = 0.07;

/// The front of `a` and the back of `b`, repaired to the demanded cars.
pub(crate) fn one_point(model: &Model, a: &[Car], b: &[Car], random: &mut Random) -> Vec<Car> {
    let cut = random.between(0, a.len());
    repaired(model, &[&a[..cut], &b[cut..]].concat(), random)
}

/// Flips bits of the class numbers, and repairs the outcome to the demanded cars.
pub(crate) fn flip_bits(model: &Model, cars: &mut Vec<Car>, random: &mut Random) {
    let bits = model.classes.len().next_power_of_two().trailing_zeros();
    for car in cars.iter_mut() {
        (0..bits).for_each(|bit| *car ^= Car::from(random.chance(FLIP_RATE)) << bit);
    }
    *cars = repaired(model, cars, random);
}

/// Swaps a few cars, to leave a valley whose every way out is uphill.
pub(crate) fn shake(cars: &mut [Car], random: &mut Random) {
    for _ in 0..random.between(1, 4) {
        cars.swap(random.below(cars.len()), random.below(cars.len()));
    }
}
