//! A state folder that Gyre 0.1.0 wrote opens whole. stores/record.py says how it was made.

use std::io::Cursor;

use serde_json::Value;

use crate::support::{Sandbox, Server, number};

/// A sandbox with that release's state folder, instances and results, and its list of runs.
fn unpacked() -> (Sandbox, Vec<Value>) {
    let sandbox = Sandbox::new();
    let mut archive = zip::ZipArchive::new(Cursor::new(include_bytes!("stores/0.1.0.zip"))).unwrap();
    archive.extract(sandbox.path("")).unwrap();
    let runs = serde_json::from_str(&sandbox.read("runs.json")).unwrap();
    (sandbox, runs)
}

fn store(sandbox: &Sandbox) -> rusqlite::Connection {
    rusqlite::Connection::open(sandbox.path("state/gyre.sqlite")).unwrap()
}

fn fetched(sandbox: &Sandbox, server: &Server<'_>, run: &Value) -> Value {
    server.ok(&format!("fetch {} --out out", run["id"]));
    sandbox.checked(run["name"].as_str().unwrap(), "out")
}

/// Later releases may add keys, and nothing else.
fn assert_kept(old: &Value, new: &Value, path: &str) {
    match old {
        Value::Object(old) => {
            old.iter().for_each(|(key, old)| assert_kept(old, &new[key], &format!("{path}.{key}")))
        }
        Value::Array(old) => {
            assert_eq!(Some(old.len()), new.as_array().map(Vec::len), "{path}");
            old.iter()
                .enumerate()
                .for_each(|(place, old)| assert_kept(old, &new[place], &format!("{path}[{place}]")));
        }
        _ => assert_eq!(old, new, "{path}"),
    }
}

#[test]
fn every_run_of_the_first_release_gives_the_plans_that_it_gave() {
    let (sandbox, runs) = unpacked();
    let mut server = Server::start(&sandbox, "");
    // What the first start has made of the store must be enough for the second.
    server.restart();
    assert_kept(&runs.clone().into(), &server.runs().into(), "runs");
    for run in runs.iter().filter(|run| run["objective"].is_number()) {
        let name = format!("result-{}.json", run["id"]);
        let mut old: Value = serde_json::from_str(&sandbox.read(&name)).unwrap();
        old["run"].as_object_mut().unwrap().remove("version");
        assert_kept(&old, &fetched(&sandbox, &server, run), &name);
    }
    server.process.kill();
    let query = "SELECT count(*), count(solution) FROM plans";
    let (plans, solutions): (u32, u32) =
        store(&sandbox).query_row(query, [], |row| Ok((row.get(0)?, row.get(1)?))).unwrap();
    assert!(plans as usize > runs.len() && solutions == plans);
}

/// Has each unfinished run do more work, and gives what it was before and its result after.
fn resumed(sandbox: &Sandbox, runs: Vec<Value>) -> Vec<(Value, Value)> {
    let server = Server::start(sandbox, "");
    let _island = server.island();
    let go_on = |run: Value| {
        let id = run["id"].as_u64().unwrap();
        server.sees(id, "more work", |now| {
            // A checkpoint is a little older than the counters saved with it.
            let evaluations = number(&now["evaluations"]);
            assert!(evaluations >= number(&run["evaluations"]) / 10.0, "it began again: {now}");
            now["evaluations"] != run["evaluations"] && now["objective"].is_number()
        });
        server.ok(&format!("cancel {id}"));
        let result = fetched(sandbox, &server, &run);
        (run, result)
    };
    runs.into_iter().filter(|run| run["stopped_by"].is_null()).map(go_on).collect()
}

fn assert_no_worse(runs: &[(Value, Value)]) {
    assert_eq!(runs.len(), 6);
    for (before, result) in runs.iter().filter(|(before, _)| before["state"] == "running") {
        assert!(number(&result["objective"]) <= number(&before["objective"]), "{before}");
        assert!(result["hypervolume"].as_f64() >= before["hypervolume"].as_f64());
    }
}

#[test]
fn its_unfinished_runs_go_on() {
    let (sandbox, runs) = unpacked();
    assert_no_worse(&resumed(&sandbox, runs));
}

#[test]
fn without_readable_checkpoints_they_go_on_from_their_best_plans_and_say_so() {
    let (sandbox, runs) = unpacked();
    assert_eq!(store(&sandbox).execute("UPDATE checkpoints SET state = x'ff'", []).unwrap(), 5);
    let runs = resumed(&sandbox, runs);
    assert_no_worse(&runs);
    for (before, result) in runs {
        let has_warned = result["run"]["warnings"].to_string().contains("checkpoint could not be read");
        assert_eq!(has_warned, before["state"] == "running");
        if has_warned && before["hypervolume"].is_null() {
            let island = &result["run"]["by_island"][0];
            assert!(number(&island["best"]) <= number(&before["objective"]), "{island} after {before}");
        }
    }
}

#[test]
fn a_damaged_plan_is_reported_and_costs_no_other_run() {
    let (sandbox, runs) = unpacked();
    let swap = "UPDATE plans SET individual = (SELECT individual FROM plans WHERE run = 3) WHERE run = 1";
    store(&sandbox).execute(swap, []).unwrap();
    let server = Server::start(&sandbox, "");
    server.process.logs("cannot be upgraded");
    sandbox.fails(&server.command("fetch 1"), 1, "the stored plan cannot be used");
    assert_eq!(fetched(&sandbox, &server, &runs[1])["objective"].as_f64(), runs[1]["objective"].as_f64());
}
