//! The time of one evaluation of the furniture plant: in full, and as a move of the local search.
#![allow(missing_docs)]

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use gyre_cells::{Cells, Scratch};
use gyre_shared::{Budget, Problem, Random, Source, Work};

const MOVES: u64 = 1_000;

fn evaluation(criterion: &mut Criterion) {
    let source = Source::from_bytes("furniture-cells.json", (Cells::EXAMPLES[0].json)());
    let plant = Cells::read(&source).expect("the example is valid");
    let work = |evaluations| Work::<Scratch>::new(Random::new(1), Budget::new(evaluations));
    let (genome, mut scratch) = (plant.create(0, &mut work(0)), Scratch::default());
    let mut group = criterion.benchmark_group("furniture-cells");
    group.bench_function("whole evaluation", |timer| {
        timer.iter(|| plant.evaluate(black_box(&genome), &mut scratch))
    });
    group.throughput(Throughput::Elements(MOVES));
    group
        .bench_function("moves", |timer| timer.iter(|| plant.improve(&mut genome.clone(), &mut work(MOVES))));
    group.finish();
}

criterion_group!(benches, evaluation);
criterion_main!(benches);
