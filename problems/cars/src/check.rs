//! Recomputes a sequence's cost from the rules, window by window, without the search's shortcuts.

use std::collections::HashMap;

use gyre_shared::BrokenRule;

use crate::model::{Car, Measure, Model, Sequence};

/// A window that holds too many cars with an option.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Overload {
    pub option: usize,
    /// The position of its first car. Today's first car is 1, and yesterday's last is 0.
    pub first: isize,
    pub last: isize,
    /// Its cars with the option.
    pub carriers: usize,
    pub cost: f64,
}

/// A sequence that builds exactly the demanded cars, and what is counted against it.
pub(crate) struct Audit {
    pub cars: Vec<Car>,
    pub overloads: Vec<Overload>,
    /// By option.
    pub costs: Vec<f64>,
}

impl Audit {
    pub fn of(model: &Model, solution: &Sequence) -> Result<Self, BrokenRule> {
        let mut audit = Self { cars: demanded_cars(model, solution)?, overloads: vec![], costs: vec![] };
        (0..model.rules.len()).for_each(|option| audit.inspect(model, option));
        Ok(audit)
    }

    pub fn objective(&self) -> f64 {
        self.costs.iter().fold(0.0, |total, cost| total + cost)
    }

    fn inspect(&mut self, model: &Model, option: usize) {
        let (rule, yesterday) = (&model.rules[option], model.previous.len());
        let line: Vec<bool> =
            model.previous.iter().chain(&self.cars).map(|&car| model.carries(car, option)).collect();
        let (mut all_units, mut close_ones) = (0, 0);
        for start in 0..line.len() {
            let window = &line[start..line.len().min(start + rule.window)];
            let carriers = window.iter().filter(|&&carries| carries).count();
            let counts = match model.measure {
                Measure::Proximity => window[0],
                Measure::Windows | Measure::Excess => window.len() == rule.window,
            };
            if !counts || carriers <= rule.at_most || start + window.len() <= yesterday {
                continue;
            }
            let units = if model.measure == Measure::Excess { carriers - rule.at_most } else { 1 };
            let is_close = model.measure == Measure::Proximity
                && window[1..].iter().take(rule.min_gap).any(|&carries| carries);
            all_units += units;
            close_ones += usize::from(is_close);
            let first = start as isize - yesterday as isize + 1;
            let cost = rule.weight * units as f64 + if is_close { rule.close_penalty } else { 0.0 };
            self.overloads.push(Overload {
                option,
                first,
                last: first + window.len() as isize - 1,
                carriers,
                cost,
            });
        }
        self.costs.push(rule.weight * all_units as f64 + rule.close_penalty * close_ones as f64);
    }
}

fn demanded_cars(model: &Model, solution: &Sequence) -> Result<Vec<Car>, BrokenRule> {
    let by_name: HashMap<&str, Car> =
        model.classes.iter().map(|class| class.name.as_str()).zip(0..).collect();
    let mut built = vec![0; model.classes.len()];
    let mut cars = Vec::new();
    for (name, position) in solution.sequence.iter().zip(1..) {
        let unknown = || BrokenRule(format!("car {position} is of class {name:?}, which does not exist"));
        let &car = by_name.get(name.as_str()).ok_or_else(unknown)?;
        built[usize::from(car)] += 1;
        cars.push(car);
    }
    match model.classes.iter().zip(built).find(|(class, built)| class.count != *built) {
        Some((class, built)) => Err(BrokenRule(format!(
            "class {:?} appears {built} times in the sequence, but its count is {}",
            class.name, class.count
        ))),
        None => Ok(cars),
    }
}
