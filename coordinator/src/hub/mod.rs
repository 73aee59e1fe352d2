//! The workers and the live runs of a coordinator, under one lock that is only ever held briefly.

mod schedule;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use gyre_proto::v1::{Hello, News, Order, Recall, Ticket, Welcome, order};
use tokio::sync::{Notify, mpsc};

use crate::Error;
use crate::cargo::Cargo;
use crate::record::{RunId, RunSummary, WorkerRecord};
use crate::run::{Chore, Outcome, Run};

/// Orders that may wait for one worker. Each island has only a few under way, so only a stuck one fills it.
const ORDER_QUEUE: usize = 1 << 15;
/// Runs at the head of the queue, and runs just finished, whose instances stay in memory.
pub const KEPT_READY: usize = 4;
/// A run with more islands than this advances on ticks alone, and not on each piece of news.
const CROWD: usize = 64;

/// The way to one connection of a worker.
#[derive(Clone)]
pub struct Link {
    pub serial: u64,
    pub name: Arc<str>,
    orders: mpsc::Sender<Order>,
    /// Rung to make the connection's task hang up.
    pub hang_up: Arc<Notify>,
}

impl Link {
    pub fn send(&self, ticket: Option<Ticket>, body: order::Body) {
        if self.orders.try_send(Order { ticket, body: Some(body) }).is_err() {
            self.hang_up.notify_one();
        }
    }
}

struct Worker {
    link: Link,
    id: u64,
    threads: u32,
    joined: Instant,
}

/// Counts since the coordinator started.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub runs_ended: u64,
    pub workers_lost: u64,
    pub evaluations: u64,
    pub migrants_sent: u64,
    pub migrants_accepted: u64,
    pub rejected: u64,
}

impl Totals {
    fn add(&mut self, run: &Run) {
        let summary = run.summary();
        self.evaluations = self.evaluations.saturating_add(summary.evaluations);
        self.migrants_sent += summary.migrants_sent;
        self.migrants_accepted += summary.migrants_accepted;
        self.rejected += run.rejected();
    }
}

pub struct Hub {
    /// By serial.
    workers: BTreeMap<u64, Worker>,
    serials: u64,
    pub runs: BTreeMap<RunId, Run>,
    just_finished: VecDeque<(RunId, Arc<Cargo>)>,
    /// Until then, the islands of resumed runs are kept for the workers that had them.
    reserved_until: Instant,
    /// Set when the coordinator is about to exit.
    pub is_draining: bool,
    totals: Totals,
    /// Work that whoever holds the lock must start after releasing it.
    pub chores: Vec<(RunId, Chore)>,
}

impl Hub {
    pub fn new(resumed: Vec<Run>) -> Self {
        let reprieve =
            if resumed.iter().any(Run::is_under_way) { schedule::REPRIEVE } else { Duration::ZERO };
        Self {
            workers: BTreeMap::new(),
            serials: 0,
            runs: resumed.into_iter().map(|run| (run.id(), run)).collect(),
            just_finished: VecDeque::new(),
            reserved_until: Instant::now() + reprieve,
            is_draining: false,
            totals: Totals::default(),
            chores: Vec::new(),
        }
    }

    pub fn join(&mut self, hello: Hello, heartbeat: Duration) -> (Link, mpsc::Receiver<Order>) {
        if let Some(old) = self.workers.values().find(|worker| worker.id == hello.id) {
            self.leave(&old.link.clone());
        }
        let (orders, receiver) = mpsc::channel(ORDER_QUEUE);
        self.serials += 1;
        let link = Link { serial: self.serials, name: hello.name.into(), orders, hang_up: Arc::default() };
        link.send(None, order::Body::Welcome(Welcome { heartbeat_seconds: heartbeat.as_secs_f64() }));
        for ticket in hello.tickets {
            if !self.run_with_key(ticket.run).is_some_and(|run| run.readmit(ticket, &link)) {
                link.send(Some(ticket), order::Body::Recall(Recall {}));
            }
        }
        let worker =
            Worker { link: link.clone(), id: hello.id, threads: hello.threads, joined: Instant::now() };
        self.workers.insert(link.serial, worker);
        self.schedule();
        (link, receiver)
    }

    pub fn leave(&mut self, link: &Link) {
        link.hang_up.notify_one();
        if self.workers.remove(&link.serial).is_some() {
            self.totals.workers_lost += 1;
            self.runs.values_mut().for_each(|run| run.lose(link));
        }
    }

    pub fn dismiss_workers(&self) {
        self.workers.values().for_each(|worker| worker.link.hang_up.notify_one());
    }

    pub fn hear(&mut self, news: News) {
        let ticket = news.ticket.unwrap_or_default();
        let Some(run) = self.run_with_key(ticket.run) else {
            // The last words of a recalled island often come after its run has ended, and are no fault.
            self.totals.rejected += news.emigrants.map_or(0, |party| party.members.len() as u64);
            return;
        };
        run.hear(ticket, news);
        if run.islands() <= CROWD {
            let id = run.id();
            self.tend(id);
        }
    }

    fn run_with_key(&mut self, key: u64) -> Option<&mut Run> {
        self.runs.values_mut().find(|run| run.key == key)
    }

    /// Advances one run, and starts its next chore.
    pub fn tend(&mut self, id: RunId) {
        if let Some(run) = self.runs.get_mut(&id) {
            run.advance();
            self.chores.extend(run.next_chore().map(|chore| (id, chore)));
        }
    }

    /// Does whatever the passing of time has made due.
    pub fn tick(&mut self, publishes: bool) {
        let mut ready = 0;
        for (&id, run) in &mut self.runs {
            ready += usize::from(run.is_queued());
            if !run.is_queued() || ready <= KEPT_READY {
                run.advance();
                self.chores.extend(run.next_chore().map(|chore| (id, chore)));
                if publishes {
                    run.publish();
                }
            }
        }
        self.schedule();
    }

    pub fn complete(&mut self, id: RunId, outcome: Result<Outcome, Error>) {
        if self.runs.get_mut(&id).is_some_and(|run| run.complete(outcome))
            && let Some(run) = self.runs.remove(&id)
        {
            let RunSummary { state, objective, stopped_by, .. } = run.watch().borrow().clone();
            tracing::info!(run = id, %state, objective, stopped_by, "run ended");
            self.totals.runs_ended += 1;
            self.totals.add(&run);
            self.just_finished.truncate(KEPT_READY - 1);
            run.cargo.into_iter().for_each(|cargo| self.just_finished.push_front((id, cargo)));
        }
        self.tend(id);
        self.schedule();
    }

    /// A run's input, if it is in memory.
    pub fn cargo(&self, id: RunId) -> Option<Arc<Cargo>> {
        let finished =
            || self.just_finished.iter().find(|(run, _)| *run == id).map(|(_, cargo)| cargo.clone());
        self.runs.get(&id).and_then(|run| run.cargo.clone()).or_else(finished)
    }

    pub fn queued(&self) -> usize {
        self.runs.values().filter(|run| run.is_queued()).count()
    }

    pub fn workers(&self) -> Vec<WorkerRecord> {
        let engagements = self.engagements();
        let record = |(serial, worker): (&u64, &Worker)| WorkerRecord {
            name: worker.link.name.to_string(),
            threads: worker.threads,
            run: engagements.get(serial).copied(),
        };
        self.workers.iter().map(record).collect()
    }

    pub fn totals(&self) -> Totals {
        let mut totals = self.totals;
        self.runs.values().for_each(|run| totals.add(run));
        totals
    }
}
