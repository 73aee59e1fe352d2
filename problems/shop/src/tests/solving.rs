//! Small shops solved from end to end: cases with known optima, and needs that broke other schedulers.

use std::sync::Arc;

use gyre_island::engine::{Charter, evolve_alone};
use gyre_shared::{Allowance, Problem, SearchOptions};
use serde_json::{Value, json};

use super::{read, shop_with};
use crate::generate::job_shop_text;
use crate::{Schedule, Shop};

/// The checked objective and the schedule.
fn solve_from(mut shop: Shop, earlier: Option<&Schedule>, evaluations: u64) -> (f64, Schedule) {
    shop.configure(&SearchOptions::default()).unwrap();
    let shop = Arc::new(shop);
    let mut charter = Charter::new(1, Allowance::new(None, Some(evaluations), None));
    charter.initial = earlier.map(|schedule| serde_json::to_vec(schedule).unwrap());
    let schedule = shop.solution(&evolve_alone(shop.clone(), charter).unwrap().0);
    (shop.check(&schedule).unwrap(), schedule)
}

fn solve(shop: Shop) -> (f64, Schedule) {
    solve_from(shop, None, 5000)
}

fn solve_text(text: &str) -> (f64, Schedule) {
    solve(read("shop.txt", text).unwrap())
}

fn product(name: &str, machine: &str, setup: i64) -> Value {
    json!({"name": name, "operations": [{"machines": [{"name": machine, "unit_time": 1, "setup": setup}]}]})
}

fn order(name: &str, product: &str, release: i64) -> Value {
    json!({"name": name, "product": product, "quantity": 10, "release": release})
}

#[test]
fn the_small_cases_reach_their_optima() {
    let cases = [
        (include_str!("../../data/small/split-by-speed.json"), 75.0),
        (include_str!("../../data/small/transfer-lot.json"), 320.0),
        (include_str!("../../data/small/fast-after-slow.json"), 310.0),
        (include_str!("../../data/small/weekend-starves-next.json"), 251.0),
        (include_str!("../../data/small/one-tool.json"), 110.0),
        (include_str!("../../data/small/setup-across-break.json"), 35.0),
        (include_str!("../../data/small/weighted-late.json"), 15.0),
        (include_str!("../../data/small/zero-time.json"), 14.0),
    ];
    for (text, optimum) in cases {
        assert_eq!(solve_text(text).0, optimum, "{text}");
    }
}

#[test]
fn an_operation_of_no_length_waits_for_no_machine() {
    assert_eq!(solve_text("2 2\n0 10\n1 5 0 0 1 5\n").0, 10.0);
}

#[test]
fn results_keep_the_files_machine_numbers() {
    for (text, names) in [("1 2\n0 5 1 6\n", ["0", "1"]), ("1 2\n1 5 2 6\n", ["1", "2"])] {
        let mut lots = solve_text(text).1.lots;
        lots.sort_by_key(|lot| lot.operation);
        assert_eq!([&*lots[0].machine, &*lots[1].machine], names);
    }
}

#[test]
fn unused_machines_unequal_jobs_and_second_visits_are_solved() {
    assert_eq!(solve_text("2 9\n0 3 1 4 0 2\n0 4\n").0, 9.0);
}

#[test]
fn changeovers_apply_beside_entries_that_the_machine_cannot_use() {
    let changeover = |from, to, time| json!({"machine": "M1", "from": from, "to": to, "time": time});
    let shop = shop_with(json!({
        "products": [product("A", "M1", 5), product("B", "M1", 5), product("C", "M2", 0)],
        "orders": [order("1", "A", 0), order("2", "B", 0)],
        "changeovers": [changeover("C", "A", 0), changeover("A", "C", 0), changeover("A", "B", 30), changeover("B", "A", 2)]
    }));
    assert_eq!(solve(shop).0, 27.0);
}

#[test]
fn a_machine_that_starts_set_up_needs_no_first_setup() {
    let shop = shop_with(json!({
        "resources": [{"name": "M1", "set_up_for": {"product": "B"}}],
        "products": [product("A", "M1", 5), product("B", "M1", 7)],
        "orders": [order("1", "A", 0), order("2", "B", 0)]
    }));
    assert_eq!(solve(shop).0, 25.0);
}

#[test]
fn the_first_setup_is_charged_once_and_runs_before_the_release() {
    let shop = shop_with(json!({
        "objective": {"makespan": 1, "setup": 100},
        "products": [product("A", "M1", 5)],
        "orders": [order("1", "A", 20), order("2", "A", 30)]
    }));
    assert_eq!(solve(shop).0, 540.0);
}

#[test]
fn work_longer_than_a_shift_pauses_and_resumes() {
    let shop = shop_with(json!({
        "start": "2027-03-05",
        "time_unit": "h",
        "calendars": {"mornings": {"shifts": ["Mon-Fri 08:00-12:00"], "holidays": ["2027-03-08"]}},
        "resources": [{"name": "M1", "calendar": "mornings"}],
        "products": [product("A", "M1", 0)]
    }));
    // Four hours each on Friday and Tuesday, and two on Wednesday.
    assert_eq!(solve(shop).0, 5.0 * 24.0 + 10.0);
}

#[test]
fn an_operator_whose_shift_never_meets_the_machines_is_passed_over() {
    let (objective, schedule) = solve(shop_with(json!({
        "calendars": {"day": {"period": 24, "down": [[12, 24]]}, "night": {"period": 24, "down": [[0, 12]]}},
        "resources": [{"name": "M1", "calendar": "day"}, {"name": "Night crew", "calendar": "night"}, {"name": "Day crew", "calendar": "day"}],
        "products": [{"name": "A", "operations": [{"tools": [["Night crew", "Day crew"]], "machines": [{"name": "M1", "unit_time": 1}]}]}]
    })));
    assert_eq!((objective, &*schedule.lots[0].tools[0]), (10.0, "Day crew"));
}

#[test]
fn confirmed_work_stays_where_it_is() {
    let (objective, schedule) = solve(shop_with(json!({
        "products": [product("A", "M1", 0)],
        "orders": [order("1", "A", 0), order("2", "A", 0), order("3", "A", 0)],
        "lots": [{"order": "2", "operation": 1, "start": 15}]
    })));
    let pinned = schedule.lots.iter().find(|lot| &*lot.order == "2").unwrap();
    assert_eq!((objective, pinned.start), (35.0, 15.into()));
}

#[test]
fn a_shortage_delays_the_lot() {
    let shop = shop_with(json!({
        "materials": [{"name": "steel", "stock": 12, "arrivals": [{"at": 50, "amount": 8}]}],
        "products": [{"name": "A", "operations": [
            {"materials": [{"name": "steel", "per_piece": 1}], "machines": [{"name": "M1", "unit_time": 1}]}
        ]}],
        "orders": [order("1", "A", 0), order("2", "A", 0)]
    }));
    assert_eq!(solve(shop).0, 60.0);
}

#[test]
fn a_warm_start_whole_or_partial_is_used_and_never_made_worse() {
    for text in [job_shop_text(10, 6, 3), include_str!("../../data/factory.json").to_owned()] {
        let shop = || read("shop.txt", text.clone()).unwrap();
        let (good, schedule) = solve(shop());
        assert!(solve_from(shop(), None, 1).0 > good);
        assert!(solve_from(shop(), Some(&schedule), 1).0 <= good);

        let mut fewer = shop().document().into_owned();
        fewer.orders.remove(0);
        let fewer = || Shop::from_document(fewer.clone()).unwrap();
        let (partial, schedule) = solve_from(fewer(), Some(&schedule), 1);
        assert!(partial <= good, "{partial} > {good}");
        assert!(solve_from(shop(), Some(&schedule), 1).1.lots.iter().any(|lot| &*lot.order == "1"));
    }
}

#[test]
fn a_large_shop_has_a_plan_before_any_search() {
    let shop = read("shop.txt", job_shop_text(400, 50, 1)).unwrap();
    assert_eq!(solve_from(shop, None, 1).1.lots.len(), 20_000);
}

#[test]
fn huge_times_stay_exact() {
    let (objective, schedule) = solve_text("2 2\n0 300000000000001 1 2\n0 300000000000003 1 1\n");
    assert_eq!(objective, 600_000_000_000_005.0);
    assert!(serde_json::to_string(&schedule).unwrap().contains("\"end\":600000000000005"));
}
