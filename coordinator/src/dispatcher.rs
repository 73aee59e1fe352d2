//! The workers and the live runs of a coordinator: it hands events to the runs, and carries out their effects.
//! It lies under one lock, which is only ever held briefly.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use gyre_proto::v1::{Hello, News, Order, Recall, Welcome, order};
use gyre_shared::InputError;
use tokio::sync::{Notify, mpsc, watch};

use crate::input::RunInput;
use crate::metrics::{Metrics, Totals};
use crate::record::{RunId, RunSummary, WorkerRecord};
use crate::run::{BackgroundTask, Effect, Event, Run, Setup, Worker};
use crate::scheduler::{Scheduler, engagements};
use crate::snapshot::Snapshot;

/// Orders that may wait for one worker. Each island has only a few under way, so only a stuck one fills it.
const ORDER_QUEUE: usize = 1 << 15;
/// Runs at the head of the queue, and runs just finished, whose instances stay in memory.
const KEPT_READY: usize = 4;
/// Long enough for workers, which retry every 2 s at worst, to find a restarted coordinator.
const RECONNECTION_TIME: Duration = Duration::from_millis(2500);

/// Ticks come many times a second, so a gap this long means that the process did not run.
const SUSPENSION: Duration = Duration::from_secs(1);

/// The dispatcher's end of a worker's connection.
#[derive(Clone)]
pub struct Connection {
    pub worker: Worker,
    /// Rung to make the connection's task hang up.
    pub hang_up: Arc<Notify>,
    orders: mpsc::Sender<Order>,
    /// The number that the worker's process drew, which stays when it reconnects.
    process: u64,
    threads: u32,
    joined: Duration,
}

impl Connection {
    fn send(&self, order: Order) {
        if self.orders.try_send(order).is_err() {
            self.hang_up.notify_one();
        }
    }
}

pub struct Dispatcher {
    /// The origin of the runs' times.
    opened: Instant,
    last_awake: Duration,
    writing_seconds: fn(usize, usize) -> f64,
    /// By serial.
    connections: BTreeMap<u64, Connection>,
    last_serial: u64,
    runs: BTreeMap<RunId, Run>,
    watchers: BTreeMap<RunId, watch::Sender<RunSummary>>,
    just_finished: VecDeque<(RunId, Arc<RunInput>)>,
    /// Until then, the islands of resumed runs are kept for the workers that had them.
    reserved_until: Duration,
    /// Set when the coordinator is about to exit.
    is_draining: bool,
    totals: Totals,
    tasks: Vec<(RunId, BackgroundTask)>,
}

impl Dispatcher {
    pub fn new(
        unfinished: Vec<Snapshot>,
        writing_seconds: fn(usize, usize) -> f64,
    ) -> Result<Self, InputError> {
        let mut this = Self {
            opened: Instant::now(),
            last_awake: Duration::ZERO,
            writing_seconds,
            connections: BTreeMap::new(),
            last_serial: 0,
            runs: BTreeMap::new(),
            watchers: BTreeMap::new(),
            just_finished: VecDeque::new(),
            reserved_until: Duration::ZERO,
            is_draining: false,
            totals: Totals::default(),
            tasks: Vec::new(),
        };
        unfinished.into_iter().try_for_each(|snapshot| this.insert(snapshot, None))?;
        if this.runs.values().any(Run::is_under_way) {
            this.reserved_until = this.now() + RECONNECTION_TIME;
        }
        Ok(this)
    }

    fn now(&self) -> Duration {
        self.opened.elapsed()
    }

    fn insert(&mut self, snapshot: Snapshot, input: Option<Arc<RunInput>>) -> Result<(), InputError> {
        let setup =
            Setup { now: self.now(), lease_seed: rand::random(), writing_seconds: self.writing_seconds };
        let run = Run::new(snapshot, input, setup)?;
        self.watchers.insert(run.id(), watch::Sender::new(run.summary()));
        self.runs.insert(run.id(), run);
        Ok(())
    }

    /// Queues a run that is in the store.
    pub fn enqueue(&mut self, snapshot: Snapshot, input: &Arc<RunInput>) -> Result<(), InputError> {
        self.insert(snapshot, (self.queued() < KEPT_READY).then(|| input.clone()))?;
        self.schedule();
        Ok(())
    }

    /// Hands an event to a run, and says whether that run is live.
    pub fn tell(&mut self, id: RunId, event: Event) -> bool {
        let now = self.now();
        let Some(run) = self.runs.get_mut(&id) else { return false };
        run.handle(now, event).into_iter().for_each(|effect| self.apply(id, effect));
        true
    }

    fn tell_all(&mut self, event: impl Fn() -> Event) {
        for id in self.runs.keys().copied().collect::<Vec<_>>() {
            self.tell(id, event());
        }
    }

    fn apply(&mut self, id: RunId, effect: Effect) {
        match effect {
            Effect::Send { worker, order } => {
                if let Some(connection) = self.connections.get(&worker) {
                    connection.send(*order);
                }
            }
            Effect::Spawn(task) => self.tasks.push((id, task)),
            Effect::Publish => self.publish(id),
            Effect::End(summary) => self.end(*summary),
        }
    }

    fn publish(&self, id: RunId) {
        if let Some((run, watchers)) = self.runs.get(&id).zip(self.watchers.get(&id)) {
            let summary = run.summary();
            watchers.send_if_modified(|shown| std::mem::replace(shown, summary) != *shown);
        }
    }

    fn end(&mut self, summary: RunSummary) {
        let id = summary.id;
        let Some((run, watchers)) = self.runs.remove(&id).zip(self.watchers.remove(&id)) else { return };
        let RunSummary { state, objective, stopped_by, .. } = &summary;
        tracing::info!(run = id, %state, objective, stopped_by, "run ended");
        watchers.send_replace(summary);
        self.totals.runs_ended += 1;
        self.totals.add(&run);
        self.just_finished.truncate(KEPT_READY - 1);
        run.input().into_iter().for_each(|input| self.just_finished.push_front((id, input.clone())));
    }

    pub fn schedule(&mut self) {
        if self.is_draining {
            return;
        }
        let now = self.now();
        let workers = self.connections.values().map(|connection| (&connection.worker, connection.joined));
        let effects =
            Scheduler::new(now, workers, &self.runs).schedule(&mut self.runs, now < self.reserved_until);
        effects.into_iter().for_each(|(id, effect)| self.apply(id, effect));
    }

    /// Tells the runs if the process has stood still. It must come before any event that could end one.
    pub fn notice_suspension(&mut self) {
        let now = self.now();
        let gap = now - std::mem::replace(&mut self.last_awake, now);
        if gap >= SUSPENSION {
            self.tell_all(|| Event::Suspended(gap));
        }
    }

    /// Does whatever the passing of time has made due. Runs far back in the queue sleep on.
    pub fn tick(&mut self, publishes: bool) {
        let mut queued = 0;
        let awake = self.runs.values().filter(|run| {
            queued += usize::from(run.is_queued());
            !run.is_queued() || queued <= KEPT_READY
        });
        for id in awake.map(Run::id).collect::<Vec<_>>() {
            self.tell(id, Event::Tick);
            if publishes {
                self.publish(id);
            }
        }
        self.schedule();
    }

    /// The work that whoever holds the lock must start after releasing it.
    pub fn take_tasks(&mut self) -> Vec<(RunId, BackgroundTask)> {
        std::mem::take(&mut self.tasks)
    }

    /// Takes a worker in, unless the coordinator is about to exit.
    pub fn join(&mut self, hello: Hello, heartbeat: Duration) -> Option<(Connection, mpsc::Receiver<Order>)> {
        if self.is_draining {
            return None;
        }
        if let Some(old) = self.connections.values().find(|old| old.process == hello.id) {
            self.leave(old.worker.serial);
        }
        let (orders, receiver) = mpsc::channel(ORDER_QUEUE);
        self.last_serial += 1;
        let worker = Worker { serial: self.last_serial, name: hello.name.into() };
        let (process, threads, joined) = (hello.id, hello.threads, self.now());
        let connection = Connection { worker, hang_up: Arc::default(), orders, process, threads, joined };
        let welcome = order::Body::Welcome(Welcome { heartbeat_seconds: heartbeat.as_secs_f64() });
        connection.send(Order { ticket: None, body: Some(welcome) });
        self.connections.insert(self.last_serial, connection.clone());
        for ticket in hello.tickets {
            match self.run_with_key(ticket.run) {
                Some(id) => _ = self.tell(id, Event::Rejoin { ticket, worker: connection.worker.clone() }),
                None => connection
                    .send(Order { ticket: Some(ticket), body: Some(order::Body::Recall(Recall::default())) }),
            }
        }
        self.schedule();
        Some((connection, receiver))
    }

    pub fn leave(&mut self, serial: u64) {
        if let Some(connection) = self.connections.remove(&serial) {
            connection.hang_up.notify_one();
            self.totals.workers_lost += 1;
            self.tell_all(|| Event::WorkerLost(serial));
        }
    }

    pub fn hear(&mut self, news: News) {
        match self.run_with_key(news.ticket.unwrap_or_default().run) {
            Some(id) => _ = self.tell(id, Event::News(Box::new(news))),
            // The last words of a recalled island often come after its run has ended, and are no fault.
            None => self.totals.rejected += news.emigrants.map_or(0, |party| party.members.len() as u64),
        }
    }

    /// Lets the workers go, takes no more, and has every run saved as soon as it can be.
    pub fn drain(&mut self) {
        self.is_draining = true;
        self.connections.values().for_each(|connection| connection.hang_up.notify_one());
        self.tell_all(|| Event::Flush);
    }

    /// Drops a run that is over but could not be saved.
    pub fn forget(&mut self, id: RunId) {
        self.runs.remove(&id);
        self.watchers.remove(&id);
    }

    fn run_with_key(&self, key: u64) -> Option<RunId> {
        self.runs.values().find(|run| run.key() == key).map(Run::id)
    }

    pub fn run(&self, id: RunId) -> Option<&Run> {
        self.runs.get(&id)
    }

    pub fn watch(&self, id: RunId) -> Option<watch::Receiver<RunSummary>> {
        self.watchers.get(&id).map(watch::Sender::subscribe)
    }

    pub fn is_saving(&self) -> bool {
        self.runs.values().any(Run::is_saving)
    }

    /// A run's input, if it is in memory.
    pub fn input(&self, id: RunId) -> Option<Arc<RunInput>> {
        let finished = || self.just_finished.iter().find(|(run, _)| *run == id).map(|(_, input)| input);
        self.run(id).and_then(Run::input).or_else(finished).cloned()
    }

    pub fn queued(&self) -> usize {
        self.runs.values().filter(|run| run.is_queued()).count()
    }

    pub fn workers(&self) -> Vec<WorkerRecord> {
        let engagements = engagements(&self.runs);
        let record = |Connection { worker, threads, .. }: &Connection| WorkerRecord {
            name: worker.name.to_string(),
            threads: *threads,
            run: engagements.get(&worker.serial).copied(),
        };
        self.connections.values().map(record).collect()
    }

    pub fn metrics(&self) -> Metrics {
        let mut totals = self.totals;
        self.runs.values().for_each(|run| totals.add(run));
        let running = self.runs.values().filter(|run| run.is_under_way()).count();
        Metrics { totals, workers: self.workers(), queued: self.queued(), running }
    }
}
