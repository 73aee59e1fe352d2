//! `--deterministic` gives one result for one seed, whatever happens on the way.

use serde_json::Value;

use crate::support::{Sandbox, Server, number};

const RUN: &str = "mt10.json --deterministic --seed 7 --islands 3 --topology ring --config adaptive.toml";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let migration = "[migration]\nadaptive = true\nmigrants = 2\ndeparture = \"tournament\"\n";
    sandbox.write("adaptive.toml", sandbox.read("small.toml") + migration);
    sandbox
}

/// All that must repeat. The counts show a difference even where two searches end on the same plan.
fn essence(mut result: Value) -> [Value; 5] {
    let run = result.as_object_mut().unwrap().remove("run").unwrap();
    assert!(number(&run["migrants"]["accepted"]) > 0.0);
    let [evaluations, currents, lineage, rule] =
        ["evaluations", "currents", "lineage", "stopped_by"].map(|key| run[key].clone());
    [result, evaluations, currents, lineage, rule]
}

fn solved(sandbox: &Sandbox, flags: &str) -> [Value; 5] {
    sandbox.ok(&format!("solve {flags}"));
    essence(sandbox.checked("mt10.json", "gyre-out"))
}

#[test]
fn threads_do_not_change_the_result_and_the_seed_does() {
    let sandbox = sandbox();
    for rule in ["--generations 12", "--evaluations 9000", "--stall-generations 4"] {
        let alone = solved(&sandbox, &format!("{RUN} {rule}"));
        assert_eq!(alone, solved(&sandbox, &format!("{RUN} {rule} --threads 3")), "{rule}");
        assert_ne!(
            alone,
            solved(&sandbox, &format!("{} {rule}", RUN.replace("--seed 7", "--seed 8"))),
            "{rule}"
        );
    }
}

#[test]
fn every_example_gives_the_same_checked_result_on_one_thread_and_two() {
    let sandbox = Sandbox::new();
    let examples = sandbox.ok("example");
    for name in examples.lines().filter_map(|line| line.split_whitespace().next()) {
        sandbox.ok(&format!("example {name}"));
        let results = [1, 2].map(|threads| {
            let flags = "--deterministic --seed 1 --islands 2 --generations 2 --config tiny.toml";
            sandbox.write("tiny.toml", "[search]\npopulation = 3\nchildren = 2\neffort = 3\n");
            sandbox.ok(&format!("solve {name}.json {flags} --threads {threads}"));
            let mut result = sandbox.checked(&format!("{name}.json"), "gyre-out");
            result["run"].take();
            result
        });
        assert!(results[0] == results[1], "{name}");
    }
}

#[test]
fn placement_does_not_change_the_result() {
    let (sandbox, flags) = (sandbox(), format!("{RUN} --generations 12"));
    let expected = solved(&sandbox, &flags);
    let server = Server::start(&sandbox, "");
    let mut workers = Vec::new();
    for _ in 0..2 {
        workers.push(server.island());
        assert_eq!(essence(server.result(server.submit(&flags))), expected);
    }
}

#[test]
fn killing_islands_and_the_coordinator_does_not_change_the_result() {
    let (sandbox, flags) = (sandbox(), format!("{RUN} --generations 120"));
    let expected = solved(&sandbox, &flags);
    let mut server = Server::start(&sandbox, "");
    let id = server.submit(&flags);
    for round in 0..3 {
        // Without a worker the run stands still, so each round's kills are sure to come in mid-run.
        let before = server.runs().remove(0);
        let mut worker = server.island();
        worker.logs("searching");
        let run = server.sees(id, "an epoch", |run| run["evaluations"] != before["evaluations"]);
        worker.kill();
        assert!(round > 0 || run["state"] == "running", "the run is too short for this test");
        if run["state"] != "running" || server.runs()[0]["state"] != "running" {
            break;
        }
        if round == 1 {
            server.restart();
        }
    }
    let _workers = [server.island(), server.island()];
    assert_eq!(essence(server.result(id)), expected);
}
