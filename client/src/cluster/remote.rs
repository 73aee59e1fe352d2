//! Calls on a coordinator elsewhere, repeated while it is away.

use std::error::Error as _;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use gyre_proto::v1::runs_client::RunsClient;
use gyre_proto::v1::{self, RunRequest};
use gyre_proto::{Connection, Dial, MESSAGE_LIMIT, explain, is_about_certificates};
use gyre_shared::InputError;
use tokio::time::sleep;
use tonic::{Code, Status};

use gyre_coordinator::record::{RunId, RunRecord, RunSummary};
use gyre_coordinator::{Error, FAULTS, Files};

/// How long a coordinator that has never answered is waited for: it may be starting, or mistyped.
const FIRST_PATIENCE: Duration = Duration::from_secs(2);
const RETRY_DELAY: Duration = Duration::from_millis(250);

type Client = RunsClient<Connection>;

pub struct Remote {
    url: String,
    client: Client,
    has_answered: AtomicBool,
    is_away: AtomicBool,
}

impl Remote {
    pub fn new(dial: &Dial) -> Result<Self, Error> {
        let client = RunsClient::new(dial.connection()?).max_decoding_message_size(MESSAGE_LIMIT);
        Ok(Self { url: dial.url.clone(), client, has_answered: false.into(), is_away: false.into() })
    }

    pub async fn workers(&self) -> Result<usize, Error> {
        let call = |mut client: Client| async move { client.get_cluster(v1::ClusterRequest {}).await };
        Ok(self.call(0, call).await?.into_inner().workers.len())
    }

    pub async fn submit(&self, request: v1::SubmitRequest) -> Result<RunId, Error> {
        let call = |mut client: Client| {
            let request = request.clone();
            async move { client.submit(request).await }
        };
        Ok(self.call(0, call).await?.into_inner().id)
    }

    pub async fn runs(&self) -> Result<Vec<RunSummary>, Error> {
        let reply = self.call(0, |mut client| async move { client.list(v1::ListRequest {}).await }).await?;
        Ok(reply.into_inner().runs.into_iter().map(Into::into).collect())
    }

    pub async fn summary(&self, id: RunId) -> Result<RunSummary, Error> {
        Ok(self
            .call(id, |mut client| async move { client.get(RunRequest { id }).await })
            .await?
            .into_inner()
            .into())
    }

    pub async fn record(&self, id: RunId) -> Result<RunRecord, Error> {
        let reply =
            self.call(id, |mut client| async move { client.get_record(RunRequest { id }).await }).await?;
        serde_json::from_str(&reply.get_ref().json)
            .map_err(|error| Error::Internal(format!("the record of run {id} cannot be read: {error}")))
    }

    pub async fn cancel(&self, id: RunId) -> Result<(), Error> {
        self.call(id, |mut client| async move { client.cancel(RunRequest { id }).await }).await.map(drop)
    }

    pub async fn delete(&self, id: RunId) -> Result<(), Error> {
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
        self.call(id, call).await
    }

    pub async fn wait(&self, id: RunId, mut show: impl FnMut(&RunSummary)) -> Result<RunSummary, Error> {
        loop {
            let watch = self.call(id, |mut client| async move { client.watch(RunRequest { id }).await });
            let mut changes = watch.await?.into_inner();
            while let Ok(Some(run)) = changes.message().await {
                let summary = RunSummary::from(run);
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
            match call(self.client.clone()).await.map_err(|status| self.error_of(&status, id)) {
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

    fn error_of(&self, status: &Status, id: RunId) -> Error {
        let (reason, url) = (explain(status), &self.url);
        let is_lost = status.source().is_some()
            || matches!(status.code(), Code::Unavailable | Code::Unknown | Code::Cancelled);
        match status.code() {
            _ if is_lost && is_about_certificates(&reason) => {
                Error::Denied(format!("no trust between here and {url}: {reason}"))
            }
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
