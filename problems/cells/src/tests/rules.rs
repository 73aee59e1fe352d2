//! The checker names each rule that is broken.

use super::*;

#[test]
fn a_solution_that_makes_no_sense_is_refused() {
    let cells = read(&workshop());
    let valid =
        json!(cells.solution(&cells.adopt(&workshop_drilling_at(&["b", "c"]), &mut work(0, 0)).unwrap()));
    for (pointer, value, complaint) in [
        ("/layout/0/position", json!("z"), "no position \"z\""),
        ("/layout/0/machine", json!("lathe"), "no machine type \"lathe\""),
        ("/layout/0/position", json!("b"), "holds two machines"),
        ("/routing/0/part", json!("arm"), "no part \"arm\""),
        ("/routing/0/operation", json!(0), "does not exist"),
        ("/routing/0/operation", json!(3), "is routed twice"),
        ("/routing/0/machine", json!("drill"), "cannot be done by"),
        ("/routing/0/positions", json!(["b"]), "which has no \"saw\""),
        ("/routing/0/positions", json!([]), "has no position"),
        ("/routing/1/positions", json!(["b", "b"]), "twice"),
        ("/routing", json!([]), "is not routed"),
        ("/production_seconds", json!(209.499), "not the stated"),
        ("/costs/energy", json!(0.01), "\"Energy\" is 0.00"),
    ] {
        let solution = serde_json::from_value(with(valid.clone(), pointer, value)).unwrap();
        let broken = cells.check(&solution).unwrap_err().0;
        assert!(broken.contains(complaint), "{pointer}: {broken}");
    }
}

#[test]
fn a_solution_beyond_a_limit_is_refused() {
    let one_drill = solution(
        &[("b", "saw"), ("a", "drill")],
        &[("leg", 1, "saw", &["b"]), ("leg", 2, "drill", &["a"]), ("leg", 3, "saw", &["b"])],
    );
    assert!(read(&workshop()).check(&one_drill).is_ok());
    for (pointer, value, complaint) in [
        ("/positions/0/fixed", json!(true), "position \"a\" must stay"),
        ("/keep", json!("layout"), "must stay"),
        ("/keep", json!("machines"), "type \"drill\" has 1 machines, and needs 2"),
        ("/cells", json!([{"name": 2, "min_machines": 1}]), "cell \"2\" has 0"),
        ("/cells", json!([{"name": 1, "max_machines": 1}]), "and may have 1"),
        ("/machines/0/hours_per_year", json!(0.03), "position \"b\" is busy"),
    ] {
        let broken = read(&with(workshop(), pointer, value)).check(&one_drill).unwrap_err().0;
        assert!(broken.contains(complaint), "{pointer}: {broken}");
    }
    let broken =
        read(&with(workshop(), "/machines/1/max_count", json!(1))).check(&workshop_drilling_at(&["b"]));
    assert!(broken.unwrap_err().0.contains("type \"drill\" has 2 machines, and may have 1"));
}
