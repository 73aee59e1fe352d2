//! The checker, on a plan small enough to follow.

use super::*;

/// Lot 11 at home from 0 to 45, and lot 12 away from 0 to 60.
fn plan() -> Value {
    json!({"horizon": 100, "lots": [
        {"lot": "11", "line": "Home", "operators": [1, 2, 1], "starts": [0, 0, 30]},
        {"lot": "12", "line": "Away", "operators": [1, 1], "starts": [0, 20]}
    ]})
}

fn check(plan: Value) -> Result<f64, String> {
    read(&workshop()).unwrap().check(&serde_json::from_value(plan).unwrap()).map_err(|rule| rule.0)
}

#[test]
fn the_four_objectives_are_those_worked_out_by_hand() {
    // Lot 11 has 0.65 days of work and lot 12 has 0.6, and both are due in one day.
    let first = 2.0 / 0.65 * f64::exp(-0.35 / 100.0) * (5.0 / 10.0) * (2.0 / 4.0);
    let second = 4.0 / 0.6 * f64::exp(-0.4 / 100.0);
    let mut plan = plan();
    plan["indicators"] = json!({
        "occupancy": 32.5, "distance_from_horizon": 55, "overrun": 0, "delivery_index": first / 45.0 + second / 60.0
    });
    assert_eq!(check(plan.clone()), Ok(67.5));
    plan["indicators"]["overrun"] = json!(1);
    assert_eq!(check(plan), Err("overrun is 0, but the result states 1".into()));
}

#[test]
fn work_past_the_horizon_does_not_count_and_lengthens_the_time_paid_for() {
    let mut plan = plan();
    plan["lots"][0]["starts"] = json!([0, 90, 135]);
    // 20 and 10 minutes are worked by the horizon, while two operators stay for 150.
    assert_eq!(check(plan), Ok(90.0));
}

#[test]
fn each_broken_rule_is_named() {
    for (path, value, rule) in [
        ("/horizon", json!(200), "the instance's is 100"),
        ("/lots/0/lot", json!("13"), "no lot \"13\""),
        ("/lots/0/line", json!("Abroad"), "no line \"Abroad\""),
        ("/lots/1", plan()["lots"][0].clone(), "made twice"),
        ("/lots", json!([plan()["lots"][0]]), "lot \"12\" is not made"),
        ("/lots/0/starts", json!([0, 0]), "needs 3 operators and 3 starts"),
        ("/lots/0/operators/1", json!(3), "has operators 1 to 2"),
        ("/lots/0/operators/1", json!(0), "has operators 1 to 2"),
        ("/lots/0/starts/0", json!(-1), "starts at -1"),
        ("/lots/0/starts/2", json!(29.999), "before task 2 ends at 30"),
        ("/lots/0/operators/1", json!(1), "operator 1 of line \"Home\" does both"),
        ("/lots/1/line", json!("Home"), "does both"),
        (
            "/lots/0",
            json!({"lot": "11", "line": "Away", "operators": [1, 1, 1], "starts": [60, 80, 110]}),
            "has 0 of \"Prensa à vapor\"",
        ),
    ] {
        let mut plan = plan();
        *plan.pointer_mut(path).unwrap() = value;
        let broken = check(plan).unwrap_err();
        assert!(broken.contains(rule), "{path}: {broken}");
    }
}

#[test]
fn two_operators_cannot_share_a_machine_even_at_different_times() {
    let mut instance = workshop();
    instance["lines"][0]["machines"]["Reta"] = json!(1);
    let mut plan = plan();
    plan["lots"][0]["starts"] = json!([0, 20, 50]);
    let broken = read(&instance).unwrap().check(&serde_json::from_value(plan).unwrap()).unwrap_err();
    assert!(broken.0.contains("has 1 of \"Reta\", and the plan needs 2"), "{broken}");
}

#[test]
fn the_distribution_has_the_columns_of_appendix_c() {
    let tables = read(&workshop()).unwrap().solution_tables(&serde_json::from_value(plan()).unwrap());
    let csv = String::from_utf8(tables[0].to_csv()).unwrap();
    let rows: Vec<&str> = csv.trim_start_matches('\u{feff}').lines().collect();
    assert_eq!(tables[0].name, "distribuicao");
    assert_eq!(
        rows[0],
        "Linha,Recurso,Operador,IdOperacao,Job,Tarefa,Inicio,Fim,Ordem,Cor,Interno,Tempo,Qtde,QtdeRecurso"
    );
    assert_eq!(rows[2], "Home,Prensa à vapor,1,3,1,3,30,45,11,,,1.5,10,1");
}
