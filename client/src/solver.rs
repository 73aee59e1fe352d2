//! Where runs are started.

use std::fmt;
use std::sync::Arc;

use gyre_coordinator::{Error, RunId, RunSummary};
use gyre_registry::Problems;

use crate::address::Address;
use crate::cluster::{Cluster, MOST_LOCAL_ISLANDS, WorkerKind};
use crate::request::Request;
use crate::run::Run;
use crate::session::Session;

/// A queue of runs with the islands that search for them, in this process or on a cluster.
///
/// Clones share it. A local one stops when the last clone and the last of its [`Run`]s are dropped.
#[derive(Clone)]
pub struct Solver(Arc<Session>);

impl Solver {
    /// Solves Gyre's own problems in this process, with an island for each core.
    pub fn local() -> Result<Self, Error> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self::local_with(Problems::builtin(), cores.min(MOST_LOCAL_ISLANDS as usize))
    }

    /// Solves the given problems in this process, with so many workers. Each runs an island on a thread.
    pub fn local_with(problems: Problems, workers: usize) -> Result<Self, Error> {
        Self::local_as(problems, workers, WorkerKind::Threads)
    }

    /// As [`Self::local_with`], with a choice of where the workers run.
    #[doc(hidden)]
    pub fn local_as(problems: Problems, workers: usize, kind: WorkerKind) -> Result<Self, Error> {
        Session::open(async move { Cluster::local(&problems, workers, kind).await }).map(Arc::new).map(Self)
    }

    /// Solves on the cluster of a `gyre coordinator`, where runs outlive this program.
    ///
    /// The first call fails if the coordinator cannot be reached. Later ones wait for it through any restart.
    pub fn connect(address: Address) -> Result<Self, Error> {
        Session::open(async move { Cluster::remote(&address.0) }).map(Arc::new).map(Self)
    }

    /// Checks a request and queues its run. A faulty instance or setting gives [`Error::Input`].
    pub fn start(&self, request: Request) -> Result<Run, Error> {
        let submission = request.checked()?;
        Ok(self.run(self.0.call(|cluster| async move { cluster.submit(submission).await })?))
    }

    /// A run that was started earlier. If there is none of this number, its calls give [`Error::NotFound`].
    pub fn run(&self, id: RunId) -> Run {
        Run { session: self.0.clone(), id }
    }

    /// Every run, newest first.
    pub fn runs(&self) -> Result<Vec<RunSummary>, Error> {
        self.0.call(|cluster| async move { cluster.runs().await })
    }

    /// Ends a local solver's workers now, whoever else still holds it.
    #[doc(hidden)]
    pub fn close(&self) {
        self.0.close();
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Solver").field("is_local", &self.0.cluster.is_local()).finish()
    }
}
