//! Runs the example. It is alone in this program, because it writes into the current folder.

#[path = "../examples/solve_shop.rs"]
mod solve_shop;

#[test]
fn the_example_finds_the_optimum_and_writes_its_result() {
    let folder = tempfile::tempdir().unwrap();
    std::env::set_current_dir(&folder).unwrap();
    solve_shop::main().unwrap();
    let result: serde_json::Value =
        serde_json::from_slice(&std::fs::read("gyre-out/result.json").unwrap()).unwrap();
    assert_eq!(result["objective"].as_f64(), Some(OPTIMUM));
}

/// The least makespan over all 216 orders on the three machines.
const OPTIMUM: f64 = 11.0;
