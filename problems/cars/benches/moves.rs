//! Moves a second of the local search, on the built-in example with one rule tightened.

use criterion::{BatchSize, Criterion, Throughput};
use gyre_cars::Cars;
use gyre_shared::{Budget, Problem, Random, Source, Work};
use serde_json::{Value, json};

const MOVES: u64 = 200_000;

/// The example under a rule that cannot be kept, so that no search ends early.
fn overloaded(objective: &str, window: usize) -> Cars {
    let mut day: Value = serde_json::from_str(&(Cars::EXAMPLES[0].json)()).expect("the example is JSON");
    (day["objective"], day["options"][5]["window"]) = (json!(objective), json!(window));
    Cars::read(&Source::from_bytes("day.json", day.to_string())).expect("the example is valid")
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("moves");
    group.throughput(Throughput::Elements(MOVES)).sample_size(20);
    for (objective, window) in [("windows", 7), ("excess", 7), ("proximity", 7), ("windows", 12)] {
        let cars = overloaded(objective, window);
        let mut work = Work::new(Random::new(1), Budget::new(MOVES));
        let mut settled = cars.create(0, &mut work);
        cars.improve(&mut settled, &mut work);
        let mut walk = |mut sequence| {
            work.budget = Budget::new(MOVES);
            let score = cars.improve(&mut sequence, &mut work);
            assert_eq!(work.budget.spent(), MOVES, "the search reached the lower bound");
            score
        };
        group.bench_function(format!("{objective}, windows up to {window}"), |bencher| {
            bencher.iter_batched(|| settled.clone(), &mut walk, BatchSize::SmallInput);
        });
    }
    group.finish();
    criterion.final_summary();
}
