//! The service that workers join.

use std::pin::Pin;
use std::time::Duration;

use gyre_proto::VERSION;
use gyre_proto::v1::islands_server::Islands;
use gyre_proto::v1::{Dispatch, Hello, Order, dispatch};
use tokio::time::timeout;
use tokio_stream::wrappers::ReceiverStream;
use tokio_stream::{Stream, StreamExt};
use tonic::{Request, Response, Status, Streaming};

use crate::dispatcher::Connection;
use crate::server::Coordinator;

const HELLO_TIMEOUT: Duration = Duration::from_secs(30);
/// A worker misses this many heartbeats before it is taken for dead.
const MISSED_HEARTBEATS: u32 = 4;

#[tonic::async_trait]
impl Islands for Coordinator {
    type JoinStream = Pin<Box<dyn Stream<Item = Result<Order, Status>> + Send>>;

    async fn join(
        &self,
        request: Request<Streaming<Dispatch>>,
    ) -> Result<Response<Self::JoinStream>, Status> {
        let mut dispatches = request.into_inner();
        let first = timeout(HELLO_TIMEOUT, dispatches.message()).await;
        let Ok(Ok(Some(Dispatch { body: Some(dispatch::Body::Hello(hello)) }))) = first else {
            return Err(Status::invalid_argument("a worker must begin with a hello"));
        };
        if let Some(reason) = self.mismatch(&hello) {
            tracing::warn!(worker = hello.name, reason, "worker refused");
            return Err(Status::failed_precondition(reason));
        }
        tracing::info!(worker = hello.name, threads = hello.threads, "worker joined");
        let heartbeat = self.config().heartbeat_timeout / MISSED_HEARTBEATS;
        let joined = self.dispatch(|dispatcher| dispatcher.join(hello, heartbeat));
        let (connection, orders) =
            joined.ok_or_else(|| Status::unavailable("the coordinator is stopping"))?;
        tokio::spawn(self.clone().listen(connection, dispatches));
        Ok(Response::new(Box::pin(ReceiverStream::new(orders).map(Ok))))
    }
}

impl Coordinator {
    fn mismatch(&self, hello: &Hello) -> Option<String> {
        let remedy = "run the same build on both";
        if hello.version != VERSION {
            return Some(format!(
                "the island is Gyre {} and the coordinator is Gyre {VERSION}; {remedy}",
                hello.version
            ));
        }
        let unknown = self
            .catalog()
            .names()
            .into_iter()
            .find(|name| !hello.problems.iter().any(|known| known == name))?;
        Some(format!("the island does not know the coordinator's problem {unknown:?}; {remedy}"))
    }

    /// Passes a worker's news to the dispatcher for as long as the worker lives.
    async fn listen(self, connection: Connection, mut dispatches: Streaming<Dispatch>) {
        let reason = loop {
            let next = tokio::select! {
                next = timeout(self.config().heartbeat_timeout, dispatches.message()) => next,
                () = connection.hang_up.notified() => break "the coordinator hung up",
            };
            match next {
                Ok(Ok(Some(Dispatch { body: Some(dispatch::Body::News(news)) }))) => {
                    self.dispatch(|dispatcher| dispatcher.hear(news))
                }
                Ok(Ok(Some(_))) => {}
                Ok(Ok(None)) => break "it said goodbye",
                Ok(Err(_)) => break "its connection broke",
                Err(_) => break "its heartbeat stopped",
            }
        };
        tracing::info!(worker = &*connection.worker.name, reason, "worker left");
        self.dispatch(|dispatcher| dispatcher.leave(connection.worker.serial));
    }
}
