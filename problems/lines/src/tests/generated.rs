//! The generated instances, and short runs on one of them.

use gyre_shared::pareto::hypervolume;

use super::*;
use crate::generate::{horizons, instance};

fn generated(horizon: &str) -> Value {
    serde_json::from_str(&instance(horizon, 1).unwrap()).unwrap()
}

#[test]
fn the_twelve_horizons_add_up_to_the_published_totals() {
    let (mut lots, mut tasks, mut pieces, mut minutes) = (0, 0, 0.0, 0.0);
    for instance in horizons().map(generated) {
        assert!(read(&instance).unwrap().describe().contains("93 lines (2 in-house)"));
        let machines = instance["lines"]
            .as_array()
            .unwrap()
            .iter()
            .flat_map(|line| line["machines"].as_object().unwrap());
        assert_eq!(machines.map(|(_, count)| count.as_u64().unwrap()).sum::<u64>(), 948);
        for lot in instance["lots"].as_array().unwrap() {
            let (quantity, listed) = (lot["quantity"].as_f64().unwrap(), lot["tasks"].as_array().unwrap());
            (lots, tasks, pieces) = (lots + 1, tasks + listed.len(), pieces + quantity);
            minutes += quantity * listed.iter().map(|task| task["minutes"].as_f64().unwrap()).sum::<f64>();
        }
    }
    assert_eq!((lots, tasks, pieces), (1679, 57391, 117_374.0));
    assert!((minutes / 2_652_763.0 - 1.0).abs() < 0.001, "{minutes}");
}

#[test]
fn a_seed_fixes_an_instance() {
    assert_eq!(instance("JAN-1", 1), Some((Lines::EXAMPLES[0].json)()));
    assert_ne!(instance("JAN-1", 1), instance("JAN-1", 2));
}

#[test]
fn a_short_run_fills_the_in_house_lines_and_covers_more_than_the_paper_s_method() {
    let [default, paper] =
        [Preset::Default, Preset::Paper].map(|preset| configured(&generated("FEV-1"), preset, &[]));
    let ((plan, front), (_, paper_front)) = (run(&default, 12_000), run(&paper, 300));
    let indicators = plan.indicators.unwrap();
    assert!(indicators.occupancy >= 97.5 && indicators.distance_from_horizon <= 100.0, "{indicators:?}");
    assert!(default.check(&plan).is_ok());
    assert!(hypervolume(&front, &default.criteria()) > hypervolume(&paper_front, &default.criteria()));
}
