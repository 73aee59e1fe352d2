//! The Rust interface, used from this test program, which is not `gyre`.

use std::time::Duration;

use gyre_client::{Address, Error, Problems, Request, RunState, Solver, Source};
use serde_json::Value;

use crate::support::{Sandbox, Server};

const REPEATABLE: &str = "deterministic = true\nislands = 2\ngenerations = 6\nseed = 3\n";

fn mt10(sandbox: &Sandbox) -> Request {
    Request::load(sandbox.path("mt10.json")).unwrap().settings(&sandbox.read("small.toml")).unwrap()
}

fn local() -> Solver {
    Solver::local_with(Problems::builtin(), 2).unwrap()
}

fn plan(json: &[u8]) -> Value {
    let mut result: Value = serde_json::from_slice(json).unwrap();
    result["run"].take();
    result
}

#[test]
fn the_library_here_the_library_on_a_cluster_and_the_command_give_one_plan() {
    let sandbox = Sandbox::new();
    sandbox.write("same.toml", REPEATABLE.to_owned() + &sandbox.read("small.toml"));
    sandbox.ok("solve mt10.json --config same.toml");
    let expected = plan(sandbox.read("gyre-out/result.json").as_bytes());

    sandbox.write("token", "open sesame");
    let mut server = Server::start(&sandbox, "--token-file token");
    server.credentials = "--token-file token".into();
    let _island = server.island();
    let address = Address::new(&server.url);
    assert!(matches!(Solver::connect(address.clone()).unwrap().runs(), Err(Error::Denied(_))));

    for solver in [local(), Solver::connect(address.token("open sesame").unwrap()).unwrap()] {
        let run = solver.start(mt10(&sandbox).settings(REPEATABLE).unwrap()).unwrap();
        let summaries: Vec<_> = run.watch().collect::<Result<_, _>>().unwrap();
        let (last, result) = (summaries.last().unwrap(), solver.run(run.id()).result().unwrap());
        assert_eq!((last.state, last.objective), (RunState::Finished, result.objective().ok()));
        assert!(summaries.iter().filter_map(|summary| summary.objective).is_sorted_by(|a, b| a >= b));
        assert_eq!(plan(result.json()), expected);
        run.delete().unwrap();
        assert!(solver.runs().unwrap().is_empty());
    }
}

#[test]
fn a_run_outlives_its_solver_is_cancelled_from_another_thread_and_starts_the_next() {
    let sandbox = Sandbox::new();
    let run = local().start(mt10(&sandbox).time_limit(Duration::from_secs(3600))).unwrap();
    assert!(run.watch().any(|summary| summary.unwrap().objective.is_some()));
    std::thread::scope(|scope| {
        scope.spawn(|| run.cancel().unwrap());
        assert_eq!(run.wait().unwrap().state, RunState::Cancelled);
    });
    let result = run.result().unwrap();
    result.write(sandbox.path("out")).unwrap();
    assert_eq!(sandbox.checked("mt10.json", "out")["objective"].as_f64(), result.objective().ok());

    let next = local().start(mt10(&sandbox).generations(1).initial(result.json())).unwrap();
    assert!(next.wait().unwrap().objective.unwrap() <= result.objective().unwrap());
}

#[tokio::test]
async fn bad_input_is_an_error_even_in_an_async_program() {
    let (sandbox, solver) = (Sandbox::new(), local());
    let requests = [
        Request::new(Source::from_bytes("shop.json", "{")),
        mt10(&sandbox).time_limit(Duration::ZERO),
        mt10(&sandbox).initial("no result"),
    ];
    for request in requests {
        assert!(matches!(solver.start(request), Err(Error::Input(_))));
    }
    assert!(mt10(&sandbox).settings("ilands = 2").unwrap_err().to_string().contains("islands"));
    assert!(mt10(&sandbox).settings("out = 'here'").is_err());
    assert!(Request::load(sandbox.path("missing.json")).is_err());
    assert!(matches!(solver.run(9).result(), Err(Error::NotFound(9))));
    assert!(matches!(Solver::local_with(Problems::builtin(), 0), Err(Error::Input(_))));
    assert!(matches!(Solver::connect(Address::new("ftp://127.0.0.1")), Err(Error::Input(_))));
}
