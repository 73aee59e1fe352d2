//! A cluster as a command sees it: on this machine for as long as the command lasts, or elsewhere.

mod processes;
mod remote;

use std::net::Ipv4Addr;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use gyre_proto::{Dial, Token};
use gyre_shared::catalog::Catalog;
pub use processes::Processes;
use remote::Remote;
use tokio::net::TcpListener;
use tokio::task::JoinHandle;

use crate::error::unblock;
use crate::record::{RunId, RunRecord, RunSummary};
use crate::{Config, Coordinator, Error, Submission, folder};

/// How long local workers get to join before runs start without them.
const MUSTER_TIMEOUT: Duration = Duration::from_secs(20);

struct Local {
    coordinator: Coordinator,
    server: JoinHandle<Result<(), Error>>,
    processes: Processes,
}

enum Place {
    Local(Local),
    Remote(Box<Remote>),
}

/// Where a command submits its runs.
#[derive(Clone)]
pub struct Cluster(Arc<Place>);

impl Cluster {
    /// Starts a private coordinator and worker processes. Other users of the machine cannot call it.
    pub async fn local(catalog: Catalog, workers: usize, threads: usize) -> Result<Self, Error> {
        let config = Config { token: Token::new(&random_text()), ..Config::default() };
        Self::local_with(Coordinator::open(catalog, config)?, workers, threads).await
    }

    /// Serves a coordinator on a free loopback port, and starts worker processes for it.
    pub async fn local_with(coordinator: Coordinator, workers: usize, threads: usize) -> Result<Self, Error> {
        let no_port = |error| Error::Internal(format!("cannot listen on a loopback port: {error}"));
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.map_err(no_port)?;
        let url = format!("http://{}", listener.local_addr().map_err(no_port)?);
        let arguments = ["--coordinator", &url, "--threads", &threads.to_string(), "--log-level", "error"];
        let processes = Processes::start(workers, |command| {
            command.args(arguments);
            // The user's credentials for other clusters are not for this one.
            for (name, _) in
                std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"GYRE_"))
            {
                command.env_remove(name);
            }
            command.envs(coordinator.config().token.as_ref().map(|token| ("GYRE_TOKEN", token.reveal())));
        })?;
        let server = tokio::spawn(coordinator.clone().serve(listener, None));
        let began = Instant::now();
        while coordinator.workers().len() < workers && began.elapsed() < MUSTER_TIMEOUT {
            tokio::select! {
                error = processes.failure() => return Err(error),
                () = tokio::time::sleep(Duration::from_millis(1)) => {}
            }
        }
        Ok(Self(Arc::new(Place::Local(Local { coordinator, server, processes }))))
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
            Place::Remote(remote) => remote.workers().await,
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
                error = local.processes.failure() => return Err(error),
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
    pub async fn files(&self, id: RunId) -> Result<Vec<(String, Vec<u8>)>, Error> {
        match &*self.0 {
            Place::Local(local) => local.coordinator.files(id).await,
            Place::Remote(remote) => remote.files(id).await,
        }
    }

    /// Writes the result folder of the best plan so far, and returns the files' names.
    pub async fn write_result(&self, id: RunId, out: &Path) -> Result<Vec<String>, Error> {
        let (files, out) = (self.files(id).await?, out.to_owned());
        unblock(move || {
            folder::write(&out, &files).map(|()| files.into_iter().map(|(name, _)| name).collect())
        })
        .await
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

    /// Ends a local cluster's processes, and saves its runs if it has a state folder.
    pub async fn close(&self) {
        if let Place::Local(local) = &*self.0 {
            local.processes.stop(Duration::ZERO).await;
            if local.coordinator.config().state.is_some() {
                local.coordinator.drain().await;
            }
            local.server.abort();
        }
    }
}

/// 128 bits from a cryptographic generator, in hexadecimal.
fn random_text() -> String {
    format!("{:032x}", rand::random::<u128>())
}
