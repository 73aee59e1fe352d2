//! Calls on a coordinator elsewhere, repeated while it is away.

use std::collections::HashMap;
use std::error::Error as _;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use gyre_proto::v1::runs_client::RunsClient;
use gyre_proto::v1::{self, RunRequest};
use gyre_proto::{Connection, Dial, MESSAGE_LIMIT, explain};
use gyre_shared::InputError;
use tokio::time::sleep;
use tonic::{Code, Status};

use gyre_coordinator::record::{RunId, RunRecord, RunSummary};
use gyre_coordinator::{Error, FAULTS, Files};

/// How long a coordinator that has never answered is waited for: it may be starting, or mistyped.
const FIRST_PATIENCE: Duration = Duration::from_secs(2);
const RETRY_DELAY: Duration = Duration::from_millis(250);

type Client = RunsClient<Connection>;
/// A run's time of submission, seed and name.
type Fingerprint = (u64, u64, String);

pub struct Remote {
    dial: Dial,
    client: Client,
    /// The runs that this client has seen. Another store gives the same numbers to other runs.
    seen: Mutex<HashMap<RunId, Fingerprint>>,
    has_answered: AtomicBool,
    is_away: AtomicBool,
}

impl Remote {
    pub fn new(dial: &Dial) -> Result<Self, Error> {
        let client = RunsClient::new(dial.connection()?).max_decoding_message_size(MESSAGE_LIMIT);
        Ok(Self {
            dial: dial.clone(),
            client,
            seen: Mutex::default(),
            has_answered: false.into(),
            is_away: false.into(),
        })
    }

    pub async fn cluster(&self) -> Result<v1::Cluster, Error> {
        let call = |mut client: Client| async move { client.get_cluster(v1::ClusterRequest {}).await };
        Ok(self.call(0, call).await?.into_inner())
    }

    pub async fn submit(&self, request: v1::SubmitRequest) -> Result<RunId, Error> {
        let call = |mut client: Client| {
            let request = request.clone();
            async move { client.submit(request).await }
        };
        let run = self.call(0, call).await?.into_inner();
        self.seen().insert(run.id, (run.submitted_at, run.seed, run.name));
        Ok(run.id)
    }

    fn seen(&self) -> std::sync::MutexGuard<'_, HashMap<RunId, Fingerprint>> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Refuses a run that only has the number of one seen before.
    fn recognise(&self, run: v1::Run) -> Result<RunSummary, Error> {
        let fingerprint = (run.submitted_at, run.seed, run.name.clone());
        if *self.seen().entry(run.id).or_insert_with(|| fingerprint.clone()) != fingerprint {
            return Err(self.other_store(run.id));
        }
        Ok(run.into())
    }

    fn other_store(&self, id: RunId) -> Error {
        Error::Refused(format!(
            "run {id} at {} is now another run, so the coordinator was restarted on another state folder\n  \
             help: start it with its earlier --state, and use `gyre fetch {id}`",
            self.dial.url
        ))
    }

    pub async fn runs(&self) -> Result<Vec<RunSummary>, Error> {
        let reply = self.call(0, |mut client| async move { client.list(v1::ListRequest {}).await }).await?;
        Ok(reply.into_inner().runs.into_iter().map(Into::into).collect())
    }

    pub async fn summary(&self, id: RunId) -> Result<RunSummary, Error> {
        let reply = self.call(id, |mut client| async move { client.get(RunRequest { id }).await }).await?;
        self.recognise(reply.into_inner())
    }

    pub async fn record(&self, id: RunId) -> Result<RunRecord, Error> {
        let reply =
            self.call(id, |mut client| async move { client.get_record(RunRequest { id }).await }).await?;
        self.summary(id).await?;
        serde_json::from_str(&reply.get_ref().json)
            .map_err(|error| Error::Internal(format!("the record of run {id} cannot be read: {error}")))
    }

    pub async fn cancel(&self, id: RunId) -> Result<(), Error> {
        self.summary(id).await?;
        self.call(id, |mut client| async move { client.cancel(RunRequest { id }).await }).await.map(drop)
    }

    pub async fn delete(&self, id: RunId) -> Result<(), Error> {
        self.summary(id).await?;
        self.call(id, |mut client| async move { client.delete(RunRequest { id }).await }).await.map(drop)
    }

    pub async fn files(&self, id: RunId) -> Result<Files, Error> {
        let call = |mut client: Client| async move {
            let mut pieces = client.fetch(RunRequest { id }).await?.into_inner();
            let mut files: Files = Vec::new();
            while let Some(piece) = pieces.message().await? {
                match files.last_mut().filter(|(name, _)| *name == piece.name) {
                    Some((_, content)) => content.extend_from_slice(&piece.content),
                    None => files.push((piece.name, piece.content.into())),
                }
            }
            Ok(files)
        };
        let files = self.call(id, call).await?;
        self.summary(id).await.map(|_| files)
    }

    pub async fn wait(&self, id: RunId, mut show: impl FnMut(&RunSummary)) -> Result<RunSummary, Error> {
        loop {
            let watch = self.call(id, |mut client| async move { client.watch(RunRequest { id }).await });
            let mut changes = watch.await?.into_inner();
            while let Ok(Some(run)) = changes.message().await {
                let summary = self.recognise(run)?;
                show(&summary);
                if summary.state.is_over() {
                    return Ok(summary);
                }
            }
            sleep(RETRY_DELAY).await;
        }
    }

    async fn call<T, F>(&self, id: RunId, call: impl Fn(Client) -> F) -> Result<T, Error>
    where
        F: Future<Output = Result<T, Status>>,
    {
        let began = Instant::now();
        loop {
            let answer = match call(self.client.clone()).await {
                Ok(answer) => Ok(answer),
                Err(status) => Err(self.error_of(&status, id).await),
            };
            match answer {
                Err(Error::Unreachable(reason)) if self.has_answered.load(Ordering::Relaxed) => {
                    if !self.is_away.swap(true, Ordering::Relaxed) {
                        tracing::warn!("{reason}; waiting for it to come back");
                    }
                }
                Err(Error::Unreachable(_)) if began.elapsed() < FIRST_PATIENCE => {}
                Err(Error::Unreachable(reason)) => {
                    let help =
                        "start `gyre coordinator`, or check --coordinator and whether it needs https://";
                    return Err(Error::Unreachable(format!("{reason}\n  help: {help}")));
                }
                answer => {
                    self.has_answered.store(true, Ordering::Relaxed);
                    self.is_away.store(false, Ordering::Relaxed);
                    return answer;
                }
            }
            sleep(RETRY_DELAY).await;
        }
    }

    async fn error_of(&self, status: &Status, id: RunId) -> Error {
        let (reason, url) = (explain(status), &self.dial.url);
        if let Some(advice) = self.dial.distrust(status).await {
            return Error::Denied(format!("no trust between here and {url}: {advice}"));
        }
        let is_lost = status.source().is_some()
            || matches!(status.code(), Code::Unavailable | Code::Unknown | Code::Cancelled);
        match status.code() {
            _ if is_lost => Error::Unreachable(format!("cannot reach the coordinator at {url}: {reason}")),
            Code::Unauthenticated => Error::Denied(format!("{url} refused the call: {reason}")),
            Code::InvalidArgument => {
                let faults = status.metadata().get_bin(FAULTS).and_then(|value| value.to_bytes().ok());
                let error = faults.and_then(|json| serde_json::from_slice(&json).ok());
                Error::Input(error.unwrap_or_else(|| InputError::at("input", "", reason, "correct it")))
            }
            Code::NotFound => Error::NotFound(id),
            Code::FailedPrecondition => Error::Refused(reason),
            Code::ResourceExhausted => Error::Full(reason),
            _ => Error::Internal(reason),
        }
    }
}
