//! A cluster as a client sees it: on this machine for as long as the client lasts, or elsewhere.

mod local;
mod processes;
mod remote;

use std::path::Path;
use std::sync::Arc;

use gyre_coordinator::record::{RunId, RunRecord, RunSummary};
use gyre_coordinator::{Config, Coordinator, Error, Files, Submission, unblock};
use gyre_proto::{Dial, Token};
use gyre_registry::Problems;
use gyre_shared::InputError;
use local::Local;
pub use local::WorkerKind;
pub use processes::Processes;
use remote::Remote;

use crate::folder;

/// More workers than this would exhaust a machine; a cluster can have far more islands.
pub const MOST_LOCAL_ISLANDS: u32 = 512;

enum Place {
    Local(Local),
    Remote(Box<Remote>),
}

/// Where a client submits its runs.
#[derive(Clone)]
pub struct Cluster(Arc<Place>);

impl Cluster {
    /// Starts a private coordinator and its workers. Other users of the machine cannot call it.
    pub async fn local(problems: &Problems, workers: usize, kind: WorkerKind) -> Result<Self, Error> {
        if !(1..=MOST_LOCAL_ISLANDS as usize).contains(&workers) {
            let cause =
                format!("one machine runs up to {MOST_LOCAL_ISLANDS} islands, and needs at least one");
            let remedy = if workers == 0 { "ask for more" } else { "ask for fewer, or use --coordinator" };
            return Err(InputError::at("settings", "islands", cause, remedy).into());
        }
        let config = Config { token: Token::new(&random_text()), ..Config::default() };
        let coordinator = Coordinator::open(problems.catalog().clone(), folder::WRITER, config)?;
        Self::local_with(coordinator, problems, workers, kind).await
    }

    /// Serves a coordinator on a free loopback port, and starts workers for it.
    pub async fn local_with(
        coordinator: Coordinator,
        problems: &Problems,
        workers: usize,
        kind: WorkerKind,
    ) -> Result<Self, Error> {
        Ok(Self(Arc::new(Place::Local(Local::start(coordinator, problems, workers, kind).await?))))
    }

    /// A coordinator elsewhere. Once it has answered, calls wait for it through any restart.
    pub fn remote(dial: &Dial) -> Result<Self, Error> {
        Ok(Self(Arc::new(Place::Remote(Box::new(Remote::new(dial)?)))))
    }

    /// Whether it ends with this process.
    pub fn is_local(&self) -> bool {
        matches!(*self.0, Place::Local(_))
    }

    /// How many workers are connected.
    pub async fn workers(&self) -> Result<usize, Error> {
        match &*self.0 {
            Place::Local(local) => Ok(local.coordinator.workers().len()),
            Place::Remote(remote) => Ok(remote.cluster().await?.workers.len()),
        }
    }

    /// The coordinator's release.
    pub(crate) async fn version(&self) -> Result<String, Error> {
        match &*self.0 {
            Place::Local(_) => Ok(gyre_proto::VERSION.into()),
            Place::Remote(remote) => Ok(remote.cluster().await?.version),
        }
    }

    /// Queues a run.
    pub async fn submit(&self, mut submission: Submission) -> Result<RunId, Error> {
        match &*self.0 {
            Place::Local(local) => local.coordinator.submit(submission).await,
            Place::Remote(remote) => {
                submission.check_size()?;
                // A call that is repeated because its answer was lost must not queue a second run.
                submission.key.get_or_insert_with(random_text);
                remote.submit(submission.into()).await
            }
        }
    }

    /// Shows a run's summary as it changes, until the run is over.
    pub async fn wait(&self, id: RunId, mut show: impl FnMut(&RunSummary)) -> Result<RunSummary, Error> {
        let local = match &*self.0 {
            Place::Local(local) => local,
            Place::Remote(remote) => return remote.wait(id, show).await,
        };
        let mut changes = local.coordinator.watch(id).await?;
        loop {
            let summary = changes.borrow_and_update().clone();
            show(&summary);
            if summary.state.is_over() {
                return Ok(summary);
            }
            tokio::select! {
                changed = changes.changed() => changed.map_err(|_| Error::NotFound(id))?,
                error = local.failure() => return Err(error),
            }
        }
    }

    /// Every run, newest first.
    pub async fn runs(&self) -> Result<Vec<RunSummary>, Error> {
        match &*self.0 {
            Place::Local(local) => local.coordinator.runs().await,
            Place::Remote(remote) => remote.runs().await,
        }
    }

    /// A run's summary as it is now.
    pub async fn summary(&self, id: RunId) -> Result<RunSummary, Error> {
        match &*self.0 {
            Place::Local(local) => Ok(local.coordinator.watch(id).await?.borrow().clone()),
            Place::Remote(remote) => remote.summary(id).await,
        }
    }

    /// All that is known about a run.
    pub async fn record(&self, id: RunId) -> Result<RunRecord, Error> {
        match &*self.0 {
            Place::Local(local) => local.coordinator.record(id).await,
            Place::Remote(remote) => remote.record(id).await,
        }
    }

    /// The result folder of the best plan so far, as names and contents.
    pub async fn files(&self, id: RunId) -> Result<Files, Error> {
        match &*self.0 {
            Place::Local(local) => local.coordinator.files(id).await,
            Place::Remote(remote) => remote.files(id).await,
        }
    }

    /// Writes the result folder of the best plan so far, and returns the files' names.
    pub async fn write_result(&self, id: RunId, out: &Path) -> Result<Vec<String>, Error> {
        let (files, out) = (self.files(id).await?, out.to_owned());
        unblock(move || folder::write(&out, &files)).await
    }

    /// Stops a run, which keeps its best plan.
    pub async fn cancel(&self, id: RunId) -> Result<(), Error> {
        match &*self.0 {
            Place::Local(local) => local.coordinator.cancel(id),
            Place::Remote(remote) => remote.cancel(id).await,
        }
    }

    /// Forgets a run that is over.
    pub async fn delete(&self, id: RunId) -> Result<(), Error> {
        match &*self.0 {
            Place::Local(local) => local.coordinator.delete(id).await,
            Place::Remote(remote) => remote.delete(id).await,
        }
    }

    /// Ends a local cluster's workers, and saves its runs if it has a state folder.
    pub async fn close(&self) {
        if let Place::Local(local) = &*self.0 {
            local.close().await;
        }
    }
}

/// 128 bits from a cryptographic generator, in hexadecimal.
fn random_text() -> String {
    format!("{:032x}", rand::random::<u128>())
}
