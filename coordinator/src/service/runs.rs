//! The service that clients call.

use std::pin::Pin;

use bytes::Bytes;
use gyre_proto::VERSION;
use gyre_proto::v1::runs_server::Runs;
use gyre_proto::v1::{self, RunRequest};
use tokio::sync::mpsc;
use tokio_stream::Stream;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};

use crate::record::{RunId, WorkerRecord};
use crate::server::Coordinator;

/// Well below the 4 MiB that gRPC clients accept by default.
const PIECE_BYTES: usize = 1 << 20;

type Reply<T> = Result<Response<T>, Status>;

impl Coordinator {
    async fn reply_with_run(&self, id: RunId) -> Reply<v1::Run> {
        Ok(Response::new(self.watch(id).await?.borrow().clone().into()))
    }
}

#[tonic::async_trait]
impl Runs for Coordinator {
    type WatchStream = ReceiverStream<Result<v1::Run, Status>>;
    type FetchStream = Pin<Box<dyn Stream<Item = Result<v1::File, Status>> + Send>>;

    async fn submit(&self, request: Request<v1::SubmitRequest>) -> Reply<v1::Run> {
        let id = self.submit(request.into_inner().try_into()?).await?;
        self.reply_with_run(id).await
    }

    async fn list(&self, _: Request<v1::ListRequest>) -> Reply<v1::ListReply> {
        Ok(Response::new(v1::ListReply { runs: self.runs().await?.into_iter().map(Into::into).collect() }))
    }

    async fn get(&self, request: Request<RunRequest>) -> Reply<v1::Run> {
        self.reply_with_run(request.get_ref().id).await
    }

    async fn watch(&self, request: Request<RunRequest>) -> Reply<Self::WatchStream> {
        let mut changes = self.watch(request.get_ref().id).await?;
        let (sender, receiver) = mpsc::channel(1);
        tokio::spawn(async move {
            loop {
                let summary = changes.borrow_and_update().clone();
                if summary.state.is_over() | sender.send(Ok(summary.into())).await.is_err() {
                    return;
                }
                tokio::select! {
                    changed = changes.changed() => if changed.is_err() { return },
                    () = sender.closed() => return,
                }
            }
        });
        Ok(Response::new(ReceiverStream::new(receiver)))
    }

    async fn get_record(&self, request: Request<RunRequest>) -> Reply<v1::Record> {
        let json = serde_json::to_string(&self.record(request.get_ref().id).await?);
        Ok(Response::new(v1::Record { json: json.map_err(|error| Status::internal(error.to_string()))? }))
    }

    async fn fetch(&self, request: Request<RunRequest>) -> Reply<Self::FetchStream> {
        let pieces = |(name, content): (String, Vec<u8>)| {
            let content = Bytes::from(content);
            (0..content.len().max(1)).step_by(PIECE_BYTES).map(move |start| {
                let content = content.slice(start..content.len().min(start + PIECE_BYTES));
                Ok(v1::File { name: name.clone(), content })
            })
        };
        let files = self.files(request.get_ref().id).await?;
        Ok(Response::new(Box::pin(tokio_stream::iter(files.into_iter().flat_map(pieces)))))
    }

    async fn cancel(&self, request: Request<RunRequest>) -> Reply<v1::Run> {
        let id = request.get_ref().id;
        self.cancel(id)?;
        // Only a run that is over stays cancelled through a crash.
        _ = self.watch(id).await?.wait_for(|summary| summary.state.is_over()).await;
        self.reply_with_run(id).await
    }

    async fn delete(&self, request: Request<RunRequest>) -> Reply<v1::DeleteReply> {
        self.delete(request.get_ref().id).await?;
        Ok(Response::new(v1::DeleteReply {}))
    }

    async fn get_cluster(&self, _: Request<v1::ClusterRequest>) -> Reply<v1::Cluster> {
        let worker = |WorkerRecord { name, threads, run }| v1::Worker { name, threads, run };
        let workers = self.workers().into_iter().map(worker).collect();
        Ok(Response::new(v1::Cluster { version: VERSION.into(), workers }))
    }
}
