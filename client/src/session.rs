//! A cluster with the threads that serve it, behind calls that block.

use std::sync::mpsc;

use gyre_coordinator::Error;
use tokio::runtime::{Builder, Handle, Runtime};

use crate::cluster::Cluster;

/// They only pass messages on: searching and checking have threads of their own.
const NETWORK_THREADS: usize = 2;

/// A runtime that may be dropped anywhere, even inside another.
struct Threads(Option<Runtime>);

impl Drop for Threads {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(Runtime::shutdown_background);
    }
}

pub struct Session {
    pub cluster: Cluster,
    pub runtime: Handle,
    _threads: Threads,
}

impl Session {
    pub fn open(
        cluster: impl Future<Output = Result<Cluster, Error>> + Send + 'static,
    ) -> Result<Self, Error> {
        let built = Builder::new_multi_thread().worker_threads(NETWORK_THREADS).enable_all().build();
        let built = built.map_err(|error| Error::Internal(format!("cannot start threads: {error}")))?;
        let (runtime, threads) = (built.handle().clone(), Threads(Some(built)));
        Ok(Self { cluster: wait_for(&runtime, cluster)?, runtime, _threads: threads })
    }

    pub fn call<T, F>(&self, call: impl FnOnce(Cluster) -> F) -> Result<T, Error>
    where
        T: Send + 'static,
        F: Future<Output = Result<T, Error>> + Send + 'static,
    {
        wait_for(&self.runtime, call(self.cluster.clone()))
    }

    pub fn close(&self) {
        _ = self.call(|cluster| async move {
            cluster.close().await;
            Ok(())
        });
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.close();
    }
}

/// Unlike `block_on`, this does not panic in a caller that is itself async.
fn wait_for<T: Send + 'static>(
    runtime: &Handle,
    work: impl Future<Output = Result<T, Error>> + Send + 'static,
) -> Result<T, Error> {
    let (answer, answered) = mpsc::channel();
    runtime.spawn(async move { _ = answer.send(work.await) });
    answered.recv().unwrap_or_else(|_| Err(Error::Internal("the call was cut short".into())))
}
