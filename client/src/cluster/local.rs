//! A coordinator in this process, with workers that reach it over loopback as they would over a network.

use std::future::pending;
use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use gyre_coordinator::{Coordinator, Error};
use gyre_island::worker;
use gyre_proto::Dial;
use gyre_registry::Problems;
use tokio::net::TcpListener;
use tokio::task::AbortHandle;

use super::processes::Processes;

/// How long workers get to join before runs start without them.
const JOIN_TIMEOUT: Duration = Duration::from_secs(20);

/// Where local workers run.
#[derive(Clone, Copy, Debug)]
pub enum WorkerKind {
    /// In this process, which may be any program.
    Threads,
    /// In copies of this program, which must have the `island` command. One that dies is replaced.
    Processes,
}

pub struct Local {
    pub coordinator: Coordinator,
    processes: Option<Processes>,
    /// The server, and the workers that are no processes.
    tasks: Vec<AbortHandle>,
}

impl Local {
    pub async fn start(
        coordinator: Coordinator,
        problems: &Problems,
        workers: usize,
        kind: WorkerKind,
    ) -> Result<Self, Error> {
        let no_port = |error| Error::Internal(format!("cannot listen on a loopback port: {error}"));
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.map_err(no_port)?;
        let url = format!("http://{}", listener.local_addr().map_err(no_port)?);
        let dial = Dial { url, token: coordinator.config().token.clone(), ..Dial::default() };
        let start_worker = |_| {
            let worker = worker::serve(dial.clone(), problems.engines().clone(), 1, Box::pin(pending()));
            tokio::spawn(worker).abort_handle()
        };
        let (processes, mut tasks) = match kind {
            WorkerKind::Threads => (None, (0..workers).map(start_worker).collect()),
            WorkerKind::Processes => (Some(start_processes(&dial, workers)?), Vec::new()),
        };
        tasks.push(tokio::spawn(coordinator.clone().serve(listener, None)).abort_handle());
        let (local, began) = (Self { coordinator, processes, tasks }, Instant::now());
        while local.coordinator.workers().len() < workers && began.elapsed() < JOIN_TIMEOUT {
            tokio::select! {
                error = local.failure() => return Err(error),
                () = tokio::time::sleep(Duration::from_millis(1)) => {}
            }
        }
        Ok(local)
    }

    /// Resolves if a worker process fails for good.
    pub async fn failure(&self) -> Error {
        match &self.processes {
            Some(processes) => processes.failure().await,
            None => pending().await,
        }
    }

    pub async fn close(&self) {
        if let Some(processes) = &self.processes {
            processes.stop(Duration::ZERO).await;
        }
        if self.coordinator.config().state.is_some() {
            self.coordinator.drain().await;
        }
        self.tasks.iter().for_each(AbortHandle::abort);
    }
}

fn start_processes(dial: &Dial, count: usize) -> Result<Processes, Error> {
    Processes::start(count, |command| {
        command.args(["--coordinator", &dial.url, "--log-level", "error"]);
        // The user's credentials for other clusters are not for this one.
        for (name, _) in std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"GYRE_"))
        {
            command.env_remove(name);
        }
        command.envs(dial.token.as_ref().map(|token| ("GYRE_TOKEN", token.reveal())));
    })
}
