//! The gRPC services, and the token and TLS that guard them.

mod islands;
mod runs;
mod wire;

use std::io;
use std::time::Duration;

use gyre_proto::v1::islands_server::IslandsServer;
use gyre_proto::v1::runs_server::RunsServer;
use gyre_proto::{BoxFuture, DESCRIPTORS, Identity, MESSAGE_LIMIT, WINDOW, explain};
use tokio::net::{TcpListener, TcpStream};
use tokio_stream::StreamExt;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Certificate, Server, ServerTlsConfig};
use tonic::{Request, Status};
use tonic_health::pb::FILE_DESCRIPTOR_SET as HEALTH_DESCRIPTORS;

pub use self::wire::FAULTS;
use crate::error::Error;
use crate::server::Coordinator;

/// A coordinator's side of TLS.
#[derive(Clone)]
pub struct Tls {
    /// Its certificate and key.
    pub identity: Identity,
    /// The PEM certificate of the authority that must have signed every client's, if clients need one.
    pub client_authority: Option<Vec<u8>>,
}

/// The token in the value of an authorization header.
pub fn bearer(value: &str) -> Option<&str> {
    value.split_once(' ').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map(|(_, token)| token)
}

/// A connection that cannot be accepted stays in the backlog, so trying again at once would spin.
async fn pause_on_failure(accepted: io::Result<TcpStream>) -> io::Result<TcpStream> {
    use io::ErrorKind::{ConnectionAborted, ConnectionReset};
    if let Err(error) = &accepted
        && !matches!(error.kind(), ConnectionAborted | ConnectionReset)
    {
        tracing::error!(%error, "cannot accept a connection; each takes an open file, so raise `ulimit -n`");
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
    accepted
}

impl Coordinator {
    /// Serves gRPC until it is dropped. Health and reflection tell nothing of runs, and need no token.
    pub fn serve(self, listener: TcpListener, tls: Option<Tls>) -> BoxFuture<Result<(), Error>> {
        Box::pin(self.serve_unboxed(listener, tls))
    }

    async fn serve_unboxed(self, listener: TcpListener, tls: Option<Tls>) -> Result<(), Error> {
        let mut server =
            Server::builder().initial_stream_window_size(WINDOW).initial_connection_window_size(WINDOW);
        if let Some(Tls { identity, client_authority }) = tls {
            let mut config = ServerTlsConfig::new().identity(identity.into());
            if let Some(authority) = client_authority {
                config = config.client_ca_root(Certificate::from_pem(authority));
            }
            server = server.tls_config(config).map_err(|error| {
                let remedy = "give a certificate and its private key, both as PEM";
                gyre_shared::InputError::at("TLS", "", explain(&error), remedy)
            })?;
        }
        let (reporter, health) = tonic_health::server::health_reporter();
        reporter.set_serving::<RunsServer<Self>>().await;
        reporter.set_serving::<IslandsServer<Self>>().await;
        let reflection = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(DESCRIPTORS)
                .register_encoded_file_descriptor_set(HEALTH_DESCRIPTORS)
        };
        let broken = |error: &(dyn std::error::Error + 'static)| {
            Error::Internal(format!("cannot serve gRPC: {}", explain(error)))
        };
        let runs = RunsServer::new(self.clone()).max_decoding_message_size(MESSAGE_LIMIT);
        let islands = IslandsServer::new(self.clone()).max_decoding_message_size(MESSAGE_LIMIT);
        let guard = move |request| self.guard(request);
        server
            .add_service(health)
            .add_service(reflection().build_v1().map_err(|error| broken(&error))?)
            .add_service(reflection().build_v1alpha().map_err(|error| broken(&error))?)
            .add_service(InterceptedService::new(runs, guard.clone()))
            .add_service(InterceptedService::new(islands, guard))
            .serve_with_incoming(TcpIncoming::from(listener).with_nodelay(Some(true)).then(pause_on_failure))
            .await
            .map_err(|error| broken(&error))
    }

    fn guard(&self, request: Request<()>) -> Result<Request<()>, Status> {
        let shown = request.metadata().get("authorization").and_then(|value| bearer(value.to_str().ok()?));
        match shown {
            _ if self.admits(shown) => Ok(request),
            Some(_) => Err(Status::unauthenticated("the token is wrong")),
            None => Err(Status::unauthenticated(
                "the coordinator needs its token; set GYRE_TOKEN or --token-file",
            )),
        }
    }
}
