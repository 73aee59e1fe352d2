//! The cost of the shop's inner loops: `cargo bench -p gyre-shop`.

use criterion::{Criterion, Throughput};
use gyre_shared::{Budget, Problem, Random, Source, Work};
use gyre_shop::{Shop, generate};
use serde_json::Value;

const STEPS: u64 = 2000;

fn read(text: String) -> Shop {
    Shop::read(&Source::from_bytes("generated", text)).expect("a generated shop is valid")
}

/// The built-in factory without its calendar, with every quantity and due date multiplied.
fn factory(times: i64) -> Shop {
    let example = Shop::EXAMPLES.iter().find(|example| example.name == "factory").expect("it is built in");
    let mut shop: Value = serde_json::from_str(&(example.json)()).expect("it is JSON");
    for resource in shop["resources"].as_array_mut().into_iter().flatten() {
        *resource = serde_json::json!({"name": resource["name"]});
    }
    for order in shop["orders"].as_array_mut().into_iter().flatten() {
        for key in ["quantity", "due"] {
            order[key] = (order[key].as_i64().unwrap_or(0) * times).into();
        }
    }
    read(shop.to_string())
}

fn local_search(criterion: &mut Criterion, group: &str, name: &str, shop: &Shop) {
    let mut work = Work::new(Random::new(1), Budget::new(STEPS));
    let start = shop.create(1, &mut work);
    criterion.benchmark_group(group).throughput(Throughput::Elements(STEPS)).bench_function(
        name,
        |bencher| {
            bencher.iter(|| {
                (work.random, work.budget) = (Random::new(2), Budget::new(STEPS));
                shop.improve(&mut start.clone(), &mut work)
            });
        },
    );
}

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    for (jobs, machines) in [(10, 10), (20, 20), (50, 40)] {
        let shop = read(generate::job_shop_text(jobs, machines, 1));
        local_search(&mut criterion, "tabu steps", &format!("{jobs}x{machines}"), &shop);
    }
    local_search(&mut criterion, "lot moves", "factory", &factory(1));
    for times in [1, 1000] {
        let (shop, mut work) = (factory(times), Work::new(Random::new(1), Budget::new(0)));
        let genome = shop.create(0, &mut work);
        criterion.bench_function(&format!("full decode/factory, pieces x{times}"), |bencher| {
            bencher.iter(|| shop.evaluate(&genome, &mut work.scratch));
        });
    }
    criterion.final_summary();
}
