//! Rules on schedules small enough to follow.

use serde_json::{Value, json};

use super::{assert_mentions, shop_with};
use crate::Shop;

fn lot(operation: i64, quantity: i64, machine: &str, [setup_start, start, end]: [f64; 3]) -> Value {
    json!({"order": "1", "operation": operation, "quantity": quantity, "machine": machine,
           "setup_start": setup_start, "start": start, "end": end})
}

fn plain() -> Vec<Value> {
    vec![lot(1, 10, "M1", [0.0, 5.0, 25.0]), lot(2, 10, "M2", [25.0, 25.0, 35.0])]
}

fn check(shop: &Shop, lots: &[Value]) -> Result<f64, String> {
    let result = json!({"format": 1, "objective": 0, "lots": lots, "run": {}});
    shop.check_schedule(&serde_json::from_value(result).unwrap()).map_err(|broken| broken.0)
}

#[test]
fn each_corrupted_field_is_rejected_with_its_rule() {
    let shop = shop_with(json!({}));
    assert_eq!(check(&shop, &plain()), Ok(35.0));
    let corruptions = [
        ("order", json!("9"), "unknown name"),
        ("operation", json!(0), "unknown name"),
        ("operation", json!(3), "unknown name"),
        ("machine", json!("M9"), "unknown name"),
        ("machine", json!("M2"), "machine"),
        ("tools", json!(["T1"]), "tools"),
        ("quantity", json!(9.5), "quantity"),
        ("quantity", json!(-10), "quantity"),
        ("quantity", json!(i64::MAX), "quantity"),
        ("setup_start", json!(-1), "times"),
        ("setup_start", json!(1), "setup"),
        ("setup_start", json!(0.5), "setup"),
        ("setup_start", json!(1e-30), "times"),
        ("end", json!(24), "working time"),
        ("end", json!(i64::MAX), "times"),
    ];
    for (key, value, rule) in corruptions {
        let mut lots = plain();
        lots[0][key] = value;
        let broken = check(&shop, &lots).unwrap_err();
        assert!(broken.starts_with(&format!("{rule}: ")), "{key}: {broken}");
    }
    assert_mentions(&check(&shop, &[]).unwrap_err(), &["add up to 0, not 10"]);
}

#[test]
fn times_between_the_shops_ticks_are_checked_exactly() {
    let shop = shop_with(json!({}));
    let first = lot(1, 10, "M1", [0.25, 5.25, 25.25]);
    assert_eq!(check(&shop, &[first.clone(), lot(2, 10, "M2", [0.0, 25.25, 35.25])]), Ok(35.25));
    assert_mentions(
        &check(&shop, &[first, lot(2, 10, "M2", [0.0, 25.2, 35.2])]).unwrap_err(),
        &["flow", "25.2"],
    );
}

#[test]
fn finished_pieces_feed_the_next_operation_at_once() {
    let shop =
        shop_with(json!({"lots": [{"state": "finished", "order": "1", "operation": "cut", "quantity": 8}]}));
    let rest = lot(1, 2, "M1", [0.0, 5.0, 9.0]);
    assert_eq!(check(&shop, &[rest.clone(), lot(2, 10, "M2", [1.0, 1.0, 11.0])]), Ok(11.0));
    assert_mentions(
        &check(&shop, &[rest, lot(2, 10, "M2", [0.0, 0.0, 10.0])]).unwrap_err(),
        &["flow", "piece 9"],
    );
    assert_mentions(&check(&shop, &plain()).unwrap_err(), &["add up to 10, not 2"]);
}

#[test]
fn a_finished_order_has_no_lots_and_is_not_late() {
    let shop = shop_with(json!({
        "objective": {"tardiness": 1},
        "orders": [{"name": "1", "product": "A", "quantity": 10, "due": -50}],
        "lots": [{"state": "finished", "order": "1", "operation": 2}]
    }));
    assert_eq!(check(&shop, &[]), Ok(0.0));
}

#[test]
fn a_running_lot_needs_no_setup_and_no_more_material() {
    let shop = shop_with(json!({
        "materials": [{"name": "steel"}],
        "products": [{"name": "A", "operations": [
            {"materials": [{"name": "steel", "per_piece": 1}], "machines": [{"name": "M1", "unit_time": 2, "setup": 5}]}
        ]}],
        "lots": [{"state": "running", "order": "1", "operation": 1}]
    }));
    assert_eq!(check(&shop, &[lot(1, 10, "M1", [0.0, 0.0, 20.0])]), Ok(20.0));
    assert_mentions(&check(&shop, &[lot(1, 10, "M1", [0.0, 1.0, 21.0])]).unwrap_err(), &["pinned lot"]);
}

#[test]
fn a_tool_used_elsewhere_costs_the_setup_again() {
    let shop = shop_with(json!({
        "objective": {"setup": 1},
        "max_lots": 3,
        "products": [{"name": "A", "operations": [{"tools": [["T1", "T2"]], "machines": [
            {"name": "M1", "unit_time": 1, "setup": 5}, {"name": "M2", "unit_time": 1, "setup": 7}
        ]}]}]
    }));
    let setups_with = |tool_between: &str| {
        let mut lots = [
            lot(1, 3, "M1", [0.0, 5.0, 8.0]),
            lot(1, 3, "M2", [8.0, 15.0, 18.0]),
            lot(1, 4, "M1", [18.0, 23.0, 27.0]),
        ];
        lots.iter_mut().zip(["T1", tool_between, "T1"]).for_each(|(lot, tool)| lot["tools"] = json!([tool]));
        check(&shop, &lots)
    };
    assert_eq!(setups_with("T2"), Ok(12.0));
    assert_eq!(setups_with("T1"), Ok(17.0));
}
