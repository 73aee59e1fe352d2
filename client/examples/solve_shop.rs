//! Schedules a small job shop through the library.

use std::time::Duration;

use gyre_client::{Error, Request, Solver, Source};

/// Three jobs on three machines. Each line is a job: a machine and a time for each operation.
const SHOP: &str = "3 3\n0 3 1 2 2 2\n0 2 2 1 1 4\n1 4 2 3 0 1\n";

/// Writes the plan to `gyre-out`.
pub fn main() -> Result<(), Error> {
    let request = Request::new(Source::from_bytes("three jobs", SHOP));
    let solver = Solver::local()?;
    let run = solver.start(request.time_limit(Duration::from_secs(10)).generations(5).seed(1))?;
    for summary in run.watch() {
        if let Some(objective) = summary?.objective {
            println!("best so far: {objective}");
        }
    }
    let result = run.result()?;
    println!("makespan {}", result.objective()?);
    result.write("gyre-out")
}
