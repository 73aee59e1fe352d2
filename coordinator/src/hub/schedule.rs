//! Which worker runs which island. Older runs come first, and a worker serves one run at a time.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::time::{Duration, Instant};

use super::{Hub, Link, Worker};
use crate::record::RunId;
use crate::run::Run;

/// Long enough for workers to find a restarted coordinator.
pub const REPRIEVE: Duration = Duration::from_millis(2500);

impl Hub {
    /// The run of each busy worker, by serial.
    pub(super) fn engagements(&self) -> HashMap<u64, RunId> {
        let runs = self.runs.values();
        runs.flat_map(|run| run.holders().map(|(_, link, _)| (link.serial, run.id()))).collect()
    }

    pub fn schedule(&mut self) {
        if self.is_draining {
            return;
        }
        let engagements = self.engagements();
        let mut idle: VecDeque<&Worker> =
            self.workers.values().filter(|worker| !engagements.contains_key(&worker.link.serial)).collect();
        let mut is_blocked = false;
        for run in self.runs.values_mut().filter(|run| run.is_under_way()) {
            if run.cargo.is_some() && Instant::now() >= self.reserved_until {
                staff(run, &mut idle);
            } else {
                is_blocked |= !run.vacancies().is_empty();
            }
        }
        for run in self.runs.values_mut().filter(|run| run.is_queued()) {
            is_blocked |= run.cargo.is_none() || idle.len() < run.islands().min(self.workers.len()).max(1);
            if is_blocked {
                run.wait_for(if self.workers.is_empty() {
                    "islands: none is connected"
                } else {
                    "free islands"
                });
            } else {
                run.start(idle.len());
                staff(run, &mut idle);
                run.publish();
            }
        }
        for run in
            self.runs.values_mut().filter(|run| !is_blocked && run.is_under_way() && run.cargo.is_some())
        {
            if !idle.is_empty() {
                run.grow(idle.len());
                staff(run, &mut idle);
                spread(run, &mut idle);
            }
        }
    }
}

/// How many of a run's islands each of its workers has.
fn loads(run: &Run) -> BTreeMap<u64, (usize, Link)> {
    let mut loads = BTreeMap::new();
    for (_, link, _) in run.holders() {
        loads.entry(link.serial).or_insert_with(|| (0, link.clone())).0 += 1;
    }
    loads
}

/// Fills vacancies with idle workers, and then, if the run cannot do without them, with its own.
fn staff(run: &mut Run, idle: &mut VecDeque<&Worker>) {
    let mut vacancies = run.vacancies().into_iter();
    while !idle.is_empty()
        && let Some((island, worker)) = vacancies.next().and_then(|island| Some((island, idle.pop_front()?)))
    {
        run.assign(island, &worker.link);
    }
    if vacancies.len() > 0 && run.needs_every_island() {
        let mut loads = loads(run);
        for island in vacancies {
            let Some((load, link)) = loads.values_mut().min_by_key(|(load, _)| *load) else { return };
            *load += 1;
            run.assign(island, link);
        }
    }
}

/// Moves islands that share a worker to workers that have joined since. A move goes back to a checkpoint,
/// which would not pay for a worker that has merely finished its own share.
fn spread(run: &mut Run, idle: &mut VecDeque<&Worker>) {
    while let Some(newcomer) = idle.back() {
        let loads = loads(run);
        let Some(&(most, ref busiest)) = loads.values().max_by_key(|(load, _)| *load) else { return };
        let movable = run
            .holders()
            .filter(|(_, link, since)| link.serial == busiest.serial && *since < newcomer.joined);
        let islands: Vec<u32> = movable.map(|(island, ..)| island).take(most / 2).collect();
        if islands.is_empty() {
            return;
        }
        islands.into_iter().for_each(|island| run.assign(island, &newcomer.link));
        idle.pop_back();
    }
}
