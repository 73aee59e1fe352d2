//! The paper's sequencing, quota and placing rules, on cases small enough to follow.

use super::*;

fn one_line(operators: u32, machines: Value, operations: Value, lots: Vec<Value>) -> Value {
    let line = json!({"name": "L", "operators": operators, "in_house": true, "machines": machines});
    json!({"problem": "lines", "days": 1, "lines": [line], "operations": operations, "lots": lots})
}

/// A lot of one piece, with tasks given as operation, resource and minutes.
fn lot(name: &str, tasks: &[(u32, &str, f64)]) -> Value {
    let task = |&(operation, resource, minutes): &(u32, &str, f64)| json!({"operation": operation, "resource": resource, "minutes": minutes});
    json!({"name": name, "quantity": 1, "tasks": tasks.iter().map(task).collect::<Vec<_>>()})
}

fn paper_plan(instance: &Value) -> Plan {
    first_plan(&configured(instance, Preset::Paper, &[]))
}

#[test]
fn each_rule_orders_lots_its_own_way_under_both_presets() {
    let lot = |name: &str, sold: u32, customers: u32, due: u32| {
        let tasks = json!([{"operation": 1, "resource": "A", "minutes": 1}]);
        json!({"name": name, "quantity": 100, "sold": sold, "customers": customers, "due": due, "tasks": tasks})
    };
    let lots = vec![lot("stock", 10, 6, 5), lot("soon", 100, 1, 1), lot("sold", 100, 5, 9)];
    let instance = one_line(1, json!({"A": 1}), json!([{"name": 1}]), lots);
    for (rule, expected) in [
        ("atc-bs", ["sold", "stock", "soon"]),
        ("atc", ["stock", "sold", "soon"]),
        ("edd", ["soon", "stock", "sold"]),
    ] {
        for preset in [Preset::Default, Preset::Paper] {
            let (plan, _) = run(&configured(&instance, preset, &[("sequence", rule)]), 300);
            assert_eq!(plan.lots.iter().map(|lot| &lot.lot).collect::<Vec<_>>(), expected);
        }
    }
}

#[test]
fn tasks_go_by_positional_weight_and_skipped_operations_pass_precedence_on() {
    let operations = json!([{"name": 1}, {"name": 2}, {"name": 3, "after": [2]}, {"name": 4, "after": [3]}]);
    // Operation 2 is the shortest, but with 4 behind it, it outweighs 1.
    let lots = vec![lot("x", &[(4, "A", 8.0), (1, "A", 9.0), (2, "A", 2.0)])];
    assert_eq!(paper_plan(&one_line(1, json!({"A": 1}), operations, lots)).lots[0].starts, [11.0, 2.0, 0.0]);
}

#[test]
fn quotas_give_whole_operators_first_and_then_the_largest_fractions() {
    let operations = json!([{"name": 1}]);
    // With three operators the quotas are A 1.5, B 0.9 and C 0.6. A's half fits with nobody, and goes to
    // the least busy, who holds C.
    let tasks = [(1, "A", 10.0), (1, "A", 5.0), (1, "B", 9.0), (1, "C", 6.0)];
    let plan = paper_plan(&one_line(3, json!({"A": 3, "B": 3, "C": 3}), operations, vec![lot("x", &tasks)]));
    assert_eq!(
        (&*plan.lots[0].operators, &*plan.lots[0].starts),
        (&[1, 3, 2, 3][..], &[0.0, 6.0, 0.0, 0.0][..])
    );
}

#[test]
fn a_later_lot_fills_a_gap_and_a_task_of_no_length_waits_for_nobody() {
    let operations = json!([{"name": 1}, {"name": 2, "after": [1]}]);
    let mut lots =
        vec![lot("x", &[(1, "A", 10.0), (2, "B", 5.0)]), lot("y", &[(1, "B", 4.0), (2, "A", 0.0)])];
    lots[0]["customers"] = json!(9);
    let plan = paper_plan(&one_line(2, json!({"A": 1, "B": 1}), operations, lots));
    assert_eq!([&plan.lots[0].starts, &plan.lots[1].starts], [&[0.0, 10.0], &[0.0, 4.0]]);
}

#[test]
fn options_that_cannot_apply_are_refused() {
    for (preset, option, remedy) in [
        (Preset::Default, ("sequence", "fifo"), "search, atc-bs, atc, edd"),
        (Preset::Paper, ("sequence", "search"), "of: atc-bs, atc, edd"),
        (Preset::Default, ("days", "3"), "change it there"),
        (Preset::Default, ("rule", "atc"), "sequence, days"),
    ] {
        let fault = read(&workshop()).unwrap().configure(&options(preset, &[option])).unwrap_err();
        assert!(fault.remedy.contains(remedy), "{fault:?}");
    }
}

#[test]
fn a_horizon_given_as_an_option_is_checked_without_it() {
    let mut instance = workshop();
    instance["days"] = Value::Null;
    instance["lots"][0]["due"] = Value::Null;
    let plan = first_plan(&configured(&instance, Preset::Default, &[("days", "2")]));
    assert_eq!((plan.horizon, read(&instance).unwrap().check(&plan)), (200.0, Ok(68.75)));
    assert!(read(&instance).unwrap().configure(&options(Preset::Default, &[("days", "0")])).is_err());
}
