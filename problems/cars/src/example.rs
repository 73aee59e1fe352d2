//! The built-in example: a generated day of the paper's size, 290 cars with 7 options.

use std::collections::BTreeMap;

use gyre_shared::Random;
use serde_json::json;

const CARS: usize = 290;
/// Each option's name, its rule, and the cars that order it: most stations are nearly full.
const OPTIONS: [(&str, usize, usize, usize); 7] = [
    ("ABS", 1, 3, 93),
    ("Leather seats", 1, 5, 55),
    ("Diesel engine", 1, 4, 68),
    ("Air conditioning", 2, 5, 112),
    ("Electric pack", 1, 2, 140),
    ("16-valve engine", 1, 6, 42),
    ("Airbag", 2, 3, 186),
];

pub(crate) fn car_line() -> String {
    let (mut random, mut cars) = (Random::new(1), vec![Vec::new(); CARS]);
    for (name, _, _, demand) in OPTIONS {
        random.shuffle(&mut cars);
        // A car has one engine.
        let has_room = |car: &&mut Vec<&str>| !(name.ends_with("engine") && car.contains(&"Diesel engine"));
        cars.iter_mut().filter(has_room).take(demand).for_each(|car| car.push(name));
    }
    let mut counts = BTreeMap::<Vec<&str>, usize>::new();
    cars.into_iter().for_each(|car| *counts.entry(car).or_default() += 1);
    let options =
        OPTIONS.map(|(name, at_most, window, _)| json!({"name": name, "at_most": at_most, "window": window}));
    let classes = counts.into_iter().zip(1..).map(|((options, count), number)| {
        json!({"name": format!("T{number}"), "count": count, "options": options})
    });
    format!("{:#}\n", json!({"problem": "cars", "options": options, "classes": classes.collect::<Vec<_>>()}))
}
