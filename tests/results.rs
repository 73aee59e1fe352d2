//! However a solve ends, no plan is lost.

use crate::batch::rows;
use crate::support::{ENDLESS, Sandbox, Signal, number, until};

#[test]
fn a_killed_solve_leaves_its_best_plan_and_goes_on_from_there() {
    let sandbox = Sandbox::new();
    let command = format!("solve {ENDLESS} --islands 1 --resume");
    let mut solve = sandbox.start(&command);
    until("a saved plan", || sandbox.path("gyre-out/result.json").exists().then_some(()));
    sandbox.fails("solve mt06.json --evaluations 9", 2, "another gyre is writing");
    solve.kill();
    let left = sandbox.checked("mt10.json", "gyre-out");
    assert_eq!(left["run"]["state"], "running");
    sandbox.ok(&format!("{command} --evaluations 1"));
    let result = sandbox.checked("mt10.json", "gyre-out");
    assert!(number(&result["objective"]) <= number(&left["objective"]));
    assert!(number(&result["run"]["seconds"]) > number(&left["run"]["seconds"]));
    assert_eq!(sandbox.checked("mt10.json", "gyre-out/replaced/1"), left);
}

#[test]
fn a_schedulers_warning_is_taken_as_ctrl_c() {
    let sandbox = Sandbox::new();
    for signal in [Signal::SIGUSR1, Signal::SIGUSR2] {
        let mut solve = sandbox.start(&format!("solve {ENDLESS} --islands 1 --out {signal}"));
        solve.logs("best ");
        solve.signal(signal);
        solve.succeeds();
        assert_eq!(sandbox.checked("mt10.json", signal.as_str())["run"]["stopped_by"], "cancelled");
    }
}

#[test]
fn a_low_limit_on_open_files_is_raised_or_named() {
    let sandbox = Sandbox::new();
    let command = "solve mt06.json --islands 8 --evaluations 80";
    sandbox.start_after("ulimit -Sn 24", command).succeeds();
    sandbox.checked("mt06.json", "gyre-out");
    let mut solve = sandbox.start_after("ulimit -n 24", command);
    assert!(solve.wait().code() == Some(2) && solve.log().contains("ulimit -n"));
}

#[test]
fn every_plan_of_every_initial_result_is_taken() {
    let sandbox = Sandbox::new();
    sandbox.ok("solve mt10.json --islands 1 --evaluations 1 --out poor");
    sandbox.ok("solve mt10.json --islands 1 --config small.toml --generations 5 --out good");
    sandbox.ok("solve mt10.json --islands 1 --evaluations 1 --initial poor --initial good");
    let objective = |out| number(&sandbox.checked("mt10.json", out)["objective"]);
    assert!(objective("gyre-out") <= objective("good") && objective("good") < objective("poor"));

    sandbox.ok("example garment-lines");
    sandbox.ok("solve garment-lines.json --islands 1 --seed 1 --evaluations 300 --out first");
    sandbox.ok("solve garment-lines.json --islands 1 --evaluations 1 --initial first --out second");
    let [first, second] = ["first", "second"].map(|out| sandbox.checked("garment-lines.json", out));
    assert!(first["front"].as_array().unwrap().len() > 2);
    assert!(number(&second["hypervolume"]) >= number(&first["hypervolume"]));
}

#[test]
fn the_time_limit_grows_with_the_instance_and_each_islands_progress_is_tabled() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "solve mt10.json --config small.toml --islands 2 --generations 3 --time-limit 1h --time-per-row 36s",
    );
    assert_eq!(sandbox.checked("mt10.json", "gyre-out")["run"]["settings"]["time_limit"], "2h");
    let progress = rows(&sandbox, "gyre-out/islands.csv");
    for island in ["0", "1"] {
        assert_eq!(progress.iter().rfind(|row| row["island"] == island).unwrap()["generation"], "3");
    }
}
