//! A day's cars, and the rules of the line that builds them.

use serde::{Deserialize, Serialize};

/// What is counted against a sequence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Measure {
    /// Each full window that holds more than `at_most` cars with an option.
    #[default]
    Windows,
    /// Each car beyond `at_most` in each full window.
    Excess,
    /// Each car with an option that leads an overloaded window, even one cut short by the day's end, and
    /// more if the next such car is close behind (the paper's equations 6 to 8).
    Proximity,
}

/// An option, and its station's rule: at most `at_most` of any `window` consecutive cars carry it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rule {
    pub name: String,
    pub at_most: usize,
    pub window: usize,
    pub weight: f64,
    /// Under [`Measure::Proximity`], a follower within this many places is close. Less than `window`.
    pub min_gap: usize,
    /// What a close follower adds.
    pub close_penalty: f64,
}

/// Cars that are alike.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Class {
    pub name: String,
    pub count: usize,
    /// Whether it carries each option.
    pub carries: Vec<bool>,
}

/// A car, as the index of its class.
pub(crate) type Car = u16;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Model {
    pub measure: Measure,
    pub rules: Vec<Rule>,
    pub classes: Vec<Class>,
    /// Yesterday's last cars, oldest first. Only windows that reach into today count.
    pub previous: Vec<Car>,
}

impl Model {
    /// The cars to build today (equation 1).
    pub fn cars(&self) -> usize {
        self.classes.iter().map(|class| class.count).sum()
    }

    pub fn carries(&self, car: Car, option: usize) -> bool {
        self.classes[usize::from(car)].carries[option]
    }

    /// Today's cars that carry an option (equation 2).
    pub fn demand(&self, option: usize) -> usize {
        self.classes.iter().filter(|class| class.carries[option]).map(|class| class.count).sum()
    }

    /// The cars that an option's station can take at its steady rate (equation 3).
    pub fn capacity(&self, option: usize) -> f64 {
        let rule = &self.rules[option];
        rule.at_most as f64 / rule.window as f64 * self.cars() as f64
    }

    /// The most cars with an option that fit in the day without overloading its station.
    pub fn room(&self, option: usize) -> usize {
        let (rule, cars) = (&self.rules[option], self.cars());
        cars / rule.window * rule.at_most + rule.at_most.min(cars % rule.window)
    }

    /// Demand over capacity (equation 4), or `None` for a station that takes no car.
    pub fn utilisation(&self, option: usize) -> Option<f64> {
        let capacity = self.capacity(option);
        (capacity > 0.0).then(|| self.demand(option) as f64 / capacity)
    }
}

/// The order in which to build the day's cars.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sequence {
    /// The name of each car's class, first car first.
    pub sequence: Vec<String>,
}
