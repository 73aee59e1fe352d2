//! Runs one local search from a shop's first plan and prints its evaluations, for profilers:
//! `cargo run --release -p gyre-shop --example search_once -- ta41.txt 20000`.

use std::error::Error;
use std::io::Write;

use gyre_shared::{Budget, Problem, Random, Source, Work};
use gyre_shop::Shop;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, evaluations] = &arguments[..] else {
        return Err("usage: search_once FILE EVALUATIONS".into());
    };
    let shop = Shop::read(&Source::from_bytes(file, std::fs::read(file)?))?;
    let mut work = Work::new(Random::new(1), Budget::new(evaluations.parse()?));
    let mut genome = shop.create(0, &mut work);
    shop.improve(&mut genome, &mut work);
    Ok(writeln!(std::io::stdout(), "{}", work.budget.spent())?)
}
