use std::sync::Arc;

use gyre_proto::v1::{Ending, Limit, News, Status};
use gyre_shared::settings::Settings;

use super::*;
use crate::run::{Setup, toy};
use crate::submission::Submission;

fn queue(settings: &[&str]) -> BTreeMap<RunId, Run> {
    let run = |(id, settings): (RunId, &&str)| {
        let submission = Submission::new(toy::source(), Settings::from_toml(settings).unwrap());
        let (mut snapshot, input) = submission.examine(&toy::catalog()).unwrap();
        snapshot.record.summary.id = id;
        let setup = Setup { now: Duration::ZERO, lease_seed: 0, writing_seconds: |_, _| 0.0 };
        (id, Run::new(snapshot, Some(Arc::new(input)), setup).unwrap())
    };
    (1..).zip(settings).map(run).collect()
}

/// Schedules just as the last of `count` workers joins, a second after the one before, and gives the
/// workers of each run's islands.
fn scheduled(runs: &mut BTreeMap<RunId, Run>, count: u64) -> Vec<Vec<u64>> {
    let workers: Vec<_> = (1..=count).map(|serial| Worker { serial, name: "worker".into() }).collect();
    let joined = workers.iter().map(|worker| (worker, Duration::from_secs(worker.serial)));
    Scheduler::new(Duration::from_secs(count), joined, runs).schedule(runs, false);
    runs.values().map(|run| run.leases().map(|lease| lease.worker.serial).collect()).collect()
}

#[test]
fn a_small_run_does_not_overtake_an_older_one_that_waits() {
    let mut runs = queue(&["islands = 2", "islands = 2", "islands = 1"]);
    assert_eq!(scheduled(&mut runs, 3), [vec![1, 2], vec![], vec![]]);
    assert_eq!(scheduled(&mut runs, 5), [vec![1, 2], vec![3, 4], vec![5]]);
}

#[test]
fn counted_work_shares_a_worker_until_another_joins() {
    let mut runs = queue(&["islands = 4\ngenerations = 9"]);
    assert_eq!(scheduled(&mut runs, 1), [[1, 1, 1, 1]]);
    assert_eq!(scheduled(&mut runs, 2), [[2, 2, 1, 1]]);
}

#[test]
fn a_timed_run_without_an_island_count_grows_with_the_cluster() {
    let mut runs = queue(&["time_limit = 60"]);
    assert_eq!(scheduled(&mut runs, 2), [[1, 2]]);
    assert_eq!(scheduled(&mut runs, 3), [[1, 2, 3]]);
}

/// The workers of each run's islands after a round on two workers, at the given second.
fn round(runs: &mut BTreeMap<RunId, Run>, second: u64) -> Vec<Vec<u64>> {
    let workers = [1, 2].map(|serial| Worker { serial, name: "worker".into() });
    let joined = workers.iter().map(|worker| (worker, Duration::ZERO));
    Scheduler::new(Duration::from_secs(second), joined, runs).schedule(runs, false);
    runs.values().map(|run| run.leases().map(|lease| lease.worker.serial).collect()).collect()
}

/// The first island of a run that still has a worker ends.
fn hand_in(runs: &mut BTreeMap<RunId, Run>, id: RunId, second: u64, exhausted: Limit) {
    let run = runs.get_mut(&id).unwrap();
    let ticket = run.leases().next().map(|lease| lease.ticket);
    let status = Some(Status { exhausted: exhausted.into(), ..Status::default() });
    let news = News { ticket, status, ending: Some(Ending::default()), ..News::default() };
    run.handle(Duration::from_secs(second), Event::News(Box::new(news)));
}

/// The first run has had both workers since second 0, and the others have just been submitted.
fn behind_the_first(settings: &[&str]) -> BTreeMap<RunId, Run> {
    let mut runs = queue(settings);
    let mut later = runs.split_off(&2);
    round(&mut runs, 0);
    runs.append(&mut later);
    runs
}

#[test]
fn a_short_run_passes_long_ones_and_the_paused_one_goes_on_with_its_time() {
    let mut runs = behind_the_first(&["time_limit = '8h'", "time_limit = '8h'", "time_limit = 1"]);
    round(&mut runs, 10);
    hand_in(&mut runs, 1, 10, Limit::Unspecified);
    assert_eq!(round(&mut runs, 10), [vec![2], vec![], vec![]]);
    hand_in(&mut runs, 1, 10, Limit::Unspecified);
    assert_eq!(round(&mut runs, 10), [vec![], vec![], vec![1, 2]]);
    runs.remove(&3);
    assert_eq!(round(&mut runs, 30), [vec![1, 2], vec![]]);
    assert!((10.0..20.0).contains(&runs[&1].summary().seconds));
}

#[test]
fn priority_outranks_shortness() {
    let cases = [
        ("time_limit = '9h'\npriority = 1", true),
        ("time_limit = 1\npriority = -1", false),
        ("time_limit = '1h'", false),
    ];
    for (second, passes) in cases {
        let mut runs = behind_the_first(&["time_limit = '8h'", second]);
        round(&mut runs, 1);
        assert_eq!(runs[&1].is_paused(), passes, "{second}");
    }
}

#[test]
fn a_stream_of_short_runs_leaves_a_long_one_its_turns() {
    let mut runs = behind_the_first(&["time_limit = '8h'", "time_limit = 1", "time_limit = 1"]);
    round(&mut runs, 0);
    (0..2).for_each(|_| hand_in(&mut runs, 1, 0, Limit::Unspecified));
    round(&mut runs, 0);
    runs.remove(&2);
    assert_eq!(round(&mut runs, 70), [vec![1, 2], vec![]]);
    round(&mut runs, 139);
    assert!(!runs[&1].is_paused());
    round(&mut runs, 140);
    assert!(runs[&1].is_paused());
}

#[test]
fn equal_runs_get_equal_islands_though_workers_come_free_one_by_one() {
    let mut runs = behind_the_first(&["generations = 9", "generations = 9"]);
    hand_in(&mut runs, 1, 1, Limit::Generations);
    assert_eq!(round(&mut runs, 1), [vec![2], vec![]]);
    hand_in(&mut runs, 1, 2, Limit::Generations);
    assert_eq!(round(&mut runs, 2), [vec![], vec![1, 2]]);
}
