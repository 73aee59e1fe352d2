//! Following, stopping and reading one run.

use std::fmt;
use std::sync::{Arc, mpsc};

use gyre_coordinator::record::RunRecord;
use gyre_coordinator::{Error, RunId, RunSummary};
use tokio::task::AbortHandle;

use crate::cluster::Cluster;
use crate::result::RunResult;
use crate::session::Session;

/// A run that is queued, under way or over. A clone can cancel it from another thread.
#[derive(Clone)]
pub struct Run {
    pub(crate) session: Arc<Session>,
    pub(crate) id: RunId,
}

impl Run {
    /// Its number, for [`Solver::run`](crate::Solver::run) and `gyre fetch`.
    pub fn id(&self) -> RunId {
        self.id
    }

    /// How it stands now.
    pub fn summary(&self) -> Result<RunSummary, Error> {
        self.call(|cluster, id| async move { cluster.summary(id).await })
    }

    /// Its summary now, at each better plan, and some ten times a second, until it is over.
    pub fn watch(&self) -> Watch {
        let (sender, summaries) = mpsc::channel();
        let (cluster, id) = (self.session.cluster.clone(), self.id);
        let task = self.session.runtime.spawn(async move {
            if let Err(error) = cluster.wait(id, |summary| _ = sender.send(Ok(summary.clone()))).await {
                _ = sender.send(Err(error));
            }
        });
        Watch { summaries, task: task.abort_handle(), _run: self.clone() }
    }

    /// Waits until it is over. The summary says whether it finished, was cancelled or failed.
    pub fn wait(&self) -> Result<RunSummary, Error> {
        self.call(|cluster, id| async move { cluster.wait(id, |_| {}).await })
    }

    /// Stops it and waits until it is over. It keeps its best plan, and one that is over stays as it is.
    pub fn cancel(&self) -> Result<RunSummary, Error> {
        self.call(|cluster, id| async move { cluster.cancel(id).await })?;
        self.wait()
    }

    /// Its best plan so far. Without one, [`Error::Refused`] says why.
    pub fn result(&self) -> Result<RunResult, Error> {
        self.call(|cluster, id| async move { cluster.files(id).await }).map(RunResult)
    }

    /// Frees what is kept of it, once it is over.
    pub fn delete(self) -> Result<(), Error> {
        self.call(|cluster, id| async move { cluster.delete(id).await })
    }

    /// All that is known about it.
    #[doc(hidden)]
    pub fn record(&self) -> Result<RunRecord, Error> {
        self.call(|cluster, id| async move { cluster.record(id).await })
    }

    fn call<T, F>(&self, call: impl FnOnce(Cluster, RunId) -> F) -> Result<T, Error>
    where
        T: Send + 'static,
        F: Future<Output = Result<T, Error>> + Send + 'static,
    {
        self.session.call(|cluster| call(cluster, self.id))
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Run").field("id", &self.id).finish_non_exhaustive()
    }
}

/// The summaries from [`Run::watch`]. Each step blocks until there is another. Dropping it leaves the run alone.
#[derive(Debug)]
pub struct Watch {
    summaries: mpsc::Receiver<Result<RunSummary, Error>>,
    task: AbortHandle,
    /// Keeps a local solver alive.
    _run: Run,
}

impl Iterator for Watch {
    type Item = Result<RunSummary, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.summaries.recv().ok()
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.task.abort();
    }
}
