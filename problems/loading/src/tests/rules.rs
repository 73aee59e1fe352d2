//! The checker and the outputs, on a case small enough to follow.

use gyre_shared::Problem;
use serde_json::{Value, json};

use super::read_json;
use crate::Plan;

pub(super) fn plant() -> Value {
    json!({
        "problem": "loading",
        "machines": [
            {"name": "Lathe", "available": 100, "slots": 3, "overload_weight": 2},
            {"name": "Mill", "available": 100, "underload_weight": 0.5}
        ],
        "parts": [
            {"name": "Axle", "quantity": 10, "operations": [
                {"machines": [{"name": "Lathe", "unit_time": 11, "slots": 2}]},
                {"machines": [{"name": "Lathe", "unit_time": 1, "slots": 2}, {"name": "Mill", "unit_time": 4}]}
            ]},
            {"name": "Bolt", "quantity": 5, "operations": [{"machines": [{"name": "Mill", "unit_time": 2}]}]}
        ]
    })
}

fn plan(parts: &[(&str, &[&str])]) -> Plan {
    let parts: Vec<Value> =
        parts.iter().map(|(name, machines)| json!({"name": name, "machines": machines})).collect();
    serde_json::from_value(json!({"objective": 0, "parts": parts})).unwrap()
}

#[test]
fn overload_and_underload_are_weighted_by_machine() {
    let loading = read_json(&plant()).unwrap();
    assert_eq!(loading.check(&plan(&[("Axle", &["Lathe", "Mill"])])), Ok(2.0 * 10.0 + 0.5 * 60.0));
    assert_eq!(loading.check(&plan(&[])), Ok(150.0));
}

#[test]
fn a_chosen_part_earns_more_the_sooner_it_is_due() {
    let both = plan(&[("Axle", &["Lathe", "Mill"]), ("Bolt", &["Mill"])]);
    let mut plant = plant();
    (plant["parts"][0]["due"], plant["parts"][1]["due"]) = (json!(150), json!(204));
    assert_eq!(read_json(&plant).unwrap().check(&both), Ok(45.0 - 500.0 - 0.25));
    plant["objective"] = json!("balance");
    assert_eq!(read_json(&plant).unwrap().check(&both), Ok(45.0));
}

#[test]
fn the_checker_names_each_broken_rule() {
    let loading = read_json(&plant()).unwrap();
    for (plan, rule) in [
        (plan(&[("Axle", &["Lathe", "Lathe"])]), "\"Lathe\" needs 4 slots, but has 3"),
        (plan(&[("Axle", &["Mill", "Mill"])]), "operation 1: machine \"Mill\" cannot do it"),
        (plan(&[("Axle", &["Lathe"])]), "one machine per operation"),
        (plan(&[("Bolt", &["Mill"]), ("Bolt", &["Mill"])]), "chosen twice"),
        (plan(&[("Nut", &["Mill"])]), "does not exist"),
    ] {
        let broken = loading.check(&plan).unwrap_err().0;
        assert!(broken.contains(rule), "{broken}");
    }
}

#[test]
fn tables_and_report_show_each_load_against_its_capacity() {
    let (loading, plan) = (read_json(&plant()).unwrap(), plan(&[("Axle", &["Lathe", "Mill"])]));
    let tables: Vec<String> = loading
        .solution_tables(&plan)
        .iter()
        .map(|table| String::from_utf8(table.to_csv()).unwrap())
        .collect();
    assert!(tables[0].contains("Axle,2,Mill,10,40,0"), "{tables:?}");
    assert!(tables[1].contains("Lathe,100,110,10,0,3,2"), "{tables:?}");
    assert!(tables[2].contains("Bolt,5") && !tables[2].contains("Axle"), "{tables:?}");
    let report = json!(loading.report(&plan));
    let lathe = &report["sections"][0]["content"]["bars"][0];
    assert_eq!(*lathe, json!({"label": "Lathe", "values": [100, 10], "capacity": 100}));
}
