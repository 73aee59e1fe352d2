//! Tests of the whole problem, on small cases and on random ones.

mod reading;
mod rules;
mod searching;

use gyre_shared::Random;
use proptest::test_runner::{Config, RngSeed};

use crate::model::{Car, Class, Measure, Model, Rule};

pub(crate) fn seeded(cases: u32) -> Config {
    Config { failure_persistence: None, rng_seed: RngSeed::Fixed(290), cases, ..Config::default() }
}

/// A day with every feature. Its windows run from one car to more than a word holds.
pub(crate) fn random_model(cars: usize, random: &mut Random) -> Model {
    let (options, longest) = (random.between(1, 14), *random.pick(&[4, 7, 7, 16, 90]));
    let rules = (0..options).map(|number| {
        let window = random.between(1, longest);
        Rule {
            name: format!("O{number}"),
            at_most: random.between(0, window.div_ceil(2)),
            window,
            weight: *random.pick(&[1.0, 1.0, 0.1, 7.5, 0.0]),
            min_gap: random.below(window),
            close_penalty: *random.pick(&[0.0, 1.0, 0.3]),
        }
    });
    let rules = rules.collect();
    let mut classes: Vec<Class> = (0..random.between(1, 9))
        .map(|number| Class {
            name: format!("C{number}"),
            count: 0,
            carries: (0..options).map(|_| random.chance(0.35)).collect(),
        })
        .collect();
    let kinds = classes.len();
    (0..cars).for_each(|_| classes[random.below(kinds)].count += 1);
    let previous = (0..*random.pick(&[0, 0, 2, 20])).map(|_| random.below(kinds) as Car).collect();
    let measure = *random.pick(&[Measure::Windows, Measure::Excess, Measure::Proximity]);
    Model { measure, rules, classes, previous }
}
