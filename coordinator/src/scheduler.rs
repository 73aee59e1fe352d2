//! Which worker runs which island. Older runs come first, and a worker serves one run at a time.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::time::Duration;

use crate::record::RunId;
use crate::run::{Effect, Event, Run, Worker};

/// The run of each busy worker, by serial.
pub fn engagements(runs: &BTreeMap<RunId, Run>) -> HashMap<u64, RunId> {
    runs.values().flat_map(|run| run.leases().map(|lease| (lease.worker.serial, run.id()))).collect()
}

/// One round of scheduling, which hands events to the runs and collects their effects.
pub struct Scheduler<'a> {
    now: Duration,
    worker_count: usize,
    /// With the time that each joined, oldest first.
    idle: VecDeque<(&'a Worker, Duration)>,
    effects: Vec<(RunId, Effect)>,
}

impl<'a> Scheduler<'a> {
    /// `workers` come with the times that they joined, oldest first.
    pub fn new(
        now: Duration,
        workers: impl ExactSizeIterator<Item = (&'a Worker, Duration)>,
        runs: &BTreeMap<RunId, Run>,
    ) -> Self {
        let (worker_count, engagements) = (workers.len(), engagements(runs));
        let idle = workers.filter(|(worker, _)| !engagements.contains_key(&worker.serial)).collect();
        Self { now, worker_count, idle, effects: Vec::new() }
    }

    /// While `are_vacancies_reserved`, the islands of runs under way are kept for the workers that had them.
    pub fn schedule(
        mut self,
        runs: &mut BTreeMap<RunId, Run>,
        are_vacancies_reserved: bool,
    ) -> Vec<(RunId, Effect)> {
        // Once a run has to wait, no younger one may take the workers that it waits for.
        let mut is_blocked = false;
        for run in runs.values_mut().filter(|run| run.is_under_way()) {
            if run.input().is_some() && !are_vacancies_reserved {
                self.fill_vacancies(run);
            } else {
                is_blocked |= !run.vacancies().is_empty();
            }
        }
        for run in runs.values_mut().filter(|run| run.is_queued()) {
            is_blocked |=
                run.input().is_none() || self.idle.len() < run.islands().min(self.worker_count).max(1);
            if is_blocked {
                let what = if self.worker_count == 0 { "islands: none is connected" } else { "free islands" };
                self.tell(run, Event::Wait(what));
            } else {
                self.tell(run, Event::Start { idle_workers: self.idle.len() });
                self.fill_vacancies(run);
            }
        }
        for run in runs.values_mut().filter(|run| !is_blocked && run.is_under_way() && run.input().is_some())
        {
            if !self.idle.is_empty() {
                self.tell(run, Event::Grow { idle_workers: self.idle.len() });
                self.fill_vacancies(run);
                self.rebalance(run);
            }
        }
        self.effects
    }

    fn tell(&mut self, run: &mut Run, event: Event) {
        let id = run.id();
        self.effects.extend(run.handle(self.now, event).into_iter().map(|effect| (id, effect)));
    }

    fn assign(&mut self, run: &mut Run, island: u32, worker: &Worker) {
        self.tell(run, Event::Assign { island, worker: worker.clone() });
    }

    /// Uses idle workers, and then, if the run cannot do without those islands, its own.
    fn fill_vacancies(&mut self, run: &mut Run) {
        let mut vacancies = run.vacancies().into_iter();
        while vacancies.len() > 0
            && let Some(((worker, _), island)) =
                self.idle.pop_front().and_then(|idle| Some((idle, vacancies.next()?)))
        {
            self.assign(run, island, worker);
        }
        if vacancies.len() > 0 && run.needs_every_island() {
            let mut loads = loads(run);
            for island in vacancies {
                let Some((load, worker)) = loads.values_mut().min_by_key(|(load, _)| *load) else { return };
                *load += 1;
                self.assign(run, island, worker);
            }
        }
    }

    /// Moves islands that share a worker to workers that have joined since. A move goes back to a
    /// checkpoint, which would not pay for a worker that has merely finished its own share.
    fn rebalance(&mut self, run: &mut Run) {
        while let Some(&(newcomer, joined)) = self.idle.back() {
            let Some((most, busiest)) = loads(run).into_values().max_by_key(|(load, _)| *load) else {
                return;
            };
            let movable =
                run.leases().filter(|lease| lease.worker.serial == busiest.serial && lease.since < joined);
            let islands: Vec<u32> = movable.map(|lease| lease.ticket.island).take(most / 2).collect();
            if islands.is_empty() {
                return;
            }
            islands.into_iter().for_each(|island| self.assign(run, island, newcomer));
            self.idle.pop_back();
        }
    }
}

/// How many of a run's islands each of its workers has.
fn loads(run: &Run) -> BTreeMap<u64, (usize, Worker)> {
    let mut loads = BTreeMap::new();
    for lease in run.leases() {
        loads.entry(lease.worker.serial).or_insert_with(|| (0, lease.worker.clone())).0 += 1;
    }
    loads
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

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
}
