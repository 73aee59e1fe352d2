//! A coordinator as its services, its panel and a local command use it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use gyre_proto::Token;
use gyre_shared::Source;
use gyre_shared::catalog::Catalog;
use gyre_shared::report::Report;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use tokio::sync::watch;
use tokio::time::{MissedTickBehavior, interval, sleep, timeout};

use crate::cargo::Cargo;
use crate::error::unblock;
use crate::hub::{Hub, KEPT_READY};
use crate::plan::VerifiedPlan;
use crate::record::{RunId, RunRecord, RunSummary, WorkerRecord};
use crate::run::{Chore, Run, Stop};
use crate::store::Store;
use crate::upgrade::upgrade_plans;
use crate::{Error, Submission, folder};

const TICK: Duration = Duration::from_millis(20);
/// Watchers hear of a new best at once, and of the clock and the counters after this many ticks.
const TICKS_A_SUMMARY: u64 = 5;
const DRAIN_TIMEOUT: Duration = Duration::from_secs(20);

/// How a coordinator is set up.
#[derive(Clone, Debug)]
pub struct Config {
    /// The state folder. Without one, runs are kept in memory.
    pub state: Option<PathBuf>,
    /// What every caller must show.
    pub token: Option<Token>,
    /// A worker that is silent for this long is taken for dead.
    pub heartbeat_timeout: Duration,
    /// The most runs that may wait.
    pub queue_limit: usize,
}

impl Default for Config {
    fn default() -> Self {
        Self { state: None, token: None, heartbeat_timeout: Duration::from_secs(10), queue_limit: 10_000 }
    }
}

struct Shared {
    catalog: Catalog,
    config: Config,
    store: Store,
    hub: Mutex<Hub>,
    /// Held from looking a request key up until its run is in the queue.
    admission: Mutex<()>,
}

/// A handle on a coordinator in this process.
#[derive(Clone)]
pub struct Coordinator(Arc<Shared>);

impl Coordinator {
    /// Opens the store and resumes its runs. It must be called inside a tokio runtime.
    pub fn open(catalog: Catalog, config: Config) -> Result<Self, Error> {
        let store = Store::open(config.state.as_deref())?;
        upgrade_plans(&catalog, &store)?;
        let resumed = store.unfinished()?.into_iter().map(|snapshot| Run::new(snapshot, None));
        let resumed: Vec<Run> = resumed.collect::<Result<_, _>>()?;
        if !resumed.is_empty() {
            tracing::info!(runs = resumed.len(), "resuming");
        }
        let hub = Mutex::new(Hub::new(resumed));
        let shared = Arc::new(Shared { catalog, config, store, hub, admission: Mutex::new(()) });
        tokio::spawn(keep_time(Arc::downgrade(&shared)));
        Ok(Self(shared))
    }

    /// Acts on the hub, and then starts the chores that have become due.
    pub(crate) fn with_hub<T>(&self, act: impl FnOnce(&mut Hub) -> T) -> T {
        let mut hub = self.0.hub.lock().unwrap_or_else(PoisonError::into_inner);
        let value = act(&mut hub);
        let chores = std::mem::take(&mut hub.chores);
        drop(hub);
        chores.into_iter().for_each(|(id, chore)| self.start_chore(id, chore));
        value
    }

    fn start_chore(&self, id: RunId, chore: Chore) {
        let this = self.clone();
        tokio::spawn(async move {
            let outcome = this.unblock(|shared| chore.perform(&shared.catalog, &shared.store)).await;
            this.with_hub(|hub| hub.complete(id, outcome));
        });
    }

    async fn unblock<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Shared) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let shared = self.0.clone();
        unblock(move || work(&shared)).await
    }

    fn live<T>(&self, id: RunId, read: impl FnOnce(&Run) -> T) -> Option<T> {
        self.with_hub(|hub| hub.runs.get(&id).map(read))
    }

    /// The problems that it knows.
    pub fn catalog(&self) -> &Catalog {
        &self.0.catalog
    }

    pub(crate) fn config(&self) -> &Config {
        &self.0.config
    }

    /// Whether callers must show a token.
    pub fn has_token(&self) -> bool {
        self.0.config.token.is_some()
    }

    /// Whether a caller with this token may pass. Digests are compared, so not even its length leaks.
    pub fn admits(&self, shown: Option<&str>) -> bool {
        let Some(token) = &self.0.config.token else { return true };
        shown.is_some_and(|shown| Sha256::digest(shown).ct_eq(&Sha256::digest(token.reveal())).into())
    }

    /// The connected workers.
    pub fn workers(&self) -> Vec<WorkerRecord> {
        self.with_hub(|hub| hub.workers())
    }

    /// Validates a request, stores it and queues its run.
    pub async fn submit(&self, mut submission: Submission) -> Result<RunId, Error> {
        let this = self.clone();
        self.unblock(move |Shared { catalog, config, store, admission, .. }| {
            let key = submission.key.take();
            let (mut snapshot, cargo) = submission.examine(catalog)?;
            let _admission = admission.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(id) = store.run_with_key(key.as_deref())? {
                return Ok(id);
            }
            let queued = this.with_hub(|hub| hub.queued());
            if queued >= config.queue_limit {
                return Err(Error::Full(format!(
                    "the queue is full with {queued} runs; wait, or cancel some"
                )));
            }
            store.add(&mut snapshot, key.as_deref(), &cargo.source, cargo.initial.as_deref())?;
            let run = Run::new(snapshot, (queued < KEPT_READY).then(|| Arc::new(cargo)))?;
            let id = run.id();
            tracing::info!(run = id, name = run.summary().name, "run queued");
            this.with_hub(|hub| {
                hub.runs.insert(id, run);
                hub.schedule();
            });
            Ok(id)
        })
        .await
    }

    /// Every run, newest first.
    pub async fn runs(&self) -> Result<Vec<RunSummary>, Error> {
        let mut runs = self.unblock(|shared| shared.store.summaries()).await?;
        self.with_hub(|hub| {
            for stored in &mut runs {
                hub.runs.get(&stored.id).into_iter().for_each(|run| *stored = run.summary());
            }
        });
        Ok(runs)
    }

    /// All that is known about a run.
    pub async fn record(&self, id: RunId) -> Result<RunRecord, Error> {
        match self.live(id, Run::record) {
            Some(record) => Ok(record),
            None => self.unblock(move |shared| shared.store.record(id)).await,
        }
    }

    /// A run's summary as it changes.
    pub async fn watch(&self, id: RunId) -> Result<watch::Receiver<RunSummary>, Error> {
        match self.live(id, Run::watch) {
            Some(receiver) => Ok(receiver),
            None => Ok(watch::channel(self.record(id).await?.summary).1),
        }
    }

    /// Stops a run, which keeps its best plan. It is over a moment later; one that is over stays as it is.
    pub fn cancel(&self, id: RunId) -> Result<(), Error> {
        let is_live = self.with_hub(|hub| {
            let is_live = hub.runs.get_mut(&id).map(|run| run.close(Stop::Cancelled)).is_some();
            hub.tend(id);
            is_live
        });
        if is_live { Ok(()) } else { self.0.store.record(id).map(drop) }
    }

    /// Forgets a run that is over.
    pub async fn delete(&self, id: RunId) -> Result<(), Error> {
        if let Some(state) = self.live(id, Run::state).filter(|state| !state.is_over()) {
            return Err(Error::Refused(format!("run {id} is {state}; cancel it first")));
        }
        self.unblock(move |shared| shared.store.delete(id)).await?;
        self.with_hub(|hub| hub.runs.remove(&id));
        Ok(())
    }

    /// A run's instance as it was submitted.
    pub async fn source(&self, id: RunId) -> Result<Source, Error> {
        self.unblock(move |shared| Ok(shared.store.input(id)?.0.into())).await
    }

    /// What the problem shows of the best plan so far.
    pub async fn report(&self, id: RunId) -> Result<Report, Error> {
        self.with_plans(id, |_, cargo, _, plans| folder::report(&*cargo.instance, &plans[0])).await
    }

    /// The result folder of the best plan so far, as names and contents.
    pub async fn files(&self, id: RunId) -> Result<Vec<(String, Vec<u8>)>, Error> {
        self.with_plans(id, move |store, cargo, record, plans| {
            let migrations = store.migrations(id, folder::MOST_MIGRATIONS)?;
            folder::render(&*cargo.instance, record, plans, &migrations)
        })
        .await
    }

    /// Works with a run that has a plan: the best comes first, and then the front.
    async fn with_plans<T: Send + 'static>(
        &self,
        id: RunId,
        work: impl FnOnce(&Store, &Cargo, &RunRecord, &[VerifiedPlan]) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let (live, cargo) =
            (self.live(id, |run| (run.record(), run.plans())), self.with_hub(|hub| hub.cargo(id)));
        self.unblock(move |Shared { catalog, store, .. }| {
            let (record, plans) = live.map_or_else(|| store.record_and_plans(id), Ok)?;
            if plans.is_empty() {
                return Err(Error::Refused(match &record.summary.failure {
                    Some(failure) => format!("run {id} failed: {}", failure.message),
                    None => format!("run {id} is {} and has no plan", record.summary.state),
                }));
            }
            let cargo = cargo.map_or_else(|| Cargo::load(catalog, store, id).map(Arc::new), Ok)?;
            work(store, &cargo, &record, &plans)
        })
        .await
    }

    /// Works on the store's database, for tables that the schema adds beside the runs'.
    pub async fn with_store<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut rusqlite::Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T, Error> {
        self.unblock(|shared| Ok(work(&mut shared.store.connection())?)).await
    }

    /// Lets the workers go and saves every run as it is now, for a coordinator that is about to exit.
    pub async fn drain(&self) {
        self.with_hub(|hub| {
            hub.is_draining = true;
            hub.dismiss_workers();
        });
        // A chore under way may have missed the latest news, so it takes two rounds.
        for _ in 0..2 {
            self.with_hub(|hub| hub.runs.values_mut().for_each(Run::hurry));
            let saving = async {
                while self.with_hub(|hub| hub.runs.values().any(Run::is_saving)) {
                    sleep(TICK).await;
                }
            };
            _ = timeout(DRAIN_TIMEOUT / 2, saving).await;
        }
    }
}

async fn keep_time(shared: Weak<Shared>) {
    let mut ticks = interval(TICK);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    for tick in 0.. {
        ticks.tick().await;
        let Some(shared) = shared.upgrade() else { return };
        Coordinator(shared).with_hub(|hub| hub.tick(tick % TICKS_A_SUMMARY == 0));
    }
}
