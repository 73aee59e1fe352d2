//! Which worker runs which island. Runs go by priority and then by age, though a short one may pass a long
//! one. A worker serves one run at a time.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::time::Duration;

use crate::record::RunId;
use crate::run::{Effect, Event, Run, Standing, Worker};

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
        let mut runs: Vec<&mut Run> = runs.values_mut().collect();
        runs.sort_by_key(|run| Reverse(run.priority()));
        let (mut queue, mut started): (Vec<_>, Vec<_>) = runs.into_iter().partition(|run| run.is_queued());
        let mut is_reserved = false;
        for run in started.iter_mut().filter(|run| is_searching(run)) {
            if run.input().is_some() && !are_vacancies_reserved {
                self.fill_vacancies(run);
            } else {
                is_reserved |= !run.vacancies().is_empty();
            }
        }
        let is_next_in_queue = self.serve_queue(&mut queue, &mut started, is_reserved);
        if !is_next_in_queue && !is_reserved {
            self.resume_paused(&mut started);
        }
        let is_any_waiting =
            queue.iter().any(|run| run.is_queued()) || started.iter().any(|run| run.is_paused());
        for run in started.into_iter().chain(queue).filter(|run| is_searching(run) && run.input().is_some()) {
            if !is_reserved && !is_any_waiting && !self.idle.is_empty() {
                self.tell(run, Event::Grow { idle_workers: self.idle.len() });
                self.fill_vacancies(run);
                self.rebalance(run);
            }
        }
        self.effects
    }

    /// Starts the runs whose turn it is, and says whether one of those still waits for workers.
    fn serve_queue(&mut self, queue: &mut [&mut Run], started: &mut [&mut Run], is_reserved: bool) -> bool {
        let now = self.now;
        let under_way = started.iter().filter(|run| run.is_under_way());
        let standings: Vec<_> = under_way.map(|run| (run.standing(now), run.is_paused())).collect();
        // Once a run has to wait, only those that pass it may take the workers that it waits for.
        let mut ahead: Vec<Standing> = Vec::new();
        let mut is_next_in_queue = false;
        for run in queue {
            // Those ahead are only passed while they would wait in any case, so that none starves.
            let may_pass = || standings.iter().any(|(other, _)| run.passes(other));
            let has_its_turn = !is_reserved
                && ahead.iter().rev().all(|other| run.passes(other))
                && (ahead.is_empty() || may_pass())
                && standings.iter().all(|(other, is_paused)| !is_paused || run.passes(other));
            if has_its_turn && self.make_room(run, started) {
                self.tell(run, Event::Start { idle_workers: self.idle.len() });
                self.fill_vacancies(run);
            } else {
                let what = if self.worker_count == 0 { "islands: none is connected" } else { "free islands" };
                self.tell(run, Event::Wait(what));
                ahead.push(run.standing(now));
                is_next_in_queue |= has_its_turn;
            }
        }
        is_next_in_queue
    }

    /// Says whether a run can start now. If pausing others would let it, they are paused, the last in rank first.
    fn make_room(&mut self, run: &mut Run, started: &mut [&mut Run]) -> bool {
        if run.input().is_none() {
            // A run from far back in the queue has been asleep, and loads its input when woken.
            self.tell(run, Event::Tick);
            return false;
        }
        let (now, wanted) = (self.now, self.wanted_by(run));
        let being_freed: usize =
            started.iter().filter(|other| other.is_paused()).map(|other| other.workers()).sum();
        let mut free = self.idle.len() + being_freed;
        if self.idle.len() >= wanted {
            // Workers come free one by one, and a run that takes what is idle must not take only the first.
            let are_more_coming = being_freed > 0 || started.iter().any(|other| other.is_winding_down());
            let is_urgent = || {
                let mut winding_down = started.iter().filter(|other| other.is_winding_down());
                being_freed == 0 && winding_down.all(|other| run.passes(&other.standing(now)))
            };
            return !run.is_elastic() || !are_more_coming || is_urgent();
        }
        let is_passed =
            |other: &Run| is_searching(other) && other.workers() > 0 && run.passes(&other.standing(now));
        let passed: Vec<_> = started.iter_mut().rev().filter(|other| is_passed(other)).collect();
        if free + passed.iter().map(|other| other.workers()).sum::<usize>() >= wanted {
            for other in passed {
                if free < wanted {
                    free += other.workers();
                    self.tell(other, Event::Pause);
                }
            }
        }
        false
    }

    fn resume_paused(&mut self, started: &mut [&mut Run]) {
        for run in started.iter_mut().filter(|run| run.is_paused()) {
            if run.workers() > 0 || self.idle.len() < self.wanted_by(run) {
                return;
            }
            self.tell(run, Event::Resume);
            self.fill_vacancies(run);
        }
    }

    fn wanted_by(&self, run: &Run) -> usize {
        run.workers_wanted().min(self.worker_count).max(1)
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

fn is_searching(run: &Run) -> bool {
    run.is_under_way() && !run.is_paused()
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
mod tests;
