//! Schedules as tables, and as the start of a later plan.

use serde_json::json;

use super::shop_with;
use crate::model::Lot;

fn lots() -> Vec<Lot> {
    let lot = |step, setup_start, start, end| Lot {
        order: 0,
        step,
        quantity: 10,
        machine: step,
        tools: Vec::new(),
        setup_start,
        start,
        end,
    };
    vec![lot(1, 25, 25, 35), lot(0, 0, 5, 25)]
}

fn lines(table: &gyre_shared::tables::Table) -> Vec<String> {
    let rows = table.rows.iter().map(|row| row.iter().map(ToString::to_string).collect::<Vec<_>>().join(","));
    [table.columns.join(",")].into_iter().chain(rows).collect()
}

#[test]
fn tables_have_dates_where_the_shop_has_a_start() {
    let shop = shop_with(json!({
        "start": "2027-03-01T06:00",
        "time_unit": "h",
        "orders": [{"name": "1", "product": "A", "quantity": 10, "due": "2027-03-02T12:00"}]
    }));
    let tables = shop.schedule_tables(&shop.schedule_of(&lots()));
    assert_eq!(tables[0].name, "schedule");
    assert_eq!(
        lines(&tables[0])[1],
        "1,1,10,M1,,0,5,25,A,cut,2027-03-01 06:00,2027-03-01 11:00,2027-03-02 07:00"
    );
    assert_eq!(lines(&tables[1])[1], "1,A,10,2,5,35,30,5,2027-03-01 11:00,2027-03-02 17:00,2027-03-02 12:00");
    assert!(tables.iter().all(|table| table.rows.iter().all(|row| row.len() == table.columns.len())));

    let undated = shop_with(json!({}));
    let tables = undated.schedule_tables(&undated.schedule_of(&lots()));
    assert_eq!(lines(&tables[1]), ["order,product,quantity,lots,start,end,due,late_by", "1,A,10,2,5,35,,"]);
}

#[test]
fn earlier_lots_follow_their_names_and_the_clock() {
    let earlier = shop_with(json!({"start": "2027-03-01T06:00", "time_unit": "min"})).schedule_of(&lots());
    let earlier = serde_json::from_str(&serde_json::to_string(&earlier).unwrap()).unwrap();
    let later = shop_with(json!({
        "start": "2027-03-01T06:10",
        "time_unit": "min",
        "resources": [{"name": "M3"}, {"name": "T1"}, {"name": "M2"}],
        "products": [{"name": "A", "operations": [
            {"machines": [{"name": "M3", "unit_time": 0.5}]},
            {"tools": [["T1"]], "machines": [{"name": "M2", "unit_time": 1}]}
        ]}],
        "orders": [{"name": "new", "product": "A", "quantity": 1}, {"name": "1", "product": "A", "quantity": 10}]
    }));
    let survivor = Lot {
        order: 1,
        step: 1,
        quantity: 10,
        machine: 2,
        tools: vec![1],
        setup_start: 150,
        start: 150,
        end: 250,
    };
    assert_eq!(later.surviving_lots(&earlier), [survivor]);
}
