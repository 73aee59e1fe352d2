//! The operators keep the rules, the two simulations agree, and the search finds what it should.

use std::sync::Arc;

use gyre_island::engine::{IslandConfig, evolve_alone};
use gyre_shared::{Allowance, Score, genome};
use proptest::prelude::*;

use super::plants::{readable_plant, seeded};
use super::*;
use crate::Genome;
use crate::check::replay;

fn evolve(cells: Cells, evaluations: u64, initial: Option<&Solution>) -> (Solution, f64) {
    let cells = Arc::new(cells);
    let mut config = IslandConfig::new(1, Allowance::new(None, Some(evaluations), None));
    config.initial = initial.map(|solution| serde_json::to_vec(solution).unwrap());
    let (genome, score) = evolve_alone(cells.clone(), config).unwrap();
    let solution = cells.solution(&genome);
    assert_eq!(cells.check(&solution), Ok(score.objective));
    (solution, score.objective)
}

fn assert_sound(cells: &Cells, genome: &Genome) -> Score {
    assert_eq!(cells.validate(genome), Ok(()));
    let (score, solution) = (cells.evaluate(genome, &mut Scratch::default()), cells.solution(genome));
    let outcome = replay(&cells.plant, &solution).unwrap();
    assert_eq!(solution.production_seconds, Some(outcome.production_time as f64 / 1000.0));
    assert_eq!((solution.costs, score.objective), (Some(outcome.costs), outcome.total));
    match cells.check(&solution) {
        Ok(_) => assert!(score.is_valid()),
        Err(broken) => assert!(!score.is_valid() && broken.0.contains("is busy"), "{broken}"),
    }
    score
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn the_checker_agrees_exactly_with_whatever_the_operators_make(seed: u32, is_paper: bool) {
        let preset = if is_paper { Preset::Paper } else { Preset::Default };
        let (cells, work) = (configured(&readable_plant(seed), preset, "nothing"), &mut work(seed.into(), 40));
        let mut pair = [cells.create(0, work), cells.create(1, work)];
        for round in 0..8 {
            let mut child = cells.crossover(&pair[round % 2], &pair[1 - round % 2], work);
            assert_sound(&cells, &child);
            cells.mutate(&mut child, work);
            assert_sound(&cells, &child);
            pair[round % 2] = child;
        }
    }

    #[test]
    fn incremental_scores_equal_those_worked_out_afresh(seed: u32) {
        let (cells, work) = (read(&readable_plant(seed)), &mut work(seed.into(), 0));
        let mut genome = cells.create(0, work);
        for moves in [1, 5, 20, 60, 200] {
            work.budget = Budget::new(moves);
            let score = cells.improve(&mut genome, work);
            prop_assert_eq!(score, assert_sound(&cells, &genome));
        }
    }

    #[test]
    fn a_result_is_adopted_as_it_is_and_another_plants_is_mended(seed: u32) {
        let (cells, work) = (read(&readable_plant(seed)), &mut work(seed.into(), 60));
        let mut genome = cells.create(1, work);
        cells.mutate(&mut genome, work);
        let solution = cells.solution(&genome);
        let adopted = cells.adopt(&solution, work).unwrap();
        prop_assert_eq!(cells.distance(&genome, &adopted), 0.0);
        prop_assert_eq!(&cells.solution(&adopted), &solution);
        let other = read(&readable_plant(!seed));
        if let Ok(mended) = other.adopt(&solution, work) {
            assert_sound(&other, &mended);
        }
    }

    #[test]
    fn a_damaged_genome_is_refused_or_sound(seed: u32, place: usize, byte in 0u8..16) {
        let cells = read(&readable_plant(seed));
        let mut bytes = genome::encode::<Cells>(&cells.create(0, &mut work(0, 0)));
        let place = place % bytes.len();
        bytes[place] = byte;
        if let Ok(genome) = genome::decode(&cells, &bytes) {
            assert_sound(&cells, &genome);
        }
    }
}

#[test]
fn the_search_finds_the_optimum_of_a_plant_that_can_be_enumerated() {
    // Every layout of the three machines, with every way to share the drilling.
    let cells = read(&workshop());
    let mut best = f64::MAX;
    for [saw, first, second] in [["a", "b", "c"], ["b", "a", "c"], ["c", "a", "b"]] {
        for drills in [&[first][..], &[second], &[first, second], &[second, first]] {
            let routing =
                [("leg", 1, "saw", &[saw][..]), ("leg", 2, "drill", drills), ("leg", 3, "saw", &[saw])];
            let layout = [(saw, "saw"), (first, "drill"), (second, "drill")];
            best = best.min(cells.check(&solution(&layout, &routing)).unwrap());
        }
    }
    assert_eq!(evolve(cells, 2_000, None).1, best);
}

/// One press, with room for three, and 100 hours of work at 10 an hour.
fn press_shop(price: f64) -> Value {
    let at = |name| json!({"name": name, "cell": 1, "x": 0, "y": 0});
    json!({
        "labour_per_hour": 10, "interest_rate": 0.1, "depreciation_rate": 0,
        "machines": [{"name": "press", "price": price}, {"name": "relic", "price": 500}],
        "positions": [with(at("a"), "/machine", json!("press")), at("b"), with(at("c"), "/machine", json!("relic"))],
        "parts": [part("lid", 600, &[("press", 600.0)])],
    })
}

#[test]
fn machines_are_bought_while_they_pay_and_idle_ones_are_sold() {
    // A second press saves 500 and a third 166.67; each costs a tenth of its price. The relic earns 50.
    for (price, presses, cost) in [(6000.0, 1, 950.0), (2000.0, 2, 650.0), (1000.0, 3, 483.33)] {
        let (solution, objective) = evolve(read(&press_shop(price)), 2_000, None);
        assert_eq!((solution.layout.len(), objective), (presses, cost));
    }
}

#[test]
fn a_machine_is_bought_at_a_loss_when_hours_run_out() {
    let instance = with(press_shop(1e6), "/machines/0/hours_per_year", json!(99));
    assert_eq!(evolve(read(&instance), 2_000, None).1, 100_450.0);
}

#[test]
fn what_is_kept_stays_under_either_preset() {
    for preset in [Preset::Default, Preset::Paper] {
        let plant = read(&furniture()).plant;
        let layout_keeping = |keep| {
            let (solution, _) = evolve(configured(&furniture(), preset, keep), 160, None);
            replay(&plant, &solution).unwrap().layout
        };
        assert_eq!(layout_keeping("layout"), plant.current_layout());
        assert_eq!(plant.counts(&layout_keeping("machines")), plant.counts(&plant.current_layout()));
    }
}

#[test]
fn the_default_beats_the_paper_and_the_published_layout_and_never_loses_its_start() {
    let (solution, cost) = evolve(read(&furniture()), 2_400, None);
    assert!(cost < evolve(configured(&furniture(), Preset::Paper, "nothing"), 500, None).1);
    assert!(cost < evolve(configured(&furniture(), Preset::Default, "layout"), 2_400, None).1);
    assert!(evolve(read(&furniture()), 100, Some(&solution)).1 <= cost);
    let refusal = configured(&furniture(), Preset::Default, "layout").adopt(&solution, &mut work(0, 0));
    assert!(refusal.unwrap_err().remedy.contains("layout.csv"));
}

#[test]
fn an_unknown_option_or_choice_is_refused() {
    for (key, value) in [("kep", "layout"), ("keep", "all")] {
        let mut options = SearchOptions::default();
        options.options.insert(key.into(), value.into());
        assert_eq!(read(&workshop()).configure(&options).unwrap_err().place, format!("option {key}"));
    }
}
