//! The new problem runs on a coordinator with island processes of its own.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

const JOBS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/jobs.json");
/// The least lateness over all 40,320 orders of those jobs.
const OPTIMUM: f64 = 1112.0;

/// A process that ends with the test.
struct Service(Child);

impl Drop for Service {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn press(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_press"));
    command.current_dir(folder).args(arguments.split(' ')).env_clear();
    command
}

#[test]
fn a_problem_from_another_crate_is_solved_and_checked_on_a_cluster() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::copy(JOBS, folder.join("jobs.json")).unwrap();

    let coordinator = press(folder, "coordinator --listen 127.0.0.1:0").stderr(Stdio::piped()).spawn();
    let mut coordinator = Service(coordinator.unwrap());
    let mut log = BufReader::new(coordinator.0.stderr.take().unwrap()).lines().map_while(Result::ok);
    let port = log.find_map(|line| {
        let (_, rest) = line.split_once("http://127.0.0.1:")?;
        Some(rest.chars().take_while(char::is_ascii_digit).collect::<String>())
    });
    let cluster = format!("--coordinator http://127.0.0.1:{}", port.expect("the coordinator names its port"));
    std::thread::spawn(move || log.for_each(drop));
    let _islands = [(); 2].map(|()| Service(press(folder, &format!("island {cluster}")).spawn().unwrap()));

    let solve = format!("solve jobs.json {cluster} --islands 2 --generations 10 --seed 1 --out plan");
    assert!(press(folder, &solve).status().unwrap().success());
    let path = folder.join("plan/result.json");
    let mut result: serde_json::Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    assert_eq!((result["objective"].as_f64(), result["run"]["islands"].as_u64()), (Some(OPTIMUM), Some(2)));

    let check = || press(folder, "check jobs.json plan/result.json").status().unwrap().code();
    assert_eq!(check(), Some(0));
    result["order"].as_array_mut().unwrap().pop();
    std::fs::write(&path, result.to_string()).unwrap();
    assert_eq!(check(), Some(1));
}
