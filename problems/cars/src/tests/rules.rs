//! The checker and the outputs, on a case small enough to follow.

use gyre_shared::{Problem, Source};
use serde_json::{Value, json};

use crate::{Cars, Sequence};

/// Four cars `S` with a sunroof, of which one in three is allowed, and three plain ones `P`.
pub(super) fn day() -> Value {
    json!({
        "problem": "cars",
        "options": [{"name": "<b>Sunroof", "at_most": 1, "window": 3}],
        "classes": [{"name": "S", "count": 4, "options": ["<b>Sunroof"]}, {"name": "P", "count": 3}]
    })
}

fn cars(day: &Value) -> Cars {
    Cars::read(&Source::from_bytes("day.json", day.to_string())).unwrap()
}

fn sequence(letters: &str) -> Sequence {
    Sequence { sequence: letters.chars().map(String::from).collect() }
}

#[test]
fn each_objective_counts_what_it_says() {
    for (objective, letters, expected) in [
        ("windows", "SSSPPPS", 2.0),
        ("excess", "SSSPPPS", 3.0),
        ("proximity", "SSSPPPS", 2.0 + 2.0 * 0.25),
        ("proximity", "SPSPPSS", 2.0 + 0.25),
        ("windows", "SPPSPSS", 2.0),
    ] {
        let mut day = day();
        (day["objective"], day["options"][0]["close_penalty"]) = (json!(objective), json!(0.25));
        assert_eq!(cars(&day).check(&sequence(letters)), Ok(expected), "{objective} of {letters}");
    }
}

#[test]
fn yesterdays_cars_count_only_in_windows_that_reach_today() {
    let mut day = day();
    (day["previous"], day["options"][0]["weight"]) = (json!(["S", "S", "S", "P"]), json!(10));
    assert_eq!(cars(&day).check(&sequence("PSPPSSS")), Ok(20.0));
    assert_eq!(cars(&day).check(&sequence("SPPPSSS")), Ok(30.0));
}

#[test]
fn a_sequence_of_other_cars_is_refused() {
    for (letters, rule) in
        [("SSSPPP", "\"S\" appears 3 times"), ("SSSSPPPP", "\"P\" appears 4"), ("SX", "car 2")]
    {
        let broken = cars(&day()).check(&sequence(letters)).unwrap_err().0;
        assert!(broken.contains(rule), "{broken}");
    }
}

#[test]
fn tables_and_picture_mark_the_cars_in_overloaded_windows() {
    let (cars, sequence) = (cars(&day()), sequence("SPPSPSS"));
    let csv = String::from_utf8(cars.solution_tables(&sequence)[0].to_csv()).unwrap();
    let marked: Vec<&str> =
        csv.lines().filter(|line| line.matches("Sunroof").count() == 2).map(|line| &line[..1]).collect();
    assert_eq!(marked, ["4", "6", "7"]);
    let report = json!(cars.report(&sequence));
    let svg = report["sections"][0]["content"]["svg"].as_str().unwrap();
    assert_eq!((svg.matches("fill-bad").count(), svg.matches("stroke-bad").count()), (3, 2));
    assert!(svg.contains("&lt;b&gt;Sunroof"));
}
